"""Opens any file that can be run, whichever tool wrote it."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exergon.errors import InputError, KeyPath, listing, unknown
from exergon.measures import PRESSURE, TEMPERATURE, Range
from exergon.reading.changes import Changes, unit_reader
from exergon.reading.document import Document, read_document
from exergon.reading.inputs import Inputs
from exergon.reading.tables.cells import is_workbook
from exergon.reading.text import read_text
from exergon.thermo.dead_state import ENVIRONMENTS, DeadState

if TYPE_CHECKING:
    from exergon.structure.importers.solved import Solved
    from exergon.structure.importers.taeslab_sources import DataModel

_LONGEST_NAME = 250
"""Of a folder. A longer first line of a CSV file is data."""
_SURROUNDINGS = {"temperature": (TEMPERATURE, Range(200.0, 400.0)), "pressure": (PRESSURE, Range(1e3, 1e7))}


def open_document(file: Path, changes: Changes) -> tuple[Document, dict[str, Any]]:
    """The file as an Exergon document, and the changes that were not options of an importer."""
    rest = dict(changes)
    with Document(file, {}).locating():
        data, sources = _foreign(file, rest)
    return (read_document(file) if data is None else imported(file, data, sources)), rest


def tespy_document(network: Any, changes: Changes, dead_state: DeadState) -> tuple[Document, dict[str, Any]]:
    """The same for a solved TESPy network that is in memory."""
    from exergon.structure.importers.tespy import read_solved

    rest = dict(changes)
    data = from_solved(read_solved(network, dead_state), rest)
    return imported(Path("TESPy network"), data, []), rest


def imported(file: Path, data: dict[str, Any], sources: list[Path]) -> Document:
    sections = {key: value for key, value in data.items() if value}
    return Document(
        file, {"format": "1", "kind": "structure", "title": file.stem, **sections}, origins=(file, *sources)
    )


def _foreign(file: Path, options: dict[str, Any]) -> tuple[dict[str, Any] | None, list[Path]]:
    """Another tool's file as the sections of a structure file, and the other files that were read; or else None.

    An importer is imported only for its own files, and takes its own options out of ``options``.
    """
    suffix = file.suffix.lower()
    if suffix == ".json" and not file.is_dir():
        return _from_json(file, options), []
    if suffix == ".xml":
        from exergon.structure.importers.taeslab_sources import from_objects, read_xml

        return _from_taeslab(from_objects(read_xml(file)), options), []
    if suffix == ".csv" or file.is_dir() or is_workbook(file):
        from exergon.structure.importers.taeslab_tables import from_tables

        decimal = options.pop("decimal", None)
        if decimal not in (None, "point", "comma"):
            raise InputError("this is point or comma", ("decimal",))
        model = from_tables(_folder(file) if suffix == ".csv" else file, decimal)
        return _from_taeslab(model, options), model.files
    return None, []


def _from_json(file: Path, options: dict[str, Any]) -> dict[str, Any] | None:
    """Its top keys show which tool wrote it."""
    data = _read_json(file)
    if "connections" in data and "components" in data:
        from exergon.structure.importers import exerpy

        return _from_exerpy(exerpy.read_solved(data), options)
    if "Connection" in data and "Component" in data:
        from exergon.structure.importers import tespy

        return from_solved(tespy.read_json(data, _dead_state(file, options)), options)
    if "productivestructure" in map(str.lower, data):
        from exergon.structure.importers.taeslab_sources import from_objects

        return _from_taeslab(from_objects(data), options)
    return None


def _from_taeslab(model: DataModel, options: dict[str, Any]) -> dict[str, Any]:
    from exergon.structure.importers.taeslab import structure_file

    sample = options.pop("sample", None)
    return structure_file(model, sample and str(sample))


def _take_section(
    options: dict[str, Any], section: str, known: Collection[str], what: str, path: KeyPath = ()
) -> dict[str, str]:
    """Takes each ``section.key`` out of ``options``. ``what`` and ``path`` are for the error on an unknown key."""
    given = {}
    for option in list(options):
        if option.startswith(f"{section}."):
            key = option.removeprefix(f"{section}.")
            if key not in known:
                raise InputError(unknown(what, key, known), path)
            given[key] = str(options.pop(option))
    return given


def from_solved(plant: Solved, options: dict[str, Any]) -> dict[str, Any]:
    """Takes ``boundary.fuel``, ``boundary.product``, ``boundary.loss`` and ``productive`` out of ``options``."""
    from exergon.structure.importers.boundary import ROLES
    from exergon.structure.importers.structure_file import structure_file

    boundary = _take_section(options, "boundary", ROLES, "part of the boundary")
    productive = options.pop("productive", None) or []
    if isinstance(productive, str):
        productive = [name.strip() for name in productive.strip("[]").split(",")]
    return structure_file(plant, boundary, productive)


def _from_exerpy(plant: Solved, options: dict[str, Any]) -> dict[str, Any]:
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
    given = _take_section(options, "dead_state", [*_SURROUNDINGS, "environment"], "key", ("dead_state",))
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
    names_a_folder = len(lines) == 1 and 0 < len(named) < _LONGEST_NAME
    folder = file.parent / named if names_a_folder else file.parent
    if not folder.is_dir():
        raise InputError(f"there is no folder {folder}")
    return folder
