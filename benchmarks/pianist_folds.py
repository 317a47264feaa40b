"""Three-fold cross-validation of the pianist, by work, inside asap-train: the measure that its choices are made by.

    python benchmarks/pianist_folds.py

Each fold trains one network on two thirds of the pieces. Needs the `train` extra.
"""

import tempfile
from pathlib import Path

from pianist import corpus, measure, report
from tqdm import tqdm

from agogic.engine.cli.terminal import progress
from agogic.rules.corpus import Piece, read_corpus
from agogic.rules.pianist.learning import fit, work_of

FOLDS = 3


def split(pieces: list[Piece], fold: int) -> tuple[list[Piece], list[Piece]]:
    """The pieces to learn from, and those to measure on."""
    held_out = sorted({work_of(piece) for piece in pieces})[fold::FOLDS]
    return [p for p in pieces if work_of(p) not in held_out], [p for p in pieces if work_of(p) in held_out]


def main() -> None:
    pieces, rows = read_corpus(corpus("asap-train"), progress), []
    with tempfile.TemporaryDirectory() as scratch:
        for fold in range(FOLDS):
            seen, unseen = split(pieces, fold)
            model = Path(scratch, f"{fold}.json")
            model.write_text(fit(seen, progress, networks=1).to_json())
            settings = {"pianist/file": str(model)}
            rows += [measure(corpus("asap-train") / piece.name, settings) for piece in tqdm(unseen, disable=None)]
    report(rows)


if __name__ == "__main__":
    main()
