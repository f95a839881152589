"""The tables that a study of any method can have. Where rows differ in unit, each row names the unit of its numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array
from exergon.measures import NUMBER, Measure
from exergon.result import Column, Metric, Result, Table, columns_of
from exergon.study.description import Design, Variable
from exergon.study.layouts import Layouts
from exergon.study.trials import Trial, Trials

_AT_BOUND = 1e-6
"""As a share of the variable's range."""
_BINDING = 5e-3
"""A constraint binds if its slack is less than this share of what it was in the other designs."""


@dataclass(frozen=True)
class RecordedMetric:
    text: str
    measure: Measure
    values: Array
    """Of each trial, in SI units."""


class Finished:
    """What tables are built from: all the trials, and the result of the design that stands for them."""

    def __init__(self, trials: Trials, result: Result, shadow_prices: Sequence[Metric]) -> None:
        self.shadow_prices = shadow_prices
        self.trials = trials
        self.study = trials.study
        self.result = result
        self.units = result.result_units
        self._criteria = (*self.study.objectives, *trials.outputs)
        self._measures = [criterion.metric(result).measure for criterion in self._criteria]

    @cached_property
    def metrics(self) -> list[RecordedMetric]:
        """The objectives, then the outputs."""
        columns = zip(self._criteria, self._measures, self.trials.record.metrics, strict=True)
        return [RecordedMetric(criterion.text, measure, np.asarray(values)) for criterion, measure, values in columns]


def objective_table(best: Trial, finished: Finished) -> Table:
    base_costs = finished.trials.base_reading.costs
    rows = []
    for i, objective in enumerate(finished.study.objectives):
        measure = finished.metrics[i].measure
        unit = finished.units.of(measure)
        goal = "minimize" if objective.sign > 0 else "maximize"
        in_base = unit.from_si(objective.sign * base_costs[i]) if base_costs else math.nan
        in_best = unit.from_si(objective.sign * best.reading.costs[i])
        rows.append((objective.text, goal, finished.units.label(measure), in_base, in_best))
    return columns_of(rows, name=None, goal=None, unit=None, base=NUMBER, best=NUMBER)


def _ends(variable: Variable) -> tuple[float, float]:
    if variable.values:
        return float(min(variable.values)), float(max(variable.values))
    return variable.low, variable.high


def _bound_at(value: float, low: float, high: float) -> str | None:
    if not math.isfinite(high - low):
        return None
    near = _AT_BOUND * (high - low)
    if value - low <= near:
        return "min"
    return "max" if high - value <= near else None


def variables_table(best: Design, finished: Finished) -> Table:
    """A variable of text has its values under ``base_choice`` and ``best_choice``."""
    rows: list[Sequence[object]] = []
    for variable, value in zip(finished.study.variables, best, strict=True):
        name = variable.name
        unit = finished.units.label(variable.measure)
        if variable.is_numeric:
            low, high = _ends(variable)
            bound = None if variable.is_layout else _bound_at(float(value), low, high)
            rows.append((name, unit, low, high, variable.base, value, None, None, bound))
        else:
            rows.append((name, unit, math.nan, math.nan, math.nan, math.nan, variable.base, value, None))
    numeric = dict.fromkeys(("min", "max", "base", "best"), NUMBER)
    return columns_of(rows, name=None, unit=None, **numeric, base_choice=None, best_choice=None, at_bound=None)


def _usual_slacks(trials: Trials) -> Array:
    """Their median size, or the base design's if that is larger. The polish stays near the best, so it is left out."""
    seen = [trial.reading.excesses for trial in trials.all.values() if trial.solved and trial.stage != "polish"]
    usual: Array = np.median(np.abs(seen), axis=0) if seen else np.zeros(len(trials.study.constraints))
    if trials.base_reading.excesses:
        usual = np.maximum(usual, np.abs(trials.base_reading.excesses))
    return usual


def constraints_table(best: Trial, finished: Finished) -> Table:
    usual_slacks = _usual_slacks(finished.trials)
    rows = []
    for number, constraint in enumerate(finished.study.constraints):
        excess = best.reading.excesses[number]
        measure = constraint.metric(finished.result).measure
        slack = -excess / finished.units.of(measure).factor
        is_binding = bool(-excess <= _BINDING * usual_slacks[number])
        price, price_unit = math.nan, None
        if finished.shadow_prices and not math.isnan((metric := finished.shadow_prices[number]).value):
            price, price_unit = metric.measure.unit.from_si(float(metric.value)), finished.units.label(metric.measure)
            is_binding = bool(price) or not excess
        if not constraint.applies(finished.result):
            slack, is_binding = math.nan, False
        rows.append((constraint.text, slack, finished.units.label(measure), is_binding, price, price_unit))
    return columns_of(
        rows, name=None, slack=NUMBER, unit=None, binding=None, shadow_price=NUMBER, shadow_price_unit=None
    )


def _designs(finished: Finished, rows: slice | list[int]) -> dict[str, Column]:
    """The variables and the metrics of some rows of the record."""
    record, study = finished.trials.record, finished.study
    table = {"evaluation": Column(np.arange(1, len(record) + 1)[rows])}
    if study.cases:
        table["name"] = Column(np.array(list(study.cases), dtype=object)[rows])
    for variable, values in zip(study.variables, record.variables, strict=True):
        if variable.is_numeric:
            unit = variable.measure.unit
            table[variable.name] = Column(np.array(values)[rows] * unit.factor + unit.offset, variable.measure)
        else:
            table[variable.name] = Column(np.array(values, dtype=object)[rows])
    for metric in finished.metrics:
        table.setdefault(metric.text, Column(metric.values[rows], metric.measure))
    return table


def trials_table(finished: Finished) -> Table:
    record = finished.trials.record
    return _designs(finished, slice(None)) | {
        "feasible": Column(np.array(record.feasible, dtype=bool)),
        "stage": Column(np.array(record.stages, dtype=object)),
        "reason": Column(np.array(record.reasons, dtype=object)),
    }


def layouts_table(finished: Finished) -> Table:
    """The best design of each layout that was tried."""
    rows = Layouts(finished.study).best_rows(finished.trials)
    return _designs(finished, rows) | {"reason": Column([finished.trials.record.reasons[row] for row in rows])}


def pareto_table(rows: list[int], knee: int, finished: Finished) -> Table:
    return _designs(finished, rows) | {"knee": Column([row == knee for row in rows])}
