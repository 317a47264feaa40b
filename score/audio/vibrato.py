"""Telling a vibrato from a trill or a run, so that even a wide one stays one note."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from .onsets import running

_HALF_CYCLE_FRAMES = (11, 30)  # 9 to 3.3 Hz
_SWING_SEMITONES = (0.6, 2.6)  # from crest to trough
_MOST_MISFIT = 0.085  # from half a cosine, as a share of the swing; fingered notes are flat and change suddenly
_MOST_DRIFT_SEMITONES = 0.3  # of its centre, from one half cycle to the next
_LEAST_HALF_CYCLES = 3


def vibrato(pitch: Floats) -> Floats:
    """How far each frame's pitch is off its centre: 0 outside a vibrato. `pitch` is NaN where there is none."""
    smooth = running(pitch, 1, np.mean)
    filled = np.nan_to_num(smooth)
    extreme = (smooth == running(filled, 7, np.max)) | (smooth == running(np.nan_to_num(smooth, nan=999), 7, np.min))
    turns = np.flatnonzero(extreme)
    wobble = np.zeros(len(pitch))
    if len(turns) <= _LEAST_HALF_CYCLES:
        return wobble
    swing, centre = np.diff(smooth[turns]), (smooth[turns][1:] + smooth[turns][:-1]) / 2
    length = np.diff(turns)
    waves = _within(length, _HALF_CYCLE_FRAMES) & _within(np.abs(swing), _SWING_SEMITONES)
    for at in np.flatnonzero(waves).tolist():
        cosine = centre[at] - swing[at] / 2 * np.cos(np.linspace(0, np.pi, length[at] + 1))
        misfit = np.sqrt(np.mean(np.square(smooth[turns[at] : turns[at + 1] + 1] - cosine)))
        waves[at] = misfit < _MOST_MISFIT * abs(swing[at])
    goes_on = waves[1:] & waves[:-1] & (swing[1:] * swing[:-1] < 0) & (np.abs(np.diff(centre)) < _MOST_DRIFT_SEMITONES)
    for first, last in np.flatnonzero(np.diff(goes_on, prepend=False, append=False)).reshape(-1, 2).tolist():
        if last - first + 1 >= _LEAST_HALF_CYCLES:
            halves = np.arange(first, last + 1)
            # The part of a cycle before the first turn and after the last belongs to it too.
            frames = np.arange(max(turns[first] - length[first], 0), min(turns[last + 1] + length[last], len(pitch)))
            off = pitch[frames] - np.interp(frames, turns[halves] + length[halves] / 2, centre[halves])
            inside = (frames >= turns[first]) & (frames <= turns[last + 1])
            near = np.abs(off) <= 0.55 * np.abs(swing[halves]).max()
            fading_in = np.minimum((frames - frames[0]) / length[first], 1.0)
            wobble[frames] = np.where(inside | near, fading_in * off, wobble[frames])
    return wobble


def _within(column: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return (column >= limits[0]) & (column <= limits[1])
