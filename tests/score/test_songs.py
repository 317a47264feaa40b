"""A General MIDI song through a whole performance: what belongs together stays together."""

import numpy as np
import pytest

from agogic.engine import perform
from support.smf import SCALE, TICKS, file, stroke

BEATS = 32
LEAD, BASS, DRUMS = 0, 1, 9


def song():
    lead, bass, drums = [(0, b"\xc0\x49")], [(0, b"\xc1\x21")], []
    for beat in range(BEATS):
        tick = beat * TICKS
        lead += [(tick, bytes([0xE0, 0, 64 + beat])), (tick, bytes([0xB0, 11, 90 + beat]))]
        lead += stroke(tick, 12 + SCALE[beat % 8], 400, velocity=40 if beat < BEATS // 2 else 105)
        bass += stroke(tick, 36, 400, channel=BASS)
        drums += stroke(tick, (36, 38)[beat % 2], 60, channel=DRUMS)
    return file(lead, bass, drums)


@pytest.fixture(scope="module", params=["pop-e", "yqx"])
def performance(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("song") / "song.mid"
    path.write_bytes(song())
    return perform(path, request.param, {"part/1/transpose": 2, "part/3/transpose": 2}, seed=1)


def struck(performance, channel):
    return [sent.message for sent in performance.messages if sent.message[0] == 0x90 | channel and sent.message[2]]


def test_drums_keep_their_keys_and_follow_the_ensembles_tempo(performance):
    onsets = performance.onset_seconds[performance.score.notes.channel == DRUMS]
    assert [message[1] for message in struck(performance, DRUMS)] == [36, 38] * (BEATS // 2)
    assert np.ptp(np.diff(onsets)) > 0.01
    assert onsets == pytest.approx(performance.timeline.seconds_at(np.arange(BEATS)), abs=0.002)


def test_written_velocities_are_shaped_and_not_replaced(performance):
    soft, loud = np.split(np.array([message[2] for message in struck(performance, LEAD)]), 2)
    assert soft.max() < loud.min()
    assert (loud != 105).any()


def test_each_note_follows_its_own_bend_and_controller(performance):
    bend = expression = None
    found = []
    for _, _, message in performance.messages:
        if message[0] == 0xE0:
            bend = message[2]
        elif message[:2] == b"\xb0\x0b":
            expression = message[2]
        elif message[0] == 0x90 and message[2]:
            found.append((bend, expression))
    assert found == [(64 + beat, 90 + beat) for beat in range(BEATS)]
