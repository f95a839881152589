"""A table's cells as text, a piece of a column at a time. A year has millions, so no number gets a call of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np
from pydantic_core import to_json

from exergon.arrays import Array
from exergon.result import plain_list

_CELLS_AT_ONCE = 100_000
"""As text, they take about 10 MB."""
_FEWEST_ROWS = 100
"""Of a piece of a very wide table. With fewer, the time goes into the loop over its columns."""
_WITHOUT_EXPONENT = (1e-4, 1e16)
"""The sizes that Python writes without one. Beyond them pydantic has the same digits, but spells them differently."""


def pieces(columns: Mapping[str, Any]) -> Iterator[list[Any]]:
    """The columns, cut to so many rows as are written at once."""
    whole = list(columns.values())
    if not whole:
        return
    length = max(_CELLS_AT_ONCE // len(whole), _FEWEST_ROWS)
    for start in range(0, len(whole[0]), length):
        yield [values[start : start + length] for values in whole]


def as_text(values: Any, spell: Callable[[Any], str], around_number: tuple[str, str] = ("", "")) -> list[str]:
    """What ``spell`` makes of each cell, which is None where it is undefined.

    Of a float it must make Python's own digits, between the two texts ``around_number``.
    """
    if isinstance(values, np.ndarray) and values.dtype.kind == "f" and len(values):
        return _numbers(values, spell(None), *around_number)
    cells = plain_list(values)
    spelt = {cell: spell(cell) for cell in set(cells) if type(cell) is str}
    return [spelt[cell] if type(cell) is str else spell(cell) for cell in cells]


def _numbers(values: Array, undefined: str, before: str, after: str) -> list[str]:
    """pydantic's JSON writer finds the shortest digits ten times as fast as Python does."""
    listed = to_json(values.tolist()).decode()[1:-1]
    if before or after:
        listed = before + listed.replace(",", f"{after},{before}") + after
    texts = listed.split(",")

    sizes, is_defined = abs(values), np.isfinite(values)
    smallest, largest = _WITHOUT_EXPONENT
    has_exponent = is_defined & (sizes > 0) & ((sizes < smallest) | (sizes >= largest))
    for row, value in zip(np.flatnonzero(has_exponent).tolist(), values[has_exponent].tolist(), strict=True):
        texts[row] = f"{before}{value!r}{after}"
    for row in np.flatnonzero(~is_defined).tolist():
        texts[row] = undefined
    return texts


def joined(parts: Iterable[str | Sequence[str]]) -> str:
    """Row after row. Each part is a column, or one text that all rows have there."""
    columns = [repeat(part) if isinstance(part, str) else part for part in parts]
    return "".join(chain.from_iterable(zip(*columns, strict=False)))
