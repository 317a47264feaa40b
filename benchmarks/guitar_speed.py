"""How long the guitar takes over a chord and a song that it has not seen, beside the paper's greedy choice.

The kernels are loaded first, as they are before play, and the caches of chords and shapes are emptied for each run.
"""

import statistics
import time
from collections.abc import Callable

from agogic.presets import DEMOS
from agogic.rules.guitar import MODEL, greedy, left_hand
from agogic.score import read_score
from agogic.score.chords import parser
from agogic.score.read import parse_score

ROOTS = ("C", "F", "Bb", "Eb", "Ab", "C#", "F#", "B", "E", "A", "D", "G")
KINDS = ("", "m", "7", "m7", "maj7", "sus2", "sus4", "6", "m6", "9", "dim7", "m7b5", "13", "7b9", "m9", "add9", "7alt")
SYMBOLS = [root + kind for kind in KINDS for root in ROOTS][:200]


def milliseconds(work: Callable[..., object], *arguments: object) -> float:
    for cache in (left_hand._shapes, greedy.following, parser._parse):
        cache.cache_clear()
    start = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - start)


def main() -> None:
    vamp, song = read_score(DEMOS / "vamp.cho"), f"| {' | '.join(SYMBOLS)} |".encode()
    assert MODEL.arrange
    arrange, medians = MODEL.arrange, {}
    for choice in ("path", "greedy"):
        values = MODEL.values({"choice": choice})
        arrange(parse_score(song), values)
        live = [milliseconds(arrange, vamp, MODEL.values({"choice": choice, "chord": symbol})) for symbol in SYMBOLS]
        whole = [milliseconds(lambda values: arrange(parse_score(song), values), values) for _ in range(7)]
        medians[choice] = statistics.median(whole)
        print(
            f"{choice}: a live chord over the vamp, median {statistics.median(live):.1f} ms, worst {max(live):.1f} ms"
        )
        print(f"{choice}: 200 different chords, read and arranged, median {medians[choice]:.0f} ms")
    print(f"the path takes {medians['path'] / medians['greedy']:.2f} of the greedy choice's time")


if __name__ == "__main__":
    main()
