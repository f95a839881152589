"""TaesLab's data model as one set of plain records, and how they are read from JSON and XML."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from exergon.errors import InputError, listing
from exergon.notes import Notes
from exergon.reading.text import read_bytes, read_text

ONLY_SHOWN = ("description", "name", "id", "width", "precision")
"""Keys and columns that move no number."""
_EMPTY: tuple[Any, ...] = (None, "", [], {})
_DEEPEST = 10
"""Levels of XML that are read. A model has about half as many."""


@dataclass(frozen=True)
class Process:
    type: str
    fuel: str
    product: str


@dataclass
class Waste:
    method: str = "DEFAULT"
    recycled: float = 0.0
    shares: dict[str, float] = field(default_factory=dict)


@dataclass
class Sample:
    flows: dict[str, float] = field(default_factory=dict)
    processes: dict[str, float] = field(default_factory=dict)


@dataclass
class DataModel:
    flows: dict[str, str] = field(default_factory=dict)
    """Each flow's type."""
    processes: dict[str, Process] = field(default_factory=dict)
    states: dict[str, dict[str, float]] = field(default_factory=dict)
    wastes: dict[str, Waste] = field(default_factory=dict)
    samples: dict[str, Sample] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)


class _Record:
    """An object of the JSON or XML form, which knows where it is, and which of its keys were read."""

    def __init__(self, data: Any, path: tuple[str, ...] = ()) -> None:
        if not isinstance(data, dict):
            raise InputError("expected an object here", path)
        self._data = unique(((str(key).strip().lower(), value) for key, value in data.items()), path)
        self._unread = {str(key).strip().lower(): str(key) for key, value in data.items() if value not in _EMPTY}
        self._inner: list[_Record] = []
        self.path = path

    def _take(self, key: str) -> Any:
        self._unread.pop(key.lower(), None)
        return self._data.get(key.lower())

    def unread(self) -> Iterator[str]:
        """The dotted keys that hold something and that nothing asked for, here and below."""
        place = [key for key in self.path if not key.isdecimal()]
        yield from (".".join([*place, key]) for folded, key in self._unread.items() if folded not in ONLY_SHOWN)
        for record in self._inner:
            yield from record.unread()

    def each(self, key: str, *deeper: str) -> Iterator[_Record]:
        """A single item is saved as an object and not as a list, and an empty section as anything."""
        found = self._take(key) or []
        if isinstance(found, list):
            items = {(*self.path, key, str(number)): item for number, item in enumerate(found)}
        else:
            items = {(*self.path, key): found}
        for path, item in items.items():
            record = _Record(item, path)
            self._inner.append(record)
            if deeper:
                yield from record.each(*deeper)
            else:
                yield record

    def by_name(self, read: Callable[[_Record], tuple[str, Any]], *keys: str) -> dict[str, Any]:
        """``read`` gives the name and the value of each item under these keys."""
        return unique(map(read, self.each(*keys)), (*self.path, *keys))

    def text(self, *keys: str, default: str | None = None) -> str:
        found = next((value for value in map(self._take, keys) if value not in (None, [])), default)
        if not isinstance(found, str | int | float):
            raise InputError(f"'{keys[0]}' is missing", self.path)
        return str(found).strip()

    def number(self, key: str, default: str | None = None) -> float:
        text = self.text(key, default=default)
        try:
            if math.isfinite(value := float(text or default or "")):
                return value
        except ValueError:
            pass
        raise InputError(f"'{text}' is not a number", (*self.path, key))

    def values(self, section: str, key: str = "key") -> dict[str, float]:
        return self.by_name(lambda item: (item.text(key), item.number("value")), section)


def unique(pairs: Iterable[tuple[str, Any]], path: tuple[str, ...]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found or not key:
            raise InputError(f"'{key}' is given twice" if key else "a name is missing", path)
        found[key] = value
    return found


def _flow(item: _Record) -> tuple[str, str]:
    return item.text("key"), item.text("type")


def _process(item: _Record) -> tuple[str, Process]:
    return item.text("key"), Process(item.text("type", default=""), item.text("fuel"), item.text("product", default=""))


def _state(item: _Record) -> tuple[str, dict[str, float]]:
    return item.text("stateId", "state"), item.values("exergy")


def _waste(item: _Record) -> tuple[str, Waste]:
    method = item.text("type", default="DEFAULT")
    recycled = item.number("recycle", default="0")
    return item.text("flow"), Waste(method, recycled, item.values("values", "process"))


def _sample(item: _Record) -> tuple[str, Sample]:
    return item.text("sampleId", "sample"), Sample(item.values("flows"), item.values("processes"))


def _unit(item: _Record) -> tuple[str, str]:
    return item.text("key").upper(), item.text("unit", default="")


def from_objects(data: Any) -> DataModel:
    root = _Record(data)
    structure = next(root.each("ProductiveStructure"), _Record({}))
    model = DataModel(
        flows=structure.by_name(_flow, "flows"),
        processes=structure.by_name(_process, "processes"),
        states=root.by_name(_state, "ExergyStates", "States"),
        wastes=root.by_name(_waste, "WasteDefinition", "wastes"),
        samples=root.by_name(_sample, "ResourcesCost", "Samples"),
        units=root.by_name(_unit, "Format", "definitions"),
    )
    if unread := list(dict.fromkeys(root.unread())):
        model.notes.warn(f"Not used, since a TaesLab model has no such key: {listing(unread)}.")
    return model


def _declared_text(path: Path) -> str:
    """The parser itself knows no multi-byte code page."""
    data = read_bytes(path)
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", data, re.IGNORECASE):
        return data.decode(declared[1].decode())
    return read_text(path)


def read_xml(path: Path) -> Any:
    """The objects of the JSON form. Attributes count as children, and entities are refused."""
    from defusedxml import DefusedXmlException, ElementTree

    def plain(element: Any, depth: int = 0) -> Any:
        if not len(element) and not element.attrib:
            return (element.text or "").strip()
        children: dict[str, list[Any]] = {}
        if depth < _DEEPEST:
            for child in element:
                _, _, tag = child.tag.rpartition("}")  # without its namespace
                children.setdefault(tag, []).append(plain(child, depth + 1))
        return {**element.attrib, **{tag: items if len(items) > 1 else items[0] for tag, items in children.items()}}

    try:
        return plain(ElementTree.fromstring(_declared_text(path).lstrip()))
    except DefusedXmlException:
        raise InputError("XML entities are not read; remove the DOCTYPE", file=str(path)) from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"not valid XML: {error}", file=str(path)) from None
