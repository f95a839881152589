"""Slopes as a table: what :meth:`Model.derivatives` takes, and what it gives."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from exergon.errors import InputError, KinkWarning
from exergon.model.slopes import Differentiator, Slopes
from exergon.result import Result
from exergon.rows import Number

MOST_PARAMETERS = 1000


def read_names(names: Any, what: str) -> list[str]:
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not listed or not all(isinstance(name, str) for name in listed):
        raise InputError(f"give the {what} as a list of their names")
    return list(dict.fromkeys(listed))


def derivatives(differentiator: Differentiator, metrics: Sequence[str], parameters: Sequence[str]) -> pd.DataFrame:
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"these are {len(parameters):,} parameters, and one call takes at most {MOST_PARAMETERS:,}")
    units: dict[str, str] = {}

    def figures(result: Result) -> list[Number]:
        found = [result.metric(name) for name in metrics]
        units.update(zip(metrics, [result.result_units.label(metric.measure) for metric in found], strict=True))
        return [result.result_units.of(metric.measure).from_si(metric.value) for metric in found]

    if not parameters:
        raise InputError("this model has no parameter that is a number; give the dotted paths of some of its numbers")
    found = differentiator.slopes(figures, parameters)
    frame = pd.DataFrame(found.slopes, index=list(metrics), columns=list(parameters))
    kinks = _kinks(found, metrics, parameters)
    frame.attrs = {
        "values": dict(zip(metrics, found.figures.tolist(), strict=True)),
        "units": units | {name: differentiator.parameter(name).unit for name in parameters},
        "kinks": kinks,
    }
    for kink in {kink["parameter"]: kink for kink in reversed(kinks)}.values():
        warnings.warn(_in_words(kink), KinkWarning, stacklevel=3)
    return frame


def _kinks(found: Slopes, metrics: Sequence[str], parameters: Sequence[str]) -> list[dict[str, Any]]:
    return [
        {
            "metric": metrics[row],
            "parameter": parameters[column],
            "below": found.sides.below.item(row, column),
            "above": found.sides.above.item(row, column),
            "reason": found.reasons.get(column, ""),
        }
        for row, column in np.argwhere(~found.sides.smooth).tolist()
    ]


def _in_words(kink: dict[str, Any]) -> str:
    metric, parameter, below, above = kink["metric"], kink["parameter"], kink["below"], kink["above"]
    because = f" ({kink['reason']})" if kink["reason"] else ""
    if math.isnan(below) and math.isnan(above):
        return f"{metric} has no slope by {parameter}, on either side{because}"
    if math.isnan(below) or math.isnan(above):
        way, other = ("rise", "fall") if math.isnan(below) else ("fall", "rise")
        return f"{metric} has no slope for a {other} of {parameter}{because}. The table has that for a {way}"
    return (
        f"{metric} has a kink or a jump at this value of {parameter}{because}. Its slope is {below:.6g} below, and "
        f"{above:.6g} above. The table has the slopes above"
    )
