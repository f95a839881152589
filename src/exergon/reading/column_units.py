"""A column's unit. The model, the header and the cells may each give it, and must agree."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from exergon.errors import AmbiguousUnit, InputError
from exergon.measures import MONEY, NUMBER, TEMPERATURE, TIME, Dimension, Unit
from exergon.reading.expressions import UnitReader
from exergon.reading.expressions.money import worth_of
from exergon.reading.expressions.syntax import parse_unit
from exergon.reading.tables import Table, as_text, fold

_USUAL = "W kW MW GW Wh kWh MWh GWh J kJ MJ GJ mm cm m km kg t s min h Pa kPa MPa mbar bar barg K °C degC"
_SPELLINGS = {name.lower(): name for name in _USUAL.split()}
_DEGREES = {"c": "°C", "f": "°F", "degree celsius": "°C", "degrees celsius": "°C", "grad c": "°C"}
_PLAIN_NUMBERS = {"1", "pu", "p.u.", "0-1", "0..1", "share", "fraction", "ratio"}
_SCALED = re.compile(r"(?:in )?(?:[x×] ?)?(?P<factor>10{1,9}|1[ ,.']000) (?P<unit>.+)")
_UNIT_COLUMNS = ("unit", "units", "uom", "einheit", "unité", "unit of measure")


def unit_in_table(text: str | None, units: UnitReader) -> Unit | None:
    """Tables are looser than model files: ``KW``, ``eur/mwh`` and ``1000 kWh`` can only mean one thing.

    None if this is no unit. Raises :class:`AmbiguousUnit` for one that has several meanings.
    """
    if not text:
        return None
    if scaled := _SCALED.fullmatch(text):
        unit = unit_in_table(scaled["unit"], units)
        return unit and replace(unit, label=text, factor=unit.factor * int(re.sub(r"\D", "", scaled["factor"])))
    text = re.sub(r" ?/ ?| per ", "/", text.removeprefix("in "))
    refusal = None
    try:
        return parse_unit(text, units)
    except AmbiguousUnit as error:
        refusal = error
    except InputError:
        pass
    if refusal is None or text.islower() or text.isupper():  # so that its case says nothing
        with suppress(InputError):
            return parse_unit(_respelt(text, units.currency), units)
    if refusal:
        raise refusal
    return None


def _respelt(text: str, currency: str) -> str:
    def word(found: re.Match[str]) -> str:
        name = found[0].lower()
        name = re.sub(r"(?<=[wh])_?(th|el|e)$", "", name) if "w" in name else name
        return currency if name == currency.lower() else _SPELLINGS.get(name, found[0])

    text = re.sub(r"(?i)\b([kMG]) (?=Wh?\b)", r"\1", unicodedata.normalize("NFKC", text))
    return re.sub(r"°?[A-Za-z_]+", word, text)


@dataclass(frozen=True)
class ColumnUnits:
    """``wanted`` are the dimensions that would do, and ``declared`` is the unit that the model gives."""

    table: Table
    column: int
    units: UnitReader
    wanted: Collection[Dimension]
    declared: Unit | None = None

    def settle(self, of_cells: list[str], usual: str | None) -> Unit | None:
        """None if nothing gives one. The ``usual`` unit stands in for that, if it fits."""
        self._check_currency()
        in_cells = list(self._in_cells(of_cells))
        in_table = [*self._in_header(bool(in_cells)), *self._in_unit_column()]
        found = [*filter(None, [self.declared]), *in_table, *in_cells]
        if [unit.label for unit in found] == ["%"] and in_cells:
            self._check_all_are_percentages(of_cells)
        whole = [unit for unit in found if unit.dimension != MONEY.dimension or unit.dimension in self.wanted]
        whole += self._in_name(whole)
        if not whole and (unit := self._parsed(usual, quietly=True)) and self._fits(unit):
            whole = [unit]
        for other in (*found, *whole) if whole else ():
            if not self._agree(whole[0], other):
                raise self._fault(f"the unit is given both as {whole[0].label} and as {other.label}")
        return next(iter(whole), None)

    def _fault(self, message: str, row: int | None = None) -> InputError:
        return self.table.fault(row, self.column, message)

    def _fits(self, unit: Unit) -> bool:
        return unit.dimension in self.wanted and unit.dimension != TIME.dimension

    def _parsed(self, text: str | None, quietly: bool = False) -> Unit | None:
        if text and TEMPERATURE.dimension in self.wanted:
            text = _DEGREES.get(text.lower(), text)
        try:
            return unit_in_table(text, self.units)
        except AmbiguousUnit as error:
            if quietly:
                return None
            if self.declared is None:
                raise self._fault(f"{error.message}; or say which it is under 'unit' in the model") from None
            return self.declared

    def _agree(self, unit: Unit, other: Unit) -> bool:
        if other.dimension == MONEY.dimension != unit.dimension:
            # A price list often names only its currency.
            unit = self._parsed(unit.label.partition("/")[0], quietly=True) or unit
        alike = (other.dimension, other.offset) == (unit.dimension, unit.offset)
        return alike and bool(np.isclose(other.factor, unit.factor, atol=0))

    def _check_currency(self) -> None:
        """No unit in the model can make up for prices in another currency."""
        heading = self.table.headings[self.column]
        texts = [heading.marked_unit, *heading.asides]
        if any(dimension.money for dimension in self.wanted):
            texts += re.split(r"[\s_]+", heading.name)
            if (column := self.table.find("currency")) is not None:
                texts += set(map(as_text, self.table.cells(column)))
        for word in re.findall(r"(?<![A-Z])[A-Z]{3}(?![A-Z])|[€$£¥]", " ".join(texts)):
            try:
                worth_of(word, self.units.currency)
            except AmbiguousUnit as error:
                raise self._fault(error.message) from None

    def _in_cells(self, texts: list[str]) -> Iterator[Unit]:
        for text in dict.fromkeys(filter(None, texts)):
            row = texts.index(text)
            try:
                unit = unit_in_table(_DEGREES.get(text.lower(), text), self.units)
            except AmbiguousUnit as error:
                raise self._fault(error.message, row) from None
            if unit is None:
                raise self._fault(f"'{self.table.rows[row][self.column]}' is not a number", row)
            yield unit

    def _check_all_are_percentages(self, of_cells: list[str]) -> None:
        for row, cell in enumerate(self.table.peek(self.column)):
            if not of_cells[row] and re.search("[1-9]", as_text(cell)):
                raise self._fault(f"other cells are in %, but '{as_text(cell)}' is not", row)

    def _in_header(self, cells_give_one: bool) -> list[Unit]:
        heading = self.table.headings[self.column]
        if heading.marked_unit.lower() in _PLAIN_NUMBERS:
            return [NUMBER.unit]
        if marked := self._parsed(heading.marked_unit):
            others = (self._parsed(text, quietly=True) for text in heading.asides)
            return [
                marked,
                *(unit for unit in others if unit and (unit.dimension == marked.dimension or self._fits(unit))),
            ]
        sure = [unit for text in heading.asides if (unit := self._parsed(text, quietly=True))]
        if fitting := [unit for unit in sure if unit.dimension in self.wanted]:
            return fitting[:1]
        # One letter in brackets is more often a name, as in G(h) or Pump (A).
        for text in heading.asides:
            is_one_letter = len(text) == 1 and text.isalpha()
            if not is_one_letter and (unit := self._parsed(text)):
                return [unit]
        if (unknown := heading.marked_unit.strip("-–")) and not cells_give_one and "currency" not in unknown.lower():
            self._unknown(unknown)
        return []

    def _unknown(self, text: str) -> None:
        name = self.table.name(self.column)
        if self.declared is None and NUMBER.dimension not in self.wanted:
            raise self._fault(f"'{text}' is not a unit; correct it, or give the column's 'unit' in the model")
        taken = f"in {self.declared.label}" if self.declared else "as plain numbers"
        self.units.notes.warn(f"{self.table.title}: '{text}' is not a unit, so the column {name} is read {taken}.")

    def _in_unit_column(self) -> list[Unit]:
        """A logger's export may give the unit in each row, beside the value."""
        for column in (self.column + 1, self.column - 1):
            if column not in range(len(self.table.headings)) or fold(self.table.headers[column]) not in _UNIT_COLUMNS:
                continue
            texts = dict.fromkeys(filter(None, map(as_text, self.table.peek(column))))
            found = [unit for text in texts if (unit := self._parsed(text))]
            if any(unit.dimension in self.wanted for unit in found):
                self.table.used.add(column)
                return found
        return []

    def _in_name(self, known: list[Unit]) -> list[Unit]:
        """The last words of a name, as in ``load_MW``, ``Load in MW`` or ``price_eur_mwh``."""
        words = re.split(r"[\s_,]+", self.table.name(self.column).replace("_per_", "_"))[1:]
        for text in ("/".join(words[-2:]), *words[-1:]):
            if len(text) == 1 and (known or "_" not in self.table.name(self.column)):
                continue  # as in "Block W"
            could_be_a_unit = len(text) > 2 and not known and not text.istitle()
            unit = self._parsed(text, quietly=not could_be_a_unit)
            if unit and self._fits(unit) and (not known or unit.dimension == known[0].dimension):
                return [unit]
        return []
