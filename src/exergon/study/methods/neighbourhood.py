"""The designs near one design: along its continuous variables, and one value away in the others."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from exergon.arrays import Array
from exergon.study.description import Design, Study, Value, Variable, with_value


class Shares:
    """The continuous variables as shares of their ranges, about one design whose other values stay."""

    def __init__(self, study: Study, design: Design) -> None:
        self._variables = study.variables
        self._design = design
        self.free = [i for i, variable in enumerate(study.variables) if variable.is_continuous]
        """The places of the continuous variables in a design."""
        self.start = self.of(design)

    def of(self, design: Design) -> Array:
        return np.array([self._variables[i].share(design[i]) for i in self.free])

    def step_to(self, design: Design) -> Array:
        return self.of(design) - self.start

    def design(self, shares: Array) -> Design:
        values = list(self._design)
        for i, share, start in zip(self.free, shares.tolist(), self.start.tolist(), strict=True):
            if share != start:  # the way there and back would round a value that has not moved
                values[i] = self._variables[i].at(share)
        return tuple(values)

    def matches(self, design: Design) -> bool:
        """It differs only in continuous variables."""
        return all(i in self.free or value == design[i] for i, value in enumerate(self._design))


def _values_beside(variable: Variable, value: Value) -> list[Value]:
    if variable.is_continuous or variable.is_layout:
        return []
    if not variable.is_numeric:
        return [other for other in variable.values if other != value]
    if variable.integer:
        return [other for other in (float(value) - 1, float(value) + 1) if variable.allows(other)]
    ranked = sorted(variable.values)
    first = max(ranked.index(value) - 1, 0)
    # At the low end of a catalogue, these are the next two.
    return [other for other in ranked[first : first + 3] if other != value]


def neighbours(study: Study, design: Design) -> Iterator[Design]:
    """The designs one step away in one variable that is not continuous, in the same layout."""
    for i, variable in enumerate(study.variables):
        for value in _values_beside(variable, design[i]):
            yield with_value(design, i, value)
