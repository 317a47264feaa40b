"""Adapting a trained pianist to one player, from a few minutes of playing.

Only each network's two output layers change, by ridge regression toward what they were. So a little playing
moves the model a little, and nothing but numpy is needed.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...score import InputError
from ...score.arrays import Floats
from ..corpus import Piece, Progress, no_progress
from .examples import TOO_LITTLE, TrainingExample
from .inputs import Singles
from .network import Network, last_layers
from .trained import TrainedPianist

# How many chords of playing the old model is worth. Chosen on the pianists of the training set.
_PRIOR_CHORDS, _SIZE_PRIOR_CHORDS = 5000.0, 1000.0
_NEWTON_STEPS, _LOGISTIC_SLOPE = 4, 0.05


def adapt(
    base: TrainedPianist, pieces: Sequence[Piece], progress: Progress = no_progress, credit: str = ""
) -> TrainedPianist:
    examples = [example for piece in progress(pieces, "Adapting") if (example := TrainingExample.of(piece))]
    if not examples:
        raise InputError(TOO_LITTLE)
    credit = f"{credit or 'Adapted to other playing'}; from: {base.credit}"
    return TrainedPianist(tuple(_adapted(network, examples) for network in base.networks), base.residuals, credit)


def _adapted(network: Network, examples: Sequence[TrainingExample]) -> Network:
    notes, chords = map(np.concatenate, zip(*(last_layers(network, one.inputs) for one in examples), strict=True))
    note_targets, note_weights, chord_targets, chord_weights = (
        np.concatenate(tables).T for tables in zip(*(one[1:5] for one in examples), strict=True)
    )
    return {
        **network,
        "note_out": _refitted(network["note_out"], notes, note_targets, note_weights, len(note_targets)),
        "chord_out": _refitted(network["chord_out"], chords, chord_targets, chord_weights, 1),
    }


def _refitted(layer: Singles, seen: Singles, targets: Singles, weights: Singles, linear: int) -> Singles:
    """The first `linear` targets are values, and the rest chances whose log odds the layer gives."""
    design = np.column_stack([seen.astype(np.float64), np.ones(len(seen))])
    # The prior: the same inputs with the old answers, and a little for inputs that this playing never stirs.
    usual = design.T @ design / len(design)
    usual += np.eye(len(usual)) * (np.trace(usual) / len(usual))
    layer = layer.copy()
    for target, (wanted, weight) in enumerate(zip(targets, weights, strict=True)):
        if not weight.any():
            continue
        chance, weight = target >= linear, weight / weight[weight > 0].mean()
        # First the size and level of the old answer, which are soon known. Then its shape.
        size_and_level = np.column_stack([layer[:, target].astype(np.float64), np.eye(len(layer))[-1]])
        simple = design @ size_and_level
        prior = _SIZE_PRIOR_CHORDS * (simple.T @ simple / len(simple) + 1e-3 * np.eye(2))
        layer[:, target] += size_and_level @ _change(simple, simple[:, 0], wanted, weight, prior, chance)
        old = design @ layer[:, target].astype(np.float64)
        layer[:, target] += _change(design, old, wanted, weight, _PRIOR_CHORDS * usual, chance)
    return layer


def _change(design: Floats, old: Floats, wanted: Singles, weight: Singles, prior: Floats, chance: bool) -> Floats:
    """Ridge regression of what the old answers miss: linear, or logistic by Newton's method."""
    change, prior = np.zeros(len(prior)), prior * (_LOGISTIC_SLOPE if chance else 1.0)
    for _ in range(_NEWTON_STEPS if chance else 1):
        found, slope = old + design @ change, 1.0
        if chance:
            found = 0.5 + 0.5 * np.tanh(found / 2)
            slope = found * (1 - found) + _LOGISTIC_SLOPE  # damped, so that it cannot overshoot
        pull = design.T @ (weight * (wanted - found)) - prior @ change
        change += np.linalg.solve((design.T * (weight * slope)) @ design + prior, pull)
    return change
