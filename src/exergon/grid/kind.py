"""What makes ``kind: grid``."""

from __future__ import annotations

from collections.abc import Iterable

from exergon.errors import KeyPath
from exergon.grid.read.file import compile_model
from exergon.grid.roles import role_of
from exergon.grid.schema import GridFile
from exergon.grid.views import GridChapter
from exergon.kinds.kind import Kind, register
from exergon.reading.document import Document


def _components_at(document: Document, path: KeyPath) -> Iterable[str]:
    if path[0] in ("producers", "consumers", "storages") and len(path) > 2:
        return [path[1]]
    return ["network"] if "pipes" in path[:2] else []


KIND = register(Kind("grid", GridFile, compile_model, GridChapter(), _components_at, role_of=role_of))
