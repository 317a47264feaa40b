"""The score readers beside partitura: what they read, how fast, and how soon they refuse what is too large.

    python benchmarks/oracle.py [agreement] [speed] [limits]

With no argument, all three run. Exits with 1 if a difference from partitura is unexplained or a refusal is wrong.
partitura's readings are kept in the temporary folder, so a second run of the agreement is several times quicker.
"""

import gc
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import partitura
from tqdm import tqdm

from agogic.score import InputError, read_score
from agogic.score.read import parse_score

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import corpus
from support.oversized import OVERSIZED, symphony
from support.second_reading import compare

TIMED_SCORES = (("asap-dev", "Chopin_Sonata_3_4th"), ("asap-train", "Chopin_Ballades_1"))  # MuseScore's and Finale's
RUNS = 5
# Reads one file in a process of its own, and prints the CPU seconds, the peak in kilobytes (Linux) and the outcome.
READER = """
import re, sys, time
from agogic.score import InputError, read_score
start = time.process_time()
try:
    outcome = f"{len(read_score(sys.argv[1]).notes):,} notes"
except InputError as error:
    outcome = str(error).removeprefix(sys.argv[1] + ": ")
print(time.process_time() - start, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], outcome)
"""


def agreement() -> bool:
    paths = sorted((corpus("formats") / "musicxmlTestSuite").glob("[0-9]*"))
    paths += [
        path for name in ("asap-train", "asap-dev", "batik") for path in sorted(corpus(name).glob("*/*.musicxml"))
    ]
    cache = Path(tempfile.gettempdir(), "agogic-partitura")
    cache.mkdir(exist_ok=True)
    causes, files = Counter[str](), Counter[str]()
    for path in tqdm(paths, disable=None):
        try:
            found = compare(path, cache)
        except InputError as error:
            tqdm.write(f"refused: {error}")
            continue
        causes += found
        files.update(found.keys())
        if unexplained := [cause for cause in found if cause.startswith("unexplained")]:
            tqdm.write(f"{path}: {', '.join(unexplained)}")
    print(len(paths), "files")
    for cause, count in causes.most_common():
        print(f"{count:8} in {files[cause]:3} files  {cause}")
    return not any(cause.startswith("unexplained") for cause in causes)


def best_seconds(*jobs: Callable[[], object]) -> list[float]:
    """The least CPU time of each job. They take turns, so that a busy spell falls on all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(RUNS):
        for place, job in enumerate(jobs):
            gc.collect()
            start = time.process_time()
            job()
            best[place] = min(best[place], time.process_time() - start)
    return best


def speed() -> bool:
    warnings.simplefilter("ignore")
    for name, piece in TIMED_SCORES:
        path = corpus(name) / piece / "score.musicxml"
        ours, theirs = best_seconds(partial(read_score, path), partial(partitura.load_musicxml, path))
        print(f"{piece}, {len(read_score(path).notes):,} notes: {ours:.3f} s, {ours / theirs:.2f} of partitura's time")
    small, large = best_seconds(*(partial(parse_score, symphony(count, 10)) for count in (5_000, 50_000)))
    print(f"5,000 notes {small:.3f} s, 50,000 notes {large:.3f} s: {large / small:.1f} times as long")
    return True


def limits() -> bool:
    right = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "score")
        for name, (make, expected) in ({"symphony": (partial(symphony, 200_000), "200,000 notes")} | OVERSIZED).items():
            path.write_bytes(make())
            printed = subprocess.run([sys.executable, "-c", READER, path], capture_output=True, text=True, check=True)
            seconds, kilobytes, outcome = printed.stdout.strip().split(" ", 2)
            print(f"{name:16} {float(seconds):5.2f} s {int(kilobytes) / 1000:4.0f} MB  {outcome}")
            right &= expected in outcome
    return right


if __name__ == "__main__":
    sections = {section.__name__: section for section in (agreement, speed, limits)}
    if not sections.keys() >= set(sys.argv[1:]):
        sys.exit(__doc__)
    passed = [sections[name]() for name in sys.argv[1:] or sections]
    sys.exit(not all(passed))
