"""A model's entries as users name them: to read them, and to change them."""

from __future__ import annotations

import json
import math
import re
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

from exergon.errors import InputError, KeyPath, OutOfRange, unknown
from exergon.kinds import influence
from exergon.kinds.kind import model_kind
from exergon.reading.changes import Changes, as_typed, entry_value, unit_reader
from exergon.reading.document import Document
from exergon.reading.in_memory import InMemory
from exergon.reading.inputs import Input, Inputs

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")


def _bare_number(name: str, value: Any) -> float | None:
    """The value, if it is a number with no unit."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    is_digits = isinstance(value, str) and _NUMBER.fullmatch(value.strip())
    if not (is_number or is_digits):
        return None
    if not math.isfinite(float(value)):
        raise OutOfRange(f"{name} must be a finite number, not {value}")
    return float(value)


def path_of(document: Document, name: str) -> KeyPath:
    """Where a parameter's name or a dotted path leads."""
    parameters = document.data.get("parameters")
    parameters = parameters if isinstance(parameters, dict) else {}
    if name in parameters:
        return ("parameters", name)
    if "." not in name and name not in model_kind(document).schema.model_fields:
        raise InputError(unknown("parameter", name, parameters))
    return document.split(name)


def with_changes(document: Document, changes: Changes) -> Document:
    """The document as if ``changes`` had been typed into it. It need not be a valid model before."""
    if not changes:
        return document
    memory = InMemory(dict(document.given))
    entries = {}
    for name, value in memory.changes(changes).items():
        path = path_of(document, name)
        number = _bare_number(name, value)
        unit = "" if number is None else _declared_unit(document, path)
        entries[path] = f"{number!r} {unit}" if unit else entry_value(value)
    return replace(document.with_entries(entries), given=memory.files)


def _declared_unit(document: Document, path: KeyPath) -> str:
    """Empty if the entry has none, or is no number. A new value is then judged alone."""
    if isinstance(document.at(path), str):
        with suppress(InputError):
            inputs = Inputs(document, document.at(("parameters",)) or {}, unit_reader(document))
            unit = inputs.entries[inputs.add(path, None)].unit
            return unit.label if unit else ""
    return ""


class Entries:
    """A compiled file's entries, by a parameter's name or a dotted path."""

    def __init__(self, document: Document, inputs: Inputs) -> None:
        self._document = document
        self._inputs = inputs
        self.units = inputs.units
        self.file = document.file
        self.parameters = tuple(document.at(("parameters",)) or ())

    def _index(self, name: str) -> int | None:
        return self._inputs.index.get(path_of(self._document, name))

    def input(self, name: str) -> Input:
        """The number that a parameter's name or a dotted path stands for."""
        with self._document.locating():
            index = self._index(name)
            if index is None:
                raise InputError(f"{name} is not a number in this file")
        return self._inputs.entries[index]

    def value(self, name: str) -> float:
        """The file's value for a parameter or dotted path, in the unit that it was declared in."""
        entry = self.input(name)
        with self._document.locating():
            value = self._inputs.resolve({}, checked=False)[self._inputs.index[entry.path]]
        return as_typed(entry.unit.from_si(value)) if entry.unit else value

    def text(self, name: str) -> str:
        """What the file has for a parameter or dotted path; ``null`` if nothing."""
        with self._document.locating():
            entry = self._document.at(path_of(self._document, name))
        return entry if isinstance(entry, str) else json.dumps(entry)

    def is_number(self, name: str) -> bool:
        with self._document.locating():
            return self._index(name) is not None

    def _followers(self, name: str) -> list[int]:
        index = self._index(name)
        return [] if index is None else influence.followers(self._inputs, index)

    def acts_on(self, name: str) -> tuple[str, ...]:
        """The components whose entries, or whose streams' entries, follow from this one."""
        paths = [path_of(self._document, name)]
        paths += [self._inputs.entries[index].path for index in self._followers(name)]
        kind = model_kind(self._document)
        components: list[str] = []
        for path in paths:
            components += kind.components_at(self._document, path)
        return tuple(dict.fromkeys(components))

    def is_price(self, name: str) -> bool:
        return set(self._followers(name)).isdisjoint(influence.physical(self._inputs))

    def takes_as_number(self, name: str, value: Any) -> bool:
        """Whether this change leaves the compiled model as it is."""
        index = self._index(name)
        if index is None or index in self._inputs.shaping:
            return False
        return _bare_number(name, value) is not None and self._inputs.entries[index].unit is not None

    def in_si(self, numbers: Changes) -> dict[int, float]:
        """Changes that :meth:`takes_as_number`, as SI values by their place among the inputs."""
        converted = {}
        for name, number in numbers.items():
            index = self._inputs.index[path_of(self._document, name)]
            unit = self._inputs.entries[index].unit
            assert unit is not None
            converted[index] = unit.to_si(float(number))
        return converted
