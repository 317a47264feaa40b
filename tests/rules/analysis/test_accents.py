import numpy as np
import pytest

from agogic.rules import analyse
from agogic.rules.analysis.accents import key_change, melodic_accent
from support.imap import tune

C_MAJOR, F_SHARP_MAJOR = [60, 64, 67, 60], [66, 70, 73, 66]


@pytest.mark.parametrize(
    ("pitch", "accent"),
    [
        ([60, 60, 60, 62, 64, 62, 62], [1, 0, 0, 0.33, 0.5561, 0.17, 0]),
        ([67, 65, 64, 65], [1, 0.5, 0.355, 0.29]),
        ([60, 62], [1, 1]),
        ([60], [1]),
        ([], []),
    ],
)
def test_melodic_accent_is_thomassens(pitch, accent):
    assert melodic_accent(np.array(pitch, np.int64)) == pytest.approx(accent)


def distances(pitch, bars=2):
    score = tune(pitch, np.ones(len(pitch)))
    return key_change(score, analyse(score).melody, bars)


def test_a_note_is_further_the_worse_it_fits_the_key_before():
    tonic, fifth, second, sharpened_tonic = distances([*C_MAJOR, *C_MAJOR, 72, 67, 62, 61])[8:]
    assert 0 == tonic < fifth < second < sharpened_tonic == 1


def test_a_new_key_is_far_until_it_fills_the_bars_before():
    pitch = C_MAJOR * 4 + F_SHARP_MAJOR * 3
    assert distances(pitch, bars=1)[16] > 0.9
    assert distances(pitch, bars=1)[20] == 0
    assert distances(pitch, bars=4)[20] > 0.9


def test_the_first_bar_is_heard_in_its_own_key():
    assert distances(F_SHARP_MAJOR)[0] == 0
