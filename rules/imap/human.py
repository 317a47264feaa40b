"""What an agent takes from a human performance: its deviations, and the taste that they suggest."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...score import InputError, Score
from ...score.arrays import Floats
from ...score.match import Match, read_match
from ..analysis import Line
from ..corpus.take import Take, rows_by_id
from . import kernels
from .population import tastes_of
from .structure import Structure
from .weights import ACCENTS, NINE, OVER_RULE, RULES

_LEAST_SHARE = 0.25  # of the melody that a performance must hold, to be one of this score
_MOST_LOG = np.log(4.0)  # beyond this, a deviation is a pause or a wrong alignment
_SHIFTS = 16


@dataclass(frozen=True, eq=False)
class Human:
    path: Path
    match: Match

    def deviations(self, score: Score, melody: Line) -> Floats:
        """Tempo and loudness of each melody note, as ratios about 1. Notes left out are bridged."""
        rows = rows_by_id(score, self.match)
        rows[score.notes.pitch[rows] != self.match.pitch] = -1
        take = Take.from_match(self.path.stem, self.match, rows, len(score.notes))
        log_tempo = np.append(-take.log_stretch(score, melody.rows), np.nan)
        log_loudness = np.log(np.maximum(take.velocity, 1) / score.notes.velocity)[melody.rows]
        if np.isfinite(log_tempo).mean() < _LEAST_SHARE:
            raise InputError(f"{self.path}: not a performance of this score: its note ids and pitches are not found")
        curves = []
        for logs in (log_tempo, log_loudness):
            known = np.isfinite(logs)
            centred = np.clip(logs[known] - np.median(logs[known]), -_MOST_LOG, _MOST_LOG)
            curves.append(np.exp(np.interp(melody.beat, melody.beat[known], centred)))
        return np.array(curves)


def read_performance(path: Path) -> Human:
    return Human(path, read_match(path))


def inferred_weights(performance: Floats, structure: Structure, weights: Floats) -> Floats:
    """These weights, with the nine set by how much more often the performance meets each rule than by chance.

    Chance is the same performance moved along the melody, so that it keeps its character and loses its places.
    """
    one_rule_each = np.vstack([np.ones((2, len(OVER_RULE))), np.eye(len(OVER_RULE)), np.zeros((3, len(OVER_RULE)))])
    one_rule_each[ACCENTS] = weights[ACCENTS, None]
    tastes, notes = tastes_of(structure, one_rule_each), len(structure)
    shares = np.empty((_SHIFTS, len(OVER_RULE)))
    for shift, row in enumerate(shares):
        tempo, loudness = np.ascontiguousarray(np.roll(performance, shift * notes // _SHIFTS + shift, axis=1))
        kernels.listen(tempo, loudness, tastes, 0, notes, row)
    excess = np.maximum(shares[0] - shares[1:].mean(axis=0), 0.0)
    if not excess.any():
        return weights
    totals = np.bincount(OVER_RULE, excess)
    inferred = weights.copy()
    inferred[NINE][:2] = totals / totals.sum()
    inferred[RULES] = excess / np.maximum(totals[OVER_RULE], 1e-12)
    return inferred
