"""The JSON of TESPy's ``network.save()``: results in the user's units, and only a part of the network's shape.

It has no entry for a component without results, such as a merge, and no ends for power and heat connections.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection
from functools import cache
from typing import Any

from exergon.errors import InputError, KeyPath
from exergon.structure.importers.json_values import number_in
from exergon.structure.importers.tespy.naming import name_fluids
from exergon.structure.importers.tespy.snapshot import (
    COMPONENT_VALUES,
    COMPONENTS,
    CONNECTION_VALUES,
    CONNECTIONS,
    End,
    Fluid,
    Link,
    Part,
    Snapshot,
    ends_in,
    entries,
)
from exergon.structure.importers.tespy.wiring import wire

_SI_UNITS = {"m": "kg/s", "p": "Pa", "h": "J/kg", "T": "K", "s": "J/kg/K", "eta": "dimensionless"}
"""The rest are in W."""
_UNIT = re.compile(r"[^\W\d]\w{0,60}(?: ?[*/] ?[^\W\d]\w{0,60}){0,5}")
_NO_FLUIDS = ("phase", "source", "source_id", "target", "target_id")
_SAME = 1e-6
"""Values of two streams that are this close differ only by the solver's round-off."""
_LONGEST_SHOWN = 60
"""Characters of a unit that an error repeats."""


def snapshot(data: dict[str, Any]) -> Snapshot:
    found = Snapshot()
    found.check_file_status(data)
    for kind, label, entry, path in entries(data, "Component"):
        found.parts[label] = Part(kind, _values(entry, COMPONENT_VALUES, path))
    written: dict[str, None] = {}
    for kind, label, entry, path in entries(data, "Connection"):
        values = _values(entry, CONNECTION_VALUES, path)
        if CONNECTIONS.get(kind) == "material" or "source" in entry:
            source, target = ends_in(entry, path)
            found.links[label] = Link(kind, source, target, values, _fluids(entry, path))
            written |= dict.fromkeys(_fluid_names(entry))
        else:
            found.links[label] = Link(kind, End(""), End(""), values)
    name_fluids(found, list(written))
    types = list(data["Component"])
    for kind in types:
        if kind not in COMPONENTS and not data["Component"][kind]:
            message = f"the file does not say which is the {kind}; use TESPy's network.export()"
            raise InputError(message, ("Component", kind))
    _add_parts_without_results(found)
    wire(found, types)
    return found


@cache
def _registry() -> Any:
    """TESPy writes Pint's own names of units."""
    import pint

    return pint.UnitRegistry()


def _values(entry: dict[str, Any], keys: Collection[str], path: KeyPath) -> dict[str, float]:
    import pint

    values = {}
    for key in keys:
        value = number_in(entry, key, path)
        unit = str(entry.get(f"{key}_unit")).strip()
        if math.isnan(value):
            continue
        wanted = _SI_UNITS.get(key, "W")
        try:
            if not _UNIT.fullmatch(unit):
                raise ValueError(unit)
            values[key] = float(_registry().Quantity(value, unit).m_as(wanted))
        except (pint.PintError, ValueError, TypeError):
            raise InputError(f"'{unit[:_LONGEST_SHOWN]}' is not a unit like {wanted}", (*path, f"{key}_unit")) from None
    return values


def _fluid_names(entry: dict[str, Any]) -> list[str]:
    """Each fluid of the network is a key, and has no unit beside it."""
    return [key for key in entry if key not in _NO_FLUIDS and f"{key}_unit" not in entry and not key.endswith("_unit")]


def _fluids(entry: dict[str, Any], path: KeyPath) -> tuple[Fluid, ...]:
    fluids = (Fluid(name, number_in(entry, name, path)) for name in _fluid_names(entry))
    return tuple(fluid for fluid in fluids if not math.isnan(fluid.share))


def _add_parts_without_results(found: Snapshot) -> None:
    inlets: dict[str, list[Link]] = defaultdict(list)
    outlets: dict[str, list[Link]] = defaultdict(list)
    for link in found.links.values():
        if link.fluids:
            inlets[link.target.label].append(link)
            outlets[link.source.label].append(link)
    for label in inlets | outlets:
        if label in found.parts:
            continue
        entering = sorted(inlets[label], key=lambda link: link.target.port)
        leaving = sorted(outlets[label], key=lambda link: link.source.port)
        kind = _type_from_states(entering, leaving)
        found.parts[label] = Part(kind)
        if entering and leaving:
            found.notes.assume(f"components.{label}", kind, "a saved network gives no type; its streams show this one")


def _type_from_states(inlets: list[Link], outlets: list[Link]) -> str:
    if not (inlets and outlets):
        return "Sink" if inlets else "Source"
    if len(inlets) == len(outlets) and all(_alike(a, b, "m", "p", "h") for a, b in zip(inlets, outlets, strict=True)):
        return "SubsystemInterface"
    if not all(_alike(outlet, outlets[0]) for outlet in outlets):
        return "Separator"
    if not all(_alike(outlet, outlets[0], "h") for outlet in outlets):
        return "Drum"
    return "Merge" if len(inlets) > 1 else "Splitter"


def _alike(one: Link, other: Link, *keys: str) -> bool:
    """In their fluids, and in these values."""
    shares, others = ({fluid.name: fluid.share for fluid in link.fluids} for link in (one, other))
    pairs = [(shares.get(name, 0.0), others.get(name, 0.0)) for name in shares | others]
    pairs += [(one.values.get(key, 0.0), other.values.get(key, 0.0)) for key in keys]
    return all(math.isclose(a, b, rel_tol=_SAME, abs_tol=_SAME) for a, b in pairs)
