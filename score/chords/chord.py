"""What a chord symbol means."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_LETTERS = "CDEFGAB"


def degree(interval: str) -> int:
    """The number in an interval's name: 9 for "b9"."""
    return int(interval.lstrip("b#"))


def semitones(interval: str) -> int:
    """The size of an interval such as "b7" or "#11"."""
    octaves, step = divmod(degree(interval) - 1, 7)
    return 12 * octaves + _MAJOR_SCALE[step] + interval.count("#") - interval.count("b")


@dataclass(frozen=True)
class Chord:
    """Notes are pitch classes, with C as 0. "N.C." has no root, no bass and no notes."""

    symbol: str
    root: int | None
    bass: int | None  # the root, unless the symbol names another
    intervals: tuple[str, ...]  # above the root, rising: ("1", "b3", "5", "b7")
    implied: tuple[str, ...] = ()  # those that only a higher one brings along, such as the 9 of C13
    root_sharps: int = 0  # as the root was spelt; flats are negative

    @cached_property
    def pitch_classes(self) -> tuple[int, ...]:
        """Rising from C, the bass included."""
        if self.root is None or self.bass is None:
            return ()
        return tuple(sorted({self.bass, *((self.root + semitones(name)) % 12 for name in self.intervals)}))

    @property
    def note_names(self) -> tuple[str, ...]:
        """The name of each interval's note, spelt from the root."""
        if self.root is None:
            return ()
        natural = (self.root - self.root_sharps) % 12
        first = _MAJOR_SCALE.index(natural if natural in _MAJOR_SCALE else natural + 1)
        steps = ((first + degree(name) - 1) % 7 for name in self.intervals)
        return tuple(
            _spelt(step, self.root + semitones(name)) for step, name in zip(steps, self.intervals, strict=True)
        )

    def transposed(self, steps: int) -> Chord:
        """The same chord some semitones higher. Its symbol stays as written."""
        if self.root is None or self.bass is None or steps % 12 == 0:
            return self
        return Chord(self.symbol, (self.root + steps) % 12, (self.bass + steps) % 12, self.intervals, self.implied)


def pitch_class_name(pitch: int) -> str:
    """The commonest name of a pitch class in chord charts."""
    return ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")[pitch % 12]


def _spelt(step: int, pitch: int) -> str:
    sharps = (pitch - _MAJOR_SCALE[step] + 6) % 12 - 6
    return _LETTERS[step] + "#" * sharps + "b" * -sharps
