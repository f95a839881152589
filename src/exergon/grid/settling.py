"""The steady state of the water in a grid, for given draws of heat.

Each substation takes the flow that its heat needs at the temperature that reaches it. At low load that flow is
larger than its design drop would give, because it also has to keep the pipes warm.

Each iteration solves the supply side, takes a step of Newton's method on the logarithms of the draws, and updates
what depends on the return side. A period drops out once nothing moves in it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, Mask, ratio
from exergon.grid import bypasses, substations
from exergon.grid.arrays import during, put
from exergon.grid.circuit import Circuit, Flows, Supply, room_of_feeders
from exergon.grid.duty import LEAST_RISE, Duty
from exergon.grid.transport import Fed

_SETTLED = 1e-7
"""The share by which a flow may still change: well within the 1e-6 to which the balances are checked."""
_NEARLY = 0.05
"""A cooler feeder's flow follows its return only once the draws are this near to settled.

A valve that has opened too far returns hot water, to which such a feeder would answer with yet more cool water.
"""

# The stages, in iterations.
_FOLLOW_VISCOSITY = 5
"""It is then held: in laminar loops a warm pipe draws yet more flow, and need have no one steady state."""
_FULL_RISES = 10
"""After these the feeders' rises move only half way, which ends their swinging."""
_NEWTON_STEPS = 40
"""Where two producers' water meets at low load, valves can hunt. After these they only open, until all are served."""
_FOLLOW_RISES = 80
"""The rises are then held, so that the valves can catch up with them."""
_ITERATIONS = 200

# The steps, in ln ṁ.
_LONGEST_STEP = 1.5
"""A factor of 4.5, beyond which the first order says nothing."""
_REACH_GROWTH = 1.3
"""Less than the 2 that an overshoot takes away, so that a valve that swings closes in."""
_LEAST_REACH = 1e-9
"""From which a reach that has fallen to nothing grows again."""
_FIRST_OPENING = 1e-4
_OPENING_GROWTH = 1.5
_WIDEST_OPENING = 0.3
"""A valve that only opens does so by a least step. That starts small, to stop near the answer, and grows to this."""

_MOST_PER_COOLING = 1e4
"""At this many times the U·L/cp of all pipes, a flow loses only 1e-4 of its warmth, so more would not help."""
_MOST_PER_LOAD = 1e3
"""At this many times all the first draws, a substation's drop is below ``LEAST_RISE``."""


@dataclass(frozen=True)
class Settled:
    flows: Flows
    lacking: Array
    """By what share each substation's flow would still change; zero in the periods that did settle."""


def settle(circuit: Circuit, duty: Duty, within: float = _SETTLED) -> Settled:
    """``within`` is the share by which a flow may still change."""
    whole = _first_guess(circuit, duty)
    widest = most_drawn(duty, whole.drawn)
    damping = Damping(whole.drawn.shape)
    active = np.arange(whole.drawn.shape[1])
    now = during(duty, active)
    for iteration in range(_ITERATIONS):
        flows = during(whole, active)
        supply = circuit.supply(now, flows)

        correction = substations.correction(now, flows.drawn, supply.arriving)
        wanted = newton_steps(circuit, now, flows, supply, correction)
        if iteration < _NEWTON_STEPS:
            taken = damping.shortened(wanted)
        else:
            wanted = taken = openings(wanted, correction.step > within, iteration - _NEWTON_STEPS)
        valves_moved = abs(wanted).max(axis=0)

        waits = now.is_cooler & (valves_moved > _NEARLY)
        rise_before = flows.rise[waits]
        return_moved = _follow_return(circuit, now, flows, supply, iteration, within)
        flows.rise[waits] = rise_before
        flows.drawn[:] = np.minimum(flows.drawn * np.exp(taken), widest[:, active])
        put(whole, active, flows)

        is_moving = np.maximum(valves_moved, return_moved) > within
        active = active[is_moving]
        if not active.size:
            break
        if not is_moving.all():
            now = during(duty, active)
            damping.keep(is_moving)
    lacking = np.zeros(whole.drawn.shape)
    lacking[:, active] = wanted[:, is_moving]
    return Settled(whole, lacking)


def most_drawn(duty: Duty, first: Array) -> Array:
    """The kg/s beyond which no substation opens, from the ``first`` guess of them."""
    most: Array = first + _MOST_PER_COOLING * duty.cooling.sum(axis=0) + _MOST_PER_LOAD * first.sum(axis=0)
    return most


def _first_guess(circuit: Circuit, duty: Duty) -> Flows:
    """As if the hottest water reached everyone, and no pipe lost any heat."""
    graph, hottest = circuit.graph, duty.hottest
    drawn = substations.first_draws(duty)
    mean_drop = ratio(duty.heat.sum(axis=0), drawn.sum(axis=0), LEAST_RISE)
    return Flows(
        drawn=drawn,
        rise=np.maximum(duty.feed - hottest + mean_drop, LEAST_RISE),
        supply_around=np.zeros((graph.loop_count, len(mean_drop))),
        return_around=np.zeros((graph.loop_count, len(mean_drop))),
        supply_enthalpy=hottest.repeat(len(graph.pipes), axis=0),
        return_enthalpy=(hottest - mean_drop).repeat(len(graph.pipes), axis=0),
    )


def newton_steps(
    circuit: Circuit, duty: Duty, flows: Flows, supply: Supply, correction: substations.Correction
) -> Array:
    """Each substation's δ ln ṁ, allowing for how much warmer the water arrives once all have taken theirs."""

    def warmer(more: Array, per_enthalpy: Array) -> Array:
        more_drawn = circuit.at_consumers @ (flows.drawn * more)
        less_drawn = circuit.at_consumers @ (flows.drawn * per_enthalpy)
        free = _free_feed(circuit, duty, flows, supply.fed)
        return supply.transport.response(more_drawn, less_drawn, free)[circuit.consumer_nodes]

    if correction.without_thermostats is not None:
        return bypasses.newton_steps(
            duty, supply.arriving, correction.without_thermostats, correction.per_enthalpy, warmer
        )
    if not correction.per_enthalpy.any():
        return correction.step
    steps: Array = correction.step - correction.per_enthalpy * warmer(correction.step, correction.per_enthalpy)
    return steps


def _free_feed(circuit: Circuit, duty: Duty, flows: Flows, fed: Array) -> Fed | None:
    """What is fed in apart from the cooler feeders that give all they can; None if there are no such."""
    is_full = fed >= room_of_feeders(duty, flows) * (1 - _SETTLED)
    is_spent = (fed > 0) & duty.is_cooler & is_full
    if not is_spent.any():
        return None
    return circuit.fed_at_nodes(duty, np.where(is_spent, 0.0, fed))


class Damping:
    """Each valve's reach, the longest step that it may take. That is halved when it overshoots, and otherwise grows."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._reach = np.full(shape, _LONGEST_STEP)
        self._last = np.zeros(shape)

    def shortened(self, steps: Array) -> Array:
        turns_back = steps * self._last < 0
        halved = np.minimum(self._reach, abs(self._last)) / 2
        grown = np.minimum(_REACH_GROWTH * self._reach + _LEAST_REACH, _LONGEST_STEP)
        self._reach = np.where(turns_back, halved, grown)
        self._last = np.clip(steps, -self._reach, self._reach)
        return self._last

    def keep(self, periods: Mask) -> None:
        self._reach = self._reach[:, periods]
        self._last = self._last[:, periods]


def openings(steps: Array, is_short: Mask, earlier_openings: int) -> Array:
    """The steps of valves that only open: none for a substation that is not short of water."""
    least = min(_FIRST_OPENING * _OPENING_GROWTH**earlier_openings, _WIDEST_OPENING)
    return np.where(is_short, np.clip(steps, least, _WIDEST_OPENING), 0.0)


def _follow_return(circuit: Circuit, duty: Duty, flows: Flows, supply: Supply, iteration: int, within: float) -> Array:
    """Updates in ``flows`` what depends on the return side, and gives the share by which that moved in each period.

    The rises matter only where several feeders share the load, and the viscosity only where there are loops.
    """
    follows_rises = len(duty.feed) > 1 and iteration < _FOLLOW_RISES
    follows_viscosity = circuit.graph.loop_count > 0 and iteration < _FOLLOW_VISCOSITY
    moved = np.zeros(supply.fed.shape[1])
    if not (follows_rises or follows_viscosity):
        return moved

    back = circuit.back(_foreseen(duty, flows, supply) if iteration < _NEWTON_STEPS else duty, flows, supply)
    # An idle feeder has no return water of its own to go by.
    rise = np.maximum(np.where(supply.fed > 0, circuit.rise(duty, back), flows.rise), LEAST_RISE)
    if follows_rises:
        moved = _change_of_rises(duty, supply.fed, flows.rise, rise, within)
    flows.rise[:] = rise if iteration < _FULL_RISES else (rise + flows.rise) / 2
    if follows_viscosity:
        flows.note_enthalpies(supply.transport, back)
        if iteration == 0:  # the loops have so far been balanced only at the guessed viscosity
            moved = np.maximum(moved, 1.0)
    return moved


def _change_of_rises(duty: Duty, fed: Array, before: Array, after: Array, within: float) -> Array:
    """The share by which the rises changed, in the periods in which that changes who feeds how much."""
    several_run = (fed > 0).sum(axis=0) > 1
    change = abs(after / before - 1).max(axis=0) * several_run
    now_overloaded = (fed * after > duty.capacity * (1 + within)) & (after > before * (1 + within))
    moved: Array = np.maximum(change, now_overloaded.any(axis=0))
    return moved


def _foreseen(duty: Duty, flows: Flows, supply: Supply) -> Duty:
    """With the heats that give each substation its settled return, in periods in which a cooler feeder runs.

    Such a feeder's small rise would otherwise swing with every step of the valves.
    """
    is_blending = ((supply.fed > 0) & duty.is_cooler).any(axis=0)
    if not is_blending.any():
        return duty
    heat = flows.drawn * substations.allowed_drop(duty, supply.arriving)
    if duty.least_flow.size:  # an open bypass does not cool its water
        heat = np.where(duty.least_flow > 0, np.minimum(heat, duty.heat), heat)
    return replace(duty, heat=np.where(is_blending, heat, duty.heat))
