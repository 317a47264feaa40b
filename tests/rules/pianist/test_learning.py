import importlib.util
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from agogic.engine import perform
from agogic.engine.cli import agogic
from agogic.presets import MODELS
from agogic.rules.analysis import analyse
from agogic.rules.analysis.texture import Texture
from agogic.rules.evaluation import correlation
from agogic.rules.parameter import Loaded
from agogic.rules.pianist.adapting import adapt
from agogic.rules.pianist.augmentation import as_midi
from agogic.rules.pianist.examples import TrainingExample
from agogic.rules.pianist.inputs import NetworkInputs
from agogic.rules.pianist.learning import learn
from agogic.rules.pianist.network import outputs
from agogic.rules.pianist.trained import TrainedPianist, shipped
from agogic.score import InputError
from support.corpus import unavailable
from support.notation import backup, notes, read
from support.pianist import played
from support.pieces import lingering, take_of, write_piece


@pytest.fixture
def torch():
    if importlib.util.find_spec("torch") is None:
        unavailable("needs PyTorch, the `train` extra")
    import torch

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    yield torch
    torch.set_num_threads(threads)


def bass_heavy(seed, bars=32):
    """A player who brings out the left hand, as no pianist of the training set does."""
    piece = lingering(seed, bars)
    return replace(piece, takes=(take_of(piece.score, velocity=50 + 30 * piece.score.notes.part),))


def agreement(piece, **settings):
    return correlation(played(piece.score, **settings).velocity, piece.takes[0].velocity)


def bass_over_melody(piece, **settings):
    velocity, is_bass = played(piece.score, **settings).velocity, piece.score.notes.part == 1
    return velocity[is_bass].mean() - velocity[~is_bass].mean()


def test_the_network_gives_what_its_twin_for_training_gives(torch):
    from agogic.rules.pianist.torch_training import TorchNetwork, batch_of

    examples = [TrainingExample.of(lingering(0, 2)), TrainingExample.of(lingering(1, 8))]
    module = TorchNetwork(examples, np.random.default_rng(0)).eval()
    with torch.no_grad():
        theirs = module(batch_of([(example, 0, len(example.chord_targets)) for example in examples]))
    ours = zip(*(outputs(module.exported(), example.inputs) for example in examples), strict=True)
    for parts, whole in zip(ours, theirs, strict=True):
        assert np.concatenate(parts) == pytest.approx(whole.numpy(), abs=1e-4)


def test_a_long_score_goes_through_in_passages_with_the_same_result(monkeypatch):
    inputs, network = TrainingExample.of(lingering(0, 200)).inputs, shipped().networks[0]
    assert len(inputs.chords) > 512
    whole = outputs(network, inputs)
    monkeypatch.setattr("agogic.rules.pianist.network._NOTES_AT_ONCE", 1)
    for in_passages, at_once in zip(outputs(network, inputs), whole, strict=True):
        assert in_passages == pytest.approx(at_once, abs=1e-4)


def test_a_notes_neighbours_are_the_nearest_keys_of_its_own_hand():
    right, left = notes("C5 +G5 D5 +A5", 2), notes("B4", 4, staff=2, voice=2)
    score = read("<attributes><staves>2</staves></attributes>" + right + backup(4) + left)
    texture = Texture.of(analyse(score))
    inputs, pitch = NetworkInputs.of(texture), texture.pitch
    assert pitch.tolist() == [71, 72, 79, 74, 81]
    assert pitch[inputs.after].tolist() == [71, 74, 81, 74, 81]
    assert pitch[inputs.before].tolist() == [71, 72, 79, 72, 79]


def test_a_model_of_version_2_opens_whole(tmp_path):
    """That version has no layers in which a note sees its neighbours."""
    document = json.loads(shipped().to_json()) | {"version": 2, "size": {"note_width": 48, "width": 80, "blocks": 6}}
    document["networks"] = [
        {name: layer for name, layer in network.items() if not name.startswith(("note_look", "note_add"))}
        for network in document["networks"]
    ]
    (path := tmp_path / "old.json").write_text(json.dumps(document))
    trained = TrainedPianist.read(path)
    assert json.loads(trained.to_json())["networks"] == document["networks"]
    assert np.std(played(lingering(0).score, file=Loaded(path, trained)).velocity) > 1


@pytest.mark.usefixtures("torch")
def test_from_nothing_it_learns_a_players_habit():
    unseen = bass_heavy(9)
    assert agreement(unseen) < 0
    assert agreement(unseen, **learn([bass_heavy(0, 4), bass_heavy(1, 4)])) > 0.9


def test_adapting_moves_toward_a_player_and_further_with_more_playing():
    unseen = bass_heavy(9)
    little, much = (Loaded(Path(), adapt(shipped(), list(map(bass_heavy, range(count))))) for count in (1, 8))
    assert bass_over_melody(unseen) + 2 < bass_over_melody(unseen, file=little) < bass_over_melody(unseen, file=much)
    assert agreement(unseen) < agreement(unseen, file=little) < agreement(unseen, file=much)
    assert agreement(unseen, file=much) > 0.5


def test_a_midi_view_keeps_each_note_with_how_it_was_played():
    piece = lingering(0)
    piece = replace(piece, takes=(take_of(piece.score, velocity=piece.score.notes.pitch),))
    view = as_midi(piece, dynamics=False, tempos=False, staves=False, touch=True)
    assert view.takes[0].velocity.tolist() == view.score.notes.pitch.tolist()
    assert view.takes[0].onset_seconds == pytest.approx(view.score.notes.beat / 2)


def test_too_little_playing_is_refused():
    piece = lingering(0)
    take = replace(piece.takes[0], onset_seconds=np.full(len(piece.score.notes), np.nan))
    with pytest.raises(InputError, match="no performance has 8 notes"):
        adapt(shipped(), [replace(piece, takes=(take,))])


def train(*arguments):
    return CliRunner().invoke(agogic, ["train", "pianist", *map(str, arguments)], catch_exceptions=False)


def test_the_command_adapts_to_a_few_recordings_without_pytorch(tmp_path, monkeypatch):
    monkeypatch.setattr("agogic.rules.model_file.find_spec", lambda name: None)
    folders = [write_piece(tmp_path / "playing" / str(seed), bass_heavy(seed)) for seed in range(3)]
    assert "adapted the shipped model to 3 performances" in train(folders[0].parent, "-o", tmp_path / "me.json").output
    assert "CC BY-NC-SA" in TrainedPianist.read(tmp_path / "me.json").credit
    before, after = (
        perform(folders[0] / "score.mid", "pianist", settings)
        for settings in ({}, {"pianist/file": f"{tmp_path}/me.json"})
    )
    bass = before.score.notes.part == 1
    assert after.velocity[bass].mean() > before.velocity[bass].mean() + 2
    with pytest.raises(InputError, match="needs PyTorch"):
        train(folders[0].parent, "-o", tmp_path / "me.json", "--from-nothing")


def test_the_shipped_model_is_small_credited_and_saved_without_loss():
    path = MODELS / "pianist.json"
    assert path.stat().st_size < 5e6
    assert "CC BY-NC-SA" in shipped().credit
    assert shipped().to_json() == path.read_text()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"model": "yqx"}, "not a trained pianist model"),
        ({"version": 4}, "needs a newer Agogic"),
        ({"networks": []}, "damaged"),
        ({"networks": [{"note": "AAAA"}]}, "damaged"),
        ({"networks": "text"}, "damaged"),
        ({"size": {"note_blocks": -1}}, "damaged"),
        ({"size": {"depth": 3}}, "damaged"),
        ({"residuals": None}, "damaged"),
        ({"residuals": {"drifts": [float("nan")] * 27, "scatter": [0, 0, 0]}}, "damaged"),
    ],
)
def test_a_bad_model_file_is_refused_by_name(tmp_path, change, cause):
    path = tmp_path / "bad.json"
    path.write_text(json.dumps(json.loads(shipped().to_json()) | change))
    with pytest.raises(InputError, match=rf"bad\.json: .*{cause}"):
        TrainedPianist.read(path)
