"""The server as on a small machine: on one core, under a 512 MB cap where a memory cgroup can be made.

python benchmarks/footprint.py
"""

import contextlib
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import corpus
from support.live import Running, Servers, compile_sources

CAP_BYTES = 512 << 20
WATCH_SECONDS = 30.0


@contextlib.contextmanager
def memory_cap() -> Iterator[Path | None]:
    """A cgroup below this process's own, whose `cgroup.procs` takes the processes to cap."""
    own = dict(line.split(":")[1:] for line in Path("/proc/self/cgroup").read_text().split())
    first_version = "memory" in own
    parent = Path("/sys/fs/cgroup/memory" + own["memory"] if first_version else "/sys/fs/cgroup" + own.get("", ""))
    group = parent / f"agogic-{os.getpid()}"
    try:
        group.mkdir()
        (group / ("memory.limit_in_bytes" if first_version else "memory.max")).write_text(str(CAP_BYTES))
        capped = group
    except OSError:
        capped = None
    try:
        yield capped
    finally:
        with contextlib.suppress(OSError):
            group.rmdir()


def cpu_seconds(pids: list[int]) -> float:
    return (
        sum(int(task.read_text().split()[0]) for pid in pids for task in Path(f"/proc/{pid}").glob("task/*/schedstat"))
        / 1e9
    )


def megabytes(pids: list[int], field: str = "VmHWM") -> float:
    return sum(int(re.findall(rf"{field}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) for pid in pids) / 1000


def share_of_core(pids: list[int]) -> str:
    before = cpu_seconds(pids)
    time.sleep(WATCH_SECONDS)
    return f"{(cpu_seconds(pids) - before) / WATCH_SECONDS:.2%}"


def started(servers: Servers, group: Path | None, *arguments: object) -> tuple[Running, float]:
    cores, began = os.sched_getaffinity(0), time.perf_counter()
    os.sched_setaffinity(0, {max(cores)})
    server = servers.start(*arguments, ready=False)
    os.sched_setaffinity(0, cores)
    if group:
        (group / "cgroup.procs").write_text(str(server.process.pid))
    return server.wait_ready(), time.perf_counter() - began


def main() -> None:
    score = min(corpus("asap-dev").glob("*Chopin*/score.musicxml"), key=lambda path: -path.stat().st_size)
    with memory_cap() as group, tempfile.TemporaryDirectory() as name, Servers(Path(name)) as servers:
        print(f"One core, {'a 512 MB cap' if group else 'NO memory cap: no cgroup could be made'}; {score.parent.name}")
        synth = servers.synth()
        compile_sources()
        servers.start().end()  # fills the kernel cache
        bare, seconds = started(servers, group, "--out", synth.port)
        bare.end()
        server, with_score = started(servers, group, score, "--out", synth.port)
        print(f"ready in {seconds:.2f} s, and in {with_score:.2f} s with the score")
        pids = [server.process.pid, server.player_pid]
        time.sleep(5)
        print(f"idle: {share_of_core(pids)} of the core")
        server.send("bar", 40)
        server.send("play")
        print(f"playing: {share_of_core(pids)}, at {len(synth.timed) / WATCH_SECONDS:.0f} messages a second")
        print(f"peak memory of both processes, shared pages counted twice: {megabytes(pids):.0f} MB")
        assert server.end() == 0


if __name__ == "__main__":
    main()
