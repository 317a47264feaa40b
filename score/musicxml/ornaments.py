"""Trills, mordents, turns and tremolos, played out at speeds that fingers can manage."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .. import limits
from ..notes import Mark
from ..timeline import Timeline
from .unfold import Stroke
from .written import EPSILON_BEATS, Ornament

_STROKE_SECONDS = 0.075  # an easy trill: about 13 notes a second
_QUICKEST_SECONDS = 0.04  # a note too short for strokes of this length is played plain
_QUICKEST_TREMOLO_SECONDS = 0.055
_SLOWEST_TURN_SECONDS = 0.15
_DELAYED_SHARE = 0.5  # of the note, before a turn that stands after it
_NEIGHBOUR_SEMITONES = 2
_ROUNDING = 0.05  # of a beat or a stroke, for durations that the file has rounded
# 1 is the upper neighbour, -1 the lower.
_SHAPES = {
    "mordent": (0, -1, 0),
    "inverted-mordent": (0, 1, 0),
    "turn": (1, 0, -1, 0),
    "inverted-turn": (-1, 0, 1, 0),
    "delayed-turn": (1, 0, -1, 0),
    "delayed-inverted-turn": (-1, 0, 1, 0),
}
_KEPT_MARKS = int(Mark.TRILL | Mark.ORNAMENT | Mark.TREMOLO)
_ADDED = int(Mark.ADDED)


class _Figure(NamedTuple):
    """Strokes of one length, whose pitches go round; the last may be held."""

    stroke: Stroke
    start: float
    step: float  # from one stroke to the next
    beats: float
    strokes: int
    pitches: tuple[int, ...]
    end: float


def play_ornaments(strokes: list[Stroke], timeline: Timeline) -> list[Stroke]:
    """Turn each ornamented note into its first stroke, and return the strokes that follow."""
    marked = [stroke for stroke in strokes if stroke.ornament or stroke.note.chord.tremolo or stroke.note.muted]
    if not marked:
        return []
    hidden = _HiddenNotes(strokes)
    spelt = {stroke for stroke in marked if hidden.spell_out(stroke)}
    for stroke in spelt:
        hidden.absorb(stroke)
    marked = [stroke for stroke in marked if stroke.end > stroke.start and stroke not in spelt]
    starts, ends = np.array([s.start for s in marked]), np.array([s.end for s in marked])
    paces = (timeline.seconds_at(ends) - timeline.seconds_at(starts)) / (ends - starts)
    pace = dict(zip(marked, np.maximum(paces, EPSILON_BEATS).tolist(), strict=True))  # seconds a beat
    figures = list(_tremolos([stroke for stroke in marked if stroke.note.chord.tremolo], pace))
    for stroke in marked:
        if stroke.ornament and not stroke.note.chord.tremolo:
            figures += _ornament(stroke, stroke.ornament, pace[stroke])
    limits.check(len(strokes) + sum(f.strokes - 1 for f in figures), limits.MAX_NOTES, "notes with its ornaments")
    return [added for figure in figures for added in _play(figure)]


class _HiddenNotes:
    """Engravers write an ornament out in invisible notes to have it played their way. It is not played twice."""

    def __init__(self, strokes: list[Stroke]) -> None:
        self._keys: dict[tuple[int, int], list[Stroke]] = defaultdict(list)
        for stroke in strokes:
            if stroke.note.hidden:
                self._keys[stroke.note.instrument, stroke.pitch].append(stroke)

    def spell_out(self, stroke: Stroke) -> bool:
        if stroke.note.hidden:
            return bool(stroke.ornament)
        steps = range(-_NEIGHBOUR_SEMITONES, _NEIGHBOUR_SEMITONES + 1)
        return any(self._first_under(stroke, stroke.pitch + step) for step in steps)

    def absorb(self, stroke: Stroke) -> None:
        """Make the printed note one key stroke with its first hidden twin, so that it does not sound against them."""
        if not stroke.note.hidden and (twin := self._first_under(stroke, stroke.pitch)):
            stroke.start, stroke.end = twin.start, twin.end

    def _first_under(self, stroke: Stroke, pitch: int) -> Stroke | None:
        hidden = self._keys.get((stroke.note.instrument, pitch), ())
        at = bisect_left(hidden, stroke.beat, key=lambda other: other.beat)
        return hidden[at] if at < len(hidden) and hidden[at].beat < stroke.beat + stroke.beats - EPSILON_BEATS else None


def _ornament(stroke: Stroke, ornament: Ornament, seconds_per_beat: float) -> list[_Figure]:
    start, end = max(stroke.start, stroke.ornament_beat if stroke.ornament_beat > stroke.beat else 0.0), stroke.end
    easy_step = _STROKE_SECONDS / seconds_per_beat
    if ornament.name == "trill":
        shape = (1, 0) if ornament.from_above else (0, 1)
        # Whole pairs, and one more from the main note, so that the trill ends there.
        odd = not ornament.from_above
        count = 2 * max(1, round(((end - start) / easy_step - odd) / 2)) + odd
        step = (end - start) / count
    else:
        shape = _SHAPES[ornament.name]
        if ornament.long and "mordent" in ornament.name:
            shape += shape[1:]
        count = len(shape)
        if ornament.name.startswith("delayed"):
            start = max(start + _DELAYED_SHARE * (end - start), end - count * _SLOWEST_TURN_SECONDS / seconds_per_beat)
            step = (end - start) / count
        else:
            step = min(easy_step, (end - start) / count)
    offsets = (0, 0, 0) if stroke.note.drum else (0, ornament.above, ornament.below)
    pitches = tuple(stroke.pitch + offsets[side] for side in shape)
    if step * seconds_per_beat < _QUICKEST_SECONDS or not all(0 <= pitch <= 127 for pitch in pitches):
        return []
    if start > stroke.start and shape[0] == 0:  # the main note is already down
        start, count, pitches = start + step, count - 1, (*pitches[1:], pitches[0])
    return [_Figure(stroke, start, step, step, count, pitches, end)]


def _tremolos(strokes: list[Stroke], pace: dict[Stroke, float]) -> Iterator[_Figure]:
    voices = defaultdict(list)
    for stroke in strokes:
        voices[stroke.voice].append(stroke)
    for voice in voices.values():
        chords = [list(chord) for _, chord in groupby(voice, key=lambda stroke: (stroke.beat, stroke.note.chord))]
        while chords:
            turns = [chords.pop()]
            last = turns[0][0]
            if last.note.chord.tremolo == "stop" and chords and _leads_to(chords[-1][0], last):
                turns.insert(0, chords.pop())
            first = turns[0][0]
            step = first.note.chord.tremolo_beats
            quickest = _QUICKEST_TREMOLO_SECONDS / pace[first]
            for place, chord in enumerate(turns):
                for stroke in chord:
                    start, end = (stroke.start, stroke.end) if len(turns) == 1 else (first.start, last.end)
                    rounds = (end - start) / max(step, quickest) / len(turns)
                    count = max(1, int(rounds + _ROUNDING))
                    beats = (end - start) / count / len(turns)
                    stroke.start = start + place * beats
                    close = end - (len(turns) - 1 - place) * beats
                    yield _Figure(stroke, stroke.start, beats * len(turns), beats, count, (stroke.pitch,), close)


def _leads_to(first: Stroke, second: Stroke) -> bool:
    return first.note.chord.tremolo == "start" and abs(first.beat + first.beats - second.beat) < _ROUNDING


def _play(figure: _Figure) -> Iterator[Stroke]:
    stroke = figure.stroke
    marks = _ADDED | stroke.marks & _KEPT_MARKS
    for place in range(figure.strokes):
        start, pitch = figure.start + place * figure.step, figure.pitches[place % len(figure.pitches)]
        end = figure.end if place == figure.strokes - 1 else start + figure.beats
        if place == 0 and start <= stroke.start:
            stroke.pitch, stroke.end = pitch, end
            continue
        if place == 0:
            stroke.end = start
        yield Stroke(stroke.note, start, end - start, marks, pitch, start, end, velocity=stroke.level, parent=stroke)
