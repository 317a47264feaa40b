"""A whole performance at once: live play, with a virtual clock."""

from __future__ import annotations

import itertools
import logging
import os
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..rules.analysis import Analysis
from ..score import InputError, Score
from ..score.arrays import Floats, Ints
from ..score.files import naming
from ..score.timeline import Timeline
from ..score.tracks import NoteOrigin
from ..score.writer import Sent, midi_file_bytes
from .note_table import SoundedNotes, note_table
from .planning import Prepared, plan, prepare, read_score_file
from .planning.checks import check_against, unknown_names
from .planning.score_file import tempo_remark
from .player.commands import MOST_OUTPUTS
from .player.control_tracker import ControlTracker
from .player.note_tracker import NoteTracker
from .player.sequencer import Sequencer
from .settings.library import Library
from .settings.presets import auto_remark, starting_settings, suited_to
from .settings.values import Settings

log = logging.getLogger(__name__)


def perform(
    score: str | os.PathLike[str],
    preset: str | os.PathLike[str] | None = None,
    settings: Mapping[str, float | str] | None = None,
    seed: int | None = None,
) -> Performance:
    """Play a score file, or a demo by its name. Settings are named as for --set. Raises InputError."""
    chosen = starting_settings(preset, settings or {}, seed)
    return Performance(*prepare_file(score, chosen))


def prepare_file(score: str | os.PathLike[str], settings: Settings, express: bool = True) -> tuple[Prepared, Settings]:
    library = Library().trusted()
    path = library.find_score(os.fspath(score))
    score_file = read_score_file(path.name, path, settings, library)
    settings = suited_to(score_file.score, settings)
    with naming(path):
        prepared = prepare(score_file, settings, settings.active if express else ())
        for name, run in prepared.runs.items():
            if run.fault:
                raise InputError(f"{name}: {run.fault}")
    part_names = prepared.analysis.part_names
    for name, value in settings.changes.items():
        if name not in settings.patterned:
            with naming(name):
                check_against(settings.schema, name, value, part_names, [""] * MOST_OUTPUTS)
    for name, reason in unknown_names(settings, part_names, ()):
        log.warning("%s: %s", name, reason)
    return prepared, settings


def file_outputs(prepared: Prepared, settings: Settings) -> list[str]:
    """A file's ports have no names. There is one for each cable of the score, and up to the highest that is set."""
    numbers = [settings.number(name) for name in settings.given if name.endswith("/port")]
    return [""] * min(int(max([prepared.events.cable_count, *numbers])), MOST_OUTPUTS)


class Performance:
    """Its columns have a value for each note of `score`. A note that is not audible has velocity 0."""

    def __init__(self, prepared: Prepared, settings: Settings) -> None:
        self._prepared = prepared
        planned, stroke = plan(prepared, settings, file_outputs(prepared, settings))
        self._plan = planned
        self._on = planned.seconds[: 2 * len(stroke) : 2]
        off = planned.seconds[1 : 2 * len(stroke) : 2].copy()
        np.maximum.at(off, stroke, off.copy())
        self._duration = off[stroke] - self._on

        count = len(prepared.score.notes)
        self.auto_remark = auto_remark(settings)  # what the default preset chose; empty if it had no say
        self.tempo_remark = tempo_remark(prepared.score, settings)  # likewise for the tempo
        self.score: Score = prepared.score
        self.analysis: Analysis = prepared.analysis
        self.timeline: Timeline = planned.timeline
        self.onset_seconds: Floats = self._on[:count]
        self.duration_seconds: Floats = self._duration[:count]
        self.velocity: Ints = planned.velocity[:count].astype(np.int64)

    @cached_property
    def messages(self) -> list[Sent]:
        """All that is sent, as (seconds, output from 0, MIDI bytes)."""
        sent: list[Sent] = []
        known: dict[bytes, bytes] = {}  # a long score sends the same few messages again and again
        now = 0.0

        def send(port: int, message: bytes) -> None:
            sent.append(Sent(now, port, known.setdefault(message, message)))

        sequencer = Sequencer(NoteTracker(send), ControlTracker(send))
        sequencer.load(self._prepared.events.sequence, self._plan)
        sequencer.play(now)
        while sequencer.playing:
            now = max(now, sequencer.due)
            sequencer.step(now)
        return sent

    def midi_bytes(self) -> bytes:
        """A type 1 MIDI file, with the rubato in its tempo map. A MIDI score keeps its tracks."""
        plan, events = self._plan, self._prepared.events
        names: dict[tuple[int, int], dict[str, None]] = {}
        for note in np.unique((events.part * 256 + plan.bus) * 16 + plan.channel, return_index=True)[1].tolist():
            track = plan.buses[plan.bus[note]][0], int(plan.channel[note])
            names.setdefault(track, {})[self.analysis.part_names[events.part[note]]] = None
        track_names = {track: _shared_name(list(parts)) for track, parts in names.items() if any(parts)}
        ports = np.array([bus[0] for bus in plan.buses], dtype=np.int64)[plan.bus]
        columns = (self._on, ports, plan.channel, plan.key, self.score.notes.part[events.row])
        origins = None
        if self.score.tracks:
            origins = map(NoteOrigin, *(column[plan.velocity > 0].tolist() for column in columns))
        return midi_file_bytes(self.messages, self.timeline, self.score, track_names, origins)

    def note_table(self) -> str:
        """CSV, with a row for each audible note."""
        audible = np.flatnonzero(self._plan.velocity)
        velocity = self._plan.velocity[audible].astype(np.int64)
        sounded = SoundedNotes(audible, velocity, self._on[audible], self._duration[audible])
        return note_table(self._prepared, self._plan, sounded)


def _shared_name(names: list[str]) -> str:
    """The words that all the names begin with, such as "Piano" for its two hands; or else all the names."""
    shared = itertools.takewhile(lambda words: len(set(words)) == 1, zip(*map(str.split, names), strict=False))
    return " ".join(words[0] for words in shared) or ", ".join(names)
