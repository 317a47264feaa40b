"""The tempo that is chosen for a score with no number, against the pianists'.

python benchmarks/pace.py        scorers/pace.py on asap-dev, with and without the scores' words
python benchmarks/pace.py fit    fits score/musicxml/pace_weights.py again, to atepp
"""

import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from agogic.rules.corpus import Piece, read_corpus
from agogic.score import Mark
from agogic.score.musicxml.archive import unpack
from agogic.score.musicxml.build import read_musicxml
from agogic.score.musicxml.pace_features import PaceNotes, pace_features

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import ROOT, SCORERS, corpus
from support.live import AGOGIC

RIDGE, OUTLIER, LEAST_ONSETS = 8.0, 0.2, 48
HEAD = '''"""The weights of `pace_features`, without and with a heading. `benchmarks/pace.py fit` writes this file.

They are fitted to ATEPP 1.2 (Zhang, Tang, Rafee, Dixon and Fazekas 2022), which is under CC BY 4.0.
"""

'''


def windows(piece: Piece, path: Path) -> Iterator[tuple[bool, dict[str, float], float, float]]:
    """For each: whether it has a heading, its features, the pianists' log tempo, and its share of the piece."""
    text = path.read_bytes()
    text = bytes(unpack(text)) if text.startswith(b"PK") else text
    bare = read_musicxml(re.sub(rb'<metronome.*?</metronome>| tempo="[^"]*"', b"", text, flags=re.S))
    notes = piece.score.notes
    rows = np.flatnonzero(~notes.has(Mark.GRACE | Mark.ADDED | Mark.DRUM))
    every = PaceNotes(notes.beat[rows], notes.beats[rows], notes.pitch[rows], notes.marks[rows], notes.part[rows])
    dynamics = np.array([(one.beat, one.value) for one in bare.directions if one.kind == "dynamic"]).reshape(-1, 2)
    for chosen in bare.chosen_tempos:
        passage = every.between(chosen.beat, chosen.end_beat)
        for window in passage.windows() if len(np.unique(passage.beat)) >= LEAST_ONSETS else ():
            onsets, first = np.unique(window.beat, return_index=True)
            struck = rows[every.beat.searchsorted(onsets[0] - 1e-6) + first]
            periods = [np.diff(take.onset_seconds[struck]) / np.diff(onsets) for take in piece.takes]
            played = [np.median(np.log(60 / period[period > 0])) for period in periods if (period > 0).sum() > 24]
            for word_bpm in {0.0, chosen.word_bpm} if played else ():
                features = pace_features(window, bare.bars, word_bpm, dynamics)
                yield bool(word_bpm), features, float(np.mean(played)), len(onsets) / len(np.unique(every.beat))


def robust_ridge(table: np.ndarray, wanted: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The first column is constant. The others are held back in proportion to their spread."""
    penalty, weights = np.diag(RIDGE * table.var(axis=0) + 1e-9), shares
    for _ in range(10):
        found = np.linalg.solve((table.T * weights) @ table + penalty, (table.T * weights) @ wanted)
        weights = shares / np.maximum(np.abs(table @ found - wanted) / OUTLIER, 1)
    return found


def fit(pieces: list[Piece], folder: Path) -> None:
    rows = [row for piece in pieces for row in windows(piece, next((folder / piece.name).glob("score.*")))]
    fitted = []
    for has_heading in (False, True):
        _, features, wanted, shares = zip(*(row for row in rows if row[0] == has_heading), strict=True)
        fitted.append(
            robust_ridge(np.array([list(one.values()) for one in features]), np.array(wanted), np.array(shares))
        )
        print(f"{len(wanted)} windows {'with' if has_heading else 'without'} a heading")
    lines = [
        f'    "{name}": ({bare:.3f}, {headed:.3f}),\n' for name, bare, headed in zip(rows[0][1], *fitted, strict=True)
    ]
    (ROOT / "score" / "musicxml" / "pace_weights.py").write_text(f"{HEAD}WEIGHTS = {{\n{''.join(lines)}}}\n")


def measure() -> None:
    for options in ((), ("--no-words",)):
        call = [sys.executable, SCORERS / "pace.py", corpus("asap-dev"), "--command", shlex.quote(AGOGIC)]
        done = subprocess.run([*call, *options], capture_output=True, text=True, check=True)
        print("with no words" if options else "with words   ", done.stdout, end="")


if __name__ == "__main__":
    if "fit" in sys.argv[1:]:
        fit(read_corpus(corpus("atepp"), warn=print), corpus("atepp"))
    else:
        measure()
