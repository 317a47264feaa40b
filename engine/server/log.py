"""The log: lines on standard error, few enough to read, from a thread so that a full pipe holds up nothing."""

from __future__ import annotations

import contextlib
import os
import queue
import shutil
import sys
import threading
import time

from ...score.errors import printable

_BURST_LINES, _LINES_PER_SECOND = 30.0, 0.2
_LONGEST_LINE = 500
_CLEAR_LINE = "\r\x1b[K"


class Log:
    def __init__(self) -> None:
        self.on_terminal = sys.stderr.isatty()
        self._queue: queue.Queue[str | None] = queue.Queue(100)
        self._allowance, self._counted_at = _BURST_LINES, time.monotonic()
        self._left_out = 0
        self._status = ""
        self._thread = threading.Thread(target=self._write, daemon=True)
        self._thread.start()

    def say(self, message: str, always: bool = False) -> None:
        """`always` is for what no sender can make happen often."""
        now = time.monotonic()
        self._allowance = min(self._allowance + (now - self._counted_at) * _LINES_PER_SECOND, _BURST_LINES)
        self._counted_at = now
        if self._allowance < 1 and not always:
            self._left_out += 1
            return
        self._allowance = max(self._allowance - 1, 0.0)
        more = f" ({self._left_out} earlier lines left out)" if self._left_out else ""
        self._left_out = 0
        self._put(
            f"{_CLEAR_LINE * bool(self._status)}agogic: {printable(message)[:_LONGEST_LINE]}{more}\n{self._status}"
        )

    def show(self, status: str) -> None:
        """The one live line, below the log, on a terminal."""
        status = printable(status)[: shutil.get_terminal_size().columns - 1]
        if self.on_terminal and status != self._status:
            self._status = status
            self._put(_CLEAR_LINE + status)

    def close(self) -> None:
        self.show("")
        self._put(None)
        self._thread.join(1.0)

    def _put(self, text: str | None) -> None:
        with contextlib.suppress(queue.Full):
            self._queue.put_nowait(text)

    def _write(self) -> None:
        while (text := self._queue.get()) is not None:
            with contextlib.suppress(OSError, ValueError):
                os.write(2, text.encode(errors="replace"))
