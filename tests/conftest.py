import pytest

from support.jack import running_jack
from support.live import Servers


@pytest.fixture(autouse=True)
def _no_user_files(monkeypatch, tmp_path_factory):
    """The user's own configuration and saved state stay out of the tests."""
    home = tmp_path_factory.getbasetemp() / "home"
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))


@pytest.fixture
def servers(tmp_path):
    with Servers(tmp_path) as started:
        yield started


@pytest.fixture
def jack(monkeypatch):
    with running_jack() as name:
        monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
        yield name
