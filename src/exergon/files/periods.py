"""The periods of a model: their names, times and durations, from a table or from the file itself."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from exergon.costing.ledger import Array
from exergon.errors import InputError, KeyPath
from exergon.files import bundle, schema
from exergon.files.columns import unit_in_table
from exergon.files.inputs import Inputs
from exergon.files.tables import Layout, Table
from exergon.files.tables.times import TimeFault, Times, read_durations
from exergon.horizon import Horizon
from exergon.measures import HOUR, POSITIVE, TIME

MAX_PERIODS = 1_100_000
_LABELS = ("name", "state", "period", "case")
_WEIGHTS = ("hours", "duration", "weight")


@dataclass(frozen=True)
class Rows:
    """A table's rows in the order of time."""

    table: Table
    order: NDArray[np.intp]
    times: Times | None
    durations: Array | None


def referenced(inputs: Inputs, path: KeyPath) -> Path:
    """The file that an entry names, relative to the model; it is noted as one of the model's sources."""
    document = inputs.document
    file = document.file.parent / inputs.word(document.at(path)).replace("\\", "/")
    if not bundle.is_file(file) and any(path[: len(each)] == each for each in document.changed):
        file = Path(inputs.word(document.at(path)))  # a name that was typed on the command line
    if not bundle.is_file(file):
        raise InputError(f"there is no file {file}", path)
    inputs.sources.append(file)
    return file


def read_table(inputs: Inputs, path: KeyPath, entry: schema.TableFile, expected: Collection[str]) -> Table:
    return Table(referenced(inputs, (*path, "file")), expected, Layout(entry.sheet, entry.decimal, entry.dates))


def read_rows(table: Table, entry: schema.TimedFile, step: float | None = None, weighted: bool = False) -> Rows:
    if len(table.rows) > MAX_PERIODS:
        raise table.fault(None, None, f"a model can have at most {MAX_PERIODS:,} periods")
    order = np.arange(len(table.rows))
    column = table.column(entry.time) if entry.time else table.time_column()
    if column is None:
        return Rows(table, order, None, None if step is None else np.full(len(order), step))
    times = table.times(column)
    if len(np.unique(times.absolute)) == len(order) and not weighted:
        order = np.argsort(times.absolute)
    elif (np.diff(times.absolute) < 0).mean() > 0.5 and not weighted:
        order = order[::-1]
    try:
        return Rows(
            table, order, times.take(order), None if weighted else read_durations(times.take(order), entry.gaps, step)
        )
    except TimeFault as fault:
        raise table.fault(int(order[fault.row]), column, fault.message) from None


def read_periods(inputs: Inputs, entry: schema.Periods, expected: Collection[str]) -> tuple[Horizon, Rows | None]:
    path = ("periods",)
    step = None if entry.step is None else inputs.fixed((*path, "step"), TIME, POSITIVE)
    if entry.file is None:
        return _listed(inputs, entry, step), None
    if entry.hours is not None and not isinstance(entry.hours, str):
        raise InputError("beside a file, this is the name of a column", (*path, "hours"))
    table = read_table(inputs, path, entry, [*expected, *_LABELS, *_WEIGHTS])
    weights = table.column(entry.hours) if entry.hours else table.find(*_WEIGHTS)
    rows = read_rows(table, entry, step, weighted=weights is not None)
    durations = rows.durations if weights is None else _weights(inputs, table, weights)
    labels = rows.times.labels() if rows.times else _labels(table, expected)
    kept = slice(entry.count)
    if entry.count and entry.count > len(labels):
        raise InputError(f"the table has only {len(labels)} rows", (*path, "count"))
    times = rows.times and rows.times.take(np.arange(len(labels))[kept])
    rows = Rows(table, rows.order[kept], times, None if durations is None else durations[kept])
    return Horizon(
        tuple(labels[kept]), rows.durations, times.local if times else None, in_sequence=weights is None
    ), rows


def _weights(inputs: Inputs, table: Table, column: int) -> Array:
    unit = unit_in_table(table.unit(column), inputs.units)
    durations = table.numbers(column) * (unit.factor if unit and unit.dimension == TIME.dimension else HOUR)
    if (durations <= 0).any():
        raise table.fault(int((durations <= 0).argmax()), column, "a period must last longer than 0 h")
    return durations


def _labels(table: Table, expected: Collection[str]) -> list[str]:
    column = table.find(*(label for label in _LABELS if label not in expected))
    if column is None and all(re.search(r"^\D*[^\W\d]", text) for text in table.texts(0)):
        column = 0
    labels = [] if column is None else table.texts(column)
    return labels if len(set(labels) - {""}) == len(table.rows) else [str(i + 1) for i in range(len(table.rows))]


def _listed(inputs: Inputs, entry: schema.Periods, step: float | None) -> Horizon:
    if isinstance(entry.hours, dict | list) and entry.hours:
        keys = list(entry.hours) if isinstance(entry.hours, dict) else list(map(str, range(len(entry.hours))))
        durations = np.array([inputs.fixed(("periods", "hours", key), TIME, POSITIVE) for key in keys])
        labels = keys if isinstance(entry.hours, dict) else [str(int(key) + 1) for key in keys]
        return Horizon(tuple(labels), durations, in_sequence=False)
    if entry.count is None:
        raise InputError("give a 'file', or 'hours' for each period, or a 'count' with a 'step'", ("periods",))
    if entry.count > MAX_PERIODS:
        raise InputError(f"a model can have at most {MAX_PERIODS:,} periods", ("periods", "count"))
    return Horizon(tuple(str(i + 1) for i in range(entry.count)), np.full(entry.count, step or HOUR))
