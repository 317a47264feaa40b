"""Telling how text was encoded, where the file does not say or cannot be believed."""

from __future__ import annotations

import codecs
import re

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_SAMPLE_BYTES = 256
_KANA_OR_KANJI_PAIR = re.compile(
    "[\u3041-\u30ff]|[\u3000-\u9fff\uff01-\uff5e]{2}|^[^A-Za-z]*[\u4e00-\u9fff][^A-Za-z]*$"
)
_HALF_WIDTH_WORD = re.compile("[\uff66-\uff9f]{3}")
_COMMON_SHIFT_JIS_LEAD = re.compile(rb"[\x81-\x9f]")  # in Latin-1 these are control codes


def wide_encoding(data: bytes | bytearray) -> str | None:
    """The form of UTF-16 or UTF-32, by the byte-order mark or by where the zero bytes of ASCII text fall."""
    for encoding in _WIDE:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if 0 not in sample:
        return None
    for encoding in _WIDE:
        text = sample.decode(encoding, "replace")
        if 3 * sum("\t" <= character <= "~" for character in text) > len(text):
            return encoding
    return None


def decode_narrow(data: bytes) -> str:
    """Text in UTF-8, else Shift-JIS if it reads as Japanese, else Windows-1252, which extends Latin-1."""
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _japanese(data) or data.decode("cp1252", "replace")


def _japanese(data: bytes) -> str | None:
    try:
        text = data.decode("cp932")
    except UnicodeDecodeError:
        return None
    full_width = _COMMON_SHIFT_JIS_LEAD.search(data) and _KANA_OR_KANJI_PAIR.search(text)
    return text if full_width or _HALF_WIDTH_WORD.search(text) else None
