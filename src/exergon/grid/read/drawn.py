"""Reads a grid's pipes from the lines of a map, and puts the consumers and the producers on them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, unknown
from exergon.grid import schema
from exergon.grid.maps import faults
from exergon.grid.maps.geography import HEIGHT, Drawn, Event, Finding, Geography
from exergon.grid.maps.joining import TOUCHING, Joiner, Piece, Site
from exergon.grid.read import map_notes
from exergon.grid.read.consumers import CONSUMER_KEYS, consumer_roster
from exergon.grid.read.drawn_pipes import Lines
from exergon.grid.read.keyed import KeyedTable, own_columns
from exergon.grid.read.nodes import FROM_THE_SEA, node_roster
from exergon.grid.read.sites import Ground, Places, feature_names, feature_table
from exergon.measures import LENGTH, Range
from exergon.reading.inputs import Inputs
from exergon.reading.maps.features import Layer
from exergon.reading.maps.opening import MapFiles, is_map
from exergon.reading.tables import fold
from exergon.reading.tables.headers import Header

_USUAL_SNAP = 0.5
"""m: more than a hand misses by at the scale of a street, and less than lies between two trenches."""
_SNAP = Range(0.0, 50.0)
_CONNECT = Range(0.0, 1000.0)
_SITE_KEYS = ("name", "elevation")
_NO_HEIGHT = -999.0
"""This or less is what a terrain model gives where it has no value."""


@dataclass(frozen=True)
class _Network:
    """The pieces that are connected to the first producer, and the node of each site on them."""

    pieces: Sequence[Piece]
    node_of: Mapping[str, int]
    loose: Sequence[Piece]
    missed: Mapping[str, Finding]
    """For each site that is wanted but not connected, the gap that parts it from the network."""
    findings: Sequence[Finding]


class MapReader:
    def __init__(self, inputs: Inputs, file: schema.GridFile) -> None:
        self._inputs = inputs
        self._file = file
        self._files = MapFiles(inputs)
        self._plants = {name: producer.node or name for name, producer in file.producers.items()}
        self._buildings = self._places("consumers", file.consumers, (*CONSUMER_KEYS, *_SITE_KEYS))
        self.consumers = self._consumer_table(self._buildings) if self._buildings else None
        """None unless they come from a map."""

    def _places(self, section: str, entry: schema.Items, keys: Collection[str]) -> Places | None:
        if not is_map(self._inputs, entry):
            return None
        layer = self._files.layer((section,), entry.layer, of_lines=False)
        own = own_columns(self._inputs, section, entry, keys)
        table = feature_table(self._inputs, section, entry, layer, layer.without_lines, own)
        names = feature_names(table)
        if section == "consumers":
            names = [name or f"building {each.number}" for name, each in zip(names, layer.without_lines, strict=True)]
        return Places(layer, layer.without_lines, table, names)

    def _consumer_table(self, places: Places) -> KeyedTable:
        """All are consumers but the plants; and beside lines, but those with no value where others have one."""
        file, table = self._file, places.table
        columns = [column for key in CONSUMER_KEYS if key != "name" and (column := table.column(key)) is not None]
        has_values = [any(row[column] != "" for column in columns) for row in table.table.rows]
        needs_values = bool(places.layer.with_lines) and any(has_values)
        others = {*self._plants, *self._plants.values(), *(file.nodes.model_extra or ())}
        rows, idle = [], []
        for row, name in enumerate(places.names):
            if has_values[row] or name in (file.consumers.model_extra or ()) or not (needs_values or name in others):
                rows.append(row)
            elif name not in others:
                idle.append(name)
        map_notes.note_no_consumers(self._inputs.notes, places.layer, idle)
        own = own_columns(self._inputs, "consumers", file.consumers, (*CONSUMER_KEYS, *_SITE_KEYS))
        consumers = feature_table(self._inputs, "consumers", file.consumers, places.layer, places.features, own)
        consumers.given_texts["name"] = list(places.names)
        consumers.pick_rows(rows)
        return consumers

    def read(self) -> tuple[KeyedTable, KeyedTable | None, Drawn]:
        """The table of the pipes, that of the consumers if it is a map's, and where all lies."""
        inputs, entry = self._inputs, self._file.pipes
        assert isinstance(entry, schema.PipeFile)
        if not self._plants:
            raise InputError("a grid needs at least one", ("producers",))
        layer = self._files.layer(("pipes",), entry.layer, of_lines=True)
        ground = Ground(inputs, layer, entry.crs)
        lines = Lines(inputs, entry, layer, ground)
        snap = self._snap(entry)
        reach = 0.0 if entry.connect is None else inputs.fixed(("pipes", "connect"), LENGTH, _CONNECT)

        roster = consumer_roster(inputs, self._file, self.consumers)
        buildings = {name: node or name for name, node in zip(roster.names, roster.texts("node"), strict=True)}
        used = dict.fromkeys([*self._plants.values(), *buildings.values()])
        sites = self._sites(entry, layer, ground, used)
        for name, node in self._plants.items():
            if node not in sites:
                raise InputError(_not_drawn(node, sites), ("producers", name))
        for item, node in enumerate(buildings.values()):
            if node not in sites:
                raise roster.fault(item, "node", _not_drawn(node, sites))

        joiner = Joiner(lines.routes, lines.names, snap)
        network = self._join(joiner, sites, used, snap, reach)
        left_out = self._leave_out(entry, buildings, network.missed, snap)
        findings = [*network.findings, *(replace(network.missed[buildings[name]], name=name) for name in left_out)]
        map_notes.note_findings(inputs.notes, layer, findings, network.loose, joiner.names, left_out)

        names = _node_names(network, sites)
        geography = Geography(
            crs=ground.system.name,
            routes=[piece.route for piece in network.pieces],
            features=[lines.number_of(piece.line) for piece in network.pieces],
            nodes=np.array([joiner.spots[node] for node in names]),
            footprints={name: sites[name].polygons for name in used if name in network.node_of},
            left_out=[piece.route for piece in network.loose],
            findings=findings,
        )
        elevations = self._elevations(network, sites, list(names), ground)
        aliases = {name: names[node] for name, node in network.node_of.items()}
        table = lines.table_of(network.pieces, network.loose, joiner.names, names)
        return table, self.consumers, Drawn(geography, aliases, elevations)

    def _snap(self, entry: schema.PipeFile) -> float:
        if entry.snap is not None:
            return max(self._inputs.fixed(("pipes", "snap"), LENGTH, _SNAP), TOUCHING)
        self._inputs.notes.assume("pipes.snap", LENGTH.show(_USUAL_SNAP), "What is closer than this is joined.")
        return _USUAL_SNAP

    def _sites(self, entry: schema.PipeFile, layer: Layer, ground: Ground, used: Collection[str]) -> dict[str, Site]:
        """By name. The consumers' map comes first, then that of the nodes, and then all layers of the pipes' file."""
        found = [self._buildings, self._places("nodes", self._file.nodes, _SITE_KEYS)]
        taken = [places.layer for places in found if places and places.layer is not layer]
        for each in self._files.layers(("pipes",)):
            if each.without_lines and not any(each is other for other in taken):
                found.append(self._beside_the_pipes(entry, each))
        sites: dict[str, Site] = {}
        for places in filter(None, found):
            for site in places.sites(ground, wanted={name for name in used if name not in sites}):
                sites.setdefault(site.name, site)
        return sites

    def _beside_the_pipes(self, entry: schema.PipeFile, layer: Layer) -> Places:
        """They are named in the same column as the pipes, if they have a value there."""
        features = layer.without_lines
        own = {}
        if (given := entry.columns.get("name")) is not None:
            header = self._inputs.word(given if isinstance(given, str) else given.column)
            keys = {key for feature in features for key, cell in feature.properties.items() if cell != ""}
            if fold(header) in {fold(Header.of(key).name) for key in keys}:
                own["name"] = schema.Own(column=header)
        table = feature_table(self._inputs, "pipes", entry, layer, features, own)
        return Places(layer, features, table, feature_names(table))

    def _join(
        self, joiner: Joiner, sites: Mapping[str, Site], used: Collection[str], snap: float, reach: float
    ) -> _Network:
        """A site that nothing uses only names the node that it stands on."""
        listed = node_roster(self._inputs, self._file.nodes).names
        ordered = [sites[name] for name in dict.fromkeys([*used, *sites])]
        node_of, missed = {}, {}
        for site, node in zip(ordered, joiner.nodes_at(ordered), strict=True):
            if node is None and site.name in used:
                node, missed[site.name] = joiner.connect(site, reach)
            elif node is None and (site.name in listed or not np.isnan(site.elevation)):
                node, _ = joiner.connect(site, 0.0)
            if node is not None:
                node_of[site.name] = node

        pieces = joiner.pieces()
        parts = faults.parts_of(pieces)
        producer, plant = next(iter(self._plants.items()))
        if plant not in node_of:
            raise InputError(map_notes.why_loose(plant, missed[plant], snap), ("producers", producer))
        main = parts.group(node_of[plant])
        kept = [piece for piece in pieces if parts.group(piece.start) == main]
        loose = [piece for piece in pieces if parts.group(piece.start) != main]
        if not kept:
            raise InputError(f"the only line at {plant} has no length", ("producers", producer))
        gaps = faults.gaps_to_loose_parts(kept, loose, parts, joiner.names)
        for name, node in list(node_of.items()):
            if parts.group(node) == main:
                missed.pop(name, None)
            else:
                alone = Finding(Event.UNCONNECTED, name, "a line of no length", 0.0, sites[name].vertex)
                missed[name] = gaps.get(parts.group(node_of.pop(name)), alone)

        in_use = {node_of[name] for name in used if name in node_of}
        findings = [*joiner.findings, *gaps.values(), *faults.near_misses(kept, joiner.names, in_use, snap)]
        findings += [*faults.crossings(kept, joiner.names), *faults.doubles(kept, joiner.names, snap)]
        return _Network(kept, node_of, loose, missed, findings)

    def _leave_out(
        self, entry: schema.PipeFile, buildings: Mapping[str, str], missed: Mapping[str, Finding], snap: float
    ) -> list[str]:
        """Takes the buildings that are not connected out of their map's table, or refuses them."""
        for name, node in self._plants.items():
            if node in missed:
                raise InputError(map_notes.why_loose(node, missed[node], snap), ("producers", name))
        loose = [name for name, node in buildings.items() if node in missed]
        listed = self._file.consumers.model_extra or ()
        mapped = self.consumers.names() if self.consumers else []
        may_go = set(mapped).difference(listed)
        if refused := [name for name in loose if entry.unconnected == "refuse" or name not in may_go]:
            node = buildings[refused[0]]
            message = map_notes.why_loose(node, missed[node], snap, refused[1:], may_go=may_go.issuperset(refused))
            raise InputError(message, ("consumers", refused[0]) if refused[0] in listed else ("consumers",))
        if self.consumers:
            self.consumers.pick_rows([row for row, name in enumerate(mapped) if buildings[name] not in missed])
        return loose

    def _elevations(self, network: _Network, sites: Mapping[str, Site], nodes: Sequence[int], ground: Ground) -> Array:
        """Each node's: a site's ``elevation``, or else the z of its lines, or else that of its point."""
        heights = [(piece.start, piece.route[0, HEIGHT]) for piece in network.pieces]
        heights += [(piece.end, piece.route[-1, HEIGHT]) for piece in network.pieces]
        heights += [(node, sites[name].vertex[HEIGHT]) for name, node in network.node_of.items()]
        heights = [(node, z * ground.system.unit) for node, z in heights if np.isfinite(z) and z > _NO_HEIGHT]
        # A GIS writes 0 where it has no height, which shows if all are 0, or if the others count from the sea.
        others = [abs(z) for _, z in heights if z]
        if not others or np.median(others) > FROM_THE_SEA:
            heights = [(node, z) for node, z in heights if z]
        if heights:
            self._inputs.notes.assume("nodes.elevation", "the map's z", "Lengths are still measured in plan.")
        found = dict(reversed(heights))  # the first of each node's
        for name, node in network.node_of.items():
            if not np.isnan(sites[name].elevation):
                found[node] = sites[name].elevation
        return np.array([found.get(node, np.nan) for node in nodes])


def _not_drawn(name: str, sites: Collection[str]) -> str:
    if not sites:
        return f"the map has no point or polygon with a 'name', so there is no {name} on it"
    return f"no point or polygon on the map has this name: {unknown('place', name, sites)}"


def _node_names(network: _Network, sites: Collection[str]) -> dict[int, str]:
    """In the order in which the pipes first reach them. One with no site is a junction with a number."""
    named: dict[int, str] = {}
    for name, node in network.node_of.items():
        named.setdefault(node, name)
    numbered = (name for number in count(1) if (name := f"J{number}") not in sites)
    reached = dict.fromkeys(node for piece in network.pieces for node in (piece.start, piece.end))
    return {node: named.get(node) or next(numbered) for node in reached}
