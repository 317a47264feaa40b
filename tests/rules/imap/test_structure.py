import numpy as np
import pytest

from agogic.rules.imap import MODEL
from agogic.rules.imap.structure import lbdm_groups
from support.imap import begin, etude, paper_values, random_tune


def test_boundaries_are_above_the_mean_and_the_turn_is_the_strongest_note_between():
    boundaries, turns = lbdm_groups(np.array([0.1, 0.1, 0.2, 0.1, 0.9, 0.2, 0.1, 0.1, 0.1, 0.15, 1]))
    assert (boundaries.tolist(), turns.tolist()) == ([0, 4, 10], [2, 5])


def test_of_two_close_boundaries_the_stronger_stays():
    boundaries, _ = lbdm_groups(np.array([0, 0, 0, 0.7, 0, 0.9, 0, 0, 0, 0.8, 1]))
    assert boundaries.tolist() == [0, 5, 10]


def test_an_even_melody_is_one_group_and_three_notes_are_none():
    assert lbdm_groups(np.append(np.full(11, 0.1), 1))[0].tolist() == [0, 11]
    assert not len(lbdm_groups(np.array([0.1, 0.9, 1]))[1])


@pytest.mark.parametrize("groups", ["lbdm", "motifs", "phrases"])
def test_groups_cover_the_melody_with_four_notes_or_more_around_a_turn(groups):
    structure, _, _ = begin(random_tune(300), MODEL.values({"groups": groups}))
    boundaries = structure.boundaries
    assert boundaries[[0, -1]].tolist() == [0, 299]
    assert len(boundaries) > 8
    assert np.diff(boundaries).min() >= 3
    assert ((boundaries[:-1] < structure.turns) & (structure.turns < boundaries[1:])).all()


def test_lbdm_weights_choose_what_makes_a_boundary():
    def boundaries(pitch, onset):
        return begin(etude(), paper_values({"lbdm/pitch": pitch, "lbdm/onset": onset}))[0].boundaries.tolist()

    assert boundaries(0, 1) == [0, 4, 8, 12, 18, 22]  # the long notes
    assert {11, 15} <= set(boundaries(1, 0))  # before the leaps of a fourth


def test_each_agent_mixes_its_own_accentuation_curve():
    structure, _, _ = begin(etude(), paper_values())
    metre, mixed = structure.accentuation(np.array([[1, 0.5], [0, 0.25], [0, 1]])).T
    assert np.flatnonzero(metre == 1).tolist() == [1, 14]  # the downbeats that are not tied over
    assert mixed == pytest.approx(structure.curves @ [0.5, 0.25, 1], abs=1e-8)
    assert (structure.curves.min(axis=0).tolist(), structure.curves.max(axis=0).tolist()) == ([0] * 3, [1] * 3)
