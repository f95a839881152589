"""Makes a network of drawn lines: joins their ends, and cuts them where a branch or a building meets them."""

from __future__ import annotations

from bisect import bisect, insort
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from exergon.arrays import Array
from exergon.grid.maps.geography import GROUND, Event, Finding
from exergon.grid.maps.segments import Foot, Segments, distances_along, projected, stretch, vertex_at
from exergon.partition import Partition

TOUCHING = 0.002
"""m. A smaller gap comes from the rounding of coordinates."""
_NEIGHBOURS = 8
"""Each end is tried with so many of the nearest. More meet at no joint, and the joints of neighbours add up."""
_SHORT = 3
"""In snaps. What so short a stretch of pipe links is not joined again, which would close a loop that no one drew."""


@dataclass(frozen=True)
class Site:
    """A building, a plant or another named place."""

    name: str
    vertex: Array
    """A point, or the middle of its polygons."""
    polygons: Sequence[Sequence[Array]]
    elevation: float


@dataclass(frozen=True)
class Piece:
    """The part of a line between two nodes."""

    line: int
    start: int
    end: int
    route: Array
    length: float


class Joiner:
    """Each end of a line, and each cut, is a *spot* with a number. The spots that are joined make one node."""

    def __init__(self, lines: Sequence[Array], names: Sequence[str], snap: float) -> None:
        self.names = list(names)
        """Of the lines, and after them of the service pipes that are laid."""
        self.spots = [line[end] for line in lines for end in (0, -1)]
        self.findings: list[Finding] = []
        self._snap = snap
        self._lines = list(lines)
        self._segments = Segments(lines)
        self._distances = list(self._segments.distances)
        self._cuts = [[(0.0, 2 * line), (float(each[-1]), 2 * line + 1)] for line, each in enumerate(self._distances)]
        """For each line, its spots in their order, with how far along it they lie."""
        self._nodes = Partition[int]()
        self._linked = Partition[int]()
        """The spots that are one node, or that only short stretches lie between."""
        for (_, start), (length, end) in self._cuts:
            if length <= _SHORT * snap:
                self._linked.join([start, end])
        self._join_ends()
        self._join_branches()

    def node(self, spot: int) -> int:
        return self._nodes.group(spot)

    def _join(self, spot: int, other: int) -> None:
        self._nodes.join([spot, other])
        self._linked.join([spot, other])

    def _ground(self) -> Array:
        return np.array(self.spots)[:, GROUND]

    def _join_ends(self) -> None:
        """The nearest first, so that a line shorter than the snap stays between its own neighbours."""
        places, first, place_of = np.unique(self._ground(), axis=0, return_index=True, return_inverse=True)
        for spot, twin in enumerate(first[place_of.ravel()].tolist()):
            self._join(twin, spot)
        gaps, others = KDTree(places).query(places, _NEIGHBOURS, distance_upper_bound=self._snap * (1 + 1e-9))
        place, rank = np.nonzero(np.isfinite(gaps))
        pairs = zip(gaps[place, rank].tolist(), first[place].tolist(), first[others[place, rank]].tolist(), strict=True)
        for gap, spot, other in sorted(pairs):
            if gap <= TOUCHING:
                self._join(spot, other)
            elif self._linked.group(spot) != self._linked.group(other):
                self._join(spot, other)
                self._note(Event.JOINED, self.names[other // 2], spot // 2, gap, spot)

    def _join_branches(self) -> None:
        for foot in self._segments.within(self._ground(), self._snap):
            linked = self._linked.group(foot.point)
            nearby = self._cuts_near(foot, _SHORT * self._snap)
            if all(self._linked.group(spot) != linked for spot in nearby):
                cut = self._cut(foot, TOUCHING, self.names[foot.point // 2])
                self._join(cut, foot.point)
                self._linked.join([cut, *nearby])

    def _cuts_near(self, foot: Foot, reach: float) -> list[int]:
        """The nearest first."""
        cuts = self._cuts[foot.line]
        nearby = cuts[bisect(cuts, (foot.along - reach, -1)) : bisect(cuts, (foot.along + reach, len(self.spots)))]
        return [spot for _, spot in sorted(nearby, key=lambda cut: abs(cut[0] - foot.along))]

    def _cut(self, foot: Foot, reach: float, for_whom: str) -> int:
        """A spot at the foot. One within ``reach`` along the line will do."""
        if nearby := self._cuts_near(foot, reach):
            return nearby[0]
        spot = self._add_cut(foot.line, foot.along)
        self._note(Event.SPLIT, for_whom, foot.line, foot.gap, spot)
        return spot

    def _add_cut(self, line: int, along: float) -> int:
        self.spots.append(vertex_at(self._lines[line], self._distances[line], along))
        insort(self._cuts[line], (along, len(self.spots) - 1))
        return len(self.spots) - 1

    def _note(self, event: Event, name: str, line: int, gap: float, spot: int) -> None:
        self.findings.append(Finding(event, name, self.names[line], gap, self.spots[spot]))

    def nodes_at(self, sites: Sequence[Site]) -> list[int | None]:
        """The node that each stands on, if any.

        A footprint takes the end of a pipe before a joint, and one that is nearest to itself before a neighbour's.
        """
        ground = self._ground()
        tree = KDTree(ground)
        touched = [self._spots_at(site, ground, tree) for site in sites]
        narrowest: dict[int, float] = {}
        for gaps in touched:
            for spot, gap in gaps.items():
                narrowest[spot] = min(gap, narrowest.get(spot, gap))
        pipes_at = Counter(self.node(spot) for cuts in self._cuts for pair in pairwise(cuts) for _, spot in pair)

        found: list[int | None] = []
        for site, gaps in zip(sites, touched, strict=True):
            ranked = []
            for spot, gap in gaps.items():
                drawbacks = (pipes_at[self.node(spot)] > 1, gap > narrowest[spot]) if site.polygons else ()
                ranked.append((drawbacks, gap, spot))
            found.append(self.node(min(ranked)[-1]) if ranked else None)
        return found

    def _spots_at(self, site: Site, ground: Array, tree: KDTree) -> dict[int, float]:
        """Those within the snap, with their gaps."""
        middle = site.vertex[GROUND]
        outline = _Outline(site) if site.polygons else None
        spots = tree.query_ball_point(middle, self._snap + (outline.radius if outline else 0.0))
        gaps = outline.gaps(ground[spots]) if outline else np.hypot(*(ground[spots] - middle).T)
        return {spot: gap for spot, gap in zip(spots, gaps.tolist(), strict=True) if gap <= self._snap}

    def connect(self, site: Site, reach: float) -> tuple[int | None, Finding]:
        """A site that stands on no node gets one on the nearest line, or at the end of a straight pipe from there."""
        door = site.vertex
        if site.polygons:
            outline = _Outline(site)
            foot = min(self._segments.nearest(outline.marks), key=lambda foot: foot.gap)
            door = outline.nearest(vertex_at(self._lines[foot.line], self._distances[foot.line], foot.along))
        [foot] = self._segments.nearest(door[None, GROUND])
        missed = Finding(Event.UNCONNECTED, site.name, self.names[foot.line], foot.gap, door)
        if foot.gap > max(reach, self._snap):
            return None, missed
        tee = self._cut(foot, self._snap, site.name)
        if foot.gap <= self._snap:
            return self.node(tee), missed
        self._lines.append(np.array([self.spots[tee], door]))
        self._distances.append(distances_along(self._lines[-1]))
        self.names.append(f"{site.name} service")
        self.spots.append(door)
        end, length = len(self.spots) - 1, float(self._distances[-1][-1])
        self._cuts.append([(0.0, tee), (length, end)])
        self._note(Event.LAID, site.name, foot.line, length, end)
        return end, missed

    def pieces(self) -> list[Piece]:
        """In the order of the lines. One that comes back to its own start is halved, since a pipe needs two nodes."""
        found = []
        for line, cuts in enumerate(self._cuts):
            for (start, first), (end, last) in list(pairwise(cuts)):
                if self.node(first) == self.node(last) and end - start > _SHORT * self._snap:
                    self._add_cut(line, (start + end) / 2)
            for (start, first), (end, last) in pairwise(cuts):
                if self.node(first) == self.node(last):
                    self._note(Event.NO_LENGTH, self.names[line], line, end - start, first)
                    continue
                route = self._lines[line]
                if len(cuts) > 2:
                    route = stretch(route, self._distances[line], start, end)
                found.append(Piece(line, self.node(first), self.node(last), route, end - start))
        return found


class _Outline:
    """The walls of a footprint, with those of its courtyards."""

    def __init__(self, site: Site) -> None:
        rings = [ring for polygon in site.polygons for ring in polygon]
        self._starts = np.vstack([ring[:-1] for ring in rings])
        self._ends = np.vstack([ring[1:] for ring in rings])
        self.radius = float(np.hypot(*(self._starts - site.vertex)[:, GROUND].T).max())

    @property
    def marks(self) -> Array:
        """Its corners, and the middles of its walls."""
        return np.vstack([self._starts, (self._starts + self._ends) / 2])[:, GROUND]

    def gaps(self, points: Array) -> Array:
        """Zero inside, where a ray to the east crosses an odd number of walls."""
        starts, ends = self._starts[:, GROUND], self._ends[:, GROUND]
        steps, offsets = ends - starts, points[:, None] - starts
        is_level = (starts[:, 1] > points[:, 1:]) != (ends[:, 1] > points[:, 1:])
        is_west = (steps[:, 0] * offsets[..., 1] - steps[:, 1] * offsets[..., 0]) * steps[:, 1] > 0
        is_inside = (is_level & is_west).sum(axis=1) % 2 == 1
        return np.where(is_inside, 0.0, projected(points[:, None], starts, ends)[1].min(axis=1))

    def nearest(self, vertex: Array) -> Array:
        shares, gaps = projected(vertex[GROUND], self._starts[:, GROUND], self._ends[:, GROUND])
        wall = gaps.argmin()
        nearest: Array = self._starts[wall] + shares[wall] * (self._ends[wall] - self._starts[wall])
        return nearest
