"""Reads which equipment a flowsheet has and how it is joined, and finds where each stream's keys are written."""

from __future__ import annotations

from collections.abc import Mapping

from exergon.errors import InputError, KeyPath
from exergon.flowsheet.schema import BOUNDARIES, Equipment, FlowsheetFile
from exergon.flowsheet.topology import DrawnStream, Topology
from exergon.reading.document import Document

Places = Mapping[str, KeyPath]
"""Where the file gives each key of one stream or component."""
StreamKeys = Mapping[str, Places]
"""By stream."""

_NOT_QUANTITIES = ("fluid", "price", "price_basis", "allocation", "recycled", "type", "from", "to")


def equipment_of(file: FlowsheetFile) -> dict[str, Equipment]:
    """The components but for sources and sinks."""
    return {name: entry for name, entry in file.components.items() if entry.type.lower() not in BOUNDARIES}


def quantities_among(places: Places) -> dict[str, KeyPath]:
    return {key: path for key, path in places.items() if key not in _NOT_QUANTITIES}


def stream_keys(file: FlowsheetFile, document: Document) -> StreamKeys:
    """Where each stream's keys are: on the stream, or on its source or sink."""
    boundaries = file.components.keys() - equipment_of(file).keys()
    used: set[str] = set()
    keys = {}
    for name, entry in file.streams.items():
        written = document.at(("streams", name)) or {}
        places: dict[str, KeyPath] = {key: ("streams", name, key) for key in written if written[key] is not None}
        for end, side, fitting_type in ((entry.source, "from", "source"), (entry.target, "to", "sink")):
            if end is None or end not in boundaries:
                continue
            if file.components[end].type.lower() != fitting_type:
                raise InputError(f"a stream cannot go {side} a {file.components[end].type}", places[side])
            on_end = {key: ("components", end, key) for key in document.at(("components", end)) if key != "type"}
            if twice := [key for key in places if key in on_end]:
                raise InputError(f"this is also given on {end}", places[twice[0]])
            if on_end and end in used:
                message = f"another stream already takes its values from {end}; add a splitter or mixer"
                raise InputError(message, places[side])
            places |= on_end
            used.add(end)
        keys[name] = places
    if unused := boundaries - used:
        raise InputError("no stream starts or ends here", ("components", min(unused)))
    return keys


def read_topology(file: FlowsheetFile, keys: StreamKeys) -> Topology:
    equipment = equipment_of(file)
    boundaries = file.components.keys() - equipment.keys()
    streams = {}
    for name, entry in file.streams.items():
        source = None if entry.source in boundaries else entry.source
        target = None if entry.target in boundaries else entry.target
        streams[name] = DrawnStream(source, target, list(quantities_among(keys[name])))
    return Topology({name: entry.type for name, entry in equipment.items()}, streams)
