"""`agogic train`."""

import click

from .. import trainers
from ..discovery import ModuleGroup


@click.group("train", cls=ModuleGroup, package=trainers, subcommand_metavar="MODEL CORPUS -o FILE")
def command() -> None:
    """Learn a model from human performances."""
