"""Keys that go straight from a file to the planner's description.

The schema marks such a key with how it is read, and the description has a field of the same name. No reader needs a
line for it. If the file leaves it out, the field keeps its default.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from exergon.errors import KeyPath
from exergon.measures import ANY, Measure, Range
from exergon.reading.inputs import Values
from exergon.reading.schema import Section
from exergon.reading.series import Timeline


@dataclass(frozen=True)
class AsNumber:
    measure: Measure
    allowed: Range = ANY


@dataclass(frozen=True)
class AsSeries:
    measure: Measure
    allowed: Range = ANY
    default: float | None = None
    """For a field that always needs an array."""


class MarkedKeys:
    """Those of one entry of the file, such as a unit."""

    def __init__(self, timeline: Timeline, path: KeyPath, entry: Section) -> None:
        self._numbers: dict[str, int] = {}
        self._series: dict[str, Callable[[Values], Any]] = {}
        for key, field in type(entry).model_fields.items():
            for mark in field.metadata:
                if isinstance(mark, AsNumber):
                    self._add_number(timeline, path, key, mark)
                elif isinstance(mark, AsSeries):
                    self._add_series(timeline, path, entry, key, mark)

    def _add_number(self, timeline: Timeline, path: KeyPath, key: str, mark: AsNumber) -> None:
        index = timeline.inputs.optional((*path, key), mark.measure, mark.allowed)
        if index is not None:
            self._numbers[key] = index

    def _add_series(self, timeline: Timeline, path: KeyPath, entry: Section, key: str, mark: AsSeries) -> None:
        if mark.default is not None:
            self._series[key] = timeline.optional((*path, key), mark.measure, mark.allowed, mark.default)
        elif getattr(entry, key) is not None:
            self._series[key] = timeline.series((*path, key), mark.measure, mark.allowed)

    def fields(self, values: Values) -> dict[str, Any]:
        """In SI units, by name."""
        numbers = {key: values[index] for key, index in self._numbers.items()}
        return numbers | {key: series(values) for key, series in self._series.items()}
