"""What makes ``kind: hub``."""

from __future__ import annotations

from collections.abc import Iterable

from exergon.errors import KeyPath
from exergon.hub.read.file import compile_model
from exergon.hub.schema import HubFile
from exergon.hub.views import HubChapter
from exergon.kinds.kind import Kind, register
from exergon.reading.document import Document


def _components_at(document: Document, path: KeyPath) -> Iterable[str]:
    return [path[1]] if path[0] in ("units", "storages") and len(path) > 2 else []


KIND = register(Kind("hub", HubFile, compile_model, HubChapter(), _components_at))
