"""The public test suite and the piano corpora. benchmarks/oracle.py compares all of them with partitura."""

import numpy as np
import pytest

from agogic.score import InputError, read_score
from agogic.score.match import read_match
from support.corpus import corpus
from support.second_reading import compare
from support.soundness import check_sound

pytestmark = pytest.mark.corpus

MALFORMED = "32ad-Notations5.musicxml"


@pytest.fixture(scope="module")
def suite():
    return corpus("formats") / "musicxmlTestSuite"


def unexplained(causes):
    return [cause for cause in causes if cause.startswith("unexplained")]


def test_the_malformed_file_is_refused_with_its_line(suite):
    with pytest.raises(InputError, match=f"{MALFORMED}: line 141: not well-formed XML"):
        read_score(suite / MALFORMED)


def test_the_rest_of_the_suite_opens_and_agrees_with_partitura(suite):
    agreed = 0
    for path in sorted(set(suite.glob("[0-9]*")) - {suite / MALFORMED}):
        check_sound(read_score(path))
        causes = compare(path)
        assert not unexplained(causes), path.name
        agreed += causes["same"]
    assert agreed > 1700


@pytest.mark.parametrize(
    ("name", "bars"),
    [
        ("45a", [1] * 5 + [2]),
        ("45b", [1, 2, 1, 3, 4]),
        ("45c", [1, *[2, 3] * 5, 4, 5, 6, 7] * 3 + [8]),
        ("45d", [1, 2, 1, 3, 4, 5, 1, 6, 7, 8, 9, 1, 10, 1, 11, 12]),
        ("45g", [1, 2]),
    ],
)
def test_the_suites_repeats(suite, name, bars):
    assert read_score(next(suite.glob(f"{name}-*"))).bars.number.tolist() == bars


@pytest.mark.parametrize("name", ["72b", "72d"])
def test_eleven_transposing_instruments_play_in_unison(suite, name):
    assert read_score(next(suite.glob(f"{name}-*"))).notes.pitch.tolist() == [72] * 11


@pytest.mark.parametrize(
    ("name", "piece"),
    [("asap-train", "Bach_Prelude_bwv_858"), ("asap-dev", "Schubert_Moment_musical_no_3"), ("batik", "kv282_2")],
)
def test_a_piano_score_agrees_with_partitura(name, piece):
    causes = compare(corpus(name) / piece / "score.musicxml")
    assert not unexplained(causes)
    assert causes["same"] > 0.97 * causes.total()


@pytest.mark.parametrize(
    ("name", "piece"),
    [
        ("asap-train", "Chopin_Ballades_1"),  # a cadenza in Finale's small notes
        ("asap-train", "Chopin_Etudes_op_25_1"),  # nearly all in MuseScore's
        ("asap-train", "Schumann_Kreisleriana_1_no_first_repeat"),  # an ending that opens a bar early
        ("batik", "kv331_3"),
    ],
)
def test_what_a_pianist_plays_is_in_the_score_and_lasts_as_many_beats(name, piece):
    score = read_score(corpus(name) / piece / "score.musicxml")
    match = read_match(min((corpus(name) / piece).glob("*.match")))
    assert np.isin(match.id[np.isfinite(match.onset_seconds)].astype(str), score.notes.id.astype(str)).mean() > 0.998
    assert np.ptp(score.notes.beat) == pytest.approx(np.ptp(match.beat), abs=1)
