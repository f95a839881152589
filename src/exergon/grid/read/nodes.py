"""Reads a grid's nodes: their places and heights, and the slips in their names that would leave a loop open."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import islice

import numpy as np

from exergon.arrays import Array
from exergon.errors import listing, unknown
from exergon.grid import schema
from exergon.grid.graph import Graph
from exergon.grid.read.roster import Roster
from exergon.measures import ANY, LENGTH
from exergon.notes import Notes
from exergon.reading.inputs import Inputs, Values

_HIGHEST_ABOVE_PLANT = 50.0
"""m. Beside a plant with no elevation, a greater one is taken to count from the sea and not from the plant."""
_ALIKE = 0.8
"""As difflib measures it: two letters swapped in six, or one wrong in five."""
_MOST_COMPARED = 200_000
"""Pairs of names, which take about a second."""
MOST_NAMES = 6


def unconnected(node: str, nodes: Collection[str]) -> str:
    hint = unknown("node", node, nodes).partition("; ")[2]
    return f"no pipe reaches the node {node}" + f"; {hint}" * hint.startswith("did")


def _plain(name: str) -> tuple[str, ...]:
    """Its words and numbers in turn, without case, accents, spacing, leading zeros or a spreadsheet's ``.0``."""
    letters = (each for each in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(each))
    parts = re.split(r"([0-9]+)", re.sub(r"^([0-9]+)[.,]0$", r"\1", "".join(letters)))
    return tuple(part.lstrip("0") if place % 2 else re.sub(r"[\s_.-]", "", part) for place, part in enumerate(parts))


def spelt_alike(names: Iterable[str]) -> list[list[str]]:
    """The groups of names that differ only in how they are typed."""
    groups = defaultdict(list)
    for name in names:
        groups[_plain(name)].append(name)
    return [group for group in groups.values() if len(group) > 1]


def described(groups: Iterable[Iterable[str]]) -> str:
    return listing((" / ".join(map(repr, group)) for group in groups), most=MOST_NAMES)


def note_slips(notes: Notes, graph: Graph, used: Collection[int]) -> None:
    """``used`` are the nodes with a consumer or a producer."""
    alike = spelt_alike(graph.nodes)
    pipes_at = np.bincount(np.concatenate([graph.starts, graph.ends]))
    dead_ends = [graph.nodes[node] for node in np.flatnonzero(pipes_at == 1).tolist() if node not in used]
    if dead_ends:
        value = f"dead ends at {listing(dead_ends, most=MOST_NAMES)}"
        notes.assume("pipes", value, "Nothing is drawn there, so the water is cold and loses no heat.")
        alike += _mistyped(set(dead_ends).difference(*alike), graph)
    if alike:
        notes.warn(
            f"These are taken as different nodes, with no pipe joined across them: {described(alike)}. "
            "If they are one, spell them alike."
        )


def _mistyped(dead_ends: Collection[str], graph: Graph) -> list[list[str]]:
    """A slip in the name that closes a loop makes a dead end, with the same numbers and nearly the same letters."""
    by_numbers: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for name in graph.nodes:
        if name not in dead_ends:
            by_numbers[_plain(name)[1::2]]["".join(_plain(name)[::2])] = name
    pairs = []
    suspects = (name for name in graph.nodes if name in dead_ends)
    for name in islice(suspects, _MOST_COMPARED // len(graph.nodes)):
        others = by_numbers[_plain(name)[1::2]]
        if close := get_close_matches("".join(_plain(name)[::2]), others, n=1, cutoff=_ALIKE):
            pairs.append([others[close[0]], name])
    return pairs


class Places:
    """``positions`` are the nodes' x and y, or NaN."""

    def __init__(self, inputs: Inputs, entry: schema.Nodes, graph: Graph) -> None:
        self._graph = graph
        nodes = {name: node for node, name in enumerate(graph.nodes)}
        keys = ["name", "node", "x", "y", "elevation"]
        roster = Roster(inputs, "nodes", entry, list(entry.model_extra or ()), keys, True)
        for item, name in enumerate(roster.names):
            if name not in nodes:
                raise roster.fault(item, "name", unconnected(name, nodes))
        self._listed = [nodes[name] for name in roster.names]
        self._elevation = roster.numbers("elevation", LENGTH, ANY, math.nan)
        self.positions = np.full((len(nodes), 2), np.nan)
        for axis, key in enumerate("xy"):
            self.positions[self._listed, axis] = roster.coordinates(key)
        if (unplaced := np.isnan(self.positions).any(axis=1)).any() and not np.isnan(self.positions).all():
            inputs.notes.warn(f"The map does not use the nodes' x and y, since {self._named(unplaced)} lack them.")

    def _named(self, chosen: np.ndarray) -> str:
        return listing((self._graph.nodes[node] for node in np.flatnonzero(chosen).tolist()), most=MOST_NAMES)

    def elevations(self, values: Values, notes: Notes) -> Array:
        """A column. A node without one is level with the node before it."""
        graph = self._graph
        elevation = np.full((len(graph.nodes), 1), np.nan)
        elevation[self._listed] = self._elevation(values)
        missing = np.isnan(elevation[:, 0])
        if missing.all():
            notes.assume("nodes.elevation", "all level", "No node has an elevation.")
            return np.zeros(elevation.shape)
        if missing[graph.root]:
            nearest = next(node for node, *_ in graph.branches if not missing[node])
            from_sea = abs(elevation[nearest, 0]) > _HIGHEST_ABOVE_PLANT
            elevation[graph.root], missing[graph.root] = elevation[nearest] if from_sea else 0.0, False
            taken = LENGTH.show(elevation[graph.root, 0]) + f", like {graph.nodes[nearest]}" * bool(from_sea)
            notes.warn(
                f"The pressure is held at {graph.nodes[graph.root]}, which has no elevation; it is put at {taken}."
            )
        if missing.any():
            value = f"level with the node before at {self._named(missing)}"
            notes.assume("nodes.elevation", value, "They have no elevation.")
        for node, parent, *_ in graph.branches:
            if missing[node]:
                elevation[node] = elevation[parent]
        return elevation
