"""Seeded properties: what is written is read back, and a damaged file gives a score or one clear error."""

import copy
import random
from itertools import pairwise

import numpy as np
import pytest
from lxml import etree

from agogic.score.read import parse_score
from agogic.score.timeline import Timeline
from agogic.score.writer import Sent, midi_file_bytes
from support import notation
from support.samples import busy_midi, busy_musicxml
from support.smf import off, on, table
from support.soundness import opens_or_is_refused

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
ODD_VALUES = ("", "0", "-1", "1e-7", "0.001", "0.5", "3", "128", "999", "1e9", "1e400", "nan", "x", "stop", "yes", "²")


@pytest.mark.parametrize("seed", range(20))
def test_midi_that_is_written_is_read_back(seed):
    chance = random.Random(seed)
    changes = [0, *sorted(chance.sample(range(1, 60), 4))]
    timeline = Timeline.from_tempos(changes, [chance.uniform(0.2, 1.5) for _ in changes])
    strokes, controls, events = [], [], []
    for lane in chance.sample(range(3 * 16 * 128), 30):
        channel, pitch = divmod(lane, 128)
        places = sorted(chance.sample(range(64 * 12), 6))
        for start, end in zip(places[::2], places[1::2], strict=True):
            velocity, control = chance.randint(1, 127), bytes([0xE0 | channel % 16, pitch, chance.randrange(128)])
            strokes.append((start, end, channel, pitch, velocity))
            controls.append((start, channel, control))
            events += [(start, channel, control), (start, channel, on(pitch, velocity, channel % 16))]
            events.append((end, channel, off(pitch, channel % 16)))
    events.sort(key=lambda event: event[0])
    sent = [Sent(float(timeline.seconds_at(at / 12)), channel // 16, message) for at, channel, message in events]

    score = parse_score(midi_file_bytes(sent, timeline))

    notes = score.notes
    starts, ends = (12 * notes.beat).round(6), (12 * (notes.beat + notes.beats)).round(6)
    assert sorted(zip(starts, ends, notes.channel, notes.pitch, notes.velocity, strict=True)) == sorted(strokes)
    found = zip((12 * score.controls.beat).round(6), score.controls.channel, score.controls.message, strict=True)
    assert sorted(found) == sorted(controls)
    assert score.timeline.seconds_at(notes.beat) == pytest.approx(timeline.seconds_at(notes.beat), abs=2e-4)
    assert not score.warnings


def written_voice(chance, voice, bar_count):
    """A random line in twelfths of a beat: its notes, and its bars as MusicXML, tied over the bar lines."""
    places = [0, *sorted(chance.sample(range(1, 48 * bar_count), 4 * bar_count)), 48 * bar_count]
    rows, bars = [], [""] * bar_count
    for start, end in pairwise(places):
        keys = chance.sample(range(55, 67), chance.randrange(4))
        rows += [(start, end - start, key) for key in keys]
        for first, last in pairwise([start, *range(start // 48 * 48 + 48, end, 48), end]):
            ties = '<tie type="stop"/>' * (first > start) + '<tie type="start"/>' * (last < end)
            names = " +".join(f"{NAMES[key % 12]}{key // 12 - 1}" for key in keys) or "r"
            bars[first // 48] += notation.notes(names, (last - first) / 12, inside=ties + "<type/>", voice=voice)
    return rows, bars


@pytest.mark.parametrize("seed", range(20))
def test_musicxml_that_is_written_is_read_back(seed):
    chance = random.Random(seed)
    voices = [written_voice(chance, voice, 6) for voice in (1, 2, 3)]
    score = notation.read(*map(notation.backup(4).join, zip(*(bars for _, bars in voices), strict=True)))
    found = [(round(12 * beat, 6), round(12 * beats, 6), pitch) for beat, beats, pitch in table(score)]
    assert sorted(found) == sorted(row for rows, _ in voices for row in rows)


def with_bytes_changed(data, chance):
    changed = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(changed))
        changed[at : at + chance.choice((0, 1, 1, 1, 9))] = chance.randbytes(chance.choice((0, 1, 1, 1, 3)))
    return bytes(changed)


def with_elements_changed(data, chance):
    root = etree.fromstring(data)
    elements = list(root.iter())[1:]
    for element in chance.sample(elements, chance.randint(1, 12)):
        change = chance.randrange(5)
        if change == 0:
            element.getparent().remove(element)
        elif change == 1:
            element.addnext(copy.deepcopy(chance.choice(elements)))
        elif element.keys():
            element.set(chance.choice(element.keys()), chance.choice(ODD_VALUES))
        else:
            element.text = chance.choice(ODD_VALUES)
    return etree.tostring(root)


@pytest.mark.parametrize(
    ("sample", "change", "count"),
    [
        (busy_midi, with_bytes_changed, 600),
        (busy_musicxml, with_bytes_changed, 300),
        (busy_musicxml, with_elements_changed, 400),
    ],
)
def test_a_mutated_file_gives_a_score_or_one_clear_error(sample, change, count):
    data = sample()
    opened = [opens_or_is_refused(change(data, random.Random(seed)), quantize=seed % 3 / 2) for seed in range(count)]
    assert 0 < np.mean(opened) < 1
