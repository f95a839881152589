"""Water that stands in a pipe goes on losing heat, which the feeders make up once it moves again.

It cools towards the soil with the time constant τ = ρ·c·A/U of the water alone. A pipe that lost Q while it ran so
loses Q·τ·(1 − exp(−t/τ)) in a stand of length t. The horizon repeats, so a stand at its end is made up at its start.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.grid.arrays import Indices, Mask
from exergon.grid.description import Grid
from exergon.grid.state import State
from exergon.grid.transport import HEAT_CAPACITY
from exergon.measures import HOUR

_HEAT_PER_VOLUME = 4.1e6
"""ρ·c of water in J/(m³·K), within 2 % from 10 to 100 °C."""
NIGHT = 8 * HOUR
"""The stand by which a loss that cannot be counted is judged."""


@dataclass(frozen=True)
class Standing:
    """What is made up in each period, in W. The state's losses and feeders have it already."""

    pipes: Indices
    """Those whose water moves in some periods and stands in others."""
    heat: Array
    """Of each of these, for both sides."""
    fed_exergy: Array
    """Of each feeder."""
    unmet: float = 0.0
    """The J that no running feeder had room for."""
    uncounted: float = 0.0
    """The J that stands of a night each would lose, where it is not known how long they are."""


def let_stand(grid: Grid, state: State, capacity: Array) -> Standing:
    """Adds the standing water's loss to ``state``. ``capacity`` is the heat that each feeder can feed in."""
    durations = grid.horizon.durations
    nothing = Standing(
        pipes=np.zeros(0, dtype=np.intp), heat=np.zeros((0, len(grid.horizon))), fed_exergy=np.zeros(capacity.shape)
    )
    moving = (state.flow != 0) & state.fed.any(axis=0)  # water that only circulates, unheated, cools just the same
    stands_at_times = moving.any(axis=1) & ~moving.all(axis=1)
    if durations is None or not stands_at_times.any():
        return nothing
    rates = (grid.pipes.conductance / (_HEAT_PER_VOLUME * grid.pipes.area))[:, 0]  # 1/τ
    if grid.horizon.in_sequence:
        _cool_nodes(grid, state, moving, rates, durations)
    pipes = np.flatnonzero(stands_at_times & (rates * grid.pipes.length[:, 0] > 0))
    if not pipes.size:
        return nothing

    moving = moving[pipes]
    losses = np.maximum(state.heat_loss[pipes] + state.return_heat_loss[pipes], 0.0) * moving
    if grid.horizon.in_sequence:
        due = _due_at_restarts(moving, losses, rates[pipes], durations)
    else:
        due = _due_throughout(moving, losses, rates[pipes], durations, grid.standstill or NIGHT)
        if grid.standstill is None:
            return replace(nothing, uncounted=float(due.sum()))
    room = _room(grid, state, capacity)
    unmet = _put_off(due, moving, room.sum(axis=0) * durations)
    heat = due / durations

    # The two sides share it as they share the running loss, and the feeders by their room.
    on_supply_side = np.clip(ratio(state.heat_loss[pipes] @ durations, losses @ durations, 1.0), 0.0, 1.0)[:, None]
    state.heat_loss[pipes] += heat * on_supply_side
    state.return_heat_loss[pipes] += heat * (1 - on_supply_side)
    fed_heat = room * ratio(heat.sum(axis=0), room.sum(axis=0), 0.0)
    fed_exergy = fed_heat * ratio(state.fed_exergy, state.fed_heat, 0.0)
    state.fed_heat[:] += fed_heat
    state.fed_exergy[:] += fed_exergy
    return Standing(pipes, heat, fed_exergy, unmet)


def _as_if_running(seconds: Array | float, rates: Array) -> Array:
    """The seconds in which a running pipe loses as much as one that stands for ``seconds``. ``rates`` is 1/τ."""
    equivalent: Array = -np.expm1(-rates * seconds) / rates
    return equivalent


def _due_at_restarts(moving: Mask, losses: Array, rates: Array, durations: Array) -> Array:
    """The J that each stand lost, in the period after it."""
    count = len(durations)
    # Cells are numbered pipe by pipe: pipe · count + period.
    stops = np.flatnonzero(moving & ~np.roll(moving, -1, axis=1))
    restarts = np.flatnonzero(moving & ~np.roll(moving, 1, axis=1))
    pipe, period = np.divmod(restarts, count)

    # The stop before a restart; for a pipe's first restart, that can be its last stop of the horizon.
    stop_before = np.searchsorted(stops, restarts) - 1
    first_stop = np.searchsorted(stops, pipe * count)
    last_stop = np.searchsorted(stops, (pipe + 1) * count) - 1
    last_moved = stops[np.where(stop_before < first_stop, last_stop, stop_before)] % count

    ends = np.cumsum(durations)
    stood = (ends[period] - durations[period] - ends[last_moved]) % ends[-1]
    due = np.zeros(losses.shape)
    due[pipe, period] = losses[pipe, last_moved] * _as_if_running(stood, rates[pipe])
    return due


def _due_throughout(moving: Mask, losses: Array, rates: Array, durations: Array, standstill: float) -> Array:
    """The same for periods in no order, spread over the time in which each pipe runs."""
    running = moving @ durations
    standing = ~moving @ durations
    each_stand = np.minimum(standstill, standing)
    stands = standing / each_stand
    mean_loss = (losses @ durations) / running
    lost = mean_loss * _as_if_running(each_stand, rates) * stands
    due: Array = (lost / running)[:, None] * moving * durations
    return due


def _room(grid: Grid, state: State, capacity: Array) -> Array:
    """The W that each feeder can add: within its capacity, and to water that returns no colder than the soil."""
    warmth = state.return_temperature[grid.feeder_nodes] - grid.soil_temperature
    return np.maximum(np.minimum(capacity - state.fed_heat, state.fed * HEAT_CAPACITY * warmth), 0.0)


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


def _cool_nodes(grid: Grid, state: State, moving: Mask, rates: Array, durations: Array) -> None:
    """A node that no water passes has the temperatures, at mid-period, of the water in the pipe that leads to it."""
    graph = grid.graph
    passed = np.zeros(state.temperature.shape, dtype=bool)
    for start, end, moves in zip(graph.starts, graph.ends, moving, strict=True):
        passed[start] |= moves
        passed[end] |= moves
    for node, drawn in zip(grid.consumers.nodes, state.drawn, strict=True):
        passed[node] |= drawn > 0

    pipe_to = {branch.node: branch.pipe for branch in graph.branches}
    pipe_to[graph.root] = graph.branches[0].pipe
    ends = np.cumsum(durations)
    for node in np.flatnonzero(passed.any(axis=1) & ~passed.all(axis=1)).tolist():
        flowing = np.flatnonzero(passed[node])
        still = np.flatnonzero(~passed[node])
        last_flowed = flowing[np.searchsorted(flowing, still) - 1]
        stood = (ends[still] - durations[still] / 2 - ends[last_flowed]) % ends[-1]
        kept = np.exp(-rates[pipe_to[node]] * stood)
        soil = grid.soil_temperature[still]
        for temperature in (state.temperature[node], state.return_temperature[node]):
            temperature[still] = soil + (temperature[last_flowed] - soil) * kept
