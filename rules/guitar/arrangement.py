"""The guitar as a part of the score, and the looseness with which it is played."""

from __future__ import annotations

from dataclasses import fields, replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ...score import Mark, Score
from ...score.chart import Chart
from ...score.model import Controls, Part
from ...score.names import unique
from ...score.notes import Notes
from ..analysis import Analysis
from ..expression import SUSTAIN_PEDAL, Expression, Reading
from ..model import Values
from .right_hand import Strokes, find_passages, lay_strokes
from .strings import sound
from .voicing import Voicing, voice

_DRUM_CHANNEL = 9
_CONTROLLER, _PROGRAM, _CONTROL_ORDER = 0xB0, 0xC0, 1
_UNDER_A_MELODY = 0.75  # of the velocity
_MOST_WARNINGS = 20
_STROKE_SPREAD, _STRING_SPREAD = 0.05, 0.04  # standard deviations of log velocity
_LEAD_SHEET_ONSETS = 0.9  # the share of a lead sheet's notes that start alone


class Playing(NamedTuple):
    voicing: Voicing
    strokes: Strokes
    warnings: tuple[str, ...]


def plan(score: Score, values: Values) -> Playing:
    """What both hands do, for a score that has chord symbols."""
    warnings: list[str] = []
    passages = find_passages(score, values, warnings)
    voicing = voice(score, values, passages, warnings)
    strokes = lay_strokes(score.bars, passages, voicing.beat)
    return Playing(voicing, strokes, tuple(dict.fromkeys(warnings))[:_MOST_WARNINGS])


def is_arranged(score: Score) -> bool:
    return score.chart is not None and score.chart.part >= 0


def accompanies(score: Score, values: Values) -> bool:
    """Whether the guitar plays this score's chord symbols."""
    wanted, notes = values.text("accompany"), score.notes
    if wanted == "never" or not any(mark.kind == "chord" for mark in score.directions):
        return False
    if wanted == "always" or not len(notes) or is_arranged(score):
        return True
    onsets = notes.beat[~notes.has(Mark.GRACE | Mark.DRUM)]
    one_voice = len(np.unique(notes.part)) == 1 and len(np.unique(onsets)) >= _LEAD_SHEET_ONSETS * len(onsets)
    return wanted == "lead-sheets" and one_voice


def arrange(score: Score, values: Values) -> Score:
    if is_arranged(score) or not accompanies(score, values):
        return score
    voicing, strokes, warnings = plan(score, values)
    strings, part, program = sum(map(len, voicing.tuning.courses)), len(score.parts), int(values.number("program")) - 1
    taken = {*score.notes.channel.tolist(), *score.controls.channel.tolist()}
    free = (channel for channel in count() if channel % 16 != _DRUM_CHANNEL and channel not in taken)
    channels = list(islice(free, strings)) if values.number("string-channels") else [next(free)] * strings

    own = sound(voicing, strokes, score.timeline, channels[::-1], values.number("spread"))
    level = values.number("velocity") * (_UNDER_A_MELODY if len(score.notes) else 1.0)
    own["velocity"] = (own["velocity"] * level).round().clip(1, 127)
    notes = _joined(score.notes, Notes.from_columns(part=part, **own))

    controls = score.controls
    rows = list(
        zip(controls.beat.tolist(), controls.order.tolist(), controls.channel.tolist(), controls.message, strict=True)
    )
    rows += [(0.0, _CONTROL_ORDER, one, bytes([_PROGRAM | one % 16, program])) for one in sorted(set(channels))]
    # A message at the last bar line keeps the piece its full length, whatever the guitar plays or leaves out.
    lift = bytes([_CONTROLLER | channels[0] % 16, SUSTAIN_PEDAL, 0])
    rows.append((float(score.bars.edges[-1]), _CONTROL_ORDER, channels[0], lift))
    name = unique([*(one.name for one in score.parts), "Guitar"])[-1]
    return replace(
        score,
        notes=notes,
        parts=(*score.parts, Part(name, program)),
        controls=Controls.from_rows(rows),
        warnings=(*score.warnings, *warnings),
        chart=replace(score.chart or Chart(), part=part),
    )


def _joined(written: Notes, added: Notes) -> Notes:
    if not len(written):
        return added
    added = replace(added, parent=added.parent + len(written))
    names = (field.name for field in fields(Notes))
    return Notes.from_columns(**{name: np.append(getattr(written, name), getattr(added, name)) for name in names})


def express(score: Score, analysis: Analysis, values: Values) -> Expression:
    """Strokes come a little early or late, and louder or softer. Time bends between them, so none overtakes another."""
    if score.chart is None or not is_arranged(score):
        return Expression()
    voicing, strokes, _ = plan(score, values)
    frets = voicing.frets.tolist()
    shapes = [(symbol, voicing.capo, *shape) for symbol, shape in zip(voicing.symbols, frets, strict=True)]
    readings = (Reading("shape", voicing.beat, shapes),)
    beat, first = np.unique(strokes.beat, return_index=True)
    if not len(beat):
        return Expression(readings=readings)

    notes, looseness = score.notes, values.number("looseness")
    own = notes.part == score.chart.part
    chance = np.random.default_rng(abs(values.seed)).standard_normal((len(beat), 14)).clip(-2, 2)
    gaps = np.diff(beat, prepend=-beat[0], append=np.inf)
    room = 0.4 * np.minimum(gaps[:-1], gaps[1:])
    late = np.clip(chance[:, 0] / 2 * strokes.column("jitter_beats")[first] * looseness, -room, room)
    shift = np.interp(notes.start_beats, beat, late)
    length = notes.length_beats + np.interp(notes.start_beats + notes.length_beats, beat, late) - shift
    stroke = beat[1:].searchsorted(notes.beat + 1e-9, "right")
    louder = _STROKE_SPREAD * chance[stroke, 1] + _STRING_SPREAD * chance[stroke, 2 + notes.voice % 12]
    return Expression(
        shift_beats=shift * own,
        log_velocity=looseness * louder * own,
        log_length=np.log((length + 1e-12) / (notes.length_beats + 1e-12)) * own,
        readings=readings,
    )
