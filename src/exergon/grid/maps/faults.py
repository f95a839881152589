"""Finds the slips of a drawing: parts that hang loose, gaps in a ring, and lines that cross or are there twice."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.grid.maps.geography import GROUND, Event, Finding
from exergon.grid.maps.joining import Piece
from exergon.grid.maps.segments import Segments
from exergon.partition import Partition

NEAR = 5.0
"""m beyond the snap. A pipe that ends so near another, and at no building, was probably meant to reach it."""
_ALIKE = 0.02
"""Two lines between the same nodes whose lengths and middles differ by less than this share are one, drawn twice."""


def parts_of(pieces: Sequence[Piece]) -> Partition[int]:
    """The nodes that pipes connect."""
    parts = Partition[int]()
    for piece in pieces:
        parts.join([piece.start, piece.end])
    return parts


def gaps_to_loose_parts(
    kept: Sequence[Piece], loose: Sequence[Piece], parts: Partition[int], names: Sequence[str]
) -> dict[int, Finding]:
    """For each part that is not connected, where it comes nearest to the network."""
    if not loose:
        return {}
    narrowest: dict[int, Finding] = {}
    for ending, passing in ((loose, kept), (kept, loose)):
        ends = np.array([piece.route[end] for piece in ending for end in (0, -1)])
        for foot in Segments([piece.route for piece in passing]).nearest(ends[:, GROUND]):
            pair = ending[foot.point // 2], passing[foot.line]
            own, other = pair if ending is loose else pair[::-1]
            part = parts.group(own.start)
            if part not in narrowest or foot.gap < narrowest[part].gap:
                narrowest[part] = Finding(
                    Event.UNCONNECTED, names[own.line], names[other.line], foot.gap, ends[foot.point]
                )
    return narrowest


def near_misses(pieces: Sequence[Piece], names: Sequence[str], used: Collection[int], snap: float) -> Iterator[Finding]:
    """Dead ends near a pipe that they do not branch from. ``used`` are the nodes of consumers and producers."""
    pipes_at = Counter(node for piece in pieces for node in (piece.start, piece.end))
    dead_ends = []
    for piece in pieces:
        for node, vertex in ((piece.start, piece.route[0]), (piece.end, piece.route[-1])):
            if pipes_at[node] == 1 and node not in used:
                dead_ends.append((piece, vertex))
    if not dead_ends:
        return
    points = np.array([vertex[GROUND] for _, vertex in dead_ends])
    told: set[int | frozenset[int]] = set()  # the dead ends, and the pairs of lines
    for foot in Segments([piece.route for piece in pieces]).within(points, snap + NEAR):
        (own, vertex), other = dead_ends[foot.point], pieces[foot.line]
        is_just_branching = own.length < 2 * (snap + NEAR) and {own.start, own.end} & {other.start, other.end}
        pair = frozenset([own.line, other.line])
        if own is not other and not is_just_branching and not told & {foot.point, pair}:
            told |= {foot.point, pair}
            yield Finding(Event.NEAR_MISS, names[own.line], names[other.line], foot.gap, vertex)


def crossings(pieces: Sequence[Piece], names: Sequence[str]) -> Iterator[Finding]:
    """Lines that share an inner vertex, as if a junction was meant. Those that only pass over each other are usual."""
    first_at: dict[tuple[float, ...], Piece] = {}
    told = set()
    for piece in pieces:
        for vertex, place in zip(piece.route[1:-1], piece.route[1:-1, GROUND].round(2).tolist(), strict=True):
            other = first_at.setdefault(tuple(place), piece)
            if other is not piece and (other.line, piece.line) not in told and _nodes(other) != _nodes(piece):
                told.add((other.line, piece.line))
                yield Finding(Event.CROSSING, names[piece.line], names[other.line], 0.0, vertex)


def doubles(pieces: Sequence[Piece], names: Sequence[str], snap: float) -> Iterator[Finding]:
    between = defaultdict(list)
    for piece in pieces:
        between[_nodes(piece)].append(piece)
    for first, *others in between.values():
        for other in others:
            middle = other.route.mean(axis=0)
            apart = float(np.hypot(*(_middle_of_box(first) - _middle_of_box(other))))
            if max(apart, abs(other.length - first.length)) <= snap + _ALIKE * first.length:
                yield Finding(Event.DOUBLED, names[other.line], names[first.line], apart, middle)


def _nodes(piece: Piece) -> frozenset[int]:
    return frozenset([piece.start, piece.end])


def _middle_of_box(piece: Piece) -> Array:
    ground = piece.route[:, GROUND]
    middle: Array = (ground.min(axis=0) + ground.max(axis=0)) / 2
    return middle
