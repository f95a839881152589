"""SciPy's sequential quadratic programming, as the local searches use it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from exergon.arrays import Array

_MOST_ITERATIONS = 60
"""Its callers start afresh from the best design, which does more good than going on."""


@dataclass(frozen=True)
class Function:
    value: Callable[[Array], Any]
    slopes: Callable[[Array], Array]


@contextmanager
def quiet_about_bounds() -> Iterator[None]:
    """SciPy's steps can pass a bound by a rounding error. It clips them itself, but warns."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        yield


def slsqp(
    objective: Function, limits: Function | None, start: Array, bounds: Sequence[tuple[float, float]], tolerance: float
) -> Array:
    """Where the ``objective`` is least, while all ``limits`` stay positive."""
    from scipy.optimize import minimize

    constraints = [{"type": "ineq", "fun": limits.value, "jac": limits.slopes}] if limits else []
    with quiet_about_bounds():
        found = minimize(
            objective.value,
            start,
            jac=objective.slopes,
            method="SLSQP",
            bounds=bounds,
            constraints=constraints,
            options={"maxiter": _MOST_ITERATIONS, "ftol": tolerance},
        )
    return np.asarray(found.x, dtype=float)
