"""A Score from MusicXML: the page, its route, and then the plain reading."""

from __future__ import annotations

import gc
from itertools import accumulate, groupby

import numpy as np

from .. import limits
from ..arrays import Ints
from ..model import Controls, Direction, Meta, Part, Score
from ..names import unique
from ..notes import Mark, Notes
from .controls import DRUM_CHANNEL, Row, assign_channels, patch_rows, pedal_rows
from .dynamics import set_velocities
from .harmony import chord_directions, section_directions
from .header import Instrument
from .ornaments import play_ornaments
from .page import bar_beats, read_page
from .route import find_route
from .tempo import plan_tempo
from .touch import articulate, place_graces, roll_chords
from .unfold import Stroke, lay_bars, lay_notes, lay_signs
from .written import EPSILON_BEATS, Sign, in_force

_KEYBOARD_PROGRAMS = {*range(9), *range(16, 22), 46}  # pianos, celesta, organs, accordion and harp
_KEYBOARD_STAVES = ("right hand", "left hand", "pedal")
_ORGAN_PROGRAMS = range(16, 21)
_KEY_SIGNATURE_META = 0x59


def read_musicxml(data: bytes, *, repeats: bool = True) -> Score:
    # Reading makes several objects a note and frees few, so the collector would search them again and again in vain.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _read(data, repeats)
    finally:
        if collecting:
            gc.enable()


def _read(data: bytes, repeats: bool) -> Score:
    warnings: list[str] = []
    if data.startswith(b"PK"):
        from .archive import unpack

        page = read_page(unpack(data), warnings)
    else:
        page = read_page(data, warnings)
    instruments = page.instruments
    first_parts = list(accumulate((instrument.staves for instrument in instruments), initial=0))
    limits.check(first_parts[-1], limits.MAX_PARTS, "parts")
    route = find_route(page.measures, page.measures[0].beats < bar_beats(page.meters[0]), repeats, warnings)
    bars = lay_bars(page, route)
    edges = bars.edges.tolist()
    signs, strokes = lay_signs(page, route, edges), lay_notes(page, route, edges)
    timeline, directions = plan_tempo(signs, bars, sorted({stroke.beat for stroke in strokes}))

    own_strokes: list[list[Stroke]] = [[] for _ in instruments]
    for stroke in strokes:
        own_strokes[stroke.note.instrument].append(stroke)
    all_drums = [bool(own) and all(stroke.note.drum for stroke in own) for own in own_strokes]
    channels = assign_channels(instruments, all_drums)
    rows: list[Row] = []
    for index, own_signs in enumerate(_by_instrument(signs, len(instruments))):
        pedal, found = pedal_rows(own_signs, channels[index], timeline, edges[-1])
        if channels[index] != DRUM_CHANNEL:
            rows += [*patch_rows(instruments[index], channels[index], own_signs), *pedal]
        elif channels.index(DRUM_CHANNEL) == index:
            rows += patch_rows(instruments[index], DRUM_CHANNEL, [])
        found += set_velocities(own_strokes[index], own_signs, bars)
        found += [
            Direction("words", s.beat, s.beat, text=s.text) for s in own_signs if s.kind in ("words", "sforzando")
        ]
        parts = range(first_parts[index], first_parts[index + 1]) if len(instruments) > 1 else [-1]
        directions += [direction._replace(part=part) for direction in found for part in parts]
    keys = _keys(signs, all_drums)
    directions += section_directions(signs, bars) + chord_directions(signs, bars)

    articulate(strokes)
    place_graces(strokes, timeline)
    roll_chords(strokes, timeline)
    strokes += play_ornaments(strokes, timeline)
    return Score(
        _table(strokes, first_parts, channels),
        _parts(instruments, all_drums),
        timeline,
        bars,
        Controls.from_rows(rows),
        tuple(sorted(dict.fromkeys(keys + directions), key=lambda direction: direction.beat)),
        tuple(Meta(key.beat, _KEY_SIGNATURE_META, bytes([int(key.value) % 256, key.text == "minor"])) for key in keys),
        page.title,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _by_instrument(signs: list[Sign], count: int) -> list[list[Sign]]:
    """Each instrument's signs, with those of the route among them."""
    shared = sum(sign.instrument < 0 for sign in signs)
    limits.check(shared * count, limits.MAX_MARKINGS, "markings with its repeats")
    own: list[list[Sign]] = [[] for _ in range(count)]
    for sign in signs:
        for receiver in own if sign.instrument < 0 else [own[sign.instrument]]:
            receiver.append(sign)
    return own


def _keys(signs: list[Sign], all_drums: list[bool]) -> list[Direction]:
    """The sounding key signatures of the first pitched instrument that has any."""
    owner = min((s.instrument for s in signs if s.kind == "key" and not all_drums[s.instrument]), default=None)
    changes = in_force(s for s in signs if s.instrument < 0 or (s.kind == "key" and s.instrument == owner))
    keys = (Direction("key", beat, beat, sign.value, sign.text) for beat, sign in changes.items())
    return [next(same) for _, same in groupby(keys, key=lambda key: (key.value, key.text))]


def _parts(instruments: list[Instrument], all_drums: list[bool]) -> tuple[Part, ...]:
    names = unique(
        instrument.name or ("Piano" if instrument.staves == 2 and not instrument.program else f"Part {index + 1}")
        for index, instrument in enumerate(instruments)
    )
    staves = []
    for name, instrument, drums in zip(names, instruments, all_drums, strict=True):
        program, count = instrument.program, instrument.staves
        keyboard = program in _KEYBOARD_PROGRAMS and not drums and count <= 2 + (program in _ORGAN_PROGRAMS)
        for staff in range(count):
            suffix = "" if count == 1 else f" {_KEYBOARD_STAVES[staff]}" if keyboard else f" staff {staff + 1}"
            staves.append((name + suffix, program, drums))
    names = unique(name for name, _, _ in staves)
    return tuple(Part(name, program, drums) for name, (_, program, drums) in zip(names, staves, strict=True))


def _table(strokes: list[Stroke], first_parts: list[int], channels: list[int]) -> Notes:
    notes = [stroke.note for stroke in strokes]
    instrument = np.array([note.instrument for note in notes], dtype=np.int64)
    part = np.array(first_parts)[instrument] + np.array([note.staff for note in notes], dtype=np.int64)
    parent = np.arange(len(strokes))
    if added := [row for row, stroke in enumerate(strokes) if stroke.parent]:
        row_of = dict(zip(strokes, range(len(strokes)), strict=True))
        parent[added] = [row_of[strokes[row].parent or strokes[row]] for row in added]
    beat, beats = np.array([s.beat for s in strokes]), np.array([s.beats for s in strokes])
    start = np.maximum([stroke.start for stroke in strokes], 0.0)
    length = np.maximum(np.array([stroke.end for stroke in strokes]) - start, EPSILON_BEATS)
    drum = np.array([note.drum for note in notes], dtype=bool)
    return Notes.from_columns(
        beat,
        beats,
        [stroke.pitch for stroke in strokes],
        id=["" if stroke.parent else stroke.note.id for stroke in strokes],
        part=part,
        voice=_voice_numbers(part, [note.chord.voice for note in notes]),
        marks=np.array([stroke.marks for stroke in strokes], dtype=np.int64) | drum * int(Mark.DRUM),
        parent=parent,
        start_beats=start,
        length_beats=np.where((np.abs(length - beats) < EPSILON_BEATS) & (beats > 0), beats, length),
        velocity=np.clip(np.round([stroke.velocity for stroke in strokes]), 1, 127),
        channel=np.where(drum, DRUM_CHANNEL, np.array(channels, dtype=np.int64)[instrument]),
    )


def _voice_numbers(part: Ints, names: list[str]) -> Ints:
    """Each part's voices from 1, in the order of their names; 0 for a note with none."""
    ranks = {name: rank for rank, name in enumerate(sorted({"", *names}, key=lambda name: (len(name), name)))}
    rank = np.array([ranks[name] for name in names], dtype=np.int64)
    voices = np.unique(np.append(part * len(ranks) + rank, part * len(ranks)))
    return voices.searchsorted(part * len(ranks) + rank) - voices.searchsorted(part * len(ranks))
