"""When the water that enters a pipe leaves it again, for given flows in either direction.

Lay all the water that ever enters end to end, in the order of entering, and all that leaves in the order of leaving.
The second line is the first, cut into a few blocks that are moved or turned round: a few for each reversal of the flow.
Cutting both lines at the periods' ends as well gives pieces that each enter within one period, and leave within one.

All pipes share the two lines. The periods come first, pipe by pipe. On the line of entering, the parcels that the pipes
held at first follow. On the line of leaving, what they hold at last follows.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio

_START, _END = 0, -1
"""The ends of a pipe, as places in a sequence that runs from its start to its end. Each is the other's ``~``."""
_ROUND_OFF = 8 * np.finfo(float).eps
"""A piece that is a smaller share of the line is none."""


@dataclass(frozen=True)
class Parcels:
    """The water in the pipes: pipe by pipe, and in each from its start to its end."""

    pipe: Indices
    mass: Array


class Pieces:
    """Of the water, when ``moved`` kg go through each pipe in each period: pipes × periods, forwards if positive.

    They are in the order of leaving. A piece has two edges, of which the one that leaves first, or else is nearer to
    the pipe's start, comes first. A cell is a pipe in a period, numbered pipe · periods + period.
    """

    def __init__(self, moved: Array, held: Parcels) -> None:
        self._shape = pipes, periods = moved.shape
        cells = moved.size
        # Each pipe takes up the same length, so that a small one is resolved as well as a large one.
        scale = abs(moved).sum(axis=1) + np.bincount(held.pipe, held.mass, pipes)
        widths = np.concatenate([ratio(abs(moved), scale[:, None], 0.0).ravel(), held.mass / scale[held.pipe]])
        edges = np.concatenate([[0.0], np.cumsum(widths)])
        blocks = _blocks(moved, held, edges)

        cuts = np.concatenate([edges[: cells + 1], edges[-1:], blocks.begins, blocks.on_leaving(edges)])
        cuts.sort()
        is_piece = np.diff(cuts) > _ROUND_OFF * pipes
        leaving = np.array([cuts[:-1][is_piece], cuts[1:][is_piece]])
        entering = blocks.on_entering(leaving)

        self.source: Indices = _place_of(entering, edges)
        """The cell in which each enters. After the cells come the parcels that were held."""
        self.target: Indices = _place_of(leaving, edges[: cells + 2])
        """The cell in which each leaves, or the number of cells if it stays."""
        self.is_new: Mask = self.source < cells
        self.leaves: Mask = self.target < cells
        self.passes: Mask = self.is_new & (self.source == self.target)
        """It enters and leaves within one period."""
        self.pipe: Indices = np.concatenate([np.arange(pipes).repeat(periods), held.pipe])[self.source]
        self.mass: Array = (leaving[1] - leaving[0]) * scale[self.pipe]

        per_width = 1 / np.maximum(np.append(widths, 1.0), _ROUND_OFF)
        self._part_of_source = (entering - edges[self.source]) * per_width[self.source]
        self._part_of_target = (leaving - edges[self.target]) * per_width[self.target] * self.leaves

    @property
    def entered_in(self) -> Indices:
        """The period; −1 for what was held at first."""
        return np.where(self.is_new, self.source - self.pipe * self._shape[1], -1)

    @property
    def left_in(self) -> Indices:
        """The period; the number of periods for what stays."""
        periods: Indices = np.where(self.leaves, self.target - self.pipe * self._shape[1], self._shape[1])
        return periods

    def of_source(self, by_cell: Array, by_parcel: Array) -> Array:
        """Each piece's value, from one for each cell and one for each parcel that was held."""
        return np.concatenate([np.broadcast_to(by_cell, self._shape).ravel(), by_parcel])[self.source]

    def on_entering(self, clock: Array, of_parcels: Array) -> Array:
        """What a clock shows as each edge enters, 2 × pieces.

        The ``clock`` has a row for each pipe or one for all, with its reading at first and after each period.
        ``of_parcels`` has the readings at which the edges of the parcels had entered.
        """
        lasting = self.of_source(np.diff(clock), of_parcels[1] - of_parcels[0])
        shown: Array = self.of_source(clock[:, :-1], of_parcels[0]) + lasting * self._part_of_source
        return shown

    def on_leaving(self, clock: Array) -> Array:
        """What it shows as each edge leaves, or else at last."""
        pipes, periods = self._shape
        readings = np.broadcast_to(clock, (pipes, periods + 1)).ravel()
        place = self.pipe * (periods + 1) + self.left_in
        before = readings[place]
        shown: Array = before + (readings[place + self.leaves] - before) * self._part_of_target
        return shown

    def by_source(self, values: Array) -> Array:
        """The sum over the pieces that enter in each cell, pipes × periods."""
        return self._summed(self.source, values)

    def by_target(self, values: Array) -> Array:
        """The sum over the pieces that leave in each cell, pipes × periods."""
        return self._summed(self.target, values)

    def _summed(self, cells: Indices, values: Array) -> Array:
        count = math.prod(self._shape)
        return np.bincount(cells, values, count)[:count].reshape(self._shape).astype(float, copy=False)


def _place_of(pieces: Array, edges: Array) -> Indices:
    """The number of the stretch between two ``edges`` in which each piece has its middle."""
    places: Indices = np.searchsorted(edges[1:-1], (pieces[0] + pieces[1]) / 2)
    return places


@dataclass(frozen=True)
class _Blocks:
    """Stretches of water that leave in one go, in the order of leaving."""

    begins: Array
    """On the line of leaving."""
    origins: Array
    """Where that first drop is on the line of entering."""
    lengths: Array
    """Negative for a block that leaves in the opposite order of its entering."""

    def on_leaving(self, places: Array) -> Array:
        """Where these places on the line of entering are on the line of leaving."""
        lows = self.origins + np.minimum(self.lengths, 0.0)
        order = lows.argsort()
        block = order[np.searchsorted(lows[order][1:], places)]
        within = np.minimum(abs(places - self.origins[block]), abs(self.lengths[block]))
        found: Array = self.begins[block] + within
        return found

    def on_entering(self, pieces: Array) -> Array:
        """The other way round, for both edges of pieces that each lie within one block."""
        block = np.searchsorted(self.begins[1:], (pieces[0] + pieces[1]) / 2)
        found: Array = self.origins[block] + (pieces - self.begins[block]) * np.sign(self.lengths)[block]
        return found


def _blocks(moved: Array, held: Parcels, edges: Array) -> _Blocks:
    """Follows each pipe from one reversal to the next.

    Its content is a row of stretches of the line of entering, each given by its places towards start and end.
    """
    pipes, periods = moved.shape
    bounds = edges[moved.size + np.searchsorted(held.pipe, np.arange(pipes + 1))].tolist()
    contents = [deque([[bounds[pipe], bounds[pipe + 1]]]) for pipe in range(pipes)]

    # A run is all that enters a pipe at one end before any enters at the other.
    cells = np.flatnonzero(moved)
    is_forwards = moved.ravel()[cells] > 0
    firsts = np.flatnonzero(np.diff(2 * (cells // periods) + is_forwards, prepend=-1))
    run_edges = edges[np.append(cells[firsts], moved.size)].tolist()
    runs = zip(
        (cells[firsts] // periods).tolist(), is_forwards[firsts].tolist(), run_edges, run_edges[1:], strict=False
    )

    found: list[tuple[float, float, float]] = []
    for pipe, forwards, low, high in runs:
        content = contents[pipe]
        if forwards:
            content.appendleft([high, low])
        else:
            content.append([low, high])
        _push_out(content, _END if forwards else _START, low, high, found)

    place = run_edges[-1]
    for content in contents:
        for at_start, at_end in content:
            found.append((place, at_start, at_end - at_start))
            place += abs(at_end - at_start)
    blocks = np.array([block for block in found if block[2]] or [(0.0, 0.0, 0.0)])
    return _Blocks(*blocks.T.copy())


def _push_out(
    content: deque[list[float]], outlet: int, low: float, high: float, found: list[tuple[float, float, float]]
) -> None:
    """Takes from the ``outlet`` what fills the line of leaving from ``low`` to ``high``, and adds it to ``found``."""
    while low < high and content:
        stretch = content[outlet]
        origin = stretch[outlet]
        length = stretch[~outlet] - origin
        if abs(length) > high - low:
            length = math.copysign(high - low, length)
            stretch[outlet] += length
            found.append((low, origin, length))
            return
        del content[outlet]
        found.append((low, origin, length))
        low += abs(length)
