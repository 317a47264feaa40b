"""Cambouropoulos's Local Boundary Detection Model: a boundary is a large interval that differs from its neighbours."""

from __future__ import annotations

import numpy as np

from ...score.arrays import Floats, Ints

# Beyond these, an interval is no stronger a boundary, and would only dwarf the others.
_LARGEST_SEMITONES = 12
_LONGEST_BEATS = 4.0


def boundary_strengths(
    pitch: Ints, beat: Floats, beats: Floats, weights: tuple[float, float, float] = (0.25, 0.5, 0.25)
) -> Floats:
    """The strength, 0 to 1, of the boundary after each note of a line. `weights` are for pitch, onset and rest."""
    if len(pitch) < 2:
        return np.ones(len(pitch))
    steps = np.diff(beat)
    profiles = (
        np.minimum(np.abs(np.diff(pitch)), _LARGEST_SEMITONES) + 1.0,
        np.minimum(steps, _LONGEST_BEATS),
        np.clip(steps - beats[:-1], 0.0, _LONGEST_BEATS),
    )
    total = np.sum([weight * _strengths(profile) for weight, profile in zip(weights, profiles, strict=True)], axis=0)
    return np.append(total / max(sum(weights), 1e-12), 1.0)


def _strengths(intervals: Floats) -> Floats:
    change = np.abs(np.diff(intervals)) / np.maximum(intervals[:-1] + intervals[1:], 1e-9)
    strength = intervals * (np.append(0.0, change) + np.append(change, 0.0))
    return strength / strength.max() if strength.max() > 1e-6 else np.zeros(len(intervals))
