import pytest

from support.live import Servers, free_port, wait_until
from support.stage import notes, write_midi


@pytest.fixture(scope="package")
def _shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surfaces")
    library = folder / "library"
    library.mkdir()
    write_midi(library / "duet.mid", notes([72] * 240, 0.25), notes([48] * 120, 0.5, channel=1))
    write_midi(library / "solo.mid", notes([60, 62, 64, 65]))
    config = folder / "config.toml"
    config.write_text('[[setlist]]\nscore = "library/duet.mid"\n[[setlist]]\nscore = "library/solo.mid"\n')
    with Servers(folder) as servers:
        synth, tcp_port = servers.synth(), free_port()
        options = ("--library", library, "--out", synth.port, "--tcp-port", tcp_port, "--allow", "127.0.0.2")
        running = servers.start("--config", config, *options, environment={"XDG_STATE_HOME": str(folder / "state")})
        running.synth, running.tcp_port, running.folder = synth, tcp_port, folder
        yield running


@pytest.fixture
def server(_shared):
    """One real server for all these tests, with duet.mid stopped at its start and played as written."""
    for message in (("stop",), ("preset", "deadpan"), ("tempo", 1), ("load", "duet.mid"), ("part/1/level", 1)):
        _shared.send(*message)
    for name in ("attentive", "seed", "part/1/mute", "part/2/mute"):
        _shared.send(name, 0)
    wait_until(lambda: _shared.ask("load") == ["duet.mid"])
    yield _shared
    assert _shared.ask("ping", answer="pong") == []
    assert "failed" not in _shared.log and "Traceback" not in _shared.log
