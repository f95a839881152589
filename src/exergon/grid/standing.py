"""Water that stands in a pipe goes on losing heat, which the feeders make up once it moves again.

It cools towards the soil with the time constant τ = ρ·c·A/U of the water alone. A pipe that lost Q while it ran so
loses Q·τ·(1 − exp(−t/τ)) in a stand of length t. The horizon repeats, so a stand at its end is made up at its start.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, ratio
from exergon.grid.description import Grid
from exergon.grid.graph import Indices
from exergon.grid.state import State
from exergon.measures import HOUR

Mask = NDArray[np.bool_]
_HEAT_PER_VOLUME = 4.1e6
"""ρ·c of water in J/(m³·K), within 2 % from 10 to 100 °C."""
_HEAT_CAPACITY = 4186.0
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
    moving = (state.flow != 0) & state.fed.any(axis=0)  # water that only circulates, unheated, cools just the same
    pipes = np.flatnonzero(moving.any(axis=1) & ~moving.all(axis=1))
    nothing = np.zeros((0, moving.shape[1])), np.zeros(capacity.shape)
    if durations is None or not pipes.size:
        return Standing(pipes[:0], *nothing)
    area = np.pi / 4 * grid.pipes.diameter[:, 0] ** 2
    rates = grid.pipes.conductance[:, 0] / (_HEAT_PER_VOLUME * area)
    if grid.horizon.in_sequence:
        _cool_nodes(grid, state, moving, rates, durations)
    pipes = pipes[(rates * grid.pipes.length[:, 0])[pipes] > 0]
    if not pipes.size:
        return Standing(pipes, *nothing)

    moving, supply_loss = moving[pipes], state.heat_loss[pipes]
    losses = np.maximum(supply_loss + state.return_heat_loss[pipes], 0.0) * moving
    on_supply_side = np.clip(ratio(supply_loss @ durations, losses @ durations, 1.0), 0.0, 1.0)[:, None]
    if grid.horizon.in_sequence:
        due = _due_at_restarts(moving, losses, rates[pipes], durations)
    else:
        due = _due_throughout(moving, losses, rates[pipes], durations, grid.standstill or NIGHT)
        if grid.standstill is None:
            return Standing(pipes[:0], *nothing, uncounted=float(due.sum()))

    room = _room(grid, state, capacity)
    unmet = _put_off(due, moving, room.sum(axis=0) * durations)
    heat = due / durations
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
    count, ends = len(durations), np.cumsum(durations)
    stops = np.flatnonzero(moving & ~np.roll(moving, -1, axis=1))
    restarts = np.flatnonzero(moving & ~np.roll(moving, 1, axis=1))
    pipe, period = np.divmod(restarts, count)
    before = np.searchsorted(stops, restarts) - 1
    is_first = before < np.searchsorted(stops, pipe * count)
    before[is_first] = np.searchsorted(stops, (pipe[is_first] + 1) * count) - 1
    last_moved = stops[before] % count
    stood = (ends[period] - durations[period] - ends[last_moved]) % ends[-1]
    due = np.zeros(losses.shape)
    due[pipe, period] = losses[pipe, last_moved] * _as_if_running(stood, rates[pipe])
    return due


def _due_throughout(moving: Mask, losses: Array, rates: Array, durations: Array, standstill: float) -> Array:
    """The same for periods in no order, spread over the time in which each pipe runs."""
    running, standing = moving @ durations, ~moving @ durations
    each_stand = np.minimum(standstill, standing)
    lost = (losses @ durations) / running * _as_if_running(each_stand, rates) * (standing / each_stand)
    due: Array = (lost / running)[:, None] * moving * durations
    return due


def _room(grid: Grid, state: State, capacity: Array) -> Array:
    """The W that each feeder can add: within its capacity, and to water that returns no colder than the soil."""
    warmth = state.return_temperature[[source.node for source in grid.feeders]] - grid.soil_temperature
    return np.maximum(np.minimum(capacity - state.fed_heat, state.fed * _HEAT_CAPACITY * warmth), 0.0)


def _put_off(due: Array, moving: Mask, room: Array) -> float:
    """Moves the J of ``due`` that a period has no ``room`` for to the next ones. Returns what finds none."""
    owed, is_owing = np.zeros(len(due)), False
    overloaded = (due.sum(axis=0) > room).tolist()
    for is_first_lap in (True, False):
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
    graph, ends = grid.graph, np.cumsum(durations)
    passed = np.zeros(state.temperature.shape, dtype=bool)
    for start, end, moves in zip(graph.starts, graph.ends, moving, strict=True):
        passed[start] |= moves
        passed[end] |= moves
    for node, drawn in zip(grid.consumers.nodes, state.drawn, strict=True):
        passed[node] |= drawn > 0
    leading = {graph.root: graph.branches[0][2]} | {node: pipe for node, _, pipe, _ in graph.branches}
    for node in np.flatnonzero(passed.any(axis=1) & ~passed.all(axis=1)).tolist():
        flowing, still = np.flatnonzero(passed[node]), np.flatnonzero(~passed[node])
        last = flowing[np.searchsorted(flowing, still) - 1]
        stood = (ends[still] - durations[still] / 2 - ends[last]) % ends[-1]
        kept, soil = np.exp(-rates[leading[node]] * stood), grid.soil_temperature[still]
        for temperature in (state.temperature[node], state.return_temperature[node]):
            temperature[still] = soil + (temperature[last] - soil) * kept
