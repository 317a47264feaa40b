"""MusicXML, plain or compressed: first what the page says, then the way through it, then how that is played."""

from .build import read_musicxml

__all__ = ["read_musicxml"]
