"""An importer's warnings and assumptions as sections of the model that it writes, so that they outlive a conversion."""

from __future__ import annotations

from typing import Any

from exergon.notes import Notes


def stated_notes(notes: Notes) -> dict[str, Any]:
    assumptions: dict[str, dict[str, str]] = {}
    for each in notes.assumptions:
        stated = assumptions.setdefault(each.name, {"value": each.value, "reason": each.reason})
        if stated["value"] != each.value:
            stated["value"] += f"; {each.value}"
            stated["reason"] += f"; {each.reason}"
    return {"warnings": list(notes.warnings), "assumptions": assumptions}
