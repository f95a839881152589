"""Every number in a model file, compiled once. Each has an index into the list that an evaluation works on."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Protocol

import numpy as np

from exergon.errors import InputError, KeyPath, OutOfRange, listing, unknown
from exergon.measures import ANY, NUMBER, Measure, Range, Scale, Unit
from exergon.reading.changes import Changes
from exergon.reading.document import Document
from exergon.reading.expressions import Expression, Tree, Type, UnitReader, compile_expression, names_in, parse
from exergon.reading.expressions.syntax import Literal, Name, leaves
from exergon.reading.tables import Table
from exergon.result import Result
from exergon.rows import Number, choose, fails

IDENTIFIER = re.compile(r"[^\W\d]\w*")
_FLUID_NAMES = (
    r"[^\W\d]\w*(?:\([EZ]\))?|(?i:INCOMP)::.+|n-\w+|R-\d+\w*|\w+\.mix|[A-Z]{2,5}2?-\d[\d.]*%"
    r"|(?i:real air|solar salt|(?:therminol|dowtherm|syltherm|ethylene glycol|propylene glycol) .+)"
)
_FILE_NAME = r"\S.*\.(?i:csv|txt|tsv|xlsx?|ods|epw|yaml|geojson|json|gpkg|shp)|.* \(in memory\)"
_TIME_ZONE = r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc)/[\w/+-]+"
WORD = re.compile(f"{_FLUID_NAMES}|{_FILE_NAME}|{_TIME_ZONE}")
_MAX_CHAIN = 100
_CHANGES_KEPT = 16
"""Sets of entries whose followers are remembered. A study changes the same few in every design."""

Values = Sequence[Number]
"""Every number of a file in SI units, in the order of its inputs. For many designs, those that differ are arrays."""


@dataclass(frozen=True)
class Input:
    path: KeyPath
    expression: Expression
    unit: Unit | None
    """The unit that it was declared in, which a bare number from outside is taken to have."""
    measure: Measure
    allowed: Range

    @cached_property
    def as_declared(self) -> Measure:
        """A measure that shows the value in its own unit."""
        found = self.expression.type
        return Measure("input", self.unit, found.scale) if self.unit else found.measure

    def out_of_range(self, value: float) -> OutOfRange:
        source = f" (from {listing(self.expression.names)})" if self.expression.names else ""
        limits = self.allowed.describe(self.measure)
        return OutOfRange(f"this must be {limits}, but it is {self.measure.show(value)}{source}", self.path)


class OtherModel(Protocol):
    """A compiled model that stands inside another. A ``name`` is a parameter's, or a dotted path."""

    @property
    def document(self) -> Document:
        """With its parts' entries."""

    @property
    def sources(self) -> Sequence[Path]: ...

    def changed(self, changes: Changes) -> OtherModel: ...

    def evaluate(self, changes: Changes) -> Result: ...

    def input(self, name: str) -> Input | None:
        """None unless the entry is a number with a unit, or a plain one."""

    def is_price(self, name: str) -> bool: ...

    def chooses_layout(self, name: str) -> bool: ...


Loader = Callable[[Document, Changes], OtherModel]


class Inputs:
    def __init__(
        self,
        document: Document,
        parameters: Mapping[str, str],
        units: UnitReader,
        load_other: Loader | None = None,
    ) -> None:
        self.load_other = load_other
        self.document = document
        self.units = units
        self.sources = [document.file, *document.origins]
        """The model's file, and those that it names."""
        self.notes = units.notes
        """What the readers warn of and assume. Every result of the model carries it."""
        self.tables: list[Table] = []
        self.parsed: set[KeyPath] = set()
        """The entries that a reader has taken as a value or a formula."""
        self.entries: list[Input] = []
        """A parameter comes before all that name it."""
        self.index: dict[KeyPath, int] = {}
        """Each entry's place, among the entries and among the values."""
        self.parameters: dict[str, int] = {}
        self.shaping: set[int] = set()
        """The values that were used while reading, so that a change needs the file read again."""
        self.in_equations: set[int] = set()
        """The values that a solver reads itself, or that a model inside this one gets."""
        self.of_layouts: set[int] = set()
        """The values that choose the layout of a model inside this one."""
        self._own_values: list[float] = []
        """The file's, as far as they have been asked for; NaN where an expression has none."""
        self._faulty: set[int] = set()
        """Those of them that are out of range, or that have no value."""
        self._affected_by = lru_cache(maxsize=_CHANGES_KEPT)(self._affected)
        if not isinstance(parameters, dict) or not all(isinstance(text, str) for text in parameters.values()):
            raise InputError("each parameter needs a single value", ("parameters",))
        self._declared = parameters
        self.words: dict[str, str] = {
            name: text for name, text in parameters.items() if WORD.fullmatch(text) and text not in parameters
        }
        """The parameters that are names, such as a fluid's or a file's."""
        for name in parameters:
            is_of_a_part = ("parameters", name) in document.elsewhere
            if not (is_of_a_part or IDENTIFIER.fullmatch(name)):
                raise InputError("a parameter's name can have only letters, digits and _", ("parameters", name))
            if name not in self.words:
                self._add_parameter(name, ())

    def _add_parameter(self, name: str, chain: tuple[str, ...]) -> None:
        path = ("parameters", name)
        if name in chain:
            raise InputError(f"the parameters {listing(chain[chain.index(name) :])} are defined in a circle", path)
        if len(chain) > _MAX_CHAIN:
            raise InputError(f"a parameter can be defined through at most {_MAX_CHAIN} later ones", path)
        if name not in self.parameters:
            for other in names_in(self.tree(path)):
                if other in self._declared and other not in self.words:
                    self._add_parameter(other, (*chain, name))
            self.parameters[name] = self.add(path, None)

    def tree(self, path: KeyPath) -> Tree:
        self.parsed.add(path)
        with self.document.locating(path):
            return parse(self.document.at(path), self.units)

    def type_of(self, name: str) -> Type:
        if name in self.words:
            raise InputError(f"the parameter {name} is '{self.words[name]}', which is neither a number nor a parameter")
        if name not in self.parameters:
            raise InputError(unknown("parameter", name, self._declared))
        return self.entries[self.parameters[name]].expression.type

    def word(self, text: str) -> str:
        """``text``, or the name that the parameter called so stands for."""
        return self.words.get(text, text)

    def add(self, path: KeyPath, measure: Measure | None, allowed: Range = ANY) -> int:
        """Compiles the entry at ``path``, and gives its place among the values. With no ``measure``, any will do."""
        if path not in self.index:
            tree = self.tree(path)
            with self.document.locating(path):
                expression = compile_expression(tree, self.type_of, self.units, measure)
            self.index[path] = len(self.entries)
            self.entries.append(Input(path, expression, self._unit(tree, expression.type), measure or NUMBER, allowed))
        return self.index[path]

    def add_any(self, path: KeyPath, measures: Sequence[Measure], allowed: Range = ANY) -> tuple[int, Measure]:
        """Add a value that may be of several measures, and say which it is."""
        if len(measures) == 1:
            return self.add(path, measures[0], allowed), measures[0]
        with self.document.locating(path):
            found = compile_expression(self.tree(path), self.type_of, self.units).type
        measure = next((each for each in measures if each.dimension == found.dimension), measures[0])
        return self.add(path, measure, allowed), measure

    def fixed(self, path: KeyPath, measure: Measure, allowed: Range = ANY) -> float:
        """A value that shapes the model, and so is worked out now. Changing it compiles the file again."""
        index = self.add(path, measure, allowed)
        waiting = [index]
        for each in waiting:
            waiting += [self.parameters[name] for name in self.entries[each].expression.names]
        self.shaping.update(waiting)
        return float(self._worked_out([math.nan] * len(self.entries), sorted(set(waiting)), {})[index])

    def optional(self, path: KeyPath, measure: Measure, allowed: Range = ANY) -> int | None:
        return None if self.document.at(path) is None else self.add(path, measure, allowed)

    def value_or(
        self, path: KeyPath, measure: Measure, allowed: Range, default: float
    ) -> Callable[[Sequence[float]], float]:
        """The same as a function of the values, which gives ``default`` where the file has no such entry."""
        index = self.optional(path, measure, allowed)
        return lambda values: default if index is None else values[index]

    def _unit(self, tree: Tree, found: Type) -> Unit | None:
        """That of the first number or parameter in the expression that measures what the whole does."""
        is_plain_number = found.dimension == NUMBER.dimension
        for leaf in leaves(tree):
            unit = self._unit_of_leaf(leaf)
            if unit is None or unit.dimension != found.dimension:
                continue
            if is_plain_number and leaf is not tree:
                continue  # a formula with 5 % in it is not a percentage
            return Unit(unit.label, unit.dimension, unit.factor) if found.scale is Scale.STEP else unit
        return NUMBER.unit if is_plain_number else None

    def _unit_of_leaf(self, leaf: Literal | Name) -> Unit | None:
        if isinstance(leaf, Literal):
            return leaf.unit
        return self.entries[self.parameters[leaf.text]].unit if leaf.text in self.parameters else None

    def followers(self, indices: Collection[int]) -> list[int]:
        """These entries and all that are worked out from them, in their order."""
        found = set(indices)
        for index, entry in enumerate(self.entries):
            if any(self.parameters[name] in found for name in entry.expression.names):
                found.add(index)
        return sorted(found)

    def resolve(self, changed: Mapping[int, Number], checked: bool = True) -> list[Number]:
        """All values in SI, with those at the ``changed`` indices replaced."""
        values = self._own().copy()
        return self._worked_out(values, self._affected_by(tuple(changed)), changed, checked)

    def moved(self, values: Values, changed: Mapping[int, Number], checked: bool = True) -> list[Number]:
        """``values`` with further changes, and with all that follows from those."""
        self._own()
        moved = list(values)
        for index in self._affected_by(tuple(changed)):
            # One that was changed before does not follow from its expression.
            before = self.entries[index].expression.or_nan(lambda name: values[self.parameters[name]])
            follows = index in changed or before == values[index]
            if np.any(follows):
                self._worked_out(moved, [index], changed, checked)
                moved[index] = choose(follows, moved[index], values[index])
        return moved

    def _own(self) -> list[float]:
        values = self._own_values
        if len(values) < len(self.entries):
            values = values.copy()  # another thread may be reading it
            for index, entry in enumerate(self.entries[len(values) :], start=len(values)):
                values.append(entry.expression.or_nan(lambda name: values[self.parameters[name]]))
                if values[index] not in entry.allowed:
                    self._faulty.add(index)
            self._affected_by.cache_clear()
            self._own_values = values
        return values

    def _affected(self, changed: tuple[int, ...]) -> list[int]:
        """Those that cannot simply keep the file's own value."""
        return self.followers({*changed, *self._faulty})

    def _worked_out(
        self, values: list[Number], indices: Sequence[int], changed: Mapping[int, Number], checked: bool = True
    ) -> list[Number]:
        """Fills in the ``values`` at these ``indices``."""

        def parameter(name: str) -> Number:
            return values[self.parameters[name]]

        for index in indices:
            entry = self.entries[index]
            try:
                value = changed[index] if index in changed else entry.expression.evaluate(parameter)
            except OutOfRange as error:
                raise OutOfRange(error.message, entry.path) from None
            if checked and fails(entry.allowed.excludes(value)):
                raise entry.out_of_range(value)
            values[index] = value
        return values
