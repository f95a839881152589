"""Reads which pipes, consumers and nodes a grid has: from its own file, from tables, or from maps."""

from __future__ import annotations

from dataclasses import dataclass

from exergon.errors import InputError, listing
from exergon.grid import schema
from exergon.grid.maps.geography import Drawn
from exergon.grid.read.consumers import consumer_roster
from exergon.grid.read.pipes import pipe_roster
from exergon.grid.read.roster import Roster
from exergon.reading.inputs import Inputs
from exergon.reading.maps.opening import is_map

_OF_MAPS = ("layer", "snap", "connect", "crs", "unconnected")
_OF_TABLES = ("sheet", "dates")


@dataclass(frozen=True)
class Items:
    pipes: Roster
    consumers: Roster
    drawn: Drawn | None
    """If the pipes come from a map."""


def read_items(inputs: Inputs, file: schema.GridFile) -> Items:
    sections = {"pipes": file.pipes, "consumers": file.consumers, "nodes": file.nodes}
    entries = {section: entry for section, entry in sections.items() if not isinstance(entry, list)}
    for section, entry in entries.items():
        _note_idle_keys(inputs, section, entry)
    maps = {section for section, entry in entries.items() if is_map(inputs, entry)}
    if not maps:
        return Items(pipe_roster(inputs, file), consumer_roster(inputs, file), None)

    from exergon.grid.read.drawn import MapReader  # with it comes SciPy's spatial search

    reader = MapReader(inputs, file)
    if "pipes" in maps:
        pipes, consumers, drawn = reader.read()
        return Items(pipe_roster(inputs, file, pipes), consumer_roster(inputs, file, consumers), drawn)
    if "nodes" in maps:
        raise InputError("the nodes can come from a map only if the pipes do too", ("nodes", "file"))
    return Items(pipe_roster(inputs, file), consumer_roster(inputs, file, reader.consumers), None)


def _note_idle_keys(inputs: Inputs, section: str, entry: schema.Items) -> None:
    idle: tuple[str, ...] = (*_OF_MAPS, "columns")
    reason = "it has no 'file'"
    if entry.file:
        idle, reason = (_OF_TABLES, "is a map") if is_map(inputs, entry) else (_OF_MAPS, "is not a map")
        reason = f"{inputs.word(entry.file)} {reason}"
    if given := [key for key in idle if key in entry.model_fields_set]:
        inputs.notes.warn(f"{section} does not use {listing(given, 'or')}, because {reason}.")
