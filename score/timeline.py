"""A tempo map as a small value that converts beats and seconds both ways."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats


@dataclass(frozen=True, eq=False)
class Timeline:
    """Two or more knots, from (0, 0) and rising strictly, joined by straight lines.

    The first and last tempo run on beyond the ends.
    """

    beats: Floats
    seconds: Floats

    @classmethod
    def from_tempos(cls, beats: ArrayLike, seconds_per_beat: ArrayLike) -> Timeline:
        """From tempo changes in order, the first at beat 0. Of several on one beat, the last counts."""
        starts, periods = np.asarray(beats, dtype=float), np.asarray(seconds_per_beat, dtype=float)
        kept = np.append(np.diff(starts) > 1e-9, True)
        knots = np.append(starts[kept], starts[-1] + 1.0)
        knots[0] = 0.0
        return cls(knots, np.append(0.0, np.cumsum(np.diff(knots) * periods[kept])))

    def seconds_at(self, beat: ArrayLike) -> Floats:
        return _along(beat, self.beats, self.seconds)

    def beat_at(self, seconds: ArrayLike) -> Floats:
        return _along(seconds, self.seconds, self.beats)

    def seconds_per_beat_at(self, beat: ArrayLike) -> Floats:
        right = _segment_end(np.asarray(beat, dtype=float), self.beats)
        return (self.seconds[right] - self.seconds[right - 1]) / (self.beats[right] - self.beats[right - 1])


def _segment_end(x: Floats, knots: Floats) -> np.ndarray:
    return knots[1:-1].searchsorted(x, "right") + 1


def _along(at: ArrayLike, xs: Floats, ys: Floats) -> Floats:
    x = np.asarray(at, dtype=float)
    right = _segment_end(x, xs)
    left = right - 1
    return ys[left] + (x - xs[left]) * (ys[right] - ys[left]) / (xs[right] - xs[left])
