"""Water that stands in a pipe goes on losing heat, which the feeders make up once it moves again.

It cools towards the soil with the time constant τ = ρ·c·A/U of the water alone. A pipe that lost Q while it ran so
loses Q·τ·(1 − exp(−t/τ)) in a stand of length t. The horizon repeats, so a stand at its end is made up at its start.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio
from exergon.grid.description import Grid
from exergon.grid.record import Record
from exergon.grid.state import State
from exergon.grid.stops import Stops
from exergon.grid.transport import HEAT_CAPACITY
from exergon.measures import HOUR

_HEAT_PER_VOLUME = 4.1e6
"""ρ·c of water in J/(m³·K), within 2 % from 10 to 100 °C."""
NIGHT = 8 * HOUR
"""The stand by which a loss that cannot be counted is judged."""


@dataclass(frozen=True)
class Standing:
    """What is made up in each period, in W. The record's losses and feeders have it already."""

    pipes: Indices
    """Those whose water moves in some periods and stands in others."""
    heat: Array
    """Of each of these, for both sides."""
    on_supply_side: Array
    """The share of each one's heat."""
    total: Array
    """The heat of all of them."""
    fed_exergy: Array
    """Of each feeder."""
    unmet: float = 0.0
    """The J that no running feeder had room for."""
    uncounted: float = 0.0
    """The J that stands of a night each would lose, where it is not known how long they are."""


def let_stand(grid: Grid, record: Record, capacity: Array) -> Standing:
    """Adds the standing water's loss to ``record``. ``capacity`` is the heat that each feeder can feed in."""
    durations, count = grid.horizon.durations, len(grid.horizon)
    nothing = Standing(
        pipes=np.zeros(0, dtype=np.intp),
        heat=np.zeros((0, count)),
        on_supply_side=np.zeros(0),
        total=np.zeros(count),
        fed_exergy=np.zeros(capacity.shape),
    )
    rates, stops = _cooling_rates(grid), record.pipe_stops
    pipes = np.flatnonzero(stops.at_times & (rates * grid.pipes.length[:, 0] > 0))
    if durations is None or grid.plug_flow or not pipes.size:
        return nothing

    moving = stops.moving[pipes]
    lost = record.lost_while_moving[pipes]
    if grid.horizon.in_sequence:
        due = _due_at_restarts(stops, pipes, rates[pipes], durations)
    else:
        due = _due_throughout(moving, lost, rates[pipes], durations, grid.standstill or NIGHT)
        if grid.standstill is None:
            return replace(nothing, uncounted=float(due.sum()))
    room = _room(grid, record, capacity)
    unmet = _put_off(due, moving, room.sum(axis=0) * durations)
    heat = np.divide(due, durations, out=due)
    total = heat.sum(axis=0)

    # The two sides share it as they share the running loss, and the feeders by their room.
    on_supply_side = np.clip(ratio(record.lost_in_supply[pipes], lost, 1.0), 0.0, 1.0)
    record.supply_heat_loss += on_supply_side @ heat
    record.return_heat_loss += (1 - on_supply_side) @ heat
    fed_heat = room * ratio(total, room.sum(axis=0), 0.0)
    fed_exergy = fed_heat * ratio(record.fed_exergy, record.fed_heat, 0.0)
    record.fed_heat += fed_heat
    record.fed_exergy += fed_exergy
    return Standing(pipes, heat, on_supply_side, total, fed_exergy, unmet)


def add_to_state(grid: Grid, record: Record, standing: Standing, state: State, periods: Indices) -> None:
    """Changes the ``state`` of these periods by what standing water loses, and by how far it cools."""
    heat, on_supply_side = standing.heat[:, periods], standing.on_supply_side[:, None]
    state.heat_loss[standing.pipes] += heat * on_supply_side
    state.return_heat_loss[standing.pipes] += heat * (1 - on_supply_side)
    state.fed_heat[:] = record.fed_heat[:, periods]
    state.fed_exergy[:] = record.fed_exergy[:, periods]

    nodes, columns = np.nonzero(~record.node_stops.moving[:, periods] & nodes_that_cool(grid, record)[:, None])
    if nodes.size:
        supply, back = cooled_temperatures(grid, record, nodes, periods[columns])
        state.temperature[nodes, columns] = supply
        state.return_temperature[nodes, columns] = back


def nodes_that_cool(grid: Grid, record: Record) -> Mask:
    """Those at which it is known how long the water has stood. At others, still water is as warm as the soil.

    Plug flow follows all its water itself.
    """
    is_known = grid.horizon.durations is not None and grid.horizon.in_sequence and record.pipe_stops.at_times.any()
    return record.node_stops.at_times & (is_known and not grid.plug_flow)


def cooled_temperatures(grid: Grid, record: Record, nodes: Indices, periods: Indices) -> Array:
    """A node that no water passes has the temperatures, at mid-period, of the water in the pipe that leads to it.

    For each node and period, with a row for the supply and one for the return.
    """
    graph, durations = grid.graph, grid.horizon.durations
    assert durations is not None
    pipe_to = np.full(len(graph.nodes), graph.branches[0].pipe)  # which the root keeps
    for branch in graph.branches:
        pipe_to[branch.node] = branch.pipe

    last_flowed, temperatures = record.node_stops.before(nodes, periods)
    ends = np.cumsum(durations)
    stood = (ends[periods] - durations[periods] / 2 - ends[last_flowed]) % ends[-1]
    kept = np.exp(-_cooling_rates(grid)[pipe_to[nodes]] * stood)
    soil = grid.soil_temperature[periods]
    cooled: Array = soil + (temperatures - soil) * kept
    return cooled


def _cooling_rates(grid: Grid) -> Array:
    """Each pipe's 1/τ."""
    return (grid.pipes.conductance / (_HEAT_PER_VOLUME * grid.pipes.area))[:, 0]


def _as_if_running(seconds: Array | float, rates: Array) -> Array:
    """The seconds in which a running pipe loses as much as one that stands for ``seconds``. ``rates`` is 1/τ."""
    equivalent: Array = -np.expm1(-rates * seconds) / rates
    return equivalent


def _due_at_restarts(stops: Stops, pipes: Indices, rates: Array, durations: Array) -> Array:
    """The J that each stand of these pipes lost, in the period after it."""
    moving = stops.moving[pipes]
    row, period = np.nonzero(moving & ~np.roll(moving, 1, axis=1))
    last_moved, (loss,) = stops.before(pipes[row], period)

    ends = np.cumsum(durations)
    stood = (ends[period] - durations[period] - ends[last_moved]) % ends[-1]
    due = np.zeros(moving.shape)
    due[row, period] = loss * _as_if_running(stood, rates[row])
    return due


def _due_throughout(moving: Mask, while_moving: Array, rates: Array, durations: Array, standstill: float) -> Array:
    """The same for periods in no order, spread over the time in which each pipe runs and loses ``while_moving``."""
    running = moving @ durations
    standing = ~moving @ durations
    each_stand = np.minimum(standstill, standing)
    stands = standing / each_stand
    mean_loss = while_moving / running
    lost = mean_loss * _as_if_running(each_stand, rates) * stands
    due: Array = (lost / running)[:, None] * moving * durations
    return due


def _room(grid: Grid, record: Record, capacity: Array) -> Array:
    """The W that each feeder can add: within its capacity, and to water that returns no colder than the soil."""
    warmth = record.returning - grid.soil_temperature
    if grid.service.sign < 0:  # a chilled return is often as warm as the soil, and its supply is not
        warmth = grid.soil_temperature - np.array([source.temperature for source in grid.feeders])
    return np.maximum(np.minimum(capacity - record.fed_heat, record.fed * HEAT_CAPACITY * warmth), 0.0)


def _put_off(due: Array, moving: Mask, room: Array) -> float:
    """Moves the J of ``due`` that a period has no ``room`` for to the next ones. Returns what finds none."""
    owed = np.zeros(len(due))
    is_owing = False
    overloaded = (due.sum(axis=0) > room).tolist()
    for is_first_lap in (True, False):  # what is still owed at the end of the horizon goes on at its start
        for period, is_overloaded in enumerate(overloaded):
            if not (is_owing or (is_first_lap and is_overloaded)):
                continue
            asked = due[:, period] + owed * moving[:, period]
            total = asked.sum()
            due[:, period] = asked if total <= room[period] else asked * (room[period] / total)
            owed = np.where(moving[:, period], asked - due[:, period], owed)
            is_owing = bool(owed.any())
    return float(owed.sum())
