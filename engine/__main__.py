"""`python -m agogic.engine` is the `agogic` command."""

from .cli import main

main()
