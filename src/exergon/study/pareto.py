"""The designs that no other beats in every objective, and the knee among them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from exergon.study.methods import polish
from exergon.study.trials import Trial, Trials

_POINTS = 11


def front(costs: NDArray[np.float64]) -> list[int]:
    """The rows that are not dominated, by the first objective."""
    kept: list[int] = []
    for row in np.lexsort(costs.T[::-1]).tolist():
        if not (costs[kept] <= costs[row]).all(axis=1).any():
            kept.append(row)
    return kept


def knee(costs: NDArray[np.float64]) -> int:
    """The row furthest inside the plane through the front's ends. If none is inside, the nearest to the ideal."""
    spans = np.ptp(costs, axis=0)
    scaled = (costs - costs.min(axis=0)) / np.where(spans > 0, spans, 1.0)
    sums = scaled.sum(axis=1)
    bulges = sums.min() < sums[scaled.argmin(axis=0)].min() - 1e-9
    return int(sums.argmin() if bulges else (scaled**2).sum(axis=1).argmin())


def sharpen(trials: Trials, limit: float) -> None:
    """Polish each end of the front; with two objectives, also points between, under a cap on the second."""
    count = len(trials.study.objectives)

    def feasible() -> list[Trial]:
        return [trial for trial in trials.all.values() if not trial.violation]

    for objective in range(count) if feasible() else ():
        polish.descend(trials, min(feasible(), key=lambda trial: trial.reading.costs[objective]), limit, objective)
    if count == 2 and feasible():
        ends = [min(feasible(), key=lambda trial: trial.reading.costs[i]).reading.costs[1] for i in (0, 1)]
        for cap in np.linspace(*ends, _POINTS)[1:-1].tolist():  # type: ignore[call-overload]
            start = min((trial for trial in feasible() if trial.reading.costs[1] <= cap), key=lambda trial: trial.cost)
            polish.descend(trials, start, limit, 0, {1: cap})
