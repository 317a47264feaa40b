"""The decorator for Numba kernels."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and cache on disk wherever a cache folder can be written."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True)(function))


def cache_folder(compiled: Callable[..., Any]) -> Path | None:
    """Where a kernel is cached, if anywhere."""
    folder = cast(Any, compiled).stats.cache_path
    return Path(folder) if folder else None


class _Compilations(event.Listener):
    under_way = 0

    def on_start(self, event: Any) -> None:
        self.under_way += 1

    def on_end(self, event: Any) -> None:
        self.under_way -= 1


_compilations = _Compilations()
event.register("numba:compile", _compilations)


def compiling() -> bool:
    """Whether a kernel is being compiled in any thread, which on a small machine can take a minute."""
    return _compilations.under_way > 0
