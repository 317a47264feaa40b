"""The pianist: YQX's idea, from a note's context to how it is played, carried as far as the data allows.

A small network, learnt from concert pianists, predicts the average performance of every note and chord: loudness,
touch, chord spread, tempo and pedal. That average is then given a human's range and a take's own variation.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...presets import OPEN_MODELS
from ...score import Mark, Score
from ...score.arrays import Floats
from ...score.timeline import Timeline
from ..analysis import Analysis
from ..analysis.texture import Texture
from ..expression import Expression
from ..model import Model, Values
from ..model_file import ASAP_LICENCE, terms_of
from ..parameter import Parameter
from . import shaping
from .inputs import NetworkInputs
from .instruments import PIANOS, SUSTAINING, played_on
from .pedal import pedal_curves, plan_pedal
from .styles import STYLES, in_style
from .swells import CONTROLLERS, swell_curves
from .targets import PianistTargets
from .trained import TrainedPianist, shipped

__all__ = ["MODEL"]

_PEDAL_ODDS = 3.0  # log odds for each unit of the setting
_PEDAL_BIAS = 0.75  # log odds that make up for the pedalling which the rules for cleanness take away
_SPEED_STEPS = 4  # the network runs again at so many tempos for each doubling

PARAMETERS = (
    Parameter(
        "style",
        "auto",
        "Play as pianists play the music of a period; auto goes by the score",
        kind="choice",
        choices=("auto", *STYLES),
    ),
    Parameter("rubato", 1.0, "How far the tempo bends, and breathes between phrases", 0, 2),
    Parameter("ritardando", 1.0, "How far the ending slows", 0, 2),
    Parameter("dynamics", 1.0, "How far the loudness departs from what is written", 0, 2),
    Parameter("voicing", 1.0, "How far the melody stands out of its chord", 0, 2),
    Parameter("spread", 1.0, "Melody lead and chord spread", 0, 4),
    Parameter("pedal", 1.0, "Sustain pedal where none is written: 0 is none, 2 is wherever it stays clean", 0, 2),
    Parameter(
        "swell",
        "off",
        "Swell the long notes of strings, winds and organs: on expression (CC11) or breath (CC2)",
        kind="choice",
        choices=("off", *CONTROLLERS),
    ),
    Parameter("variation", 0.1, "How far each seed's take strays: 1 is as far as a pianist does", 0, 1.5),
    Parameter(
        "file",
        "",
        "pianist-open, or a model made by `agogic train pianist`; empty for the usual one",
        kind="file",
        shipped=OPEN_MODELS / "pianist",
        read=TrainedPianist.read,
    ),
)


def express(score: Score, analysis: Analysis, values: Values) -> Expression:
    trained: TrainedPianist = values.file("file") or shipped()
    prediction = _predict(analysis, trained, 2 ** (round(_SPEED_STEPS * math.log2(values.speed)) / _SPEED_STEPS))
    if prediction is None:
        return Expression()
    analysis = prediction.retimed or analysis
    texture = Texture.of(analysis)
    assert texture
    playing = _take(texture, prediction, values)
    piano, sustaining = (played_on(score, programs)[texture.rows] for programs in (PIANOS, SUSTAINING))

    # A band keeps its drummer's time, and a recording keeps its own.
    steady = score.off_grid or score.notes.has(Mark.DRUM).any()
    bends = (0.0, 0.0) if steady else (values.number("rubato"), values.number("ritardando"))
    log_tempo = analysis.keeping_tempo(-analysis.on_grid(texture.beat, shaping.stretch(texture, playing, *bends)))
    clock = np.append(0.0, np.cumsum(analysis.step_seconds * np.exp(-log_tempo)))
    step_seconds = np.maximum(np.diff(np.interp(texture.edges, analysis.grid, clock)), 1e-4)

    amount = values.number("pedal")
    bias = _PEDAL_BIAS + _PEDAL_ODDS * (amount - 1) if amount else -np.inf
    pedalling = plan_pedal(texture, playing, piano, step_seconds, bias)
    curves = pedal_curves(texture, pedalling, piano, step_seconds)
    velocity = shaping.velocities(texture, playing, values.number("dynamics"), values.number("voicing"))
    if controller := CONTROLLERS.get(values.text("swell")):
        curves += tuple(swell_curves(texture, sustaining, velocity, controller))

    def by_row(column: Floats) -> Floats:
        filled = np.zeros(len(score.notes))
        filled[texture.rows] = column
        return filled

    log_velocity = by_row(np.log(velocity / score.notes.velocity[texture.rows]))
    if score.off_grid:
        return Expression(log_velocity=log_velocity, curves=curves)
    return Expression(
        log_tempo=log_tempo,
        offset_seconds=by_row(shaping.offsets_seconds(texture, playing, step_seconds, values.number("spread"))),
        log_velocity=log_velocity,
        log_length=by_row(shaping.log_lengths(texture, playing, pedalling, step_seconds, piano, sustaining)),
        curves=curves,
    )


class _Prediction(NamedTuple):
    by: TrainedPianist
    speed: float
    retimed: Analysis | None  # at that speed, unless it is the written one
    playing: PianistTargets


# The network's part depends on no fader but the tempo, so the others do not run it again.
_predicted: WeakKeyDictionary[Analysis, _Prediction] = WeakKeyDictionary()


def _predict(analysis: Analysis, trained: TrainedPianist, speed: float) -> _Prediction | None:
    """At the tempo that is really played, since touch and pedal depend on it. None if there is no pitched note."""
    known = _predicted.get(analysis)
    if known is None or known.by is not trained or known.speed != speed:
        timeline = Timeline(analysis.score.timeline.beats, analysis.score.timeline.seconds / speed)
        retimed = None if speed == 1 else replace(analysis, score=replace(analysis.score, timeline=timeline))
        if (texture := Texture.of(retimed or analysis)) is None:
            return None
        known = _predicted[analysis] = _Prediction(trained, speed, retimed, trained.predict(NetworkInputs.of(texture)))
    return known


def _take(texture: Texture, prediction: _Prediction, values: Values) -> PianistTargets:
    playing = prediction.playing
    if style := STYLES.get(values.text("style")):
        playing = in_style(texture, playing, style)
    strayed, variation = prediction.by.residuals.draw(texture, playing, values.seed), values.number("variation")
    return PianistTargets(*(mean + variation * own for mean, own in zip(playing, strayed, strict=True)))


def _terms(values: Values) -> str:
    return terms_of(trained.credit if (trained := values.file("file")) else ASAP_LICENCE)


MODEL = Model(
    "Like a concert pianist: a singing melody, rubato, touch and pedal. For piano and chamber music",
    PARAMETERS,
    express,
    follows_tempo=True,
    terms=_terms,
)
