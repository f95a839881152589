"""Holds a plan against the physics: the hours that were planned with a flowsheet's map, solved with the flowsheet.

Nothing is solved until a table or a cost chain asks for it, so a study's trials do not pay for it.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from exergon.arrays import Array, Mask, ratio
from exergon.costing.outcome import Inside, Outcome
from exergon.kinds.machine_maps import MachineMap
from exergon.measures import ENERGY, MONEY, NUMBER, POWER, TIME
from exergon.reading.inputs import Values
from exergon.result import Column, Table, columns_of
from exergon.rows import quotient

_OVERLOAD = 1.001
"""A load counts as above full load from here. Less is within what any rating is known to."""


@dataclass(frozen=True)
class RealHours:
    """What a flowsheet does in each period, in W. All is zero where it does not run."""

    load: Array
    taken: Array
    made: Mapping[str, Array]
    """By carrier."""
    destroyed: Mapping[str, Array]
    """Exergy, by component."""
    lost: Mapping[str, Array]
    """Exergy, by the stream that takes it away."""
    reasons: Mapping[int, str]
    """For the periods in which it cannot run."""


class RealMachine(Protocol):
    """What the result of a flowsheet with a map has as its ``machine``."""

    def run(self, carrier: str, output: Array, parameters: Mapping[str, Array]) -> RealHours:
        """With so much of one output in each period, and these values of its parameters."""


@dataclass(frozen=True)
class MappedFlowsheet:
    """A machine's map that comes from a flowsheet, in one design of the hub or the grid."""

    map: MachineMap
    values: Values
    gives_the_cost: bool

    @property
    def rated(self) -> float:
        """Its own first output, in W."""
        rated = self.map.performance(self.values).rated
        assert rated
        return rated

    def run(self, carrier: str, output: Array) -> RealHours:
        inner = self.map.inner
        assert inner
        machine: RealMachine = inner.design(self.values).machine
        with inner.blamed():
            return machine.run(carrier, output, self.map.parameters_by_period(self.values))

    def purchases(self) -> dict[str, float]:
        """Each component's share of the purchase cost, if the machine is charged that of its flowsheet."""
        assert self.map.inner
        equipment = self.map.inner.design(self.values).table("equipment")
        costs = np.nan_to_num(equipment["purchase_cost"].values)
        if not (self.gives_the_cost and costs.sum()):
            return {}
        return dict(zip(equipment["name"].values, (costs / costs.sum()).tolist(), strict=True))


@dataclass(frozen=True)
class PlannedMachine:
    """Its flows as they were planned, in W. The real one is to make as much of the carrier that it is ``led_by``."""

    name: str
    flowsheet: MappedFlowsheet
    copies: Array
    """How many times the flowsheet's own size is running."""
    taken: Array
    made: Mapping[str, Array]
    led_by: str
    input_price: Array
    output_prices: Mapping[str, Array]
    """What a joule more of each is worth."""

    @cached_property
    def real(self) -> RealHours:
        """Of one copy."""
        return self.flowsheet.run(self.led_by, ratio(self.made[self.led_by], self.copies, 0.0))

    @property
    def runs(self) -> Mask:
        return self.real.load > 0

    def error(self, real: Array, planned: Array) -> Array:
        """In the periods in which both run."""
        return np.where(self.runs, real * self.copies - planned, 0.0)

    def inside(self) -> Inside:
        return Inside(
            destroyed={name: exergy * self.copies for name, exergy in self.real.destroyed.items()},
            lost={name: exergy * self.copies for name, exergy in self.real.lost.items()},
            purchases=self.flowsheet.purchases(),
        )


def with_planned_hours(outcome: Outcome, machines: Sequence[PlannedMachine], seconds: Array) -> Outcome:
    """``seconds`` is what each period counts for."""
    if not machines:
        return outcome
    builders = {
        "map_error": partial(_errors, machines, seconds),
        "real_periods": partial(_periods, machines, outcome.ledger.states, seconds),
    }
    return replace(
        outcome,
        builders={**outcome.builders, **builders},
        insides=lambda: {machine.name: machine.inside() for machine in machines},
    )


def _errors(machines: Sequence[PlannedMachine], seconds: Array) -> Table:
    """An error is the flowsheet's figure less the plan's."""
    rows = [_figures(machine, seconds) for machine in machines]
    table = {"name": Column([machine.name for machine in machines])}
    measures = {
        "planned_input": ENERGY,
        "real_input": ENERGY,
        "input_error": ENERGY,
        "input_error_share": NUMBER,
        "largest_input_error_share": NUMBER,
        "input_cost_error": MONEY,
        "cost_error": MONEY,
        "failed_hours": TIME,
        "overload_hours": TIME,
        "highest_load": NUMBER,
    }
    for key in dict.fromkeys(key for row in rows for key in row):
        table[key] = Column(np.array([row.get(key, math.nan) for row in rows]), measures.get(key, ENERGY))
    return table


def _figures(machine: PlannedMachine, seconds: Array) -> dict[str, float]:
    def worth(error: Array, prices: Array) -> float:
        return float(np.where(error != 0, error * prices, 0.0) @ seconds)

    real = machine.real
    planned = float(np.where(machine.runs, machine.taken, 0.0) @ seconds)
    more_input = machine.error(real.taken, machine.taken)
    more_output = {name: machine.error(real.made[name], made) for name, made in machine.made.items()}
    del more_output[machine.led_by]
    shares = ratio(more_input, machine.taken, 0.0)
    for_input = worth(more_input, machine.input_price)
    for_outputs = sum(worth(error, machine.output_prices[name]) for name, error in more_output.items())
    return {
        "planned_input": planned,
        "real_input": planned + more_input @ seconds,
        "input_error": more_input @ seconds,
        "input_error_share": quotient(float(more_input @ seconds), planned),
        "largest_input_error_share": shares[abs(shares).argmax()],
        **{f"{name}_output_error": error @ seconds for name, error in more_output.items()},
        "input_cost_error": for_input,
        "cost_error": for_input - for_outputs,
        "failed_hours": seconds[list(real.reasons)].sum(),
        "overload_hours": seconds[real.load > _OVERLOAD].sum(),
        "highest_load": real.load.max(),
    }


def _periods(machines: Sequence[PlannedMachine], labels: Sequence[str], seconds: Array) -> Table:
    """Those in which each machine is planned to run."""
    rows = []
    for machine in machines:
        real = machine.real
        loads, taken = (np.where(machine.runs, each, math.nan) for each in (real.load, real.taken * machine.copies))
        for period in np.flatnonzero(machine.made[machine.led_by] > 0).tolist():
            figures = seconds[period], loads[period], machine.taken[period], taken[period]
            rows.append((machine.name, labels[period], *figures, real.reasons.get(period)))
    inputs = {"planned_input": POWER, "real_input": POWER}
    return columns_of(rows, name=None, period=None, hours=TIME, load=NUMBER, **inputs, reason=None)
