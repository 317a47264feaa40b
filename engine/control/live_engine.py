"""All of control/, put together. The server gives it calls, the player's reports and the time."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Collection, Sequence
from functools import partial

from ..player.plan import CHANNELS_PER_CABLE
from ..player.reports import Report
from ..settings.library import Library
from ..settings.values import Settings
from .auto_advance import AutoAdvance
from .calls import Arguments, Call, Reply, ReportError
from .dispatcher import Dispatcher
from .feedback import Feedback
from .file_commands import FileCommands
from .jobs import Start
from .keyboard_chords import KeyboardChords
from .knobs import Knobs
from .loader import Loader
from .midi_input import MidiInput
from .missing_pieces import MissingPieces
from .plan_updates import PlanUpdater
from .playback_commands import PlaybackCommands
from .player_proxy import PlayerConnection, PlayerProxy
from .rehearsals import Rehearsals
from .section_commands import SectionCommands
from .setlist import SetList
from .state import LiveState
from .takes import Takes
from .thru_jobs import ThruJobs

_CANCEL_ADVANCE = ("play", "pause", "stop", "panic", "load", "next", "previous", "piece")

log = logging.getLogger(__name__)


class LiveEngine:
    """All of it belongs to one thread. Slow work goes through `start`, and is collected in `update`."""

    def __init__(
        self, settings: Settings, library: Library, player: PlayerConnection, outputs: Sequence[str], start: Start
    ) -> None:
        self.on_error: list[ReportError] = []  # for errors that no call caused
        self.on_report: list[Callable[[Report], None]] = []
        self.player = PlayerProxy(player, outputs)
        self.plans = PlanUpdater(settings, self.player, start, self.report_error)
        self.loader = Loader(self.plans, library, start)
        self.state = LiveState(self.plans, self.loader)
        self.feedback = Feedback(self.state)
        self.playback = PlaybackCommands(self.plans)
        self.setlist = SetList(self.loader, self.report_error)
        self._dispatcher = Dispatcher(self.plans, self.loader, self.state)
        self._files = FileCommands(self.plans, self.loader, start)
        self.knobs = Knobs(self.plans, self.state, self._handle_own)
        self._chords = KeyboardChords(self.plans, self._handle_own, self.report_error)
        thru_jobs = ThruJobs(self.plans, start, self.report_error)
        self._rehearsals = Rehearsals(self.plans, self.loader, start, self._handle_own)
        self._midi_input = MidiInput(self.plans, self.knobs, self._chords, thru_jobs, self._rehearsals)
        play = partial(self._handle_own, "play", ())
        self._advance = AutoAdvance(self.plans, self.loader, self.setlist, play, self.report_error)
        self._missing = MissingPieces(self.setlist, start)
        self._takes = Takes(self.player, self.loader, start, self.report_error)
        sections = SectionCommands(self.plans)
        for group in (self.playback, sections, self._files, self.knobs, self.setlist, self._takes, self._rehearsals):
            self._dispatcher.handlers |= group.handlers
        self._dispatcher.on_command.append(self._after_command)
        self.state.providers |= {
            "knobs": self.knobs.listing,
            "learning": self.knobs.learning,
            "setlist": self.setlist.listing,
            "setlist/missing": self._missing.listing,
            "piece": self.setlist.current_number,
            "section": sections.section,
            "jumping": sections.jumping,
            "vamp": sections.vamping,
            "record": self._takes.is_on,
            "recording": self._takes.file_name,
        }

    @property
    def due(self) -> float:
        """When `update` is to be called, even if nothing happens before."""
        return min(self._chords.due, math.inf if self.loader.loading else self._advance.due)

    @property
    def busy(self) -> bool:
        """Whether `update` has more to do."""
        return any(part.busy for part in (self._dispatcher, self._files, self._rehearsals, self.loader, self.plans))

    def handle(self, now: float, name: str, arguments: Arguments, reply: Reply) -> None:
        """Carry out a command, change a setting, or answer with a value. `name` is an OSC address without /agogic/."""
        self.player.now = now
        self._dispatcher.handle(Call(name, arguments, reply))

    def when_ready(self, function: Callable[[], None]) -> None:
        """Call a function once the settings and commands so far have taken effect in the player."""
        self.plans.send_changes()
        self.player.when_caught_up(function)

    def take_report(self, report: Report) -> None:
        status = report.status
        if status.waiting_for not in ("", self.player.status.waiting_for) and not status.playing:
            log.info("play is waiting for %s", status.waiting_for)
        self.plans.take_status(status)
        for received in report.received:
            self.player.now = received.time
            self._midi_input.receive(received)
        for notice in report.notices:
            log.warning("%s", notice)
        if report.sent:
            self._takes.add(report.sent, self.copied_outputs())
        for tell in self.on_report:
            tell(report)

    def update(self, now: float) -> None:
        """Do what follows from the calls and reports since the last time, and from jobs that have finished."""
        self.player.now = now
        self._midi_input.update(now)
        self.plans.update()
        self._advance.update(now)
        self.loader.update(now)
        while self._dispatcher.execute_next_waiting():
            self.loader.update(now)
            self.plans.update()
        self._files.update()
        self._rehearsals.update()
        self._takes.update(now)
        self._missing.update(now, is_watched=bool(self.feedback.listeners))
        self.feedback.update(now)

    def end_take(self, wait: Callable[[], object]) -> None:
        """Call this before exiting. It returns once the take that is being recorded, if any, is on the disk."""
        self._handle_own("record", (0,))
        while self._takes.busy:
            wait()
            self._takes.update(self.player.now)

    def report_error(self, name: str, reason: str) -> None:
        """Log an error that no call caused, and send it to every subscriber and panel."""
        log.warning("%s: %s", name, reason)
        for tell in self.on_error:
            tell(name, reason)

    def copied_outputs(self) -> Collection[int]:
        """The outputs that only repeat another, which a recording and the panel's sound leave out."""
        if not self.plans.planned:
            return range(1, len(self.player.outputs))
        plan = self.plans.planned.plan
        several_cables = any(score_channel >= CHANNELS_PER_CABLE for score_channel in plan.routes)
        return () if several_cables else plan.buses[-1][1:]

    def _after_command(self, name: str) -> None:
        if name in _CANCEL_ADVANCE:
            self._advance.cancel()
        if name == "stop":
            self._chords.end()

    def _handle_own(self, name: str, arguments: Arguments) -> None:
        """A call from a knob or the keyboard, which has no sender to answer."""

        def reply(name: str, values: Arguments) -> None:
            if name == "error":
                self.report_error(str(values[0]), str(values[1]))

        self._dispatcher.handle(Call(name, arguments, reply))
