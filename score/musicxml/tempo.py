"""The plain tempo map: marks and words, ritardandos, accelerandos and fermatas."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from ..bars import Bars
from ..model import Direction
from ..timeline import Timeline
from .measure import EPSILON_BEATS, Marking
from .pace import TempoChooser
from .pauses import fermata_spans, with_fermatas

_DEFAULT_BPM, _MIN_BPM, _MAX_BPM = 120.0, 4.0, 2000.0
_ALLA_BREVE_FACTOR = 1.5  # a tempo word over half-note beats means faster quarters, though not twice as fast
_OPEN_RAMP_BARS = 2  # how long a rit. or accel. lasts when nothing ends it
_RAMP_REACH_BARS = 8  # how far away the mark that ends it may be
_RAMP_STEP_BEATS, _MAX_RAMP_STEPS = 0.25, 64
_PASSING_BARS = 8  # after so long, a "meno mosso" is the tempo of a section, which a rit. inside it returns to
_ASIDE_BARS = 4  # an "a tempo" so soon after an "Adagio" in mid-movement ends that Adagio
_INTRODUCTION_FACTOR = 1.5  # an opening that is so much slower than what follows is an introduction
_MAX_DRIFT = 2.0  # the factor by which relative changes may lead away from the last tempo that was set outright
# Of several on one beat, the first in this list counts.
_SETTING = ("tempo", "modulation", "tempo primo", "tempo change", "a tempo", "tempo word", "character")
_RELATIVE = ("tempo change", "character")
_RAMPS = ("ritardando", "accelerando")
_RELEVANT = {*_SETTING, *_RAMPS, "fermata", "movement", "jump target", "jump back"}


def plan_tempo(
    markings: list[Marking], bars: Bars, onsets: list[float], chooser: TempoChooser | None = None
) -> tuple[Timeline, list[Direction]]:
    """`onsets` are the beats on which notes start, in order. `chooser` is asked in movements that have no number."""
    plan = _TempoPlan(markings, bars, onsets[0] if onsets else 0.0, chooser)
    relevant = (marking for marking in markings if marking.kind in _RELEVANT)
    for beat, group in groupby(relevant, key=lambda marking: marking.beat):
        plan.follow(beat, list(group))
    beats, bpms = np.array(plan.steps).T
    holds = fermata_spans(markings, onsets)
    directions = plan.directions + [Direction("fermata", start, end) for start, end in holds]
    holds = [hold for hold in holds if not plan.slows_by_number(*hold)]
    return with_fermatas(Timeline.from_tempos(beats, 60 / bpms), holds), directions


@dataclass
class _TempoState:
    """All that a jump back restores, so that a passage has the same tempos each time."""

    bpm: float = _DEFAULT_BPM
    before_ramp: float | None = None  # the tempo that a rit., an accel. or a fermata has interrupted
    before_change: float | None = None  # the tempo before "meno mosso" or the like
    change_beat: float = 0.0
    before_word: float | None = None  # the tempo before a word such as "Adagio"
    word_beat: float = 0.0


class _TempoPlan:
    def __init__(self, markings: list[Marking], bars: Bars, first_onset: float, chooser: TempoChooser | None) -> None:
        self.steps = [(0.0, _DEFAULT_BPM)]  # (beat, bpm), which may run ahead to the end of a ramp
        self.directions: list[Direction] = []
        self._bars, self._end_beat = bars, float(bars.edges[-1])
        self._numbers = {marking.beat: marking.value for marking in markings if marking.kind == "tempo"}
        self._number_beats = list(self._numbers)
        self._setting_beats = [marking.beat for marking in markings if marking.kind in (*_SETTING, "jump back")]
        # A tempo that stands after the pickup, or after opening rests, holds from the beginning.
        self._opening = (0.0, max(first_onset, float(bars.edges[1]) if bars.missing_beats[0] else 0.0))
        self._first_bpm = _DEFAULT_BPM  # of the movement
        self._is_set = False
        self._state = _TempoState()
        self._at_targets: dict[float, _TempoState] = {}
        self._by_word: dict[str, float] = {}
        self._chooser = chooser
        self._word_beats = [marking.beat for marking in markings if marking.kind == "tempo word"]
        self._movement_edges = [0.0, *(marking.beat for marking in markings if marking.kind == "movement"), math.inf]
        self._choose_opening(0.0)

    def follow(self, beat: float, markings: list[Marking]) -> None:
        kinds = {marking.kind for marking in markings}
        if "movement" in kinds and "jump back" not in kinds:
            self._start_movement(beat)
        for marking in markings:
            if marking.kind == "jump target":
                self._at_targets[marking.value] = replace(self._state)
            elif marking.kind == "jump back" and marking.value in self._at_targets:
                self._state = replace(self._at_targets[marking.value])
                self._set(beat, self._state.bpm)
        if setting := [marking for marking in reversed(markings) if marking.kind in _SETTING]:
            self._follow_setting(beat, setting, in_ramp=not kinds.isdisjoint(_RAMPS))
        if ramp := next((marking for marking in markings if marking.kind in _RAMPS), None):
            self._ramp(ramp)
        if "fermata" in kinds and self._state.before_change:
            self._state.before_ramp = self._state.before_ramp or self._state.bpm

    def slows_by_number(self, start: float, end: float) -> bool:
        """Whether the file itself sets a slower tempo in this span."""
        at = bisect_left(self._number_beats, start - EPSILON_BEATS)
        if not 0 < at < len(self._number_beats) or self._number_beats[at] >= end - EPSILON_BEATS:
            return False
        return self._numbers[self._number_beats[at]] < self._numbers[self._number_beats[at - 1]]

    def _start_movement(self, beat: float) -> None:
        bar = int(self._bars.index_at(beat))
        is_pickup = self._bars.edges[bar + 1] - beat < self._bar_beats(beat) - EPSILON_BEATS
        self._opening = (beat, float(self._bars.edges[bar + 1]) if is_pickup else beat)
        self._state = _TempoState(self._state.before_change or self._state.before_ramp or self._state.bpm)
        self._first_bpm, self._is_set, self._at_targets, self._by_word = self._state.bpm, False, {}, {}
        self._choose_opening(beat)

    def _choose_opening(self, beat: float) -> None:
        """A heading at the opening will set the tempo itself."""
        has_heading = bisect_left(self._word_beats, beat) < bisect_right(
            self._word_beats, self._opening[1] + EPSILON_BEATS
        )
        self._first_bpm = self._state.bpm if has_heading else self._chosen(beat, 0.0, self._state.bpm)
        self._set(beat, self._first_bpm)

    def _chosen(self, beat: float, word_bpm: float, plain_bpm: float) -> float:
        """Beside numbers the plain tempo stays, since whoever typed them heard that one."""
        movement = bisect_right(self._movement_edges, beat)
        start, end = self._movement_edges[movement - 1 : movement + 1]
        if not self._chooser or self._numbers_within(start, end - EPSILON_BEATS):
            return plain_bpm
        return self._chooser.choose(beat, word_bpm, plain_bpm)

    def _follow_setting(self, beat: float, setting: list[Marking], *, in_ramp: bool) -> None:
        state, kinds = self._state, {marking.kind for marking in setting}
        marking = min(setting, key=lambda marking: _SETTING.index(marking.kind))
        text = next((other.text for other in setting if other.text), "")
        steady_bpm, bpm = state.before_ramp or state.bpm, self._asked_bpm(marking)
        if not kinds.isdisjoint(_RELATIVE):
            state.before_change, state.change_beat = state.before_change or steady_bpm, beat
        if not bpm:
            return
        is_word = marking.kind == "tempo word" and self._is_set
        state.before_word, state.word_beat = (state.before_change or steady_bpm) if is_word else None, beat
        if "a tempo" in kinds:
            keeps_change = not kinds.isdisjoint(_RELATIVE) or bpm != state.before_change
        else:
            keeps_change = not kinds.isdisjoint(_RELATIVE) or not text or (in_ramp and kinds == {"tempo"})
        if not keeps_change:
            state.before_change = None
        if in_ramp and kinds == {"tempo"} and self._is_set and text != "metronome":
            state.before_ramp = steady_bpm  # the number is the ramp's first step
        elif text:  # a bare number may be one step of a ritardando that the file spells out
            state.before_ramp = None
        self._start(beat, bpm, text)
        self._by_word.update({other.text: bpm for other in setting if other.kind == "tempo word"})

    def _asked_bpm(self, marking: Marking) -> float | None:
        state, bar_beats = self._state, self._bar_beats(marking.beat)
        steady_bpm = state.before_ramp or state.bpm
        ends_aside = state.before_word and marking.beat - state.word_beat <= _ASIDE_BARS * bar_beats
        if marking.kind == "tempo":
            return marking.value
        if marking.kind == "modulation":
            return steady_bpm * marking.value
        if marking.kind == "a tempo":
            if ends_aside and not state.before_ramp:
                return state.before_word
            is_section = state.before_ramp and marking.beat - state.change_beat > _PASSING_BARS * bar_beats
            return steady_bpm if is_section else state.before_change or steady_bpm
        reach = bar_beats - EPSILON_BEATS
        if self._numbers_within(marking.beat - reach, marking.beat + reach):
            return None  # the number nearby is what these words mean
        if marking.kind == "tempo primo":
            # After a passing slowing it means the main tempo, and not that of a slow introduction.
            main_bpm = (state.before_word if ends_aside else state.before_change) or 0.0
            return main_bpm if main_bpm > max(steady_bpm, _INTRODUCTION_FACTOR * self._first_bpm) else self._first_bpm
        base = state.before_change or steady_bpm
        if marking.kind == "character":
            return base * marking.value
        if marking.kind == "tempo change":
            return min(max(steady_bpm * marking.value, base / _MAX_DRIFT), base * _MAX_DRIFT)
        in_halves = self._bars.denominator[self._bars.index_at(marking.beat)] <= 2
        plain_bpm = marking.value * (_ALLA_BREVE_FACTOR if in_halves else 1)
        return self._by_word.get(marking.text) or self._chosen(marking.beat, marking.value, plain_bpm)

    def _start(self, beat: float, bpm: float, text: str) -> None:
        first_beat, latest_beat = self._opening
        opening = not self._is_set and beat <= latest_beat + EPSILON_BEATS
        self._set(first_beat if opening else beat, bpm)
        if opening:
            self._first_bpm = self._state.bpm
            self._at_targets = dict.fromkeys(self._at_targets, replace(self._state))
        self._is_set = True
        self.directions.append(Direction("tempo", beat, beat, self._state.bpm, text))

    def _set(self, beat: float, bpm: float) -> None:
        self._state.bpm = min(max(bpm, _MIN_BPM), _MAX_BPM)
        self._cut(beat)
        self.steps.append((beat, self._state.bpm))

    def _cut(self, beat: float) -> None:
        while len(self.steps) > 1 and self.steps[-1][0] >= beat:
            self.steps.pop()

    def _ramp(self, marking: Marking) -> None:
        """Glide to the next tempo mark if one is near. With none, glide for a while, then go on in tempo."""
        start, bar_beats = marking.beat, self._bar_beats(marking.beat)
        following = bisect_right(self._setting_beats, start)
        next_mark = self._setting_beats[following] if following < len(self._setting_beats) else self._end_beat
        end = min(start + (marking.beats or _OPEN_RAMP_BARS * bar_beats), next_mark)
        resumes = next_mark if next_mark - start <= _RAMP_REACH_BARS * bar_beats else end
        end = end if marking.beats else resumes
        slower = marking.kind == "ritardando"
        self.directions.append(Direction("ritardando" if slower else "accelerando", start, end, text=marking.text))
        self._state.before_ramp = self._state.before_ramp or self._state.bpm
        if end <= start or self._is_spelled_out(start, bar_beats, slower):
            return
        self._cut(start + EPSILON_BEATS)
        # A second rit. goes on from where the first has got to, but several in a row do not stop the music.
        first = self.steps[-1][1]
        last = min(
            max(first * marking.value, self._state.bpm * min(marking.value, 1) ** 2),
            self._state.bpm * max(marking.value, 1) ** 2,
        )
        count = min(math.ceil((end - start) / _RAMP_STEP_BEATS), _MAX_RAMP_STEPS)
        for step in range(count):
            self.steps.append(
                (start + (end - start) * step / count, first + (last - first) * (step + (step > 0)) / count)
            )
        if resumes < self._end_beat:
            self.steps.append((resumes, self._state.bpm))

    def _is_spelled_out(self, start: float, bar_beats: float, slower: bool) -> bool:
        """Whether the file's own numbers already make this change."""
        beats = self._numbers_within(start, start + _OPEN_RAMP_BARS * bar_beats)
        if not beats:
            return False
        at = bisect_left(self._number_beats, start)
        before = self._numbers[self._number_beats[at - 1]] if at else self._state.bpm
        bpms = [before, *(self._numbers[beat] for beat in beats)]
        moves = [after < before if slower else after > before for before, after in pairwise(bpms) if after != before]
        return moves[:2] == [True, True] or (moves[:1] == [True] and beats[0] < start + bar_beats)

    def _numbers_within(self, start: float, end: float) -> list[float]:
        """The beats of the first few tempo numbers in a span."""
        first = bisect_left(self._number_beats, start)
        return [beat for beat in self._number_beats[first : first + 3] if beat <= end]

    def _bar_beats(self, beat: float) -> float:
        bar = self._bars.index_at(beat)
        return float(4 * self._bars.numerator[bar] / self._bars.denominator[bar])
