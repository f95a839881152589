"""Sorts many designs by the changes that need the file compiled again, such as a fluid's name or a layout."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, Mask
from exergon.model.entries import Entries
from exergon.reading.changes import Changes
from exergon.rows import Rows

Designs = Mapping[str, NDArray[Any]]
"""For each parameter or dotted path, its value in every design: floats, or else any objects."""


@dataclass(frozen=True)
class Variant:
    rows: Rows
    changes: Changes
    """What they share. With none, the model serves as it is."""
    numbers: Mapping[str, Array]
    """Their other values."""


def variants(entries: Entries, designs: Designs, count: int) -> Iterator[Variant]:
    """In the order in which each first comes."""
    is_number = {name: _plain_numbers(column) & entries.takes_as_number(name, 0.0) for name, column in designs.items()}
    mixed = {name: column.tolist() for name, column in designs.items() if not is_number[name].all()}
    rows_by_key: dict[Hashable, Any] = defaultdict(list) if mixed else {(): range(count)}
    for row in range(count if mixed else 0):
        key = tuple([None if is_number[name][row] else _key(values[row]) for name, values in mixed.items()])
        rows_by_key[key].append(row)
    for rows in map(np.asarray, rows_by_key.values()):
        changes = {name: values[rows[0]] for name, values in mixed.items() if not is_number[name][rows[0]]}
        numbers = {name: column[rows].astype(float) for name, column in designs.items() if name not in changes}
        yield Variant(rows, changes, numbers)


def _plain_numbers(column: NDArray[Any]) -> Mask:
    if column.dtype == object:
        column = np.array([each if _is_real(each) else np.nan for each in column], dtype=float)
    return np.asarray(np.isfinite(column))


def _is_real(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _key(value: Any) -> Hashable:
    """Its text tells True from 1, and makes one NaN equal another. A list or a table is only equal to itself."""
    return repr(value) if value is None or isinstance(value, str | Real) else id(value)
