"""Reads ``sizing``: the limits that pipes must keep, and what is to be the least."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from exergon.errors import InputError, OutOfRange
from exergon.grid import schema
from exergon.grid.description import Pipes
from exergon.grid.ledger import PUMPS
from exergon.grid.read.pipe_columns import PipeColumns
from exergon.grid.read.pipe_keys import DIAMETER
from exergon.grid.sizing.description import Capital, Simultaneity, Sizing
from exergon.grid.wording import named
from exergon.measures import (
    LENGTH,
    NUMBER,
    POSITIVE,
    POSITIVE_FRACTION,
    PRESSURE_DIFFERENCE,
    PRESSURE_GRADIENT,
    VELOCITY,
    Range,
)
from exergon.pricing.pricing import Pricing
from exergon.reading.inputs import Inputs, Values

_USUAL_VELOCITY = 3.0
"""m/s. Where only the cost or the pump's head decides, a short pipe would otherwise be as narrow as a nozzle."""
_CURVE = ("sizing", "simultaneity")


class SizingEntries:
    """To be made once all else has been read."""

    def __init__(self, inputs: Inputs, entry: schema.Sizing, columns: PipeColumns, pricing: Pricing) -> None:
        self._columns = columns
        self._pricing = pricing
        self._minimizes = entry.minimize is not None and bool(columns.is_free.any())

        fastest = math.inf
        if not (entry.max_velocity or entry.max_pressure_gradient) and columns.is_free.any():
            if not (entry.minimize or entry.max_pump_head):
                raise InputError("give max_pressure_gradient, max_velocity, max_pump_head or minimize", ("sizing",))
            fastest = _USUAL_VELOCITY
            inputs.notes.assume("sizing.max_velocity", VELOCITY.show(fastest), "No other limit holds for each pipe.")
        self._velocity = inputs.value_or(("sizing", "max_velocity"), VELOCITY, POSITIVE, fastest)
        self._gradient = inputs.value_or(("sizing", "max_pressure_gradient"), PRESSURE_GRADIENT, POSITIVE, math.inf)
        self._head = inputs.value_or(("sizing", "max_pump_head"), PRESSURE_DIFFERENCE, POSITIVE, math.inf)
        self._min_diameter = columns.roster.numbers("min_diameter", LENGTH, DIAMETER.allowed, 0.0)
        self._curve = _read_curve(inputs, entry.simultaneity) if entry.simultaneity else lambda _: None

        if not columns.is_free.any() and (entry.minimize or not columns.is_listed.any()):
            inputs.notes.warn("sizing chooses nothing: every pipe has a diameter or a size, its own or the default.")
        if self._minimizes:
            is_priced = np.array([pricing.capital.has_cost(name) for name in columns.names])
            if (unpriced := columns.is_free & ~is_priced).any():
                needs = "from the catalogue or 'defaults', and an 'economics' section"
                message = f"this needs a cost for {named(columns.names, unpriced)}, {needs}"
                raise InputError(message, ("sizing", "minimize"))
            inputs.in_equations.update(range(len(inputs.entries)))  # every price now bears on the physics

    def describe(self, values: Values, options: Pipes) -> Sizing:
        columns = self._columns
        assert columns.catalogue
        return Sizing(
            names=columns.catalogue.names,
            options=options,
            rows=columns.rows,
            is_free=columns.is_free,
            min_diameter=self._min_diameter(values),
            max_velocity=self._velocity(values),
            max_pressure_gradient=self._gradient(values),
            max_pump_head=self._head(values),
            simultaneity=self._curve(values),
            capital=self._capital(values, options) if self._minimizes else None,
        )

    def _capital(self, values: Values, options: Pipes) -> Capital:
        capital, columns = self._pricing.capital, self._columns
        of_pipes = np.zeros(columns.rows.shape)
        for pipe in np.flatnonzero(columns.is_free).tolist():
            for size in range(of_pipes.shape[1]):
                quantities = {
                    "length": float(options.length[pipe, 0]),
                    "diameter": float(options.diameter[pipe, size]),
                    "list_price": float(np.broadcast_to(options.list_price, of_pipes.shape)[pipe, size]),
                }
                of_pipes[pipe, size] = capital.marginal_rate(columns.names[pipe], quantities.__getitem__, values)
        return Capital(of_pipes, lambda power: float(capital.marginal_rate(PUMPS, lambda _: power, values)))


def _read_curve(inputs: Inputs, entry: schema.Simultaneity) -> Callable[[Values], Simultaneity | None]:
    if not entry.consumers or len(entry.consumers) != len(entry.factor):
        raise InputError("give one factor for each number of consumers", _CURVE)
    points = [str(point) for point in range(len(entry.consumers))]
    counts = [inputs.add((*_CURVE, "consumers", point), NUMBER, Range(0.0)) for point in points]
    factors = [inputs.add((*_CURVE, "factor", point), NUMBER, POSITIVE_FRACTION) for point in points]

    def curve(values: Values) -> Simultaneity:
        consumers = np.array([values[index] for index in counts], dtype=float)
        if (np.diff(consumers) <= 0).any():
            raise OutOfRange("each number must be larger than the one before", (*_CURVE, "consumers"))
        return Simultaneity(consumers, np.array([values[index] for index in factors], dtype=float))

    return curve
