"""Gives each pipe the smallest size that keeps its limits.

Sizes move the flows: a little by what they lose, and much in a ring. So they are chosen again until none changes.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from exergon.arrays import Indices
from exergon.grid.sizing.description import Sizing
from exergon.grid.sizing.trials import Trial

FREE_ROUNDS = 12
"""A ring's idlest pipe shrinks by about a size a round. Sizes that still change after these swing, and only grow."""


def first_choice(sizing: Sizing) -> Indices:
    """All alike, so that neither way round a ring is favoured."""
    return np.where(sizing.is_free, len(sizing.names) // 2, 0)


def by_rule(solve: Callable[[Indices], Trial], choice: Indices, free_rounds: int) -> Trial:
    """After the ``free_rounds``, sizes only grow, and so come to an end."""
    for earlier in itertools.count():
        trial = solve(choice)
        needed = trial.peaks.smallest
        if earlier >= free_rounds:
            needed = np.where(trial.peaks.misfits(choice), np.maximum(needed, choice), choice)
        if np.array_equal(needed, choice):
            break
        choice = needed
    return trial
