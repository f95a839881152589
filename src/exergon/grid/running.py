"""Decides who makes the heat in each period: prosumers, producers down to their cut-off, then local back-up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from exergon.costing.ledger import Array
from exergon.costing.network import ratio
from exergon.errors import ImpossibleDesign, listing
from exergon.grid.circuit import Circuit, Duty, Unsettled
from exergon.grid.description import Grid, during
from exergon.grid.graph import Indices
from exergon.grid.state import State, solve
from exergon.measures import POWER, TEMPERATURE
from exergon.thermo.water import water

_BATCH_CELLS = 600_000
_ROUNDS = 60
_MARGIN = 0.05
"""K by which a feeder must be hotter than a substation needs."""


@dataclass(frozen=True)
class Running:
    """``local`` is the heat that each prosumer or back-up gives its own building."""

    grid: Grid
    state: State
    local: Mapping[str, Array]


def run(grid: Grid) -> Running:
    consumers, periods = grid.consumers, len(grid.horizon)
    needed, local = consumers.demand.copy(), {}
    for source in (source for source in grid.sources if source.role == "prosumer"):
        local[source.name] = np.minimum(source.capacity, needed[source.consumer])
        needed[source.consumer] -= local[source.name]
    circuit = Circuit(grid.graph, grid.pipes, consumers.nodes, np.array([source.node for source in grid.feeders]))
    length, short = max(_BATCH_CELLS // len(grid.graph.pipes), 32), np.zeros(periods)
    whole: dict[str, Array] = {}
    for start in range(0, periods, length):
        batch = np.arange(start, min(start + length, periods))
        state, short[batch] = _Batch(grid, circuit, batch, needed[:, batch], local).settled()
        for key, values in vars(state).items():
            whole.setdefault(key, np.empty((len(values), periods)))[:, start : start + length] = values
    state = State(**whole)
    if short.any():
        raise _shortfall(grid, short, "the producers are", ("producers",))
    for source in (source for source in grid.sources if source.role == "backup"):
        local[source.name] = heat = np.maximum(needed[source.consumer] - state.heat[source.consumer], 0.0)
        if (excess := np.maximum(heat - source.capacity * (1 + 1e-9), 0.0)).any():
            raise _shortfall(grid, excess, f"{source.name} is", ("consumers", consumers.names[source.consumer or 0]))
    return Running(grid, state, local)


def _shortfall(grid: Grid, short: Array, who: str, path: tuple[str, ...]) -> ImpossibleDesign:
    worst = np.argsort(-short)[: np.count_nonzero(short)]
    named = listing((f"{grid.horizon.labels[i]} ({POWER.show(short[i])})" for i in worst), most=6)
    count = f"{len(worst):,} period{'s' * (len(worst) > 1)}"
    violation = float(short.max() / grid.consumers.demand.sum(axis=0).max())
    return ImpossibleDesign(f"{who} short of heat in {count}: {named}", path, violation)


class _Batch:
    def __init__(self, grid: Grid, circuit: Circuit, periods: Indices, heat: Array, local: Mapping[str, Array]) -> None:
        self._grid, self._circuit, self._periods = grid, circuit, periods
        feeders, consumers, fluid = grid.feeders, during(grid.consumers, periods), water()
        producers = [source for source in feeders if source.role == "producer"]
        temperatures = np.array([source.temperature[periods] for source in feeders])
        ground, feed = grid.soil_temperature[None, periods], fluid.enthalpy(temperatures)
        soil = fluid.enthalpy(ground)
        heat_capacity = ratio(feed[:1] - soil, temperatures[:1] - ground, 4186.0)
        self._least = np.array([source.least[periods] for source in feeders])
        self._temperatures = temperatures
        self._needs = np.maximum(consumers.lowest_return, consumers.lowest_supply) + np.zeros(heat.shape)
        self._duty = Duty(
            soil,
            grid.pipes.conductance * grid.pipes.length / heat_capacity,
            heat,
            consumers.temperature_drop,
            fluid.enthalpy(consumers.lowest_return) - soil,
            fluid.enthalpy(consumers.lowest_supply) - soil,
            feed - soil,
            np.array([(source.capacity - local.get(source.name, 0.0))[periods] for source in feeders]),
            np.array(
                [np.full(len(periods), np.nan) if each.share is None else each.share[periods] for each in producers]
            ),
        )

    def _too_cold(self, consumer: int, period: int, how: str) -> ImpossibleDesign:
        name, needs = self._grid.consumers.names[consumer], self._needs[consumer, period]
        when = f" in period {self._grid.horizon.labels[self._periods[period]]}" * (len(self._grid.horizon) > 1)
        message = f"this cannot be served{when}: it needs water above {TEMPERATURE.show(needs)}, but {how}"
        return ImpossibleDesign(message, ("consumers", name), max(needs - self._temperatures[:, period].min(), 0) / 100)

    def _solve(self, columns: Indices) -> State:
        duty, backed = self._duty, self._grid.has_backup[:, None]
        hottest = np.where(duty.capacity > 0, self._temperatures, -np.inf).max(axis=0)
        duty.heat[backed & (self._needs + _MARGIN > hottest)] = 0.0
        if (cold := (duty.heat > 0) & (self._needs + _MARGIN > self._temperatures.max(axis=0))).any():
            consumer, period = np.argwhere(cold)[0]
            raise self._too_cold(
                consumer, period, f"the supply is {TEMPERATURE.show(self._temperatures[:, period].max())}"
            )
        try:
            state = solve(self._grid, self._circuit, during(duty, columns))
        except Unsettled as failure:
            raise self._too_cold(failure.consumer, columns[failure.period], "no flow brings it that") from None
        if (state.fed_heat < -1e-6).any():
            source = self._grid.feeders[int(state.fed_heat.min(axis=1).argmin())]
            raise ImpossibleDesign(
                f"the return water that reaches {source.name} is hotter than it supplies", ("producers",)
            )
        return state

    def _cut_off(self, state: State, columns: Indices) -> NDArray[np.bool_]:
        """Stops a producer that runs below its least heat, if others can take over. Says in which periods."""
        duty, heat = self._duty, state.fed_heat
        low = (heat > 0) & (heat < self._least[:, columns] * (1 - 1e-9)) & (duty.capacity[:, columns] > 0)
        last, own = len(heat) - 1 - low[::-1].argmax(axis=0), np.arange(len(columns))
        others = np.where(np.arange(len(heat))[:, None] == last, 0.0, duty.capacity[:, columns]).sum(axis=0)
        unbacked = state.heat[~self._grid.has_backup].any(axis=0)
        stops: NDArray[np.bool_] = low[last, own] & (~unbacked | (others >= heat.sum(axis=0)))
        duty.capacity[last[stops], columns[stops]] = 0.0
        return stops

    def settled(self) -> tuple[State, Array]:
        """The state, and the heat that is lacking in each period."""
        duty, backed = self._duty, self._grid.has_backup[:, None]
        columns = np.arange(len(self._periods))
        whole = state = self._solve(columns)
        whole, short = replace(whole, heat=whole.heat.copy()), np.zeros(len(columns))
        for attempt in range(_ROUNDS):
            stops = self._cut_off(state, columns)
            over = state.fed_heat.sum(axis=0) - duty.capacity[:, columns].sum(axis=0)
            over = np.where(stops | (over < 1e-6 * state.fed_heat.sum(axis=0)), 0.0, over)
            movable = (duty.heat[:, columns] * backed).sum(axis=0)
            short[columns] = over
            # Less heat drawn also moves the losses, so this takes a few rounds; late ones take off more.
            kept = np.maximum(1 - ratio(over * 2.0 ** max(attempt - 8, 0), movable, 0.0), 0.0)
            duty.heat[:, columns] *= np.where(backed, kept, 1.0)
            columns = columns[stops | (kept < 1)]
            if not columns.size:
                break
            state = self._solve(columns)
            for key, values in vars(state).items():
                getattr(whole, key)[:, columns] = values
        return whole, short
