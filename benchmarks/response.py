"""How tight a big chord is, and how soon a fader, another model or leader, or a key that passes thru is audible.

    python benchmarks/response.py [chord] [system_port] [controls] [attentive] [thru]

Run it on a quiet machine. Each figure is the median over five runs. `system_port` needs jackd.
"""

import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from arrivals import ON_GRID, RUNS, reading, show, telling_what_the_host_took

from agogic.engine import perform
from agogic.transport.midi.outputs import Outputs
from agogic.transport.midi.system import open_system
from agogic.transport.platforms.timing import now

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.jack import running_jack
from support.live import Running, Servers
from support.stage import notes, write_midi

CHORD = [(channel, 40 + 6 * voice) for channel in (*range(9), 10, 11, 12) for voice in range(4)]
CHANGES_A_RUN = 60


def chord(servers: Servers, fifo: Path) -> None:
    """48 keys go up and 48 down at once, on 12 channels."""
    tracks = [notes([key, key + 1] * 20, 0.25, 1.0, channel) for channel, key in CHORD]
    server = servers.start(write_midi(servers.folder / "a.mid", *tracks), "--out", f"raw:{fifo}", "--preset=deadpan")
    runs = []
    for _ in range(RUNS):
        with reading(fifo) as struck:
            server.send("play")
            time.sleep(6)
        times = np.array([at for at, _ in struck]).reshape(40, len(CHORD))
        runs.append(1000 * np.ptp(times, axis=1))
    show("a chord of 48 at a FIFO, from its first note to its last", runs)


def system_port(servers: Servers, fifo: Path) -> None:
    """The same chords on a JACK port: the player's last step, beside a loop over the library's call."""
    chords = [
        [bytes((0x80 | channel, key + 1 - turn, 64)) for channel, key in CHORD]
        + [bytes((0x90 | channel, key + turn, 64)) for channel, key in CHORD]
        for turn in (0, 1)
    ]
    with running_jack() as name:
        os.environ["JACK_DEFAULT_SERVER"] = name
        system = open_system("jack")
        outputs = Outputs(["virtual:out"], lambda: system)
        send_message = outputs.ports[0].backend.write.__self__._client._client.send_message  # the binding's own

        def ours(messages: list[bytes]) -> float:
            outputs.gather()
            for message in messages:
                outputs.send(0, message)
            began = now()
            outputs.send_gathered()
            return now() - began

        def bare(messages: list[bytes]) -> float:
            began = now()
            for message in messages:
                send_message(message)
            return now() - began

        def run_ms(send: Callable[[list[bytes]], float]) -> np.ndarray:
            return 1000 * np.array([time.sleep(0.02) or send(chords[turn % 2]) for turn in range(40)])

        runs = np.array([(run_ms(ours), run_ms(bare)) for _ in range(RUNS)])
        outputs.close()
        system.close()
    show("a chord of 48 on a JACK port", runs[:, 0])
    show("a bare loop of the library's send call", runs[:, 1])
    print(f"their ratio: {np.median(np.divide(*np.median(runs, axis=2).T)):.2f}")


def alternate(server: Running, fifo: Path, name: str, values: tuple[object, object]) -> tuple[np.ndarray, ...]:
    """Send each of two values in turn while the score plays. Returns when, and the notes' times and velocities."""
    sent, rng = [], random.Random()
    server.send(name, values[1])
    with reading(fifo) as struck:
        server.send("play")
        time.sleep(0.2)
        for count in range(CHANGES_A_RUN):
            time.sleep(rng.uniform(0.1, 0.11))
            sent.append(now())
            server.send(name, values[count % 2])
        time.sleep(0.1)
        server.send("stop")
        time.sleep(0.1)
    return np.array(sent), *np.array([(at, message[2]) for at, message in struck]).T


def response_ms(sent: np.ndarray, times: np.ndarray, velocities: np.ndarray) -> np.ndarray:
    """From each change to the first note that shows it. The changes make the notes softer and louder in turn."""
    loud = velocities > velocities.mean()
    assert np.count_nonzero(np.diff(loud)) == CHANGES_A_RUN, "the notes do not show each change once"
    return 1000 * (times[1:][np.diff(loud)] - sent)


def controls(servers: Servers, fifo: Path) -> None:
    """There is a note every 2 ms, so the next one is 1 ms away on average however soon the change is made."""
    for count in (5_000, 50_000):
        tune = notes([60 + at * 7 % 12 for at in range(count)], 2 / 480, 0.5)
        score = write_midi(servers.folder / "dense.mid", tune, bpm=125)
        plain = "--preset=deadpan", "--set=morph=0", "--set=pop-e/velocity=120"
        server = servers.start(score, "--out", f"raw:{fifo}", *ON_GRID, *plain)
        time.sleep(3 + count / 4000)  # the other models are made ready meanwhile
        for title, name, values in (
            ("a fader move", "part/1/level", (0.5, 1.0)),
            ("a model swap", "model", ("deadpan", "pop-e")),
        ):
            runs = [response_ms(*alternate(server, fifo, name, values)) for _ in range(RUNS)]
            show(f"{title} is audible, {count:,} notes", runs)
        server.end()


def attentive(servers: Servers, fifo: Path) -> None:
    """Two parts take turns, a note every 2 ms. A note shows a change if only the new rendering has its velocity."""
    keys = [[lowest + at * 7 % 12 for at in range(2500)] for lowest in (72, 48)]
    parts = [notes(keys[part], 4 / 480, 0.25, channel=part, start=part * 2 / 480) for part in (0, 1)]
    score = write_midi(servers.folder / "two.mid", *parts, bpm=125)
    rendered = [perform(score, "pianist", {"attentive": part}).velocity for part in (1, 2)]
    server = servers.start(score, "--out", f"raw:{fifo}", *ON_GRID, "--preset=pianist")
    time.sleep(5)  # the other part is made ready meanwhile
    runs = []
    for _ in range(RUNS):
        sent, times, velocities = alternate(server, fifo, "attentive", (1, 2))
        first, second = (velocities == one[: len(times)] for one in rendered)
        assert (first | second).all(), "the notes are not those of either rendering"
        shows = times[first & ~second], times[second & ~first]
        audible = [shows[count % 2][shows[count % 2].searchsorted(at)] for count, at in enumerate(sent)]
        runs.append(1000 * (audible - sent))
    show("another attentive part is audible under pianist, 5,000 notes", runs)


def thru(servers: Servers, fifo: Path) -> None:
    os.mkfifo(keys := servers.folder / "keys")
    servers.start("--out", f"raw:{fifo}", "--in", f"raw:{keys}", "--preset=pianist", "--set=thru=1")
    runs, rng = [], random.Random(0)
    for _ in range(RUNS):
        sent = []
        with reading(fifo) as struck, keys.open("wb", buffering=0) as keyboard:
            for key in rng.choices(range(40, 90), k=100):
                sent.append(now())
                for status in (0x90, 0x80):
                    keyboard.write(bytes((status, key, 64)))
                    time.sleep(0.02)
        runs.append(1000 * (np.array([at for at, _ in struck]) - sent))
    show("thru with no look-ahead, from FIFO to FIFO", runs)


if __name__ == "__main__":
    with telling_what_the_host_took():
        for part in (chord, system_port, controls, attentive, thru):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                with tempfile.TemporaryDirectory() as scratch, Servers(Path(scratch)) as started:
                    os.mkfifo(synth := Path(scratch, "synth"))
                    started.callback(os.close, os.open(synth, os.O_RDWR))
                    part(started, synth)
