"""Metrical strength."""

from __future__ import annotations

import numpy as np

from ...score.arrays import Floats
from ...score.bars import Bars

_TOLERANCE_BEATS = 0.02


def pulse_beats(bars: Bars) -> Floats:
    """For each bar, the length of what a conductor beats: a dotted note in 6/8, 9/8 and 12/8."""
    compound = (bars.numerator % 3 == 0) & (bars.numerator > 3)
    return 4.0 / bars.denominator * np.where(compound, 3, 1)


def metrical_strength(bars: Bars, beat: Floats) -> Floats:
    """1 on a downbeat, 0.75 in mid-bar, 0.5 on a pulse, 0.25 and 0.125 on its divisions, and 0 between."""
    bar = bars.index_at(beat)
    position = bars.beat_in_bar(beat)
    unit = 4.0 / bars.denominator[bar]
    whole, pulse = unit * bars.numerator[bar], pulse_beats(bars)[bar]
    half = np.where(np.round(whole / pulse) % 2 == 0, whole / 2, whole)
    half = np.where(half > pulse, half, whole)
    division = np.where(pulse > unit, unit, pulse / 2)
    strength = np.zeros(len(beat))
    for level, period in ((0.125, division / 2), (0.25, division), (0.5, pulse), (0.75, half), (1.0, whole)):
        strength[np.abs(position - np.round(position / period) * period) < _TOLERANCE_BEATS] = level
    return strength
