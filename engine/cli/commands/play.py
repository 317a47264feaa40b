"""`agogic play`."""

from __future__ import annotations

from typing import Any

import click

from ..options import given, live_options

_DEMO = "fur-elise"


@click.command("play")
@live_options
def command(**options: Any) -> None:
    """Play a score once, steerable over OSC.

    With no SCORE, play the demo.
    """
    from ...server.config import read_config
    from ...server.launch import run

    run(read_config(None, {"score": _DEMO, **given(options)}), once=True)
