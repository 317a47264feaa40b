"""When keys go down and come up: articulation, grace notes and arpeggios. None of them adds time."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import groupby
from operator import attrgetter

from ..notes import Mark
from ..timeline import Timeline
from .unfold import Stroke
from .written import EPSILON_BEATS, Grace

# The share of its written length that a note sounds. The first match counts.
_SHARES = (
    (int(Mark.STACCATISSIMO), 0.3),
    (int(Mark.STACCATO | Mark.TENUTO), 0.75),
    (int(Mark.STACCATO | Mark.SLURRED), 0.75),
    (int(Mark.STACCATO), 0.5),
    (int(Mark.BREATH), 0.8),
)
_SHORTENED = int(Mark.STACCATISSIMO | Mark.STACCATO | Mark.BREATH)
_MAX_BREATH_BEATS = 0.5
_GRACE_SECONDS, _QUICKEST_GRACE_SECONDS = 0.07, 0.04
_MAX_BORROWED_SHARE = 0.5  # of the note before, or of the main note
_MAX_STOLEN_SHARE = 0.9  # where the file says how much to take
_APPOGGIATURA_BEATS = 0.5  # an unslashed grace note leans if it is written this long, or half as long as its main note
_ROLL_STEP_SECONDS, _MAX_ROLL_SHARE = 0.035, 0.5
_BEAT = attrgetter("beat")


def articulate(strokes: list[Stroke]) -> None:
    for stroke in strokes:
        if stroke.marks & _SHORTENED and not stroke.marks & int(Mark.FERMATA | Mark.TREMOLO):
            marks, share = next(entry for entry in _SHARES if stroke.marks & entry[0] == entry[0])
            cut = (1 - share) * stroke.last_beats
            stroke.end -= min(cut, _MAX_BREATH_BEATS) if marks == Mark.BREATH else cut


def place_graces(strokes: list[Stroke], timeline: Timeline) -> None:
    names = {stroke.note.chord.voice for stroke in strokes if stroke.note.chord.grace}
    voices = defaultdict(list)
    for stroke in strokes if names else ():
        if stroke.note.chord.voice in names:
            voices[stroke.voice].append(stroke)
    for voice in voices.values():
        for beat in dict.fromkeys(stroke.beat for stroke in voice if stroke.note.chord.grace):
            first, here = _struck_at(voice, beat)
            before = _struck_at(voice, voice[first - 1].beat)[1] if first else []
            before = [stroke for stroke in before if not stroke.note.chord.grace] or before
            graces = (stroke for stroke in here if stroke.note.chord.grace)
            chords = [list(chord) for _, chord in groupby(graces, key=lambda stroke: stroke.note.chord)]
            _place(chords, before, [stroke for stroke in here if not stroke.note.chord.grace], timeline)


def _struck_at(voice: list[Stroke], beat: float) -> tuple[int, list[Stroke]]:
    """The strokes on one beat, after the place of the first of them."""
    first = bisect_left(voice, beat, key=_BEAT)
    return first, voice[first : bisect_right(voice, beat, key=_BEAT)]


def _place(chords: list[list[Stroke]], before: list[Stroke], main: list[Stroke], timeline: Timeline) -> None:
    """Share out the time that a run of grace notes borrows before its beat and after it."""
    first = chords[0][0]
    beat, count = first.beat, len(chords)
    graces = [grace for chord in chords if (grace := chord[0].note.chord.grace)]
    room_before = beat - max((stroke.start for stroke in before), default=0.0)
    room_after = min((stroke.end - beat for stroke in main), default=0.0 if room_before > EPSILON_BEATS else 1.0)
    beats_per_second = 1 / float(timeline.seconds_per_beat_at(max(beat - EPSILON_BEATS, 0.0)))
    early = room_before * min(sum(grace.steals_before for grace in graces), _MAX_STOLEN_SHARE)
    late = room_after * min(sum(grace.steals_after for grace in graces), _MAX_STOLEN_SHARE)
    stated = early + late > EPSILON_BEATS
    if not stated and count == 1 and main and not first.beats and _leans(graces[0], main[0], first):
        late = min(graces[0].written_beats, _MAX_BORROWED_SHARE * room_after)
    elif not stated:
        early = min(count * _GRACE_SECONDS * beats_per_second, _MAX_BORROWED_SHARE * room_before)
        least_seconds = _QUICKEST_GRACE_SECONDS if early > EPSILON_BEATS else _GRACE_SECONDS
        late = min(max(count * least_seconds * beats_per_second - early, 0.0), _MAX_BORROWED_SHARE * room_after)
    step = (early + late) / count
    for place, chord in enumerate(chords):
        for stroke in chord:
            stroke.start = beat - early + place * step
            stroke.end = max(stroke.start + step, stroke.end if stroke.beats else 0.0)
    for stroke in before:
        if stroke.end <= beat + EPSILON_BEATS:
            stroke.end = min(stroke.end, beat - early)
    for stroke in main:
        stroke.start = beat + late


def _leans(grace: Grace, main: Stroke, stroke: Stroke) -> bool:
    """Whether a lone grace note is an appoggiatura. One that comes before a barline closes the note before it."""
    long = grace.written_beats >= min(_APPOGGIATURA_BEATS, main.beats / 2)
    return long and not grace.slashed and stroke.note.chord.measure == main.note.chord.measure


def roll_chords(strokes: list[Stroke], timeline: Timeline) -> None:
    """An arpeggio starts on the beat, and runs through both hands unless the file numbers them apart."""
    rolls = defaultdict(list)
    for stroke in strokes:
        chord = stroke.note.chord
        if chord.roll:
            rolls[stroke.note.instrument, stroke.beat, chord.roll, chord.grace].append(stroke)
    for roll in rolls.values():
        roll.sort(key=lambda stroke: stroke.pitch, reverse=any(stroke.note.chord.rolls_down for stroke in roll))
        room = _MAX_ROLL_SHARE * min(stroke.end - stroke.start for stroke in roll)
        step = min(_ROLL_STEP_SECONDS / float(timeline.seconds_per_beat_at(roll[0].beat)), room / len(roll))
        for place, stroke in enumerate(roll):
            stroke.start += place * step
