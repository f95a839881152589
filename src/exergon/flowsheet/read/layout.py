"""Reads which equipment a flowsheet has and how it is joined, and finds where each stream's keys are written."""

from __future__ import annotations

from collections.abc import Mapping

from exergon.errors import InputError, KeyPath
from exergon.flowsheet.schema import BOUNDARIES, Equipment, FlowsheetFile
from exergon.reading.document import Document

Places = Mapping[str, KeyPath]
"""Where the file gives each key of one stream or component."""
StreamKeys = Mapping[str, Places]
"""By stream."""

_NOT_QUANTITIES = ("fluid", "price", "price_basis", "allocation", "recycled", "type", "from", "to")


def _with_a_type(file: FlowsheetFile) -> dict[str, Equipment]:
    return {name: entry for name, entry in file.components.items() if isinstance(entry, Equipment)}


def equipment_of(file: FlowsheetFile) -> dict[str, Equipment]:
    """The components but for parts, sources and sinks."""
    return {name: entry for name, entry in _with_a_type(file).items() if entry.type.lower() not in BOUNDARIES}


def boundaries_of(file: FlowsheetFile) -> dict[str, Equipment]:
    return {name: entry for name, entry in _with_a_type(file).items() if entry.type.lower() in BOUNDARIES}


def quantities_among(places: Places) -> dict[str, KeyPath]:
    return {key: path for key, path in places.items() if key not in _NOT_QUANTITIES}


def stream_keys(file: FlowsheetFile, document: Document) -> StreamKeys:
    """Where each stream's keys are: on the stream, or on its source or sink."""
    boundaries = boundaries_of(file)
    used: set[str] = set()
    keys = {}
    for name, entry in file.streams.items():
        written = document.at(("streams", name)) or {}
        places: dict[str, KeyPath] = {key: ("streams", name, key) for key in written if written[key] is not None}
        for end, side, fitting_type in ((entry.source, "from", "source"), (entry.target, "to", "sink")):
            if end is None or end not in boundaries:
                continue
            if boundaries[end].type.lower() != fitting_type:
                raise InputError(f"a stream cannot go {side} a {boundaries[end].type}", places[side])
            on_end = {key: ("components", end, key) for key in document.at(("components", end)) if key != "type"}
            if twice := [key for key in places if key in on_end]:
                raise InputError(f"this is also given on {end}", places[twice[0]])
            if on_end and end in used:
                message = f"another stream already takes its values from {end}; add a splitter or mixer"
                raise InputError(message, places[side])
            places |= on_end
            used.add(end)
        keys[name] = places
    if unused := boundaries.keys() - used:
        raise InputError("no stream starts or ends here", ("components", min(unused)))
    return keys
