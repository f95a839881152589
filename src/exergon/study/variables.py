"""Reads a study's variables and cases, in the units that the model declared them in."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from exergon.errors import InputError, KeyPath
from exergon.measures import NUMBER, Measure, Scale
from exergon.model.entries import Entries
from exergon.notes import Notes
from exergon.reading.changes import as_typed
from exergon.reading.columns import read_column
from exergon.reading.document import Document
from exergon.reading.expressions import compile_expression, parse
from exergon.reading.expressions.syntax import Literal
from exergon.reading.inputs import Inputs
from exergon.reading.table_files import read_table
from exergon.reading.tables import Table
from exergon.reading.unused import is_remarks, note_what_is_left
from exergon.study import schema
from exergon.study.description import MAX_DESIGNS, Design, Value, Variable

_NAMES = ("name", "case")
_GRID_STEPS = 5


def _no_names(name: str) -> Any:
    raise InputError(f"this must be a number, but it names {name}")


class Variables:
    def __init__(self, document: Document, file: schema.StudyFile, entries: Entries) -> None:
        self._document, self._file, self._entries = document, file, entries
        self.notes = Notes()

    def plain(self, name: str, path: KeyPath) -> Variable:
        """With no range yet. It is of text if the model's entry is no number."""
        entries = self._entries
        try:
            text = entries.text(name)
            entry = entries.input(name) if entries.is_number(name) else None
        except InputError as error:
            raise InputError(f"{error.message} ({entries.file.name})", path) from None
        if entry is None or entry.unit is None:
            return Variable(name, text, acts_on=entries.acts_on(name))
        measure = replace(entry.as_declared, name=entry.expression.type.measure.name) if entry.unit.label else NUMBER
        return Variable(
            name, entries.value(name), measure=measure, acts_on=entries.acts_on(name), is_price=entries.is_price(name)
        )

    def _number(self, path: KeyPath, measure: Measure, step: bool = False) -> float:
        unit = replace(measure.unit, offset=0.0) if step else measure.unit
        with self._document.locating(path):
            tree = parse(self._document.at(path), self._entries.units)
            if isinstance(tree, Literal) and tree.unit in (None, measure.unit):
                return tree.number
            wanted = replace(measure, scale=Scale.STEP) if step else measure
            value = compile_expression(tree, _no_names, self._entries.units, wanted).evaluate(float)
        return as_typed(unit.from_si(value))

    def _value(self, variable: Variable, path: KeyPath) -> Value:
        return self._document.at(path) if isinstance(variable.base, str) else self._number(path, variable.measure)

    def variable(self, name: str) -> Variable:
        path, entry, method = ("variables", name), self._file.variables[name], self._file.method
        assert isinstance(entry, schema.Variable)
        found = self.plain(name, path)
        found = replace(
            found,
            acts_on=tuple(entry.acts_on) or found.acts_on,
            chosen_parts=bool(entry.acts_on),
            integer=entry.integer,
            log=entry.log,
        )
        if entry.values:
            if entry.model_fields_set - {"values", "acts_on"}:
                raise InputError("give either 'values' or a range", path)
            at = path if isinstance(self._document.at(path), list) else (*path, "values")
            return replace(
                found, values=tuple(dict.fromkeys(self._value(found, (*at, str(i))) for i in range(len(entry.values))))
            )
        if isinstance(found.base, str):
            raise InputError(f"this is '{found.base}', not a number with a unit of its own, so list its 'values'", path)

        def number(key: str, default: float) -> float:
            given = getattr(entry, key) is not None
            return self._number((*path, key), found.measure, key in ("sd", "step")) if given else default

        shape = entry.distribution or ("normal" if entry.sd else "triangular" if entry.mode else "uniform")
        if shape != "uniform" and method != "uncertainty":
            raise InputError("a distribution needs method: uncertainty", path)
        low, high, is_bell = number("min", -math.inf), number("max", math.inf), shape.endswith("normal")
        centre, deviation = number("mean" if is_bell else "mode", found.base), number("sd", math.nan)
        for faulty, fault in (
            (not is_bell and math.isinf(high - low), "give 'min' and 'max', or 'values'"),
            (not low < high, "min must be below max"),
            (is_bell and not deviation > 0, "give a standard deviation 'sd' above 0"),
            ((entry.log and low <= 0) or (shape == "lognormal" and centre <= 0), "a logarithm needs values above 0"),
            (entry.integer and not is_bell and bool(low % 1 or high % 1), "min and max must be whole numbers"),
            (shape != "uniform" and not low <= centre <= high, "the mean or mode must lie between min and max"),
        ):
            if faulty:
                raise InputError(fault, path)
        found = replace(found, low=low, high=high, distribution=shape, centre=centre, deviation=deviation)
        if entry.step or entry.steps or (method == "sweep" and not self._file.samples):
            return replace(found, values=_steps(found, entry.steps, number("step", math.nan), path), integer=False)
        return found

    def cases(self) -> tuple[tuple[Variable, ...], dict[str, Design]]:
        """The variables are all that any case sets. What a case leaves out stays as in the model."""
        variables: dict[str, Variable] = {}
        given = self._tabled(variables) if isinstance(self._file.cases, schema.Cases) else self._listed(variables)
        changes: dict[str, Mapping[str, Value]] = {}
        last: Mapping[str, Value] = {}
        for name, values in given:
            changes[name] = last = {**(last if self._file.cumulative else {}), **values}
        designs = {name: tuple(each.get(key, v.base) for key, v in variables.items()) for name, each in changes.items()}
        return tuple(variables.values()), designs

    def _listed(self, variables: dict[str, Variable]) -> Iterator[tuple[str, dict[str, Value]]]:
        cases = self._document.at(("cases",))
        for key, case in cases.items() if isinstance(cases, dict) else enumerate(cases):
            values = {}
            for name in case or ():
                path = ("cases", str(key), name)
                variables[name] = variables.get(name) or self.plain(name, path)
                values[name] = self._value(variables[name], path)
            yield key if isinstance(key, str) else str(key + 1), values

    def _cells(self, table: Table, column: int, variable: Variable) -> list[Any]:
        """In the variable's own unit; None where one is empty."""
        if isinstance(variable.base, str):
            return [text or None for text in table.texts(column)]
        own = variable.measure.unit
        values, unit = read_column(
            table, column, [variable.measure, NUMBER], replace(self._entries.units, notes=self.notes)
        )
        if unit.label and unit.dimension != own.dimension:
            raise table.fault(None, column, f"{unit.label} does not fit the model's {own.label or 'plain number'}")
        numbers = map(own.from_si, values.tolist()) if unit.label else values.tolist()
        return [None if math.isnan(value) else as_typed(value) for value in numbers]

    def _is_to_be_set(self, table: Table, column: int) -> bool:
        """For a column that is no parameter. Remarks set nothing, but a misspelt name must not pass for them."""
        if is_remarks(table, column) or table.is_ignored(column, by_name=True):
            return False
        try:
            self._entries.text(table.name(column))
        except InputError as error:
            if table.is_ignored(column):
                return False
            mend = f"if the column sets nothing, add ignore: {table.name(column)}"
            raise InputError(f"{error.message} ({self._entries.file.name}); {mend}", ("cases", "file")) from None
        return True

    def _tabled(self, variables: dict[str, Variable]) -> Iterator[tuple[str, dict[str, Value]]]:
        assert isinstance(self._file.cases, schema.Cases)
        entries, inputs = self._entries, Inputs(self._document, {}, replace(self._entries.units, notes=self.notes))
        table = read_table(inputs, ("cases",), self._file.cases, [*entries.parameters, *_NAMES], lists_items=False)
        named = table.find(*(name for name in _NAMES if name not in entries.parameters))
        spelt, columns = {table.find(name): name for name in entries.parameters}, {}
        for column in (column for column, header in enumerate(table.headers) if header and column != named):
            name = spelt.get(column, table.name(column))
            if column not in spelt and not self._is_to_be_set(table, column):
                continue
            variables[name] = variable = self.plain(name, ("cases", "file"))
            columns[name] = cells = self._cells(table, column, variable)
            if None in cells and self._file.cases.missing is None:
                message = "the value is missing; to leave it as it is, add missing: unchanged"
                raise table.fault(cells.index(None), column, message)
        labels = [] if named is None else table.texts(named)
        if len(set(labels) - {""}) < len(table.rows):
            labels = [str(row + 1) for row in range(len(table.rows))]
        note_what_is_left([table], inputs.notes)
        for row, label in enumerate(labels):
            yield label, {name: value for name, cells in columns.items() if (value := cells[row]) is not None}


def _steps(variable: Variable, count: int | None, step: float, path: KeyPath) -> tuple[Value, ...]:
    low, high = variable.low, variable.high
    step = 1.0 if variable.integer and math.isnan(step) and not count else step
    if math.isnan(step):
        values = (np.geomspace if variable.log else np.linspace)(low, high, count or _GRID_STEPS)
    elif not step > (high - low) / MAX_DESIGNS:
        raise InputError(f"the step must be above 0, and give at most {MAX_DESIGNS:,} values", (*path, "step"))
    else:
        values = low + step * np.arange(math.floor((high - low) / step + 1e-9) + 1)
    return tuple(dict.fromkeys(float(round(each)) if variable.integer else as_typed(each) for each in values.tolist()))
