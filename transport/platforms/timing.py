"""Meeting a deadline on the monotonic clock."""

from __future__ import annotations

import ctypes
import os
import select
import sys
import time
from collections.abc import Sequence
from typing import Any

now = time.perf_counter  # monotonic, shared by all processes, and fine-grained on Windows too

# A processor that has slept for long can take milliseconds to wake, and one that has only napped does not.
# So the approach to a deadline is a sleep, then naps that get shorter, then a spin.
DOZE_SECONDS = 0.005
_NAP_SHARE, _SHORTEST_NAP_SECONDS = 0.2, 0.00015  # a share of the time that is left
_LINUX_SPIN_SECONDS, _OTHER_SPIN_SECONDS = 0.0002, 0.002

_LINUX_PRIORITY = 40  # below JACK's audio threads and the kernel's interrupt threads
_MACOS_USER_INTERACTIVE = 0x21  # the highest quality of service, whose timers are coalesced least
_WINDOWS_TIME_CRITICAL, _WINDOWS_CURRENT_THREAD = 15, -2
_WINDOWS_TICK_SECONDS = 0.016
_WINDOWS_POLL_SECONDS = 0.001


def rest_seconds(left_seconds: float) -> float:
    """How long to sleep when a deadline is this far off."""
    spin_seconds = _LINUX_SPIN_SECONDS if sys.platform == "linux" else _OTHER_SPIN_SECONDS
    nap_seconds = max(_NAP_SHARE * left_seconds, _SHORTEST_NAP_SECONDS)
    return max(left_seconds - DOZE_SECONDS, min(left_seconds - spin_seconds, nap_seconds), 0.0)


def wait_for(to_read: Sequence[Any], to_write: Sequence[Any], most_seconds: float) -> tuple[list[Any], list[Any]]:
    """Sleep until a file or socket is ready, and return those that are. It may return early, but is not late."""
    if sys.platform != "win32":
        return select.select(to_read, to_write, [], most_seconds)[:2]
    # On Windows, select refuses empty lists and ends on a tick of the system's timer. Asking for a finer tick is not
    # enough, since Windows 11 ignores that in a process without a visible window. time.sleep has a timer of its own.
    readable, writable = [], []
    if to_read or to_write:
        if most_seconds > 2 * _WINDOWS_TICK_SECONDS:
            return select.select(to_read, to_write, [], most_seconds - _WINDOWS_TICK_SECONDS)[:2]
        readable, writable, _ = select.select(to_read, to_write, [], 0)
    if most_seconds and not readable and not writable:
        time.sleep(min(most_seconds, _WINDOWS_POLL_SECONDS))
    return readable, writable


def spin_until(deadline: float) -> float:
    """Returns the time that it is then."""
    while (at := now()) < deadline:
        pass
    return at


def ask_for_fine_timer() -> None:
    """Have all timed waits of this process end within a millisecond, where that is not so already."""
    if sys.platform == "win32":
        ctypes.WinDLL("winmm").timeBeginPeriod(1)  # Windows undoes this when the process ends


def ask_for_real_time() -> bool:
    """Give the calling thread the highest priority that is safe. Returns whether that was allowed."""
    if sys.platform == "win32":
        thread = ctypes.c_void_p(_WINDOWS_CURRENT_THREAD)
        return bool(ctypes.WinDLL("kernel32").SetThreadPriority(thread, _WINDOWS_TIME_CRITICAL))
    if sys.platform == "darwin":
        return ctypes.CDLL(None).pthread_set_qos_class_self_np(_MACOS_USER_INTERACTIVE, 0) == 0
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(_LINUX_PRIORITY))
    except OSError:
        return False
    return True
