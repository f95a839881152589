"""TaesLab's data model from a workbook's sheets, or the CSV files of a folder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from exergon.errors import InputError, listing, unknown
from exergon.reading.tables import Layout, Table, as_text, fold, read_cells, sheet_names
from exergon.reading.tables.body import Row
from exergon.reading.tables.headers import Header
from exergon.reading.tables.numbers import MISSING
from exergon.reading.unused import is_remarks, note_what_is_left
from exergon.structure.importers.taeslab_sources import ONLY_SHOWN, DataModel, Process, Sample, Waste, unique

_NEEDED = ("Flows", "Processes", "Exergy")
_ONLY_FOR_PEOPLE = ("physicaldiagram", "plantdiagram", "validate", "index")
"""TaesLab's own templates have these: a picture, the lists of its menus, and a table of contents."""


def _compared(name: str) -> str:
    return fold(name).replace(" ", "")


class _Tables:
    """Hands out each table by name, and then says what was left."""

    def __init__(self, path: Path, decimal: Any) -> None:
        self._path = path
        self._decimal = decimal
        self._places: dict[str, tuple[Path, str | None]]
        if path.is_dir():
            files = sorted(file for file in path.iterdir() if file.suffix.lower() == ".csv")
            self._places = unique(((_compared(file.stem), (file, None)) for file in files), ())
        else:
            self._places = unique(((_compared(name) or name, (path, name)) for name in sheet_names(path)), ())
        self.files = list(dict.fromkeys(file for file, _ in self._places.values()))
        self._opened: list[Table] = []
        self._empty: list[str] = []

    def open(self, name: str, *expected: str) -> Table | None:
        if name.lower() not in self._places:
            if name in _NEEDED:
                what = f"{name}.csv in its folder" if self._path.is_dir() else f"sheet {name}"
                raise InputError(
                    f"this is read as a TaesLab model, but it has no {what}; a plain table goes under 'periods'"
                )
            return None
        file, sheet = self._places.pop(name.lower())
        table = Table(file, ["key", *expected], Layout(sheet, self._decimal), may_be_empty=True)
        if not table.rows:
            self._empty.append(name)
            return None
        table = _with_its_first_row(table)
        self._opened.append(table)
        return table

    def note_the_rest(self, model: DataModel) -> None:
        for table in self._opened:
            unread = [at for at in range(len(table.headers)) if at not in table.used]
            filled = [at for at in unread if any(cell != "" for cell in table.cells(at))]
            strange = [at for at in filled if fold(table.name(at)) not in ONLY_SHOWN and not is_remarks(table, at)]
            if strange:
                names = listing(table.name(at) or f"number {at + 1}" for at in strange)
                model.notes.warn(f"{table.title}: not used, since TaesLab has no such column: {names}.")
        note_what_is_left(self._opened, model.notes)
        harmless: list[str] = []
        strange_sheets: list[str] = []
        for key, (file, sheet) in self._places.items():
            is_harmless = key in _ONLY_FOR_PEOPLE or (sheet is not None and not read_cells(file, sheet).rows)
            (harmless if is_harmless else strange_sheets).append(sheet or file.name)
        if self._empty:
            model.notes.warn(f"The model has no rows under {listing(self._empty)}.")
        if harmless:
            model.notes.assume(f"{self._path.name}: sheets", "not read", f"{listing(harmless)} hold no data")
        if strange_sheets:
            model.notes.warn(f"Not read, since a TaesLab model has no such table: {listing(strange_sheets)}.")


def _with_its_first_row(table: Table) -> Table:
    """A row of words above a key such as 1 looks like a row of units, but a key has no unit."""
    key = table.column("key")
    source = table.source
    above = source.numbers.index(table.row_numbers[0]) - 1
    if not table.unit(key) or as_text(source.rows[above][key]) == table.headers[key]:
        return table
    rows = map(Row, [source.numbers[above], *table.row_numbers], [source.rows[above], *table.rows])
    return table.reshaped([Header.of(text) for text in table.headers], list(rows))


def _by_key(table: Table, *columns: list[Any]) -> dict[str, Any]:
    """Each row's value by its key, or its values if there are several ``columns``."""
    pairs = []
    for row, (key, *rest) in enumerate(zip(table.texts(table.column("key")), *columns, strict=True)):
        if key:
            pairs.append((key, rest if len(rest) > 1 else rest[0]))
        elif any(rest):
            raise table.fault(row, None, "this row has values, but no key")
    return unique(pairs, (table.place,))


def _texts(table: Table, name: str) -> list[str]:
    column = table.find(name)
    return [""] * len(table.rows) if column is None else table.texts(column)


def _cases(table: Table, blank: float | None) -> dict[str, list[float]]:
    """Each further column is a state, a waste or a sample."""
    skipped = {table.find(name) for name in ("key", "type", "description", "id")}
    columns = [at for at, header in enumerate(table.headers) if header and at not in skipped]
    named = ((table.headers[at], _numbers(table, at, blank)) for at in columns if not is_remarks(table, at))
    return unique(named, (table.place,))


def _numbers(table: Table, column: int, blank: float | None) -> list[float]:
    """An empty cell may stand for nothing, but a word such as n/a says that the value is unknown."""
    for row, cell in enumerate(table.peek(column)):
        if isinstance(cell, str) and cell.lower() in MISSING and any(map(str.isalpha, cell)):
            raise table.fault(row, column, f"'{cell}' is not a number")
    return list(map(float, table.numbers(column, blank)))


def from_tables(path: Path, decimal: Any = None) -> DataModel:
    tables = _Tables(path, decimal)
    model = DataModel(files=tables.files)
    if table := tables.open("Flows", "type"):
        model.flows = _by_key(table, table.texts(table.column("type")))
    if table := tables.open("Processes", "fuel", "product"):
        fuels = table.texts(table.column("fuel"))
        products = table.texts(table.column("product"))
        rows = _by_key(table, _texts(table, "type"), fuels, products)
        model.processes = {key: Process(kind, fuel, product) for key, (kind, fuel, product) in rows.items()}
    if table := tables.open("Exergy"):
        model.states = {name: _by_key(table, values) for name, values in _cases(table, None).items()}
    if table := tables.open("Format", "unit"):
        model.units = {key.upper(): unit for key, unit in _by_key(table, _texts(table, "unit")).items()}
    if table := tables.open("WasteAllocation"):
        model.wastes = {name: Waste("MANUAL", 0.0, _by_key(table, each)) for name, each in _cases(table, 0.0).items()}
    if table := tables.open("WasteDefinition", "type", "recycle"):
        recycle = table.find("recycle")
        recycled = [0.0] * len(table.rows) if recycle is None else _numbers(table, recycle, 0.0)
        for key, (method, share) in _by_key(table, _texts(table, "type"), recycled).items():
            model.wastes[key] = Waste(method or "DEFAULT", share, model.wastes.get(key, Waste()).shares)
    if table := tables.open("ResourcesCost", "type"):
        model.samples = {name: _sample(table, name, values, model) for name, values in _cases(table, 0.0).items()}
    tables.note_the_rest(model)
    return model


def _sample(table: Table, name: str, values: list[float], model: DataModel) -> Sample:
    sample = Sample()
    keys, kinds = table.texts(table.column("key")), _texts(table, "type")
    for row, (key, kind, value) in enumerate(zip(keys, kinds, values, strict=True)):
        if kind.upper() not in ("", "FLOW", "PROCESS"):
            raise table.fault(row, None, unknown("type", kind, ("FLOW", "PROCESS")))
        is_flow = kind.upper() == "FLOW" if kind else key in model.flows
        costs = sample.flows if is_flow else sample.processes
        if key in costs or (value and not key):
            raise table.fault(row, None, f"'{key}' is given twice" if key else "this row has values, but no key")
        if key:
            costs[key] = value
    if free := [key for key, value in sample.flows.items() if not value]:
        model.notes.assume(f"ResourcesCost.{name}", f"{listing(free)} free of charge", "the cell is empty or 0")
    return sample
