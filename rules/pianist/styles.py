"""Styles: a prediction moved toward how pianists play the music of one period."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...score.arrays import Floats
from ..analysis.texture import Texture
from .targets import PianistTargets

_MOST_FACTOR = 2.5
_LEAST = 1e-3


class StyleProfile(NamedTuple):
    """A performance in five figures, in the units of PianistTargets."""

    rubato: float  # mean distance of the stretch from its median
    dynamics: float  # standard deviation of velocity
    spread: float  # standard deviation of the notes' offsets
    sustained: float  # mean
    pedal: float  # share of the time

    @classmethod
    def of(cls, texture: Texture, playing: PianistTargets) -> StyleProfile:
        rubato = np.nanmean(np.abs(playing.stretch - np.nanmedian(playing.stretch)))
        pedal = np.average(np.nan_to_num(playing.pedal), weights=texture.step_seconds)
        figures = rubato, np.nanstd(playing.velocity), np.nanstd(playing.offset), np.nanmean(playing.sustained), pedal
        return cls(*map(float, figures))


# Of the predictions for each period's training pieces, as printed by benchmarks/pianist_styles.py.
STYLES = {
    "baroque": StyleProfile(0.24, 0.44, 0.15, -0.14, 0.15),
    "classical": StyleProfile(0.33, 0.74, 0.21, -0.05, 0.48),
    "romantic": StyleProfile(0.50, 0.69, 0.27, -0.04, 0.70),
}


def in_style(texture: Texture, playing: PianistTargets, style: StyleProfile) -> PianistTargets:
    """Scale the prediction to the style's figures. A piece that is already in the style changes little."""
    own = StyleProfile.of(texture, playing)
    rubato, dynamics, spread = (
        np.clip(wanted / max(found, _LEAST), 1 / _MOST_FACTOR, _MOST_FACTOR)
        for wanted, found in zip(style[:3], own[:3], strict=True)
    )
    longer, odds = style.sustained - own.sustained, _odds(style.pedal) / _odds(own.pedal) * _odds(playing.pedal)
    pedal = odds / (1 + odds)
    return PianistTargets(
        playing.velocity * dynamics,
        playing.held + min(longer, 0.0) / 2,
        playing.sustained + longer,
        playing.offset * spread,
        playing.stretch * rubato,
        pedal,
        1 - (1 - playing.change) * pedal / np.maximum(playing.pedal, _LEAST),
    )


def _odds(share: Floats | float) -> Floats:
    share = np.clip(share, _LEAST, 1 - _LEAST)
    return share / (1 - share)
