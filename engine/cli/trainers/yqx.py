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
def command(corpus: Path, output: Path, credit: str) -> None:
    """Learn YQX from the performances in a folder."""
    from ....rules.corpus import read_corpus
    from ....rules.yqx.trained import Trained
    from ....score.saving import check_writable, write_atomically

    check_writable(output)
    pieces = read_corpus(corpus, progress)
    write_atomically(output, Trained.fit(pieces, credit).to_json().encode())
    say(f"learnt from {sum(len(piece.takes) for piece in pieces)} performances of {len(pieces)} pieces: {output}")
