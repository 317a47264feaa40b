import pytest

from support.smf import TICKS, melody, meta, read, tempo, track


def signature(count, power):
    return meta(0x58, bytes([count, power, 24, 8]))


def test_a_tempo_counts_in_whichever_track_it_stands():
    score = read([(0, tempo(60))], [(2 * TICKS, tempo(240)), *melody()])
    assert score.timeline.seconds_at([2, 6]) == pytest.approx([2, 3])


def test_with_no_tempo_or_meter_a_file_is_in_common_time_at_120():
    score = read(melody())
    assert (score.bpm, score.bars.edges.tolist()) == (120, [0, 4, 8])


def test_meters_change():
    bars = read([(0, signature(3, 2)), (3 * TICKS, signature(5, 3)), *melody()]).bars
    assert bars.edges.tolist() == [0, 3, 5.5, 8]
    assert (bars.numerator.tolist(), bars.denominator.tolist()) == ([3, 5, 5], [4, 8, 8])


def test_a_short_first_bar_is_a_pickup():
    bars = read([(0, signature(1, 2)), (TICKS, signature(4, 2)), *melody()]).bars
    assert bars.number.tolist() == [0, 1, 2]
    assert bars.beat_in_bar([0, 1]).tolist() == [3, 0]


def test_impossible_tempos_and_meters_are_left_out_with_a_warning():
    score = read([(0, meta(0x51, bytes(3))), (0, signature(0, 2)), *melody()])
    assert (score.bpm, score.bars.numerator[0], len(score.warnings)) == (120, 4, 2)


@pytest.mark.parametrize(("silence_beats", "end_beat"), [(0, 8), (3, 11), (100_000, 8)])
def test_a_closing_silence_is_kept_unless_it_is_absurd(silence_beats, end_beat):
    score = read(track(melody(), silence_beats * TICKS))
    assert (score.end_beat, score.track_end_beat) == (8, end_beat)
