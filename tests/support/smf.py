"""Small MIDI files for tests, put together byte by byte so that they can be as odd as real ones."""

import struct

from agogic.score.read import parse_score

TICKS = 480
SCALE = [60, 62, 64, 65, 67, 69, 71, 72]


def number(value):
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(0x80 | value & 0x7F)
    return bytes(reversed(groups))


def meta(kind, data):
    return bytes([0xFF, kind]) + number(len(data)) + data


def sysex(data, status=0xF0):
    return bytes([status]) + number(len(data)) + data


def tempo(bpm):
    return meta(0x51, round(60e6 / bpm).to_bytes(3))


def on(pitch, velocity=80, channel=0):
    return bytes([0x90 | channel, pitch, velocity])


def off(pitch, channel=0):
    return bytes([0x80 | channel, pitch, 64])


def stroke(tick, pitch, ticks=TICKS, velocity=80, channel=0):
    return [(tick, on(pitch, velocity, channel)), (tick + ticks, off(pitch, channel))]


def melody(pitches=SCALE, channel=0):
    return [event for n, pitch in enumerate(pitches) for event in stroke(n * TICKS, pitch, channel=channel)]


def chunk(name, body):
    return name + struct.pack(">I", len(body)) + body


def track(events, silence_ticks=0):
    """From (tick, bytes). Events on one tick stay in the order given."""
    body, before = [], 0
    for tick, data in sorted(events, key=lambda event: event[0]):
        body.append(number(tick - before) + data)
        before = tick
    return chunk(b"MTrk", b"".join(body) + number(silence_ticks) + meta(0x2F, b""))


def file(*tracks, kind=1, division=TICKS):
    """From lists of events, or from chunks."""
    chunks = [item if isinstance(item, bytes) else track(item) for item in tracks]
    count = sum(item.startswith(b"MTrk") for item in chunks)
    return chunk(b"MThd", struct.pack(">HHH", kind, count, division)) + b"".join(chunks)


def read(*tracks, quantize=0.0, **more):
    return parse_score(file(*tracks, **more), quantize=quantize)


def table(score):
    """(beat, beats, pitch) for each note."""
    return list(zip(score.notes.beat.tolist(), score.notes.beats.tolist(), score.notes.pitch.tolist(), strict=True))
