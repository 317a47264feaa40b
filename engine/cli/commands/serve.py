"""`agogic serve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..options import PATH, given, live_options


@click.command("serve")
@live_options
@click.option("--config", type=PATH, metavar="FILE", help="[default: ~/.config/agogic/config.toml, if it is there]")
def command(config: Path | None, **options: Any) -> None:
    """Stay up, stopped, and wait for commands."""
    from ...server.config import read_config, usual_path
    from ...server.launch import run

    usual = usual_path("config", "config.toml")
    run(read_config(config or (usual if usual.is_file() else None), given(options)), once=False)
