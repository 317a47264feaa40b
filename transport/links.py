"""The two ways that MIDI bytes leave: a port of the MIDI system, or a device file."""

from __future__ import annotations

import errno
import os
import time
from typing import Any, Protocol

from .errors import TransportError
from .systems import MidiSystem, lasting_name

_MOST_BACKLOG_BYTES = 1 << 16
_JACK_PERIOD_SECONDS = 0.1  # at most; JACK sends nothing until its next period


class Link(Protocol):
    """No method blocks, except `close`, briefly."""

    name: str

    def write(self, message: bytes) -> bool:
        """False if the other end is gone."""
        ...

    def alive(self) -> bool: ...

    def reopen(self) -> bool: ...

    def close(self) -> None: ...


class RawLink:
    """A raw MIDI device, a serial line or a FIFO. A FIFO that has no reader yet counts as unplugged."""

    def __init__(self, path: str) -> None:
        self.name = f"raw:{path}"
        self._path = path
        self._file: int | None = None
        self.backlog = bytearray()
        try:
            self._open()
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise TransportError(f"{self.name}: {error.strerror}") from None

    def write(self, message: bytes) -> bool:
        if self._file is None:
            return False
        self.backlog += message
        try:
            del self.backlog[: os.write(self._file, self.backlog)]
        except BlockingIOError:
            return len(self.backlog) < _MOST_BACKLOG_BYTES
        except OSError:
            return False
        return True

    def alive(self) -> bool:
        return self.write(b"")

    def reopen(self) -> bool:
        self._shut()
        try:
            self._open()
        except OSError:
            return False
        return True

    def close(self) -> None:
        deadline = time.monotonic() + 1.0
        while self.backlog and self.alive() and time.monotonic() < deadline:
            time.sleep(0.005)
        self._shut()

    def _open(self) -> None:
        flags = os.O_WRONLY | os.O_APPEND | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_NOCTTY", 0)
        self._file = os.open(self._path, flags)
        if os.isatty(self._file):
            import tty

            tty.setraw(self._file)  # a terminal would turn byte 10 into 13, 10

    def _shut(self) -> None:
        if self._file is not None:
            os.close(self._file)
        self._file = None
        self.backlog.clear()


class SystemLink:
    """A physical or virtual port. Unplugging raises nothing, so `alive` looks for the port's name."""

    def __init__(self, system: MidiSystem, name: str, virtual: bool) -> None:
        self._system, self._virtual = system, virtual
        self._opened_as = name if virtual else system.find("out", name)
        self._port: Any = system.open("out", self._opened_as, virtual)
        self.name = f"virtual:{name}" if virtual else lasting_name(self._opened_as)

    def write(self, message: bytes) -> bool:
        try:
            self._port.send_message(message)
        except Exception:
            return False
        return True

    def alive(self) -> bool:
        try:
            return self._virtual or self._opened_as in self._system.names("out")
        except TransportError:
            return False

    def reopen(self) -> bool:
        try:
            name = self._opened_as if self._virtual else self._system.find("out", self.name)
            port = self._system.open("out", name, self._virtual)
        except TransportError:
            return False
        self._port.delete()
        self._port, self._opened_as = port, name
        return True

    def close(self) -> None:
        if self._system.api == "jack":
            time.sleep(_JACK_PERIOD_SECONDS)
        self._port.close_port()
        self._port.delete()
