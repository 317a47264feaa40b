"""The one place where files that users type are decoded: presets, annotations and configuration."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from .encoding import decode_narrow, wide_encoding
from .errors import InputError
from .files import FilePath, naming, read_bytes
from .limits import MAX_TEXT_BYTES

_OTHER_LINE_ENDS = "\r\u0085\u2028\u2029"
_LINE_END = re.compile(f"\r*\n|[{_OTHER_LINE_ENDS}]")
_DOS_END_OF_FILE = "\x1a"
_TOML_PLACE = re.compile(r"(?P<cause>.*) \(at (?:line (?P<line>\d+), column \d+|end of document)\)", re.DOTALL)
_CURLY_QUOTE = re.compile("[\u2018\u2019\u201c\u201d\u201e]")
_DECIMAL_COMMA = re.compile(r"=\s*-?\d+,\d")


def read_text(path: FilePath, *, most_bytes: int = MAX_TEXT_BYTES) -> str:
    """The text of a file in any common encoding, with plain newlines and no byte-order mark."""
    with naming(path):
        return decode_text(read_bytes(path, most_bytes))


def decode_text(data: bytes) -> str:
    """As `read_text`, from the bytes of a file."""
    encoding = wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else decode_narrow(data)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(error.encoding, "replace").count("\n") + 1
        raise InputError(f"line {line}: damaged {error.encoding.upper()} text") from None
    text = text.replace("\ufeff", "").rstrip(_DOS_END_OF_FILE)
    if any(end in text for end in _OTHER_LINE_ENDS):  # the pattern is slow on a file as large as a trained model
        text = _LINE_END.sub("\n", text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: not a text file")
    return text


def read_toml(path: FilePath) -> dict[str, Any]:
    """The tables of a TOML file, decoded as by `read_text`."""
    text = read_text(path)
    with naming(path):
        try:
            return tomllib.loads(text)
        except RecursionError:
            raise InputError("brackets are nested too deeply") from None
        except ValueError as error:
            raise InputError(_explained(str(error), text)) from None


def _explained(message: str, text: str) -> str:
    found = _TOML_PLACE.fullmatch(message)
    if not found:
        return message
    lines = text.rstrip("\n").split("\n")
    number = min(int(found["line"] or len(lines)), len(lines))
    line, cause = lines[number - 1], found["cause"]
    hint = ""
    if _CURLY_QUOTE.search(line):
        hint = "; use straight quotes"
    elif _DECIMAL_COMMA.search(line):
        hint = "; write decimals with a point"
    elif "\xa0" in line:
        hint = "; the line holds a no-break space"
    return f"line {number}: {cause[:1].lower()}{cause[1:200]}{hint}"
