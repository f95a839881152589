"""Reads what a hub or a grid ``set``s in a flowsheet that stands inside it. The values can name its parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from exergon.errors import InputError, KeyPath, listing
from exergon.measures import Unit
from exergon.reading.changes import as_typed, unit_reader
from exergon.reading.document import Document
from exergon.reading.expressions import Tree, names_in, parse
from exergon.reading.expressions.syntax import Literal
from exergon.reading.inputs import Input, Inputs, Values

Setting = Callable[[Values], Any]
"""From the outer model's values to one change for the flowsheet."""


@dataclass(frozen=True)
class _AsNumber:
    """In the unit of the flowsheet's entry, which then takes it without being compiled again."""

    index: int
    unit: Unit | None
    """None for a bare number, which has that unit already."""

    def __call__(self, values: Values) -> float:
        return as_typed(self.unit.from_si(values[self.index])) if self.unit else values[self.index]


@dataclass(frozen=True)
class _AsText:
    index: int
    unit: Unit

    def __call__(self, values: Values) -> str:
        return f"{as_typed(self.unit.from_si(values[self.index]))!r} {self.unit.label}".strip()


class Settings:
    """``path`` leads to the ``set``. ``model`` is the flowsheet with all of it that never changes."""

    def __init__(self, inputs: Inputs, path: KeyPath, given: Mapping[str, str | list[str]], document: Document) -> None:
        assert inputs.load_other
        self._inputs = inputs
        self._path = path
        self._given = given
        self._inner_parameters = document.at(("parameters",)) or {}
        self._inner_currency = unit_reader(document).currency
        self.by_name: dict[str, Setting] = {}
        """Those that follow the outer model's values."""

        outward = [name for name in given if self._outer_names(name)]
        self.model = inputs.load_other(document, {name: given[name] for name in given if name not in outward})
        shared = [name for name in outward if self._is_the_flowsheets(name)]
        self.model = self.model.changed({name: given[name] for name in shared})
        outward = [name for name in outward if name not in shared]
        self.names_parameters = bool(outward)

        self._read_outward(outward)
        for name in given:
            if name not in outward:
                self._read_constant(name)

    def _tree(self, text: str) -> Tree | None:
        """None for a text that is no expression, such as a fluid's name or an equation."""
        with suppress(InputError):
            return parse(text, self._inputs.units)
        return None

    def _names_in(self, entry: str | Sequence[str]) -> list[str]:
        names = []
        for text in [entry] if isinstance(entry, str) else entry:
            if tree := self._tree(text):
                names += names_in(tree)
        return names

    def _is_outer(self, word: str) -> bool:
        return word in self._inputs.parameters or word in self._inputs.words

    def _outer_names(self, name: str) -> list[str]:
        return [word for word in self._names_in(self._given[name]) if self._is_outer(word)]

    def _is_the_flowsheets(self, name: str) -> bool:
        """A value that means something in the flowsheet as it stands keeps that meaning. ``power: power`` does not."""
        names = self._names_in(self._given[name])
        if "cost" in name.split(".")[1:]:  # a formula of cost can name the component's quantities too
            has_a_meaning = self._compiles(name)
        else:
            names_itself = name.removeprefix("parameters.") in names
            has_a_meaning = not names_itself and all(word in self._inner_parameters for word in names)
        differing = [word for word in self._outer_names(name) if self._given.get(word) != word]
        if has_a_meaning and differing:
            self._inputs.notes.warn(
                f"{'.'.join((*self._path, name))} names {listing(differing)}, which both files have, and the "
                "flowsheet's is taken. To pass on this file's, give it a name that the flowsheet does not have."
            )
        return has_a_meaning

    def _compiles(self, name: str) -> bool:
        with suppress(InputError):
            self.model.changed({name: self._given[name]})
            return True
        return False

    def _read_outward(self, names: Sequence[str]) -> None:
        """What is no number in the flowsheet is first written into it, with this file's own values."""
        texts = {name: self._as_text(name) for name in names if not self._takes_a_number(name)}
        own_values = self._inputs.resolve({}, checked=False)
        self.model = self.model.changed({name: text(own_values) for name, text in texts.items()})
        for name in names:
            if self._given[name] in list(self._inputs.words):
                continue  # another word is another model
            entry = self.model.input(name) if self._takes_a_number(name) else None
            self.by_name[name] = self._as_number(name, entry) if entry else texts[name]

    def _takes_a_number(self, name: str) -> bool:
        given = self._given[name]
        return isinstance(given, str) and given not in self._inputs.words and self.model.input(name) is not None

    def _read_constant(self, name: str) -> None:
        """It is among the outer model's numbers too, so that a study can vary it by its path."""
        given, entry = self._given[name], self.model.input(name)
        tree = self._tree(given) if isinstance(given, str) else None
        if entry is None or not isinstance(tree, Literal):
            return
        if tree.unit is None:
            self.by_name[name] = _AsNumber(self._add((*self._path, name), name, None), None)
        else:
            with suppress(InputError):  # such as a price in the flowsheet's own currency
                self.by_name[name] = self._as_number(name, entry)

    def _as_number(self, name: str, entry: Input) -> _AsNumber:
        path, measure, currency = (*self._path, name), entry.as_declared, self._inputs.units.currency
        if measure.dimension.money and currency != self._inner_currency:
            raise InputError(f"the flowsheet reckons in {self._inner_currency}, and this file in {currency}", path)
        return _AsNumber(self._add(path, name, entry), entry.unit)

    def _as_text(self, name: str) -> Setting:
        given, path = self._given[name], (*self._path, name)
        if isinstance(given, str):
            return self._text_at(path, name)
        items = [self._text_at((*path, str(place)), name) for place in range(len(given))]
        return lambda values: tuple(item(values) for item in items)

    def _text_at(self, path: KeyPath, name: str) -> Setting:
        inputs = self._inputs
        text = inputs.document.at(path)
        if text in inputs.words or not any(map(self._is_outer, self._names_in(text))):
            return lambda _: inputs.word(text)
        index = self._add(path, name, None)
        unit = inputs.entries[index].expression.type.measure.unit
        if unit.offset:  # kelvin will do for a temperature and for a difference alike
            return _AsText(index, Unit("K", unit.dimension))
        return _AsText(index, Unit(unit.label.replace("¤", inputs.units.currency), unit.dimension, unit.factor))

    def _add(self, path: KeyPath, name: str, entry: Input | None) -> int:
        """``entry`` is the flowsheet's, whose measure the value must have."""
        inputs = self._inputs
        for word in self._names_in(inputs.document.at(path)):
            if word in self._inner_parameters and not self._is_outer(word):
                mend = "name only this file's, or set a parameter of the flowsheet to it"
                raise InputError(f"this mixes parameters of this file with {word}, of the flowsheet; {mend}", path)
        index = inputs.add(path, entry.as_declared if entry else None)
        inputs.in_equations.add(index)
        if self.model.chooses_layout(name):
            inputs.of_layouts.add(index)
        return index
