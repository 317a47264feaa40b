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
from .examples import TOO_LITTLE, Example
from .network import Network, Singles, dense, last_layers
from .trained import Trained

# How many chords of playing the old model is worth. Chosen on the pianists of the training set.
_PRIOR_CHORDS = 1000.0
_NEWTON_STEPS = 4


def adapt(base: Trained, pieces: Sequence[Piece], progress: Progress = no_progress, credit: str = "") -> Trained:
    examples = [example for piece in progress(pieces, "Adapting") if (example := Example.of(piece))]
    if not examples:
        raise InputError(TOO_LITTLE)
    credit = f"{credit or 'Adapted to other playing'}; from: {base.credit}"
    return Trained(tuple(_adapted(network, examples) for network in base.networks), base.residuals, credit)


def _adapted(network: Network, examples: Sequence[Example]) -> Network:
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
    design = np.column_stack([seen, np.ones(len(seen))])
    # The prior: the same inputs with the old answers, and a little for inputs that this playing never stirs.
    usual = design.T @ design / len(design)
    usual += np.eye(len(usual)) * np.trace(usual) / len(usual)
    old, changes = dense(layer, seen).T, np.zeros(layer.shape)
    for target, (wanted, weight) in enumerate(zip(targets, weights, strict=True)):
        if not weight.any():
            continue
        prior = _PRIOR_CHORDS * weight[weight > 0].mean() * usual * (1.0 if target < linear else 0.05)
        for _ in range(1 if target < linear else _NEWTON_STEPS):
            found: Floats = old[target] + design @ changes[:, target]
            slope = np.ones(len(found))
            if target >= linear:
                found = 0.5 + 0.5 * np.tanh(found / 2)
                slope = found * (1 - found) + 0.05
            pull = design.T @ (weight * (wanted - found)) - prior @ changes[:, target]
            changes[:, target] += np.linalg.solve((design.T * (weight * slope)) @ design + prior, pull)
    return (layer + changes).astype(np.float32)
