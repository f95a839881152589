"""Many designs as a table: what :meth:`Model.evaluate_many` takes, and what it gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exergon.arrays import Mask
from exergon.errors import ExergonError, InputError, listing
from exergon.model.batches import Group
from exergon.model.variants import Designs
from exergon.result import Result
from exergon.rows import Number, fails

MOST_DESIGNS = 10_000_000
MOST_FIGURES = 250_000_000
"""Designs times metrics: 2 GB."""
_OWN_COLUMNS = ("feasible", "reason", "warnings")
_WANTED = "give the designs as a DataFrame, or as a mapping from each parameter's name to its values"


def read_designs(designs: Any) -> tuple[Designs, pd.Index[Any]]:
    """The columns, and the index that the answer is to have."""
    frame = designs if isinstance(designs, pd.DataFrame) else _as_frame(designs)
    if len(frame) > MOST_DESIGNS:
        raise InputError(f"these are {len(frame):,} designs, and one call takes at most {MOST_DESIGNS:,}")
    if nameless := [repr(name) for name in frame.columns if not isinstance(name, str)]:
        raise InputError(f"each column needs the name of a parameter or a dotted path, not {listing(nameless)}")
    if repeated := list(frame.columns[frame.columns.duplicated()]):
        raise InputError(f"the designs have more than one column {listing(dict.fromkeys(repeated))}")
    return {name: _as_array(column) for name, column in frame.items()}, frame.index  # type: ignore[misc]


def _as_frame(designs: Any) -> pd.DataFrame:
    """A single value stands for all the designs."""
    if not isinstance(designs, Mapping):
        raise InputError(f"{_WANTED}, not as a {type(designs).__name__}")
    columns = {name: values for name, values in designs.items() if pd.api.types.is_list_like(values)}
    if not columns:
        raise InputError(f"{_WANTED}; for a single design there is evaluate()")
    for name, values in columns.items():
        is_a_row_of_values = isinstance(values, Sequence) or getattr(values, "ndim", None) == 1
        if not is_a_row_of_values:
            raise InputError(f"{name} needs one value for each design, as a list or an array of one dimension")
    if len({len(values) for values in columns.values()}) > 1:
        lengths = listing(f"{name} has {len(values):,}" for name, values in columns.items())
        raise InputError(f"every name needs as many values as there are designs, but {lengths}")
    indices = [values.index for values in columns.values() if isinstance(values, pd.Series)]
    if not all(index.equals(indices[0]) for index in indices):
        raise InputError("the Series have different indices; join them in a DataFrame first")
    index = indices[0] if indices else pd.RangeIndex(len(next(iter(columns.values()))))
    return pd.DataFrame({name: _as_series(values, index) for name, values in designs.items()})


def _as_series(values: Any, index: pd.Index[Any]) -> pd.Series[Any]:
    """Left to itself, pandas would make NaN of the None that removes an entry."""
    if not pd.api.types.is_list_like(values):
        values = [values] * len(index)
    has_none = isinstance(values, Sequence) and any(value is None for value in values)
    series: pd.Series[Any] = pd.Series(values, index=index, dtype=object if has_none else None)
    return series


def _as_array(column: pd.Series[Any]) -> NDArray[Any]:
    """Whole numbers stay whole, for an entry such as a count or a year."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu":
        return column.to_numpy()
    values = column.to_numpy(object, copy=True)
    values[[value is pd.NA for value in values]] = np.nan
    return values


def read_metrics(metrics: Any, designs: int) -> list[str] | None:
    if metrics is None:
        return None
    names = list(metrics) if isinstance(metrics, Iterable) and not isinstance(metrics, str) else [metrics]
    if not all(isinstance(name, str) for name in names):
        raise InputError("give the metrics as a list of their names")
    if designs * len(names) > MOST_FIGURES:
        raise InputError(f"designs times metrics can be at most {MOST_FIGURES:,}; split the designs")
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Figures:
    """Of a group of designs. The ``values`` are in the result's ``units``."""

    values: Mapping[str, Number]
    units: Mapping[str, str]
    result: Result
    warned: Mask


class Answers:
    """Gathers the figures of all the designs. Without ``metrics``, those are the headline's."""

    def __init__(self, index: pd.Index[Any], metrics: Sequence[str] | None, words_warnings: bool) -> None:
        self._index = index
        self._metrics = metrics
        self._words_warnings = words_warnings
        self._values = {name: np.full(len(index), np.nan) for name in metrics or ()}
        self._units: dict[str, str] = {}
        self._reasons = np.full(len(index), None)
        self._warnings = np.full(len(index), "", dtype=object)
        self._warned = np.zeros(len(index), dtype=bool)
        self._example: Result | None = None
        """One that lacks a metric which no design has had so far."""

    def read(self, result: Result, warned: Mask) -> Figures:
        if self._words_warnings and len(warned) > 1:
            fails(warned)
        values, units = {}, {}
        for name in result.headline if self._metrics is None else self._metrics:
            if metric := result.find(name):
                values[name] = result.result_units.of(metric.measure).from_si(metric.value)
                units[name] = result.result_units.label(metric.measure)
        return Figures(values, units, result, warned)

    def add(self, group: Group[Figures]) -> None:
        rows, found = group.rows, group.found
        if isinstance(found, ExergonError):
            self._reasons[rows] = str(found)
            return
        for name, values in found.values.items():
            if name not in self._values:
                self._values[name] = np.full(len(self._index), np.nan)
            self._values[name][rows] = values
        self._units |= found.units
        self._warned[rows] = found.warned | bool(found.result.warnings)
        self._warnings[rows] = "\n".join(found.result.warnings)
        self._example = found.result if self._unknown() else None

    def _unknown(self) -> list[str]:
        return [name for name in self._values if name not in self._units]

    def check_metrics(self) -> None:
        """Refuses a name that none of the designs solved so far has."""
        if self._example:
            self._example.metric(self._unknown()[0])

    def frame(self) -> pd.DataFrame:
        if taken := [name for name in _OWN_COLUMNS if name in self._values]:
            raise InputError(f"the answer has a column '{taken[0]}' of its own; give that metric another name")
        columns: dict[str, Any] = {
            **self._values,
            "feasible": pd.isna(self._reasons),
            "reason": pd.Series(np.where(pd.isna(self._reasons), "", self._reasons), self._index, dtype=str),
        }
        if self._words_warnings:
            columns["warnings"] = pd.Series(self._warnings, self._index, dtype=str)
        frame = pd.DataFrame(columns, index=self._index, copy=False)
        frame.attrs = {"units": self._units, "designs_with_warnings": int(self._warned.sum())}
        return frame
