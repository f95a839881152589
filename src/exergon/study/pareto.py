"""The designs that no other beats in every objective, and the knee among them. Costs are designs × objectives."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array

_ROUNDING = 1e-9
"""A front that bulges by less is straight."""


def front(costs: Array) -> list[int]:
    """The rows that are not dominated, by the first objective."""
    kept: list[int] = []
    for row in np.lexsort(costs.T[::-1]).tolist():
        is_dominated = (costs[kept] <= costs[row]).all(axis=1).any()
        if not is_dominated:
            kept.append(row)
    return kept


def knee(costs: Array) -> int:
    """The row furthest inside the plane through the front's ends. If none is inside, the nearest to the ideal."""
    spans = np.ptp(costs, axis=0)
    scaled = (costs - costs.min(axis=0)) / np.where(spans > 0, spans, 1.0)
    sums = scaled.sum(axis=1)
    ends = scaled.argmin(axis=0)
    if sums.min() < sums[ends].min() - _ROUNDING:
        return int(sums.argmin())
    return int((scaled**2).sum(axis=1).argmin())
