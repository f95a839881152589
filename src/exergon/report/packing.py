"""Keeps the page small enough to mail, and loses no point: its largest figures are compressed for report.js to open."""

from __future__ import annotations

import base64
import re
import zlib

MOST_BYTES = 9_500_000
_FIGURE = re.compile(r'<script type="application/json">(.*?)</script>')
_PACKED = '<script type="application/zlib">{}</script>'


def packed(page: str) -> str:
    """Only as many figures as it takes, so that the others can be read in the page's source."""
    excess = len(page.encode(errors="replace")) - MOST_BYTES
    if excess <= 0:
        return page
    parts = _FIGURE.split(page)
    figures = sorted(range(1, len(parts), 2), key=lambda place: -len(parts[place]))
    for place in figures:
        plain = f'<script type="application/json">{parts[place]}</script>'
        if excess > 0:
            parts[place] = _PACKED.format(base64.b64encode(zlib.compress(parts[place].encode())).decode())
        else:
            parts[place] = plain
        excess -= len(plain) - len(parts[place])
    return "".join(parts)
