"""Synchronous control: where a part meets the attentive part, and how far it strays in between."""

from __future__ import annotations

import numpy as np

from ...score.arrays import Floats, Ints
from ..analysis import Analysis, Line


def synchronisation_points(analysis: Analysis, part: int) -> Ints:
    """The places on the grid where a part sounds together with the attentive part.

    They are the beats on which both lines have a note that begins or ends a group of either; all the
    places where this part leads; and both ends of the piece.
    """
    grid, line, melody = analysis.grid, analysis.lines[part], analysis.melody
    own, led = _on_grid(grid, line), _on_grid(grid, melody)
    meets = (own > 0) & (led > 0) & ((own == 2) | (led == 2))
    leads = analysis.lead_at(grid[:-1]) == part
    meets[:-1] |= leads
    meets[1:] |= leads
    meets[[0, -1]] = True
    return np.flatnonzero(meets)


def drift(led_seconds: Floats, own_step_seconds: Floats, points: Ints, limit_seconds: float) -> Floats:
    """How much later than the attentive part a part reaches each place on the grid.

    Between two points the part keeps its own proportions, scaled by T_att / T_non to take as long as the
    attentive part. Where it would stray beyond the limit, that whole span is drawn in.
    """
    own = np.append(0.0, np.cumsum(own_step_seconds))
    late = np.interp(own, own[points], led_seconds[points]) - led_seconds
    furthest = np.maximum.reduceat(np.abs(late), points[:-1])
    late[:-1] *= np.repeat(np.minimum(1.0, limit_seconds / np.maximum(furthest, 1e-12)), np.diff(points))
    return late


def _on_grid(grid: Floats, line: Line) -> Ints:
    """For each place on the grid: 2 for a note that begins or ends a group, 1 for another note, else 0."""
    kinds = np.zeros(len(grid), np.int64)
    place = grid.searchsorted(line.beat - 1e-6)
    kinds[place] = 1
    kinds[place[line.motifs.first]] = kinds[place[line.motifs.last]] = 2
    return kinds
