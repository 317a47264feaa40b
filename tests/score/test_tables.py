"""The small values that a score is made of."""

import numpy as np
import pytest

from agogic.score.bars import Bars
from agogic.score.names import unique
from agogic.score.notes import Notes
from agogic.score.timeline import Timeline


def test_a_timeline_converts_both_ways_and_runs_on_beyond_its_ends():
    timeline = Timeline.from_tempos([0, 2, 2], [0.5, 9, 1])
    assert timeline.seconds_at([-2, 1, 2, 10]) == pytest.approx([-1, 0.5, 1, 9])
    assert timeline.beat_at([-1, 0.5, 1, 9]) == pytest.approx([-2, 1, 2, 10])
    assert timeline.seconds_per_beat_at([1.9, 2]).tolist() == [0.5, 1]


def test_a_beat_on_a_bar_line_is_in_the_new_bar():
    bars = Bars.regular(7, 3, 4)
    assert bars.index_at([0, 2.9, 3 - 1e-9, 3, 99]).tolist() == [0, 0, 1, 1, 2]


def test_notes_keep_their_parents_when_sorted_or_taken():
    notes = Notes.from_columns([2, 1, 0], 1, [64, 62, 60], parent=[1, 1, 2])
    assert (notes.pitch.tolist(), notes.parent.tolist()) == ([60, 62, 64], [0, 1, 1])
    assert notes.take(np.array([0, 2])).parent.tolist() == [0, 1]


def test_numbering_a_name_never_takes_one_in_use():
    assert unique(["Horn", "Horn 1", "horn"]) == ["Horn 2", "Horn 1", "horn 3"]
