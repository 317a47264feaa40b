"""The real models, steered while they play."""

import random
from collections import Counter

import numpy as np
import pytest

from agogic.engine import perform
from agogic.engine.performance import prepare_file
from agogic.engine.planning import prepare
from agogic.engine.settings.presets import starting_settings
from agogic.engine.settings.schema import installed_schema
from support.stage import Stage, left_down


def staged(folder, preset, demo, **settings):
    return Stage(folder, settings, schema=installed_schema()).do("preset", preset).do("load", demo).do("play")


@pytest.mark.parametrize("seed", range(3))
def test_no_written_note_is_lost_while_models_and_ornaments_change(tmp_path, seed):
    rng, stage = random.Random(seed), staged(tmp_path, "jazz", "night-bus")
    written = perform("night-bus", "jazz", {"jazz/ornaments": 0})
    while stage.run(rng.uniform(0, 3)).playing:
        stage.do(*rng.choice([
            ("model", rng.choice(list(installed_schema().models))), ("weight/jazz", 1),
            ("jazz/ornaments", rng.random()),
            ("tempo", rng.uniform(0.7, 2)), ("seed", rng.randrange(9)), ("attentive", rng.randrange(3)),
        ]))  # fmt: skip
    expected = Counter(
        (sent.message[0] & 15, sent.message[1]) for sent in written.messages if sent.message[0] >> 4 == 9
    )
    played = Counter((channel, key) for _, channel, key, _ in stage.struck())
    assert not expected - played and 0 < (played - expected).total() < expected.total() / 4
    assert not left_down(stage.sent) and not stage.errors


def test_a_model_runs_once_for_each_attentive_part_until_its_settings_change():
    prepared, settings = prepare_file("fur-elise", starting_settings("pianist", {}))
    ran = []
    for name, value in (("attentive", 2), ("attentive", 0), ("attentive", 2), ("seed", 5), ("attentive", 0)):
        settings, called = settings.changed(name, value), []
        prepared = prepare(prepared.score_file, settings, ["pianist"], prepared, called.append)
        ran.append("pianist" in called)
        afresh = prepare(prepared.score_file, settings, ["pianist"])
        assert np.array_equal(prepared.layers["pianist"].notes, afresh.layers["pianist"].notes)
    assert ran == [True, False, False, True, True]


@pytest.mark.parametrize("model", installed_schema().models)
def test_every_model_shapes_notes_on_their_way_thru(tmp_path, model):
    stage = Stage(tmp_path, {"model": model, "thru": 1, "thru/lookahead": 600}, schema=installed_schema())
    for at, key in enumerate([60, 62, 64, 67, 72, 71, 69, 65] * 3):
        stage.run_to(at / 4).receive(0x90, key, 64).run(0.2).receive(0x80, key, 0)
    velocities = [note[3] for note in stage.finish().struck()]
    assert len(velocities) == 24 and not stage.errors and (np.ptp(velocities) > 0) == (model != "guitar")
