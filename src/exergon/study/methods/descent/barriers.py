"""What a descent learns from designs that have no solution: which physical limit is in the way, and where it lies."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array
from exergon.study.methods.descent.forecast import FLAT, Places, Planes
from exergon.study.methods.descent.terrain import FEEL_FOR_A_LIMIT, Point, Terrain
from exergon.study.readings import UNSOLVED
from exergon.study.trials import Trial

MARGIN_KEPT = 0.2
"""No step uses up a physical margin, since a design beyond it has no slopes to learn from."""
_GAP_KEPT = 0.5
"""Of the way to a wall that is only known to lie before an impossible design. That makes it a bisection."""
_STILL = 1e-5
"""A margin with less slope is fixed by the file, often at zero. Its slopes are rounding, and would bar the way."""
_GOOD_MATCH = 0.5
"""A margin is blamed for a refusal if its slopes foretold the fall to within this share."""
_NEAR = 0.03
"""What was learnt within this distance holds at a design. A longer step may just have been too long."""
_DEEPEST = 0.9
"""Of the way from an impossible design to a possible one. The wall lies between them, whatever its slopes say."""
_NOTABLE = 0.05
"""Of a step's length. A variable that moved less is not suspected of the refusal."""


@dataclass(frozen=True)
class Wall:
    """A limit that has no margin. Possible designs lie more than ``depth`` along the ``normal`` from ``refused``."""

    refused: Array
    normal: Array
    depth: float = 0.0
    is_measured: bool = False
    """Otherwise its direction is a guess."""

    def room(self, shares: Array) -> float:
        return float(self.normal @ (shares - self.refused)) - self.depth


def shortfall_of(refused: Trial) -> float:
    """In the scale of the margin that it broke. A refusal's distance is ln(1 + shortfall)."""
    return math.expm1(refused.reading.distance)


def measure_wall(terrain: Terrain, refused: Trial) -> Wall | None:
    """From how the shortfall changes among impossible designs. It takes a solve for each variable."""
    if refused.reading.distance >= UNSOLVED:
        return None
    steps = terrain.probes(refused)
    probes = terrain.solve(refused, list(steps), FEEL_FOR_A_LIMIT)
    if any(probe.reading.distance >= UNSOLVED for probe in probes):
        return None
    slopes = np.array([shortfall_of(probe) - shortfall_of(refused) for probe in probes]) / steps.diagonal()
    steepness = float(np.linalg.norm(slopes))
    if not steepness:
        return None
    return Wall(terrain.shares_of(refused), -slopes / steepness, shortfall_of(refused) / steepness, is_measured=True)


class Barriers:
    """Among a forecast's figures, the walls come after the centre's own."""

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._blamed: dict[int, Array] = {}
        """The other margins that a design has broken, with where that was."""
        self.walls: list[Wall] = []

    def margins_heeded(self, centre: Point) -> Places:
        """Their places among the figures."""
        first = self._terrain.constraints.stop
        places = sorted({*range(first, first + len(centre.trial.reading.margins)), *self._blamed})
        moving = np.flatnonzero(centre.steepness > _STILL)
        return np.intersect1d(np.array(places, dtype=int), moving)

    def wall_planes(self, centre: Point) -> Planes:
        owners = len(centre.figures) + np.arange(len(self.walls))
        heights = np.array([max(wall.room(centre.shares), 0.0) for wall in self.walls])
        normals = np.array([wall.normal for wall in self.walls]).reshape(len(self.walls), len(centre.shares))
        return Planes(owners, heights, normals)

    def wall_floors(self, centre: Point) -> Array:
        kept = np.array([MARGIN_KEPT if wall.is_measured else _GAP_KEPT for wall in self.walls])
        floors: Array = kept * self.wall_planes(centre).heights
        return floors

    def blame(self, centre: Point, refused: Trial, multipliers: Array) -> int | None:
        """The place of the margin that the design broke, if one fits. It is heeded from now on."""
        first = self._terrain.constraints.stop
        if first == len(centre.figures):
            return None
        there = self._terrain.shares_of(refused)
        now, found = centre.figures[first:], -shortfall_of(refused)
        expected = now + centre.slopes[first:] @ (there - centre.shares)
        mismatch = abs(expected - found) / np.maximum(now - found, FLAT)
        if refused.reading.distance >= UNSOLVED:  # a solver often fails just where a flow would turn negative
            is_crossed = (expected < -_STILL) & (now > _STILL)
            if not is_crossed.any():
                return None
            place = first + int(np.where(is_crossed, now / np.maximum(now - expected, FLAT), np.inf).argmin())
        elif mismatch.min() < _GOOD_MATCH:
            place = first + int(mismatch.argmin())
        elif (held_back := multipliers[first : len(centre.figures)] > 0).any():
            place = first + int(np.where(held_back, mismatch, np.inf).argmin())
        else:
            return None
        if place >= first + len(centre.trial.reading.margins):
            self._blamed[place] = there
        return place

    def build_wall(self, centre: Point, refused: Trial, multipliers: Array) -> bool:
        """For a refusal that no margin explains. Returns whether anything was learnt."""
        there = self._terrain.shares_of(refused)
        step = there - centre.shares
        for number in np.flatnonzero(multipliers[len(centre.figures) :]).tolist():
            wall = self.walls[number]
            if not wall.is_measured and wall.normal @ step < -FLAT:
                self.walls[number] = replace(wall, refused=there)
                return False
        if abs(step).max() > _NEAR:
            return False
        measured = measure_wall(self._terrain, refused)
        if measured and (gap := -float(measured.normal @ step)) > 0:
            self.walls.append(replace(measured, depth=min(measured.depth, _DEEPEST * gap)))
            return True
        guessed = self._walls_across_variables(centre, step)
        self.walls += guessed
        return bool(guessed)

    def _walls_across_variables(self, centre: Point, step: Array) -> list[Wall]:
        """One for each variable whose own part of the step is refused."""
        parts = list(np.diag(step)[abs(step) >= _NOTABLE * abs(step).max()])
        probes = self._terrain.solve(centre.trial, parts, FEEL_FOR_A_LIMIT)
        refused = [part for part, probe in zip(parts, probes, strict=True) if not probe.solved]
        return [Wall(centre.shares + part, -np.sign(part)) for part in refused]

    def forget_the_far(self, centre: Point, multipliers: Array) -> bool:
        """Those that hold the search here, but were met elsewhere. Returns whether there were any."""

        def is_in_doubt(place: int, met_at: Array) -> bool:
            return place < len(multipliers) and multipliers[place] > 0 and abs(met_at - centre.shares).max() > _NEAR

        before = len(self._blamed) + len(self.walls)
        self._blamed = {place: at for place, at in self._blamed.items() if not is_in_doubt(place, at)}
        walls = enumerate(self.walls, start=len(centre.figures))
        self.walls = [wall for place, wall in walls if not is_in_doubt(place, wall.refused)]
        return len(self._blamed) + len(self.walls) < before

    def rest_on_a_guess(self, centre: Point, multipliers: Array) -> bool:
        """Whether a wall holds the search that may really run another way. With one variable it cannot."""
        holding = zip(self.walls, multipliers[len(centre.figures) :], strict=True)
        return len(centre.shares) > 1 and any(multiplier > 0 and not wall.is_measured for wall, multiplier in holding)
