"""One module a subcommand of `agogic train`."""
