import itertools
from dataclasses import replace

import numpy as np
import pytest

from agogic.rules.pianist.pedal import keep_clean, steadiest_states
from agogic.score.model import Controls
from support.pianist import expression, nocturne, on_one_channel, on_program, pedal_spans, played
from support.pieces import run, score_of

DOWN, UP = bytes([0xB0, 64, 127]), bytes([0xB0, 64, 0])


@pytest.mark.parametrize("amount", [1, 2])
def test_broken_chords_are_pedalled_and_the_pedal_changes_with_the_harmony(amount):
    spans = pedal_spans(nocturne(), pedal=amount)
    assert np.diff(spans).sum() > 0.5 * 64
    for new_harmony in (bar * 4 for bar in range(1, 16) if bar % 4):
        assert not ((spans[:, 0] < new_harmony) & (spans[:, 1] > new_harmony)).any()


def test_a_fader_goes_from_no_pedal_to_nearly_always():
    none, usual, most = (np.diff(pedal_spans(nocturne(), pedal=amount)).sum() for amount in (0, 1, 2))
    assert none == 0 < usual <= most
    assert most > 0.9 * 64


@pytest.mark.parametrize("beats", [0.125, 0.25, 0.5, 1, 2])
@pytest.mark.parametrize("lowest", [36, 72])
def test_a_scale_is_never_smeared(beats, lowest):
    keys = np.tile(lowest + np.array([0, 2, 4, 5, 7, 9, 11, 12, 14, 12, 11, 9, 7, 5, 4, 2]), 4)
    score = on_one_channel(score_of(run(keys, beats), [(0, 64 * beats, 60)]))
    for start, end in pedal_spans(score, pedal=2):
        assert len(set(keys[round(start / beats) : round(end / beats)])) <= 3


def test_the_pedal_catches_the_bass_and_not_the_harmony_before():
    score = nocturne()
    take, (curve,) = played(score, pedal=2), expression(score, pedal=2).curves
    notes, off = score.notes, take.onset_seconds + take.held_seconds
    for beat, delay in zip(curve.beat[::2], curve.delay_seconds[::2], strict=True):
        struck = notes.beat == beat
        press = take.onset_seconds[struck].mean() + delay
        assert off[struck].min() > press
        assert off[notes.beat + notes.beats <= beat].max(initial=0) < press


@pytest.mark.parametrize("program", [6, 19, 24, 40, 48, 56, 73])
def test_other_instruments_get_no_pedal(program):
    assert not len(pedal_spans(on_program(nocturne(), program), pedal=2))
    changing = replace(nocturne(), controls=Controls.from_rows([(8, 1, 0, bytes([0xC0, program]))]))
    assert not len(pedal_spans(changing, pedal=2))


def test_in_a_duo_only_the_piano_is_pedalled():
    score = nocturne()
    parts = (replace(score.parts[0], program=40), score.parts[1])
    score = replace(score, parts=parts, notes=replace(score.notes, channel=score.notes.part))
    assert [curve.channel for curve in expression(score, pedal=2).curves] == [1]


def test_a_written_pedal_stands_and_is_filled_in_only_far_from_it():
    written = Controls.from_rows([(16, 1, 0, DOWN), (20, 1, 0, UP)])
    spans = pedal_spans(replace(nocturne(), controls=written), pedal=2)
    assert spans[(spans[:, 1] > 8) & (spans[:, 0] < 28)].tolist() == [[16, 20]]
    assert (spans[:, 0] > 32).any()


@pytest.mark.parametrize("start", [16, 20])
def test_a_long_chord_leaves_the_written_pedal_after_it_alone(start):
    chords = [(beat, beats, key) for beat, beats in ((0, 20), (20, 4)) for key in (36, 55, 64)]
    score = score_of(chords, controls=Controls.from_rows([(start, 1, 0, DOWN), (24, 1, 0, UP)]))
    assert not len(pedal_spans(score, pedal=2))


def test_a_midi_file_keeps_its_own_pedalling_but_a_reset_is_none():
    score = nocturne(ticks_per_beat=480)
    assert not len(pedal_spans(replace(score, controls=Controls.from_rows([(16, 1, 0, DOWN), (20, 1, 0, UP)]))))
    assert len(pedal_spans(replace(score, controls=Controls.from_rows([(0, 1, 0, UP)]))))


@pytest.mark.parametrize("seed", range(10))
def test_the_steadiest_states_are_the_best_of_all(seed):
    gain = np.random.default_rng(seed).normal(size=9)

    def worth(states):
        return gain @ states - 0.7 * np.abs(np.diff(states, prepend=0)).sum()

    best = max(map(np.array, itertools.product((0, 1), repeat=9)), key=worth)
    assert steadiest_states(gain, 0.7).tolist() == best.astype(bool).tolist()


def slow_clash(ringing, struck):
    for key in set(struck) - ringing:
        keys = np.array(sorted(ringing | {key}))
        cluster = np.cumsum(np.diff(keys, prepend=-9) > 2)
        size = (cluster == cluster[keys == key]).sum()
        if size >= 4 or (size > 1 and key < 55):
            return True
    classes = {key % 12 for key in ringing}
    new = [key for key in struck if key % 12 not in classes]
    return len(new) >= 2 and any({(key + 1) % 12, (key - 1) % 12} & classes for key in new)


@pytest.mark.parametrize("seed", range(10))
def test_keeping_clean_agrees_with_a_slow_version(seed):
    random = np.random.default_rng(seed)
    chords = [random.choice(np.arange(50, 75), random.integers(1, 3), replace=False).tolist() for _ in range(200)]
    wanted, change, steps = random.random(200) < 0.9, random.random(200) * 0.6, random.uniform(0.05, 0.3, 200)
    spans = []
    for at in np.flatnonzero(wanted):
        last = spans[-1] if spans and spans[-1][-1] == at - 1 else []
        due = change[at] > 0.5 and steps[last].sum() >= 0.22
        if last and not due and not slow_clash({key for one in last for key in chords[one]}, chords[at]):
            last.append(at)
        else:
            spans.append([at])
    spans = [span for span in spans if steps[span].sum() >= 0.22]
    down, pressed = keep_clean(wanted, change, steps, np.cumsum([0, *map(len, chords)]), np.concatenate(chords))
    assert np.flatnonzero(down).tolist() == [at for span in spans for at in span]
    assert np.flatnonzero(pressed).tolist() == [span[0] for span in spans]
