"""What makes ``kind: structure``."""

from __future__ import annotations

from collections.abc import Iterable

from exergon.errors import KeyPath
from exergon.kinds.kind import Kind, register
from exergon.reading.document import Document
from exergon.report.chapter import Chapter
from exergon.structure.read import compile_model
from exergon.structure.schema import StructureFile


def _components_at(document: Document, path: KeyPath) -> Iterable[str]:
    """For a flow's entry, those that have it in their fuel or product."""
    if path[0] == "components" and len(path) > 2:
        return [path[1]]
    if path[0] != "flows":
        return []
    found = []
    for name, entry in document.at(("components",)).items():
        definitions = f"{entry.get('fuel')} {entry.get('product')}"
        if path[1] in definitions.replace("(", " ").replace(")", " ").split():
            found.append(name)
    return found


KIND = register(Kind("structure", StructureFile, compile_model, Chapter(), _components_at))
