"""What a choice of sizes is judged by, and how that changes with each size and with each pump's head."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from exergon.arrays import Array, Indices, ratio
from exergon.grid.description import Grid, Source
from exergon.grid.sizing.description import Capital, Sizing, picked
from exergon.grid.sizing.peaks import properties_at
from exergon.grid.sizing.trials import FEW_PERIODS, Trial, Trials
from exergon.grid.state import State

_LOAD_BANDS = 8
"""Of equal width. Within one, a period stands for all."""
_STEP = 1e-3
"""The share by which a heat or a power is changed, to find what more of it costs."""
_FULL = 1 - 1e-4
"""A source at this share of its capacity makes no more."""


@dataclass(frozen=True)
class Slopes:
    of_sizes: Array
    """Pipes × sizes: all that does not depend on pressures."""
    of_work: Array
    """What a W of hydraulic work adds, in each of the objective's periods."""


class Objective(Protocol):
    periods: Indices
    """A trial keeps the state of these first."""

    def value(self, trial: Trial) -> float: ...

    def slopes(self, trial: Trial) -> Slopes: ...


class LeastPipe:
    """The sum of length times diameter, which costs follow, for when no prices are to decide."""

    def __init__(self, sizing: Sizing) -> None:
        self.periods = np.zeros(0, dtype=np.intp)
        self._of_sizes = sizing.options.length * sizing.options.diameter

    def value(self, trial: Trial) -> float:
        return float(picked(self._of_sizes, trial.choice).sum())

    def slopes(self, trial: Trial) -> Slopes:
        return Slopes(self._of_sizes, np.zeros(0))


class YearlyCost:
    """The capital of the sized pipes and the pumps, the heat that is lost, and the pumps' electricity.

    It is the sum over the horizon. Each period has its own prices, and the flows of the one that stands for it.
    """

    def __init__(self, trials: Trials, capital: Capital, choice: Indices) -> None:
        """Who makes up a loss is taken from a first ``choice``."""
        self._grid = grid = trials.grid
        self._options = trials.sizing.options
        self._capital = capital
        self._duration = float(grid.seconds.sum())
        load = grid.consumers.demand.sum(axis=0)
        self.periods, self._column_of = _representatives(load, grid.seconds)
        self._columns = slice(len(self.periods))

        # Pumping goes with the load at the substations, and with its cube in the pipes.
        scale = ratio(load, load[self.periods][self._column_of], 1.0) ** 2
        self._per_work = self._summed(_price_for_pumps(grid) * scale) / grid.pump_efficiency
        state = replace(trials, periods=self.periods).solve(choice, self.periods).state
        assert state
        self._per_loss = self._price_of_losses(state)

    def _summed(self, rates: Array) -> Array:
        """Over the time that each of the ``periods`` stands for."""
        return np.bincount(self._column_of, rates * self._grid.seconds, len(self.periods)).astype(float)

    def _spent(self, source: Source, heat: Array) -> Array:
        """On making this heat in each of the ``periods``."""
        fuel, electricity = source.fuel_and_electricity(heat[self._column_of])
        return self._summed(fuel * _or_nothing(source.price) - electricity * _or_nothing(self._grid.electricity.sell))

    def _pump_power(self, state: State) -> float:
        return float(state.pumping[:, self._columns].max(axis=1).sum()) / self._grid.pump_efficiency

    def value(self, trial: Trial) -> float:
        state = trial.state
        assert state
        rate = picked(self._capital.of_pipes, trial.choice).sum() + self._capital.of_pumps(self._pump_power(state))
        losses = (state.heat_loss + state.return_heat_loss)[:, self._columns].sum(axis=0) @ self._per_loss
        pumping = state.pumping[:, self._columns].sum(axis=0) @ self._per_work
        return float(rate * self._duration + losses + pumping)

    def slopes(self, trial: Trial) -> Slopes:
        state = trial.state
        assert state
        per_conductance = self._losses_per_conductance(trial.grid, state) @ self._per_loss
        of_sizes = self._capital.of_pipes * self._duration + self._options.conductance * per_conductance[:, None]

        of_work = self._per_work.copy()
        if power := self._pump_power(state):
            more = self._capital.of_pumps(power * (1 + _STEP)) - self._capital.of_pumps(power)
            peak = state.pumping[:, self._columns].sum(axis=0).argmax()
            of_work[peak] += more / (power * _STEP) * self._duration / self._grid.pump_efficiency
        return Slopes(of_sizes, np.maximum(of_work, 0.0))

    def _price_of_losses(self, state: State) -> Array:
        """Of a further W. The running feeders that have room make it up; a store's heat costs what others' does."""
        feeders, heats = self._grid.feeders, state.fed_heat[:, self._columns]
        prices = np.empty(heats.shape)
        for row, (source, heat) in enumerate(zip(feeders, heats, strict=True)):
            prices[row] = ratio(self._spent(source, heat) - self._spent(source, heat * (1 - _STEP)), heat * _STEP, 0.0)
        capacities = np.array([source.capacity[self.periods] for source in feeders])
        made = heats * np.array([[source.role != "store"] for source in feeders])
        with_room = made * (made < _FULL * capacities)
        weights = np.where(with_room.any(axis=0), with_room, made)
        per_watt = ratio((prices * weights).sum(axis=0), weights.sum(axis=0), 0.0)

        seconds, is_known = self._summed(np.ones(1)), weights.any(axis=0)
        mean_price = ratio(per_watt.sum(keepdims=True), seconds[is_known].sum(), 0.0)
        return np.where(is_known, per_watt, mean_price * seconds)

    def _losses_per_conductance(self, grid: Grid, state: State) -> Array:
        """In K·m, on both sides. Where a pipe now loses nothing, the temperatures at its ends tell."""
        graph, pipes, columns = grid.graph, grid.pipes, self._columns
        excess = (state.temperature + state.return_temperature)[:, columns] - 2 * grid.soil_temperature[self.periods]
        by_ends = abs(excess[graph.starts] + excess[graph.ends]) / 2 * pipes.length * (state.flow[:, columns] != 0)
        losses = (state.heat_loss + state.return_heat_loss)[:, columns]
        return np.where(pipes.conductance > 0, ratio(losses, pipes.conductance, 0.0), by_ends)


def lifted_volumes(grid: Grid, state: State) -> Array:
    """The m³/s through each feeder's pump."""
    lifted: Array = state.fed * properties_at(state.return_temperature[grid.feeder_nodes]).volume
    return lifted


def _or_nothing(price: Array | None) -> Array | float:
    return 0.0 if price is None else price


def _price_for_pumps(grid: Grid) -> Array:
    """A CHP's own electricity is worth what it would sell for."""
    terms = grid.electricity
    price = terms.sell if terms.supplier and terms.sell is not None else terms.price
    return np.zeros(len(grid.horizon)) + _or_nothing(price)


def _representatives(load: Array, seconds: Array) -> tuple[Indices, Indices]:
    """The period nearest to the mean of each band of load, and for every period, which of those stands for it."""
    if len(load) <= FEW_PERIODS:
        return np.arange(len(load)), np.arange(len(load))
    bands = np.ceil(ratio(_LOAD_BANDS * load, load.max(keepdims=True), 0.0))
    _, column_of = np.unique(bands, return_inverse=True)
    periods = []
    for column in range(column_of.max() + 1):
        members = np.flatnonzero(column_of == column)
        mean = ratio(np.array(load[members] @ seconds[members]), seconds[members].sum(), 0.0)
        periods.append(members[abs(load[members] - mean).argmin()])
    return np.array(periods), column_of
