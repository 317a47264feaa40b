"""Checks shared by the files that users keep: presets, annotations and trained models."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from .errors import InputError, nearest


def check_version(document: Mapping[str, Any], newest: int) -> int:
    """The document's format version, which is 1 if it names none."""
    version = document.get("version", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"version must be a whole number from 1, not {version!r:.40}")
    if version > newest:
        raise InputError(f"format version {version} needs a newer Agogic; this one reads up to {newest}")
    return version


def check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"unknown key {key!r:.60}{nearest(key, known)}")
