"""Finding the pieces and performances in a folder."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from ...score import InputError, read_score
from ...score.match import read_match
from ..analysis import Annotations, analyse
from .take import Piece, Take, rows_by_id

Progress = Callable[[Any, str], Iterable[Any]]  # wraps a sequence of steps, given what they are

_SCORE_SUFFIXES = (".musicxml", ".mxl", ".xml")
_LEAST_SHARE = 0.5  # of a match file's notes that the score must have, to be its score


def no_progress(steps: Any, _: str) -> Iterable[Any]:
    return steps


def read_corpus(corpus: Path, progress: Progress = no_progress, only: str = "") -> list[Piece]:
    """Every match file in or below a folder, with the MusicXML score beside it, or else with the notes it lists."""
    if not corpus.exists():
        raise InputError(f"{corpus}: no such folder")
    folders: dict[Path, list[Path]] = {}
    for path in sorted(corpus.rglob("*")) if corpus.is_dir() else [corpus]:
        if path.suffix.lower() == ".match" and only in path.parent.name:
            folders.setdefault(path.parent, []).append(path)
    if not folders:
        raise InputError(f"{corpus}: holds no .match file" + (f" in a folder named like {only!r}" if only else ""))
    return [piece for folder, paths in progress(folders.items(), "Reading") for piece in _pieces(folder, paths)]


def _pieces(folder: Path, paths: list[Path]) -> Iterator[Piece]:
    matches = {path.stem: read_match(path) for path in paths}
    for path in sorted(path for path in folder.iterdir() if path.suffix.lower() in _SCORE_SUFFIXES):
        score, takes = read_score(path), []
        for name, match in list(matches.items()):
            rows = rows_by_id(score, match)
            if ((rows >= 0) & (score.notes.pitch[rows] == match.pitch)).mean() >= _LEAST_SHARE:
                takes.append(Take.from_match(name, matches.pop(name), rows, len(score.notes)))
        if takes:
            name = folder.name if path.stem == "score" else path.stem
            yield Piece(name, score, analyse(score, Annotations.beside(path)), tuple(takes))
    for name, match in matches.items():
        score, rows = match.as_score()
        yield Piece(name, score, analyse(score), (Take.from_match(name, match, rows, len(rows)),))
