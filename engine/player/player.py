"""The player without its clock and ports: the same code plays live, and in tests on a virtual clock."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from typing import assert_never

from ...transport.midi.constants import ALL_NOTES_OFF, ALL_SOUND_OFF, SUSTAIN, SYNC_MESSAGES, SYSEX
from ...transport.midi.messages import control_change
from ...transport.midi.output_shaper import OutputShaper
from . import commands
from .commands import Command, PlayerOptions
from .control_tracker import ControlTracker
from .note_tracker import NoteTracker, Send
from .reports import InputMessage, Report, Status
from .sequencer import Sequencer
from .sync import SYNC_SOURCES
from .sync.clock_out import ClockOut
from .thru import Thru

_MOST_UNREPORTED = 100_000  # if the server stalls for longer, its recording has a gap


class Player:
    def __init__(
        self,
        send: Send,
        port_count: int,
        pace_sysex: bool = False,
        congested: Callable[[int], bool] = lambda port: False,
        note_tracker: Callable[[Send], NoteTracker] = NoteTracker,
    ) -> None:
        self._now, self._port_count = 0.0, port_count
        self._shaper = OutputShaper(send, port_count, congested)
        notes, controls = note_tracker(self._send), ControlTracker(self._send)
        self.sequencer = Sequencer(notes, controls, pace_sysex)
        self._clock_out = ClockOut(self.sequencer, self._send)
        self._thru = Thru(notes, controls.pass_thru, port_count)
        self._options = PlayerOptions()
        self._synth_reset = self.sequencer.synth_reset
        self._synth_reset.enabled = self._options.reset_synths
        self._stood_after_jumps: int | None = None  # the count of jumps when the music was last seen standing
        self._sources = {name: source(self.sequencer) for name, source in SYNC_SOURCES.items()}
        self._source = self._sources[self._options.sync]
        self._commands_done = self._messages_received = 0
        # What the next report will hold.
        self._sent: deque[tuple[float, int, bytes]] = deque(maxlen=_MOST_UNREPORTED)
        self._received: deque[InputMessage] = deque(maxlen=_MOST_UNREPORTED)
        self._reported_progress = self._progress

    @property
    def due(self) -> float:
        """When `advance` is next to be called."""
        music_due = self.sequencer.due if self.sequencer.playing else self._synth_reset.due
        return min(music_due, self._clock_out.due, self._thru.due, self._shaper.due, self._source.due)

    def next_attack(self) -> tuple[float, int]:
        """When something is next due that an ear would catch out of time, and about how many events there are then."""
        return min(self.sequencer.next_attack(), (min(self._clock_out.due, self._thru.due, self._shaper.due), 1))

    @property
    def keeps_to_plan(self) -> bool:
        """Whether the music runs on its own clock, so that its position follows from the plan and the time."""
        return self.sequencer.running and self._options.sync == "internal"

    @property
    def has_news(self) -> bool:
        """Whether a report would tell more than the position."""
        return bool(self._sent or self._received) or self._progress != self._reported_progress

    @property
    def _progress(self) -> tuple[bool, int, int]:
        return self.sequencer.playing, self.sequencer.jumps, self._commands_done

    def advance(self, now: float) -> None:
        """Send all that is due."""
        self._now = now
        sequencer, clock_out = self.sequencer, self._clock_out
        if self._source.due <= now:
            self._source.step(now)
            clock_out.update(now)
        while (due := min(sequencer.due, clock_out.due)) <= now:
            if sequencer.recover_from_stall(now, due):
                clock_out.update(now)
            elif clock_out.due == due:
                clock_out.step(now)
            else:
                before = sequencer.running, sequencer.jumps
                sequencer.step(now)
                if before != (sequencer.running, sequencer.jumps):
                    self._source.update(now)
                clock_out.update(now)
        self._reset_if_standing(now)
        while self._thru.due <= now:
            self._thru.step(now)
        if self._shaper.due <= now:
            self._shaper.advance(now)

    def execute(self, now: float, command: Command) -> None:
        self.advance(now)
        match command:
            case commands.Load(sequence, plan):
                self.sequencer.load(sequence, plan)
            case commands.SwapPlan(plan, revision):
                self.sequencer.swap_plan(now, plan, revision)
            case commands.PreviewVelocities(velocities):
                self.sequencer.playhead.previewed_velocities = velocities
            case commands.Configure(options):
                self._configure(now, options)
            case commands.Play(count_in):
                was_playing = self.sequencer.playing
                self._source.play(now)
                if count_in and not was_playing:
                    self.sequencer.count_in()
            case commands.Pause():
                self.sequencer.pause(now)
            case commands.Stop():
                self.sequencer.stop()
            case commands.Panic():
                self._panic(now)
            case commands.Seek(beat):
                self.sequencer.seek(now, beat)
            case commands.JumpAtBarLine(beat):
                self.sequencer.jump(now, beat)
            case commands.SetLoop(loop):
                self.sequencer.set_loop(now, loop)
            case commands.Tap(time):
                self._source.tap(now, time)
            case commands.ProposeTempo(bpm, only_if_alone):
                self._source.propose_tempo(bpm, only_if_alone)
            case commands.AdjustThru(notes, forecast):
                self._thru.adjust(notes, forecast)
            case _:
                assert_never(command)
        if isinstance(command, commands.Pause | commands.Stop | commands.Panic):
            self._source.halt(now)
        self._commands_done += 1
        self._source.update(now)
        self._reset_if_standing(now)
        self._clock_out.update(now)

    def receive(self, now: float, input_port: int, message: bytes) -> None:
        """Take a message from an input, or an empty one if the input has been lost. Call `advance` afterwards."""
        self._now = max(self._now, now)
        self._messages_received += 1
        received = InputMessage(self._messages_received, now, message, self._outside_beat(now))
        if message:
            for source in self._sources.values():
                source.receive(now, message)
            self._clock_out.update(now)
            if self._passes_thru(message):
                self._thru.receive(received, input_port)
        else:
            self._source.input_lost(now)
            self._thru.release_input(now, input_port)
        if not message or message[0] < SYSEX:
            self._received.append(received)

    def port_returned(self, now: float, port: int) -> None:
        self._now = now
        self.sequencer.port_returned(port)
        if port in self._clock_out.ports:
            self._clock_out.restart(now)

    def report(self, now: float) -> Report:
        sequencer = self.sequencer
        status = Status(
            time=now,
            beat=sequencer.beat(now),
            playing=sequencer.playing,
            jumps=sequencer.jumps,
            endings=sequencer.endings,
            loop=sequencer.loop,
            jump_beat=sequencer.pending_jump.beat if sequencer.pending_jump else None,
            struck_beat=sequencer.playhead.struck_beat,
            outside_bpm=self._source.bpm,
            peers=self._source.peers,
            soloist_beat=self._source.soloist_beat,
            waiting_for=self._source.waiting_for(now),
            commands_done=self._commands_done,
        )
        report = Report(status, list(self._sent), list(self._received))
        self._sent.clear()
        self._received.clear()
        self._reported_progress = self._progress
        return report

    def finish(self, now: float) -> float:
        """Leave nothing sounding and nothing waiting. Returns when the last notes' tails allow `restore_synths`."""
        self._now = now
        self.sequencer.pause(now)
        self._thru.silence(now)
        self._clock_out.update(now)
        self._synth_reset.music_stopped(now, song_is_over=True)
        self._stood_after_jumps = self.sequencer.jumps
        self._shaper.drain(now)
        return now if self._synth_reset.due == math.inf else self._synth_reset.due

    def restore_synths(self, now: float) -> None:
        self._now = now
        self._synth_reset.restore()
        self._shaper.drain(now)

    def _reset_if_standing(self, now: float) -> None:
        sequencer = self.sequencer
        if sequencer.playing:
            self._stood_after_jumps = None
            return
        if self._stood_after_jumps != sequencer.jumps:
            self._stood_after_jumps = sequencer.jumps
            self._synth_reset.music_stopped(now, song_is_over=sequencer.start_beat == 0)
        if self._synth_reset.due <= now:
            self._synth_reset.restore()

    def _send(self, port: int, message: bytes) -> None:
        self._shaper.send(self._now, port, message)
        if message[0] <= SYSEX:
            self._sent.append((self._now, port, message))

    def _outside_beat(self, now: float) -> float:
        """Where an outside clock is, even if it is not followed; NaN if none runs."""
        for source in (self._source, *self._sources.values()):
            if not math.isnan(beat := source.beat_at(now)):
                return beat
        return math.nan

    def _passes_thru(self, message: bytes) -> bool:
        if not self._options.thru:
            return False
        if message[0] in SYNC_MESSAGES:
            return not self._options.clock_ports  # a synth must not get two clocks
        return message[:2] not in self._options.knob_prefixes

    def _panic(self, now: float) -> None:
        self.finish(now)
        for port in range(self._port_count):  # for notes that someone else has left sounding
            for channel in range(16):
                for controller in (SUSTAIN, ALL_NOTES_OFF, ALL_SOUND_OFF):
                    self._send(port, control_change(channel, controller, 0))
        self.restore_synths(now)

    def _configure(self, now: float, options: PlayerOptions) -> None:
        before, self._options = self._options, options
        self._shaper.configure(options.latency_seconds, options.bytes_per_second)
        self._synth_reset.enabled = options.reset_synths
        self._clock_out.configure(now, options.clock_ports, options.clock_while_stopped)
        source = self._sources[options.sync]
        source.configure(options)
        if source is not self._source:
            self._source.deactivate(now)
            self.sequencer.follow_tempo(now, 0.0)
            self.sequencer.withhold(now, math.inf)
            self._source = source
            source.activate(now)
        if before.thru and not options.thru:
            self._thru.release_input(now)
        self._thru.lookahead_seconds, self._thru.as_played = options.lookahead_seconds, source.follows_soloist
