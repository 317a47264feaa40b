"""Our phrase boundaries against the labels of the Annotated Mozart Sonatas, beside a boundary every four bars.

python benchmarks/phrases.py

A boundary is the start of any phrase but the first. Each label may be claimed by one boundary.
"""

import csv
import re
import sys
from pathlib import Path

import numpy as np

from agogic.rules import analyse
from agogic.rules.analysis.metre import pulse_beats
from agogic.score import Score, read_score
from agogic.score.arrays import Floats

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import corpus


def labelled(score: Score, table: Path) -> Floats:
    with table.open(newline="") as file:
        ids = {re.sub(r"-\d+$", "", row["id"]) for row in csv.DictReader(file) if "{" in row["phraseend"]}
    beats = np.unique(score.notes.beat[[name in ids for name in score.notes.id]])
    return beats[beats > score.notes.beat[0]]


def every_four_bars(score: Score) -> Floats:
    """From the first downbeat. A bar that a repeat sign cuts in two counts once."""
    bars = score.bars
    whole = np.diff(bars.edges) + bars.missing_beats > 0.99 * 4 * bars.numerator / bars.denominator
    second_half = np.append(False, ~whole[:-1] & ~whole[1:])
    return bars.edges[:-1][(bars.missing_beats == 0) & ~second_half][4::4]


def hits(found: Floats, labels: Floats, tolerance_beats: Floats) -> int:
    free = list(found)
    for label, tolerance in zip(labels, tolerance_beats, strict=True):
        near = [beat for beat in free if abs(beat - label) <= tolerance + 1e-6]
        if near:
            free.remove(near[0])
    return len(found) - len(free)


def main() -> None:
    counts: dict[tuple[str, str], np.ndarray] = {}
    for path in sorted(corpus("batik").glob("*/score.musicxml")):
        score = read_score(path)
        labels, melody = labelled(score, path.with_name("phrases.csv")), analyse(score).melody
        pulse = pulse_beats(score.bars)[score.bars.index_at(labels)]
        for within, tolerance in (("exact", 0 * pulse), ("one beat", pulse)):
            for name, found in (("ours", melody.beat[melody.phrases.first[1:]]), ("four bars", every_four_bars(score))):
                row = np.array([hits(found, labels, tolerance), len(found), len(labels)])
                counts[within, name] = counts.get((within, name), 0) + row
    print(f"{'tolerance':10} {'method':10} found labels precision recall      F")
    for (within, name), (hit, found, labels) in counts.items():
        scores = f"{hit / found:9.3f} {hit / labels:6.3f} {2 * hit / (found + labels):6.3f}"
        print(f"{within:10} {name:10} {found:5} {labels:6} {scores}")


if __name__ == "__main__":
    main()
