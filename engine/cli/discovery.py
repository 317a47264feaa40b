"""A group of commands that are the modules of a package."""

from __future__ import annotations

import importlib
import pkgutil
from types import ModuleType
from typing import Any

import click


class ModuleGroup(click.Group):
    """Each module has a `command`. An underscore in the module's name is a hyphen in the command's."""

    def __init__(self, *arguments: Any, package: ModuleType, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._package = package

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.replace("_", "-") for module in pkgutil.iter_modules(self._package.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        names = self.list_commands(ctx)
        if cmd_name not in names:
            from ...score.errors import nearest

            ctx.fail(f"{cmd_name!r} is not one of {', '.join(names)}{nearest(cmd_name, names)}")
        return importlib.import_module(f"{self._package.__name__}.{cmd_name.replace('-', '_')}").command
