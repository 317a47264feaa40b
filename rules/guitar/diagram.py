"""Chord diagrams as text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...score.errors import printable
from .search import THUMB

_FEWEST_FRETS = 4
_GAP = 3


def shape_text(frets: Sequence[int]) -> str:
    """A shape as it may be typed in a chart: x32010."""
    return ("," if max(frets) > 9 else "").join("x" if fret < 0 else str(fret) for fret in frets)


def diagram(title: str, frets: Sequence[int], fingers: Sequence[int] | None) -> list[str]:
    """The neck upright, with the lowest string at the left. A line joins the notes of a barre."""
    highest = max(frets)
    top = 1 if highest <= _FEWEST_FRETS else min(fret for fret in frets if fret > 0)
    lines = [printable(title), " ".join("x" if fret < 0 else " " if fret else "o" for fret in frets)]
    lines.append(("=" if top == 1 else "-") * (2 * len(frets) - 1))
    for fret in range(top, max(top + _FEWEST_FRETS, highest + 1)):
        row = list(" ".join("|" * len(frets)))
        last: dict[int, int] = {}
        for string in (string for string, held in enumerate(frets) if held == fret):
            finger = fingers[string] if fingers else 0
            if finger in last:
                row[2 * last[finger] + 1 : 2 * string] = "-" * (2 * (string - last[finger]) - 1)
            if finger:
                last[finger] = string
            row[2 * string] = "T" if finger == THUMB else str(finger or "*")
        lines.append("".join(row) + (f" {top}fr" if fret == top > 1 else ""))
    return lines


def side_by_side(diagrams: Iterable[list[str]], width: int = 80) -> list[str]:
    """As many in a row as fit, with an empty line between rows."""
    lines: list[str] = []
    row: list[str] = []
    for block in diagrams:
        wide = max(map(len, block)) + _GAP
        if row and len(row[0]) + wide - _GAP > width:
            lines, row = [*lines, *row, ""], []
        row += [" " * len(row[0] if row else "")] * (len(block) - len(row))
        row = [left + (block[at] if at < len(block) else "").ljust(wide) for at, left in enumerate(row)]
    return [line.rstrip() for line in (*lines, *row)]
