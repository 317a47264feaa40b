import pytest

from agogic.score import Mark
from support.smf import TICKS, melody, meta, read, stroke, sysex

GS_RESET = sysex(bytes.fromhex("41 10 42 12 40 00 7f 00 41 f7"))
GM_RESET = sysex(bytes.fromhex("7e 7f 09 01 f7"))
GS_DRUMS_ON_11 = sysex(bytes.fromhex("41 10 42 12 40 1a 15 02 0f f7"))


def test_a_type_0_song_has_a_part_for_each_channel():
    events = [(0, meta(3, b"Song")), (0, b"\xc1\x21"), *melody(), *melody(channel=1), *melody(channel=9)]
    score = read(events, kind=0)
    assert [(part.name, part.program, part.drums) for part in score.parts] == [
        ("Piano", 0, False), ("Bass", 33, False), ("Drums", 0, True),
    ]  # fmt: skip
    assert score.title == "Song"


def test_parts_of_one_name_are_numbered():
    tracks = [[(0, meta(3, b"Violin")), *melody(channel=n)] for n in range(2)]
    assert [part.name for part in read(*tracks).parts] == ["Violin 1", "Violin 2"]


@pytest.mark.parametrize(
    ("setup", "drums"),
    [
        ([], False),
        ([GS_DRUMS_ON_11], True),
        ([GS_DRUMS_ON_11, GM_RESET], False),
        ([sysex(bytes.fromhex("43 10 4c 08 0a 07 01 f7"))], True),
        ([b"\xba\x00\x7f", b"\xca\x00"], True),
        ([b"\xba\x00\x78", b"\xca\x00"], True),
        ([GS_RESET, b"\xba\x00\x7f", b"\xca\x00"], False),
    ],
    ids=["plain", "GS", "GS, then reset", "XG part mode", "XG bank", "GM2 bank", "bank 127 in GS"],
)
def test_any_channel_can_be_made_drums(setup, drums):
    score = read([*((0, message) for message in setup), *melody(channel=10)])
    assert set(score.notes.has(Mark.DRUM).tolist()) == {drums}
    assert score.parts[0].drums == drums


def expressive_notes():
    events = []
    for n in range(4):
        channel = n + 1
        events += [(n * TICKS, bytes([0xE0 | channel, 0, 70])), (n * TICKS, bytes([0xD0 | channel, 50]))]
        events += stroke(n * TICKS, 60 + n, channel=channel)
    return events


@pytest.mark.parametrize("setup", [[], [(0, b"\xb0\x65\0"), (0, b"\xb0\x64\x06"), (0, b"\xb0\x06\x0f")]])
def test_an_mpe_zone_is_one_part_whose_notes_keep_their_channels(setup):
    score = read(setup + expressive_notes())
    assert len(score.parts) == 1
    assert score.notes.channel.tolist() == [1, 2, 3, 4]
    bends = [n for n, message in enumerate(score.controls.message) if message[0] >> 4 == 0xE]
    assert score.controls.channel[bends].tolist() == [1, 2, 3, 4]
    assert (score.controls.order[bends] < score.notes.on_order).all()


def test_channel_10_in_an_mpe_zone_is_no_drum():
    setup = [(0, b"\xb0\x65\0"), (0, b"\xb0\x64\x06"), (0, b"\xb0\x06\x0f")]
    assert not read(setup + melody(channel=9)).notes.has(Mark.DRUM).any()
