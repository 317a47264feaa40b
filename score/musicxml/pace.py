"""Choosing a tempo where the score gives no number, from its heading and its notes.

It is a linear model of the log tempo, which `benchmarks/pace.py fit` fits to the pianists of ATEPP.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from ..bars import Bars
from ..model import ChosenTempo
from .measure import Marking
from .pace_features import PaceNotes, pace_features
from .pace_weights import WEIGHTS
from .unfold import PlayedNote

_FEWEST_ONSETS, _ENOUGH_ONSETS = 24, 64  # between these, the notes come to count for more than the plain tempo
_SLOWEST_BPM, _FASTEST_BPM = 24.0, 330.0
_FASTEST_UNMARKED_PULSE = 152.0  # in duple time; a hymn in quarter notes is no presto
_MOST_ONSETS_A_SECOND = 14.0  # about the fastest that a virtuoso keeps up
# The model knows only piano music. For other music it may stray so far from a heading, or with none lie within these.
_OTHER_MOST_FACTOR, _OTHER_UNMARKED_BPM = 1.3, (56.0, 132.0)
# Nor does it know short and simple pieces, whose long notes it would take for those of a scherzo.
_FEWEST_CONCERT_NOTES, _WIDEST_SIMPLE_SEMITONES = 1500, 60
_LEAST_STEP = 1.1  # from one heading's tempo to that of a faster or slower one
_MOST_WINDOWS = 16  # of a long passage, a sample tells as much
_ENDS_PASSAGE = ("tempo word", "tempo primo", "movement")


class TempoChooser:
    def __init__(
        self, notes: Sequence[PlayedNote], markings: Sequence[Marking], bars: Bars, is_for_piano: bool
    ) -> None:
        self._played, self._bars, self._is_for_piano = notes, bars, is_for_piano
        self._notes: PaceNotes | None = None
        self._headings = [marking for marking in markings if marking.kind in _ENDS_PASSAGE]
        self._heading_beats = np.array([marking.beat for marking in self._headings])
        self._dynamics = np.array([(one.beat, one.value) for one in markings if one.kind == "dynamic"]).reshape(-1, 2)
        self.chosen: list[ChosenTempo] = []

    def choose(self, beat: float, word_bpm: float, plain_bpm: float) -> float:
        """For the passage from this beat. `word_bpm` is what its heading usually means, or 0 if it has none."""
        end_beat = self._passage_end(beat, word_bpm)
        notes = self._all_notes().between(beat, end_beat)
        trust = (len(np.unique(notes.beat)) - _FEWEST_ONSETS) / (_ENOUGH_ONSETS - _FEWEST_ONSETS)
        if trust <= 0:
            return self._in_order(beat, word_bpm, plain_bpm)
        features = self._mean_features(notes, word_bpm)
        bpm = math.exp(sum(weights[bool(word_bpm)] * features[name] for name, weights in WEIGHTS.items()))
        slowest, fastest = self._limits(beat, word_bpm, plain_bpm)
        fastest = min(fastest, 60 * _MOST_ONSETS_A_SECOND * math.exp(features["step"]))
        bpm = plain_bpm * (min(max(bpm, slowest), fastest) / plain_bpm) ** min(trust, 1.0)
        self.chosen.append(ChosenTempo(beat, end_beat, round(self._in_order(beat, word_bpm, bpm)), word_bpm))
        return self.chosen[-1].bpm

    def _passage_end(self, beat: float, word_bpm: float) -> float:
        """At the next heading that asks for another tempo. A repeat brings the same one again."""
        for heading in islice(self._headings, int(self._heading_beats.searchsorted(beat + 1e-6)), None):
            if heading.kind != "tempo word" or heading.value != word_bpm:
                return heading.beat
        return float(self._bars.edges[-1])

    def _mean_features(self, notes: PaceNotes, word_bpm: float) -> dict[str, float]:
        windows = notes.windows()
        sample = windows[:: math.ceil(len(windows) / _MOST_WINDOWS)]
        found = [pace_features(window, self._bars, word_bpm, self._dynamics) for window in sample]
        return {name: sum(one[name] for one in found) / len(found) for name in found[0]}

    def _all_notes(self) -> PaceNotes:
        if self._notes is None:
            pitched = (one for one in self._played if one.beats > 0 and not one.notated.drum)
            rows = sorted((one.beat, one.beats, one.pitch, one.marks, one.notated.staff) for one in pitched)
            beat, beats, *whole = np.array(rows).reshape(-1, 5).T
            self._notes = PaceNotes(beat, beats, *(column.astype(np.int64) for column in whole))
        return self._notes

    def _limits(self, beat: float, word_bpm: float, plain_bpm: float) -> tuple[float, float]:
        usual = (plain_bpm / _OTHER_MOST_FACTOR, plain_bpm * _OTHER_MOST_FACTOR) if word_bpm else _OTHER_UNMARKED_BPM
        if not self._is_for_piano:
            return usual
        if len(self._played) < _FEWEST_CONCERT_NOTES and np.ptp(self._all_notes().pitch) <= _WIDEST_SIMPLE_SEMITONES:
            return _SLOWEST_BPM, usual[1]
        numerator, denominator = self._meter(beat)
        is_free = word_bpm or numerator % 3 == 0
        return _SLOWEST_BPM, _FASTEST_BPM if is_free else _FASTEST_UNMARKED_PULSE * max(4 / denominator, 1) ** 0.5

    def _in_order(self, beat: float, word_bpm: float, bpm: float) -> float:
        """In one meter, a Presto is faster than the Allegro before it, whatever their notes."""
        last = self.chosen[-1] if self.chosen else None
        if not (last and word_bpm and last.word_bpm and word_bpm != last.word_bpm) or last.end_beat < beat - 1e-6:
            return bpm
        if self._meter(last.beat) != self._meter(beat):
            return bpm
        return max(bpm, last.bpm * _LEAST_STEP) if word_bpm > last.word_bpm else min(bpm, last.bpm / _LEAST_STEP)

    def _meter(self, beat: float) -> tuple[int, int]:
        bar = self._bars.index_at(beat)
        return int(self._bars.numerator[bar]), int(self._bars.denominator[bar])
