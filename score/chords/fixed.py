"""Shapes written in place of a chord's name."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..errors import InputError

MUTED = -1
MOST_FRETS = 30
_POSITION = r"(?:[1-9]\d\d?|1[0-2]:\d\d?)"
_POSITIONS = re.compile(rf"{_POSITION}(?:\s*[-;]\s*{_POSITION})+;?", re.ASCII)
_FRETS = re.compile(r"[xX\d]{4,12}|(?:[xX]|\d\d?)(?:,(?:[xX]|\d\d?)){3,11}", re.ASCII)


@dataclass(frozen=True)
class FixedShape:
    frets: tuple[int, ...]  # from the lowest string named to the instrument's first; -1 is muted
    whole: bool = True  # it names every string, so it fits only an instrument with that many

    def on(self, strings: int) -> tuple[int, ...] | None:
        """The fret of each string from the lowest, or None if the shape is for another instrument."""
        spare = strings - len(self.frets)
        return None if spare < 0 or (spare and self.whole) else (MUTED,) * spare + self.frets


def parse_shape(text: str) -> FixedShape | None:
    """Strings and frets ("53-42-30-21-10"), or frets from the lowest string ("x32010"). None for other text."""
    text = text.strip()
    if _FRETS.fullmatch(text):
        frets = text.split(",") if "," in text else text
        shape = FixedShape(tuple(int(fret) if fret.isdigit() else MUTED for fret in frets))
    elif _POSITIONS.fullmatch(text):
        held: dict[int, int] = {}
        for position in re.findall(r"[\d:]+", text):
            string, fret = map(int, position.split(":") if ":" in position else (position[0], position[1:]))
            if string in held:
                raise InputError(f"{text!r:.60} is not a shape: it names string {string} twice")
            held[string] = fret
        shape = FixedShape(tuple(held.get(string, MUTED) for string in range(max(held), 0, -1)), whole=False)
    else:
        return None
    if max(shape.frets) > MOST_FRETS:
        raise InputError(f"{text!r:.60} is not a shape: there is no fret {max(shape.frets)}")
    return shape
