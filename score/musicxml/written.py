"""What the page says, measure by measure, before repeats are unfolded. Offsets are beats into the measure."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

EPSILON_BEATS = 1e-6
Place = tuple[int, float]  # a measure's index, and an offset into it

SignKind = Literal[
    # Loudness. The value is a velocity; for a sforzando, the least velocity of its stroke.
    "dynamic", "sforzando", "crescendo", "diminuendo",
    # Tempo. The value is beats a minute for the first two, and a factor for the next four.
    "tempo", "tempo word", "tempo change", "modulation", "ritardando", "accelerando", "a tempo", "tempo primo",
    "fermata",
    # For the synth. A pedal's value is its controller, a program's is its number.
    "pedal down", "pedal up", "program",
    "key", "words", "chord", "section",
    # Added in unfolding, with a measure's index: the first arrival where a jump will land, and each landing.
    "landmark", "return",
]  # fmt: skip


@dataclass(slots=True, eq=False)
class Sign:
    """A marking. `beat` is an offset while it stands in a measure, and a beat of the score once unfolded."""

    kind: SignKind
    beat: float = 0.0
    value: float = 0.0
    text: str = ""
    instrument: int = -1
    staff: int = 0
    beats: float = 0.0  # how far it reaches, where the page shows that
    end: Place | None = None  # where its hairpin or dashes stop


def in_force(signs: Iterable[Sign]) -> dict[float, Sign]:
    """By beat, the signs of one kind, given among the route's. A jump back restores the one that held there before."""
    changes: dict[float, Sign] = {}
    landmarks: dict[float, Sign | None] = {}
    current = None
    for sign in signs:
        if sign.kind == "landmark":
            landmarks[sign.value] = current
        elif sign.kind != "return":
            changes[sign.beat] = current = sign
        elif (earlier := landmarks.get(sign.value)) and earlier is not current:
            changes[sign.beat] = current = earlier
    return changes


@dataclass(slots=True, eq=False)
class Ornament:
    name: str  # the element's
    above: int = 2  # semitones to the neighbours
    below: int = -1
    alter_above: int | None = None  # from accidentals printed at the sign
    alter_below: int | None = None
    from_above: bool = False
    long: bool = False


@dataclass(slots=True, eq=False)
class Grace:
    slashed: bool
    written_beats: float
    steals_before: float  # shares of the neighbouring notes, where the file gives them
    steals_after: float


@dataclass(slots=True, eq=False)
class Chord:
    """The notes on one stem, and what they share."""

    measure: int
    offset: float
    voice: str
    grace: Grace | None = None
    marks: int = 0
    tremolo: str = ""  # "single", "unmeasured", or the "start" or "stop" of two chords that alternate
    tremolo_beats: float = 0.0  # the written length of one stroke
    roll: str = ""  # chords with one name roll as one
    rolls_down: bool = False


@dataclass(slots=True, eq=False)
class Note:
    id: str
    chord: Chord
    beats: float
    pitch: int  # sounding
    instrument: int
    staff: int  # from 0: where it is printed, until the voices are settled; then the staff that it belongs to
    degree: int  # written lines and spaces above C0
    alter: int
    drum: bool = False
    hidden: bool = False
    muted: bool = False  # printed, but given no loudness, because hidden notes stand in for it
    tie_start: bool = False
    tie_stop: bool = False
    velocity: float = 0.0  # where the file gives this note its own
    ornament: Ornament | None = None


@dataclass(slots=True, eq=False)
class Jump:
    to: Literal["start", "segno", "coda", "end"]
    name: str = ""
    times: frozenset[int] = frozenset()  # on which times through the measure; empty for the usual ones
    until: str = ""  # "fine" or "coda", where the words say
    with_repeats: bool = False


@dataclass(slots=True, eq=False)
class Measure:
    """One measure, with the music of all instruments."""

    number: str
    implicit: bool = False
    meter: tuple[int, int] | None = None  # where a time signature stands
    beats: float = 0.0  # as far as its music reaches
    rest_beats: float = 0.0  # the same for whole-measure rests, whose lengths are often wrong
    notes: list[Note] = field(default_factory=list)
    signs: list[Sign] = field(default_factory=list)
    repeat_times: int = 0  # how often the passage that ends here is played; 0 without a repeat sign
    repeat_after_jump: bool = False
    ending: frozenset[int] | None = None  # the numbers of an ending that starts here
    ending_stops: bool = False
    jumps: dict[str, Jump] = field(default_factory=dict)  # by where they lead
    # Where jumps may land: "segno", "coda" or "repeat", with its name and offset.
    targets: list[tuple[str, str, float]] = field(default_factory=list)
