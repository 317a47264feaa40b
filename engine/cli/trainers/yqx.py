"""`agogic train yqx`."""

from __future__ import annotations

from pathlib import Path

import click

from ..options import PATH, output_option
from ..terminal import progress, say


@click.command("yqx")
@click.argument("corpus", type=PATH)
@output_option("MODEL.json", "The model, for the setting yqx/file.")
@click.option("--credit", default="", help="The data's source and licence, kept in the model.")
@click.option("--adapt", is_flag=True, help="Start from the shipped model. Best with less than an hour of playing.")
@click.option(
    "--moving-mean", type=click.IntRange(0, 1000), default=0, metavar="NOTES",
    help="Learn timing and loudness relative to their mean over so many notes to either side.",
)  # fmt: skip
def command(corpus: Path, output: Path, credit: str, adapt: bool, moving_mean: int) -> None:
    """Learn YQX from the performances in a folder."""
    from ....rules.corpus import read_corpus
    from ....rules.yqx import shipped
    from ....rules.yqx.trained import Trained
    from ....score.files import naming
    from ....score.saving import check_writable, write_atomically

    check_writable(output)
    pieces = read_corpus(corpus, progress)
    with naming(corpus):
        trained = Trained.fit(pieces, credit, moving_mean, shipped() if adapt else None)
    write_atomically(output, trained.to_json().encode())
    say(f"learnt from {sum(len(piece.takes) for piece in pieces)} performances of {len(pieces)} pieces: {output}")
