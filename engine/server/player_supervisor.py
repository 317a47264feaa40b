"""Keeps a player running: passes its reports to the engine, and replaces it when it dies or its ports change."""

from __future__ import annotations

import math

from ...transport.errors import TransportError
from ...transport.event_loop import EventLoop
from ...transport.platforms.timing import now
from ..control.live_engine import LiveEngine
from ..player.commands import PortRequest
from ..player.remote import RemotePlayer
from ..player.reports import OpenedPorts, Report

_RESTART_SECONDS = 1.0  # between tries to start a player that keeps dying


def output_names(opened: OpenedPorts) -> tuple[str, ...]:
    """Plans are made for at least one output, since the recorder and the panel can sound without any."""
    return opened.outputs or ("none",)


class PlayerSupervisor:
    def __init__(self, player: RemotePlayer, engine: LiveEngine, loop: EventLoop) -> None:
        self._player, self._engine, self._loop = player, engine, loop
        self._restarted_at = -math.inf
        self._last_trouble = ""
        self._has_news = False  # in the reports since the last `update`
        loop.watch(player.socket, self._read_reports)

    @property
    def flushing(self) -> bool:
        """Whether commands are waiting for room in the player's socket."""
        return self._player.busy and not self._player.gone

    def has_only_played_on(self, readable: list[object]) -> bool:
        """Whether these sockets have brought nothing but routine reports."""
        return readable == [self._player.socket] and not self._has_news and not self._player.gone

    def update(self, time: float, may_restart: bool) -> None:
        self._has_news = False
        if self.flushing:
            self._read_reports()  # which also sends what is waiting
        if self._player.gone and may_restart and time > self._restarted_at + _RESTART_SECONDS:
            self._restarted_at = time
            self._revive()
        self._player.kill_if_silent(time)

    def use_ports(self, ports: PortRequest) -> None:
        """Raises TransportError, and then keeps the ports as they were."""
        before = self._player.ports
        if ports != before:
            try:
                self._restart(ports)
            except TransportError:
                self._restart(before)
                raise

    def close(self, waits_for_tails: bool = True) -> None:
        self._loop.unwatch(self._player.socket)
        for report in self._player.close(waits_for_tails):
            self._engine.take_report(report)

    def _read_reports(self) -> None:
        for report in self._player.reports():
            self._has_news |= not report.is_routine(self._engine.player.status)
            self._engine.take_report(report)
        if self._player.gone:
            self._loop.unwatch(self._player.socket)

    def _revive(self) -> None:
        try:
            self._restart(self._player.ports._replace(wait_for_absent=True))
            trouble = "it had ended, and is running again"
        except TransportError as error:
            trouble = f"{error}; waiting for it"
        if trouble != self._last_trouble or not self._player.gone:
            self._engine.report_error("player", trouble)
        self._last_trouble = trouble

    def _restart(self, ports: PortRequest) -> None:
        self.close(waits_for_tails=False)
        # The new player ends the old one's notes without reporting it, and a recording must have those ends too.
        releases = [(now(), port, message) for port, message in self._player.releases()]
        self._engine.take_report(Report(self._engine.player.status, sent=releases, received=[]))
        opened = self._player.restart(ports)
        self._loop.watch(self._player.socket, self._read_reports)
        self._engine.plans.resume_with_new_player(output_names(opened))
