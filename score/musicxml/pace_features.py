"""What a stretch of music tells of its tempo: the lengths of its notes, its texture, its harmony and its marks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..bars import Bars
from ..notes import Mark

_WINDOW_ONSETS = 160
_USUAL_VELOCITY = 64.0
_FEWEST_DYNAMICS = 3  # a score with fewer marks is likely to be early music


class PaceNotes(NamedTuple):
    """The pitched notes that have a length, by beat."""

    beat: Floats
    beats: Floats
    pitch: Ints
    marks: Ints
    staff: Ints  # from 0

    def between(self, beat: float, end_beat: float) -> PaceNotes:
        rows = slice(*self.beat.searchsorted((beat - 1e-6, end_beat - 1e-6)))
        return PaceNotes(self.beat[rows], self.beats[rows], self.pitch[rows], self.marks[rows], self.staff[rows])

    def windows(self) -> list[PaceNotes]:
        """Cut into stretches of some bars. Each has about one texture, where a whole movement mixes several."""
        onsets = np.unique(self.beat)
        starts = [run[0] for run in np.array_split(onsets, max(len(onsets) // _WINDOW_ONSETS, 1))]
        return [self.between(*span) for span in pairwise([*starts, math.inf])]


Feature = tuple[str, float]


def pace_features(notes: PaceNotes, bars: Bars, word_bpm: float, dynamics: Floats) -> dict[str, float]:
    """`dynamics` has a row for each dynamic mark of the score: its beat and its velocity."""
    return dict(
        [
            ("constant", 1.0),
            ("heading", math.log(word_bpm / 100) if word_bpm else 0.0),
            *_rhythm(notes),
            *_meter(notes, bars),
            *_texture(notes),
            *_marks(notes, dynamics),
        ]
    )


def _steps(beat: Floats, longest_beats: float = 2.0) -> Floats:
    """The beats from each onset to the next."""
    return np.diff(np.unique(beat)).clip(1 / 16, longest_beats)


def _rhythm(notes: PaceNotes) -> Iterator[Feature]:
    """Lengths are logs of beats."""
    steps = _steps(notes.beat)
    logs = np.log(steps)
    yield "step", float(logs.mean())
    yield "median step", float(np.median(logs))
    yield "step by time", float(np.average(logs, weights=steps))
    yield "quickest steps", float(np.sort(logs)[: max(len(logs) // 8, 1)].mean())
    for staff, name in enumerate(("upper", "lower")):
        own = _steps(notes.beat[notes.staff == staff], longest_beats=4.0)
        yield f"{name} staff's step", float(np.log(own).mean() if len(own) else logs.mean())
    yield "spread of steps", float(logs.std())
    yield "uneven steps", float(np.mean(np.abs(np.diff(logs)) > 0.2))
    yield "dotted steps", math.sqrt(np.mean(np.abs(steps[:-1] / steps[1:] - 3) < 0.1))
    yield "note length", float(np.log(notes.beats.clip(1 / 16, 4)).mean())
    yield "notes a beat", math.log(len(notes.beat) / steps.sum())


def _meter(notes: PaceNotes, bars: Bars) -> Iterator[Feature]:
    bar = int(bars.index_at(notes.beat[len(notes.beat) // 2]))
    numerator, denominator = int(bars.numerator[bar]), int(bars.denominator[bar])
    yield "bar length", math.log(4 * numerator / denominator)
    yield "meter's unit", math.log(4 / denominator)
    yield "compound meter", float(numerator % 3 == 0 and numerator > 3)


def _texture(notes: PaceNotes) -> Iterator[Feature]:
    onsets, first, sizes = np.unique(notes.beat, return_index=True, return_counts=True)
    top, ends = np.maximum.reduceat(notes.pitch, first), np.sort(notes.beat + notes.beats)
    sounding = first + sizes - ends.searchsorted(onsets + 1e-6)
    yield "chord size", float(np.log(sizes).mean())
    yield "onsets over held notes", float(np.mean(sounding > sizes))
    yield "height", float(notes.pitch.mean()) / 12
    yield "range", float(notes.pitch.std()) / 12
    yield "repeated notes", float(np.mean(np.diff(top) == 0))
    yield "circling figures", float(np.any([top[4:] == top[4 - back : -back] for back in (2, 3, 4)], axis=0).mean())

    half_beats = np.flatnonzero(np.diff(np.floor(notes.beat * 2 + 1e-6), prepend=-1))
    classes = np.bitwise_or.reduceat(1 << notes.pitch % 12, half_beats)  # a bit for each pitch class
    new_classes = sum(one.bit_count() for one in (classes[1:] & ~classes[:-1]).tolist())
    yield "pitch classes in half a beat", float(np.log([one.bit_count() for one in classes.tolist()]).mean())
    yield "new pitch classes", math.log((new_classes + 1) / max(_steps(onsets).sum(), 1))


def _marks(notes: PaceNotes, dynamics: Floats) -> Iterator[Feature]:
    velocity = np.append(_USUAL_VELOCITY, dynamics[:, 1])[dynamics[:, 0].searchsorted(notes.beat + 1e-6)]
    yield "loudness", float(velocity.mean()) / _USUAL_VELOCITY
    yield "no dynamics", float(len(dynamics) < _FEWEST_DYNAMICS)
    for name, marks in (
        ("staccatos", Mark.STACCATO | Mark.STACCATISSIMO),
        ("accents", Mark.ACCENT | Mark.MARCATO | Mark.SFORZANDO),
        ("ornaments", Mark.TRILL | Mark.ORNAMENT),
        ("slurs", Mark.SLUR_START),
        ("ties", Mark.TIED),
        ("tuplets", Mark.TUPLET),
    ):
        yield name, math.sqrt(np.mean(notes.marks & int(marks) > 0))
