"""Telling a chart's chords, headings and repeat counts from its other words."""

from __future__ import annotations

import re

from ..chords import parse_chord
from ..chords.fixed import parse_shape
from ..errors import InputError

_SECTIONS = (
    "intro(?:duction|du[cç][aã]o|d)?|verse|verso|estrofe|(?:pre|pré|post)?[- ]?(?:chorus|refr[aã]o)|refrain|coro|"
    "estribillo|couplet|strophe|bridge|ponte|puente|solo|interlude|instrumental|break|riff|tag|outro|coda|ending|"
    "final|vamp|turnaround|(?:primeira|segunda|terceira) parte"
)
SECTION = re.compile(rf"(?:{_SECTIONS})\.?(?: ?\d{{1,2}}| [A-Z]| I+)?|(?:part|parte|section) \w{{1,2}}", re.IGNORECASE)
_TIMES = re.compile(
    r"[(\[]?(?:(?:repeat|play) )?(?:[x\u00d7] ?(\d{1,3})|(\d{1,3}) ?(?:[x\u00d7]|times|vezes))[)\]]?$", re.IGNORECASE
)
# These can be read as chords, but a line of nothing else is sung.
_SUNG = re.compile(r"[A-G]b?(?:o|h|j|m[ai]|dom|add|no|alt)+,?", re.IGNORECASE)
_LEGEND = re.compile(r"[xX\d]{6}")
_STRAY_COMMA = re.compile(r",[^)]*$")  # as in a table of figures
_MISTYPED = re.compile(r"[A-H][#b]?(?:m|maj|min|dim|sus|add)?[\d#/(%+][^\s,]*")


def is_chord(word: str) -> bool:
    """Whether it is a chord in the standard words, or a fixed shape."""
    if word[:1].isdigit() or word[:1] in ("x", "X"):
        try:
            return parse_shape(word) is not None and ("x" in word.lower() or word.count("-") + word.count(";") > 1)
        except InputError:
            return False
    try:
        return word[:1] in "ABCDEFGNnt" and not _STRAY_COMMA.search(word) and bool(parse_chord(word))
    except InputError:
        return False


def are_chords(words: list[str]) -> bool:
    """Whether a line of these words is a line of chords. A mistyped chord or two leave it one."""
    if not all(_MISTYPED.fullmatch(word) or is_chord(word) for word in words):
        return False
    return any(is_chord(word) and not _SUNG.fullmatch(word) for word in words)


def line_of_chords(words: list[str]) -> list[str]:
    """The chords of a line, without the remarks among them. Empty if the line is prose or lyrics."""
    if not words or not (_MISTYPED.fullmatch(words[0]) or is_chord(words[0])):
        return []
    if not words[0][0].isdigit() and words[0][0] not in "xX" and any(map(_LEGEND.search, words)):
        return []  # it tells how a chord is fingered
    kept = [word for word in words if word == "%" or _MISTYPED.fullmatch(word) or is_chord(word)]
    unmistakable = len(kept) > 2 or len(kept) == len(words) or any(_MISTYPED.fullmatch(word) for word in kept)
    enough = unmistakable and 2 * len(kept) >= len(words)
    return kept if enough and are_chords([word for word in kept if word != "%"]) else []


def split_times(text: str) -> tuple[str, int]:
    """The text without a closing "x3", "(3x)" or "repeat 3 times", and that count; 0 if it has none."""
    text = text.rstrip()
    found = _TIMES.search(text, max(len(text) - 20, 0))
    before = text[: found.start()] if found else ""
    if not found or (before[-1:].isalnum() and found[0][0] not in "(["):
        return text, 0
    return before.rstrip(), max(int(found[1] or found[2]), 1)


def unwrapped(word: str) -> str:
    """A chord without the comma after it, or the brackets that mark it, or a run of chords, as optional."""
    word = word.rstrip(",").removeprefix("(")
    return word[:-1] if word.endswith(")") and word.count(")") > word.count("(") else word
