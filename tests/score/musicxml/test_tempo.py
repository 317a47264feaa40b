import numpy as np
import pytest

from support.notation import (
    BACKWARD,
    DOUBLE,
    FINAL,
    FORWARD,
    articulated,
    backup,
    direction,
    ignored,
    meter,
    note,
    notes,
    read,
    seconds,
    sound,
    words,
)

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
        ("quarter note = ca. 72", 72), ("Halbe = 40", 80), ("Assai sostenuto", 58), ("Maestoso", 70), ("Ruhig", 68),
        ("tranquillo", 68), ("Gemächlich", 70), ("Ballad", 66), ("Tempo di Marcia", 112), ("Allegro maestoso", 132),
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


def by_bar(*texts):
    """The tempo at the start of each bar. A bar is its words, or its elements, and the first one sets 100."""
    bars = [(text if text.startswith("<") else words(text) if text else "") + BAR for text in texts]
    return bpms(read(AT_100 + BAR, *bars))[4::4]


@pytest.mark.parametrize("back", ["a tempo", "Im Tempo", "au Mouvt", "Mouvt", "In time"])
@pytest.mark.parametrize("change", ["meno mosso", "più lento", "Plus lent", "langsamer", "Più tranquillo", "más lento"])
def test_a_tempo_undoes_a_passing_change(change, back):
    assert by_bar(change, back, change, back) == pytest.approx([85, 100, 85, 100])


def test_a_tempo_undoes_a_passing_change_together_with_its_ritardando():
    assert by_bar("meno mosso", "rit.", "a tempo")[-1] == pytest.approx(100)


@pytest.mark.parametrize("text", ["meno mosso", "rit."])
def test_a_tempo_undoes_a_change_that_has_its_own_number(text):
    assert by_bar("", words(text, 'tempo="70"'), "", "a tempo")[1::2] == pytest.approx([70, 100])


def test_a_ritardando_inside_a_long_slower_section_returns_to_that_section():
    assert by_bar("Più lento", *[""] * 10, "rit.", "a tempo", "Tempo I")[-2:] == pytest.approx([85, 100])


@pytest.mark.parametrize("change", [words("più mosso"), words("♩ = ♩."), words("Animato")])
def test_a_relative_mark_does_not_pile_up_over_a_repeat(change):
    tempos = bpms(read(AT_100 + BAR, BAR, FORWARD + change + BAR + BACKWARD))[8::4]
    assert tempos[0] > 110
    assert tempos[1] == pytest.approx(tempos[0])


@pytest.mark.parametrize("slowing", [["meno mosso"], ["Adagio"], ["meno mosso", "Adagio"]])
def test_tempo_primo_after_a_passing_slowing_does_not_go_back_to_a_slow_introduction(slowing):
    texts = "Grave", "Allegro", *slowing, "Tempo I"
    assert bpms(read(*(words(text) + BAR for text in texts)))[-1] == pytest.approx(132)


def test_tempo_primo_straight_after_the_allegro_brings_back_the_introduction():
    assert bpms(read(*(words(text) + BAR for text in ("Grave", "Allegro", "Tempo I"))))[-1] == pytest.approx(40)


def test_a_tempo_after_an_adagio_undoes_the_change_that_led_to_it():
    assert by_bar("meno mosso", "Adagio", "a tempo")[-1] == pytest.approx(100)


def test_tempo_primo_is_that_of_its_own_movement():
    texts = "Allegro", FINAL, "II. Adagio", "Più mosso", "Tempo I"
    bars = [BAR + text if text == FINAL else words(text) + BAR for text in texts]
    assert bpms(read(*bars))[-1] == pytest.approx(58)


def test_a_word_of_character_sets_the_tempo_only_as_a_heading():
    assert by_bar("", "tranquillo", "Tranquillo", "Maestoso", "a tempo") == pytest.approx([100, 100, 85, 85, 100])
    assert bpms(read(AT_100 + BAR, BAR + DOUBLE, words("Maestoso") + BAR))[-1] == pytest.approx(70)


@pytest.mark.parametrize(
    ("old", "new", "text", "bpm"),
    [
        ((2, 4), (6, 8), "L'istesso tempo", 150), ((6, 8), (2, 4), "Lo stesso tempo", 200 / 3),
        ((4, 4), (2, 2), "Même mouvement", 200), ((4, 4), (3, 4), "L\u2019istesso tempo (Allegro)", 100),
        ((4, 4), (6, 8), "♩ = ♩.", 150), ((4, 4), (6, 8), "(♩. = ♩)", 150), ((6, 8), (4, 4), "q. = q", 200 / 3),
        ((4, 4), (4, 4), "♩=\U0001d157\U0001d165", 200), ((4, 4), (6, 8), "♪ = ♪", 100),
        ((4, 4), (6, 8), "quarter = dotted quarter", 150), ((4, 4), (4, 4), "\ueca5 = \ueca7", 50),
    ],
)  # fmt: skip
def test_a_new_meter_keeps_the_pulse_that_the_words_name(old, new, text, bpm):
    score = read(meter(*old) + AT_100 + note("C4", 4 * old[0] / old[1]), meter(*new) + words(text) + note("C4"))
    assert bpms(score) == pytest.approx([100, bpm])


def test_a_word_spread_over_the_bars_is_read():
    score = read(AT_100 + words("ri") + BAR, words("tar -") + BAR, words("dan") + BAR, words("do") + BAR)
    assert bpms(score)[-1] < 85
    assert ignored(score) == []


def test_senza_rit_is_no_ritardando():
    assert by_bar("senza rit.", "")[-1] == pytest.approx(100)


@pytest.mark.parametrize("last", [note("F4", marks=articulated("caesura")), note("F4") + words("//")])
def test_a_caesura_silences_all_voices_and_adds_time(last):
    score = read(sound('tempo="60"') + notes("C4 D4 E4") + last + backup(4) + note("C3", 4, voice=2), note("C4", 4))
    starts, ends = seconds(score)
    assert (ends[:-1].max(), starts[-1], ends[-1]) == pytest.approx((3.75, 5, 9))


def test_the_strokes_that_end_a_cedez_are_no_caesura():
    plain, marked = (read(words("Cédez") + BAR + more, BAR) for more in ("", words("//")))
    assert seconds(marked)[0] == pytest.approx(seconds(plain)[0])


@pytest.mark.parametrize(("played", "is_told"), [(168, True), (84, True), (21, True), (42, False), (60, False)])
def test_a_playback_tempo_far_from_the_printed_one_is_told(played, is_told):
    score = read(metronome(f"{unit('eighth')}<per-minute>84</per-minute>", f'tempo="{played}"') + BAR)
    told = f"bar 1: the metronome mark means 42 quarter notes a minute, but the file's playback tempo is {played}"
    assert [warning.startswith(told) for warning in score.warnings] == [True] * is_told


@pytest.mark.parametrize("back", ["a Tpo", "Tempo wie vorher", "1° Tempo", "в темпе"])
@pytest.mark.parametrize("change", ["Meno", "weniger bewegt", "mais lento", "più grave"])
def test_rarer_spellings_of_a_passing_change(change, back):
    assert by_bar(change, back) == pytest.approx([85, 100])


def test_a_tempo_ends_a_short_adagio_and_leaves_a_long_one():
    assert by_bar("", "Adagio", "a tempo")[1:] == pytest.approx([58, 100])
    assert by_bar("", "Adagio", *[""] * 6, "a tempo")[-1] == pytest.approx(58)
    assert by_bar("", "Adagio", "rit.", "a tempo")[-1] == pytest.approx(58)


@pytest.mark.parametrize("heading", ["Nicht schnell", "Ruhig bewegt", "Moderately slow", "In ruhiger Bewegung"])
def test_a_heading_is_read_as_a_whole(heading):
    assert 60 < read(words(heading) + BAR).bpm < 90
