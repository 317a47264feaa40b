import numpy as np
import pytest

from support.notation import attributes, backup, direction, dynamic, note, notes, read, words

BAR = notes("C4 D4 E4 F4")
P, MF, F = 48, 64, 78


def wedge(kind):
    return direction(f'<wedge type="{kind}"/>')


def velocities(*bars):
    return read(*bars).notes.velocity.tolist()


def test_a_dynamic_holds_until_the_next():
    assert velocities(note("C4") + dynamic("p") + notes("C4 C4") + words("f") + note("C4")) == [MF, P, P, F]


def test_a_hairpin_leads_to_the_next_dynamic():
    levels = velocities(dynamic("p") + wedge("crescendo") + BAR + wedge("stop"), dynamic("f") + BAR)
    assert levels[:5] == pytest.approx(np.linspace(P, F, 5), abs=0.5)


def test_hairpins_that_lead_to_no_mark_do_not_run_away():
    levels = velocities(*[wedge("diminuendo") + BAR + wedge("stop")] * 20)
    assert levels[4] < levels[0]
    assert levels[-1] == MF - 24


def test_cresc_in_words_grows():
    assert (np.diff(velocities(dynamic("p") + words("cresc.") + BAR, BAR, dynamic("ff") + note("C4", 4))) > 0).all()


@pytest.mark.parametrize("mark", ["sf", "sfz", "fz", "rfz"])
def test_a_sforzando_is_one_stroke(mark):
    assert velocities(dynamic("p") + note("C4") + dynamic(mark) + notes("C4 +E4 C4")) == [P, P + 20, P + 20, P]


@pytest.mark.parametrize("mark", ["fp", "sfp"])
def test_fp_is_loud_and_then_soft(mark):
    levels = velocities(dynamic(mark) + BAR)
    assert levels[0] > MF
    assert levels[1:] == [P] * 3


def test_staves_share_a_dynamic_unless_each_has_its_own():
    def hands(upper, lower):
        return upper + note("C5", 4) + backup(4) + lower + note("C3", 4, voice=5, staff=2)

    first = attributes("<staves>2</staves>") + hands(dynamic("p"), "")
    assert velocities(first, hands(dynamic("f"), dynamic("p", staff=2))) == [P, P, F, P]


def test_a_pedal_change_lifts_on_the_note_and_presses_after_it():
    def pedal(kind):
        return direction(f'<pedal type="{kind}"/>')

    controls = read(pedal("start") + note("C4", 2) + pedal("change") + note("D4", 2)).controls
    moves = [(beat, m[2]) for beat, m in zip(controls.beat, controls.message, strict=True) if m[:2] == b"\xb0\x40"]
    assert moves == [(pytest.approx(0.12), 127), (2, 0), (pytest.approx(2.12), 127), (4, 0)]
