"""Decides who makes the heat in each period: prosumers, the producers that can serve, then local back-up."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.errors import ImpossibleDesign, listing
from exergon.grid.blending import flow_limits
from exergon.grid.circuit import LEAST_RISE, Circuit, Duty
from exergon.grid.commitment import Load, Mask, Offers, commit
from exergon.grid.description import Grid, during
from exergon.grid.graph import Indices
from exergon.grid.standing import Standing, let_stand
from exergon.grid.state import State, state_of
from exergon.measures import POWER, TEMPERATURE
from exergon.thermo.water import water

_BATCH_CELLS = 600_000
_CHOOSINGS = 6
"""Who runs moves the losses, which seldom moves the choice more than once."""
_ROUNDS, _EXACT_ROUNDS = 60, 12
"""Of handing heat to the back-ups. After the exact ones, each hands over twice what the one before would have."""
_MARGIN = 0.05
"""K by which a feeder must be hotter than a substation needs."""
_OVERLOAD = 1e-3
"""The share of a feeder's capacity by which hunting valves may leave it overloaded."""
WITHIN = 1e-6
"""The share by which a heat may pass its limit: ten times what the flows are settled to."""


@dataclass(frozen=True)
class Running:
    grid: Grid
    state: State
    local: Mapping[str, Array]
    """The heat that each prosumer or back-up gives its own building."""
    too_cool: Mask
    """Feeders × periods: where one stands still or is held back because its water is too cool."""
    gave_way: Mask
    """The periods in which a cut-off changed who makes the heat."""
    standing: Standing


def run(grid: Grid) -> Running:
    consumers, periods = grid.consumers, len(grid.horizon)
    needed, local = consumers.demand.copy(), {}
    for source in (source for source in grid.sources if source.role == "prosumer"):
        local[source.name] = np.minimum(source.capacity, needed[source.consumer])
        needed[source.consumer] -= local[source.name]
    circuit = Circuit(grid.graph, grid.pipes, consumers.nodes, np.array([source.node for source in grid.feeders]))
    capacity = np.array([source.capacity - local.get(source.name, 0.0) for source in grid.feeders])
    least = np.array([np.maximum(source.least - local.get(source.name, 0.0), 0.0) for source in grid.feeders])

    length, short = max(_BATCH_CELLS // len(grid.graph.pipes), 32), np.zeros(periods)
    too_cool, gave_way = np.zeros(capacity.shape, dtype=bool), np.zeros(periods, dtype=bool)
    whole: dict[str, Array] = {}
    for start in range(0, periods, length):
        span = slice(start, start + length)
        batch = _Batch(grid, circuit, np.arange(periods)[span], needed[:, span], capacity[:, span], least[:, span])
        short[span], too_cool[:, span], gave_way[span] = batch.lacking(), batch.too_cool, batch.gave_way
        for key, values in vars(batch.state).items():
            whole.setdefault(key, np.empty((len(values), periods)))[:, span] = values
        del batch  # a large one must not be held while the next is made
    state = State(**whole)

    if short.any():
        held = [source.name for source, row in zip(grid.feeders, too_cool, strict=True) if row[short > 0].any()]
        cause = f"; the water of {listing(held)} is too cool to give more" if held else ""
        raise _shortfall(grid, short, "the producers are", ("producers",), cause)
    for source in (source for source in grid.sources if source.role == "backup"):
        local[source.name] = heat = np.maximum(needed[source.consumer] - state.heat[source.consumer], 0.0)
        if (excess := np.maximum(heat - source.capacity * (1 + 1e-9), 0.0)).any():
            raise _shortfall(grid, excess, f"{source.name} is", ("consumers", consumers.names[source.consumer or 0]))
    return Running(grid, state, local, too_cool, gave_way, let_stand(grid, state, capacity))


def _shortfall(grid: Grid, short: Array, who: str, path: tuple[str, ...], cause: str = "") -> ImpossibleDesign:
    worst = np.argsort(-short)[: np.count_nonzero(short)]
    named = listing((f"{grid.horizon.labels[i]} ({POWER.show(short[i])})" for i in worst), most=6)
    count = f"{len(worst):,} period{'s' * (len(worst) > 1)}"
    violation = float(short.max() / grid.consumers.demand.sum(axis=0).max())
    return ImpossibleDesign(f"{who} short of heat in {count}: {named}{cause}", path, violation)


class _Batch:
    """Some periods, solved together. Each decision then solves again only the periods that it changes.

    ``needed`` is what the buildings lack after their prosumers. ``capacity`` and ``least`` are of heat fed in.
    """

    def __init__(
        self, grid: Grid, circuit: Circuit, periods: Indices, needed: Array, capacity: Array, least: Array
    ) -> None:
        self._grid, self._circuit, self._periods = grid, circuit, periods
        self._capacity, self._least = capacity, least
        consumers = during(grid.consumers, periods)
        self._temperatures = np.array([source.temperature[periods] for source in grid.feeders])
        self._needs = np.broadcast_to(np.maximum(consumers.lowest_return, consumers.lowest_supply), needed.shape)
        self._duty = self._first_duty(needed.copy(), capacity.copy())
        self._usual = water().enthalpy(grid.supply_temperature[None, periods]) - self._duty.soil

        self._has_backup = np.zeros((len(needed), 1), dtype=bool)
        self._firm = needed.copy()
        """What each building cannot get from a back-up."""
        for source in (source for source in grid.sources if source.role == "backup"):
            self._has_backup[source.consumer] = True
            self._firm[source.consumer] = np.maximum(needed[source.consumer] - source.capacity[periods], 0.0)

        self._pressed, self.gave_way = np.zeros((2, len(periods)), dtype=bool)
        self.too_cool = np.zeros(capacity.shape, dtype=bool)
        self.state = self._solve(np.arange(len(periods)))
        self._press_cool_sources()
        self._keep_cut_offs()
        self._call_on_backups()

    def _first_duty(self, heat: Array, capacity: Array) -> Duty:
        grid, periods, fluid = self._grid, self._periods, water()
        consumers, ground = during(grid.consumers, periods), grid.soil_temperature[None, periods]
        soil, feed = fluid.enthalpy(ground), fluid.enthalpy(self._temperatures)
        heat_capacity = ratio(feed[:1] - soil, self._temperatures[:1] - ground, 4186.0)
        shares = [source.share for source in grid.feeders if source.role == "producer"]
        return Duty(
            soil=soil,
            cooling=grid.pipes.conductance * grid.pipes.length / heat_capacity,
            heat=heat,
            temperature_drop=consumers.temperature_drop,
            lowest_return=fluid.enthalpy(consumers.lowest_return) - soil,
            lowest_supply=fluid.enthalpy(consumers.lowest_supply) - soil,
            feed=feed - soil,
            capacity=capacity,
            share=np.array([np.full(len(periods), np.nan) if each is None else each[periods] for each in shares]),
            floor=np.zeros(capacity.shape),
            most_flow=np.full(capacity.shape, np.inf),
        )

    def _too_cold(self, consumer: int, period: int, how: str) -> ImpossibleDesign:
        name, needs = self._grid.consumers.names[consumer], self._needs[consumer, period]
        when = f" in period {self._grid.horizon.labels[self._periods[period]]}" * (len(self._grid.horizon) > 1)
        message = f"this cannot be served{when}: it needs water above {TEMPERATURE.show(needs)}, but {how}"
        return ImpossibleDesign(message, ("consumers", name), max(needs - self._temperatures[:, period].min(), 0) / 100)

    def _servable(self, columns: Indices) -> Duty:
        """Without the buildings that go over to their back-ups because no water is hot enough for them."""
        duty = during(self._duty, columns)
        temperatures, needs = self._temperatures[:, columns], self._needs[:, columns] + _MARGIN
        running = np.where(duty.capacity > 0, temperatures, -np.inf).max(axis=0)
        heat = np.where(self._has_backup & (needs > running), 0.0, duty.heat)
        hottest = np.where(duty.on_offer, temperatures, -np.inf).max(axis=0)
        if (cold := (heat > 0) & (needs > hottest)).any():
            consumer, column = np.argwhere(cold)[0]
            supply = (
                "supply" if hottest[column] == temperatures[:, column].max() else "hottest supply that is available"
            )
            raise self._too_cold(consumer, columns[column], f"the {supply} is {TEMPERATURE.show(hottest[column])}")
        return replace(duty, heat=heat)

    def _solve(self, columns: Indices) -> State:
        duty = self._servable(columns)
        limits = flow_limits(self._circuit, duty, self._usual[:, columns], self._pressed[columns])
        duty = replace(duty, most_flow=limits)
        state = self._settled(duty, columns)
        for attempt in range(_ROUNDS):
            tighter = _tighter_limits(duty, state, attempt)
            again = np.flatnonzero((tighter < limits).any(axis=0))
            if not again.size:
                break
            np.minimum(limits, tighter, out=limits)
            _put(state, again, self._settled(during(duty, again), columns[again]))
        wants_more = state.fed_heat < duty.capacity * (1 - WITHIN)
        self.too_cool[:, columns] = wants_more & (state.fed >= limits * (1 - WITHIN))
        return state

    def _settled(self, duty: Duty, columns: Indices) -> State:
        flows = self._circuit.settle(duty)
        if flows.lacking.any():
            consumer, column = np.unravel_index(flows.lacking.argmax(), flows.lacking.shape)
            raise self._too_cold(int(consumer), columns[column], "no flow brings it that")
        return state_of(self._grid, self._circuit, duty, flows)

    def _solve_again(self, columns: Indices) -> None:
        if columns.size:
            _put(self.state, columns, self._solve(columns))

    def lacking(self) -> Array:
        """The heat that is fed in beyond what the running feeders can give, in each period."""
        heat = self.state.fed_heat
        over = heat.sum(axis=0) - np.where(self.too_cool, heat, self._duty.capacity).sum(axis=0)
        return np.where(over > WITHIN * heat.sum(axis=0), over, 0.0)

    def _movable(self, columns: Indices) -> Array:
        """What each building takes from the grid, and could take from its back-up."""
        movable: Array = np.maximum(self.state.heat[:, columns] - self._firm[:, columns], 0.0)
        return movable

    def _press_cool_sources(self) -> None:
        """Where heat would be lacking otherwise, the substations make do with water that is barely warm enough."""
        columns = np.flatnonzero(self.too_cool.any(axis=0))
        columns = columns[self.lacking()[columns] > self._movable(columns).sum(axis=0)]
        self._pressed[columns] = True
        self._solve_again(columns)

    def _below_cut_off(self) -> Mask:
        heat = self.state.fed_heat
        below: Mask = (heat > 0) & (heat < self._least * (1 - WITHIN)) & (self._duty.capacity > 0)
        return below

    def _keep_cut_offs(self) -> None:
        """A producer below its least heat stops, or the others give way to it."""
        duty, producers = self._duty, len(self._duty.share)
        usable = self._capacity.copy()
        lowest = highest = self.state.fed_heat.sum(axis=0)
        movable = np.where(self._firm.any(axis=0), self._movable(np.arange(len(lowest))).sum(axis=0), np.inf)
        for _ in range(_CHOOSINGS):
            below, load = self._below_cut_off(), self.state.fed_heat.sum(axis=0)
            columns = np.flatnonzero(below.any(axis=0) | (self.gave_way & (self.lacking() > 0)))
            if not columns.size:
                return
            lowest, highest = np.minimum(lowest, load), np.maximum(highest, load)
            usable = np.where(self.too_cool, self.state.fed_heat, usable)
            # A prosumer is never made to feed more: it stops feeding, if the producers can do without it.
            spared = below[producers:] & (usable[:producers].sum(axis=0) + movable >= highest)
            usable[producers:][spared] = 0.0

            running = np.ones((len(usable), len(columns)), dtype=bool)
            loads = Load(lowest[columns], highest[columns], movable[columns])
            running[:producers] = commit(self._offers(usable, columns), loads)
            running[producers:] = (duty.capacity[producers:] > 0)[:, columns] & ~spared[:, columns]
            capacity = np.where(running, self._capacity[:, columns], 0.0)
            floor = np.minimum(self._least[:, columns], capacity)
            floor[producers:] = 0.0

            changed = ((capacity != duty.capacity[:, columns]) | (floor != duty.floor[:, columns])).any(axis=0)
            if not changed.any():
                return
            duty.capacity[:, columns], duty.floor[:, columns] = capacity, floor
            self.gave_way[columns] = True
            self._solve_again(columns[changed])

    def _offers(self, usable: Array, columns: Indices) -> Offers:
        producers, capacity = len(self._duty.share), usable[:, columns]
        needs = np.where(self._firm[:, columns] > 0, self._needs[:, columns], -np.inf).max(axis=0)
        is_hot = (self._temperatures[:, columns] >= needs + _MARGIN) & (capacity > 0)
        return Offers(
            capacity=capacity[:producers],
            least=self._least[:producers, columns],
            share=self._duty.share[:, columns],
            is_hot=is_hot[:producers],
            of_prosumers=capacity[producers:].sum(axis=0),
            prosumers_are_hot=is_hot[producers:].any(axis=0),
        )

    def _call_on_backups(self) -> None:
        """Less heat drawn also moves the losses, so this takes a few rounds."""
        for attempt in range(_ROUNDS):
            lacking = self.lacking()
            columns = np.flatnonzero(lacking)
            columns = columns[self._movable(columns).any(axis=0)]
            if not columns.size:
                return
            movable = self._movable(columns)
            wanted = lacking[columns] * 2.0 ** max(attempt - _EXACT_ROUNDS, 0)
            kept = np.maximum(1 - wanted / movable.sum(axis=0), 0.0)
            unmoved = np.minimum(self.state.heat[:, columns], self._firm[:, columns])
            self._duty.heat[:, columns] = unmoved + kept * movable
            self._solve_again(columns)


def _tighter_limits(duty: Duty, state: State, attempt: int) -> Array:
    """For a cooler feeder that settled where it cannot run, in kg/s; infinite for all others.

    Its own water can draw in a warmer return than it met while it stood still, and where the valves hunt, its flow
    can be left behind by its return. Each ``attempt`` cuts deeper.
    """
    is_cooler = (duty.feed < duty.hottest) & (state.fed > 0)
    is_over = is_cooler & (state.fed_heat > duty.capacity * (1 + _OVERLOAD))
    limits = np.full(state.fed.shape, np.inf)
    limits[is_over] = state.fed[is_over] * (duty.capacity[is_over] / state.fed_heat[is_over]) ** (1 + attempt / 2)
    limits[is_cooler & (state.fed_heat < LEAST_RISE * state.fed)] = 0.0
    return limits


def _put(whole: State, columns: Indices, part: State) -> None:
    for key, values in vars(part).items():
        getattr(whole, key)[:, columns] = values
