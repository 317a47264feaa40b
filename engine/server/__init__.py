"""The process that `play` and `serve` run: its configuration, sockets, files and signals."""
