"""IMAP in a real server, heard at a FIFO: how soon a new weight sounds, and whether evolving disturbs the timing.

python benchmarks/imap_live.py

The melody has 3,000 notes, 20 a second. Rubato is off, so that each note's time is known whatever the weights.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from agogic.engine import perform

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.live import Running, Servers, Synth
from support.stage import is_on, notes, write_midi

NOTES, NOTE_SECONDS = 3000, 0.05
WEIGHT, VALUES = "imap/loudness/arc", (0.75, 0.0)
CHANGES, CHANGE_SECONDS = 10, 3.0
ROUNDS, ROUND_SECONDS, FADER_SECONDS = 4, 5.0, 0.02


def strokes(synth: Synth) -> np.ndarray:
    """The time and velocity of each note so far."""
    return np.array([(at, message[2]) for at, message in list(synth.timed) if is_on(message)]).T


def redirect_seconds(server: Running, synth: Synth, value: float, wanted: np.ndarray) -> float:
    """From the message to the first note of an unbroken run of the new velocities."""
    sent = time.perf_counter()
    server.send(WEIGHT, value)
    time.sleep(CHANGE_SECONDS)
    at, velocity = strokes(synth)
    first = np.flatnonzero(velocity != wanted[: len(velocity)])[-1] + 1
    return at[first] - sent if first < len(at) else np.inf


def timing_errors_ms(server: Running, synth: Synth, moving: bool) -> np.ndarray:
    first = len(synth.struck)
    for position in np.linspace(0, 1, round(ROUND_SECONDS / FADER_SECONDS)).tolist():
        server.send(WEIGHT, position) if moving else server.send("ping")
        time.sleep(FADER_SECONDS)
    at = strokes(synth)[0][first:]
    time.sleep(2.0)  # for the last evolution to end
    late = at - NOTE_SECONDS * np.arange(len(at))
    return 1000 * np.abs(late - np.median(late))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Servers(Path(folder)) as servers:
        os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = folder
        keys = np.random.default_rng(0).integers(60, 72, NOTES).tolist()
        score = write_midi(Path(folder, "tune.mid"), notes(keys, step=0.125, length=0.5), bpm=7.5 / NOTE_SECONDS)
        wanted = [perform(score, "imap", {WEIGHT: value}).velocity for value in VALUES]
        synth = servers.synth()
        server = servers.start(
            score, "--preset", "imap", "--set", "depth/tempo=0", "--set", f"{WEIGHT}={VALUES[1]}", "--out", synth.port
        )
        server.send("play")
        time.sleep(1.0)
        waits = [redirect_seconds(server, synth, VALUES[n % 2], wanted[n % 2]) for n in range(CHANGES)]
        print(f"a new weight is heard after {np.median(waits):.2f} s at the median, and {max(waits):.2f} s at most")
        print(f"it moves a note's velocity by {np.abs(wanted[0] - wanted[1]).mean():.1f} on average")
        rounds = [[timing_errors_ms(server, synth, moving) for moving in (False, True)] for _ in range(ROUNDS)]
        for name, errors in zip(("at rest", "evolving without pause"), zip(*rounds, strict=True), strict=True):
            median, worst = np.percentile(np.concatenate(errors), (50, 99))
            print(f"timing error {name}: median {median:.3f} ms, 99th percentile {worst:.3f} ms")
        heard = [message[1] for message in synth.struck]
        assert heard == keys[: len(heard)], "a note was lost or doubled"


if __name__ == "__main__":
    main()
