"""Some periods of a grid, solved together, and the decisions on who serves in them.

All are first solved with every feeder on offer. Each decision then solves again only the periods that it changes.
``columns`` are periods, counted within the batch.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, Indices, Mask
from exergon.errors import ImpossibleDesign
from exergon.grid.arrays import during, put
from exergon.grid.blending import flow_limits
from exergon.grid.circuit import Circuit, Flows
from exergon.grid.commitment import Load, Offers, commit
from exergon.grid.description import Grid
from exergon.grid.duty import LEAST_RISE, Duty, duty_of
from exergon.grid.settling import settle
from exergon.grid.state import State, state_of
from exergon.measures import TEMPERATURE

WITHIN = 1e-6
"""The share by which a heat may pass its limit: ten times what the flows are settled to."""
_CHOOSINGS = 6
"""Who runs moves the losses, which seldom moves the choice more than once."""
_ROUNDS = 60
"""Of handing heat to the back-ups, or of holding back a cooler feeder. Both take ever larger steps, and end sooner."""
_EXACT_ROUNDS = 12
"""Each later round hands the back-ups twice what the one before would have."""
_MARGIN = 0.05
"""K by which a feeder must be hotter than a substation needs."""
_OVERLOAD = 1e-3
"""The share of a feeder's capacity by which hunting valves may leave it overloaded."""
_WHOLLY_TOO_COLD = 100.0
"""K. A search is told of a lack of temperature as a share of this, beside other limits that are broken by shares."""


@dataclass(frozen=True)
class Task:
    """In W, once the prosumers have served their own buildings."""

    needed: Array
    """By each building."""
    capacity: Array
    """The most that each feeder can feed in."""
    least: Array
    """What each feeds in at its cut-off."""


class Batch:
    def __init__(self, grid: Grid, circuit: Circuit, periods: Indices, task: Task) -> None:
        self._grid = grid
        self._circuit = circuit
        self._periods = periods
        self._task = task
        self._duty = duty_of(grid, periods, task.needed.copy(), task.capacity)
        """Its ``heat``, ``capacity`` and ``floor`` hold what has been decided."""
        self._producers = slice(None, self._duty.producer_count)
        self._prosumers = slice(self._duty.producer_count, None)

        consumers = during(grid.consumers, periods)
        sign = grid.service.sign  # with which a higher temperature is always the more useful one
        self._feed_temperature = sign * np.array([source.temperature[periods] for source in grid.feeders])
        self._needed_temperature = np.broadcast_to(
            np.maximum(sign * consumers.lowest_return, sign * consumers.lowest_supply), task.needed.shape
        )
        self._kept_temperature = np.nan_to_num(sign * consumers.kept_temperature[:, 0], nan=-np.inf)
        self._usual_enthalpy = grid.service.water.enthalpy(grid.supply_temperature[None, periods]) - self._duty.soil

        self._has_backup = np.zeros((len(task.needed), 1), dtype=bool)
        self._firm = task.needed.copy()
        """The heat that each building cannot get from a back-up."""
        for backup in grid.with_role("backup"):
            self._has_backup[backup.consumer] = True
            self._firm[backup.consumer] = np.maximum(task.needed[backup.consumer] - backup.capacity[periods], 0.0)

        self._pressed = np.zeros(len(periods), dtype=bool)
        self.gave_way = np.zeros(len(periods), dtype=bool)
        self.too_cool = np.zeros(task.capacity.shape, dtype=bool)
        self._flows: Flows | None = None
        self._most_flow = np.full(task.capacity.shape, np.inf)
        """Both are kept only for plug flow, which starts from them."""
        self._before_backups: Array | None = None
        self.state = self._solve(np.arange(len(periods)))

    def decide(self) -> None:
        self._press_cool_sources()
        self._keep_cut_offs()
        if self._grid.plug_flow:
            self._before_backups = self.state.heat.copy()
        self._call_on_backups()

    def decided(self) -> tuple[Duty, Flows]:
        """What the state was solved for, and its flows."""
        assert self._flows is not None
        return replace(self._duty, heat=self.state.heat.copy(), most_flow=self._most_flow), self._flows

    def shared_with_backups(self) -> tuple[Array, Array]:
        """Each building's heat that only the grid can give, and that which its back-up gives when heat is short."""
        assert self._before_backups is not None
        firm = np.minimum(self._before_backups, self._firm)
        return firm, self._before_backups - firm

    def lacking(self) -> Array:
        """The heat that is fed in beyond what the running feeders can give, in each period."""
        heat = self.state.fed_heat
        load = heat.sum(axis=0)
        over = load - np.where(self.too_cool, heat, self._duty.capacity).sum(axis=0)
        return np.where(over > WITHIN * load, over, 0.0)

    def _movable(self, columns: Indices) -> Array:
        """What each building takes from the grid, and could take from its back-up."""
        movable: Array = np.maximum(self.state.heat[:, columns] - self._firm[:, columns], 0.0)
        return movable

    # The decisions, in their order.

    def _press_cool_sources(self) -> None:
        """Where heat would be lacking otherwise, the substations make do with water that is barely warm enough."""
        held_back = np.flatnonzero(self.too_cool.any(axis=0))
        beyond_backups = self.lacking()[held_back] > self._movable(held_back).sum(axis=0)
        columns = held_back[beyond_backups]
        self._pressed[columns] = True
        self._solve_again(columns)

    def _keep_cut_offs(self) -> None:
        """A producer below its least heat stops, or the others give way to it."""
        producers, prosumers = self._producers, self._prosumers
        usable = self._task.capacity
        load = self._first_load()
        for _ in range(_CHOOSINGS):
            is_below = self._below_cut_off()
            columns = np.flatnonzero(is_below.any(axis=0) | (self.gave_way & (self.lacking() > 0)))
            if not columns.size:
                return
            load = load.including(self.state.fed_heat.sum(axis=0))
            usable = np.where(self.too_cool, self.state.fed_heat, usable)

            # A prosumer is never made to feed more: it stops feeding, if the producers can do without it.
            producers_suffice = usable[producers].sum(axis=0) + load.movable >= load.highest
            is_spared = is_below[prosumers] & producers_suffice
            usable[prosumers][is_spared] = 0.0
            feeds_on = (self._duty.capacity[prosumers] > 0) & ~is_spared

            committed = commit(self._offers(usable, columns), load.during(columns))
            changed = self._let_run(np.vstack([committed, feeds_on[:, columns]]), columns)
            if not changed.size:
                return
            self.gave_way[columns] = True
            self._solve_again(changed)

    def _first_load(self) -> Load:
        fed = self.state.fed_heat.sum(axis=0)
        movable = self._movable(np.arange(len(fed))).sum(axis=0)
        must_run = self._firm.any(axis=0) | self._grid.consumers.has_bypass.any()
        return Load(lowest=fed, highest=fed, movable=np.where(must_run, movable, np.inf))

    def _below_cut_off(self) -> Mask:
        heat = self.state.fed_heat
        is_below: Mask = (heat > 0) & (heat < self._task.least * (1 - WITHIN)) & (self._duty.capacity > 0)
        return is_below

    def _offers(self, usable: Array, columns: Indices) -> Offers:
        producers, prosumers = self._producers, self._prosumers
        capacity = usable[:, columns]
        depends_on_grid = self._firm[:, columns] > 0
        needed = np.where(depends_on_grid, self._needed_temperature[:, columns], -np.inf).max(axis=0)
        needed = np.maximum(needed, self._kept_temperature.max())
        is_hot = (self._feed_temperature[:, columns] >= needed + _MARGIN) & (capacity > 0)
        return Offers(
            capacity=capacity[producers],
            least=self._task.least[producers, columns],
            share=self._duty.share[:, columns],
            is_hot=is_hot[producers],
            of_prosumers=capacity[prosumers].sum(axis=0),
            prosumers_are_hot=is_hot[prosumers].any(axis=0),
        )

    def _let_run(self, may_run: Mask, columns: Indices) -> Indices:
        """Stops the other feeders, and holds these producers above their cut-offs. Gives the columns that changed."""
        before = self._duty
        capacity = before.capacity.copy()
        capacity[:, columns] = np.where(may_run, self._task.capacity[:, columns], 0.0)
        floor = before.floor.copy()
        floor[self._producers, columns] = np.minimum(self._task.least, capacity)[self._producers, columns]
        self._duty = replace(before, capacity=capacity, floor=floor)
        differs = (capacity != before.capacity) | (floor != before.floor)
        return np.flatnonzero(differs.any(axis=0))

    def _call_on_backups(self) -> None:
        """All take over the same share of what they can. That also moves the losses, so it takes a few rounds."""
        for attempt in range(_ROUNDS):
            lacking = self.lacking()
            short = np.flatnonzero(lacking)
            columns = short[self._movable(short).any(axis=0)]
            if not columns.size:
                return
            movable = self._movable(columns)
            handed_over = lacking[columns] * 2.0 ** max(attempt - _EXACT_ROUNDS, 0)
            share_kept = np.maximum(1 - handed_over / movable.sum(axis=0), 0.0)
            firm = np.minimum(self.state.heat[:, columns], self._firm[:, columns])
            self._duty.heat[:, columns] = firm + share_kept * movable
            self._solve_again(columns)

    # The state of the water, for what has been decided so far.

    def _solve_again(self, columns: Indices) -> None:
        if columns.size:
            put(self.state, columns, self._solve(columns))

    def _solve(self, columns: Indices) -> State:
        """With each cooler feeder held to the flow that the substations can bear. Notes those in ``too_cool``."""
        duty = self._servable(columns)
        limits = flow_limits(self._circuit, duty, self._usual_enthalpy[:, columns], self._pressed[columns])
        duty = replace(duty, most_flow=limits)
        state = self._settled(duty, columns)
        for attempt in range(_ROUNDS):
            tighter = _tighter_limits(duty, state, attempt)
            again = np.flatnonzero((tighter < duty.most_flow).any(axis=0))
            if not again.size:
                break
            duty = replace(duty, most_flow=np.minimum(duty.most_flow, tighter))
            put(state, again, self._settled(during(duty, again), columns[again]))
        has_more = state.fed_heat < duty.capacity * (1 - WITHIN)
        is_at_limit = state.fed >= duty.most_flow * (1 - WITHIN)
        self.too_cool[:, columns] = has_more & is_at_limit
        return state

    def _servable(self, columns: Indices) -> Duty:
        """Without the buildings that go over to their back-ups because no water is hot enough for them."""
        duty = during(self._duty, columns)
        offered = self._feed_temperature[:, columns]
        needed = self._needed_temperature[:, columns] + _MARGIN
        hottest_running = np.where(duty.capacity > 0, offered, -np.inf).max(axis=0)
        heat = np.where(self._has_backup & (needed > hottest_running), 0.0, duty.heat)

        hottest = np.where(duty.on_offer, offered, -np.inf).max(axis=0)
        is_unserved = (heat > 0) & (needed > hottest)
        if is_unserved.any():
            consumer, column = np.argwhere(is_unserved)[0]
            raise self._too_cold(consumer, columns[column], self._on_offer(hottest[column], offered[:, column]))
        return self._with_bypasses_served(replace(duty, heat=heat), columns, hottest_running)

    def _with_bypasses_served(self, duty: Duty, columns: Indices, hottest: Array) -> Duty:
        """They are shut while no feeder can run. ``hottest`` is the temperature of those that can."""
        if not duty.least_flow.size:
            return duty
        can_run = np.isfinite(hottest)
        is_unserved = can_run & (self._kept_temperature.max() + _MARGIN > hottest)
        if is_unserved.any():
            consumer, column = int(self._kept_temperature.argmax()), int(is_unserved.argmax())
            why = self._on_offer(hottest[column], self._feed_temperature[:, columns[column]])
            raise self._too_cold(consumer, columns[column], why)
        return replace(duty, least_flow=duty.least_flow * can_run, kept_warm=np.where(can_run, duty.kept_warm, -np.inf))

    def _on_offer(self, hottest: float, offered: Array) -> str:
        supply = "supply" if hottest == offered.max() else f"{self._grid.service.hottest} supply that is available"
        return f"the {supply} is {TEMPERATURE.show(abs(hottest))}"

    def _settled(self, duty: Duty, columns: Indices) -> State:
        settled = settle(self._circuit, duty)
        if settled.lacking.any():
            consumer, column = np.unravel_index(settled.lacking.argmax(), settled.lacking.shape)
            raise self._too_cold(int(consumer), columns[column], "no flow brings it that")
        flows = settled.flows
        supply = self._circuit.supply(duty, flows)
        state = state_of(self._grid, self._circuit, duty, flows, (supply, self._circuit.back(duty, flows, supply)))
        if self._grid.plug_flow:
            self._most_flow[:, columns] = duty.most_flow
            if self._flows is None:
                self._flows = flows
            else:
                put(self._flows, columns, flows)
        return state

    def _too_cold(self, consumer: int, column: int, why: str) -> ImpossibleDesign:
        horizon = self._grid.horizon
        needed = max(self._needed_temperature[consumer, column], self._kept_temperature[consumer])
        when = f" in period {horizon.labels[self._periods[column]]}" if len(horizon) > 1 else ""
        water = f"water {self._grid.service.above} {TEMPERATURE.show(abs(needed))}"
        message = f"this cannot be served{when}: it needs {water}, but {why}"
        lack = max(needed - self._feed_temperature[:, column].min(), 0)
        return ImpossibleDesign(message, ("consumers", self._grid.consumers.names[consumer]), lack / _WHOLLY_TOO_COLD)


def _tighter_limits(duty: Duty, state: State, attempt: int) -> Array:
    """For a cooler feeder that settled where it cannot run, in kg/s; infinite for all others.

    Its own water can draw in a warmer return than it met while it stood still, and where the valves hunt, its flow
    can be left behind by its return. Each ``attempt`` cuts deeper.
    """
    limits = np.full(state.fed.shape, np.inf)
    runs_cooler = duty.is_cooler & (state.fed > 0)
    is_overloaded = runs_cooler & (state.fed_heat > duty.capacity * (1 + _OVERLOAD))
    share_that_fits = duty.capacity[is_overloaded] / state.fed_heat[is_overloaded]
    limits[is_overloaded] = state.fed[is_overloaded] * share_that_fits ** (1 + attempt / 2)
    runs_in_vain = runs_cooler & (state.fed_heat < LEAST_RISE * state.fed)
    limits[runs_in_vain] = 0.0
    return limits
