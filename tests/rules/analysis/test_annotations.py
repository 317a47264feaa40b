import numpy as np
import pytest

from agogic.rules import Annotations, analyse
from agogic.rules.analysis.annotations import find_part
from agogic.score import InputError
from support import notation
from support.pieces import tune

TEXT = """version = 1

[[attentive]]
part = "lower"
from = 3
to = 4

[[group]]
from = "1:2"
to = "12:1"
apex = "2:1"
"""


def annotated(tmp_path, text, score=None, encoding="utf-8"):
    (tmp_path / "tune.annotations.toml").write_bytes(text.encode(encoding))
    return analyse(score or tune(0), Annotations.beside(tmp_path / "tune.musicxml"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(TEXT, "utf-8"), (TEXT, "utf-8-sig"), (TEXT.replace("\n", "\r\n"), "utf-16"), ("# é\n" + TEXT, "cp1252")],
)
def test_the_file_overrides_attention_phrases_and_apexes(tmp_path, text, encoding):
    analysis = annotated(tmp_path, text, encoding=encoding)
    assert np.flatnonzero(analysis.lead).tolist() == [2, 3]
    line = analysis.lines[0]
    assert line.phrases.first[1] == line.beat.searchsorted(1)
    assert line.beat[[line.phrases.apex[1], line.phrases.last[1]]].tolist() == [4, 44]


def test_a_motif_is_not_cut_by_a_phrase(tmp_path):
    line = annotated(tmp_path, "[[group]]\npart = 2\nlevel = 1\nfrom = 2\nto = 13").lines[1]
    for groups in line.levels:
        starts = line.beat[groups.first]
        assert not ((starts > 4) & (starts < 52)).any()
    assert {4, 52} <= set(line.beat[line.motifs.first])


def test_an_entry_holds_on_every_pass(tmp_path):
    bar = notation.notes("C5 D5 E5 F5")
    score = notation.read(bar, bar, bar + notation.BACKWARD, bar)
    line = annotated(tmp_path, '[[group]]\nfrom = "2:2"\nto = "2:4"', score).lines[0]
    assert {5, 8, 17, 20} <= set(line.beat[line.phrases.first])


def test_a_span_runs_on_through_a_bar_that_a_repeat_sign_cuts(tmp_path):
    score = tune(0)
    score.bars.number[3:] -= 1
    score.bars.missing_beats[3] = 1
    assert np.flatnonzero(annotated(tmp_path, "[[attentive]]\npart = 2\nfrom = 2\nto = 4", score).lead).tolist() == [
        1, 2, 3, 4,
    ]  # fmt: skip


def test_a_name_is_found_however_it_was_typed():
    assert find_part(" FLU\u0302TE\xa01", ["Flûte 12", "Flûte 1"]) == 1


def test_no_file_is_no_annotation(tmp_path):
    assert Annotations.beside(tmp_path / "tune.mid").entries == ()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version = 2", "needs a newer Agogic"),
        ("[[groups]]", "did you mean 'group'"),
        ("[group]\nfrom = 1", r"under a heading \[\[group\]\]"),
        ("[[group]]\nfrom = 1", "lacks 'to'"),
        ("[[group]]\nfrom = 4\nto = 2", "ends before it starts"),
        ("[[group]]\nfrom = 1\nto = 99", "no bar 99"),
        ("[[group]]\nfrom = 1\nto = 2\napex = 5", "apex lies outside"),
        ('[[apex]]\nat = "2:5"', "bar 2 has no beat 5"),
        ("[[apex]]\nat = 2.5", "a place is a bar"),
        ("[[apex]]\nat = 2\nlevel = 3", "a level is 1"),
        ("[[attentive]]\npart = 3\nfrom = 1", "no part 3"),
        ('[[attentive]]\npart = "er"\nfrom = 1', "fits several parts"),
        ('[[attentive]]\npart = "Uper"\nfrom = 1', "did you mean 'Upper'"),
    ],
)
def test_a_mistake_is_named_with_the_file(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"tune\.annotations\.toml: .*{cause}"):
        annotated(tmp_path, text)
