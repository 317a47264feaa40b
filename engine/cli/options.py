"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)  # the readers give the errors


def settings_options(command: Command) -> Command:
    """Adds the arguments `preset`, `changes` (a dict of text by name) and `seed`."""
    command = click.option("--seed", type=int, help="The same seed gives the same performance.")(command)
    command = click.option(
        "--set", "changes", multiple=True, metavar="NAME=VALUE", callback=_pairs,
        help="A setting, named as its OSC address without /agogic/. Repeatable.",
    )(command)  # fmt: skip
    return click.option("--preset", metavar="NAME_OR_FILE", help="See `agogic presets`.")(command)


def output_option(metavar: str, help: str) -> Callable[[Command], Command]:
    """Adds the argument `output`."""
    return click.option("-o", "--output", type=PATH, required=True, metavar=metavar, help=help)


def _pairs(context: click.Context, option: click.Parameter, typed: tuple[str, ...]) -> dict[str, str]:
    changes: dict[str, str] = {}
    for pair in typed:
        name, equals, value = pair.partition("=")
        if not equals:
            raise click.UsageError(f"--set {pair}: expected NAME=VALUE")
        name = name.strip().removeprefix("/agogic/")
        changes.pop(name, None)  # settings apply in the order given
        changes[name] = value
    return changes
