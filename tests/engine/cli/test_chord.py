import json

from click.testing import CliRunner

from agogic.engine.cli import agogic


def chord(*arguments):
    return CliRunner().invoke(agogic, ["chord", *arguments])


def test_json_has_an_entry_for_each_symbol():
    result = chord("--json", "Am/F#", "C#%", "N.C.", "x32010")
    slash, bad, rest, fixed = json.loads(result.stdout)
    assert result.exit_code == 0
    assert (slash["symbol"], slash["root"], slash["bass"], slash["pitch_classes"]) == ("Am/F#", 9, 6, [0, 4, 6, 9])
    assert len(slash["shapes"]) == len(slash["fingers"]) == 12
    assert set(bad) == {"symbol", "error"} and "'%'" in bad["error"]
    assert (rest["root"], rest["pitch_classes"], rest["shapes"]) == (None, [], [])
    assert (fixed["root"], fixed["pitch_classes"], fixed["shapes"]) == (0, [0, 4, 7], [[-1, 3, 2, 0, 1, 0]])


def test_settings_apply():
    assert json.loads(chord("--json", "--preset", "guitar-ukulele", "C").stdout)[0]["shapes"][0] == [0, 0, 0, 3]
    assert json.loads(chord("--json", "--set", "guitar/notation=brazilian", "C9").stdout)[0]["pitch_classes"] == [
        0,
        2,
        4,
        7,
    ]
    assert "*" in chord("--set", "guitar/fingering=off", "C").stdout


def test_a_diagram():
    assert chord("--shapes", "1", "C#m").stdout.splitlines() == [
        "C#m: C# E G# (1 b3 5)",
        "x46654",
        "x",
        "-----------",
        "| 1-------1 4fr",
        "| | | | 2 |",
        "| | 3 4 | |",
        "| | | | | |",
    ]


def test_a_bad_symbol_is_one_line_and_the_rest_are_shown():
    result = chord("C#%", "G")
    assert result.exit_code == 1 and "320003" in result.stdout
    assert result.stderr == "agogic: 'C#%' is not a chord: '%' at character 3 is not in the notation\n"
