"""`agogic evaluate`."""

from __future__ import annotations

import json
from pathlib import Path

import click

from ..options import PATH, settings_options
from ..terminal import progress, say


@click.command("evaluate")
@click.argument("model")
@click.argument("corpus", type=PATH)
@click.option("--folds", type=click.IntRange(0), default=3, show_default=True, help="0 measures without learning.")
@click.option("--only", default="", metavar="TEXT", help="Only folders whose name holds this.")
@click.option(
    "--moving-mean",
    type=click.IntRange(0, 1000),
    default=0,
    metavar="NOTES",
    help="Take timing and loudness relative to their mean over so many notes to either side.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON, with the figures of each piece.")
@settings_options
def command(
    model: str,
    corpus: Path,
    folds: int,
    only: str,
    moving_mean: int,
    as_json: bool,
    preset: str | None,
    changes: dict[str, str],
    seed: int | None,
) -> None:
    """Correlate a model with the performances in a folder, cross-validated by piece."""
    import numpy as np

    from ....rules.corpus import read_corpus
    from ....rules.corpus.melody_targets import TARGETS
    from ....rules.evaluation import evaluate, learner, split
    from ....score.errors import InputError, counted, nearest
    from ....score.files import naming
    from ...settings.presets import starting_settings

    settings = starting_settings(preset, changes, seed)
    models = settings.schema.models
    if model not in models:
        raise InputError(f"{model!r:.60} is not one of {', '.join(models)}{nearest(model, models)}")
    if folds == 1:
        raise InputError("--folds 1 leaves nothing to learn from; give 2 or more, or 0")
    for name in changes:
        if name != "seed" and not name.startswith(f"{model}/"):
            raise InputError(f"{name}: only the settings of {model} count here")
    pieces = read_corpus(corpus, progress, only, say)
    with naming(corpus):
        folds = len(split(pieces, folds)) if folds and learner(models[model]) else 0
        table = evaluate(model, models[model], settings.values(model), pieces, folds, moving_mean, progress)

    def named(figures: np.ndarray) -> dict[str, float]:
        return dict(zip(TARGETS, figures.round(4).tolist(), strict=True))

    means = {row: np.mean(list(by_piece.values()), axis=0) for row, by_piece in table.items()}
    performances = sum(len(piece.takes) for piece in pieces)
    if as_json:
        result = {
            "version": 1,
            "model": model,
            "folds": folds,
            "pieces": len(pieces),
            "performances": performances,
            "mean": {row: named(figures) for row, figures in means.items()},
            "by_piece": {row: {name: named(one) for name, one in found.items()} for row, found in table.items()},
        }
        click.echo(json.dumps(result))
        return
    say(
        f"{counted(performances, 'performance')} of {counted(len(pieces), 'piece')}, "
        + (f"{folds} folds" if folds else "nothing learnt")
    )
    click.echo(f"{'':16}" + "".join(f"{target:>14}" for target in TARGETS))
    for row, figures in means.items():
        click.echo(f"{row:16}" + "".join(f"{figure:14.3f}" for figure in figures))
