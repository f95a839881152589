"""Reads what is joined to what: the nodes that the pipes name, and where the consumers and the producers are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Indices
from exergon.errors import InputError
from exergon.grid import schema
from exergon.grid.graph import Graph
from exergon.grid.ledger import ELECTRICITY, NETWORK, PUMPS
from exergon.grid.maps.geography import Drawn
from exergon.grid.read.pipes import forced_pipes
from exergon.grid.read.roster import Roster
from exergon.grid.read.spelling import described, note_slips, spelt_alike, unconnected
from exergon.notes import Notes


@dataclass(frozen=True)
class Layout:
    graph: Graph
    """Its root is the first producer's node."""
    consumer_nodes: Indices
    producer_nodes: Mapping[str, int]
    substations: Sequence[str]
    """Each has its consumer's name, unless something else in the ledger has that."""
    nodes: Mapping[str, int]
    """By name. On a map, one node can have the names of several places."""
    drawn: Drawn | None


def read_layout(file: schema.GridFile, pipes: Roster, consumers: Roster, drawn: Drawn | None, notes: Notes) -> Layout:
    starts, ends = pipes.texts("from"), pipes.texts("to")
    nodes = _number_nodes(pipes, starts, ends)
    pipe_names = _name_pipes(pipes.texts("name"), starts, ends)
    taken = {*pipe_names, NETWORK, PUMPS}
    known = nodes | {place: nodes[node] for place, node in drawn.node_at.items()} if drawn else nodes
    consumer_nodes = _place_consumers(consumers, known)
    producer_nodes = _place_producers(file.producers, known, taken)
    forced = forced_pipes(pipes)
    try:
        graph = Graph(
            nodes=list(nodes),
            pipes=pipe_names,
            starts=np.array([nodes[name] for name in starts]),
            ends=np.array([nodes[name] for name in ends]),
            forced=forced,
            root=next(iter(producer_nodes.values())),
        )
    except InputError as error:
        if alike := spelt_alike(nodes):
            error.message += f"; note that these are different nodes: {described(alike)}"
        raise
    note_slips(notes, graph, used={*consumer_nodes.tolist(), *producer_nodes.values()}, are_typed=drawn is None)
    taken.update(file.producers)
    substations = [f"{name} substation" if name in taken else name for name in consumers.names]
    return Layout(graph, consumer_nodes, producer_nodes, substations, known, drawn)


def _number_nodes(pipes: Roster, starts: Sequence[str], ends: Sequence[str]) -> dict[str, int]:
    """In the order in which the pipes first name them."""
    nodes: dict[str, int] = {}
    for item, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if not start or not end or start == end:
            raise pipes.fault(item, "to" if start else "from", "a pipe needs two different nodes, 'from' and 'to'")
        nodes.setdefault(start, len(nodes))
        nodes.setdefault(end, len(nodes))
    return nodes


def _name_pipes(given: Sequence[str], starts: Sequence[str], ends: Sequence[str]) -> list[str]:
    """One without a name is called after its ends. A name that comes again is numbered."""
    names = []
    seen = Counter[str]()
    for own, start, end in zip(given, starts, ends, strict=True):
        name = own or f"{start}-{end}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def _place_consumers(consumers: Roster, nodes: Mapping[str, int]) -> Indices:
    found = []
    for item, (name, given) in enumerate(zip(consumers.names, consumers.texts("node"), strict=True)):
        node = given or name
        if node not in nodes:
            raise consumers.fault(item, "node", unconnected(node, nodes))
        if name == ELECTRICITY:
            raise consumers.fault(item, "name", "this is the name of a CHP's product; choose another")
        found.append(nodes[node])
    return np.array(found)


def _place_producers(
    producers: Mapping[str, schema.Producer], nodes: Mapping[str, int], taken: Collection[str]
) -> dict[str, int]:
    found = {}
    for name, producer in producers.items():
        node = producer.node or name
        if node not in nodes:
            raise InputError(unconnected(node, nodes), ("producers", name))
        if name in taken:
            raise InputError("a pipe, or the pumps or the network as a whole, has this name", ("producers", name))
        found[name] = nodes[node]
    return found
