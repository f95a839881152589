"""Numbers with either decimal mark, and with or without thousands separators."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Mark = Literal["point", "comma"]

MISSING = {"", "-", "–", "—", ":", "na", "n/a", "n.a.", "#n/a", "#nv", "not available", "nan", "null", "none"}

_SPACES = " \u00a0\u202f\u2009'’"
_DIGITS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_SPACES}][0-9]{{3}})+)(?:[{point}][0-9]*)?|[{point}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}
_PLAIN = {
    "point": str.maketrans("", "", f",{_SPACES}"),
    "comma": str.maketrans(",", ".", f".{_SPACES}"),
}
_ASCII = {ord("−"): "-"} | {code + 0xFEE0: chr(code) for code in b"+,-.0123456789"}
"""A true minus sign, and the full-width digits of East Asian keyboards."""
_SURE_POINT = re.compile(r"\.(?:\d{1,2}|\d{4,})(?!\d)")
_WITH_UNIT = re.compile(rf"([-+]?[0-9.,{_SPACES}]*[0-9](?:[eE][-+]?[0-9]+)?)\s*([^\d\s.,:/+-].*)?")


def split_unit(text: str) -> tuple[str, str]:
    """The digits of a cell such as ``220 m``, and what follows them."""
    text = text.translate(_ASCII)
    found = _WITH_UNIT.fullmatch(text)
    return (found[1], found[2] or "") if found else (text, "")


def number(digits: str, mark: str) -> float | None:
    if not _DIGITS[mark].fullmatch(digits):
        return None
    value = float(digits.translate(_PLAIN[mark]))
    return value if math.isfinite(value) else None


def plain(cells: Sequence[object], mark: str | None) -> NDArray[np.float64] | None:
    """A whole column at once, if it has only digits and a point that is surely a decimal mark."""
    text = "\n".join(cell if isinstance(cell, str) else "0" for cell in cells)
    if mark == "comma" or re.search(r"[^-+0-9.eE\n]", text) or ("." in text and not _SURE_POINT.search(text)):
        return None
    try:
        values = np.array(cells, dtype=float)
    except (ValueError, TypeError):
        return None
    return values if np.isfinite(values).all() else None


def marks_shown(texts: Iterable[str]) -> dict[str, str]:
    """Each decimal mark that some cell can only be read with, and one such cell."""
    shown: dict[str, str] = {}
    for text in texts:
        if "." in text or "," in text:
            digits = split_unit(text)[0]
            fitting = [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]
            if len(fitting) == 1:
                shown.setdefault(fitting[0], text)
    return shown
