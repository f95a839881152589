"""Opens any file that can be run, whichever tool wrote it."""

from __future__ import annotations

import json
from collections import Counter
from pathlib import Path
from typing import Any

from exergon.errors import InputError, listing, unknown
from exergon.measures import PRESSURE, TEMPERATURE, Range
from exergon.reading.changes import Changes, unit_reader
from exergon.reading.document import Document, read_document
from exergon.reading.inputs import Inputs
from exergon.reading.tables.cells import is_workbook
from exergon.reading.text import read_text
from exergon.thermo.dead_state import ENVIRONMENTS, DeadState

_SURROUNDINGS = {"temperature": (TEMPERATURE, Range(200.0, 400.0)), "pressure": (PRESSURE, Range(1e3, 1e7))}


def open_document(file: Path, changes: Changes) -> tuple[Document, dict[str, Any]]:
    """The file as an Exergon document, and the changes that were not options of an importer."""
    rest = dict(changes)
    with Document(file, {}).locating():
        data, sources = _foreign(file, rest)
    return (read_document(file) if data is None else imported(file, data, sources)), rest


def imported(file: Path, data: dict[str, Any], sources: list[Path]) -> Document:
    sections = {key: value for key, value in data.items() if value}
    return Document(
        file, {"format": "1", "kind": "structure", "title": file.stem, **sections}, origins=(file, *sources)
    )


def _foreign(file: Path, options: dict[str, Any]) -> tuple[dict[str, Any] | None, list[Path]]:
    suffix = file.suffix.lower()
    if not (suffix in (".json", ".xml", ".csv") or file.is_dir() or is_workbook(file)):
        return None, []
    from exergon.structure.importers import taeslab, taeslab_sources, taeslab_tables

    if suffix == ".json" and not file.is_dir():
        data = _read_json(file)
        if "connections" in data and "components" in data:
            from exergon.structure.importers import exerpy

            return _from_exerpy(exerpy.read_solved(data), options), []
        if "Connection" in data and "Component" in data:
            from exergon.structure.importers import tespy

            return from_solved(tespy.read_json(data, _dead_state(file, options)), options), []
        if "productivestructure" not in map(str.lower, data):
            return None, []
        model = taeslab_sources.from_objects(data)
    elif suffix == ".xml":
        model = taeslab_sources.from_objects(taeslab_sources.read_xml(file))
    else:
        decimal = options.pop("decimal", None)
        if decimal not in (None, "point", "comma"):
            raise InputError("this is point or comma", ("decimal",))
        model = taeslab_tables.from_tables(_folder(file) if suffix == ".csv" else file, decimal)
    sample = options.pop("sample", None)
    return taeslab.structure_file(model, sample and str(sample)), model.files


def from_solved(plant: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Takes ``boundary.fuel``, ``boundary.product``, ``boundary.loss`` and ``productive`` out of ``options``."""
    from exergon.structure.importers import boundary, purposes

    given = {key.partition(".")[2]: str(options.pop(key)) for key in list(options) if key.startswith("boundary.")}
    for role in given.keys() - set(boundary.ROLES):
        raise InputError(unknown("part of the boundary", role, boundary.ROLES))
    productive = options.pop("productive", None) or []
    if isinstance(productive, str):
        productive = [name.strip() for name in productive.strip("[]").split(",")]
    return purposes.structure_file(plant, given, productive)


def _from_exerpy(plant: Any, options: dict[str, Any]) -> dict[str, Any]:
    file = from_solved(plant, options)
    idle = [name for name, entry in file["components"].items() if "product" not in entry]
    dissipative = [name for name in idle if plant.units[name] in ("Valve", "HeatExchanger", "Condenser")]
    if dissipative and str(options.get("costing.allocation")).lower() == "products":
        file["warnings"].append(
            f"ExerPy shares the cost of dissipative components ({listing(dissipative)}) among the others by their "
            "exergy destruction. Here it goes straight to the products, so the components' costs differ from ExerPy's."
        )
    return file


def _dead_state(file: Path, options: dict[str, Any]) -> DeadState:
    """Takes ``dead_state.temperature``, ``.pressure`` and ``.environment`` out of ``options``."""
    given = {key.partition(".")[2]: str(options.pop(key)) for key in list(options) if key.startswith("dead_state.")}
    for key in given.keys() - {*_SURROUNDINGS, "environment"}:
        raise InputError(unknown("key", key, [*_SURROUNDINGS, "environment"]), ("dead_state",))
    environment = given.pop("environment", DeadState.environment).lower()
    if environment not in ENVIRONMENTS:
        raise InputError(unknown("environment", environment, ENVIRONMENTS), ("dead_state", "environment"))
    document = Document(file, {"dead_state": given})
    inputs = Inputs(document, {}, unit_reader(document))
    values = {key: inputs.fixed(("dead_state", key), *_SURROUNDINGS[key]) for key in given}
    return DeadState(**values, environment=environment)


def _no_key_twice(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key '{key}' is given twice in one object")
    return found


def _read_json(file: Path) -> dict[str, Any]:
    """Empty for text that only YAML can read."""
    text = read_text(file)
    try:
        data = json.loads(text, object_pairs_hook=_no_key_twice)
    except json.JSONDecodeError as error:
        if not text.lstrip().startswith("{"):
            return {}
        raise InputError(f"not valid JSON: {error.msg}", file=str(file), line=error.lineno) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number that is too long") from None
    return data if isinstance(data, dict) else {}


def _folder(file: Path) -> Path:
    """TaesLab's CSV model is a file that names a folder."""
    lines = read_text(file).strip().split("\n")
    named = lines[0].strip(' \t",;').replace("\\", "/")
    folder = file.parent / named if len(lines) == 1 and named and len(named) < 250 else file.parent
    if not folder.is_dir():
        raise InputError(f"there is no folder {folder}")
    return folder
