"""A finished study's tables. Where rows differ in unit, the numbers are in the unit that each row names."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from exergon.costing.indicators import HIGH_FACTOR, LOW_FACTOR
from exergon.measures import COST_RATE, NUMBER, POWER, Measure
from exergon.result import Column, Result, Table, columns_of
from exergon.study.description import Design
from exergon.study.methods.guided.loop import Step
from exergon.study.methods.sensitivity import Rows
from exergon.study.readings import Part
from exergon.study.trials import Trial, Trials

_PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_DIFFERENCES = ("swing", "mean_effect", "mean_absolute_effect", "spread")


class Tables:
    def __init__(self, trials: Trials, result: Result) -> None:
        self._trials, self._study, self._result = trials, trials.study, result
        criteria = (*self._study.objectives, *trials.outputs)
        self._metrics: list[tuple[str, Measure]] = [(each.text, each.metric(result).measure) for each in criteria]
        self._units = result.result_units

    def objective(self, best: Trial) -> Table:
        rows = []
        for i, (objective, (text, measure)) in enumerate(zip(self._study.objectives, self._metrics, strict=False)):
            costs = ((each.costs or [np.nan] * (i + 1))[i] for each in (self._trials.base_reading, best.reading))
            values = (self._units.of(measure).from_si(objective.sign * cost) for cost in costs)
            rows.append((text, "minimize" if objective.sign > 0 else "maximize", self._units.label(measure), *values))
        return columns_of(rows, name=None, goal=None, unit=None, base=NUMBER, best=NUMBER)

    def variables(self, best: Design) -> Table:
        """A variable of text has its values under ``base_choice`` and ``best_choice``."""
        rows = []
        for variable, value in zip(self._study.variables, best, strict=True):
            numbers, choices, bound = [np.nan] * 4, [variable.base, value], None
            if variable.is_numeric:
                values = list(map(float, variable.values))
                low, high = (min(values), max(values)) if values else (variable.low, variable.high)
                numbers, choices = [low, high, float(variable.base), float(value)], [None, None]  # type: ignore[list-item]
                near = 1e-6 * (high - low) if np.isfinite(high - low) else np.nan
                bound = "min" if numbers[3] - low <= near else "max" if high - numbers[3] <= near else None
            rows.append((variable.name, self._units.label(variable.measure), *numbers, *choices, bound))
        numeric = dict.fromkeys(("min", "max", "base", "best"), NUMBER)
        return columns_of(rows, name=None, unit=None, **numeric, base_choice=None, best_choice=None, at_bound=None)

    def constraints(self, best: Trial) -> Table:
        """One binds if its slack is small beside what it was in the other designs."""
        seen = [t.reading.excesses for t in self._trials.all.values() if t.solved and t.stage != "polish"]
        typical = np.median(np.abs(seen), axis=0) if seen else np.zeros(len(best.reading.excesses))
        typical = np.maximum(typical, np.abs(self._trials.base_reading.excesses or typical))
        rows = []
        for constraint, excess, usual in zip(self._study.constraints, best.reading.excesses, typical, strict=True):
            measure = constraint.metric(self._result).measure
            slack = -excess / self._units.of(measure).factor
            rows.append((constraint.text, slack, self._units.label(measure), bool(-excess <= 5e-3 * usual)))
        return columns_of(rows, name=None, slack=NUMBER, unit=None, binding=None)

    def trials(self, rows: Sequence[int] | None = None) -> Table:
        record, study = self._trials.record, self._study
        chosen = slice(None) if rows is None else list(rows)
        table = {"evaluation": Column(np.arange(1, len(record) + 1)[chosen])}
        if study.cases:
            table["name"] = Column(np.array(list(study.cases), dtype=object)[chosen])
        for variable, values in zip(study.variables, record.variables, strict=True):
            unit = variable.measure.unit
            table[variable.name] = (
                Column(np.array(values)[chosen] * unit.factor + unit.offset, variable.measure)
                if variable.is_numeric
                else Column(np.array(values, dtype=object)[chosen])
            )
        for (text, measure), numbers in zip(self._metrics, record.metrics, strict=True):
            table.setdefault(text, Column(np.array(numbers)[chosen], measure))
        return table | {
            "feasible": Column(np.array(record.feasible, dtype=bool)[chosen]),
            "stage": Column(np.array(record.stages, dtype=object)[chosen]),
            "reason": Column(np.array(record.reasons, dtype=object)[chosen]),
        }

    def pareto(self, rows: Sequence[int], knee: int) -> Table:
        table = {key: column for key, column in self.trials(rows).items() if key not in ("feasible", "stage", "reason")}
        return table | {"knee": Column([row == knee for row in rows])}

    def steps(self, steps: Sequence[Step]) -> Table:
        (objective,), (_, measure), rows = self._study.objectives, self._metrics[0], []
        for step in steps:
            nothing = [np.nan] * len(Part._fields)
            before, after = (
                Part(*(t.reading.parts or {}).get(step.component or "", nothing)) for t in (step.before, step.after)
            )
            moves = zip(self._study.variables, step.before.design, step.after.design, strict=True)
            change = "; ".join(
                f"{v.name} {v.show(old)} → {v.show(new)}" for v, old, new in moves if v.show(old) != v.show(new)
            )
            reading = (
                "capital dominates"
                if before.factor > HIGH_FACTOR
                else "near balance"
                if before.factor >= LOW_FACTOR
                else "destruction dominates"
            )
            cost = step.after.cost if step.after.solved else np.nan
            effect = objective.sign * (cost - step.before.cost) if step.before.solved else np.nan
            rows.append(
                (
                    *(
                        step.evaluation,
                        step.kind,
                        step.component,
                        before.increase,
                        before.relative_increase,
                        before.factor,
                    ),
                    *(reading if np.isfinite(before.factor) else None, change or "a small move", after.increase),
                    *(objective.sign * cost, effect, step.after.rank < step.before.rank, step.after.reason),
                )
            )
        increase = COST_RATE if "total_cost_rate" in self._result.headline else POWER
        return columns_of(
            rows,
            evaluation=None,
            move=None,
            component=None,
            cost_increase=increase,
            relative_cost_increase=NUMBER,
            exergoeconomic_factor=NUMBER,
            reading=None,
            change=None,
            cost_increase_after=increase,
            objective=measure,
            effect=self._units.step(measure),
            kept=None,
            reason=None,
        )

    def sensitivity(self, figures: Rows) -> Table:
        rows = []
        for m, (text, measure) in enumerate(self._metrics):
            unit, is_share = self._units.of(measure), "first_order" in figures
            for v, variable in enumerate(self._study.variables):
                values = [
                    each[m, v]
                    if is_share
                    else each[m, v] / unit.factor
                    if key in _DIFFERENCES
                    else unit.from_si(each[m, v])
                    for key, each in figures.items()
                ]
                rows.append((variable.name, text, "" if is_share else self._units.label(measure), *values))
        return columns_of(rows, name=None, metric=None, unit=None, **dict.fromkeys(figures, NUMBER))

    def percentiles(self) -> Table:
        """Over the designs in which each metric is defined."""
        rows = []
        for (text, measure), numbers in zip(self._metrics, self._trials.record.metrics, strict=True):
            unit, values = self._units.of(measure), np.array(numbers)
            values = (values[np.isfinite(values)] - unit.offset) / unit.factor
            figures = (
                [values.mean(), values.std(ddof=1), *np.percentile(values, _PERCENTILES)]
                if len(values) > 1
                else [np.nan] * 11
            )
            rows.append((text, self._units.label(measure), len(values), *figures))
        columns = dict.fromkeys(("mean", "sd", *(f"p{level}" for level in _PERCENTILES)), NUMBER)
        return columns_of(rows, name=None, unit=None, samples=None, **columns)

    def correlations(self) -> Table:
        """Spearman's, of each metric with each variable."""
        from scipy.stats import rankdata

        rows, record = [], self._trials.record
        for (text, _), numbers in zip(self._metrics, record.metrics, strict=True):
            known = np.isfinite(values := np.array(numbers))
            for variable, inputs in zip(self._study.variables, record.variables, strict=True):
                if (
                    variable.is_numeric
                    and known.sum() > 2
                    and np.ptp(values[known])
                    and np.ptp(np.array(inputs)[known])
                ):
                    rows.append(
                        (
                            variable.name,
                            text,
                            np.corrcoef(rankdata(np.array(inputs)[known]), rankdata(values[known]))[0, 1],
                        )
                    )
        return columns_of(rows, name=None, metric=None, rank_correlation=NUMBER)
