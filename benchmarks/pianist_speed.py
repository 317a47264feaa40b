"""How long the pianist takes over 5,000 notes, features included, beside reading and analysing the same score.

python benchmarks/pianist_speed.py
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import statistics
import time
from collections.abc import Callable
from dataclasses import replace

from pianist import corpus

from agogic.presets import MODELS
from agogic.rules.analysis import analyse
from agogic.rules.pianist import MODEL
from agogic.score import read_score

NOTES = 5000


def milliseconds(work: Callable[[], object]) -> float:
    """The median of 15 runs in processor time, after one to warm up."""
    times = []
    for _ in range(16):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1000 * statistics.median(times[1:])


def main() -> None:
    path = corpus("asap-dev") / "Chopin_Sonata_3_4th" / "score.musicxml"
    score = read_score(path)
    analysis, values = analyse(score), MODEL.values()
    times = {
        "reading and analysing the score": milliseconds(lambda: analyse(read_score(path))),
        "the pianist, on a new score": milliseconds(lambda: MODEL.express(score, replace(analysis), values)),
        "the pianist, after a change of setting": milliseconds(lambda: MODEL.express(score, analysis, values)),
    }
    peer = next(iter(times.values()))
    print(f"{len(score.notes)} notes; the model is {(MODELS / 'pianist.json').stat().st_size / 1e6:.1f} MB")
    for name, taken in times.items():
        print(f"{name:40}{taken * NOTES / len(score.notes):6.0f} ms for {NOTES} notes{taken / peer:7.2f} x")


if __name__ == "__main__":
    main()
