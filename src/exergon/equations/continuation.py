"""Reaches a hard problem from a solved one, in strides that are each solved from the last."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from exergon.equations.linearisation import Dependent, Scaling, Vector
from exergon.equations.newton import FROM_NEARBY, Diverged, System, newton
from exergon.rows import NUMERIC_FAULTS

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
    solve: Callable[[float, _State], _State], state: _State, stride: float, faults: tuple[type[Exception], ...]
) -> Progress[_State]:
    """``solve(share, near)`` solves the problem a share of the way along, or raises one of the ``faults``."""
    done = 0.0
    fault = None
    barrier = 1.0  # where a stride last failed; there is no use in aiming beyond it
    for _ in range(_MOST_STRIDES):
        reach = min(done + stride, barrier)
        try:
            state = solve(reach, state)
        except faults as error:
            fault = error
            barrier = reach
            stride = (reach - done) / _SHORTER
            if stride < _SHORTEST_STRIDE:
                break
            continue
        if reach == 1:
            return Progress(state, 1.0)
        done = reach
        stride *= _LONGER
        if reach == barrier:  # it held this time, from nearer by
            barrier = 1.0
    return Progress(state, done, fault)


def homotopy(system: System, x: Vector, scaling: Scaling) -> Vector:
    """Shrink the residuals of the start to nothing. The start solves an easier problem: the one that it misses by."""
    try:
        initial = system.residuals(x)
    except NUMERIC_FAULTS as fault:
        raise Diverged(x, fault) from None

    def solve(share: float, near: Vector) -> Vector:
        return newton(system, near, scaling, FROM_NEARBY, target=(1 - share) * initial)

    progress = follow(solve, x, _FIRST_HOMOTOPY_STRIDE, (Diverged, Dependent))
    if progress.done < 1:
        cause = progress.fault.cause if isinstance(progress.fault, Diverged) else None
        raise Diverged(progress.state, cause)
    return progress.state
