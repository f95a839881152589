"""Reads a sweep's cases, listed in the study or in a table."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from exergon.errors import InputError
from exergon.measures import NUMBER
from exergon.reading.changes import as_typed
from exergon.reading.columns import read_column
from exergon.reading.document import Document
from exergon.reading.inputs import Inputs
from exergon.reading.table_files import read_table
from exergon.reading.unused import is_remarks, note_what_is_left
from exergon.study import schema
from exergon.study.description import Design, Value, Variable
from exergon.study.variables import Variables

_NAMES = ("name", "case")
"""Of the column that names the cases."""
_FILE = ("cases", "file")


@dataclass(frozen=True)
class _Case:
    name: str
    values: dict[str, Value]


def read_cases(
    document: Document, file: schema.StudyFile, reader: Variables
) -> tuple[tuple[Variable, ...], dict[str, Design]]:
    """The variables are all that any case sets. What a case leaves out stays as in the model."""
    if isinstance(file.cases, schema.Cases):
        variables, cases = _TableReader(document, file.cases, reader).read()
    else:
        variables, cases = _listed(document, reader)
    designs = {}
    values: dict[str, Value] = {}
    for case in cases:
        values = values | case.values if file.cumulative else case.values
        designs[case.name] = tuple(values.get(variable.name, variable.base) for variable in variables)
    return variables, designs


def _listed(document: Document, reader: Variables) -> tuple[tuple[Variable, ...], Iterable[_Case]]:
    """A mapping names its cases, and those of a list are numbered from 1."""
    given = document.at(("cases",))
    variables: dict[str, Variable] = {}
    cases = []
    for key, entry in given.items() if isinstance(given, dict) else enumerate(given):
        values = {}
        for name in entry or ():
            path = ("cases", str(key), name)
            if name not in variables:
                variables[name] = reader.plain(name, path)
            values[name] = reader.value(variables[name], path)
        cases.append(_Case(key if isinstance(key, str) else str(key + 1), values))
    return tuple(variables.values()), cases


class _TableReader:
    """A row is a case, and a column one of the model's parameters or entries."""

    def __init__(self, document: Document, entry: schema.Cases, reader: Variables) -> None:
        self._entry = entry
        self._reader = reader
        self._entries = reader.entries
        self._units = replace(reader.entries.units, notes=reader.notes)
        self._inputs = Inputs(document, {}, self._units)
        expected = [*self._entries.parameters, *_NAMES]
        self._table = read_table(self._inputs, ("cases",), entry, expected, lists_items=False)

    def read(self) -> tuple[tuple[Variable, ...], Iterable[_Case]]:
        table, parameters = self._table, self._entries.parameters
        of_names = table.find(*(name for name in _NAMES if name not in parameters))
        parameter_in = {table.find(name): name for name in parameters}
        variables: dict[str, Variable] = {}
        columns: dict[str, list[Value | None]] = {}
        for column, header in enumerate(table.headers):
            if not header or column == of_names:
                continue
            if column in parameter_in or self._is_to_be_set(column):
                name = parameter_in.get(column, table.name(column))
                variables[name] = self._reader.plain(name, _FILE)
                columns[name] = self._cells(column, variables[name])
        names = self._case_names(of_names)
        note_what_is_left([table], self._inputs.notes)

        def case(row: int) -> _Case:
            values = {name: value for name, cells in columns.items() if (value := cells[row]) is not None}
            return _Case(names[row], values)

        return tuple(variables.values()), map(case, range(len(names)))

    def _is_to_be_set(self, column: int) -> bool:
        """For a column that is no parameter. Remarks set nothing, but a misspelt name must not pass for them."""
        table = self._table
        if is_remarks(table, column) or table.is_ignored(column, by_name=True):
            return False
        try:
            self._entries.text(table.name(column))
        except InputError as error:
            if table.is_ignored(column):
                return False
            mend = f"if the column sets nothing, add ignore: {table.name(column)}"
            raise InputError(f"{error.message} ({self._entries.file.name}); {mend}", _FILE) from None
        return True

    def _cells(self, column: int, variable: Variable) -> list[Value | None]:
        """None where one is empty."""
        cells: list[Value | None]
        if isinstance(variable.base, str):
            cells = [text or None for text in self._table.texts(column)]
        else:
            cells = [None if math.isnan(value) else as_typed(value) for value in self._numbers(column, variable)]
        if None in cells and self._entry.missing is None:
            message = "the value is missing; to leave it as it is, add missing: unchanged"
            raise self._table.fault(cells.index(None), column, message)
        return cells

    def _numbers(self, column: int, variable: Variable) -> Iterable[float]:
        """In the variable's own unit, which a column without one is taken to be in."""
        own = variable.measure.unit
        values, unit = read_column(self._table, column, [variable.measure, NUMBER], self._units)
        numbers: list[float] = values.tolist()
        if not unit.label:
            return numbers
        if unit.dimension != own.dimension:
            message = f"{unit.label} does not fit the model's {own.label or 'plain number'}"
            raise self._table.fault(None, column, message)
        return map(own.from_si, numbers)

    def _case_names(self, column: int | None) -> list[str]:
        """The rows' numbers, unless each has a name of its own."""
        count = len(self._table.rows)
        names = [] if column is None else self._table.texts(column)
        if len(set(names) - {""}) < count:
            return [str(row + 1) for row in range(count)]
        return names
