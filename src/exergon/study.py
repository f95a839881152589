"""A study as the search sees it: variables, an objective and constraints over any model's metrics."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from exergon.measures import Measure
from exergon.result import Metric, Result


@dataclass(frozen=True)
class Variable:
    """``low``, ``high`` and the model's own ``base`` value are in the unit of ``measure``."""

    name: str
    low: float
    high: float
    base: float
    measure: Measure


@dataclass(frozen=True)
class Criterion:
    """An objective, for which ``sign * metric`` is minimised, or a constraint, for which it is at most zero."""

    text: str
    metric: Callable[[Result], Metric]
    sign: float


@dataclass(frozen=True)
class Study:
    title: str
    description: str
    evaluate: Callable[[Mapping[str, float]], Result]
    variables: tuple[Variable, ...]
    objective: Criterion
    constraints: tuple[Criterion, ...]
    seed: int
    trials: int
    polish: bool
