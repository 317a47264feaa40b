"""`agogic plot`."""

from __future__ import annotations

import re
from pathlib import Path

import click

from .. import completions
from ..options import PATH, output_option, settings_options
from ..terminal import say


def _bars(context: click.Context, option: click.Parameter, typed: str | None) -> tuple[int | None, int | None]:
    if typed is None:
        return None, None
    found = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-\u2013]\s*(\d{1,9})\s*)?", typed)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise click.UsageError(f"--bars {typed}: expected FIRST-LAST, such as 9-16")
    return int(found[1]), int(found[2] or found[1])


@click.command("plot")
@click.argument("score", shell_complete=completions.scores)
@output_option("OUT.png", "The picture: .png, .svg or .pdf.")
@click.option("--human", type=PATH, metavar="PERFORMANCE", help="Draw it over a MIDI recording or .match file.")
@click.option("--bars", metavar="FIRST-LAST", callback=_bars, help="Only these bars, as printed.")
@settings_options
def command(
    score: str,
    output: Path,
    human: Path | None,
    bars: tuple[int | None, int | None],
    preset: str | None,
    changes: dict[str, str],
    seed: int | None,
) -> None:
    """Draw a performance: its piano roll, tempo, loudness and pedal."""
    from ....rules.corpus import read_piece
    from ....score import InputError
    from ....score.files import naming
    from ....score.saving import check_distinct, check_writable, write_atomically
    from ...inspection import plot
    from ...performance import perform
    from ...settings.library import Library

    kind = output.suffix.lower().removeprefix(".")
    if kind not in plot.FORMATS:
        raise InputError(f"{output}: a picture's name ends in .png, .svg or .pdf")
    check_writable(output)
    check_distinct(Path(score), human, output)
    plot.check_can_plot()
    played = perform(score, preset, changes, seed)
    for remark in filter(None, (played.auto_remark, played.tempo_remark)):
        say(remark)
    for warning in played.score.warnings:
        say(f"{score}: {warning}")
    with naming(score):
        span = plot.bar_span(played.score, *bars)
    take = read_piece(Library().trusted().find_score(score), human).takes[0] if human else None
    if take and len(take.velocity) != len(played.score.notes):
        raise InputError(f"{human}: cannot be drawn with settings that add notes or leave out repeats")
    figure = plot.draw(played, played.score.title or Path(score).name, span, take)
    write_atomically(output, plot.picture_bytes(figure, kind))
