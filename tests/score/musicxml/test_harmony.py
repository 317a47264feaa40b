import pytest

from agogic.score.chords import parse_chord
from agogic.score.musicxml.harmony import _KINDS
from agogic.score.read import parse_score
from support.notation import BACKWARD, FORWARD, direction, ensemble, note, read, transpose

WHOLE = note("C5", 4)


def place(tag, name):
    alter = name.count("#") - name.count("b")
    return f"<{tag}><{tag}-step>{name[0]}</{tag}-step><{tag}-alter>{alter}</{tag}-alter></{tag}>"


def harmony(root, kind="major", more="", text=""):
    return f'<harmony>{place("root", root)}<kind text="{text}">{kind}</kind>{more}</harmony>'


def degree(kind, value, alter=0):
    size = f"<degree-value>{value}</degree-value><degree-alter>{alter}</degree-alter>"
    return f"<degree>{size}<degree-type>{kind}</degree-type></degree>"


def spans(score, kind="chord"):
    return [(d.beat, d.end_beat, d.text) for d in score.directions if d.kind == kind]


@pytest.mark.parametrize(
    ("element", "symbol", "pitch_classes"),
    [
        (harmony("A", "minor-seventh", place("bass", "G")), "Am7/G", {9, 0, 4, 7}),
        (harmony("C", "dominant", degree("add", 9, -1)), "C7(b9)", {0, 4, 7, 10, 1}),
        (harmony("B", "half-diminished", text="ø"), "Bm7b5", {11, 2, 5, 9}),
        (harmony("C", "dominant", degree("alter", 5, 1) + degree("add", 9, 1)), "C7(#5,#9)", {0, 4, 8, 10, 3}),
        (harmony("Eb", "major", degree("add", 9)), "Eb(add9)", {3, 7, 10, 5}),
        (harmony("C", "major-sixth", degree("add", 9)), "C6(add9)", {0, 4, 7, 9, 2}),
        (harmony("G", "suspended-fourth", degree("add", 7)), "G7sus4", {7, 0, 2, 5}),
        (harmony("C", "minor", degree("add", 7, 1)), "CmMaj7", {0, 3, 7, 11}),
        (harmony("C", "dominant", degree("subtract", 3)), "C7(no3)", {0, 7, 10}),
        (harmony("F#", "major", "<inversion>1</inversion>"), "F#/A#", {6, 10, 1}),
        (harmony("Fbb"), "Eb", {3, 7, 10}),
        (harmony("C", "other", text="7alt"), "C7alt", None),
        (transpose(-2) + harmony("C", "major", place("bass", "E")), "Bb/D", {10, 2, 5}),
        (transpose(-9) + harmony("F#", "minor"), "Am", {9, 0, 4}),
    ],
)
def test_a_harmony_becomes_a_symbol_at_sounding_pitch(element, symbol, pitch_classes):
    assert spans(read(element + WHOLE)) == [(0, 4, symbol)]
    assert pitch_classes is None or set(parse_chord(symbol).pitch_classes) == pitch_classes


@pytest.mark.parametrize("kind", _KINDS)
def test_every_kind_gives_a_symbol_that_can_be_read(kind):
    ((_, _, symbol),) = spans(read(harmony("Ab", kind) + WHOLE))
    assert parse_chord(symbol).root == 8


def test_a_chord_lasts_to_the_next_along_the_repeats():
    score = read(harmony("C") + WHOLE, FORWARD + WHOLE, harmony("G") + WHOLE + BACKWARD, harmony("C", "none") + WHOLE)
    assert spans(score) == [(0, 8, "C"), (8, 12, "G"), (12, 16, "C"), (16, 20, "G"), (20, 24, "N.C.")]


@pytest.mark.parametrize(("offset", "beat"), [("<offset>144</offset>", 3), ("", 2)])
def test_chords_over_one_note_go_by_their_offset_or_share_it(offset, beat):
    assert spans(read(harmony("C") + harmony("F", more=offset) + WHOLE)) == [(0, beat, "C"), (beat, 4, "F")]


def test_chords_that_several_parts_carry_stand_once():
    score = parse_score(ensemble(("", [harmony("C") + WHOLE]), ("", [transpose(-2) + harmony("D") + WHOLE])).encode())
    assert spans(score) == [(0, 4, "C")]


def test_an_analysis_in_roman_numerals_gives_no_chords():
    numeral = "<harmony><function>V</function><kind>major</kind></harmony>"
    assert spans(read(harmony("C", "none", text="viio6") + WHOLE, numeral + WHOLE, harmony("C", "none") + WHOLE)) == []


def test_rehearsal_marks_are_sections():
    score = read(
        direction("<rehearsal>A</rehearsal>") + WHOLE + BACKWARD, direction("<rehearsal>Chorus</rehearsal>") + WHOLE
    )
    assert spans(score, "section") == [(0, 4, "A"), (4, 8, "A"), (8, 12, "Chorus")]
