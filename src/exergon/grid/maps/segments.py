"""Finds the lines near many points, in a time that grows only with their numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from exergon.arrays import Array, Indices
from exergon.errors import InputError
from exergon.grid.maps.geography import GROUND

_MOST_PAIRS = 10_000_000
"""Of a point and a stretch of line near it, which take about 1 GB. A town has some ten for each point."""


@dataclass(frozen=True, slots=True)
class Foot:
    """The spot on a line that is nearest to a point."""

    point: int
    line: int
    along: float
    """m from the line's start."""
    gap: float


def distances_along(line: Array) -> Array:
    """Of each vertex from the first, in plan."""
    steps = line[1:, GROUND] - line[:-1, GROUND]
    return np.concatenate([[0.0], np.hypot(*steps.T).cumsum()])


def vertex_at(line: Array, distances: Array, along: float) -> Array:
    before = min(int(distances.searchsorted(along, side="right")) - 1, len(line) - 2)
    span = distances[before + 1] - distances[before]
    if along >= distances[before + 1]:
        return np.array(line[before + 1])
    vertex: Array = line[before] + (along - distances[before]) / span * (line[before + 1] - line[before])
    return vertex


def stretch(line: Array, distances: Array, start: float, end: float) -> Array:
    """The part of a line between two distances along it."""
    between = line[distances.searchsorted(start, side="right") : distances.searchsorted(end)]
    return np.vstack([vertex_at(line, distances, start), between, vertex_at(line, distances, end)])


def projected(points: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
    """For points and segments that broadcast: how far along its segment each foot lies, as a share, and the gap."""
    steps, offsets = ends - starts, points - starts
    squares = np.maximum((steps**2).sum(axis=-1), np.finfo(float).tiny)
    shares = (offsets * steps).sum(axis=-1).clip(0, squares) / squares
    return shares, np.linalg.norm(offsets - shares[..., None] * steps, axis=-1)


class Segments:
    """Marks stand along every segment, at most one spacing apart. A tree of the marks finds the segments to try."""

    def __init__(self, lines: Sequence[Array]) -> None:
        self.distances = [distances_along(line) for line in lines]
        self._starts = np.vstack([line[:-1, GROUND] for line in lines])
        self._ends = np.vstack([line[1:, GROUND] for line in lines])
        self._line = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
        self._before = np.concatenate([each[:-1] for each in self.distances])
        self._lengths = np.hypot(*(self._ends - self._starts).T)

        self._spacing = float(self._lengths.mean()) / 2 or 1.0
        counts = np.ceil(self._lengths / self._spacing).astype(np.intp).clip(1)
        self._marked = segment = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(len(segment)) - (counts.cumsum() - counts)[segment]
        shares = (place + 0.5) / counts[segment]
        self._tree = KDTree(self._starts[segment] + shares[:, None] * (self._ends - self._starts)[segment])

    def within(self, points: Array, reach: float) -> list[Foot]:
        """A foot on each segment that a point is within ``reach`` of, the nearest first."""
        point, segment, along, gap = self._tried(points, np.full(len(points), reach))
        kept = np.flatnonzero(gap <= reach)
        return self._feet(point, segment, along, gap, kept[gap[kept].argsort(kind="stable")])

    def nearest(self, points: Array) -> list[Foot]:
        """One for each point."""
        point, segment, along, gap = self._tried(points, self._tree.query(points)[0])
        order = np.lexsort([gap, point])
        return self._feet(point, segment, along, gap, order[np.unique(point[order], return_index=True)[1]])

    def _tried(self, points: Array, reach: Array) -> tuple[Indices, Indices, Array, Array]:
        radius = reach + self._spacing * 0.501  # half a spacing, with room for rounding
        counts = self._tree.query_ball_point(points, radius, return_length=True)
        if counts.sum() > _MOST_PAIRS:
            raise InputError("too many lines lie on top of each other for their joints to be found", ("pipes",))
        marks = np.fromiter(chain.from_iterable(self._tree.query_ball_point(points, radius)), np.intp)
        pairs = np.unique(np.repeat(np.arange(len(points)), counts) * len(self._line) + self._marked[marks])
        point, segment = divmod(pairs, len(self._line))
        shares, gap = projected(points[point], self._starts[segment], self._ends[segment])
        return point, segment, self._before[segment] + shares * self._lengths[segment], gap

    def _feet(self, point: Indices, segment: Indices, along: Array, gap: Array, rows: Indices) -> list[Foot]:
        columns = (point[rows], self._line[segment[rows]], along[rows], gap[rows])
        return [Foot(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
