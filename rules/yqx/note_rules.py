"""Widmer's three note-level rules, which put peaks back into the smooth predictions."""

from __future__ import annotations

import numpy as np

from ...score.arrays import Bools
from ..analysis import Line

_SAME = 0.1  # lengths whose logs differ by less are equal


def staccato(melody: Line) -> Bools:
    """Notes followed by a longer one of the same pitch."""
    found = np.zeros(len(melody), bool)
    found[:-1] = (np.diff(melody.pitch) == 0) & (_growth(melody) > _SAME)
    return found


def delay_next(melody: Line) -> Bools:
    """The second of two equal notes that a longer one follows. Stretching it delays the longer one."""
    growth = _growth(melody)
    found = np.zeros(len(melody), bool)
    found[1:-1] = (np.abs(growth[:-1]) <= _SAME) & (growth[1:] > _SAME)
    return found


def _growth(melody: Line) -> np.ndarray:
    return np.diff(np.log(np.maximum(melody.beats, 1e-3)))
