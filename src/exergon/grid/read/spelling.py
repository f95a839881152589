"""Finds the slips in the names of a grid's nodes that would leave a loop open."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from exergon.errors import unknown
from exergon.grid.graph import Graph
from exergon.grid.wording import some_of
from exergon.notes import Notes

_ALIKE = 0.8
"""As difflib measures it: two letters swapped in six, or one wrong in five."""
_MOST_COMPARED = 200_000
"""Pairs of names, which take about a second."""


@dataclass(frozen=True)
class _Plain:
    """A name without case, accents, spacing, leading zeros or a spreadsheet's ``.0``."""

    words: tuple[str, ...]
    """What stands before, between and after the numbers."""
    numbers: tuple[str, ...]

    @property
    def letters(self) -> str:
        return "".join(self.words)


def _plain(name: str) -> _Plain:
    decomposed = unicodedata.normalize("NFKD", name.casefold())
    text = "".join(character for character in decomposed if not unicodedata.combining(character))
    text = re.sub(r"^([0-9]+)[.,]0$", r"\1", text)
    return _Plain(
        words=tuple(re.sub(r"[\s_.-]", "", word) for word in re.split(r"[0-9]+", text)),
        numbers=tuple(number.lstrip("0") for number in re.findall(r"[0-9]+", text)),
    )


def unconnected(node: str, nodes: Collection[str]) -> str:
    """The message for a name that is no node's, with the likeliest mend."""
    message = f"no pipe reaches the node {node}"
    _, _, hint = unknown("node", node, nodes).partition("; ")
    return f"{message}; {hint}" if hint.startswith("did you mean") else message


def spelt_alike(names: Iterable[str]) -> list[list[str]]:
    """The groups of names that differ only in how they are typed."""
    groups = defaultdict(list)
    for name in names:
        groups[_plain(name)].append(name)
    return [group for group in groups.values() if len(group) > 1]


def described(groups: Iterable[Iterable[str]]) -> str:
    return some_of(" / ".join(map(repr, group)) for group in groups)


def note_slips(notes: Notes, graph: Graph, used: Collection[int], are_typed: bool) -> None:
    """``used`` are the nodes with a consumer or a producer. On a map, names join nothing, and so are not compared."""
    pipes_at = np.bincount(np.concatenate([graph.starts, graph.ends]))
    dead_ends = [graph.nodes[node] for node in np.flatnonzero(pipes_at == 1).tolist() if node not in used]
    if dead_ends:
        reason = "Nothing is drawn there, so the water is cold and loses no heat."
        notes.assume("pipes", f"dead ends at {some_of(dead_ends)}", reason)
    if not are_typed:
        return
    alike = spelt_alike(graph.nodes)
    if dead_ends:
        alike += _mistyped(set(dead_ends).difference(*alike), graph)
    if alike:
        notes.warn(
            f"These are taken as different nodes, with no pipe joined across them: {described(alike)}. "
            "If they are one, spell them alike."
        )


def _mistyped(dead_ends: Collection[str], graph: Graph) -> list[list[str]]:
    """A slip in the name that closes a loop makes a dead end, with the same numbers and nearly the same letters."""
    sound: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)  # by their numbers, and then by their letters
    for name in graph.nodes:
        if name not in dead_ends:
            plain = _plain(name)
            sound[plain.numbers][plain.letters] = name
    suspects = [name for name in graph.nodes if name in dead_ends]
    pairs = []
    for name in suspects[: _MOST_COMPARED // len(graph.nodes)]:
        plain = _plain(name)
        others = sound[plain.numbers]
        if close := get_close_matches(plain.letters, others, n=1, cutoff=_ALIKE):
            pairs.append([others[close[0]], name])
    return pairs
