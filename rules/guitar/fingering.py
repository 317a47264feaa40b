"""The easiest way for a hand to hold a shape, and how hard that is.

Fingers are numbered from 1, the index. They take the notes in order of fret, and within a fret from the low
string to the high, so they never cross. A finger that takes several notes is a barre. Costs are in one unit
throughout the left hand: putting down a finger is a quarter.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...score.arrays import Ints
from ..kernel import kernel

THUMB = 5
_LITTLE = 4
_FINGER = 0.25
_WEAK_FINGER = 0.1  # more for the little one
_LATE_START = 0.04  # for each finger left idle before the first
_THUMB = 0.9
_INDEX_BARRE, _OTHER_BARRE, _LITTLE_BARRE, _BARRED_STRING = 0.25, 0.55, 1.5, 0.04
_ARCH = 0.7  # a barre that has to lift clear of a higher string
# Distances along the neck are in the width of a guitar's first fret, which is about one to a finger.
_SPREAD = 0.08  # for each fret that the hand opens
_STRAIN, _INDEX_STRAIN, _CROWDING = 0.5, 0.3, 0.04  # for each fret beyond one to a finger, and short of it
_STRETCH, _RELAXED = 0.8, 2.3  # for each fret that the whole hand spans beyond its width at rest
_RELAXED_IN_BARRE = 2.0  # a flat index stiffens the hand
_CURL = 0.7  # the middle finger bunched at a barre's tip, with two more to place beyond it
_ACROSS = 0.25  # for each string that a finger reaches toward the bass, beyond what is natural


class Hand(NamedTuple):
    fingers: int  # 5 brings in the thumb
    stretch: int  # the frets that it covers, both ends counted
    barres: bool
    neck: float  # the width of the frets, beside a guitar's


@kernel
def finger(frets: Ints, hand: Hand, fingers: Ints) -> float:
    """Write each string's finger (0 for none) into `fingers`. The cost is infinite if the hand cannot hold it."""
    fingers[:] = 0
    best = _without_thumb(frets, 0, hand, np.inf, fingers)
    if hand.fingers == THUMB and frets[0] > 0:
        lowest = 99
        for string in range(1, len(frets)):
            if 0 < frets[string] < lowest:
                lowest = frets[string]
        if abs(frets[0] - lowest) <= 1:
            cost = _THUMB + _without_thumb(frets, 1, hand, best - _THUMB, fingers)
            if cost < np.inf:
                best, fingers[0] = cost, THUMB
    return best


@kernel
def _without_thumb(frets: Ints, first: int, hand: Hand, to_beat: float, fingers: Ints) -> float:
    """A depth-first search over the strings from `first`. It leaves `fingers` alone unless it beats `to_beat`."""
    work = np.zeros((2, len(frets) + 1), np.int64)
    order, chosen, count = work[0], work[1], 0
    for string in range(first, len(frets)):
        if frets[string] > 0:
            at = count
            while at and frets[order[at - 1]] > frets[string]:
                order[at] = order[at - 1]
                at -= 1
            order[at] = string
            count += 1
    if count == 0:
        return 0.0
    low, high = frets[order[0]], frets[order[count - 1]]
    if high - low >= hand.stretch:
        return np.inf
    best, so_far, at = np.inf, np.zeros(count + 1), 0
    so_far[0] = _STRETCH * max(_distance(low, high, hand) - _RELAXED, 0.0)
    while at >= 0:
        chosen[at] += 1
        if chosen[at] > min(hand.fingers, _LITTLE):
            at -= 1
            continue
        this = chosen[at]
        if at == 0:
            cost = _FINGER + _LATE_START * (this - 1)
        elif this == chosen[at - 1]:
            cost = _barre(frets, order[at - 1], order[at], this, at < 2 or chosen[at - 2] != this, hand)
        else:
            cost = _reach(frets, order[at - 1], order[at], chosen[at - 1], this, hand)
        if at > 1 and chosen[1] == chosen[at - 1] == 1 < this:  # the first finger after an index barre
            cost += _STRETCH * max(_distance(low, high, hand) - _RELAXED_IN_BARRE, 0.0)
            cost += _CURL * (this == 2 and order[at] == order[0] + 1 and count - at > 2 and frets[order[at]] < high)
        cost += so_far[at]
        if cost >= min(best, to_beat):
            continue
        if at == count - 1:
            best = cost
            for note in range(count):
                fingers[order[note]] = chosen[note]
        else:
            at += 1
            so_far[at], chosen[at] = cost, this - 1
    return best


@kernel
def _barre(frets: Ints, held: int, string: int, this: int, is_new: bool, hand: Hand) -> float:
    """The cost of laying the finger that holds one string over to another. Only the index lies under others."""
    fret = frets[string]
    if not hand.barres or frets[held] != fret or (this > 1 and string > held + 1):
        return np.inf
    for between in range(held + 1, string):
        if frets[between] < fret:
            return np.inf
    cost = _BARRED_STRING * (string - held)
    if is_new:
        cost += _INDEX_BARRE if this == 1 else _OTHER_BARRE if this < _LITTLE else _LITTLE_BARRE
        for above in range(string + 1, len(frets)):
            if 0 <= frets[above] < fret:
                return np.inf if this == 1 else cost + _ARCH
    return cost


@kernel
def _reach(frets: Ints, held: int, string: int, last: int, this: int, hand: Hand) -> float:
    """The cost of putting down a finger after another. The index parts from the rest most easily."""
    apart = this - last
    gap = _distance(frets[held], frets[string], hand)
    if gap > apart + (1.0 if last == 1 else 0.6) + max(hand.stretch - 4, 0):
        return np.inf
    along = _SPREAD * gap + max((_INDEX_STRAIN if last == 1 else _STRAIN) * (gap - apart), _CROWDING * (apart - gap))
    across = max(held - string - (4 if last == 1 else 2 if this < _LITTLE else 1), 0)
    return _FINGER + _WEAK_FINGER * (this == _LITTLE) + along + _ACROSS * across


@kernel
def _distance(low: int, high: int, hand: Hand) -> float:
    return (high - low) * hand.neck * 2.0 ** ((1 - low) / 12)
