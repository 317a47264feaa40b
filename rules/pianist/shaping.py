"""From the average pianist's playing to one performance: a human's range, smooth rubato, and no gaps."""

from __future__ import annotations

import numpy as np

from ...score import Mark
from ...score.arrays import Bools, Floats
from ..analysis.texture import Texture, fading_means, shifted
from ..viterbi import most_probable_path
from .pedal import Pedalling, press_delays
from .targets import OFFSET_UNIT_SECONDS, STRETCH_UNIT, VELOCITY_UNIT, PianistTargets

# An average is flatter than any of the performances in it. These give back most of the range.
_VELOCITY_GAIN, _STRETCH_GAIN, _OFFSET_GAIN, _TOUCH_GAIN = 1.55, 1.35, 2.5, 1.25
_USUAL_SPREAD, _SPREAD_POWER = 0.55, 0.3  # the flatter the prediction of velocity, the more of the range it has missed
_RUN_STEP_SECONDS = 0.04  # at this pace, evenness counts as much as the prediction
_MOST_STIFFNESS = 2.0
_QUICK_STEP_SECONDS, _STUMBLE = 0.2, 0.35
# Pianists take liberties with the page. A performance keeps at least these shares of what is written.
_KEPT_DYNAMICS, _KEPT_ACCENTS, _KEPT_TEMPO = 0.65, 0.35, 0.85
_SECTION_SECONDS = 2.0
_MOST_STRETCH = 1.4
# The final ritardando of Friberg and Sundberg (1999): a runner's stop, here to this share of the tempo.
_FINAL_TEMPO, _FINAL_CURVATURE = 0.6, 2.5
_FINAL_SECONDS, _FINAL_MOST_SHARE = 3.0, 0.15
_FULL_CLOSE_SECONDS = 60.0  # a shorter piece gets less of an ending
_SOFTEST = 14.0
_OWN_DYNAMICS_SPREAD = 4.0  # a recording with this much spread of velocity has dynamics of its own
_MOST_OFFSET_SHARE = 0.05  # of the time to the neighbouring chords: more would make a run uneven
_CATCH_SECONDS = 0.03  # how long a key stays down after the pedal
_INAUDIBLE_SECONDS = 0.04  # a gap so short is covered by the string's dying away
_LONGEST_GAP_SECONDS = 0.4
_SHORTEST_SECONDS = 0.04


def stretch(texture: Texture, playing: PianistTargets, rubato: float, ritardando: float) -> Floats:
    """For each chord, the log of played over plain time to the next."""
    wanted = playing.stretch * STRETCH_UNIT * _STRETCH_GAIN
    period = np.log(texture.step_seconds / np.diff(texture.edges))
    section = (
        np.add(*fading_means(period[:, None], np.diff(texture.edges), texture.seconds, _SECTION_SECONDS))[:, 0] / 2
    )
    wanted = _following(wanted + section, section, _KEPT_TEMPO, 0.05, texture.step_seconds) - section
    wanted = smooth(texture, wanted - np.median(wanted))
    wanted[-1] = 0.0  # no recording shows the last step
    # The close is the network's, but at least a runner's stop, counting what the score itself slows.
    seconds = texture.seconds - texture.seconds[0]
    span = max(min(_FINAL_SECONDS, _FINAL_MOST_SHARE * seconds[-1]), 1e-3)
    place = np.clip((seconds + texture.step_seconds / 2 - seconds[-1]) / span + 1, 0, 1)
    least = -np.log1p((_FINAL_TEMPO**_FINAL_CURVATURE - 1) * place) / _FINAL_CURVATURE
    written = np.maximum(period - period[max(int(np.argmax(place > 0)) - 1, 0)], 0)
    brevity = min(np.sqrt(seconds[-1] / _FULL_CLOSE_SECONDS), 1.0)
    close = np.where(place > 0, np.maximum(wanted * brevity, least * brevity - written), wanted)
    closing = np.minimum(3 * place, 1)
    return (rubato * (1 - closing) * wanted + ritardando * closing * close).clip(-_MOST_STRETCH, _MOST_STRETCH)


def _following(played: Floats, written: Floats, least_slope: float, slight: float, weight: Floats) -> Floats:
    """Add enough of `written` to `played` to follow it at `least_slope`. Less is added if it varies under `slight`."""
    written = written - np.average(written, weights=weight)
    variance = np.average(written**2, weights=weight)
    lacking = least_slope * variance - np.average(played * written, weights=weight)
    return played + max(lacking, 0.0) / max(variance, slight**2) * written


def smooth(texture: Texture, wanted: Floats) -> Floats:
    """The most probable path near `wanted`, if the tempo tends to hold from one quick, equal step to the next."""
    step = texture.step_seconds
    even = np.abs(np.log(step / shifted(step, -1))) < 0.1
    stiffness = even * np.minimum((_RUN_STEP_SECONDS / step) ** 2, _MOST_STIFFNESS)
    # A leap in mid-run would sound like a stumble, so it is spread over its neighbours.
    leap = np.abs(wanted - shifted(wanted, -1)) * even * (step < _QUICK_STEP_SECONDS)
    stiffness += np.maximum(leap / _STUMBLE - 1, 0) / 2
    stiffness[0] = 0.0
    return most_probable_path(
        np.column_stack([wanted, wanted]), np.column_stack([stiffness, -stiffness, stiffness + 1])
    )


def velocities(texture: Texture, playing: PianistTargets, dynamics: float, voicing: float) -> Floats:
    """Each channel keeps its mean velocity, and a MIDI file keeps the voicing that it has."""
    score, chord = texture.score, texture.chord
    gain = _VELOCITY_GAIN * (_USUAL_SPREAD / max(playing.velocity.std(), _USUAL_SPREAD / 2)) ** _SPREAD_POWER
    wanted = playing.velocity * VELOCITY_UNIT * gain
    wanted -= wanted.mean()
    level, written = texture.chord_mean(wanted)[chord], texture.chord_mean(texture.loudness)[chord]
    within, scale = texture.loudness - written, np.sqrt(texture.level / 64)
    followed = _following(level * scale, written, _KEPT_DYNAMICS, 1.0, np.ones(len(level)))
    shaped = dynamics * (followed - written) + voicing * (wanted - level) * scale
    if not score.ticks_per_beat:
        shaped -= (1 - _KEPT_ACCENTS) * min(voicing, 1.0) * within  # the network has seen them, and plays the rest
    elif score.off_grid and texture.loudness.std() > _OWN_DYNAMICS_SPREAD:
        shaped /= 3
    plain = texture.level + texture.loudness
    # Toward silence the scale is compressed, so that a pianissimo keeps its shape and still sounds.
    knee = np.minimum(2.5 * _SOFTEST, plain)
    room = knee * 0.6
    below = np.maximum(knee - plain - shaped, 0)
    return np.maximum(plain + shaped, knee) - room * below / (room + below)


def offsets_seconds(texture: Texture, playing: PianistTargets, step_seconds: Floats, spread: float) -> Floats:
    """Melody lead and chord spread. Grace notes move with the top of their chord."""
    offset = playing.offset * OFFSET_UNIT_SECONDS * _OFFSET_GAIN
    offset = spread * (offset - texture.chord_mean(offset)[texture.chord])
    room = _MOST_OFFSET_SHARE * np.minimum(step_seconds, shifted(step_seconds, -1))[texture.chord]
    offset = offset.clip(-room, room)
    return np.where(texture.main, offset, offset[texture.top][texture.chord])


def log_lengths(
    texture: Texture,
    playing: PianistTargets,
    pedalling: Pedalling,
    step_seconds: Floats,
    piano: Bools,
    sustaining: Bools,
) -> Floats:
    """A key comes up early only where the pedal goes on holding its note. Else it is down while the note sounds."""
    chord = texture.chord
    clock = np.append(0.0, np.cumsum(step_seconds))
    plain_clock = texture.seconds[0] + np.append(0.0, np.cumsum(texture.step_seconds))
    start, length = texture.key_seconds
    on = np.interp(start, plain_clock, clock)
    plain = np.maximum(np.interp(start + length, plain_clock, clock) - on, 1e-3)
    touch = playing.held + np.log(length / np.maximum(texture.written_seconds, length))
    log_held = playing.held + (_TOUCH_GAIN - 1) * (touch - np.median(touch))
    held, sustained = (
        plain * np.exp(log_held),
        plain * np.exp(playing.sustained + np.minimum(log_held - playing.held, 0)),
    )
    sustained = np.maximum(sustained, held)
    sings = np.isin(texture.rows, texture.analysis.melody.rows)
    sustained = np.minimum(sustained, plain)
    sustained = np.maximum(held, np.where(sings, sustained, np.sqrt(held * sustained)) - _INAUDIBLE_SECONDS)
    sustained = np.maximum(sustained, plain - _LONGEST_GAP_SECONDS * (chord < len(step_seconds) - 1))

    # The last moment before the sound should end at which the pedal takes over from the keys.
    final = np.clip(clock.searchsorted(on + sustained - _CATCH_SECONDS) - 1, chord, len(step_seconds) - 1)
    since = np.maximum.accumulate(np.arange(len(step_seconds)) * pedalling.lifted)[final]
    caught = clock[since] + press_delays(step_seconds)[since] + _CATCH_SECONDS - on
    covered = piano & (pedalling.down | pedalling.written)[final]
    seconds = np.where(covered, np.maximum(held, np.minimum(caught, plain)), sustained)
    # A key that lingers into the next pedal would be caught by it.
    ends_at = np.minimum(texture.beat.searchsorted(texture.end_beat - 1e-6), len(step_seconds) - 1)
    changes = piano & pedalling.pressed[ends_at] & (ends_at > chord)
    latest = clock[ends_at] + press_delays(step_seconds)[ends_at] / 4 - on
    seconds = np.where(changes, np.minimum(seconds, np.maximum(latest, plain)), seconds)

    log_length = np.log(np.maximum(seconds, np.minimum(plain, _SHORTEST_SECONDS)) / plain)
    # A bow or a breath does not die away as a string does, so it is cut less, and never overlaps.
    log_length = np.where(sustaining, np.minimum(log_length, 0) / 3, log_length)
    return np.where(texture.score.notes.has(Mark.TRILL | Mark.TREMOLO | Mark.ORNAMENT)[texture.rows], 0.0, log_length)
