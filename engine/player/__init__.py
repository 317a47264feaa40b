"""The player: sends a plan's notes on time. It runs in a process of its own, and never imports Numba."""
