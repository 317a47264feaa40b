import itertools
import sys

import numpy as np
import pytest
from click.testing import CliRunner

from agogic.engine import perform
from agogic.engine.cli.commands.evolve import command
from agogic.score import InputError
from support import smf


@pytest.fixture
def score(tmp_path):
    path = tmp_path / "tune $^$.mid"
    path.write_bytes(smf.file(smf.melody(np.random.default_rng(0).integers(60, 72, 80).tolist())))
    return path


def evolve(score, *arguments):
    folder = score.parent / "new" / "takes"
    result = CliRunner().invoke(command, [str(score), "-o", str(folder), *arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return folder, result.output


@pytest.mark.parametrize("preset", ["imap", "imap-paper"])
def test_takes_differ_and_each_preset_plays_its_take_again(score, preset):
    folder, _ = evolve(score, "--takes", "4", "--preset", preset, "--seed", "7")
    takes = [perform(score, path) for path in sorted(folder.glob("*.toml"))]
    assert [take.midi_bytes() for take in takes] == [path.read_bytes() for path in sorted(folder.glob("*.mid"))]
    assert len(takes) == 4
    for one, other in itertools.combinations(takes, 2):
        assert np.std(np.log(np.diff(one.onset_seconds) / np.diff(other.onset_seconds))) > 0.02
    assert (folder / "takes.png").read_bytes().startswith(b"\x89PNG")


def test_earlier_takes_are_kept_unless_forced_and_the_plot_is_optional(score, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    folder, said = evolve(score, "--takes", "1")
    assert "needs matplotlib" in said
    first = (folder / "take-01.mid").read_bytes()
    with pytest.raises(InputError, match=r"take-01\.mid: is there already"):
        evolve(score, "--seed", "1")
    assert (folder / "take-01.mid").read_bytes() == first
    evolve(score, "--takes", "1", "--seed", "1", "--force")
    assert (folder / "take-01.mid").read_bytes() != first


def test_nothing_is_written_without_imap_or_without_a_melody(score):
    with pytest.raises(InputError, match="does not use the model imap"):
        evolve(score, "--preset", "yqx")
    score.write_bytes(smf.file(smf.melody(channel=9)))
    with pytest.raises(InputError, match="no melody"):
        evolve(score)
    assert not (score.parent / "new").exists()
