"""Designs near one that has been planned, one after the other."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array
from exergon.errors import ExergonError
from exergon.kinds.replanning import Planned
from exergon.model.batches import Group, Reader
from exergon.reading.changes import Changes
from exergon.result import Metric, Result

_SAME_COST = 1e-9
"""Two plans whose costs differ by a smaller share are as good as each other."""
_NO_WARNING = np.zeros(1, dtype=bool)


def planned_cost(result: Result) -> str:
    """The metric that a planner minimises."""
    return "present_cost" if "present_cost" in result.headline else "total_cost_rate"


@dataclass(frozen=True, kw_only=True)
class Totals(Result):
    """Its headline has what a plan alone gives. The ``whole`` result is made once another metric is asked for."""

    whole: Callable[[], Result]

    def find(self, name: str) -> Metric | None:
        return self.headline.get(name) or self.whole().find(name)

    def metric(self, name: str) -> Metric:
        return self.headline.get(name) or self.whole().metric(name)


@dataclass(frozen=True)
class Replanning:
    plan: Callable[[], Planned]
    """Plans the design itself, unless that has been done."""
    replan: Callable[[Planned, Changes, bool], Result]
    """With these changes; anew, or else with the decisions held."""

    @cached_property
    def planned(self) -> Planned:
        return self.plan()

    def evaluate(self, changes: Changes, anew: bool = False) -> Result:
        return self.replan(self.planned, changes, anew)

    def in_groups(
        self, designs: Mapping[str, Array], count: int, read: Reader[Array], anew: bool = False
    ) -> Iterator[Group[Array]]:
        for row in range(count):
            changes = {name: column.item(row) for name, column in designs.items()}
            try:
                yield Group(np.array([row]), read(self.evaluate(changes, anew), _NO_WARNING))
            except ExergonError as error:
                yield Group(np.array([row]), error)

    def switches_among(self, designs: Mapping[str, Array]) -> bool:
        """Whether other decisions are better a step from the first design.

        The step mixes those to all the others in no regular way, so a tie shows on one side of it or the other.
        """
        if not self.planned.may_switch:
            return False
        for side in (1, -1):
            changes = {}
            for name, column in designs.items():
                changes[name] = column[0] + side * (column - column[0]) @ np.sin(np.arange(len(column)) ** 2)
            try:
                held, anew = self.evaluate(changes), self.evaluate(changes, anew=True)
            except ExergonError:  # a parameter is at the end of its range, so each has to be tried by itself
                return True
            cost_held, cost = (each.metric(planned_cost(each)).value for each in (held, anew))
            if cost_held - cost > _SAME_COST * abs(cost):
                return True
        return False
