"""Which channels have a piano's pedal, and which can swell, by their General MIDI programs."""

from __future__ import annotations

import numpy as np

from ...score import Mark, Score
from ...score.arrays import Bools

PIANOS = frozenset(range(6))  # acoustic and electric; a harpsichord has no such pedal
# Organs, bowed strings, voices, winds and held synth sounds.
SUSTAINING = frozenset({*range(16, 24), *range(40, 45), *range(48, 55), *range(56, 96), 109, 110, 111})

_CONTROLLER, _PROGRAM = 0xB0, 0xC0


def played_on(score: Score, programs: frozenset[int]) -> Bools:
    """For each note, whether its channel has none but these programs from its first note on."""
    notes, controls = score.notes, score.controls
    fits = np.array([part.program in programs and not part.drums for part in score.parts] or [0 in programs])
    unfit = set(notes.channel[~fits[notes.part] | notes.has(Mark.DRUM)].tolist())
    channels, first = np.unique(notes.channel, return_index=True)
    starts = dict(zip(channels.tolist(), notes.beat[first].tolist(), strict=True))
    for beat, channel, message in zip(controls.beat.tolist(), controls.channel.tolist(), controls.message, strict=True):
        if message[0] & 0xF0 == _PROGRAM and message[1] not in programs and beat > starts.get(channel, np.inf):
            unfit.add(channel)
    return ~np.isin(notes.channel, list(unfit))


def written_moves(score: Score, controller: int) -> dict[int, list[tuple[float, int]]]:
    """By channel, the (beat, value) of each of the score's own messages for a controller."""
    controls, moves = score.controls, {}
    for beat, channel, message in zip(controls.beat.tolist(), controls.channel.tolist(), controls.message, strict=True):
        if message[0] & 0xF0 == _CONTROLLER and message[1] == controller:
            moves.setdefault(channel, []).append((beat, message[2]))
    return moves
