"""The aligner against the alignments of asap-dev, and against recordings of other pieces.

python benchmarks/alignment.py

A pair is right if the reference joins the same printed note to the same key stroke.
"""

import sys
from pathlib import Path

import numpy as np

from agogic.rules import Analysis, analyse
from agogic.rules.corpus.align import LEAST_AGREEMENT, Recording, align
from agogic.score import read_score
from agogic.score.match import read_match

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import corpus

SAME_SECONDS = 0.005  # match files round times to a millisecond


def f_measure(analysis: Analysis, recording: Recording, stroke: np.ndarray, reference: Path) -> float:
    match = read_match(reference)
    played = np.flatnonzero(~np.isnan(match.onset_seconds))
    onsets: dict[str, list[float]] = {}
    for note in played:
        onsets.setdefault(match.id[note], []).append(match.onset_seconds[note])
    rows = np.flatnonzero(stroke >= 0)
    ours = zip(analysis.score.notes.id[rows], recording.onset_seconds[stroke[rows]], strict=True)
    right = sum(any(abs(onset - true) < SAME_SECONDS for true in onsets.get(name, ())) for name, onset in ours)
    return 2 * right / (len(rows) + len(played))


def main() -> None:
    scores = sorted(corpus("asap-dev").glob("*/score.musicxml"))
    analyses = [analyse(read_score(path)) for path in scores]
    measures, own, other = [], [], []
    for number, (path, analysis) in enumerate(zip(scores, analyses, strict=True)):
        for reference in sorted(path.parent.glob("*.match")):
            recording = Recording.of(read_score(reference.with_suffix(".mid")))
            found = align(analysis, recording)
            measures.append(f_measure(analysis, recording, found.stroke, reference))
            own.append(found.agreement)
            other.append(align(analyses[number - 1], recording).agreement)
    print(f"{len(measures)} recordings: F-measure mean {np.mean(measures):.3f}, least {min(measures):.3f}")
    print(f"agreement with the own score at least {min(own):.2f}, with the score before it at most {max(other):.2f}")
    print(f"refused: {sum(x < LEAST_AGREEMENT for x in own)} own, {sum(x < LEAST_AGREEMENT for x in other)} other")


if __name__ == "__main__":
    main()
