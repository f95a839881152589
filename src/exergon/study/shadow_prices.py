"""What a study's constraints cost: the change in the best objective for each unit that a right side is raised by."""

from __future__ import annotations

import math
from collections.abc import Sequence

from exergon.errors import listing
from exergon.measures import Measure, Scale, Unit
from exergon.reading.expressions.syntax import Literal, Name, Tree, leaves
from exergon.result import Metric, Result
from exergon.study.description import Criterion, Study

PREFIX = "shadow_price."


def written_unit(right_side: Tree, constraint: Criterion, result: Result) -> Unit | None:
    """That of its first number or name which measures what the constraint does."""
    dimension = constraint.metric(result).measure.dimension
    for leaf in leaves(right_side):
        unit = leaf.unit if isinstance(leaf, Literal) else None
        if isinstance(leaf, Name) and (metric := result.find(leaf.text)):
            unit = result.result_units.of(metric.measure)
        if unit and unit.dimension == dimension:
            return unit
    return None


def _label_of_a_change(unit: Unit) -> str:
    return "K" if unit.offset and unit.dimension.temperature and unit.factor == 1 else unit.label


def _measure(objective: Criterion, constraint: Criterion, result: Result) -> Measure:
    units = result.result_units
    above = units.of(objective.metric(result).measure)
    below = constraint.written_unit(result) or units.of(constraint.metric(result).measure)
    label = _label_of_a_change(above)
    if below.label:
        label = f"{label} per {_label_of_a_change(below)}".strip()
    unit = Unit(label, above.dimension.times(below.dimension, -1), above.factor / below.factor)
    return Measure("shadow_price", unit, Scale.STEP)


def shadow_prices(study: Study, savings: Sequence[float], result: Result) -> dict[str, Metric]:
    """``savings`` are what the signed objective falls by, for each SI unit that a constraint is eased by."""
    (objective,) = study.objectives
    metrics = {}
    for number, (constraint, saving) in enumerate(zip(study.constraints, savings, strict=True), start=1):
        # Raising the right side eases a constraint with <=, whose sign is 1.
        price = -saving * constraint.sign * objective.sign if saving and constraint.applies(result) else 0.0
        metrics[f"{PREFIX}{number}"] = Metric(price, _measure(objective, constraint, result))
    return metrics


def why_undefined(study: Study, savings: Sequence[float]) -> list[str]:
    """For a search that has converged."""
    texts = [each.text for each, saving in zip(study.constraints, savings, strict=True) if math.isnan(saving)]
    if not texts:
        return []
    return [
        f"There is no shadow price for {listing(texts)}: easing it and tightening it are not worth the same, because "
        "another limit binds at the same place, or because no continuous variable moves it."
    ]
