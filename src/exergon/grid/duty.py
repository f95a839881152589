"""What is asked of a grid's water in some periods: the substations' heat, and what each feeder has to offer."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.grid.arrays import Indices, Mask, during
from exergon.grid.description import Grid
from exergon.grid.transport import HEAT_CAPACITY
from exergon.thermo.water import water

LEAST_RISE = 400.0
"""J/kg, or 0.1 K. No feeder heats the water by less and no substation cools it by less, so all flows are finite."""


@dataclass(frozen=True)
class Duty:
    """Items × periods. Enthalpies are in J/kg, counted from the soil's. Feeders are producers, then prosumers."""

    soil: Array
    """The enthalpy of water at the soil's temperature. One row."""
    cooling: Array
    """Each pipe's U·L/cp, in kg/s."""

    # Substations
    heat: Array
    temperature_drop: Array
    """In K."""
    lowest_return: Array
    lowest_supply: Array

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

    @property
    def producer_count(self) -> int:
        return len(self.share)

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
    """With no floor and no limit on any feeder's flow. ``heat`` and ``capacity`` are of these periods only."""
    fluid = water()
    consumers = during(grid.consumers, periods)
    soil_temperature = grid.soil_temperature[None, periods]
    feed_temperature = np.array([source.temperature[periods] for source in grid.feeders])
    soil = fluid.enthalpy(soil_temperature)
    feed = fluid.enthalpy(feed_temperature) - soil
    # The mean cp between the soil and the first producer's water turns U·(T − T_soil) into U·h/cp.
    heat_capacity = ratio(feed[:1], feed_temperature[:1] - soil_temperature, HEAT_CAPACITY)

    producers = grid.with_role("producer")
    share = np.full((len(producers), len(periods)), np.nan)
    for row, producer in enumerate(producers):
        if producer.share is not None:
            share[row] = producer.share[periods]

    return Duty(
        soil=soil,
        cooling=grid.pipes.conductance * grid.pipes.length / heat_capacity,
        heat=heat,
        temperature_drop=consumers.temperature_drop,
        lowest_return=fluid.enthalpy(consumers.lowest_return) - soil,
        lowest_supply=fluid.enthalpy(consumers.lowest_supply) - soil,
        feed=feed,
        capacity=capacity,
        share=share,
        floor=np.zeros(capacity.shape),
        most_flow=np.full(capacity.shape, np.inf),
    )
