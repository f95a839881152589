"""Where a grid that was read from a map lies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from exergon.arrays import Array

GROUND, DRAWN, HEIGHT = slice(0, 2), slice(2, 4), 4
"""A vertex has five numbers: metres east and north of the map's middle, then x, y and z as the user drew them."""


class Event(StrEnum):
    """What reading a map can do, or find."""

    JOINED = "ends joined"
    SPLIT = "pipe split"
    LAID = "service pipe laid"
    NO_LENGTH = "left out: no length"
    UNCONNECTED = "left out: not connected"
    NEAR_MISS = "near, but not joined"
    CROSSING = "crossing, not joined"
    DOUBLED = "drawn twice"

    @property
    def is_doubtful(self) -> bool:
        return self not in (Event.JOINED, Event.SPLIT, Event.LAID, Event.NO_LENGTH)


@dataclass(frozen=True)
class Finding:
    event: Event
    name: str
    """Of a line or a building."""
    other: str
    """The line that it meets, or comes nearest to."""
    gap: float
    """m between the two, as they were drawn."""
    vertex: Array


@dataclass(frozen=True)
class Geography:
    crs: str
    """Of the drawn coordinates; empty for a plan that has only a unit."""
    routes: Sequence[Array]
    """Each pipe's vertices."""
    features: Sequence[int | None]
    """The number of each pipe's feature; None for a service pipe that was laid."""
    nodes: Array
    """Each node's vertex."""
    footprints: Mapping[str, Sequence[Sequence[Array]]]
    """The polygons of the buildings that were drawn as such, by name."""
    left_out: Sequence[Array]
    """The vertices of the lines that are not connected."""
    findings: Sequence[Finding]


@dataclass(frozen=True)
class Drawn:
    """What a map adds to the tables of the pipes and the consumers."""

    geography: Geography
    node_at: Mapping[str, str]
    """For each named place, its node, which has the name of the first there."""
    elevations: Array
    """Each node's, or NaN."""
