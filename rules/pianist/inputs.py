"""A score as the network takes it: a table for its notes, one for its chords, and how the notes are related."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...score.arrays import Ints
from ..analysis.texture import Texture
from .chord_features import chord_columns
from .note_features import note_columns

Singles = NDArray[np.float32]

NOTE_FEATURES, CHORD_FEATURES = 102, 149
NEIGHBOUR_REACH = 16  # chords; a hand that waits for longer starts afresh
_LARGEST_FEATURE = 6.0


class NetworkInputs(NamedTuple):
    notes: Singles  # by note and feature
    chords: Singles
    chord: Ints  # these four as in Texture
    first: Ints
    bottom: Ints
    top: Ints
    # For each note, the nearest key that its hand strikes before it, and after it; or else the note itself.
    before: Ints
    after: Ints

    @classmethod
    def of(cls, texture: Texture) -> NetworkInputs:
        notes, chords = _table(note_columns(texture), NOTE_FEATURES), _table(chord_columns(texture), CHORD_FEATURES)
        return cls(notes, chords, texture.chord, texture.first, texture.bottom, texture.top, *_neighbours(texture))

    def notes_of(self, start: int, end: int) -> slice:
        """From one chord up to another."""
        return slice(int(self.first[start]), int(self.top[end - 1]) + 1)

    def passage(self, start: int, end: int) -> NetworkInputs:
        """From one chord up to another, as if that were the whole score."""
        notes, chords = self.notes_of(start, end), slice(start, end)
        own = np.arange(notes.stop - notes.start)
        places = (column[chords] - notes.start for column in (self.first, self.bottom, self.top))
        others = (column[notes] - notes.start for column in (self.before, self.after))
        inside = (np.where((other >= 0) & (other < len(own)), other, own) for other in others)
        return NetworkInputs(self.notes[notes], self.chords[chords], self.chord[notes] - start, *places, *inside)


def _table(columns: Iterator[np.ndarray], count: int) -> Singles:
    """Filled a column at a time, since a long score's columns together would take twice the table's memory."""
    first = next(columns)
    table = np.empty((count, len(first)), np.float32)
    for row, column in zip(table, chain([first], columns), strict=True):
        row[:] = column
    return table.clip(-_LARGEST_FEATURE, _LARGEST_FEATURE, out=table).T


def _neighbours(texture: Texture) -> Iterator[Ints]:
    hand, chord = texture.analysis.part[texture.rows], texture.chord
    # A grip is what one hand strikes at once. They are numbered hand by hand, and lie far apart on one axis of pitch.
    grip = np.unique(hand * len(texture.beat) + chord, return_inverse=True)[1]
    place = grip * 1000 + texture.pitch
    order = np.argsort(place, kind="stable")
    for by in (-1, 1):
        wanted = place + 1000 * by
        above = place[order].searchsorted(wanted)
        lower, higher = order.take(above - 1, mode="clip"), order.take(above, mode="clip")
        other = np.where(np.abs(place[lower] - wanted) < np.abs(place[higher] - wanted), lower, higher)
        is_near = (grip[other] == grip + by) & (hand[other] == hand) & (np.abs(chord[other] - chord) <= NEIGHBOUR_REACH)
        yield np.where(is_near, other, np.arange(len(chord)))
