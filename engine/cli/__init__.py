"""The `agogic` command. Each module of `commands` is one subcommand, and imports what is heavy only when it runs."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys

import click

from . import commands
from .discovery import ModuleGroup


@click.group(cls=ModuleGroup, package=commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="agogic")
def agogic() -> None:
    """Play a score as a musician would, live to MIDI ports, steered over OSC."""


def main() -> None:
    """Exits with 0, or with one line that names the cause."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and take the player's core
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # nor is there any point in collecting them at the end
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a title may hold what the terminal cannot show
    try:
        sys.exit(agogic.main(prog_name="agogic", standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        _fail("interrupted", 130)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except Exception as error:
        from ...score import InputError
        from ...transport.errors import TransportError

        if not isinstance(error, InputError | TransportError):
            raise
        _fail(str(error))


def _fail(message: str, status: int = 1) -> None:
    from .terminal import say

    say(message)
    sys.exit(status)
