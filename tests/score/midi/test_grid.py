import numpy as np
import pytest

from agogic.rules.analysis.chords import chord_beats
from agogic.score import InputError
from support.smf import TICKS, melody, read, stroke, table

CHORD = (48, 64, 67)


def by_hand(steps_a_beat=2, count=32):
    """Chords that should fall on a grid, each played up to 25 ms off it and spread over up to 20 ms."""
    random = np.random.default_rng(3)
    places = 1 + np.arange(count) / steps_a_beat
    ticks = places[:, None] * TICKS + random.integers(-15, 15, (count, 1)) + random.integers(-10, 10, (count, 3))
    events = [
        e for row in ticks.tolist() for tick, key in zip(row, CHORD, strict=True) for e in stroke(int(tick), key, 60)
    ]
    return events, np.repeat(places, 3), ticks


def test_a_file_played_by_hand_keeps_its_timing():
    events, _, ticks = by_hand()
    score = read(events)
    assert score.off_grid
    assert (score.notes.start_beats * TICKS).round().tolist() == sorted(ticks.round().ravel())


def test_the_chords_of_a_file_played_by_hand_are_found():
    _, sizes = np.unique(chord_beats(read(by_hand()[0])), return_counts=True)
    assert sizes.tolist() == [3] * 32


@pytest.mark.parametrize("steps_a_beat", [1, 2, 3, 4])
def test_quantizing_finds_the_grid(steps_a_beat):
    events, places, _ = by_hand(steps_a_beat)
    score = read(events, quantize=1)
    assert score.notes.beat == pytest.approx(places)
    assert not score.off_grid


def test_quantizing_by_half_goes_half_way():
    events, places, _ = by_hand()
    assert read(events, quantize=0.5).notes.beat == pytest.approx((read(events).notes.beat + places) / 2, abs=1e-3)


def test_controls_keep_their_side_of_a_quantized_note():
    score = read([(TICKS + 10, b"\xc0\x05"), *stroke(TICKS + 20, 60), *stroke(3 * TICKS, 62)], quantize=1)
    assert score.controls.beat[0] <= score.notes.beat[0] == 1


def test_a_sequenced_file_is_on_the_grid_and_stays_there():
    assert not read(melody()).off_grid
    assert table(read(melody(), quantize=1)) == table(read(melody()))


@pytest.mark.parametrize("amount", [-0.1, 2, float("nan")])
def test_an_impossible_amount_is_refused(amount):
    with pytest.raises(InputError, match="quantize"):
        read(melody(), quantize=amount)
