"""Codes of the European classifications of industries (NACE Rev. 2) and products (CPA), and which contains which."""

from __future__ import annotations

import re
from dataclasses import dataclass

STANDARD = """A01 A02 A03 B C10-12 C13-15 C16 C17 C18 C19 C20 C21 C22 C23 C24 C25 C26 C27 C28 C29 C30 C31-32 C33 D E36
E37-39 F G45 G46 G47 H49 H50 H51 H52 H53 I J58 J59-60 J61 J62-63 K64 K65 K66 L L M69-70 M71 M72 M73 M74-75 N77 N78 N79
N80-82 O P Q86 Q87-88 R90-92 R93 S94 S95 S96 T U""".split()  # noqa: SIM905
"""Eurostat's 65 products in its order. Imputed rents are merged with the rest of real estate."""

_LAST_DIVISIONS = (3, 9, 33, 35, 39, 43, 47, 53, 56, 63, 66, 68, 75, 82, 84, 85, 88, 93, 96, 98, 99)
"""Of the sections A to U."""
_CODE = re.compile(r"(?:CPA_)?([A-U])(\d\d)?([AB])?(?:[-_]([A-U])?(\d\d)?)?")


@dataclass(frozen=True)
class Span:
    """In half divisions, since real estate (68) is published as 68A and 68B."""

    first: int
    last: int

    def contains(self, other: Span) -> bool:
        return self.first <= other.first and other.last <= self.last


def _divisions(section: str) -> range:
    at = ord(section) - ord("A")
    return range(_LAST_DIVISIONS[at - 1] + 1 if at else 1, _LAST_DIVISIONS[at] + 1)


def span(code: str) -> Span | None:
    """None for a code of the national accounts that only looks like one, such as D11 or P52."""
    found = _CODE.fullmatch(code)
    if not found:
        return None
    section, division, half, last_section, last_division = found.groups()
    opening, closing = _divisions(section), _divisions(last_section or section)
    first = int(division or opening[0])
    last = int(last_division or (closing[-1] if last_section or not division else first))
    if first not in opening or last not in closing:
        return None
    first_half = 2 * first + 1 if half == "B" else 2 * first
    last_half = 2 * last if half == "A" else 2 * last + 1
    return Span(first_half, last_half)
