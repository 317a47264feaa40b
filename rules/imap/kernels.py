"""Evaluation (equations 1 to 10) and the cycle of imitation (figure 2).

Performances are ratios to the plain reading, by note and agent. The agent is the inner axis, so that the
processor works on several listeners at once. A section is the run of notes that is judged and imitated as one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...score.arrays import Floats, Ints
from ..kernel import kernel

_TIE = 1e-12  # evaluations this close differ only by the order of their sums


class Tastes(NamedTuple):
    """What the agents listen for. Each rule has its chances on certain notes, or on the steps to them."""

    arc: Floats  # by note: the direction that rule 1 wants
    ending: Floats  # by note: 1 on the last of a group
    slope: NDArray[np.int8]  # by note and agent: the direction of the accentuation curve
    peak: NDArray[np.int8]  # by note and agent: 1 on an accented note
    worth: Floats  # by rule and agent: what one chance taken adds to the evaluation


class Chance(NamedTuple):
    """How random deviations are drawn. Pairs are for tempo and loudness.

    A deviation mixes three things, each as likely to go down as up: a smooth curve, a `stress` on accented
    notes that comes and goes as smoothly, and a `grain` drawn for each note alone.
    """

    seed: int  # from 0
    place: Floats  # by note: where it lies among the knots of a smooth curve
    accent: Floats  # by note: -1 to 1
    stress: tuple[float, float]
    grain: tuple[float, float]
    low: tuple[float, float]
    high: tuple[float, float]
    noise: float


@kernel
def evaluate(tempo: Floats, loudness: Floats, tastes: Tastes, first: int, end: int, opinions: Floats) -> None:
    """Each agent's opinion of its own performance of a section. The sections' opinions add up to E(P)."""
    arc, ending, slope, peak, worth = tastes
    opinions[:] = 0.0
    for note in range(first, end):
        h, i, j = _around(note, len(tempo))
        way = arc[i]
        for a in range(len(opinions)):
            t0, t1, t2 = tempo[h, a], tempo[i, a], tempo[j, a]
            l0, l1, l2 = loudness[h, a], loudness[i, a], loudness[j, a]
            opinions[a] += _earned(t0, t1, t2, l0, l1, l2, way, slope[i, a], peak[i, a], worth, a)
        if ending[i]:
            for a in range(len(opinions)):
                opinions[a] += _earned_by_ending(tempo[h, a], tempo[i, a], tempo[j, a], worth, a)


@kernel
def listen(tempo: Floats, loudness: Floats, tastes: Tastes, first: int, end: int, opinions: Floats) -> None:
    """Each agent's opinion of one performance of a section."""
    arc, ending, slope, peak, worth = tastes
    opinions[:] = 0.0
    for note in range(first, end):
        h, i, j = _around(note, len(tempo))
        t0, t1, t2, l0, l1, l2 = tempo[h], tempo[i], tempo[j], loudness[h], loudness[i], loudness[j]
        way = arc[i]
        for a in range(len(opinions)):
            opinions[a] += _earned(t0, t1, t2, l0, l1, l2, way, slope[i, a], peak[i, a], worth, a)
        if ending[i]:
            for a in range(len(opinions)):
                opinions[a] += _earned_by_ending(t0, t1, t2, worth, a)


@kernel
def _around(note: int, notes: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    """A note and its neighbours; at either end, itself. An unsigned index is faster, as it needs no wrapping."""
    return np.uint64(max(note - 1, 0)), np.uint64(note), np.uint64(min(note + 1, notes - 1))


@kernel
def _earned(
    t0: float, t1: float, t2: float, l0: float, l1: float, l2: float,
    arc: float, slope: int, peak: int, worth: Floats, a: int,
) -> float:  # fmt: skip
    """Equations 4, 8, 5, 7 and 9 on the middle one of three notes."""
    return (
        _if(arc * (t1 - t0) > 0, worth[0, a])
        + _if((peak > 0) & (t1 < t0) & (t1 < t2), worth[2, a])
        + _if(arc * (l1 - l0) > 0, worth[4, a])
        + _if(slope * (l1 - l0) > 0, worth[5, a])
        + _if((peak > 0) & (l1 >= l0) & (l1 >= l2), worth[6, a])
    )


@kernel
def _earned_by_ending(t0: float, t1: float, t2: float, worth: Floats, a: int) -> float:
    """Equations 6 and 10 on the last note of a group."""
    return _if(t1 < 1, worth[1, a]) + _if((t1 - t0) * (t1 - t2) > 0, worth[3, a])


@kernel
def _if(met: bool, worth: float) -> float:
    return worth if met else 0.0


@kernel
def run_cycles(
    tempo: Floats, loudness: Floats, tastes: Tastes, pull: Floats, chance: Chance,
    edges: Ints, cycles: Ints, stopped: NDArray[np.bool_], until: int, least_moves: int, least_change: float,
) -> None:  # fmt: skip
    """Bring each section that has not `stopped` from its count of `cycles` to `until`, a cycle at a time.

    `pull` is, by performer and listener, the listener's learning rate, or 0 if it does not hear that performer.
    A section stops after a cycle with fewer imitations than `least_moves`, or in which no note of the mean
    performance moves as far as `least_change`.
    """
    notes, (agents, listeners) = len(tempo), pull.shape
    heard, sums = np.empty((2, notes)), np.zeros((2, notes))
    heard_tempo, heard_loudness = heard[0], heard[1]
    own, opinions, step = np.empty(listeners), np.empty(listeners), np.empty(listeners)
    for cycle in range(cycles.max(), until):
        for section in range(len(cycles)):
            if stopped[section]:
                continue
            first, end, moves = edges[section], edges[section + 1], 0
            if least_change > 0:
                _change_of_sums(tempo, loudness, first, end, sums)
            evaluate(tempo, loudness, tastes, first, end, own)
            for performer in range(agents):
                for i in range(max(first - 1, 0), min(end + 1, notes)):
                    heard_tempo[i], heard_loudness[i] = tempo[i, performer], loudness[i, performer]
                if chance.noise > 0:
                    slip(heard, chance, (cycle + 1) * agents + performer, first, end)
                listen(heard_tempo, heard_loudness, tastes, first, end, opinions)
                imitators = 0
                for a in range(listeners):
                    step[a] = pull[performer, a] * (opinions[a] > own[a] + _TIE)
                    imitators += step[a] > 0
                if imitators:
                    _move(tempo, heard_tempo, step, first, end)
                    _move(loudness, heard_loudness, step, first, end)
                    evaluate(tempo, loudness, tastes, first, end, own)
                    moves += imitators
            cycles[section] = cycle + 1
            steady = least_change > 0 and _change_of_sums(tempo, loudness, first, end, sums) < least_change * agents
            stopped[section] = steady or moves < least_moves


@kernel
def _move(own: Floats, heard: Floats, step: Floats, first: int, end: int) -> None:
    for i in range(first, end):
        toward = heard[i]
        for a in range(len(step)):
            own[i, a] += step[a] * (toward - own[i, a])


@kernel
def _change_of_sums(tempo: Floats, loudness: Floats, first: int, end: int, sums: Floats) -> float:
    """Bring each note's sums over the agents up to date, and return the largest change."""
    change = 0.0
    for i in range(first, end):
        of_tempo, of_loudness = tempo[i].sum(), loudness[i].sum()
        change = max(change, abs(of_tempo - sums[0, i]), abs(of_loudness - sums[1, i]))
        sums[0, i], sums[1, i] = of_tempo, of_loudness
    return change


@kernel
def slip(performance: Floats, chance: Chance, turn: int, first: int, end: int) -> None:
    """Add random errors to a section's tempo and loudness. None takes a note further out of its range.

    They depend on the seed, the turn and the note alone, so that no result depends on the order of the work.
    """
    for kind in range(2):
        low, high, grain = chance.low[kind], chance.high[kind], chance.grain[kind]
        stream = _scrambled(_scrambled(np.uint64(chance.seed)) + np.uint64(2 * turn + kind))
        reach = chance.noise * (high - low) / 2
        knot, level, next_level, stress, next_stress = -1, 0.0, 0.0, 0.0, 0.0
        for i in range(first, end):
            if int(chance.place[i]) != knot:
                knot = int(chance.place[i])
                level, next_level = _uniform(stream, 3 * knot), _uniform(stream, 3 * knot + 3)
                stress, next_stress = _uniform(stream, 3 * knot + 1), _uniform(stream, 3 * knot + 4)
            along = chance.place[i] - knot
            shape = level + along * (next_level - level)
            shape += chance.stress[kind] * (chance.accent[i] * (stress + along * (next_stress - stress)) - shape)
            meant = performance[kind, i]
            played = meant + reach * (shape + grain * (_uniform(stream, 3 * i + 2) - shape))
            performance[kind, i] = min(max(played, min(low, meant)), max(high, meant))


@kernel
def _uniform(stream: np.uint64, index: int) -> float:
    """From -1 to 1."""
    return float(np.int64(_scrambled(stream + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)))) / 2.0**63


@kernel
def _scrambled(bits: np.uint64) -> np.uint64:
    """SplitMix64's mixing function."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
