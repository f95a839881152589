"""TaesLab's data model from JSON, XML, a workbook or a folder of CSV files, as one set of plain records."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from exergon.errors import InputError
from exergon.files.tables import Layout, Table, fold, sheet_names
from exergon.files.text import read_bytes, read_text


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
    processes: dict[str, tuple[str, str, str]] = field(default_factory=dict)
    """Each one's type, fuel and product."""
    states: dict[str, dict[str, float]] = field(default_factory=dict)
    wastes: dict[str, Waste] = field(default_factory=dict)
    samples: dict[str, Sample] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)


class _Record:
    """An object of the JSON or XML form, which knows where it is."""

    def __init__(self, data: Any, path: tuple[str, ...] = ()) -> None:
        if not isinstance(data, dict):
            raise InputError("expected an object here", path)
        self._data = {str(key).lower(): value for key, value in data.items()}
        self.path = path

    def each(self, *keys: str) -> Iterator[_Record]:
        """A single item is saved as an object and not as a list, and an empty section as anything."""
        found = self._data.get(keys[0].lower()) or []
        for number, item in enumerate(found if isinstance(found, list) else [found]):
            record = _Record(item, (*self.path, keys[0], *[str(number)] * isinstance(found, list)))
            yield from record.each(*keys[1:]) if keys[1:] else [record]

    def text(self, *keys: str, default: str | None = None) -> str:
        found = next(
            (self._data[key.lower()] for key in keys if self._data.get(key.lower()) not in (None, [])), default
        )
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
        return _unique(((item.text(key), item.number("value")) for item in self.each(section)), (*self.path, section))


def _unique(pairs: Iterator[tuple[str, Any]], path: tuple[str, ...]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found or not key:
            raise InputError(f"'{key}' is given twice" if key else "a name is missing", path)
        found[key] = value
    return found


def from_objects(data: Any) -> DataModel:
    root = _Record(data)

    def section(read: Callable[[_Record], tuple[str, Any]], *keys: str) -> dict[str, Any]:
        return _unique(map(read, root.each(*keys)), keys)

    def process(item: _Record) -> tuple[str, Any]:
        return item.text("key"), (item.text("type", default=""), item.text("fuel"), item.text("product", default=""))

    def waste(item: _Record) -> tuple[str, Any]:
        method, recycled = item.text("type", default="DEFAULT"), item.number("recycle", default="0")
        return item.text("flow"), Waste(method, recycled, item.values("values", "process"))

    def sample(item: _Record) -> tuple[str, Any]:
        return item.text("sampleId", "sample"), Sample(item.values("flows"), item.values("processes"))

    return DataModel(
        section(lambda item: (item.text("key"), item.text("type")), "ProductiveStructure", "flows"),
        section(process, "ProductiveStructure", "processes"),
        section(lambda item: (item.text("stateId", "state"), item.values("exergy")), "ExergyStates", "States"),
        section(waste, "WasteDefinition", "wastes"),
        section(sample, "ResourcesCost", "Samples"),
        section(lambda item: (item.text("key").upper(), item.text("unit", default="")), "Format", "definitions"),
    )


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
        for child in element if depth < 10 else ():
            children.setdefault(child.tag.rpartition("}")[2], []).append(plain(child, depth + 1))
        return {**element.attrib, **{tag: items if len(items) > 1 else items[0] for tag, items in children.items()}}

    try:
        return plain(ElementTree.fromstring(_declared_text(path).lstrip()))
    except DefusedXmlException:
        raise InputError("XML entities are not read; remove the DOCTYPE", file=str(path)) from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"not valid XML: {error}", file=str(path)) from None


def from_tables(path: Path, decimal: Any = None) -> DataModel:
    """From a workbook's sheets, or the CSV files of a folder."""
    places: dict[str, tuple[Path, str | None]]
    if path.is_dir():
        places = {
            fold(file.stem).replace(" ", ""): (file, None) for file in path.iterdir() if file.suffix.lower() == ".csv"
        }
    else:
        places = {fold(name).replace(" ", ""): (path, name) for name in sheet_names(path)}
    model = DataModel(files=list({file for file, _ in places.values()}))

    def table(name: str, *expected: str) -> Table | None:
        if name.lower() not in places:
            if name in ("Flows", "Processes", "Exergy"):
                what = f"{name}.csv in its folder" if path.is_dir() else f"sheet {name}"
                raise InputError(
                    f"this is read as a TaesLab model, but it has no {what}; a plain table goes under 'periods'"
                )
            return None
        file, sheet = places[name.lower()]
        found = Table(file, ["key", *expected], Layout(sheet, decimal), may_be_empty=True)
        return found if found.rows else None

    def by_key(of: Table, *columns: list[Any]) -> dict[str, Any]:
        rows = zip(of.texts(of.column("key")), *columns, strict=True)
        return _unique(((key, rest if len(rest) > 1 else rest[0]) for key, *rest in rows if key), (of.place,))

    def texts(of: Table, name: str) -> list[str]:
        column = of.find(name)
        return [""] * len(of.rows) if column is None else of.texts(column)

    def cases(of: Table, blank: float | None) -> Iterator[tuple[str, list[float]]]:
        skipped = {of.find(name) for name in ("key", "type", "description", "id")}
        named = ((column, header) for column, header in enumerate(of.headers) if header and column not in skipped)
        return iter(
            _unique(((name, of.numbers(column, blank).tolist()) for column, name in named), (of.place,)).items()
        )

    if flows := table("Flows", "type"):
        model.flows = by_key(flows, flows.texts(flows.column("type")))
    if found := table("Processes", "fuel", "product"):
        model.processes = by_key(
            found, texts(found, "type"), *(found.texts(found.column(c)) for c in ("fuel", "product"))
        )
    if found := table("Exergy"):
        model.states = {name: by_key(found, values) for name, values in cases(found, None)}
    if found := table("Format", "unit"):
        model.units = {key.upper(): unit for key, unit in by_key(found, texts(found, "unit")).items()}
    if found := table("WasteAllocation"):
        model.wastes = {name: Waste("MANUAL", 0.0, by_key(found, values)) for name, values in cases(found, 0.0)}
    if found := table("WasteDefinition", "type", "recycle"):
        recycle = found.find("recycle")
        recycled = [0.0] * len(found.rows) if recycle is None else found.numbers(recycle, 0.0).tolist()
        for key, (method, share) in by_key(found, texts(found, "type"), recycled).items():
            model.wastes[key] = Waste(method or "DEFAULT", share, model.wastes.get(key, Waste()).shares)
    if found := table("ResourcesCost", "type"):
        for name, values in cases(found, 0.0):
            model.samples[name] = sample = Sample()
            for key, kind, value in zip(found.texts(found.column("key")), texts(found, "type"), values, strict=True):
                is_flow = kind.upper() == "FLOW" if kind else key in model.flows
                (sample.flows if is_flow else sample.processes)[key] = value
    return model
