"""Velocities: the level that dynamics and hairpins set, and what accents add to it."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict

from ..bars import Bars
from ..model import Direction
from ..notes import Mark
from .unfold import Stroke
from .words import VELOCITIES
from .written import Sign

_UNMARKED = VELOCITIES["mf"]
_HAIRPIN_STEP = 12  # about one dynamic, for a hairpin that leads to no mark
_MAX_DRIFT = 2 * _HAIRPIN_STEP  # how far such hairpins may lead from the last written dynamic
_SOFTEST, _LOUDEST = VELOCITIES["pppp"], VELOCITIES["ffff"]
_GOAL_REACH_BARS = 1  # how far behind a hairpin its goal may stand
_OPEN_BARS, _OPEN_REACH_BARS = 2, 8  # a "cresc." leads to the next dynamic within reach, or else lasts a while
_ACCENTS = ((int(Mark.SFORZANDO), 20), (int(Mark.MARCATO), 16), (int(Mark.ACCENT), 12))  # the first found counts
_ANY_ACCENT = int(Mark.SFORZANDO | Mark.MARCATO | Mark.ACCENT)
_HAIRPINS = ("crescendo", "diminuendo")
_KINDS = ("dynamic", "sforzando", *_HAIRPINS)


def set_velocities(strokes: list[Stroke], signs: list[Sign], bars: Bars) -> list[Direction]:
    """For the strokes and signs of one instrument. Its staves share all dynamics, unless each has its own at once."""
    signs = [sign for sign in signs if sign.kind in (*_KINDS, "landmark", "return")]
    bar = bars.index_at([sign.beat for sign in signs])
    bar_beats = dict(zip(signs, (4 * bars.numerator[bar] / bars.denominator[bar]).tolist(), strict=True))
    sforzandos = {sign.beat: sign.value for sign in signs if sign.kind == "sforzando"}
    by_staff: dict[int, list[Stroke]] = defaultdict(list)
    for stroke in strokes:
        by_staff[stroke.note.staff].append(stroke)
    directions = [Direction("dynamic", s.beat, s.beat, s.value, s.text) for s in signs if s.kind == "dynamic"]
    hairpins: list[Direction] = []
    for staff in sorted(by_staff, reverse=True):
        level = _Level(signs, staff, bar_beats)
        hairpins = level.hairpins
        beat, here = -1.0, 0.0
        for stroke in by_staff[staff]:
            if stroke.beat != beat:
                beat, here = stroke.beat, level.at(stroke.beat)
            stroke.velocity = stroke.level = stroke.note.velocity or here
            if (stroke.marks & _ANY_ACCENT or beat in sforzandos) and not stroke.note.velocity:
                stroke.velocity = _accented(stroke, sforzandos)
            if stroke.beat in sforzandos and stroke.beats:
                stroke.marks |= int(Mark.SFORZANDO)
    return directions + hairpins


def _accented(stroke: Stroke, sforzandos: dict[float, float]) -> float:
    level = stroke.level
    if stroke.beats and stroke.beat in sforzandos:
        return max(level + _ACCENTS[0][1], sforzandos[stroke.beat])
    if stroke.marks & _ANY_ACCENT:
        return level + next(added for mark, added in _ACCENTS if stroke.marks & mark)
    return level


class _Level:
    """The loudness of one staff along the score, as straight lines between knots."""

    def __init__(self, signs: list[Sign], staff: int, bar_beats: dict[Sign, float]) -> None:
        self.hairpins: list[Direction] = []
        self._beats, self._levels = [0.0], [float(_UNMARKED)]
        self._written = float(_UNMARKED)
        signs = sorted(signs, key=lambda s: (s.beat, s.kind in _HAIRPINS, s.kind == "dynamic", s.staff == staff))
        self._marks = {sign.beat: sign.value for sign in signs if sign.kind == "dynamic"}
        self._mark_beats = list(self._marks)
        landmarks: dict[float, float] = {}
        for sign in signs:
            if sign.kind == "landmark":
                landmarks[sign.value] = self.at(sign.beat)
            elif sign.kind == "dynamic" or (sign.kind == "return" and sign.value in landmarks):
                self._written = sign.value if sign.kind == "dynamic" else landmarks[sign.value]
                self._turn(sign.beat, sign.beat, self._written)
            elif sign.kind in _HAIRPINS:
                self._hairpin(sign, bar_beats[sign])

    def at(self, beat: float) -> float:
        right = bisect_right(self._beats, beat)
        if right == len(self._beats):
            return self._levels[-1]
        share = (beat - self._beats[right - 1]) / (self._beats[right] - self._beats[right - 1])
        return self._levels[right - 1] + share * (self._levels[right] - self._levels[right - 1])

    def _turn(self, start: float, end: float, goal: float) -> None:
        """Leave the present line at `start`, for one that reaches `goal` at `end`."""
        level, kept = self.at(start), bisect_right(self._beats, start)
        self._beats[kept:], self._levels[kept:] = [start, end], [level, goal]

    def _hairpin(self, sign: Sign, bar_beats: float) -> None:
        start, level = sign.beat, self.at(sign.beat)
        rising = 1 if sign.kind == "crescendo" else -1
        end = start + (sign.beats or _OPEN_BARS * bar_beats)
        reach = end + _GOAL_REACH_BARS * bar_beats if sign.beats else start + _OPEN_REACH_BARS * bar_beats
        goal = min(max(level + rising * _HAIRPIN_STEP, self._written - _MAX_DRIFT), self._written + _MAX_DRIFT)
        goal = min(max(goal, min(level, _SOFTEST)), max(level, _LOUDEST))
        following = bisect_right(self._mark_beats, start)
        if following < len(self._mark_beats) and (mark_beat := self._mark_beats[following]) <= reach:
            end = min(end, mark_beat) if sign.beats else mark_beat
            if rising * (self._marks[mark_beat] - level) > 0:
                goal = self._marks[mark_beat]
        self._turn(start, end, goal)
        self.hairpins.append(Direction("crescendo" if rising > 0 else "diminuendo", start, end, goal, sign.text))
