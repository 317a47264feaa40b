"""What the live benchmarks share: a reader that times each note's arrival at a FIFO, and medians over runs."""

import contextlib
import multiprocessing
import os
import select
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from agogic.transport.midi.parser import Parser
from agogic.transport.platforms.timing import now

FORK = multiprocessing.get_context("fork")
RUNS = 5
ON_GRID = [f"--set=depth/{what}=0" for what in ("tempo", "timing", "articulation")]


@contextlib.contextmanager
def reading(fifo: Path) -> Iterator[list[tuple[float, bytes]]]:
    """The list is filled, when the block ends, with the note-ons that came and their times.

    The reader asks for real-time priority, and never sleeps long enough to be slow in waking.
    """
    ours, theirs = FORK.Pipe()
    file = os.open(fifo, os.O_RDWR)

    def read() -> None:
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(45))
        chunks = []
        while (ready := select.select([file, theirs], [], [], 0.00015)[0]) != [theirs]:
            chunks += [(now(), os.read(file, 4096))] if ready else []
        theirs.send(chunks)

    reader, struck, parser = FORK.Process(target=read), [], Parser()
    reader.start()
    yield struck
    ours.send("enough")
    messages = ((at, message) for at, data in ours.recv() for message in parser.feed(data))
    struck += [(at, message) for at, message in messages if message[0] & 0xF0 == 0x90 and message[2]]
    reader.join()
    os.close(file)


def show(name: str, runs_ms: Sequence[np.ndarray]) -> None:
    """Each run's median and 99th percentile, as the median over the runs."""
    median, high = np.median([np.percentile(ms, (50, 99)) for ms in runs_ms], axis=0)
    print(f"{name:60} median {median:7.3f} ms, 99% {high:7.3f} ms", flush=True)


@contextlib.contextmanager
def telling_what_the_host_took() -> Iterator[None]:
    """A virtual machine's host may take its processors away, which decides the tail for every sender."""

    def ticks() -> np.ndarray:
        user, nice, system, _, _, irq, soft, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
        return np.array([user + nice + system + irq + soft + stolen, stolen])

    before = ticks()
    yield
    wanted, stolen = ticks() - before
    print(f"the host took {stolen / wanted:.0%} of the processor time that was wanted")
