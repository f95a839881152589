"""A finished search as a result: that of its best design, with the record of how it was found."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from exergon.errors import NoSolution
from exergon.measures import NUMBER
from exergon.result import Builders, Column, Metric, Result, Table
from exergon.search.trials import Trial, Trials


def best_design(trials: Trials) -> Result:
    best, result, study = trials.best, trials.best_result, trials.study
    if best is None or result is None or best.violation:
        raise NoSolution(_why_none(trials))
    builders: Builders = {
        "objective": partial(_objective, trials, best),
        "variables": partial(_variables, trials, best, result),
        **({"constraints": partial(_constraints, trials, result)} if study.constraints else {}),
        **result.builders,
        "trials": partial(_trials, trials),
    }
    base = next(iter(trials.all.values()))
    warnings = (f"The base design is not feasible: {base.reason}.",) if base.violation else ()
    return replace(
        result,
        title=study.title,
        description=study.description or result.description,
        headline={**result.headline, "evaluations": Metric(len(trials.all), NUMBER)},
        builders=builders,
        warnings=(*warnings, *result.warnings),
        base=trials.base_result,
    )


def _why_none(trials: Trials) -> str:
    assert trials.best is not None
    values = zip(trials.study.variables, trials.best.design, strict=True)
    closest = ", ".join(f"{v.name} = {x:.6g} {v.measure.unit.label}".strip() for v, x in values)
    message = (
        f"none of the {len(trials.all)} designs tried is feasible.\n  The closest has {closest}: {trials.best.reason}"
    )
    places = Counter((trial.reason or "").split(":")[0] for trial in trials.all.values() if not trial.solved)
    return message + "".join(f"\n  {count} were refused at {place}" for place, count in places.most_common(3))


def _objective(trials: Trials, best: Trial) -> Table:
    objective, base = trials.study.objective, next(iter(trials.all.values()))
    return {
        "name": Column([objective.text]),
        "goal": Column(["minimize" if objective.sign > 0 else "maximize"]),
        "base": Column([objective.sign * base.cost], trials.objective_measure),
        "best": Column([objective.sign * best.cost], trials.objective_measure),
    }


def _variables(trials: Trials, best: Trial, result: Result) -> Table:
    """Each row has its own unit, so the numbers are not SI."""
    variables = trials.study.variables
    near = [1e-6 * (variable.high - variable.low) for variable in variables]
    bounds = [
        "min" if x - v.low < close else "max" if v.high - x < close else None
        for v, x, close in zip(variables, best.design, near, strict=True)
    ]
    return {
        "name": Column([variable.name for variable in variables]),
        "unit": Column([result.result_units.label(variable.measure) for variable in variables]),
        "min": Column([variable.low for variable in variables], NUMBER),
        "max": Column([variable.high for variable in variables], NUMBER),
        "base": Column([variable.base for variable in variables], NUMBER),
        "best": Column(list(best.design), NUMBER),
        "at_bound": Column(bounds),
    }


def _constraints(trials: Trials, result: Result) -> Table:
    constraints, units = trials.study.constraints, result.result_units
    metrics = [constraint.metric(result) for constraint in constraints]
    slack = [-c.sign * metric.value for c, metric in zip(constraints, metrics, strict=True)]
    typical = np.median(
        [np.abs(trial.excesses) for trial in trials.all.values() if trial.solved and trial.stage != "polish"],
        axis=0,
    )
    return {
        "name": Column([constraint.text for constraint in constraints]),
        "slack": Column([s / units.of(m.measure).factor for s, m in zip(slack, metrics, strict=True)], NUMBER),
        "unit": Column([units.label(metric.measure) for metric in metrics]),
        "binding": Column(list(np.array(slack) <= 1e-3 * typical)),
    }


def _trials(trials: Trials) -> Table:
    record, study = list(trials.all.values()), trials.study
    variables = {
        variable.name: Column([variable.measure.unit.to_si(trial.design[i]) for trial in record], variable.measure)
        for i, variable in enumerate(study.variables)
    }
    objective = [study.objective.sign * trial.cost if trial.solved else math.nan for trial in record]
    return {
        "evaluation": Column(list(range(1, len(record) + 1))),
        **variables,
        study.objective.text: Column(objective, trials.objective_measure),
        "feasible": Column([not trial.violation for trial in record]),
        "stage": Column([trial.stage for trial in record]),
        "reason": Column([trial.reason for trial in record]),
    }
