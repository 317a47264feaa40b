"""The player's process: sleeps and naps to just before each deadline, gets its bytes ready, spins the rest, and sends.

It ends every note, restores the synths and exits when the server closes its socket, for whatever reason, or on SIGTERM.
"""

from __future__ import annotations

import contextlib
import gc
import sys
import time
from collections import deque
from typing import Any

from ...transport.errors import TransportError
from ...transport.midi.inputs import Inputs, RawInput, SystemInput
from ...transport.midi.outputs import Output, Outputs
from ...transport.midi.ports import CLIENT, MidiSystem
from ...transport.midi.system import open_system
from ...transport.pipe import Pipe
from ...transport.platforms import timing
from ...transport.platforms.processes import TERMINAL_SIGNALS, on_signals, parent_socket
from ...transport.sound.speakers import SpeakersBackend
from .commands import Command, Load, PortRequest, Quit, SwapPlan
from .player import Player
from .reports import OpenedPorts, Report

_CHECK_SECONDS = 0.5  # between looks for lost ports
_PORT_CHECK_TAKES_SECONDS = 0.015
_FEW_EVENTS, _SLOWEST_EVENT_SECONDS = 8, 1e-4
_REPORT_SECONDS, _STEADY_REPORT_SECONDS = 0.05, 0.25  # the second while the server can work the position out
_LONGEST_COMMAND_WAIT_SECONDS = 0.003  # however dense the notes, commands are read this often
_LIGHT_COMMAND_SECONDS = 0.0003  # to read a command, and to carry out one that brings no plan
_FINAL_SPIN_SECONDS = 0.0001
_BACKLOG_SECONDS = 0.002
_WINDOWS_SYNTH = "Microsoft GS Wavetable Synth"


class PlayerProcess:
    def __init__(self, pipe: Pipe, ports: PortRequest, inherited: list[tuple[int, bytes]]) -> None:
        """`inherited` has the messages that release what an earlier player left sounding."""
        self._pipe = pipe
        self._system: MidiSystem | None = None
        self._notices: deque[str] = deque(maxlen=100)

        def system() -> MidiSystem:
            self._system = self._system or open_system(ports.api)
            return self._system

        trouble = ""
        try:
            names = ports.outputs or [self._default_output(system())]
            self._outputs = Outputs(names, system, ports.wait_for_absent, self._notices.append, ports.soundfont)
        except TransportError as error:
            if ports.outputs or ports.api:
                raise
            self._outputs, trouble = Outputs([], system), str(error)
        no_speakers = self._add_speakers(ports) if ports.tries_speakers and not ports.outputs else ""
        self._inputs = Inputs(ports.inputs, system, ports.wait_for_absent, self._notices.append)
        for port, message in inherited:
            if port < len(self._outputs.ports):
                self._outputs.ports[port].release(message)
        port_count = max(len(self._outputs.ports), 1)
        self._player = Player(self._outputs.send, port_count, pace_sysex=True, congested=self._outputs.congested)
        self._lost: set[Output | RawInput | SystemInput] = set()
        self._checked_at = self._reported_at = self._commands_read_at = -float("inf")
        self._endings_reported = 0
        self._event_seconds, self._plan_seconds = 2e-5, 7e-4  # how long an event and a new plan take here, lately
        self._waiting_plan: Command | None = None  # read, and waiting for a gap between notes
        self._ending, self._waits_for_tails = False, True
        outputs = tuple(port.backend.name for port in self._outputs.ports)
        inputs = tuple(port.name for port in self._inputs.ports)
        api = self._system.api if self._system and not trouble else None
        pipe.send(OpenedPorts(outputs, inputs, api, "" if outputs else trouble, no_speakers=no_speakers))
        timing.ask_for_fine_timer()
        timing.ask_for_real_time()

    def _add_speakers(self, ports: PortRequest) -> str:
        """Returns why they cannot be had, if they cannot. Windows's own synth is audible already."""
        if self._system and self._system.api == "winmm":
            return ""
        try:
            self._outputs.ports.insert(0, Output(SpeakersBackend(ports.soundfont), self._notices.append))
        except TransportError as error:
            return str(error)
        return ""

    def _default_output(self, system: MidiSystem) -> str:
        if system.api != "winmm":
            return f"virtual:{CLIENT}"
        self._notices.append("no --out is named, so the synth that is built into Windows plays")
        return _WINDOWS_SYNTH

    def run(self) -> None:
        on_signals(("SIGTERM", "SIGABRT"), self._end)  # systemd sends the second when the server misses its watchdog
        sys.setswitchinterval(1e-4)  # RtMidi's input thread needs the interpreter while this one spins
        gc.collect()
        gc.freeze()
        gc.disable()
        try:
            with contextlib.suppress(EOFError):
                while not self._ending:
                    self._run_once()
        finally:
            playing = self._player.sequencer.playing
            restore_at = self._player.finish(timing.now())
            while self._waits_for_tails and timing.now() < restore_at:
                self._outputs.flush()
                time.sleep(_BACKLOG_SECONDS)
            self._player.restore_synths(timing.now())
            last = self._make_report(timing.now())
            with contextlib.suppress(EOFError):  # a player that replaces this one goes on playing if this one was
                self._pipe.send(last._replace(status=last.status._replace(playing=playing)))
                self._pipe.drain(1.0)
            self._outputs.close()
            self._inputs.close()
            if self._system:
                self._system.close()

    def _end(self) -> None:
        self._ending = True

    def _run_once(self) -> None:
        player, now = self._player, timing.now()
        report_seconds = _STEADY_REPORT_SECONDS if player.keeps_to_plan else _REPORT_SECONDS
        usual_seconds = report_seconds if player.sequencer.playing else _CHECK_SECONDS
        if player.has_news or self._notices or now > self._reported_at + usual_seconds:
            self._report(now, is_overdue=now > self._reported_at + report_seconds)
        # Checking the ports waits for a gap between notes, but not for ever.
        in_a_gap = player.due - now > _PORT_CHECK_TAKES_SECONDS
        if now > self._checked_at + (_CHECK_SECONDS if in_a_gap else 4 * _CHECK_SECONDS):
            self._check_ports(now)
        self._wait(_BACKLOG_SECONDS if self._outputs.flush() else usual_seconds)
        due, (attack, count) = player.due, player.next_attack()
        if due - (began := timing.now()) <= (self._lead_seconds(count) if attack <= due else 0.0):
            self._outputs.gather()
            try:
                player.advance(max(due, began))
            finally:
                if attack <= due and count > _FEW_EVENTS:
                    self._event_seconds += 0.3 * (
                        min((timing.now() - began) / count, _SLOWEST_EVENT_SECONDS) - self._event_seconds
                    )
                timing.spin_until(due)
                self._outputs.send_gathered()

    def _lead_seconds(self, event_count: int) -> float:
        """How long before a moment its bytes are got ready. From then on the inputs are not watched."""
        return _FINAL_SPIN_SECONDS + 1.5 * event_count * self._event_seconds

    def _wait(self, most_seconds: float) -> None:
        """Until something has arrived and been dealt with, or the next deadline is all but here."""
        pipe, inputs, (attack, count) = self._pipe, self._inputs.files(), self._player.next_attack()
        ready_at = attack - self._lead_seconds(count)
        due = min(self._player.due, ready_at)
        while True:
            now = timing.now()
            # A command takes some time, and is not begun just before a note.
            takes_seconds = self._plan_seconds if self._waiting_plan else _LIGHT_COMMAND_SECONDS
            has_time = ready_at - now > takes_seconds or now > self._commands_read_at + _LONGEST_COMMAND_WAIT_SECONDS
            if has_time and self._waiting_plan:
                self._take_plan(self._waiting_plan)
                return
            to_read: list[Any] = [pipe.socket, *inputs] if has_time else inputs
            to_write = [pipe.socket] if has_time and pipe.unsent else []
            timeout_seconds = min(timing.rest_seconds(ready_at - now), max(due - now, 0.0), most_seconds)
            readable, writable = timing.wait_for(to_read, to_write, timeout_seconds)
            now = timing.now()
            if has_time:
                self._commands_read_at = now
            if readable or writable or now >= due or ready_at - now > timing.DOZE_SECONDS:
                break
        for arrival in self._inputs.receive(readable) if inputs else ():
            self._player.receive(*arrival)
        if writable:
            pipe.flush()
        if pipe.socket in readable and (command := pipe.receive()) is not None:
            if isinstance(command, Quit):
                self._waits_for_tails = command.waits_for_tails
                raise EOFError
            if isinstance(command, Load | SwapPlan):
                self._waiting_plan = command
            else:
                self._player.execute(timing.now(), command)

    def _take_plan(self, command: Command) -> None:
        began, self._waiting_plan = timing.now(), None
        self._player.execute(began, command)
        took = min(1.5 * (timing.now() - began), _LONGEST_COMMAND_WAIT_SECONDS)
        self._plan_seconds += (0.5 if took > self._plan_seconds else 0.05) * (took - self._plan_seconds)

    def _report(self, now: float, is_overdue: bool) -> None:
        attack, count = self._player.next_attack()
        has_time = attack - now > 2 * self._lead_seconds(count)
        if not self._pipe.unsent and (has_time or is_overdue):
            self._pipe.send(self._make_report(now))
            self._reported_at = now

    def _make_report(self, now: float) -> Report:
        """The end of a piece is told only once its SysEx has left, since `agogic play` then exits."""
        report = self._player.report(now)
        if not self._outputs.moving:
            self._endings_reported = report.status.endings
        notices = [self._notices.popleft() for _ in range(len(self._notices))]
        return report._replace(status=report.status._replace(endings=self._endings_reported), notices=notices)

    def _check_ports(self, now: float) -> None:
        self._checked_at = now
        if self._system and self._system.gone:  # its library cannot connect again, so a new player must
            self._notices.append(f"the {self._system.api} server has gone")
            raise EOFError
        for number, output in enumerate(self._outputs.ports):
            returned = output.check()
            self._tell_of(output, f"output {output.backend.name}", returned)
            if returned:
                self._player.port_returned(now, number)
        for port in self._inputs.ports:
            returned = port.check()
            self._tell_of(port, f"input {port.name}", returned)
        if not self._player.sequencer.playing and self._player.due - now > _PORT_CHECK_TAKES_SECONDS:
            gc.collect()

    def _tell_of(self, port: Output | RawInput | SystemInput, name: str, returned: bool) -> None:
        if port.lost and port not in self._lost:
            self._lost.add(port)
            self._notices.append(f"{name} is not there; waiting for it")
        elif returned:
            self._notices.append(
                f"{name} is there" if port in self._lost else f"{name} was cut off, and is connected again"
            )
            self._lost.discard(port)


def main() -> None:
    on_signals(TERMINAL_SIGNALS, None)  # the server handles these, and then tells the player to quit
    pipe = Pipe(parent_socket())
    with contextlib.suppress(EOFError):
        while not pipe.wait(1.0) or (opening := pipe.receive()) is None:
            pass
        try:
            process = PlayerProcess(pipe, *opening)
        except TransportError as error:
            pipe.send(OpenedPorts(trouble=str(error), fatal=True))
        else:
            process.run()


if __name__ == "__main__":
    main()
