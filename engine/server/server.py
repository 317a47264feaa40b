"""The server: connects the live engine to the player, the sockets and the disk, and runs the loop."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import sleep

from ...score import InputError
from ...transport.errors import TransportError
from ...transport.event_loop import EventLoop
from ...transport.osc.udp import OscSocket
from ...transport.platforms.timing import now
from ..control.feedback import INTERVAL_SECONDS
from ..control.jobs import on_threads
from ..control.live_engine import LiveEngine
from ..control.loader import LoadRequest
from ..control.recorder import Recorder
from ..faults import describe_fault
from ..player.remote import RemotePlayer
from ..player.reports import OpenedPorts, Report
from ..surfaces.allow_list import AllowList
from ..surfaces.host import Host
from ..surfaces.osc.endpoint import BURST_SECONDS
from ..surfaces.osc.udp import UdpEndpoint
from .autosave import Autosave
from .config import Config, read_config
from .player_supervisor import PlayerSupervisor, output_names
from .saved_state import SavedState
from .setup import Setup, doubts, resolve
from .systemd import SystemdNotifier

_IDLE_SECONDS, _BUSY_SECONDS, _FLUSH_SECONDS = 0.4, 0.1, 0.001  # the longest that the loop sleeps in each case
_POSITION_SECONDS = 0.05  # likewise while the music plays and someone is to be told the position
_GATHER_SECONDS = 0.002  # changes that come faster are left to gather, so that a flood does not take both cores

log = logging.getLogger(__name__)


class Server:
    """All of it belongs to the loop's thread; other threads go through `loop.call_soon`."""

    def __init__(self, config: Config, setup: Setup, player: RemotePlayer, opened: OpenedPorts, osc: OscSocket) -> None:
        self.config, self.setup, self.loop = config, setup, EventLoop()
        self.start_job = on_threads(self.loop.wake)
        self.engine = LiveEngine(setup.settings, setup.library, player, output_names(opened), self.start_job)
        self.host = Host(self.engine, self.loop, osc.port)
        self.ending = False
        self.when_running: list[Callable[[], None]] = []  # each is called once the first commands have taken effect
        self._supervisor = PlayerSupervisor(player, self.engine, self.loop)
        self._udp = UdpEndpoint(osc, self.engine)
        self._autosave = Autosave(config.state, self.start_job)
        self._systemd = SystemdNotifier()
        self._planned_at, self._sleep_seconds = -math.inf, 0.0
        self.engine.on_error.append(self._udp.send_error)
        self._adopt(config, setup, SavedState())

    def record(self, recorder: Recorder) -> None:
        def add(report: Report) -> None:
            recorder.add(report.sent, self.engine.copied_outputs())

        self._autosave.recorder = recorder
        self.engine.on_report.append(add)

    def restore(self) -> None:
        """Go on from the saved state, or else load the first piece of the set list."""
        config, setup, setlist = self.config, self.setup, self.engine.setlist
        saved = SavedState.read(config.state, setup.settings.schema) if config.state else SavedState()
        if saved != SavedState():
            log.info("going on from the state in %s", config.state)
        typed = [*config.typed.keys() & {"preset", "seed", "score"}, *config.typed.get("settings", ())]
        saved = saved.without_overridden(setup, typed)
        self._log_doubts()
        self._adopt(config, setup, saved)
        if "score" in config.typed:
            return
        path, failed = Path(saved.score), partial(self.engine.report_error, "load")
        if (index := setlist.index_of(path, near=saved.piece - 1)) >= 0:
            setlist.go_to(index, failed, with_settings=False)
        elif saved.score and path.is_file():
            self.engine.loader.load(LoadRequest(path.name, path, failed))
        elif setlist.pieces and not setup.score:
            setlist.go_to(0, failed)

    def reload(self) -> None:
        """Read the configuration again. A bad one changes nothing."""
        try:
            config = read_config(self.config.path, self.config.typed)
            setup = resolve(config, self.setup.settings.schema)
            self._supervisor.use_ports(config.ports(wait_for_absent=True))
        except (InputError, TransportError) as error:
            self.engine.report_error("config", f"{error}; the old settings stay")
            return
        for name in ("listen", "osc_port", "http_port", "tcp_port", "token", "advertise", "record", "state"):
            if getattr(config, name) != getattr(self.config, name):
                log.info("%s changes at the next start", name.replace("_", "-"))
        self._adopt(config, setup, self._state_to_save().without_overridden(setup))
        self._log_doubts()
        log.info("%s: read again", config.path)

    def run(self, until: Callable[[], bool]) -> None:
        self.loop.watch(self._udp.socket.socket, lambda: self._udp.read(now()))
        self._systemd.send("READY=1")
        for function in self.when_running:
            self.engine.when_ready(function)
        while not self.ending and not until():
            self.turn()
        self._systemd.send("STOPPING=1")

    def turn(self) -> None:
        """Wait for something to happen, and do what follows from it."""
        try:
            self._wait(now() + min(self._sleep_seconds, self._udp.socket.due_in_seconds))
            planned, began = self.engine.plans.planned, now()
            self._update(began)
            if planned is not self.engine.plans.planned:
                if began < self._planned_at + _GATHER_SECONDS:
                    sleep(_GATHER_SECONDS)
                self._planned_at = now()
        except Exception as error:  # a bug of ours must not stop the music either
            self._sleep_seconds = _BUSY_SECONDS
            self.engine.report_error("server", f"failed: {describe_fault(error)}")

    def close(self) -> None:
        """Raises InputError if the recording or the state could not be kept."""
        self.loop.unwatch(self._udp.socket.socket)
        self._supervisor.close()
        self.engine.end_take(lambda: self.loop.run_once(0.01))
        self._autosave.close(self._state_text, lambda: self.loop.run_once(0.01))

    def _wait(self, deadline: float) -> None:
        """Nothing follows from the player's routine reports, unless someone is to be told the position."""
        while self._supervisor.has_only_played_on(self.loop.run_once(deadline - now())):
            if self.engine.feedback.listeners or now() >= deadline:
                break

    def _update(self, time: float) -> None:
        if self._udp.socket.due_in_seconds <= 0:
            self._udp.read(time)
        self._supervisor.update(time, may_restart=not self.ending)
        self.engine.update(time)
        self._udp.update(time)
        self._autosave.update(time, self._state_text)
        self._systemd.alive(time)
        sleeps = [_IDLE_SECONDS, self.engine.due - time, *(update(time) for update in self.host.on_turn)]
        for waiting, seconds in (
            (self._supervisor.flushing, _FLUSH_SECONDS),
            (self._udp.busy, BURST_SECONDS),
            (self.engine.feedback.postponed, INTERVAL_SECONDS),
            (self.engine.feedback.listeners and self.engine.player.status.playing, _POSITION_SECONDS),
            (self.engine.busy, _BUSY_SECONDS),
        ):
            if waiting:
                sleeps.append(seconds)
        self._sleep_seconds = min(sleeps)

    def _adopt(self, config: Config, setup: Setup, saved: SavedState) -> None:
        self.config, self.setup, engine = config, setup, self.engine
        self.host.allow_list, self.host.soundfont = AllowList(config.allow), config.soundfont
        self._udp.socket.admits, self._udp.feedback_port = self.host.allow_list.admits, config.feedback_port
        engine.loader.library, engine.loader.usual_settings = setup.library, setup.settings
        settings, knobs = saved.applied_to(setup)
        engine.plans.change(settings)
        engine.knobs.tie_all(knobs)
        engine.setlist.replace(setup.setlist)

    def _log_doubts(self) -> None:
        for doubt in doubts(self.config, self.setup):
            log.warning("%s", doubt)

    def _state_to_save(self) -> SavedState:
        engine = self.engine
        piece = engine.setlist.current + 1
        return SavedState.of(self.setup, engine.plans.settings, engine.knobs.ties, engine.loader.path, piece)

    def _state_text(self) -> str:
        return self._state_to_save().text(self.setup.settings.schema, (self.config.state or Path()).parent)
