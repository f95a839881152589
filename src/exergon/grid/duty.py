"""What is asked of a grid's water in some periods: the substations' heat, and what each feeder has to offer."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio
from exergon.grid.arrays import during
from exergon.grid.description import Grid
from exergon.grid.service import Service
from exergon.grid.transport import HEAT_CAPACITY

LEAST_RISE = 400.0
"""J/kg, or 0.1 K. No feeder heats the water by less and no substation cools it by less, so all flows are finite."""
TRICKLE = 1e-5
"""The kg/s that a shut thermostat lets past, by which it feels the water."""


@dataclass(frozen=True)
class Duty:
    """Items × periods. Enthalpies are in J/kg, counted from the soil's. Feeders are in the grid's order."""

    service: Service
    soil: Array
    """The enthalpy of water at the soil's temperature. One row."""
    cooling: Array
    """Each pipe's U·L/cp, in kg/s."""
    lift: Array
    """The Pa of each booster."""

    # Substations
    heat: Array
    temperature_drop: Array
    """In K."""
    lowest_return: Array
    lowest_supply: Array
    least_flow: Array
    """In kg/s, for its bypass. With no rows in a grid that has none."""
    kept_warm: Array
    """The enthalpy that its thermostat keeps, or minus infinity. With no rows in a grid that has none."""

    # Feeders
    feed: Array
    """The enthalpy that each heats the water to."""
    capacity: Array
    share: Array
    """Of each producer; NaN for one that runs in merit order."""
    floor: Array
    """The heat that each must make, for which the others give way."""
    most_flow: Array
    """In kg/s, of one that is too cool to run freely."""
    planned: Array
    order: Indices
    """As in a plan's :class:`~exergon.grid.description.Merit`. With no rows where the producers run as listed."""

    @property
    def producer_count(self) -> int:
        return len(self.share)

    @property
    def has_thermostat(self) -> Mask:
        """One that has work to do: the soil alone does not keep its water warm enough."""
        return self.kept_warm > 0

    @property
    def on_offer(self) -> Mask:
        """The feeders that can run; all of them in a period in which none can."""
        can_run: Mask = self.capacity > 0
        return can_run | ~can_run.any(axis=0)

    @cached_property
    def hottest(self) -> Array:
        """The enthalpy of the hottest water on offer. One row."""
        hottest: Array = np.where(self.on_offer, self.feed, -np.inf).max(axis=0, keepdims=True)
        return hottest

    @cached_property
    def is_cooler(self) -> Mask:
        """The feeders whose water is cooler than that."""
        return self.feed < self.hottest


def duty_of(grid: Grid, periods: Indices, heat: Array, capacity: Array) -> Duty:
    """With no floor but a plan's, and no limit on any flow. ``heat`` and ``capacity`` are of these periods only."""
    fluid = grid.service.water
    consumers = during(grid.consumers, periods)
    soil_temperature = grid.soil_temperature[None, periods]
    feed_temperature = np.array([source.temperature[periods] for source in grid.feeders])
    soil = fluid.enthalpy(soil_temperature)
    feed = fluid.enthalpy(feed_temperature) - soil
    # The mean cp between the soil and the first producer's water turns U·(T − T_soil) into U·h/cp.
    heat_capacity = ratio(feed[:1], grid.service.sign * (feed_temperature[:1] - soil_temperature), HEAT_CAPACITY)

    producers = grid.with_role("producer")
    share = np.full((len(producers), len(periods)), np.nan)
    for row, producer in enumerate(producers):
        if producer.share is not None:
            share[row] = producer.share[periods]

    least_flow = kept_warm = np.zeros((0, 1))
    if grid.consumers.has_bypass.any():
        least_flow = consumers.min_flow
    has_thermostat = ~np.isnan(consumers.kept_temperature)
    if has_thermostat.any():
        least_flow = np.maximum(least_flow, TRICKLE * has_thermostat)
        kept_warm = np.where(has_thermostat, fluid.enthalpy(consumers.kept_temperature) - soil, -np.inf)

    planned, order, floor = np.zeros((0, 1)), np.zeros((0, 1), dtype=np.intp), np.zeros(capacity.shape)
    if grid.merit:
        planned, order = grid.merit.planned[:, periods], grid.merit.order[:, periods]
        for row, producer in enumerate(producers):
            floor[row] = np.minimum(producer.least[periods], planned[row])

    return Duty(
        service=grid.service,
        soil=soil,
        cooling=grid.pipes.conductance * grid.pipes.length / heat_capacity,
        lift=grid.boosters.lift[:, periods],
        heat=heat,
        temperature_drop=consumers.temperature_drop,
        lowest_return=fluid.enthalpy(consumers.lowest_return) - soil,
        lowest_supply=fluid.enthalpy(consumers.lowest_supply) - soil,
        least_flow=least_flow,
        kept_warm=kept_warm,
        feed=feed,
        capacity=capacity,
        share=share,
        floor=floor,
        most_flow=np.full(capacity.shape, np.inf),
        planned=planned,
        order=order,
    )
