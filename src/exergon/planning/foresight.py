"""How often an operator plans, and how far ahead."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.horizon import DAY, Horizon

_MOMENT = 1e-3
"""Seconds: more than the round-off in a sum of periods, and less than any period."""


@dataclass(frozen=True)
class Sight:
    """One plan has the periods from ``first`` to before ``end``. Those before ``next_first`` are carried out."""

    first: int
    next_first: int
    end: int


@dataclass(frozen=True)
class Foresight:
    """A plan is made every ``step`` seconds, for that time and ``look_ahead`` more."""

    step: float
    look_ahead: float = 0.0

    def plans(self, horizon: Horizon) -> list[Sight]:
        """A period is in the plan in which it begins. Daily plans keep their time of day when the clocks change."""
        steps = horizon.steps
        assert steps is not None
        if self.step % DAY == 0:
            steps = steps + horizon.clock_changes
        starts = np.maximum.accumulate(np.cumsum(steps) - steps)  # an hour that comes twice stays in one plan
        numbers, firsts = np.unique((starts + _MOMENT) // self.step, return_index=True)
        next_firsts = np.append(firsts[1:], len(steps))
        ends = np.searchsorted(starts, (numbers + 1) * self.step + self.look_ahead - _MOMENT)
        ends = np.maximum(ends, next_firsts)
        return [Sight(*each) for each in zip(firsts.tolist(), next_firsts.tolist(), ends.tolist(), strict=True)]
