"""The page laid out along its route: bars in playing order, tied notes joined, signs at their beats."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from .. import limits
from ..bars import Bars
from ..notes import Mark
from .page import Page, bar_beats
from .written import EPSILON_BEATS, Note, Ornament, Sign

# Beats are rounded to this many parts, so that two ways to add up to one place give one number.
# It divides by every tuplet up to 16.
_PARTS_OF_A_BEAT = 2**10 * 3**3 * 5**2 * 7 * 11 * 13
_TIE_ROUNDING_BEATS = 0.05
_MAX_TIE_GAP_BEATS = 4.0  # a broken chord is tied across the notes that follow it
_MAX_OPEN_TIES = 4  # on one key
_TIED, _GRACE = int(Mark.TIED), int(Mark.GRACE)
_NOT_FROM_TIED_NOTES = ~int(Mark.GRACE | Mark.ARPEGGIO | Mark.ACCENT | Mark.MARCATO | Mark.BEAM_START | Mark.BEAM_END)


@dataclass(slots=True, eq=False)
class Stroke:
    """A row of the note table in the making."""

    note: Note
    beat: float
    beats: float
    marks: int
    pitch: int
    start: float  # the key goes down and comes up, in beats
    end: float
    last_beats: float = 0.0  # of the last of its tied notes
    ornament: Ornament | None = None
    ornament_beat: float = 0.0  # later than `beat` if the sign stands over a tied note
    level: float = 0.0  # the velocity without accents
    velocity: float = 0.0
    parent: Stroke | None = None

    @property
    def voice(self) -> tuple[int, int, str]:
        return self.note.instrument, self.note.staff, self.note.chord.voice


def exact(beat: float) -> float:
    return round(beat * _PARTS_OF_A_BEAT) / _PARTS_OF_A_BEAT


def lay_bars(page: Page, route: list[int]) -> Bars:
    measures = [page.measures[index] for index in route]
    limits.check(sum(measure.beats for measure in measures), limits.MAX_BEATS, "beats")
    limits.check(sum(len(measure.notes) for measure in measures), limits.MAX_NOTES, "notes with its repeats")
    limits.check(sum(len(measure.signs) for measure in measures), limits.MAX_MARKINGS, "markings with its repeats")
    edges = list(
        accumulate((measure.beats for measure in measures), lambda edge, beats: exact(edge + beats), initial=0.0)
    )
    numbers = [0]
    for (
        measure
    ) in page.measures:  # "12a" is bar 12, and "X1", the second half of a split bar, has the first half's number
        digits = re.match(r"\d{1,9}", measure.number)
        numbers.append(int(digits[0]) if digits else numbers[-1] + (not measure.implicit and measure.number[:1] != "X"))
    missing: list[float] = []
    left_open = 0.0  # what the bar before lacked at its end
    for index, measure in zip(route, measures, strict=True):
        lack = bar_beats(page.meters[index]) - measure.beats
        upbeat = index == 0 or measure.implicit or measure.beats <= left_open + EPSILON_BEATS
        missing.append(exact(lack) if upbeat and lack > EPSILON_BEATS else 0.0)
        left_open = 0.0 if upbeat else lack
    numerator, denominator = np.array([page.meters[index] for index in route], dtype=np.int64).T
    return Bars(np.array(edges), np.array(numbers[1:])[route], numerator, denominator, np.array(missing))


def lay_signs(page: Page, route: list[int], edges: list[float]) -> list[Sign]:
    """All signs by beat. A hairpin ends at the latest where the route leaves the page's order."""
    written = list(accumulate((measure.beats for measure in page.measures), initial=0.0))
    landings = {after for before, after in pairwise(route) if after <= before}
    run_ends = edges[1:]
    for bar in reversed(range(len(route) - 1)):
        if route[bar + 1] == route[bar] + 1:
            run_ends[bar] = run_ends[bar + 1]
    signs = []
    for bar, index in enumerate(route):
        measure, edge = page.measures[index], edges[bar]
        if index in landings:
            signs.append(Sign("return" if bar and route[bar - 1] >= index else "landmark", edge, index))
        for sign in measure.signs:
            offset = min(sign.beat, measure.beats)
            beats = written[sign.end[0]] + sign.end[1] - written[index] - offset if sign.end else sign.beats
            beat = exact(edge + offset)
            beats = exact(min(max(beats, 0.0), run_ends[bar] - beat))
            signs.append(Sign(sign.kind, beat, sign.value, sign.text, sign.instrument, sign.staff, beats))
    return sorted(signs, key=lambda sign: sign.beat)


def lay_notes(page: Page, route: list[int], edges: list[float]) -> list[Stroke]:
    """All notes by beat, grace notes before their main note."""
    strokes = []
    tied: dict[tuple[int, int], list[Stroke]] = defaultdict(list)
    for bar, index in enumerate(route):
        edge, jumped = edges[bar], bar > 0 and route[bar - 1] != index - 1
        if jumped:
            tied = defaultdict(
                list,
                {key: [s for s in held if s.end > edge - _TIE_ROUNDING_BEATS] for key, held in tied.items() if held},
            )
        chord, beat = None, edge
        for note in page.measures[index].notes:
            if chord is None or note.chord.offset != chord.offset:
                beat = exact(edge + note.chord.offset)
            chord = note.chord
            end = exact(edge + chord.offset + note.beats)
            held = tied.get((note.instrument, note.pitch))
            stroke = _tied_from(held, note, beat, jumped) if held else None
            if stroke:
                _extend(stroke, note, beat, end)
            elif note.beats > EPSILON_BEATS or chord.grace:
                stroke = Stroke(
                    note, beat, note.beats, chord.marks, note.pitch, beat, end, note.beats, note.ornament, beat
                )
                strokes.append(stroke)
            if stroke and note.tie_start:
                held = tied[note.instrument, note.pitch]
                held[:] = [*held[1 - _MAX_OPEN_TIES :], stroke]
    return strokes


def _tied_from(held: list[Stroke], note: Note, beat: float, jumped: bool) -> Stroke | None:
    """Take the stroke that this note continues. A tie whose end is not marked holds to the next note of its voice."""
    held[:] = [stroke for stroke in held if beat - stroke.end <= _MAX_TIE_GAP_BEATS]
    best, best_fit = None, (False, False)
    for stroke in held:
        gap = beat - stroke.end
        fit = (abs(gap) < _TIE_ROUNDING_BEATS, stroke.note.chord.voice == note.chord.voice)
        allowed = (
            gap > -_TIE_ROUNDING_BEATS if note.tie_stop else all(fit) and not jumped and stroke.note.staff == note.staff
        )
        if allowed and (best is None or fit >= best_fit):
            best, best_fit = stroke, fit
    if best:
        held.remove(best)
    return best


def _extend(stroke: Stroke, note: Note, beat: float, end: float) -> None:
    stroke.end = max(end, stroke.end)
    stroke.beats, stroke.last_beats = exact(stroke.end - stroke.beat), note.beats
    stroke.marks |= _TIED | (note.chord.marks & _NOT_FROM_TIED_NOTES)
    if stroke.beats > 0:
        stroke.marks &= ~_GRACE
    if note.ornament and not stroke.ornament:
        stroke.ornament, stroke.ornament_beat = note.ornament, beat
