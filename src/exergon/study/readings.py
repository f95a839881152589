"""What a search learns from one plant solve. Readings are plain numbers, which can be sent and stored."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exergon.errors import ExergonError, ImpossibleDesign, InputError, NoSolution
from exergon.result import Result
from exergon.study.description import Criterion, Design, Study

UNSOLVED = 20.0
"""The distance of a design that gives no hint of how far off it is."""
_USUAL_OUTPUTS = (
    *("total_cost", "operating_cost", "total_cost_rate", "heat_cost", "co2", "payback", "net_present_value"),
    *("net_power", "exergy_efficiency", "heat_unit_exergy_cost", "mean_pressure_gradient", "exroi", "lexcoex"),
)


class Part(NamedTuple):
    """One component's exergy destruction, what a joule of its fuel costs, Z, Γ, γ and φ. NaN where undefined."""

    destruction: float
    fuel_cost: float
    capital: float
    increase: float
    relative_increase: float
    factor: float


class Reading(NamedTuple):
    """SI. ``costs`` are the objectives, signed so as to be minimised; ``excesses`` are at most zero when met.

    A design with no solution has only a ``reason`` and a ``distance`` from one that has.
    """

    costs: Sequence[float] = ()
    excesses: Sequence[float] = ()
    margins: Sequence[float] = ()
    outputs: Sequence[float] = ()
    parts: dict[str, Sequence[float]] | None = None
    reason: str | None = None
    distance: float = 0.0


def failure(reason: str, distance: float = UNSOLVED) -> Reading:
    return Reading(reason=reason, distance=distance)


def refusal(error: ExergonError) -> Reading:
    distance = error.violation if isinstance(error, ImpossibleDesign) else UNSOLVED
    return failure(str(ExergonError(error.message, error.path)), distance)


def usual_outputs(study: Study, result: Result) -> tuple[str, ...]:
    """For a study that names no metrics: the main ones that its model has."""
    if study.outputs or study.settings.method in ("optimize", "guided"):
        return ()
    per_product = "unit_cost." if "total_cost_rate" in result.headline else "unit_exergy_cost."
    names = [name for name in _USUAL_OUTPUTS if name in result.headline]
    names[3:3] = [name for name in result.headline if name.startswith(per_product)][:4]
    names += result.own_metrics
    return tuple(name for name in dict.fromkeys(names) if name not in (each.text for each in study.objectives))


def outputs_of(study: Study, usual: Sequence[str]) -> tuple[Criterion, ...]:
    return (*study.outputs, *(Criterion(name, lambda result, name=name: result.metric(name)) for name in usual))  # type: ignore[misc]


def _parts(result: Result) -> dict[str, Sequence[float]]:
    """In exergy cost, for a plant without prices."""
    table, count = result.table(result.summary_of("components")), len(result.costing.ledger.structure.components)
    keys = ["fuel_unit_cost", "capital_cost_rate", "cost_increase", "relative_cost_increase", "exergoeconomic_factor"]
    if "total_cost_rate" not in result.headline:
        keys[0], keys[2:4] = "fuel_unit_exergy_cost", ["destruction_exergy_cost", "relative_exergy_cost_increase"]
    rows = np.array([table[key].values[:count] for key in ("destruction", *keys)]).T
    return dict(zip(table["name"].values[:count], rows.tolist(), strict=True))


def read_result(study: Study, outputs: Sequence[Criterion], result: Result) -> Reading:
    judged = [
        [each.sign * each.metric(result).value for each in part] for part in (study.objectives, study.constraints)
    ]
    for criterion, value in zip((*study.objectives, *study.constraints), (*judged[0], *judged[1]), strict=True):
        if not math.isfinite(value):
            return failure(f"{criterion.text} is undefined")
    guided = "guided" in (study.settings.method, study.settings.start)
    values = [float(each.metric(result).value) for each in outputs]
    return Reading(*judged, result.margins, values, _parts(result) if guided else None)  # type: ignore[call-arg,arg-type]


def take_reading(study: Study, outputs: Sequence[Criterion], design: Design) -> tuple[Reading, Result | None]:
    """Whatever goes wrong belongs to this design, and does not stop the study."""
    try:
        result = study.evaluate(design)
        return read_result(study, outputs, result), result
    except (NoSolution, InputError) as error:
        return refusal(error), None
    except Exception as error:  # a user's own component can raise anything
        return failure(f"{type(error).__name__}: {error}"), None
