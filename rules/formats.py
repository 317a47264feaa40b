"""Checks shared by the files that users keep: presets, annotations and trained models."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..score.errors import InputError, nearest
from ..score.textfile import read_text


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


def read_model_file(path: Path, model: str, newest: int) -> dict[str, Any]:
    """A trained model's JSON, once it is known to be this model's, in a version that can be read."""
    text = read_text(path)
    try:
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("model") != model:
            raise InputError(f"not a trained {model} model")
        check_version(document, newest)
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"{path}: not a trained {model} model: it is not JSON") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return document
