import numpy as np
import pytest

from agogic.rules.jazz.attributes import EXTENDED, PAPER
from agogic.score.model import Direction
from support.jazz import lead_of, played


def told(name, lead):
    (attribute,) = (one for one in EXTENDED if one.name == name)
    return [attribute.values[code] for code in attribute.of(lead)]


def test_the_papers_attributes_have_its_sizes():
    assert [len(attribute.values) for attribute in PAPER] == [5, 5, 5, 5, 5, 3, 8]


@pytest.mark.parametrize(
    ("length", "name"),
    [(0.25, "much shorter"), (0.5, "a little shorter"), (1, "as long"), (2, "a little longer"), (3, "much longer")],
)
def test_neighbours_lengths(length, name):
    lead = lead_of([length, 1, length], [60, 62, 64])
    assert told("previous-length", lead)[1] == told("next-length", lead)[1] == name


def test_a_minor_third_is_much_lower_or_higher():
    lead = lead_of([1] * 6, [60, 57, 55, 55, 57, 60])
    assert told("next-pitch", lead)[:5] == list(PAPER[3].values)
    assert told("previous-pitch", lead)[1:] == list(PAPER[2].values)[::-1]


def test_places_in_the_bar_and_the_beat():
    lead = lead_of([0.5, 0.5, 0.25, 0.25, 0.25, 0.25, 1 / 3, 1 / 3, 1 / 3, 1], [60] * 10)
    assert [told("metre", lead)[at] for at in (0, 6, 2, 9, 1, 3)] == [
        "very strong", "strong", "medium", "medium", "weak", "very weak",
    ]  # fmt: skip
    assert lead.place.tolist() == [0, 1, 0, 5, 2, 6, 0, 3, 4, 0]


@pytest.mark.parametrize(
    ("speed", "name", "bpm"),
    [
        (0.7, "slow", "under 100"),
        (0.86, "nominal", "100 to 140"),
        (1.14, "nominal", "140 to 180"),
        (1.3, "fast", "180 to 240"),
    ],
)
def test_tempo_follows_the_speed(speed, name, bpm):
    lead = lead_of([1], [60], speed, bpm=140)
    assert (told("tempo", lead), told("bpm", lead)) == ([name], [bpm])


def test_the_narmour_group_is_the_one_that_the_note_ends():
    assert told("narmour", lead_of([1] * 5, [60, 60, 60, 69, 67]))[2::2] == ["D", "R"]


def test_rests_end_phrases():
    lead = lead_of([1, 1, 1, 1, 1, -1, 1, -1, 1, 1], [60] * 8)
    assert told("phrase", lead) == [
        "first",
        "second",
        "in the middle",
        "last but one",
        "last",
        "alone",
        "first",
        "last",
    ]


def test_chord_tones_come_from_the_symbols():
    chords = tuple(Direction("chord", beat, beat + 2, text=text) for beat, text in ((1, "Dm7"), (3, "N.C."), (4, "?!")))
    assert told("chord", lead_of([1] * 5, [60, 60, 64, 62, 62], directions=chords)) == [
        "without a chord symbol", "a chord tone", "outside the chord", *["without a chord symbol"] * 2,
    ]  # fmt: skip


def test_classes_have_the_papers_thresholds():
    lead = lead_of([1] * 5, [60] * 5)
    one = played(lead, [-0.21, -0.19, 0, 0.19, 0.21], np.log([0.79, 0.81, 1, 1.19, 1.21]), [3, 2, -2, -1, 1])
    assert one.classes("onset").tolist() == one.classes("duration").tolist() == [0, 1, 1, 1, 2]
    assert one.classes("energy").tolist() == [1, 1, 0, 1, 2]
