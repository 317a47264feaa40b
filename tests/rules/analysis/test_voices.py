import numpy as np
import pytest

from agogic.rules.analysis import voices
from agogic.rules.analysis.chords import _chord_firsts


def texture(seed, count=40):
    """Beat, length and pitch, by beat and top first."""
    random = np.random.default_rng(seed)
    beat, pitch = random.integers(0, 24, count) / 2, random.permutation(50)[:count] + 36
    order = np.lexsort((-pitch, beat))
    return beat[order], random.choice([0.5, 1.0, 2.0], count), pitch[order]


@pytest.mark.parametrize("seed", range(3))
def test_the_top_line_is_each_highest_note_that_the_last_does_not_cover(seed):
    beat, beats, pitch = texture(seed)
    line = []
    for at in np.unique(beat):
        top = max(np.flatnonzero(beat == at), key=pitch.__getitem__)
        if not line or pitch[top] >= pitch[line[-1]] or at >= beat[line[-1]] + beats[line[-1]]:
            line.append(top)
    assert np.flatnonzero(voices.top_line(beat, beats, pitch, 0.0)).tolist() == line


@pytest.mark.parametrize("seed", range(3))
def test_hands_divide_where_the_variance_within_them_is_least(seed):
    seconds, _, pitch = texture(seed, 20)
    expected = []
    for now, own in zip(seconds, pitch, strict=True):
        weight = np.exp(-np.abs(seconds - now) / 0.7) + 0.01

        def within(split, weight=weight):
            sides = (pitch <= split, pitch > split)
            return sum(weight[s] @ (pitch[s] - np.average(pitch[s], weights=weight[s])) ** 2 for s in sides)

        expected.append(own <= min(np.sort(pitch)[:-1], key=within))
    assert voices.lower_hand(seconds, pitch).tolist() == expected


def test_overlapping_lines_keep_their_voices():
    beat, beats = np.array([0, 0, 1, 2, 2, 3.0]), np.array([2, 1, 1, 2, 1, 1.0])
    assert voices.separate_voices(beat, beats, np.array([72, 60, 62, 71, 64, 65])).tolist() == [1, 2, 2, 1, 2, 2]


def test_a_fast_run_is_not_one_long_chord():
    assert _chord_firsts(np.arange(7) * 0.025, 0.035, 0.09).tolist() == [0, 0, 0, 0, 4, 4, 4]
