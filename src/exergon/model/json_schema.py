"""The JSON Schema of all file kinds, for completion in editors."""

from __future__ import annotations

from typing import Any

from pydantic.json_schema import models_json_schema

from exergon.files import schema
from exergon.files.flowsheet import BOUNDARIES
from exergon.flowsheet.component import component_types
from exergon.flowsheet.streams import MATERIAL_QUANTITIES
from exergon.measures import POWER, Measure


def _value(measure: Measure, doc: str = "") -> dict[str, Any]:
    unit = f"In a unit such as {measure.unit.label}." if measure.unit.label else ""
    return {"type": ["string", "number"], "description": f"{doc} {unit}".strip()}


def json_schema() -> dict[str, Any]:
    references, whole = models_json_schema([(kind, "validation") for kind in schema.KINDS.values()])
    definitions = whole["$defs"]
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
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Exergon model or study",
        "type": "object",
        "required": ["format", "kind"],
        "properties": {"format": {"const": schema.FORMAT}, "kind": {"enum": list(schema.KINDS)}},
        "allOf": [
            {"if": {"properties": {"kind": {"const": name}}}, "then": references[kind, "validation"]}
            for name, kind in schema.KINDS.items()
        ],
        "$defs": definitions,
    }
