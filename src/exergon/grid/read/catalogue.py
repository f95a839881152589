"""Reads the catalogue that pipes are chosen from: the user's own table, or the shipped one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.grid import schema
from exergon.grid.read import pipe_keys
from exergon.grid.read.number import Number
from exergon.grid.sizing import steel
from exergon.measures import POSITIVE, Dimension, Measure, Unit
from exergon.reading.columns import column_of
from exergon.reading.inputs import Inputs
from exergon.reading.schema import TableFile
from exergon.reading.table_files import read_table
from exergon.reading.tables import Table, fold

PATH = ("sizing", "catalogue")
MAX_SIZES = 200
_M_PER_MM = 1e-3
_COST_PER_LENGTH = Measure("cost_per_length", Unit("¤/m", Dimension(length=-1, money=1)))
_COLUMNS = {
    "diameter": pipe_keys.DIAMETER,
    "cost": Number(_COST_PER_LENGTH, POSITIVE),
    "heat_loss": pipe_keys.HEAT_LOSS,
    "roughness": pipe_keys.ROUGHNESS,
    **pipe_keys.INSULATION,
}
_NAME_HEADERS = ("name", "size", "dn", "type")
_OTHER_HEADERS = {"diameter": ("inner diameter",), "cost": ("price",), "heat_loss": ("u", "u value")}


@dataclass(frozen=True)
class Catalogue:
    """From the narrowest size to the widest. Of two that are as wide, the cheaper is first."""

    names: Sequence[str]
    columns: Mapping[str, Array]
    """By a pipe's keys, in SI units. Only the diameter is always there, and the cost is that of a metre."""
    currency: str
    is_shipped: bool = False

    def row_of(self, name: str) -> int | None:
        """``DN 80`` and ``80`` both find DN80."""
        return next((row for row, each in enumerate(self.names) if _plain(each) == _plain(name)), None)


def _plain(name: str) -> str:
    return fold(name).replace(" ", "").removeprefix("dn")


def read_catalogue(inputs: Inputs, entry: schema.Sizing) -> Catalogue:
    if isinstance(entry.catalogue, TableFile) and entry.catalogue.file:
        with inputs.document.locating(PATH):
            return _from_table(inputs, entry.catalogue)
    inputs.notes.assume("sizing.catalogue", steel.NAME, f"Pre-insulated pipes with {steel.SOURCES}.")
    nominal = np.array(list(steel.SIZES)) * _M_PER_MM
    diameters, heat_losses = np.array(list(steel.SIZES.values())).T
    columns = {
        "diameter": diameters * _M_PER_MM,
        "heat_loss": heat_losses,
        "cost": steel.FIXED_COST + steel.COST_PER_DIAMETER * nominal,
    }
    return Catalogue([f"DN{size}" for size in steel.SIZES], columns, steel.CURRENCY, is_shipped=True)


def _from_table(inputs: Inputs, entry: TableFile) -> Catalogue:
    headers = {key: (key, *_OTHER_HEADERS.get(key, ())) for key in _COLUMNS}
    expected = [*_NAME_HEADERS, *(header for each in headers.values() for header in each)]
    table = read_table(inputs, PATH, entry, expected, has_keys=True)
    if len(table.rows) > MAX_SIZES:
        raise table.fault(None, None, f"a catalogue can have at most {MAX_SIZES} sizes")
    names = _names(table)
    table.column(*headers["diameter"])  # refuses a table without one

    columns = {}
    for key, number in _COLUMNS.items():
        column = table.find(*headers[key])
        if column is not None and (key == "diameter" or not table.is_ignored(column, by_name=True)):
            columns[key] = column_of(table, column, number.measure, inputs.units, number.allowed)
    order = np.lexsort((columns.get("cost", np.zeros(len(names))), columns["diameter"]))
    in_order = {key: values[order] for key, values in columns.items()}
    return Catalogue([names[row] for row in order], in_order, inputs.units.currency)


def _names(table: Table) -> list[str]:
    column = table.column(*_NAME_HEADERS)
    names = table.texts(column)
    seen = set()
    for row, name in enumerate(names):
        if not name or _plain(name) in seen:
            raise table.fault(row, column, f"{name} is listed twice" if name else "the name is missing")
        seen.add(_plain(name))
    return names
