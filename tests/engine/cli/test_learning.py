"""`agogic train yqx`, `fit` and `evaluate`, on a folder of plain recordings."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

from agogic.engine import perform
from agogic.engine.cli import agogic
from agogic.score import InputError
from support.pieces import lingering, write_piece


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("playing")
    for seed in range(3):
        write_piece(root / f"piece{seed}", lingering(seed))
    return root


def call(*arguments):
    result = CliRunner().invoke(agogic, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def timing_agreement(performance, seed=0):
    rows = performance.analysis.melody.rows
    ours, theirs = (np.diff(on[rows]) for on in (performance.onset_seconds, lingering(seed).takes[0].onset_seconds))
    beats = np.diff(performance.analysis.melody.beat)
    return np.corrcoef(ours / beats, theirs / beats)[0, 1]


def test_a_trained_model_plays_like_its_player(folder, tmp_path):
    call("train", "yqx", folder, "--from-nothing", "-o", tmp_path / "me.json")
    score = folder / "piece0" / "score.mid"
    assert timing_agreement(perform(score, "yqx", {"yqx/file": str(tmp_path / "me.json"), "yqx/mode": "simple"})) > 0.7
    assert timing_agreement(perform(score, "yqx", {"yqx/mode": "simple"})) < 0.4


def test_a_few_pieces_adapt_the_shipped_model(folder, tmp_path):
    call("train", "yqx", folder, "-o", tmp_path / "me.json")
    assert json.loads((tmp_path / "me.json").read_text())["credit"].startswith("Adapted from: (n)ASAP")


def test_a_fitted_preset_has_its_players_timing_tempo_and_level(folder, tmp_path):
    score, take = folder / "piece0" / "score.mid", lingering(0).takes[0]
    played = tmp_path / 'take "1"\n.mid'
    played.write_bytes(score.with_name("take.mid").read_bytes())
    call("fit", "pop-e", score, played, "-o", tmp_path / "me.toml")
    performance = perform(score, tmp_path / "me.toml")
    assert timing_agreement(performance) > 0.7
    assert performance.onset_seconds.max() == pytest.approx(take.onset_seconds.max(), rel=0.01)
    assert performance.velocity.mean() == pytest.approx(take.velocity.mean(), abs=1)


def test_a_folder_gives_one_preset(folder, tmp_path):
    call("fit", "pop-e", folder, "-o", tmp_path / "me.toml")
    assert timing_agreement(perform(folder / "piece1" / "score.mid", tmp_path / "me.toml"), 1) > 0.7


def test_the_table_and_the_json_agree(folder):
    result = json.loads(call("evaluate", "yqx", folder, "--json"))
    assert (result["folds"], result["pieces"], list(result["by_piece"]["yqx"])) == (
        3,
        3,
        ["piece0", "piece1", "piece2"],
    )
    head, *rows = call("evaluate", "yqx", folder).splitlines()
    assert head.split() == ["ioi", "loudness", "articulation"]
    for row, (name, figures) in zip(rows, result["mean"].items(), strict=True):
        assert row.startswith(name)
        assert list(map(float, row.split()[-3:])) == pytest.approx(list(figures.values()), abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("evaluate yxq {}", "did you mean 'yqx'"),
        ("evaluate yqx {} --folds 1", "nothing to learn from"),
        ("evaluate yqx {} --only piece1", "two pieces or more"),
        ("evaluate yqx {} --set depth=2", "only the settings of yqx"),
        ("evaluate pop-e {} --set pop-e/lead=2", "lead: is learnt anew.*--folds 0"),
        ("fit pop-e {}/piece0/score.mid -o {}/x.toml", "give a folder, or a score and a performance"),
        ("fit pop-e {}/piece0/score.mid {}/piece1/take.mid -o {}/x.toml", "take.mid: not a recording of score.mid"),
        ("fit pop-e {}/piece0/score.mid {}/piece0/take.mid -o {}/piece0/take.mid", "would be overwritten"),
        ("train yqx {} -o {}/no/x.json", "no such folder"),
    ],
)
def test_bad_input_is_named(folder, arguments, cause):
    with pytest.raises(InputError, match=cause):
        call(*(word.format(folder) for word in arguments.split()))
