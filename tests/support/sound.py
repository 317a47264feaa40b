"""Sound whose notes are known: FluidSynth's, and a modelled horn that slurs, scoops and has vibrato."""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import mir_eval
import numpy as np
import soundfile

from agogic.score.writer import Sent, midi_file_bytes
from support.corpus import unavailable

SOUNDFONTS = Path("/usr/share/sounds/sf2")


class Tune(NamedTuple):
    onset: np.ndarray  # in seconds
    duration: np.ndarray
    pitch: np.ndarray  # MIDI keys, which may have a fraction
    velocity: np.ndarray | None = None


def f_measure(truth, found):
    """Onset within 50 ms and pitch within 50 cents."""
    if not len(found.onset):
        return 0.0
    columns = [
        (np.c_[one.onset, one.onset + np.maximum(one.duration, 1e-3)], 440 * 2 ** ((one.pitch - 69) / 12))
        for one in (truth, found)
    ]
    return mir_eval.transcription.precision_recall_f1_overlap(*columns[0], *columns[1], offset_ratio=None)[2]


def tune_of(transcription, exact=False):
    pitch = 69 + 12 * np.log2(transcription.hz / 440) if exact else transcription.pitch
    return Tune(transcription.onset_seconds, transcription.duration_seconds, pitch, transcription.velocity)


def random_tune(notes, seed=0, low=50, high=77, shortest=0.11):
    """Steps, leaps, repeated notes and rests, mostly legato."""
    random = np.random.default_rng(seed)
    steps = random.choice([-7, -4, -3, -2, -2, -1, -1, 0, 1, 1, 2, 2, 3, 5], notes)
    span = high - low
    pitch = low + np.abs((np.cumsum(steps) + span // 2) % (2 * span) - span)
    duration = shortest * random.choice([1, 1.5, 1.5, 2, 2, 3, 7], notes)
    onset = 0.2 + np.cumsum(np.append(0, duration[:-1]) + 0.4 * (random.random(notes) < 0.1))
    return Tune(onset, duration - 0.03 * (np.diff(pitch, append=0) == 0), pitch, random.integers(70, 100, notes))


def midi_bytes(tune, program=66):
    events = [Sent(0.0, 0, bytes([0xC0, program]))]
    ends = np.minimum(tune.onset + tune.duration, np.append(tune.onset[1:], np.inf))
    for onset, end, pitch, velocity in zip(tune.onset, ends, tune.pitch, tune.velocity, strict=True):
        events += [Sent(onset, 0, bytes([0x90, int(pitch), int(velocity)])), Sent(end, 0, bytes([0x80, int(pitch), 0]))]
    return midi_file_bytes(events)


def fluidsynth(midi, folder, soundfont="TimGM6mb.sf2"):
    """One channel at 44.1 kHz, with FluidSynth's own reverb and chorus."""
    if not shutil.which("fluidsynth") or not (SOUNDFONTS / soundfont).exists():
        unavailable(f"needs fluidsynth and {soundfont}")
    source, sound = Path(folder, "synth.mid"), Path(folder, "synth.wav")
    source.write_bytes(midi)
    options = ["-ni", "-q", "-g", "0.6", "-r", "44100", "-o", "synth.dynamic-sample-loading=1", "-F", sound]
    subprocess.run(["fluidsynth", *options, SOUNDFONTS / soundfont, source], check=True, capture_output=True)
    return soundfile.read(sound, dtype="float32")[0].mean(axis=1)


def horn(tune, rate=22050, seed=0, vibrato=0.4, scoops=0.15, room=0.0, sharp=0.0):
    """One reed that never stops between slurred notes: the pitch slides, and the level need not dip.

    `vibrato` and `sharp` are in semitones, `scoops` is the share of longer notes that are bent up to, and `room` is the
    reverberation's amplitude beside the direct sound.
    """
    random = np.random.default_rng(seed)
    time = np.arange(round((tune.onset[-1] + tune.duration[-1] + 0.5) * rate)) / rate
    note = (tune.onset.searchsorted(time, "right") - 1).clip(0)
    age, count = time - tune.onset[note], len(tune.onset)
    gap = np.append(tune.onset[1:], np.inf) - tune.onset - tune.duration
    slurred = (gap < 0.06) & (np.diff(tune.pitch, append=0) != 0) & (random.random(count) < 0.8)
    held = np.where(slurred, tune.duration + gap, np.minimum(tune.duration, tune.duration + gap - 0.025))
    scoop = (random.random(count) < scoops) * (tune.duration > 0.2) * random.uniform(0.7, 2.0, count)
    depth = vibrato * random.uniform(0.6, 1.3, count)[note] * ((age - 0.12) / 0.2).clip(0, 1)
    wave = np.sin(2 * np.pi * random.uniform(4.8, 6.2, count)[note] * age)
    pitch = _smooth((tune.pitch + sharp + random.normal(0, 0.1, count))[note], 0.025 * rate) + depth * wave
    pitch -= _smooth(scoop[note] * (1 - age / 0.11).clip(0, 1), 0.025 * rate)
    level = _smooth((age >= 0) * (age < held[note]) * (tune.velocity[note] / 100) ** 2, 0.03 * rate)
    level *= 1 + 0.3 * depth * wave
    hz = 440 * 2 ** ((pitch - 69) / 12)
    phase, sound = 2 * np.pi * np.cumsum(hz) / rate, np.zeros(len(time))
    # The body's response, uneven as a real one is, and weak at the bottom of the range.
    knots = np.geomspace(60, 8000, 30)
    body = random.normal(0, 5, 30) - 14 * np.log2(np.maximum(knots / 1200, 1)) - 9 * np.log2(np.maximum(300 / knots, 1))
    for harmonic in range(1, 25):
        gain = np.interp(harmonic * hz, knots, 10 ** (body / 20), right=0) * (harmonic * hz < 0.45 * rate)
        sound += gain * np.sin(harmonic * phase) * level ** (1 + 0.05 * harmonic)
    sound += 0.15 * level * _smooth(random.standard_normal(len(time)), rate / 5000)
    if room:
        tail = random.standard_normal(rate) * np.exp(-6.9 * np.arange(rate) / rate) * (np.arange(rate) > 0.015 * rate)
        size = 1 << (len(sound) + rate).bit_length()
        echo = np.fft.irfft(np.fft.rfft(sound, size) * np.fft.rfft(tail / np.linalg.norm(tail), size))
        sound += room * echo[: len(sound)]
    return (0.5 * sound / np.abs(sound).max() + 3e-4 * random.standard_normal(len(time))).astype(np.float32)


def _smooth(column, samples):
    size = int(samples) | 1
    total = np.cumsum(np.pad(column, (size // 2 + 1, size // 2), "edge"))
    return (total[size:] - total[:-size]) / size
