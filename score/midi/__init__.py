"""Standard MIDI files, read as they are and mended where they are damaged."""

from .build import read_midi

__all__ = ["read_midi"]
