"""The JSON Schema of all file kinds, for completion in editors."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from exergon.kinds.kind import STUDY, kind_named, kind_names
from exergon.reading.validation import FORMAT
from exergon.study.schema import StudyFile


def json_schema() -> dict[str, Any]:
    kinds = [kind_named(name) for name in kind_names()]
    schemas: dict[str, type[BaseModel]] = {**{kind.name: kind.schema for kind in kinds}, STUDY: StudyFile}
    references, whole = models_json_schema([(kind, "validation") for kind in schemas.values()])
    definitions = whole["$defs"]
    for kind in kinds:
        if kind.complete_json_schema:
            kind.complete_json_schema(definitions)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Exergon model or study",
        "type": "object",
        "required": ["format", "kind"],
        "properties": {"format": {"const": FORMAT}, "kind": {"enum": list(schemas)}},
        "allOf": [
            {"if": {"properties": {"kind": {"const": name}}}, "then": references[kind, "validation"]}
            for name, kind in schemas.items()
        ],
        "$defs": definitions,
    }
