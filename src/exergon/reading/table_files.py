"""Opens the tables that a model names, and puts their rows on a time axis where they have times."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from exergon.errors import InputError, KeyPath, listing
from exergon.reading import bundle, schema
from exergon.reading.inputs import Inputs
from exergon.reading.tables import Layout, Table
from exergon.reading.times.axis import Axis, Gaps
from exergon.reading.times.clocks import Zone, zone_named
from exergon.reading.times.columns import TimeColumns
from exergon.reading.times.day_rows import as_series
from exergon.reading.times.reading import Timing, read_axis
from exergon.reading.times.written import Written

MAX_PERIODS = 1_100_000
_OF_TIMES = ("time_zone", "stamps", "dates")


def referenced(inputs: Inputs, path: KeyPath) -> Path:
    """The file that an entry names, relative to the file that the entry is in. It becomes one of the sources."""
    document = inputs.document
    file = document.place_of(path).file.parent / inputs.word(document.at(path)).replace("\\", "/")
    if not bundle.is_file(file) and any(path[: len(each)] == each for each in document.changed):
        file = Path(inputs.word(document.at(path)))  # a name that was typed on the command line
    if not bundle.is_file(file):
        raise InputError(f"there is no file {file}", path)
    if file not in inputs.sources:
        inputs.sources.append(file)
    return file


def read_table(
    inputs: Inputs,
    path: KeyPath,
    entry: schema.TableFile,
    expected: Collection[str],
    usual: Collection[str] = (),
    lists_items: bool = True,
    has_keys: bool = False,
    file: Path | None = None,
) -> Table:
    """The table joins the model's ``tables``, so that what no reader takes from it is reported."""
    layout = Layout(entry.sheet, entry.decimal, entry.dates, lists_items, has_keys, entry.ignore)
    table = Table(file or referenced(inputs, (*path, "file")), expected, layout, usual=usual)
    if entry.sheet and not table.source.sheet:
        inputs.notes.warn(f"{'.'.join(path)}.sheet is not used, because {table.title} is not a workbook.")
    for name, value in entry.where.items() if isinstance(entry, schema.TimedFile) else ():
        table.keep_rows(name, inputs.word(value))
    inputs.tables.append(table)
    return table


@dataclass(frozen=True)
class TimedTable:
    """A table whose rows may have times."""

    table: Table
    written: Written | None
    zone: Zone | None
    entry: schema.TimedFile

    def axis(self, inputs: Inputs, gaps: Gaps, step: float | None = None) -> Axis:
        assert self.written
        timing = Timing(self.zone, self.entry.stamps, gaps, None if step is None else max(round(step), 1))
        return read_axis(self.table, self.written, timing, inputs.notes)


def read_zone(inputs: Inputs, path: KeyPath, entry: schema.TimedFile) -> Zone | None:
    with inputs.document.locating((*path, "time_zone")):
        return None if entry.time_zone is None else zone_named(inputs.word(entry.time_zone))


def with_times(inputs: Inputs, path: KeyPath, entry: schema.TimedFile, table: Table, months_count: bool) -> TimedTable:
    zone = read_zone(inputs, path, entry)
    named = table.column(entry.time) if entry.time else None
    if entry.layout == "day_per_row":
        inputs.tables.remove(table)
        table, named = as_series(table, named, zone), 0
        inputs.tables.append(table)
    if len(table.rows) > MAX_PERIODS:
        raise table.fault(None, None, f"a model can have at most {MAX_PERIODS:,} periods")
    written = TimeColumns(table, zone, entry.stamps).read(named, months_count)
    if written and entry.layout == "day_per_row":
        written = written.as_starts()
    if written is None and (given := [key for key in _OF_TIMES if getattr(entry, key)]):
        inputs.notes.warn(f"{table.title} has no times, so {'.'.join(path)} does not use {listing(given)}.")
    return TimedTable(table, written, zone, entry)
