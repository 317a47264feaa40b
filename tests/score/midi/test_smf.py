"""The containers and byte-level oddities of MIDI files."""

import struct

import pytest

from agogic.score import InputError
from agogic.score.read import parse_score
from support.smf import SCALE, TICKS, chunk, file, melody, meta, off, on, read, stroke, sysex, table, tempo, track

PLAIN = [(beat, 1, pitch) for beat, pitch in enumerate(SCALE)]


def test_type_2_tracks_play_one_after_another():
    assert table(read(melody(SCALE[:3]), melody(SCALE[3:]), kind=2)) == PLAIN


@pytest.mark.parametrize("title", [b"odd", b"even"])
def test_rmid_is_read_through_its_wrapper(title):
    data = file([(0, meta(0x01, title)), *melody()])
    body = b"RMIDdata" + struct.pack("<I", len(data)) + data + b"\0" * (len(data) % 2) + b"LIST\4\0\0\0INFO"
    score = parse_score(b"RIFF" + struct.pack("<I", len(body)) + body)
    assert (table(score), score.warnings) == (PLAIN, ())


def test_a_macbinary_header_is_skipped():
    assert table(parse_score(b"\0\4song".ljust(128, b"\0") + file(melody()) + bytes(40))) == PLAIN


def test_karaoke_keeps_its_title_and_words():
    score = read([(0, meta(1, b"@KMIDI KARAOKE FILE")), (0, meta(1, b"@TA Song")), (TICKS, meta(1, b"\\La"))], melody())
    assert score.title == "A Song"
    assert (score.metas[-1].beat, score.metas[-1].text) == (1, "\\La")


@pytest.mark.parametrize(("frames", "rate"), [(24, 24), (25, 25), (29, 30 / 1.001), (30, 30)])
def test_smpte_ticks_are_fractions_of_a_second_whatever_the_tempo(frames, rate):
    score = read([(0, tempo(90)), (500, tempo(200)), *stroke(1000, 60, 2000)], division=(256 - frames) << 8 | 40)
    ends = score.timeline.seconds_at([score.notes.beat[0], score.end_beat])
    assert ends == pytest.approx([1000 / 40 / rate, 3000 / 40 / rate])


def test_unknown_chunks_are_skipped_even_if_they_hold_a_track_name():
    score = read(chunk(b"XFIH", b"MTrk\0\0\0\4\0\x90\x30\x40"), melody(), chunk(b"XFKM", b"words"))
    assert (table(score), score.warnings) == (PLAIN, ())


@pytest.mark.parametrize("kind", [0x08, 0x4B, 0x60, 0x7F])
def test_an_unknown_meta_event_keeps_its_delta_time(kind):
    assert table(read([(TICKS, meta(kind, b"x")), *stroke(2 * TICKS, 60)])) == [(2, 1, 60)]


@pytest.mark.parametrize("between", [meta(1, b"x"), sysex(b"\x7e\x7f\x06\x01\xf7")])
def test_running_status_outlives_other_events(between):
    score = read([(0, on(60)), (100, between), (TICKS, bytes([60, 0])), (TICKS, bytes([62, 9])), (960, bytes([62, 0]))])
    assert table(score) == PLAIN[:2]


def test_a_continued_sysex_is_one_message():
    score = read([(0, sysex(b"\x43\x12")), (10, sysex(b"\x00\x01", 0xF7)), (20, sysex(b"\x02\xf7", 0xF7)), *melody()])
    assert score.controls.message == (b"\xf0\x43\x12\x00\x01\x02\xf7",)
    assert table(score) == PLAIN


def test_a_file_cut_off_anywhere_plays_what_is_there_and_warns():
    data = file(melody())
    counts = []
    for size in range(14, len(data)):
        score = parse_score(data[:size])
        counts.append(len(score.notes))
        assert score.notes.pitch.tolist() == SCALE[: counts[-1]]
        assert "cut off" in score.warnings[0]
    assert counts == sorted(counts)
    assert set(counts) == set(range(9))


@pytest.mark.parametrize("error", [-5, 3, 70_000])
def test_a_wrong_track_length_loses_no_track(error):
    first = track(melody(SCALE[:4]))
    wrong = b"MTrk" + struct.pack(">I", len(first) - 8 + error) + first[8:]
    assert table(read(wrong, melody()[8:])) == PLAIN


def test_data_bytes_over_127_and_odd_key_signatures_are_survived():
    score = read([(0, meta(0x59, b"\x14\xff")), (0, on(60, 200)), (TICKS, off(60))])
    assert score.notes.velocity.tolist() == [127]
    assert "over 127" in score.warnings[0]


def test_port_events_give_more_than_16_channels():
    tracks = [[(0, meta(0x21, bytes([n // 16]))), *stroke(0, 40 + n, channel=n % 16)] for n in range(40)]
    assert read(*tracks).notes.channel.tolist() == list(range(40))


def test_device_names_stand_for_ports():
    tracks = [[(0, meta(0x09, name)), *stroke(0, 60)] for name in (b"Synth A", b"Synth B", b"Synth A")]
    assert read(*tracks).notes.channel.tolist() == [0, 16, 0]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Flûte à bec", "utf-8"), ("Flûte à bec", "latin-1"), ("Größe", "latin-1"), ("Élégie", "latin-1"),
        ("Bob\u2019s tune", "cp1252"), ("ピアノ", "utf-8"), ("ピアノ", "shift_jis"),
        ("主旋律", "shift_jis"), ("Скрипка", "cp1251"), ("ﾋﾟｱﾉ", "shift_jis"),
    ],
)  # fmt: skip
def test_text_is_read_in_its_own_encoding(name, encoding):
    score = read([(0, meta(3, name.encode(encoding))), (0, meta(5, name.encode(encoding))), *melody()])
    assert score.parts[0].name == score.metas[0].text == name


def test_a_name_cannot_steer_a_terminal():
    assert read([(0, meta(3, b"\x1b[2JLead\0\0")), *melody()]).parts[0].name == "[2JLead"


@pytest.mark.parametrize(("data", "cause"), [(b"MThd\0\0", "cut off"), (file(melody(), division=0), "resolution of 0")])
def test_a_useless_header_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        parse_score(data)
