import os

import pytest

from agogic.score import InputError
from agogic.score.errors import nearest
from agogic.score.textfile import read_text, read_toml

TEXT = '# Für Elise\ndescription = "Très doux \u2013 l\u2019été"\n[depth]\ntempo = 0.8\n'
TABLES = {"description": "Très doux \u2013 l\u2019été", "depth": {"tempo": 0.8}}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_way_of_saving_gives_the_same_tables(tmp_path, encoding, line_end):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_toml(tmp_path / "a.toml") == TABLES


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("ピアノの右手", "shift_jis"),
        ("Скрипка и альт", "cp1251"),
        ("créée à côté", "cp1252"),
        ("Hääyö", "cp1252"),
        ("中提琴独奏", "gbk"),
        ("피아노 오른손", "euc_kr"),
        ("«Соло»", "cp1251"),
        ("ﾋﾟｱﾉｿﾛ", "shift_jis"),
    ],
)
def test_code_pages_are_told_apart(tmp_path, name, encoding):
    (tmp_path / "a.toml").write_bytes(f'part = "{name}"\n'.encode(encoding))
    assert read_toml(tmp_path / "a.toml") == {"part": name}


def test_one_stray_byte_does_not_spoil_the_rest(tmp_path):
    (tmp_path / "a.toml").write_bytes(TEXT.encode() + b"# \xa9\n")
    assert read_toml(tmp_path / "a.toml") == TABLES


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("a = 1\nb = \u201cx\u201d\n".encode(), "line 2: .*use straight quotes"),
        (b"a = 1\r\nb = 0,8\r\n", "line 2: .*write decimals with a point"),
        ("a =\xa01\n".encode(), "line 1: .*no-break space"),
        (b"a = 1\na = 2\n", "line 2: cannot overwrite"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        ("a = 1\nb".encode("utf-16")[:-1], "line 2: damaged UTF-16"),
        (b"a = 1\n\x89PNG\0\0\0", "line 2: not a text file"),
        (b"#" * 1_000_001, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, data, cause):
    (tmp_path / "a.toml").write_bytes(data)
    with pytest.raises(InputError, match=f"a.toml: .*{cause}"):
        read_toml(tmp_path / "a.toml")


@pytest.mark.parametrize(("name", "cause"), [("none", "no such file"), (".", "is a folder"), ("a\0", "not a possible")])
def test_what_is_no_file_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_text(f"{tmp_path}/{name}")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_blocking(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="is a pipe"):
        read_text(tmp_path / "pipe")


def test_a_misspelt_word_names_the_nearest():
    assert nearest("Depht/tempo", ["tempo", "depth/tempo", "depth/timing"]) == "; did you mean 'depth/tempo'?"
    assert nearest("zzz", ["tempo"]) == ""
