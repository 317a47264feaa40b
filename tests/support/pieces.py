"""Small scores, and performances of them whose every deviation is known."""

from itertools import pairwise

import mido
import numpy as np

from agogic.rules import analyse
from agogic.rules.corpus import Piece, Take
from agogic.score import Mark, Score
from agogic.score.bars import Bars
from agogic.score.model import Part
from agogic.score.notes import Notes
from agogic.score.timeline import Timeline

NAMES = ("Upper", "Lower", "Third")


def run(pitches, beats=1.0, start=0.0):
    """Rows of (beat, beats, pitch) for notes one after another. None is a rest."""
    lengths = np.broadcast_to(beats, len(pitches)).astype(float)
    onsets = start + np.cumsum(lengths) - lengths
    return [row for row in zip(onsets, lengths, pitches, strict=True) if row[2] is not None]


def score_of(*parts, meter=(4, 4), marks=0, velocity=64, **more):
    """At 120 beats a minute. `marks` are for the rows in the order given."""
    rows = np.array([(*row, number) for number, part in enumerate(parts) for row in part], float).reshape(-1, 4)
    beat, beats, pitch, part = rows.T
    notes = Notes.from_columns(beat, beats, pitch, part=part, marks=marks, velocity=velocity, channel=part)
    bars = Bars.regular((beat + beats).max(initial=1.0), *meter)
    return Score(notes, tuple(map(Part, NAMES[: len(parts)])), Timeline.from_tempos([0], [0.5]), bars, **more)


def tune(seed, bars=16):
    """A melody with steps, leaps and varied rhythm, over broken chords."""
    random = np.random.default_rng(seed)
    rhythms = ([1, 1, 1, 1], [2, 1, 1], [0.5, 0.5, 1, 2], [1, 0.5, 0.5, 0.5, 0.5, 1], [1.5, 0.5, 2])
    beats = [length for choice in random.integers(0, len(rhythms), bars) for length in rhythms[choice]]
    walk = np.cumsum(random.choice([-7, -2, -2, -1, -1, 0, 1, 1, 2, 2, 7], len(beats)))
    bass = [root + step for root in random.integers(40, 50, 2 * bars) for step in (0, 7, 4, 7)]
    return score_of(run(67 + np.abs(walk % 36 - 18), beats), run(bass, 0.5))


def awkward_scores():
    """By name, scores that a model must cope with."""
    random = np.random.default_rng(0)
    scattered = list(zip(random.uniform(0, 40, 200), random.uniform(0, 2, 200), random.integers(0, 128, 200)))  # noqa: B905
    return {
        "empty": score_of([]),
        "no parts": score_of(),
        "one note": score_of([(3, 1, 60)]),
        "no length": score_of([(0, 0, 60)], ticks_per_beat=480),
        "one chord": score_of([(0, 4, 36), (0, 4, 60), (0, 4, 64)]),
        "two notes": score_of(run([60, 72])),
        "drums": score_of(run([36, 38] * 8), marks=int(Mark.DRUM)),
        "graces": score_of([(1, 0, 60), (1, 0, 62)], marks=int(Mark.GRACE)),
        "silent part": score_of([], run([60, 62, 64, 65])),
        "far apart": score_of([(0, 1, 60), (4000, 1, 62)], [(2000, 1, 40)]),
        "by hand": score_of(scattered, ticks_per_beat=480, off_grid=True),
    }


def take_of(score, log_stretch=0.0, velocity=None, name="take"):
    """A performance in which each step from chord to chord is stretched."""
    notes = score.notes
    knots = np.append(np.unique(notes.beat), score.end_beat)
    seconds = np.append(0, np.cumsum(np.diff(score.timeline.seconds_at(knots)) * np.exp(log_stretch)))
    on, off = (np.interp(beat, knots, seconds) for beat in (notes.beat, notes.beat + notes.beats))
    velocity = notes.velocity if velocity is None else velocity
    return Take(name, on, 0.9 * (off - on), velocity.astype(float), notes.beat, np.zeros(0), np.zeros(0))


def lingering(seed, bars=32):
    """A piece whose player lingers on a melody note before a leap up, and plays louder before one down."""
    score = tune(seed, bars)
    analysis = analyse(score)
    melody = analysis.melody
    interval = np.diff(melody.pitch, append=melody.pitch[-1])
    chords = np.unique(score.notes.beat)
    noise = np.random.default_rng(seed).normal(0, 0.02, len(chords))
    velocity = np.full(len(score.notes), 50)
    velocity[melody.rows] = 70 + 25 * (interval <= -5)
    take = take_of(score, 0.3 * (interval >= 5)[melody.index_at(chords)] + noise, velocity)
    return Piece(f"piece {seed}", score, analysis, (take,))


def write_midi(path, *tracks, pedal=()):
    """Each track has rows of (seconds, held seconds, pitch, velocity). `pedal` has (seconds, value)."""
    file = mido.MidiFile(ticks_per_beat=480)
    for channel, rows in enumerate(tracks):
        events = [(at, mido.Message("control_change", control=64, value=value)) for at, value in pedal]
        for on, held, pitch, velocity in rows:
            stroke = mido.Message("note_on", channel=channel, note=int(pitch), velocity=int(velocity))
            events += [(on, stroke), (on + held, stroke.copy(velocity=0))]
        timed = sorted(((round(at * 960), sent) for at, sent in events), key=lambda event: event[0])
        file.add_track().extend(sent.copy(time=at - last) for (last, _), (at, sent) in pairwise([(0, 0), *timed]))
    file.save(path)
    return path


def write_piece(folder, piece):
    """As score.mid and take.mid in a new folder."""
    folder.mkdir(parents=True)
    notes, take = piece.score.notes, piece.takes[0]
    written = np.column_stack([notes.beat / 2, notes.beats / 2, notes.pitch, notes.velocity])
    write_midi(folder / "score.mid", *(written[notes.part == part] for part in range(len(piece.score.parts))))
    write_midi(
        folder / "take.mid", np.column_stack([take.onset_seconds, take.held_seconds, notes.pitch, take.velocity])
    )
    return folder
