"""Reads a file as text, whatever it was saved with."""

from __future__ import annotations

import codecs
import re
import unicodedata
from pathlib import Path

from exergon.errors import InputError
from exergon.reading import bundle

MAX_BYTES = 200 * 2**20

_STRAY_BYTES = "exergon.western"
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp1250", "cp932", "gb18030", "cp950", "cp949"]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    if (data := bundle.kept(path)) is not None:
        return data
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", file=str(path)) from None
    except (OSError, ValueError) as error:
        cause = "this is a folder" if path.is_dir() else getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file: {cause}", file=str(path)) from None
    if len(data) > limit:
        raise InputError(f"a file of this kind can have at most {limit // 2**20} MB", file=str(path))
    bundle.keep(path, data)
    return data


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """The text, with ``\\n`` for every line ending."""
    data = read_bytes(path, limit)
    try:
        encoding = _encoding(data)
        text = data.decode(encoding, _STRAY_BYTES if encoding.startswith("utf-8") else "strict")
    except UnicodeError:
        text = "\0"
    text = text.rstrip("\x1a")
    if "\0" in text:
        raise InputError("this is not a text file, or its encoding is damaged; save it as UTF-8", file=str(path))
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) // 5:
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeError:
        as_utf8 = data.decode("utf-8", "replace")
        stray = as_utf8.count("\ufffd")
        sound = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - stray
        return "utf-8" if sound > stray else _code_page(data)
    return "utf-8"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """For a byte that an older program has put into UTF-8 text."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


def _code_page(data: bytes) -> str:
    """Windows' Western code page, unless the text has runs of letters that it is unlikely to have written.

    A few accents or unit signs among ASCII are too little for a detector, which then guesses wildly.
    """
    from charset_normalizer import from_bytes

    sample = data[:200_000]
    foreign = re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample)
    best = from_bytes(sample, cp_isolation=_OTHER_PAGES).best() if foreign else None
    return best.encoding if best else "cp1252"
