"""The JSON of TESPy's ``network.export()``, which has every value in SI units too."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

from exergon.errors import KeyPath
from exergon.structure.importers.json_values import flag_in, number_in, object_at
from exergon.structure.importers.tespy.snapshot import (
    COMPONENT_VALUES,
    CONNECTION_VALUES,
    Fluid,
    Link,
    Part,
    Snapshot,
    ends_in,
    entries,
)


def snapshot(data: dict[str, Any]) -> Snapshot:
    found = Snapshot()
    found.check_file_status(data)
    for kind, label, entry, path in entries(data, "Component"):
        marked = object_at(entry.get("dissipative") or {}, (*path, "dissipative"))
        dissipative = str(marked.get("val")) != "nan" and flag_in(marked, "val", (*path, "dissipative"))
        found.parts[label] = Part(kind, _values(entry, COMPONENT_VALUES, path), dissipative)
    for kind, label, entry, path in entries(data, "Connection"):
        source, target = ends_in(entry, path)
        values = _values(entry, CONNECTION_VALUES, path)
        fluids = _fluids(entry, (*path, "fluid"))
        found.links[label] = Link(kind, source, target, values, fluids, str(entry.get("mixing_rule") or ""))
    return found


def _values(entry: dict[str, Any], keys: Collection[str], path: KeyPath) -> dict[str, float]:
    values = {key: number_in(object_at(entry.get(key, {}), (*path, key)), "val_SI", (*path, key)) for key in keys}
    return {key: value for key, value in values.items() if not math.isnan(value)}


def _fluids(entry: dict[str, Any], path: KeyPath) -> tuple[Fluid, ...]:
    fluid = object_at(entry.get("fluid", {}), path)
    shares, engines, back_ends = (object_at(fluid.get(key, {}), (*path, key)) for key in ("val", "engine", "back_end"))
    found = []
    for name in shares:
        engine = engines.get(name, "CoolPropWrapper")
        back_end = (back_ends.get(name) or "") if engine == "CoolPropWrapper" else engine
        found.append(Fluid(name, number_in(shares, name, (*path, "val")), str(back_end)))
    return tuple(found)
