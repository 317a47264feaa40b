import numpy as np
import pytest

from support.notation import direction, meter, note, notes, read, sound, words

BAR = notes("C4 D4 E4 F4")
AT_100 = sound('tempo="100"')


def metronome(content, played=""):
    return direction(f"<metronome>{content}</metronome>", played)


def unit(name, dots=0):
    return f"<beat-unit>{name}</beat-unit>" + "<beat-unit-dot/>" * dots


def bpms(score):
    return 60 / score.timeline.seconds_per_beat_at(score.notes.beat)


@pytest.mark.parametrize(
    ("name", "dots", "count", "bpm"),
    [
        ("quarter", 0, "72", 72), ("half", 0, "60", 120), ("eighth", 0, "120", 60), ("quarter", 1, "60", 90),
        ("half", 2, "40", 140), ("16th", 0, "200", 50), ("quarter", 0, "c. 60-70", 65), ("quarter", 0, "72,5", 72.5),
    ],
)  # fmt: skip
def test_a_metronome_mark_counts_in_its_unit(name, dots, count, bpm):
    assert read(metronome(f"{unit(name, dots)}<per-minute>{count}</per-minute>") + BAR).bpm == pytest.approx(bpm)


@pytest.mark.parametrize(
    ("text", "bpm"),
    [
        ("Allegro", 132), ("Adagio", 58), ("Lent", 52), ("Langsam", 56), ("ANDANTE cantabile", 76), ("Modéré", 100),
        ("Mäßig", 96), ("Allegro (♩ = 126)", 126), ("♩. = 60", 90), ("q = 88", 88), ("96 bpm", 96), ("dolce", 120),
    ],
)  # fmt: skip
def test_words_give_a_tempo(text, bpm):
    assert read(words(text) + BAR).bpm == pytest.approx(bpm)


def test_words_qualify_a_tempo():
    texts = ("Sehr langsam", "Langsam", "Etwas langsam", "Allegro non troppo", "Allegro", "Allegro molto")
    assert (np.diff([read(words(text) + BAR).bpm for text in texts]) > 0).all()


def test_a_sound_counts_before_a_mark_and_a_mark_before_words():
    mark = f"{unit('quarter')}<per-minute>80</per-minute>"
    assert read(words("Presto") + metronome(mark) + BAR).bpm == pytest.approx(80)
    assert read(metronome(mark, 'tempo="90"') + words("Presto") + BAR).bpm == pytest.approx(90)


def test_a_metric_modulation_keeps_the_pulse():
    assert bpms(read(AT_100 + BAR, metronome(unit("quarter") + unit("quarter", 1)) + BAR))[4] == pytest.approx(150)


def test_a_pickup_plays_at_the_first_tempo():
    assert bpms(read(meter(4, 4) + note("G4"), words("Adagio") + BAR)) == pytest.approx([58] * 5)


@pytest.mark.parametrize(("text", "way"), [("rit.", -1), ("poco rall.", -1), ("cédez", -1), ("accel.", 1)])
def test_a_gradual_change_runs_until_a_tempo(text, way):
    tempos = bpms(read(AT_100 + BAR, words(text) + BAR, BAR, words("a tempo") + BAR))
    assert tempos[:5] == pytest.approx([100] * 5)
    assert (way * np.diff(tempos[4:12]) > 0).all()
    assert 70 < tempos[11] < 125
    assert tempos[12:] == pytest.approx([100] * 4)


def test_a_ritardando_that_nothing_ends_does_not_slow_the_rest_of_the_piece():
    tempos = bpms(read(AT_100 + words("rit.") + BAR, *[BAR] * 20))
    assert tempos.min() < 85
    assert tempos[-1] == pytest.approx(100)


def test_a_ritardando_that_the_file_spells_out_is_not_made_twice():
    steps = "".join(sound(f'tempo="{bpm}"') + note("C4") for bpm in (95, 90, 85, 80))
    assert bpms(read(AT_100 + BAR, words("rit.") + steps))[4:] == pytest.approx([95, 90, 85, 80])


def test_tempo_primo_returns_to_the_opening():
    tempos = bpms(read(AT_100 + BAR, BAR, words("Più mosso") + BAR, words("Tempo I") + BAR))
    assert tempos[::4] == pytest.approx([100, 100, 115, 100])


def test_fermatas_in_one_chord_double_its_time_once():
    score = read(note("C4", 2) + notes("C4 +E4", 2, marks="<fermata/>"), BAR)
    assert score.timeline.seconds_at([2, 4, 5]) == pytest.approx([1, 3, 3.5])
