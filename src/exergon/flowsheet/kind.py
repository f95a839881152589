"""What makes ``kind: flowsheet``."""

from __future__ import annotations

from collections.abc import Iterable

from exergon.errors import KeyPath
from exergon.flowsheet.json_schema import add_quantities
from exergon.flowsheet.parts.composed import composed
from exergon.flowsheet.parts.expansion import FlowsheetParts
from exergon.flowsheet.read.file import compile_model
from exergon.flowsheet.roles import role_of
from exergon.flowsheet.schema import FlowsheetFile
from exergon.flowsheet.views import FlowsheetChapter
from exergon.kinds.kind import Kind, register
from exergon.reading.document import Document


def _components_at(document: Document, path: KeyPath) -> Iterable[str]:
    """For a stream's entry, those at its ends. A member of a group counts as the group."""
    owners = []
    if path[0] == "components" and len(path) > 2:
        owners = [path[1]]
    elif path[0] == "streams":
        for side in ("from", "to"):
            if end := document.at((*path[:2], side)):
                owners.append(_component_at(document, end, side))
    group_of: dict[str, str] = {}
    for group, entry in (document.at(("groups",)) or {}).items():
        members = entry["members"] if isinstance(entry, dict) else entry
        group_of |= dict.fromkeys(members, group)
    return [group_of.get(owner, owner) for owner in owners]


def _component_at(document: Document, end: str, side: str) -> str:
    """A stream that ends on a part's port goes on as that."""
    for join in composed(document).joins:
        if join.port == end and join.side == side:
            return _component_at(document, document.at(("streams", end, side)) or "", side)
    names_a_port = not document.at(("components", end))
    return end.rpartition(".")[0] if names_a_port else end


KIND = register(
    Kind(
        "flowsheet",
        FlowsheetFile,
        compile_model,
        FlowsheetChapter(),
        _components_at,
        add_quantities,
        FlowsheetParts(),
        role_of,
    )
)
