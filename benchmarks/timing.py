"""How far from its time a note arrives at a FIFO, beside a bare process, mido and isobar.

    python benchmarks/timing.py [RUNS]

Run it on a quiet machine. In each run the senders take turns of 10 s, with a note every 1/48 s. An error is the
distance from the ideal grid, whose phase is the median of the turn. Each figure is the median over the runs.
"""

import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import mido
import numpy as np
from arrivals import FORK, ON_GRID, RUNS, reading, show, telling_what_the_host_took

from agogic.transport.platforms.timing import ask_for_real_time, now, spin_until

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.live import Running, Servers, datagram
from support.oversized import symphony
from support.stage import notes, write_midi

STEP_SECONDS = 1 / 48
SECONDS = 10.0
COUNT = round(SECONDS / STEP_SECONDS)
SCORES_TO_LOAD = 20  # of 1,000 to 5,750 notes
BARE, STEERED = "a bare process, at real-time priority", "Agogic, with 200 OSC messages a second and loading"

Sender = Callable[[int, Path], None]


def errors_ms(struck: list[tuple[float, bytes]]) -> np.ndarray:
    assert len(struck) >= COUNT, f"only {len(struck)} of {COUNT} notes came"
    offsets = np.array([at for at, _ in struck[:COUNT]]) - np.arange(COUNT) * STEP_SECONDS
    return 1000 * np.abs(offsets - np.median(offsets))


def bare(file: int, score: Path) -> None:
    start = now() + 0.1
    for step in range(COUNT):
        time.sleep(max(start + step * STEP_SECONDS - now() - 0.001, 0))
        spin_until(start + step * STEP_SECONDS)
        os.write(file, b"\x90\x3c\x40")


def with_mido(file: int, score: Path) -> None:
    playing = mido.MidiFile(score)
    for _, message in zip(range(2 * COUNT), playing.play(), strict=False):
        os.write(file, message.bin())


def with_isobar(file: int, score: Path) -> None:
    import isobar

    class Fifo(isobar.OutputDevice):
        def note_on(self, note: int = 60, velocity: int = 64, channel: int = 0) -> None:
            os.write(file, bytes((0x90, note, velocity)))

    timeline = isobar.Timeline(120, output_device=Fifo())
    timeline.schedule({"note": isobar.PSequence([60], COUNT), "duration": 2 * STEP_SECONDS, "gate": 0.5})
    timeline.run(stop_when_done=True)


def at_its_best(score: Path) -> None:
    ask_for_real_time()


def beside_a_parsing_thread(score: Path) -> None:
    threading.Thread(target=lambda: [mido.MidiFile(score) and None for _ in range(10**6)], daemon=True).start()


def peer(send: Sender, set_up: Callable[[Path], None], fifo: Path, score: Path) -> np.ndarray:
    def play() -> None:
        set_up(score)
        send(os.open(fifo, os.O_WRONLY), score)

    with reading(fifo) as struck:
        process = FORK.Process(target=play)
        process.start()
        process.join()
    return errors_ms(struck)


def paced(per_second: int, seconds: float) -> Iterator[int]:
    start = now()
    for count in range(round(per_second * seconds)):
        if (ahead := start + count / per_second - now()) > 0.002:
            time.sleep(ahead)
        yield count


def steered_and_loading(server: Running) -> None:
    rng = random.Random(0)
    for count in paced(200, SECONDS + 0.5):
        if count % 100 == 0:
            server.send("cue", f"{count // 100 % SCORES_TO_LOAD}.musicxml")
        server.send(rng.choice(("depth/dynamics", "weight/pop-e", "weight/yqx")), rng.random())


def flooded(server: Running) -> None:
    rng, valid = random.Random(0), [datagram("depth/dynamics", at / 50) for at in range(50)]
    packets = [*valid, *(one[: rng.randrange(len(one))] for one in valid), *(rng.randbytes(40) for _ in valid)]
    rng.shuffle(packets)
    for count in paced(10_000, SECONDS + 1.5):
        server.remote.send_bytes(packets[count % len(packets)])
        if count == round(10_000 * (SECONDS + 0.5)):
            server.send("stop")


def ours(load: Callable[[Running], None], servers: Servers, fifo: Path, score: Path) -> np.ndarray:
    server = servers.start(score, "--out", f"raw:{fifo}", "--library", servers.folder, "--preset=pianist", *ON_GRID)
    with reading(fifo) as struck:
        server.send("play")
        load(server)
        server.end()
    assert "error" not in server.log, server.log
    return errors_ms(struck)


def ours_from_cold(servers: Servers, fifo: Path, score: Path) -> np.ndarray:
    """`play` with an empty kernel cache, on a score that is short enough to start at once."""
    short = write_midi(servers.folder / "short.mid", even_notes(2 * COUNT))
    with tempfile.TemporaryDirectory() as cache, reading(fifo) as struck:
        options = "--out", f"raw:{fifo}", "--preset=pianist", *ON_GRID
        server = servers.start(short, *options, command="play", environment={"NUMBA_CACHE_DIR": cache})
        time.sleep(SECONDS + 0.5)
        server.end()
        assert any(Path(cache).rglob("*.nbc")), "nothing was compiled meanwhile"
    return errors_ms(struck)


def even_notes(count: int) -> list[tuple[float, bytes]]:
    return notes([40 + at * 7 % 48 for at in range(count)], 2 * STEP_SECONDS, 0.5)


def main(runs: int) -> None:
    with tempfile.TemporaryDirectory() as name, Servers(folder := Path(name)) as servers:
        os.mkfifo(fifo := folder / "synth")
        servers.callback(os.close, os.open(fifo, os.O_RDWR))
        score = write_midi(folder / "even.mid", even_notes(5000))
        for number in range(SCORES_TO_LOAD):
            (folder / f"{number}.musicxml").write_bytes(symphony(1000 + 250 * number, 2))
        turns = {
            BARE: (peer, bare, at_its_best),
            "mido, alone at real-time priority": (peer, with_mido, at_its_best),
            "isobar, alone at real-time priority": (peer, with_isobar, at_its_best),
            "mido, at usual priority beside a thread that parses files": (peer, with_mido, beside_a_parsing_thread),
            "isobar, likewise": (peer, with_isobar, beside_a_parsing_thread),
            STEERED: (ours, steered_and_loading, servers),
            "Agogic, with 10,000 good and bad datagrams a second": (ours, flooded, servers),
            "Agogic, while its kernels are being compiled": (ours_from_cold, servers),
        }
        errors: dict[str, list[np.ndarray]] = {title: [] for title in turns}
        for _ in range(runs):
            for title, (turn, *arguments) in turns.items():
                errors[title].append(turn(*arguments, fifo, score))
    for title, runs_ms in errors.items():
        show(title, runs_ms)
    ratios = np.percentile(errors[STEERED], 99, axis=1) / np.percentile(errors[BARE], 99, axis=1)
    print(f"99th percentile over the bare process's: {np.median(ratios):.2f}; run by run", *ratios.round(2))


if __name__ == "__main__":
    with telling_what_the_host_took():
        main(int(sys.argv[1]) if len(sys.argv) > 1 else RUNS)
