"""What the player sends back to the server."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .plan import Loop


class OpenedPorts(NamedTuple):
    """A new player's first message: the answer to its PortRequest."""

    outputs: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    api: str | None = None
    trouble: str = ""  # why there is no output
    fatal: bool = False  # whether the player has given up because of that
    no_speakers: str = ""  # why, if they were tried in vain


class Status(NamedTuple):
    time: float = 0.0
    beat: float = 0.0
    playing: bool = False
    jumps: int = 0  # how often the position has jumped
    endings: int = 0  # how often a score has played to its end
    loop: Loop | None = None
    jump_beat: float | None = None  # where the music will go at the next bar line
    struck_beat: float = -math.inf  # the furthest written beat that has sounded since the last jump
    outside_bpm: float = 0.0  # the tempo of the sync source; 0 if it gives none
    peers: int = 0  # of the sync source
    soloist_beat: float | None = None  # where a soloist is believed to be
    waiting_for: str = ""  # what the sync source lacks for the music to go on
    commands_done: int = 0


class InputMessage(NamedTuple):
    """A message that has arrived at an input."""

    number: int  # counts the messages of all inputs
    time: float
    message: bytes  # empty if the input has been lost
    beat: float = math.nan  # where an outside clock was at the time, if one was running


class Report(NamedTuple):
    """The status, and all that has happened since the last report."""

    status: Status
    sent: list[tuple[float, int, bytes]]  # time, output and message
    received: list[InputMessage]  # channel messages and lost inputs only
    notices: Sequence[str] = ()  # for the log

    def is_routine(self, before: Status) -> bool:
        """Whether it tells only that the music has played on."""
        status = self.status
        moved_on = before._replace(time=status.time, beat=status.beat, struck_beat=status.struck_beat)
        return status == moved_on and status.playing and not self.received and not self.notices
