"""Small pieces for the pianist, and its playing of them."""

from dataclasses import replace

import numpy as np

from agogic.rules import analyse
from agogic.rules.corpus import Piece
from agogic.rules.evaluation import rendered
from agogic.rules.pianist import MODEL

from .pieces import run, score_of

HARMONIES = ((36, 48, 52, 55), (41, 48, 53, 57), (43, 50, 55, 59), (36, 48, 52, 55))
MELODY = ((76, 79, 76), (77, 81, 77), (74, 79, 83), (84, 79, 72))


def nocturne(times=4, **more):
    """A slow melody over broken chords, with a new harmony in each bar. Both hands are on channel 0."""
    melody = [key for bar in MELODY * times for key in bar]
    bass = [chord[at] for chord in HARMONIES * times for at in (0, 1, 2, 3, 2, 3, 2, 1)]
    return on_one_channel(score_of(run(melody, [2, 1, 1] * 4 * times), run(bass, 0.5), **more))


def on_one_channel(score):
    return replace(score, notes=replace(score.notes, channel=np.zeros_like(score.notes.channel)))


def on_program(score, program):
    return replace(score, parts=tuple(replace(part, program=program) for part in score.parts))


def expression(score, seed=0, **settings):
    return MODEL.express(score, analyse(score), MODEL.values(settings, seed))


def played(score, seed=0, **settings):
    return rendered(Piece("", score, analyse(score), ()), expression(score, seed, **settings))


def pedal_spans(score, **settings):
    """Rows of the beats at which the pedal goes down and comes up."""
    curves = [curve for curve in expression(score, **settings).curves if curve.controller == 64]
    if not curves:
        return np.zeros((0, 2))
    assert curves[0].value.tolist() == [127, 0] * (len(curves[0].value) // 2)
    return curves[0].beat.reshape(-1, 2)
