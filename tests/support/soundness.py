"""What must hold of every score that a reader returns, whatever the file was."""

import numpy as np

from agogic.score import InputError
from agogic.score.read import parse_score


def check_sound(score):
    notes, timeline, bars, controls = score.notes, score.timeline, score.bars, score.controls
    for column in (notes.beat, notes.beats, notes.start_beats, notes.length_beats, controls.beat, bars.missing_beats):
        assert (np.isfinite(column) & (column >= 0)).all()
    for column in (timeline.beats, timeline.seconds, bars.edges):
        assert np.isfinite(column).all()
        assert column[0] == 0
        assert (np.diff(column) > 0).all()
    assert (np.lexsort((notes.pitch, notes.part, notes.beat)) == np.arange(len(notes))).all()
    for column, least, end in (
        (notes.pitch, 0, 128), (notes.velocity, 1, 128), (notes.part, 0, len(score.parts)),
        (notes.parent, 0, len(notes)),
    ):  # fmt: skip
        assert ((least <= column) & (column < end)).all()
    assert (np.diff(controls.beat) >= 0).all()
    for message in controls.message:
        assert message[0] >= 0xA0
        assert message[1:].removesuffix(b"\xf7").isascii()
    assert all(0 <= sign.beat <= sign.end_beat and np.isfinite(sign.value) for sign in score.directions)
    assert all(text.isprintable() for text in (score.title, *score.warnings, *(part.name for part in score.parts)))


def opens_or_is_refused(data, **options):
    """Whether the bytes gave a sound score. Otherwise they gave one line of refusal."""
    try:
        score = parse_score(data, **options)
    except InputError as error:
        message = str(error)
    else:
        check_sound(score)
        return True
    assert 0 < len(message) < 400
    assert "\n" not in message
    return False
