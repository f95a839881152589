"""A TESPy network that is in memory."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Any

from exergon.errors import InputError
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
)


def snapshot(network: Any) -> Snapshot:
    if not hasattr(network, "conns"):
        raise InputError("expected a TESPy network")
    found = Snapshot()
    found.check_status(getattr(network, "status", None))
    for component in network.comps["object"]:
        kind = _nearest(component, COMPONENTS)
        own = type(component).__name__
        dissipative = getattr(getattr(component, "dissipative", None), "val", None) is True
        values = _values(component, COMPONENT_VALUES)
        found.parts[component.label] = Part(kind, values, dissipative, "" if own == kind else own)
    for connection in network.conns["object"]:
        fluids = connection.fluid.val if hasattr(connection, "m") else ()
        found.links[connection.label] = Link(
            type=_nearest(connection, CONNECTIONS),
            source=End(connection.source.label, connection.source_id),
            target=End(connection.target.label, connection.target_id),
            values=_values(connection, CONNECTION_VALUES),
            fluids=tuple(_fluid(connection.fluid, name) for name in fluids),
            mixing_rule=getattr(connection, "mixing_rule", None) or "",
        )
    return found


def _nearest(item: Any, known: Collection[str]) -> str:
    ancestry = [base.__name__ for base in type(item).__mro__]
    return next((name for name in ancestry if name in known), ancestry[0])


def _values(item: Any, keys: Collection[str]) -> dict[str, float]:
    values = {key: getattr(getattr(item, key, None), "val_SI", None) for key in keys}
    return {key: float(value) for key, value in values.items() if value is not None and math.isfinite(value)}


def _fluid(composition: Any, name: str) -> Fluid:
    wrapper = composition.wrapper[name]

    def at_temperature(pressure: float, temperature: float) -> tuple[float, float]:
        return wrapper.h_pT(pressure, temperature), wrapper.s_pT(pressure, temperature)

    is_coolprop = type(wrapper).__name__ == "CoolPropWrapper"
    back_end = wrapper.back_end if is_coolprop else type(wrapper).__name__
    return Fluid(name, float(composition.val[name]), back_end or "", at_temperature)
