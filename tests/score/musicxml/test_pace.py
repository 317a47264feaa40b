"""The tempo that is chosen for a score with no number."""

import json
import subprocess
import sys

import pytest

from agogic.engine import perform
from support.corpus import SCORERS, corpus
from support.live import AGOGIC, run
from support.notation import BACKWARD, backup, document, meter, notes, read, sound, words

BASS = backup(4) + notes("C3 G3", 2, staff=2, voice=2)
PIANO = "<attributes><staves>2</staves></attributes>"
EIGHTHS = notes("C5 D5 E5 F5 G5 F5 E5 D5", 0.5) + BASS
THIRTY_SECONDS = notes("C5 D5 E5 F5 G5 F5 E5 D5 " * 4, 0.125) + BASS


def piece(bar, heading=""):
    return PIANO + heading + bar, *[bar] * 15


def test_short_notes_get_a_slower_beat():
    assert read(*piece(THIRTY_SECONDS)).bpm < 0.85 * read(*piece(EIGHTHS)).bpm


@pytest.mark.parametrize("heading", ["", words("Tempo di minuetto")])
def test_a_little_minuet_is_no_scherzo(heading):
    bass = backup(3) + notes("G3", 3, staff=2, voice=2)
    bars = notes("D5") + notes("G4 A4 B4 C5", 0.5) + bass, notes("D5 G4 G4") + bass
    assert 100 < read(PIANO + meter(3, 4) + heading + bars[0], bars[1], *bars * 15).bpm < 160


def test_headings_keep_their_order():
    adagio, andante, presto = (read(*piece(EIGHTHS, words(word))).bpm for word in ("Adagio", "Andante", "Presto"))
    assert adagio < andante < presto


def test_a_presto_is_faster_than_the_allegro_before_it_whatever_its_notes():
    allegro, presto = read(*piece(EIGHTHS, words("Allegro")), *piece(THIRTY_SECONDS, words("Presto"))).chosen_tempos
    assert presto.bpm > allegro.bpm and presto.beat == 64


def test_a_repeat_of_the_first_bar_does_not_cut_the_choice_down_to_that_bar():
    first, *rest = piece(EIGHTHS, words("Allegro"))
    (chosen,) = read(first + BACKWARD, *rest).chosen_tempos
    assert (chosen.beat, chosen.end_beat) == (0, 68)


def test_a_short_piece_that_spans_the_keyboard_may_be_as_fast_as_a_scherzo():
    bass = backup(3) + notes("G1", 3, staff=2, voice=2)
    bar = notes("G6 A6 B6", marks="<articulations><staccato/></articulations>") + bass
    assert read(PIANO + meter(3, 4) + bar, *[bar] * 31).bpm > 160


def test_a_written_number_stands():
    score = read(*piece(THIRTY_SECONDS, words("Adagio") + sound('tempo="150"')))
    assert score.bpm == pytest.approx(150) and not score.chosen_tempos


def test_a_few_notes_are_too_little_to_go_by():
    assert read(PIANO + EIGHTHS).bpm == pytest.approx(120)


def test_the_choice_is_told_unless_the_user_has_set_a_tempo(tmp_path):
    (path := tmp_path / "a.musicxml").write_text(document(*piece(EIGHTHS)))
    told = f"Agogic chose {perform(path).score.bpm:.0f} quarter notes a minute"
    assert told in run("render", path, "-o", tmp_path / "a.mid").stderr
    assert told in run("plot", path, "-o", tmp_path / "a.png").stderr
    assert "Agogic chose" not in run("render", path, "-o", tmp_path / "a.mid", "--set", "bpm=90").stderr


@pytest.mark.corpus
def test_it_is_near_the_pianists_tempo():
    call = [sys.executable, SCORERS / "pace.py", corpus("asap-dev"), "--command", AGOGIC, "--no-words"]
    figures = json.loads(subprocess.check_output(call, text=True).splitlines()[-1])
    assert figures["mean_miss"] < 1.33
