"""A DataFrame or a list of values as the bytes of a file, and its cells again. Numbers stay exactly as they are."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from exergon.reading.tables.cells import Cell, Cells, check_size

MARK = b"\0columns "


def frame_as_file(frame: Any) -> bytes:
    """An index is a column too, unless it only numbers the rows."""
    check_size(frame.size, Path("DataFrame"))
    index = frame.index
    if index.inferred_type == "period":
        frame = frame.to_timestamp()
    if any(index.names) or index.inferred_type not in ("integer", "empty"):
        has_times = frame.index.inferred_type in ("datetime64", "datetime", "date")
        name = "time" if has_times else "name"
        keeps_its_names = any(index.names) or index.nlevels > 1
        frame = frame.reset_index(names=None if keeps_its_names else name, allow_duplicates=True)
    headers = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    columns = [frame.iloc[:, number] for number in range(len(headers))]
    return columns_as_file(headers, [column.astype(object).where(column.notna(), None).tolist() for column in columns])


def columns_as_file(headers: Sequence[str], columns: Sequence[Sequence[Any]]) -> bytes:
    return (
        MARK
        + json.dumps([[header, *map(_cell, column)] for header, column in zip(headers, columns, strict=True)]).encode()
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool) and not math.isinf(value):
        return "" if math.isnan(value) else float(value)
    return "" if value is None else str(value).strip()


def read_frame(path: Path, data: bytes) -> Cells:
    """Its rows count from 0, as in pandas, and an empty one stays."""
    rows = [list(row) for row in zip(*json.loads(data.removeprefix(MARK)), strict=True)]
    return Cells(path, rows, list(range(-1, len(rows) - 1)), is_plain=True)
