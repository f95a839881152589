"""Names that lead into a part. Inside the plant, what the part ``low`` calls ``hot`` is ``low.hot``."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from exergon.flowsheet.schema import FlowsheetFile, Part, is_part
from exergon.reading.changes import Changes
from exergon.reading.document import Document

BY_NAME = ("parameters", "fluids", "components", "streams", "groups", "products", "metrics")
"""The sections whose entries go into the plant's, under the part's name."""
_OTHER_SECTIONS = FlowsheetFile.model_fields.keys() - set(BY_NAME)


def section_of(document: Document, section: str) -> dict[str, Any]:
    entries = document.data.get(section)
    return entries if isinstance(entries, dict) else {}


def parts_of(document: Document) -> list[str]:
    return [name for name, entry in section_of(document, "components").items() if is_part(entry)]


def into_part(dotted: str, parts: Collection[str]) -> tuple[str, str] | None:
    """The part that a parameter's name or a dotted path leads into, and what that part calls it."""
    first, _, rest = dotted.partition(".")
    if first not in BY_NAME:
        return (first, rest) if first in parts and rest else None
    part, _, inner = rest.partition(".")
    if part not in parts or not inner:
        return None
    if first == "parameters":
        return part, inner
    if first != "components":
        return part, f"{first}.{inner}"
    key, _, after_key = inner.partition(".")
    if key == "set" and after_key:
        return part, after_key
    if inner in Part.model_fields:
        return None
    return part, inner if key in _OTHER_SECTIONS else f"components.{inner}"


def out_of_part(part: str, dotted: str) -> str:
    """The inverse: the name in the plant of what the part calls ``dotted``."""
    section, _, rest = dotted.partition(".")
    if section in BY_NAME and rest:
        return f"{section}.{part}.{rest}"
    return f"components.{part}.{dotted}" if section in _OTHER_SECTIONS else f"parameters.{part}.{dotted}"


def hand_down(document: Document, changes: Changes) -> tuple[Document, Changes]:
    """A change for a part becomes an entry of its ``set``. The other changes are given back."""
    parts = parts_of(document)
    components = dict(section_of(document, "components"))
    changed = set(document.changed)
    others = {}
    for name, value in changes.items():
        found = into_part(name, parts)
        if found is None or not isinstance(components[found[0]].get("set") or {}, dict):
            others[name] = value
            continue
        part, inner = found
        settings = {key: each for key, each in (components[part].get("set") or {}).items() if key != inner}
        only_takes_back = value is None and name.startswith(f"components.{part}.set.")
        if not only_takes_back:
            settings[inner] = value
        components[part] = {**components[part], "set": settings}
        changed.add(("components", part, "set", inner))
    if len(others) == len(changes):
        return document, changes
    return replace(document, data={**document.data, "components": components}, changed=frozenset(changed)), others
