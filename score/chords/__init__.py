"""Chord symbols: from text such as "Am7/G" to notes, by a notation whose vocabulary is data."""

from .chord import Chord
from .notation import Notation
from .parser import parse_chord

__all__ = ["Chord", "Notation", "parse_chord"]
