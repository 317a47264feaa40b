"""A loop that waits on sockets, and takes calls from other threads and from signal handlers."""

from __future__ import annotations

import contextlib
import selectors
import socket
from collections import deque
from collections.abc import Callable

from .wakeup import Wakeup


class EventLoop:
    """Belongs to one thread. Other threads may call only `wake` and `call_soon`."""

    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._calls: deque[Callable[[], None]] = deque()
        self._wakeup = Wakeup()
        self.watch(self._wakeup.socket, self._wakeup.clear)

    def watch(self, watched: socket.socket, on_readable: Callable[[], object]) -> None:
        self._selector.register(watched, selectors.EVENT_READ, on_readable)

    def unwatch(self, watched: socket.socket) -> None:
        """Does nothing if the socket is not watched."""
        with contextlib.suppress(KeyError, ValueError):
            self._selector.unregister(watched)

    def wake(self) -> None:
        """Make `run_once` return early."""
        self._wakeup.wake()

    def call_soon(self, function: Callable[[], None]) -> None:
        """Have the loop's own thread call a function."""
        self._calls.append(function)
        self.wake()

    def run_once(self, timeout_seconds: float) -> list[object]:
        """Wait until a socket is readable, a call is queued or the time is up, and handle what has arrived.

        Returns the sockets that were readable. A call or a `wake` makes one of the loop's own so.
        """
        ready = self._selector.select(max(timeout_seconds, 0.0))
        for key, _ in ready:
            key.data()
        for _ in range(len(self._calls)):
            self._calls.popleft()()
        return [key.fileobj for key, _ in ready]

    def close(self) -> None:
        self._selector.close()
        self._wakeup.close()
