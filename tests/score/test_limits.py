import pytest

from agogic.score import InputError, limits, read_score
from agogic.score.read import parse_score
from support.oversized import OVERSIZED, midi_with, symphony


@pytest.mark.parametrize(("make", "limit"), OVERSIZED.values(), ids=OVERSIZED)
def test_a_score_past_a_limit_is_refused_with_that_limit(make, limit):
    with pytest.raises(InputError, match=f"too large: .*{limit}"):
        parse_score(make())


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="large: too large: more than 200 MB"):
        read_score(tmp_path / "large")


def test_200_000_notes_of_midi_open():
    assert len(parse_score(midi_with(b"\0\x90\x3c\x40\x78\x3c\0" * 200_000)).notes) == 200_000


def test_200_000_notes_of_musicxml_open():
    assert len(parse_score(symphony(200_000)).notes) == 200_000
