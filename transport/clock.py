"""Meeting a deadline on the monotonic clock."""

from __future__ import annotations

import os
import time

now = time.perf_counter  # monotonic, shared by all processes, and fine-grained on Windows too

SPIN_SECONDS = 0.001  # a sleep may overrun by about this much, so the last stretch is spun
_PRIORITY = 40  # below JACK's audio threads and the kernel's interrupt threads


def spin_until(deadline: float) -> float:
    """Returns the time that it is then."""
    while (at := now()) < deadline:
        pass
    return at


def ask_for_real_time() -> bool:
    """Give the calling thread real-time priority, if that is allowed."""
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(_PRIORITY))
    except (AttributeError, OSError):
        return False
    return True
