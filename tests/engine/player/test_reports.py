"""Which of the player's reports the server need not act on."""

import pytest

from agogic.engine.player.reports import InputMessage, Report, Status

BEFORE = Status(time=1.0, beat=2.0, playing=True, struck_beat=2.0)
LATER = BEFORE._replace(time=1.5, beat=3.0, struck_beat=3.0)


def test_notes_that_have_been_played_are_routine():
    assert Report(LATER, [(1.5, 0, b"\x90\x3c\x40")], []).is_routine(BEFORE)


@pytest.mark.parametrize("field", sorted({*Status._fields} - {"time", "beat", "struck_beat"}))
def test_any_other_change_of_status_is_news(field):
    assert not Report(LATER._replace(**{field: 7}), [], []).is_routine(BEFORE)


def test_input_and_notices_are_news():
    assert not Report(LATER, [], [InputMessage(1, 1.5, b"\xb0\x01\x40")]).is_routine(BEFORE)
    assert not Report(LATER, [], [], ["output x is there"]).is_routine(BEFORE)
