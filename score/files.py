"""Opening a file that a user named, with every refusal as one line."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import InputError, printable
from .limits import MEGABYTE

FilePath = str | os.PathLike[str]


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Put the file's name before the cause in any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(printable(f"{os.fspath(path)}: {error}")) from None


def read_bytes(path: FilePath, limit_bytes: int) -> bytes:
    """The whole of a regular file. Pipes and devices are never opened, since that could block."""
    try:
        status = os.stat(path)  # noqa: PTH116 (Path would take an empty name for the current folder)
        if stat.S_ISDIR(status.st_mode):
            raise InputError("is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("is a pipe, socket or device, not a file")
        check_size(status.st_size, limit_bytes)
        with open(path, "rb") as file:  # noqa: PTH123
            return file.read(status.st_size)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not a possible file name") from None


def check_size(size_bytes: int, limit_bytes: int, when: str = "") -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"too large: more than {limit_bytes // MEGABYTE} MB {when}".rstrip())
