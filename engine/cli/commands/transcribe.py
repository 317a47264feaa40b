"""`agogic transcribe`."""

from __future__ import annotations

from pathlib import Path

import click

from ..options import PATH, output_option
from ..terminal import say


@click.command("transcribe")
@click.argument("audio", type=PATH)
@output_option("OUT.mid", "The MIDI file.")
@click.option("--notes", type=PATH, metavar="OUT.csv", help="Also write a table of the notes.")
@click.option(
    "--instrument", default="any", show_default=True, metavar="NAME",
    help="Limits the pitches: soprano, alto, tenor or baritone (saxophones), clarinet, flute, trumpet, trombone, "
    "voice or guitar.",
)  # fmt: skip
def command(audio: Path, output: Path, notes: Path | None, instrument: str) -> None:
    """Write down the notes of a one-voice recording: WAV, FLAC or OGG."""
    from ....score.audio import INSTRUMENTS, transcribe_file
    from ....score.errors import InputError, nearest
    from ....score.saving import check_distinct, check_writable, write_atomically

    if instrument.lower() not in INSTRUMENTS:
        known = ", ".join(INSTRUMENTS)
        raise InputError(f"--instrument: {instrument!r:.60} is not one of {known}{nearest(instrument, INSTRUMENTS)}")
    for path in filter(None, (output, notes)):
        check_writable(path)
    check_distinct(audio, output, notes)
    found = transcribe_file(audio, instrument.lower())
    for warning in found.warnings if len(found.pitch) else (*found.warnings, "no pitched sound was found"):
        say(f"{audio}: {warning}")
    write_atomically(output, found.midi_bytes())
    if notes:
        write_atomically(notes, found.note_table().encode())
