"""What some equations miss by, and the derivatives of that by some of their unknowns."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from exergon.arrays import Array
from exergon.equations.algebra import ADD, MULTIPLY, SUBTRACT, Function, Unknown
from exergon.equations.batches import FEWEST_FOR_ARRAYS, columns_of, side_by_side
from exergon.equations.matrices import Pattern
from exergon.equations.program import Program, SlotCall, Values, picker
from exergon.equations.relations import Equation
from exergon.equations.tape import Tape
from exergon.rows import NUMERIC_FAULTS, Number, are_many, in_row, take

_PLUS, _MINUS = 0, 1
"""The places of the numbers 1 and −1, which are the slopes of sums."""


class _Sloped(NamedTuple):
    """A call whose slopes have to be worked out."""

    place: int
    function: Function
    arguments_in: Callable[[Values], Sequence[Number]]
    varying: list[int]
    """The positions of the arguments that change with the unknowns."""


class Residuals:
    """The calls that lie between the unknowns and the residuals.

    They work on a short list of their own, whose *places* hold 1, −1, what is fixed, the unknowns, and the calls.
    """

    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.slots = [tape.slot(unknown) for unknown in unknowns]
        self.residual_slots = [tape.slot(equation.residual) for equation in equations]

        varying = set(self.slots)
        calls: dict[int, SlotCall] = {}
        for slot in tape.below(self.residual_slots):
            call = tape.calls.get(slot)
            if call and not varying.isdisjoint(call.arguments):
                calls[slot] = call
                varying.add(slot)
        self.varying_calls = list(calls)
        self.fixed = sorted({argument for call in calls.values() for argument in call.arguments} - varying)
        """The slots that those calls need, and that stay as they are during a search."""
        self._fill_fixed = tape.program(self.fixed)
        self._fixed_in = picker(self.fixed)

        place = {slot: place for place, slot in enumerate([*self.fixed, *self.slots, *calls], start=_MINUS + 1)}
        self._calls = {
            place[slot]: SlotCall(call.function, tuple(place[argument] for argument in call.arguments))
            for slot, call in calls.items()
        }
        self._program = Program(self._calls)
        self._blank: Values = [None] * len(calls)
        self._first_unknown = _MINUS + 1 + len(self.fixed)
        residual_places = [place[slot] for slot in self.residual_slots]
        self.residuals_in = picker(residual_places)
        self._prepare_chain_rule(residual_places)

    def _prepare_chain_rule(self, residual_places: Sequence[int]) -> None:
        """From each residual backwards. A *weight* is that residual's derivative by one place."""
        slope_places = self._place_slopes()
        self._first_weights: list[float] = []
        self._links: list[tuple[int, int, int]] = []
        """Each adds to one weight another one, times the slope at some place."""
        entries = []
        for row, residual in enumerate(residual_places):
            weight_of = {residual: len(self._first_weights)}
            self._first_weights.append(1.0)
            for place in self._last_first(residual):
                for argument, slope in slope_places[place]:
                    if argument not in weight_of:
                        weight_of[argument] = len(self._first_weights)
                        self._first_weights.append(0.0)
                    self._links.append((weight_of[argument], weight_of[place], slope))
            unknowns = sorted(place for place in weight_of if place not in self._calls)
            entries += [(row, place - self._first_unknown, weight_of[place]) for place in unknowns]
        rows, columns, weights = zip(*entries, strict=True) if entries else ((), (), ())
        self.pattern = Pattern(rows, columns, shape=(len(residual_places), len(self.slots)))
        self._entries_in = picker(weights)

    def _place_slopes(self) -> dict[int, list[tuple[int, int]]]:
        """For each call: the place of each argument that varies, and that of the slope by it.

        The slopes of sums and products are in the list already. The others are added to its end.
        """
        self._sloped: list[_Sloped] = []
        end = self._first_unknown + len(self.slots) + len(self._calls)
        found = {}
        for place, (function, arguments) in self._calls.items():
            varying = [position for position, argument in enumerate(arguments) if argument >= self._first_unknown]
            ready = {ADD: (_PLUS, _PLUS), SUBTRACT: (_PLUS, _MINUS), MULTIPLY: arguments[::-1]}.get(function)
            if ready:
                slopes = [ready[position] for position in varying]
            else:
                self._sloped.append(_Sloped(place, function, picker(arguments), varying))
                slopes = list(range(end, end + len(varying)))
                end += len(varying)
            found[place] = [(arguments[position], slope) for position, slope in zip(varying, slopes, strict=True)]
        return found

    def _last_first(self, residual: int) -> list[int]:
        """The places of the calls that a residual is made from."""
        found = {residual}
        waiting = [residual]
        while waiting:
            for argument in self._calls[waiting.pop()].arguments:
                if argument in self._calls and argument not in found:
                    found.add(argument)
                    waiting.append(argument)
        return sorted(found, reverse=True)

    def fixed_numbers(self, values: Values, many: bool) -> Sequence[Number]:
        self._fill_fixed.run(values, many)
        return self._fixed_in(values)

    def evaluate(self, fixed: Sequence[Number], point: Sequence[Number], many: bool) -> Values:
        """The number at each place."""
        numbers = [1.0, -1.0, *fixed, *point, *self._blank]
        self._program.run(numbers, many)
        return numbers

    def entries(self, evaluated: Values) -> Sequence[Number]:
        """Of the Jacobian, in the order of the ``pattern``."""
        numbers = evaluated.copy()
        for place, function, arguments_in, varying in self._sloped:
            slopes = function.derivatives(numbers[place], arguments_in(numbers), varying)
            for position in varying:
                numbers.append(slopes[position])
        weights = self._first_weights.copy()
        for target, source, slope in self._links:
            weights[target] = weights[target] + weights[source] * numbers[slope]
        return self._entries_in(weights)

    def store(self, values: Values, points: Array, many: bool) -> None:
        for slot, number in zip(self.slots, columns_of(points, many), strict=True):
            values[slot] = number


class _Evaluation(NamedTuple):
    rows: list[int]
    points: Array
    numbers: Values


class Trial:
    """The equations of some rows, with their ``fixed`` numbers. Where a function has a fault, that row is NaN.

    Each method takes some of the rows, in order, and a point for each.
    """

    def __init__(self, layout: Residuals, fixed: Sequence[Number]) -> None:
        self.layout = layout
        self._fixed = fixed
        self._differs_by_row = are_many(*fixed)
        self._last_of_arrays: _Evaluation | None = None
        self._last_of_floats: dict[int, tuple[list[float], Values]] = {}

    def residuals(self, rows: list[int], points: Array) -> Array:
        layout = self.layout
        if len(rows) < FEWEST_FOR_ARRAYS:
            return self._row_by_row(rows, points, layout.residuals_in, len(layout.residual_slots))
        return side_by_side(layout.residuals_in(self._as_arrays(rows, points).numbers), len(rows))

    def jacobians(self, rows: list[int], points: Array) -> Array:
        """Their entries. They cost least where the residuals were asked for last."""
        layout = self.layout
        if len(rows) < FEWEST_FOR_ARRAYS:
            return self._row_by_row(rows, points, layout.entries, len(layout.pattern.rows))
        last = self._last_of_arrays
        if last and len(rows) <= len(last.rows) < 2 * len(rows):
            places = np.searchsorted(last.rows, rows).clip(max=len(last.rows) - 1)
            if np.array_equal(np.take(last.rows, places), rows) and np.array_equal(last.points[places], points):
                return side_by_side(layout.entries(last.numbers), len(last.rows)).take(places, axis=0)
        return side_by_side(layout.entries(self._as_arrays(rows, points).numbers), len(rows))

    def _as_arrays(self, rows: list[int], points: Array) -> _Evaluation:
        chosen = np.array(rows)
        fixed = [take(number, chosen) for number in self._fixed]
        numbers = self.layout.evaluate(fixed, columns_of(points, many=True), many=True)
        self._last_of_arrays = _Evaluation(rows, points.copy(), numbers)
        return self._last_of_arrays

    def _row_by_row(
        self, rows: list[int], points: Array, read: Callable[[Values], Sequence[float]], width: int
    ) -> Array:
        found = []
        for row, point in zip(rows, points.tolist(), strict=True):
            try:
                found.append(read(self._as_floats(row, point)))
            except NUMERIC_FAULTS:
                found.append([math.nan] * width)
        return np.array(found)

    def _as_floats(self, row: int, point: list[float]) -> Values:
        last_point, numbers = self._last_of_floats.get(row, (None, []))
        if point != last_point:
            fixed = [in_row(number, row) for number in self._fixed] if self._differs_by_row else self._fixed
            numbers = self.layout.evaluate(fixed, point, many=False)
            self._last_of_floats[row] = point, numbers
        return numbers
