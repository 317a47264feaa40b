"""The network, as it is run: numpy alone. torch_training.py has the same layers in PyTorch.

Each note is encoded, and each chord from its own features and its top, bottom and mean note. Dilated
convolutions let a chord see its neighbours on both sides. Tempo and pedal are read from the chord, and the
rest from each note with its chord, once it has also seen the notes before and after it in its hand.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .inputs import CHORD_FEATURES, NEIGHBOUR_REACH, NOTE_FEATURES, NetworkInputs, Singles
from .targets import CHORD_TARGETS, NOTE_TARGETS

Network = Mapping[str, Singles]  # by layer: a row of weights for each input, then a row of biases

DILATIONS = (1, 2, 4, 8, 16, 1)  # how far each block looks to either side, in chords
NOTE_BLOCKS = 2
_REACH = sum(DILATIONS) + NOTE_BLOCKS * NEIGHBOUR_REACH  # no chord further off has a say in a prediction
_NOTES_AT_ONCE, _FEWEST_CHORDS_AT_ONCE = 3000, 256


class NetworkSize(NamedTuple):
    note_width: int = 48
    width: int = 80
    blocks: int = len(DILATIONS)
    note_blocks: int = NOTE_BLOCKS

    @classmethod
    def of(cls, network: Network) -> NetworkSize:
        blocks = (sum(name.startswith(kind) for name in network) for kind in ("look", "note_look"))
        return cls(network["note"].shape[1], network["chord"].shape[1], *blocks)

    @property
    def layers(self) -> dict[str, tuple[int, int]]:
        """The number of inputs and of outputs of each."""
        note_width, width, blocks, note_blocks = self
        return {
            "note": (NOTE_FEATURES, note_width),
            "chord": (CHORD_FEATURES + 3 * note_width, width),
            **{f"look{block}": (3 * width, width) for block in range(blocks)},
            **{f"add{block}": (width, width) for block in range(blocks)},
            "chord_last": (width, width),
            "chord_out": (width, CHORD_TARGETS),
            "context": (width, width),
            "note_again": (NOTE_FEATURES, width),
            "note_last": (width, note_width),
            **{f"note_look{block}": (4 * note_width, note_width) for block in range(note_blocks)},
            **{f"note_add{block}": (note_width, note_width) for block in range(note_blocks)},
            "note_out": (note_width, NOTE_TARGETS),
        }


def last_layers(network: Network, inputs: NetworkInputs) -> tuple[Singles, Singles]:
    """For each note and for each chord, what the layers "note_out" and "chord_out" take."""
    note = _rectified(dense(network["note"], inputs.notes))
    mean = _chord_means(note, inputs)
    state = dense(network["chord"], np.hstack([inputs.chords, note[inputs.top], note[inputs.bottom], mean]))
    _, width, blocks, note_blocks = NetworkSize.of(network)
    for block, reach in enumerate(DILATIONS[:blocks]):
        before, here, after = network[f"look{block}"][:-1].reshape(3, width, width)
        seen = state @ here + network[f"look{block}"][-1]
        seen[reach:] += state[:-reach] @ before
        seen[:-reach] += state[reach:] @ after
        state += dense(network[f"add{block}"], _rectified(seen))
    note = _rectified(dense(network["note_again"], inputs.notes) + dense(network["context"], state)[inputs.chord])
    note = dense(network["note_last"], note)
    for block in range(note_blocks):
        around = np.hstack([note, note[inputs.before], note[inputs.after], _chord_means(note, inputs)[inputs.chord]])
        note += dense(network[f"note_add{block}"], _rectified(dense(network[f"note_look{block}"], around)))
    return _rectified(note), _rectified(dense(network["chord_last"], state))


def outputs(network: Network, inputs: NetworkInputs) -> tuple[Singles, Singles]:
    """By note and target, and by chord and target. The pedal's two are log odds.

    A long score goes through in passages that overlap, which gives the same result in less memory.
    """
    by_note, by_chord, count = [], [], len(inputs.chords)
    at_once = max(_NOTES_AT_ONCE * count // len(inputs.notes), _FEWEST_CHORDS_AT_ONCE)
    for start in range(0, count, at_once):
        end, seen_from = min(start + at_once, count), max(start - _REACH, 0)
        passage, kept = inputs.passage(seen_from, min(end + _REACH, count)), (start - seen_from, end - seen_from)
        note, chord = last_layers(network, passage)
        by_note.append(dense(network["note_out"], note[passage.notes_of(*kept)]))
        by_chord.append(dense(network["chord_out"], chord[slice(*kept)]))
    return np.concatenate(by_note), np.concatenate(by_chord)


def dense(layer: Singles, values: Singles) -> Singles:
    result = values @ layer[:-1]
    result += layer[-1]
    return result


def _chord_means(values: Singles, inputs: NetworkInputs) -> Singles:
    means: Singles = np.add.reduceat(values, inputs.first)
    means /= np.diff(inputs.first, append=len(values))[:, None]
    return means


def _rectified(values: Singles) -> Singles:
    return np.maximum(values, 0, out=values)
