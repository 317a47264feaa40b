"""The running whole: settings, planner, player, server and command line.

`perform` is the way in from Python.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .performance import Performance, perform

__all__ = ["Performance", "perform"]


def __getattr__(name: str) -> Any:
    # Not imported above, since the player and `--help` must start without Numba.
    if name in __all__:
        from . import performance

        return getattr(performance, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
