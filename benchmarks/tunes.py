"""How often the left hand is found to have the tune, where the pianists of asap-dev bring it out.

    python benchmarks/tunes.py

Nobody has labelled the tunes, so the measure is which hand's line the pianists play louder in each bar.
"""

import sys
from pathlib import Path

import numpy as np

from agogic.rules.corpus import Piece, read_corpus

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import corpus

CLEARLY_LOUDER = 2.0  # velocity


def left_over_right(piece: Piece) -> np.ndarray:
    """For each bar, by how much velocity the left hand's line is louder. NaN unless both play."""
    bars, means = piece.score.bars, []
    for line in piece.analysis.lines:
        bar = np.tile(bars.index_at(line.beat), len(piece.takes))
        velocity = np.concatenate([take.velocity[line.rows] for take in piece.takes])
        played = np.isfinite(velocity)
        with np.errstate(invalid="ignore"):
            means.append(np.bincount(bar[played], velocity[played], len(bars)) / np.bincount(bar, played, len(bars)))
    return means[1] - means[0]


def main() -> None:
    pieces = [piece for piece in read_corpus(corpus("asap-dev")) if len(piece.analysis.lines) == 2]
    louder = np.concatenate([left_over_right(piece) for piece in pieces])
    clear = np.abs(louder) > CLEARLY_LOUDER
    brought_out, found = louder[clear] > 0, np.concatenate([piece.analysis.lead for piece in pieces])[clear] == 1
    print(f"{clear.sum()} bars of {len(pieces)} pieces; the left hand is louder in {brought_out.mean():.0%}")
    print(
        f"it is found in {found[brought_out].mean():.0%} of those; where found, {brought_out[found].mean():.0%} agree"
    )


if __name__ == "__main__":
    main()
