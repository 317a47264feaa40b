"""Pieces as examples to learn from: inputs, the average of their performances, and what each value weighs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...score.arrays import Floats
from ..analysis.texture import Texture
from ..corpus import Piece
from .inputs import NetworkInputs, Singles
from .targets import NOTE_TARGETS, STRETCH_UNIT, average, measure

_LEAST_CHORDS = 8  # that were played one after another
TOO_LITTLE = f"no performance has {_LEAST_CHORDS} notes or chords in a row to learn from"
_GRACE_WEIGHT = 0.3
_OWN_SHARE = 0.3  # of one performance's variance, roughly, that averaging would take away


class TrainingExample(NamedTuple):
    """Targets are by note or chord, in the order of PianistTargets. An unknown one is 0, and so is its weight."""

    inputs: NetworkInputs
    note_targets: Singles
    note_weights: Singles
    chord_targets: Singles
    chord_weights: Singles
    edges: Floats  # as in Texture
    work: int  # examples that are made from the same music have the same number

    @classmethod
    def of(cls, piece: Piece, release_weight: float = 1.0, work: int = 0) -> TrainingExample | None:
        """None if too little of the piece was played.

        Errors weigh by the piece's own spread, so that a quiet prelude counts as much as a stormy ballade.
        """
        texture = Texture.of(piece.analysis)
        if texture is None or not piece.takes:
            return None
        played = average([measure(texture, take) for take in piece.takes])
        if np.isfinite(played.stretch).sum() < _LEAST_CHORDS:
            return None
        period = np.log(texture.step_seconds / np.diff(texture.edges)) / STRETCH_UNIT
        touch = np.log(texture.key_seconds[1] / texture.written_seconds) * texture.main
        by_note = np.array([_precision(played.velocity, 0.4), 1.4 * _precision(played.held + touch, 0.3), 0.3, 0.3])
        by_note[1:3] *= release_weight
        by_note = by_note * np.where(texture.main, 1.0, _GRACE_WEIGHT)[:, None] * len(texture.beat) / len(texture.rows)
        by_chord = np.array([_precision(played.stretch + period, 0.3), 0.6, 0.6])
        notes, chords = np.column_stack(played[:NOTE_TARGETS]), np.column_stack(played[NOTE_TARGETS:])
        trust = 1 - _OWN_SHARE / len(piece.takes)
        tables = notes, trust * by_note * np.isfinite(notes), chords, trust * by_chord * np.isfinite(chords)
        note_targets, note_weights, chord_targets, chord_weights = (np.nan_to_num(t).astype(np.float32) for t in tables)
        inputs = NetworkInputs.of(texture)
        inputs = inputs._replace(notes=np.ascontiguousarray(inputs.notes), chords=np.ascontiguousarray(inputs.chords))
        return cls(inputs, note_targets, note_weights, chord_targets, chord_weights, texture.edges, work)


def _precision(values: Floats, least_spread: float) -> float:
    known = values[np.isfinite(values)]
    return max(float(known.std()) if len(known) else 0.0, least_spread) ** -2
