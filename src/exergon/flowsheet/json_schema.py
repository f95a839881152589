"""Tells editors the quantities of streams, and of each type of component."""

from __future__ import annotations

from typing import Any

from exergon.flowsheet.component import component_types
from exergon.flowsheet.read.file import BOUNDARIES
from exergon.flowsheet.streams import MATERIAL_QUANTITIES
from exergon.measures import POWER, Measure


def _value(measure: Measure, doc: str = "") -> dict[str, Any]:
    unit = f"In a unit such as {measure.unit.label}." if measure.unit.label else ""
    return {"type": ["string", "number"], "description": f"{doc} {unit}".strip()}


def add_quantities(definitions: dict[str, Any]) -> None:
    measures = {name: measure for name, (measure, _) in MATERIAL_QUANTITIES.items()} | {
        "power": POWER,
        "heat": POWER,
    }
    definitions["Stream"]["properties"] |= {name: _value(measure) for name, measure in measures.items()}
    definitions["Equipment"]["allOf"] = [
        {
            "if": {"properties": {"type": {"const": name}}},
            "then": {
                "description": kind.__doc__ or "",
                "properties": {
                    key: _value(measure, doc) for key, (measure, _, doc) in kind.declared_quantities().items()
                }
                | {key: _value(setting.measure, setting.doc) for key, setting in kind.settings.items()},
            },
        }
        for name, kind in component_types().items()
    ]
    definitions["Equipment"]["properties"]["type"]["examples"] = [*BOUNDARIES, *component_types()]
