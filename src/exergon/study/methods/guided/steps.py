"""The guided search's account of itself: for each step, the component that it was for, and what came of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from exergon.costing.indicators import HIGH_FACTOR, LOW_FACTOR
from exergon.measures import COST_RATE, NUMBER, POWER
from exergon.report.views import is_priced
from exergon.result import Table, columns_of
from exergon.study.description import Study, Variable
from exergon.study.methods.descent.terrain import ASIDES
from exergon.study.readings import Part
from exergon.study.tables import Finished
from exergon.study.trials import Trial


@dataclass(frozen=True)
class Step:
    """``after`` was tried from the design ``before``, for the sake of ``component``."""

    evaluation: int
    move: str
    component: str | None
    before: Trial
    after: Trial


def _parts(trial: Trial) -> dict[str, Part]:
    return {name: part.with_zero_for_undefined() for name, part in trial.reading.parts.items()}


def _owner(variable: Variable, parts: dict[str, Part]) -> str | None:
    """Of the components that a variable acts on, the first by Γ and then by γ."""
    names = [name for name in variable.acts_on if name in parts]
    return max(names, key=lambda name: (parts[name].increase, parts[name].relative_increase), default=None)


def cost_increase_behind(variable: Variable, trial: Trial) -> float:
    """The greatest Γ among the components that it acts on; minus infinity if it acts on none."""
    parts = _parts(trial)
    owner = _owner(variable, parts)
    return parts[owner].increase if owner else -math.inf


def component_served(study: Study, before: Trial, after: Trial) -> str | None:
    """That of the one variable that moved. With several, the component whose Γ moved most."""
    old_parts, new_parts = _parts(before), _parts(after)
    values = zip(study.variables, before.design, after.design, strict=True)
    moved = [variable for variable, old, new in values if old != new]
    if len(moved) == 1 and (owner := _owner(moved[0], old_parts)):
        return owner

    def shift(name: str) -> float:
        return abs(new_parts[name].increase - old_parts[name].increase) if name in new_parts else 0.0

    acted_on: list[str] = []
    for variable in moved:
        acted_on += [name for name in variable.acts_on if name in old_parts]
    return max(acted_on or old_parts, key=shift, default=None)


def _reading_of(factor: float) -> str | None:
    """What the exergoeconomic factor φ says."""
    if not math.isfinite(factor):
        return None
    if factor > HIGH_FACTOR:
        return "capital dominates"
    return "near balance" if factor >= LOW_FACTOR else "destruction dominates"


def _change(study: Study, step: Step) -> str:
    changes = []
    for variable, old, new in zip(study.variables, step.before.design, step.after.design, strict=True):
        if variable.show(old) != variable.show(new):
            changes.append(f"{variable.name} {variable.show(old)} → {variable.show(new)}")
    return "; ".join(changes) or "a small move"


def steps_table(steps: Sequence[Step], finished: Finished) -> Table:
    (objective,) = finished.study.objectives
    kept = {step.before.design for step in steps if step.move not in ASIDES}
    rows = []
    for step in steps:
        part = step.before.reading.part(step.component)
        cost_before = step.before.cost if step.before.solved else math.nan
        cost_after = step.after.cost if step.after.solved else math.nan
        row = (
            step.evaluation,
            step.move,
            step.component,
            part.increase,
            part.relative_increase,
            part.factor,
            _reading_of(part.factor),
            _change(finished.study, step),
            step.after.reading.part(step.component).increase,
            objective.sign * cost_after,
            objective.sign * (cost_after - cost_before),
            step.after.design in kept or step.after is finished.trials.best,
            step.after.reason,
        )
        rows.append(row)
    increase = COST_RATE if is_priced(finished.result) else POWER
    measure = finished.metrics[0].measure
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
        effect=finished.units.step(measure),
        kept=None,
        reason=None,
    )
