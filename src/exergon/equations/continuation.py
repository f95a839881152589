"""Reaches a hard problem from a solved one, in strides that are each solved from the last."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from exergon.arrays import Array
from exergon.equations.lockstep import Task
from exergon.equations.newton import FROM_NEARBY, ON_THE_WAY, Diverged, Failure, Search
from exergon.equations.points import Points, Start

_State = TypeVar("_State")

_SHORTEST_STRIDE = 0.015
"""Of the whole way. A path that needs shorter ones has come to a fold, or to the edge of a function's domain."""
_MOST_STRIDES = 30
"""Those that fail included. It bounds what a refusal costs."""
_LONGER, _SHORTER = 1.5, 3.0
"""What the stride is multiplied by after one that holds, and divided by after one that fails."""
_FIRST_HOMOTOPY_STRIDE = 0.2
"""The whole way has failed already."""


@dataclass(frozen=True)
class Progress(Generic[_State]):
    """The last ``state`` solved, the share of the way ``done``, and the ``fault`` that ended the path before 1."""

    state: _State
    done: float
    fault: Exception | None = None


def follow(
    solve: Callable[[float, _State], Task[_State | Exception]], state: _State, stride: float
) -> Task[Progress[_State]]:
    """``solve(share, near)`` solves the problem a share of the way along, or returns its fault."""
    done = 0.0
    fault = None
    barrier = 1.0  # where a stride last failed; there is no use in aiming beyond it
    for _ in range(_MOST_STRIDES):
        reach = min(done + stride, barrier)
        found = yield from solve(reach, state)
        if isinstance(found, Exception):
            fault = found
            barrier = reach
            stride = (reach - done) / _SHORTER
            if stride < _SHORTEST_STRIDE:
                break
            continue
        state = found
        if reach == 1:
            return Progress(state, 1.0)
        done = reach
        stride *= _LONGER
        if reach == barrier:  # it held this time, from nearer by
            barrier = 1.0
    return Progress(state, done, fault)


def homotopy(points: Points, row: int) -> Task[Failure | None]:
    """Shrink the residuals of the start to nothing. The start solves an easier problem: the one that it misses by."""
    start = points.point(row)
    if not (yield points.begin, None):
        return Diverged(start, barrier=start)
    initial = points.residuals(row)

    def solve(share: float, near: Array) -> Task[Array | Exception]:
        effort = FROM_NEARBY if share == 1 else ON_THE_WAY
        failure = yield from Search(points, row, effort).run(Start(near, target=(1 - share) * initial))
        return points.solutions(row) if failure is None else failure

    progress = yield from follow(solve, start, _FIRST_HOMOTOPY_STRIDE)
    if progress.done < 1:
        return Diverged(progress.state, progress.fault.barrier if isinstance(progress.fault, Diverged) else None)
    return None
