"""The transport: ties the playhead to a clock, real or virtual. Every method is told what time it is."""

from __future__ import annotations

import math

from ...transport.channel import pause_after_seconds
from .desk import Desk
from .plan import Loop, Plan, Reel, Revision
from .playhead import SHORTEST_SECONDS, SLACK_BEATS, Playhead

_STALL_SECONDS = 0.25  # if this late, the music waits where it was and does not rush to catch up
_LEAD_IN_SECONDS = 1.0  # the most that grace notes may sound before the beat that play starts from


class Sequencer:
    def __init__(self, desk: Desk, paced: bool = False) -> None:
        """With `paced`, the music waits for old hardware to digest the SysEx before its first note."""
        self._desk, self.paced = desk, paced
        self.head = Playhead(desk, Reel(), Plan())
        self.playing = False
        self.jumps = self.endings = 0  # counted, so that those who watch miss none
        self.start_beat = 0.0  # where the music stands, or where it last set out from
        self._origin, self._pace = 0.0, 1.0  # the clock shows origin + pace * the plan's seconds
        self._setting_up = False
        self._quiet_until = -math.inf
        self._planned_at = -math.inf  # what was overdue by then is no sign of a stall
        self._turn_seconds = 0.0  # when the loop or the piece ends

    def beat(self, now: float) -> float:
        if not self.playing or self._setting_up:
            return self.start_beat
        return float(self.head.plan.timeline.beat_at(self._seconds(now)))

    def time_of(self, beat: float) -> float:
        """When the music will reach a beat; infinite if it is not running."""
        if not self.playing or self._setting_up:
            return math.inf
        return self._origin + self._pace * float(self.head.plan.timeline.seconds_at(beat))

    @property
    def due(self) -> float:
        """When `step` is next to be called."""
        if not self.playing:
            return math.inf
        if self._setting_up:
            return max(self._quiet_until, self._planned_at)
        return max(self._origin + self._pace * min(self.head.next_seconds, self._turn_seconds), self._quiet_until)

    def step(self, now: float) -> None:
        """Do the one thing that is due."""
        head = self.head
        if self._setting_up:
            if not head.send_skipped_sysex():
                self._set_out(now)
        else:
            seconds = min(head.next_seconds, self._turn_seconds)
            due = self._origin + self._pace * seconds
            if due < self._quiet_until:
                self._origin, due = self._origin + now - due, now
            elif (late := now - max(due, self._planned_at)) > _STALL_SECONDS:
                self._origin, due = self._origin + late, due + late
            if head.next_seconds <= self._turn_seconds:
                head.step(self._seconds(now))
            elif head.loop:
                self._jump(head.loop.beat)
                self._set_out(due, lead_in=False)
            else:
                self.stop()
                self.endings += 1
        if head.last_sysex:
            if self.paced and head.struck_beat == -math.inf:
                self._quiet_until = now + pause_after_seconds(head.last_sysex)
            head.last_sysex = b""

    def load(self, reel: Reel, plan: Plan) -> None:
        self.stop()
        for lane in self.head.plan.lanes:
            self._desk.end_gesture(*lane[:3])
        self.head = Playhead(self._desk, reel, plan)
        self._desk.route(plan.routes)

    def swap(self, now: float, plan: Plan, revision: Revision | None = None) -> None:
        """Bend the future from where the music is."""
        beat, before = self.beat(now), self.head.plan
        if before.grid_seconds and plan.grid_seconds:  # the outside clock stays where it is
            self._pace *= before.grid_seconds / plan.grid_seconds
        else:
            self._pace = 1.0
            self._origin = now - float(plan.timeline.seconds_at(beat))
        if self.playing and not self._setting_up:
            beat = max(beat, self.start_beat) if revision else beat
        self.head.replace(plan, revision, beat)
        rerouted = self._desk.route(plan.routes)
        if self.playing and not self._setting_up:
            self.head.take_up_gestures(self._seconds(now))
            if rerouted or revision:
                self._desk.reconcile()
            self._find_turn(now)

    def play(self, now: float) -> None:
        if not self.playing:
            self.playing = self._setting_up = True
            self._planned_at = now

    def pause(self, now: float) -> None:
        self.start_beat = max(self.beat(now), 0.0)
        self.playing = False
        self.head.release_all()

    def stop(self) -> None:
        self.playing = False
        self._jump(0.0)

    def seek(self, now: float, beat: float) -> None:
        """A place beyond the loop ends the loop."""
        if self.head.loop and beat >= self.head.loop.end_beat - SLACK_BEATS:
            self.head.loop = None
        self._jump(beat)
        self._setting_up, self._planned_at = True, now

    def set_loop(self, now: float, loop: Loop | None) -> None:
        """The music plays on into a loop that lies ahead, and goes back at once to one that it has passed."""
        self.head.loop = loop
        if loop and self.beat(now) >= loop.end_beat:
            self.seek(now, loop.beat)
        else:
            self.head.requeue()
            self._find_turn(now)

    def port_returned(self, port: int) -> None:
        self._desk.forget_port(port)
        if self.playing and not self._setting_up:
            self._desk.reconcile()

    def _seconds(self, now: float) -> float:
        return (now - self._origin) / self._pace

    def _jump(self, beat: float) -> None:
        self.head.jump(beat)
        self.start_beat = beat
        self.jumps += 1

    def _set_out(self, now: float, lead_in: bool = True) -> None:
        seconds = float(self.head.plan.timeline.seconds_at(self.start_beat))
        if lead_in:
            seconds = max(min(seconds, self.head.next_seconds), seconds - _LEAD_IN_SECONDS)
        self._origin, self._setting_up = now - self._pace * seconds, False
        self._desk.reconcile()
        self.head.take_up_gestures(seconds)
        self._find_turn(now)

    def _find_turn(self, now: float) -> None:
        head, self._planned_at = self.head, now
        if head.loop:
            end = float(head.plan.timeline.seconds_at(head.loop.end_beat))
            self._turn_seconds = max(end, head.last_start_seconds() + SHORTEST_SECONDS)
        else:
            self._turn_seconds = head.plan.end_seconds
        if self.playing and not self._setting_up and head.next_seconds < self._seconds(now):
            self._turn_seconds = max(self._turn_seconds, self._seconds(now) + SHORTEST_SECONDS)
