"""The score inside a compressed MusicXML file (.mxl)."""

from __future__ import annotations

import html
import io
import re
import zipfile
import zlib

from .. import limits
from ..encoding import wide_encoding
from ..errors import InputError
from ..files import check_size

_INDEX = "META-INF/container.xml"
_ROOT_FILE = re.compile(r"""full-path\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_MAX_MEMBERS = 10_000
_MEMBER_SIGNATURE = b"PK\x01\x02"
_ENCRYPTED_FLAG = 1


def unpack(data: bytes) -> bytearray:
    limits.check(data.count(_MEMBER_SIGNATURE), _MAX_MEMBERS, "files in the archive")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _read(archive, _score_name(archive), limits.MAX_FILE_BYTES)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, NotImplementedError):
        raise InputError("a damaged or cut-off zip archive") from None


def _score_name(archive: zipfile.ZipFile) -> str:
    """The file that the index names, or else the first that looks like a score."""
    names = archive.namelist()
    listed = []
    if _INDEX in names:
        index = _read(archive, _INDEX, limits.MAX_TEXT_BYTES)
        text = index.decode(wide_encoding(index) or "utf-8", "replace")
        listed = [html.unescape(double or single) for double, single in _ROOT_FILE.findall(text)[:1]]
    likely = [
        name
        for name in names
        if name.lower().endswith((".xml", ".musicxml")) and not re.search("META-INF/|__MACOSX/", name)
    ]
    for name in (*listed, *likely):
        if name in names:
            return name
    if any(name.endswith(".mscx") for name in names):
        raise InputError("a MuseScore file; export it as MusicXML")
    raise InputError("a zip archive with no MusicXML score in it")


def _read(archive: zipfile.ZipFile, name: str, limit_bytes: int) -> bytearray:
    """zipfile stops at the size that a member states, and deflate can be unpacked a piece at a time."""
    member = archive.getinfo(name)
    check_size(member.file_size, limit_bytes, "when unpacked")
    if member.flag_bits & _ENCRYPTED_FLAG:
        raise InputError("the archive is locked with a password")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the archive is not compressed with deflate, as MusicXML requires")
    content = bytearray()
    with archive.open(member) as file:
        while piece := file.read(limits.MEGABYTE):
            content += piece
    return content
