from agogic.score.notes import NOTE_ON_ZERO
from support.smf import TICKS, off, on, read, stroke, table, track


def at_beats(*events):
    return [(beat * TICKS, message) for beat, message in events]


def test_overlapping_notes_of_one_pitch_end_oldest_first():
    assert table(read(at_beats((0, on(60)), (1, on(60)), (2, off(60)), (4, off(60))))) == [(0, 2, 60), (1, 3, 60)]


def test_a_note_off_belongs_to_its_own_track():
    assert table(read(stroke(0, 60, 4 * TICKS), stroke(TICKS, 60))) == [(0, 4, 60), (1, 1, 60)]


def test_a_note_off_in_another_track_still_ends_the_note():
    assert table(read([(0, on(60))], [(2 * TICKS, off(60))])) == [(0, 2, 60)]


def test_a_missing_note_off_does_not_lengthen_the_notes_after_it():
    score = read(at_beats((0, on(60)), (2, on(60)), (3, off(60)), (6, on(60)), (7, off(60))))
    assert table(score) == [(0, 2, 60), (2, 1, 60), (6, 1, 60)]
    assert score.warnings == ("notes without a note-off were ended (1)",)


def test_a_hanging_note_ends_at_all_notes_off_or_with_its_track():
    events = at_beats((0, on(60)), (2, b"\xb0\x7b\0"), (3, on(62)))
    assert table(read(track(events, silence_ticks=4 * TICKS))) == [(0, 2, 60), (3, 4, 62)]


def test_a_note_struck_just_before_the_note_off_of_the_last_is_whole():
    assert table(read(at_beats((0, on(60)), (1, on(60)), (1, off(60)), (2, off(60))))) == [(0, 1, 60), (1, 1, 60)]


def test_notes_of_no_length_are_kept_and_end_after_they_start():
    notes = read(at_beats((0, on(36)), (0, off(36)), (1, off(38)), (1, on(38)))).notes
    assert notes.pitch.tolist() == [36, 38]
    assert notes.beats.tolist() == [0, 0]
    assert (notes.off_order > notes.on_order).all()


def test_a_stray_note_off_ends_nothing():
    assert table(read([(0, off(60)), *stroke(TICKS, 60)])) == [(1, 1, 60)]


def test_the_kind_of_note_off_is_kept():
    notes = read(at_beats((0, on(60)), (1, on(60, 0)), (1, on(62)), (2, b"\x80\x3e\x21"))).notes
    assert notes.release.tolist() == [NOTE_ON_ZERO, 0x21]
