"""How many chord symbols the parser reads: the chord-symbol table, note for note, and the Brazilian charts.

The parser was written with the even rows of both lists in view, so the odd rows are reported apart.
"""

import csv
import json
import sys
from pathlib import Path

from agogic.score import InputError
from agogic.score.chords import parse_chord

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.corpus import corpus

NATURAL = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
STEPS = {1: 0, 2: 2, 3: 4, 4: 5, 5: 7, 6: 9, 7: 11, 9: 2, 11: 5, 13: 9}


def sharps(name: str) -> int:
    return name.count("#") - name.count("b")


def has_right_notes(row: dict) -> bool:
    notes = [(NATURAL[name[0]] + sharps(name[1:])) % 12 for name in row["root_bass"].split("/")]
    root, bass = notes[0], notes[-1]
    expected = {bass, *((root + STEPS[int(name.lstrip("b#"))] + sharps(name)) % 12 for name in row["intervals"])}
    try:
        chord = parse_chord(row["symbol"])
    except InputError:
        return False
    return (chord.root, chord.bass, set(chord.pitch_classes)) == (root, bass, expected)


def is_read(symbol: str, notation: str) -> bool:
    try:
        return bool(parse_chord(symbol, notation).pitch_classes)
    except InputError:
        return False


def main() -> None:
    table = json.loads((corpus("guitar") / "chord_symbols" / "symbols.json").read_text("utf-8"))
    with (corpus("guitar") / "cifras" / "symbol_counts.csv").open(encoding="utf-8") as file:
        counts = [(row["chord"], int(row["count"])) for row in csv.DictReader(file)]
    for name, rows in (("all rows", slice(None)), ("odd rows", slice(1, None, 2))):
        print(f"symbols.json, {name}: {sum(map(has_right_notes, table[rows]))} of {len(table[rows])} right")
        total = sum(count for _, count in counts[rows])
        for notation in ("brazilian", "standard"):
            read = sum(count for symbol, count in counts[rows] if is_read(symbol, notation))
            print(f"cifras, {name}, {notation}: {read / total:.2%} of {total:,} chords read")


if __name__ == "__main__":
    main()
