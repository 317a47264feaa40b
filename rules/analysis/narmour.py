"""Narmour's Implication-Realization model: the shape of three notes, and where a line comes to rest."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ...score.arrays import Bools, Floats, Ints

_SMALL_SEMITONES = 6  # up to here an interval implies that the line goes on; beyond, that it turns
_SIMILAR_SEMITONES = 3
_LONGER = 1.5


class Structure(IntEnum):
    P = 0  # process: the same direction, a similar interval
    D = 1  # duplication: one pitch
    ID = 2  # intervallic duplication: there and back
    IP = 3  # intervallic process: a turn, a similar interval
    VP = 4  # registral process: the same direction, a larger interval
    R = 5  # reversal: a turn, a smaller interval
    IR = 6  # intervallic reversal: the same direction, a smaller interval
    VR = 7  # registral reversal: a turn, a larger interval
    NONE = 8  # the first and last note


def structures(pitch: Ints) -> Ints:
    """For each note, the structure that it forms with the note before and the note after."""
    result = np.full(len(pitch), int(Structure.NONE))
    steps = np.diff(pitch)
    first, second = steps[:-1], steps[1:]
    onward = np.sign(first) == np.sign(second)
    growth = np.abs(second) - np.abs(first)
    similar = np.abs(growth) <= np.where(onward, _SIMILAR_SEMITONES, _SIMILAR_SEMITONES - 1)
    cases = {
        Structure.D: (first == 0) & (second == 0),
        Structure.ID: first == -second,
        Structure.P: similar & onward,
        Structure.IP: similar,
        Structure.VP: onward & (growth > 0),
        Structure.IR: onward,
        Structure.VR: growth > 0,
    }
    result[1:-1] = np.select(list(cases.values()), [int(case) for case in cases], int(Structure.R))
    return result


def closure(pitch: Ints, beat: Floats, beats: Floats, strength: Floats) -> Floats:
    """How far each note closes the line, from 0 to 1, by the conditions that it meets.

    A rest after it or a greater length than the note before counts twice. A turn, a small interval after a
    large one, and a strong beat count once each.
    """
    count = len(pitch)
    if count < 3:
        return np.ones(count)
    steps, span = np.diff(pitch), np.diff(beat)
    met = np.zeros(count)
    met[:-1] += 2 * (span - beats[:-1] > 0.25 * span)
    met[1:-1] += 2 * (span[1:] >= _LONGER * span[:-1] - 1e-6)
    met[2:] += steps[1:] * steps[:-1] < 0
    met[2:] += (np.abs(steps[:-1]) > _SMALL_SEMITONES) & (np.abs(steps[:-1]) - np.abs(steps[1:]) > _SIMILAR_SEMITONES)
    met += strength >= 0.75
    met[-1] = 4
    return np.minimum(met / 4, 1.0)


def closure_points(degree: Floats, least: float = 0.5) -> Bools:
    return degree >= least


def arch(degree: Floats, least: float = 0.5) -> Floats:
    """The distance in notes to the nearest point of closure."""
    here = np.arange(len(degree))
    points = here[closure_points(degree, least)]
    if not len(points):
        return np.zeros(len(degree))
    after = np.minimum(points.searchsorted(here), len(points) - 1)
    return np.minimum(np.abs(points[after] - here), np.abs(here - points[np.maximum(after - 1, 0)])).astype(float)
