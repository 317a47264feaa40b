from dataclasses import replace

import numpy as np
import pytest

from agogic.rules import Expression, Model, evaluation, pop_e, yqx
from agogic.rules.evaluation import PLAIN, correlation, evaluate, split
from support.pieces import lingering


def test_versions_of_one_piece_share_a_fold():
    pieces = [lingering(seed, 8) for seed in (0, 0, 1, 2)]
    assert [[pieces.index(piece) for piece in fold] for fold in split(pieces, 5)] == [[0, 1], [2], [3]]


def test_no_piece_is_measured_by_what_learnt_from_it(monkeypatch):
    pieces, measured = [lingering(seed, 8) for seed in range(4)], []

    def express(score, analysis, values):
        assert len(values.by_name["seen"]) == 2
        assert score not in [piece.score for piece in values.by_name["seen"]]
        measured.append(score)
        return Expression()

    monkeypatch.setattr(evaluation, "learner", lambda *_: lambda seen, _: {"seen": seen})
    model = Model("", (), express)
    evaluate("spy", model, model.values(), pieces, folds=2)
    assert sorted(map(id, measured)) == sorted(id(piece.score) for piece in pieces)


@pytest.mark.parametrize(("name", "model"), [("yqx", yqx.MODEL), ("pop-e", pop_e.MODEL)])
def test_learning_a_habit_beats_the_defaults(name, model):
    pieces = [lingering(seed) for seed in range(3)]
    learnt, default = (evaluate(name, model, model.values({"mode": "simple"}), pieces, folds) for folds in (3, 0))
    ours, theirs, plain = (np.mean(list(row.values()), axis=0) for row in (learnt[name], default[name], learnt[PLAIN]))
    assert (ours[:2] > theirs[:2] + 0.25).all()
    assert plain[:2].tolist() == [0, 0]


def test_pieces_of_one_name_are_all_counted():
    pieces = [replace(lingering(seed, 8), name="same") for seed in range(2)]
    assert len(evaluate("pop-e", pop_e.MODEL, pop_e.MODEL.values(), pieces, 0)["pop-e"]) == 2


def test_correlation_passes_over_what_is_unknown():
    line = np.arange(20.0)
    assert correlation(line, np.where(line % 3 == 0, np.nan, -line)) == pytest.approx(-1)
    assert correlation(line, np.ones(20)) == correlation(line, line * np.nan) == 0
