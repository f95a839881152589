"""The steady state of the water in a grid, for given draws of heat.

Each substation takes the flow that its heat needs at the temperature that reaches it. At low load that flow is
larger than its design drop would give, because it also has to keep the pipes warm.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, ratio
from exergon.grid import hydraulics
from exergon.grid.description import Pipes, during
from exergon.grid.dispatch import dispatch
from exergon.grid.graph import Graph, Indices
from exergon.grid.transport import Transport
from exergon.thermo.water import water

STEEPNESS = 10.0
"""A substation can cool the water by so many K for each K that it is above the building's supply temperature."""
_SETTLED = 1e-7
_NEARLY = 0.05
"""A cooler feeder's flow follows its return only once the draws are this near to settled.

A valve that has opened too far returns hot water, to which such a feeder would answer with yet more cool water.
"""
_EXACTLY_FOR, _ITERATIONS = 40, 200
_FOLLOW_VISCOSITY = 5
"""For so many iterations. In laminar loops a warm pipe draws yet more flow, and need have no one steady state."""
LEAST_RISE = 400.0
"""J/kg, or 0.1 K."""


@dataclass(frozen=True)
class Duty:
    """What is asked of the grid. Enthalpies are counted from the ``soil``'s; feeders are producers, then prosumers."""

    soil: Array
    cooling: Array
    heat: Array
    temperature_drop: Array
    lowest_return: Array
    lowest_supply: Array
    feed: Array
    """The enthalpy that each feeder heats the water to."""
    capacity: Array
    share: Array
    """Of each producer; NaN for one that runs in merit order."""
    floor: Array
    """The heat that a feeder must make, for which the others give way."""
    most_flow: Array
    """In kg/s, of a feeder that is too cool to run freely."""

    @property
    def on_offer(self) -> NDArray[np.bool_]:
        """The feeders that can run; all of them in a period in which none can."""
        can_run: NDArray[np.bool_] = self.capacity > 0
        return can_run | ~can_run.any(axis=0)

    @property
    def hottest(self) -> Array:
        """One row."""
        hottest: Array = np.where(self.on_offer, self.feed, -np.inf).max(axis=0, keepdims=True)
        return hottest


@dataclass(frozen=True)
class Flows:
    """What is iterated on. The supply side's loops and properties come first, then the return side's."""

    drawn: Array
    rise: Array
    around: Array
    enthalpy: Array
    lacking: Array
    """In a period that did not settle, by what share each substation's flow would still change."""


def design_drop(duty: Duty, arriving: Array) -> Array:
    """In J/kg; infinite for a substation that only has a return temperature."""
    cooled = water().temperature(arriving + duty.soil) - duty.temperature_drop
    return np.where(np.isfinite(cooled), arriving + duty.soil - water().enthalpy(np.maximum(cooled, 0.0)), np.inf)


def _allowed_drop(duty: Duty, arriving: Array) -> Array:
    """By how many J/kg each substation cools this water, once its flow is right."""
    drop = np.minimum(arriving - duty.lowest_return, STEEPNESS * (arriving - duty.lowest_supply))
    return np.maximum(np.minimum(drop, design_drop(duty, np.broadcast_to(arriving, drop.shape))), LEAST_RISE)


def full_drop(duty: Duty) -> Array:
    """That of the hottest water on offer."""
    return _allowed_drop(duty, duty.hottest)


def _room(rise: Array, duty: Duty) -> Array:
    room: Array = np.minimum(duty.capacity / rise, duty.most_flow)
    return room


def _feed(total: Array, rise: Array, duty: Duty) -> Array:
    """The kg/s of each feeder. What none has room for falls on the hottest, so that the lack can be told."""
    room = _room(rise, duty)
    fed = dispatch(total, rise, room, duty.floor / rise, duty.share)
    lacking = np.maximum(total - room.sum(axis=0), 0.0)
    if lacking.any():
        hottest = np.where(duty.on_offer, duty.feed, -np.inf).argmax(axis=0)
        fed[hottest, np.arange(len(total))] += lacking
    return fed


class Circuit:
    def __init__(self, graph: Graph, pipes: Pipes, consumers: Indices, feeders: Indices) -> None:
        self.graph, self._pipes = graph, pipes
        self._consumers, self._feeders = consumers, feeders
        self._at_consumers, self._at_feeders = graph.gathering(consumers), graph.gathering(feeders)
        self._loops, self._count = graph.loops.shape[0], len(graph.pipes)

    def properties(self, side: int, duty: Duty, flows: Flows) -> tuple[Array, Array]:
        enthalpy = flows.enthalpy[side * self._count :][: self._count] + duty.soil
        return water().volume(enthalpy), water().viscosity(enthalpy)

    def _side(self, side: int, duty: Duty, flows: Flows, fed: Array, entering: Array, heat: Array) -> Transport:
        """The supply side is 0 and the return side 1. The flows round its loops are updated in ``flows``."""
        graph, pipes, sign = self.graph, self._pipes, 1 - 2 * side
        base = sign * graph.tree_flows(self._at_feeders @ fed - self._at_consumers @ flows.drawn)
        if graph.forced.size:
            forced = pipes.fixed_flow[graph.forced] + pipes.recirculation[graph.forced] * fed.sum(axis=0)
            base += sign * (graph.forced_loops.T @ forced)
        if self._loops:
            around = flows.around[side * self._loops :][: self._loops]
            around[:] = hydraulics.balance_loops(graph, pipes, base, around, *self.properties(side, duty, flows))
            base += graph.loops.T @ around
        base[abs(base) < 1e-12 * fed.sum(axis=0)] = 0.0
        return Transport(graph, base, duty.cooling, entering, heat)

    def supply(self, duty: Duty, flows: Flows) -> tuple[Array, Transport]:
        fed = _feed(flows.drawn.sum(axis=0), flows.rise, duty)
        return fed, self._side(0, duty, flows, fed, self._at_feeders @ fed, self._at_feeders @ (fed * duty.feed))

    def back(self, duty: Duty, flows: Flows, fed: Array, supply: Transport) -> Transport:
        returned = flows.drawn * supply.nodes[self._consumers] - duty.heat
        return self._side(1, duty, flows, fed, self._at_consumers @ flows.drawn, self._at_consumers @ returned)

    def blend(self, duty: Duty, fed: Array, supply: Transport) -> Array:
        """The enthalpy that would reach each substation if the pipes lost no heat."""
        entering, heat = self._at_feeders @ fed, self._at_feeders @ (fed * duty.feed)
        return Transport(self.graph, supply.flows, np.zeros((1, 1)), entering, heat).nodes[self._consumers]

    def rise(self, duty: Duty, back: Transport) -> Array:
        """What each feeder adds to the enthalpy."""
        rise: Array = duty.feed - back.nodes[self._feeders]
        return rise

    def note_enthalpies(self, flows: Flows, *sides: Transport) -> None:
        flows.enthalpy[:] = np.concatenate([side.mean for side in sides])

    def has_loops(self) -> bool:
        return bool(self._loops)

    def _free(self, duty: Duty, flows: Flows, fed: Array) -> tuple[Array, Array] | None:
        """The kg/s and W at each node without the cooler feeders that give all they can; None if there are none."""
        is_spent = (fed > 0) & (duty.feed < duty.hottest) & (fed >= _room(flows.rise, duty) * (1 - _SETTLED))
        if not is_spent.any():
            return None
        free = np.where(is_spent, 0.0, fed)
        return self._at_feeders @ free, self._at_feeders @ (free * duty.feed)

    def _steps(self, duty: Duty, flows: Flows, fed: Array, supply: Transport) -> tuple[Array, Array]:
        """The change in the logarithm of each substation's flow, by whichever of its three limits asks for most.

        First at the present temperatures, then allowing for how they will change.
        """
        drawn, arriving, active = flows.drawn, supply.nodes[self._consumers], duty.heat > 0
        drop = ratio(duty.heat, drawn, 1.0)
        with np.errstate(divide="ignore"):
            by_design = np.log(drop / design_drop(duty, arriving))
        by_return = 1 + (duty.lowest_return - arriving) / drop
        by_supply = 1 + STEEPNESS * (duty.lowest_supply - arriving) / drop
        steps: Array = np.where(active, np.maximum(by_design, np.maximum(by_return, by_supply)), 0.0)
        feedback = active * np.where(steps == by_design, 0.0, np.where(steps == by_return, 1.0, STEEPNESS)) / drop
        if not feedback.any():
            return steps, steps
        more, per_enthalpy = (self._at_consumers @ (drawn * each) for each in (steps, feedback))
        change = supply.response(more, per_enthalpy, self._free(duty, flows, fed))
        return steps, steps - feedback * change[self._consumers]

    def _start(self, duty: Duty) -> Flows:
        hottest, drawn = duty.hottest, duty.heat / full_drop(duty)
        mean_drop = ratio(duty.heat.sum(axis=0), drawn.sum(axis=0), LEAST_RISE)
        enthalpy = np.concatenate([hottest, hottest - mean_drop]).repeat(self._count, axis=0)
        rise = np.maximum(duty.feed - hottest + mean_drop, LEAST_RISE)
        return Flows(drawn, rise, np.zeros((2 * self._loops, len(mean_drop))), enthalpy, np.zeros(drawn.shape))

    def _foreseen(self, duty: Duty, flows: Flows, fed: Array, supply: Transport, iteration: int) -> Duty:
        """With the heats that give each substation its settled return, in periods in which a cooler feeder runs.

        Such a feeder's small rise would otherwise swing with every step of the valves.
        """
        blending = ((fed > 0) & (duty.feed < duty.hottest)).any(axis=0)
        if iteration >= _EXACTLY_FOR or not blending.any():
            return duty
        heat = flows.drawn * _allowed_drop(duty, supply.nodes[self._consumers])
        return replace(duty, heat=np.where(blending, heat, duty.heat))

    def _follow_return(
        self, duty: Duty, flows: Flows, fed: Array, supply: Transport, iteration: int, within: float
    ) -> Array:
        """Updates in ``flows`` what depends on the return side, and says by how much that moved in each period."""
        several = len(self._feeders) > 1 and iteration < 2 * _EXACTLY_FOR
        viscous = self.has_loops() and iteration < _FOLLOW_VISCOSITY
        moved = np.full(fed.shape[1], float(viscous and iteration == 0))
        if several or viscous:
            back = self.back(self._foreseen(duty, flows, fed, supply, iteration), flows, fed, supply)
            # An idle feeder has no return water of its own to go by.
            rise = np.maximum(np.where(fed > 0, self.rise(duty, back), flows.rise), LEAST_RISE)
            moved = np.maximum(moved, abs(rise / flows.rise - 1).max(axis=0) * ((fed > 0).sum(axis=0) > 1))
            moved = np.maximum(
                moved,
                ((fed * rise > duty.capacity * (1 + within)) & (rise > flows.rise * (1 + within))).any(axis=0),
            )
            flows.rise[:] = rise if iteration < 10 else (rise + flows.rise) / 2
            if viscous:
                self.note_enthalpies(flows, supply, back)
        return np.where(several or iteration == 0, moved, 0.0)

    def settle(self, duty: Duty, within: float = _SETTLED) -> Flows:
        """Only the periods that have not settled are worked on. A flow that overshoots takes shorter steps.

        Where two producers' water meets at low load, the valves can hunt. They then only open, until all are served.
        """
        whole = self._start(duty)
        active, reach, last = np.arange(whole.drawn.shape[1]), np.full(whole.drawn.shape, 1.5), 0 * whole.drawn
        most = whole.drawn + 1e4 * duty.cooling.sum(axis=0) + 1e3 * whole.drawn.sum(axis=0)
        for iteration in range(_ITERATIONS):
            now, flows = during(duty, active), during(whole, active)
            fed, supply = self.supply(now, flows)
            lacking, steps = self._steps(now, flows, fed, supply)
            if iteration < _EXACTLY_FOR:
                reach = np.where(
                    steps * last < 0, np.minimum(reach, abs(last)) / 2, np.minimum(1.3 * reach + 1e-9, 1.5)
                )
                last = np.clip(steps, -reach, reach)
            else:
                least = min(1e-4 * 1.5 ** (iteration - _EXACTLY_FOR), 0.3)
                last = steps = np.where(lacking > within, np.clip(steps, least, 0.3), 0.0)
            moved = abs(steps).max(axis=0)
            waits = (now.feed < now.hottest) & (moved > _NEARLY)
            rise = flows.rise.copy()
            moved = np.maximum(moved, self._follow_return(now, flows, fed, supply, iteration, within))
            flows.rise[waits] = rise[waits]
            flows.drawn[:] = np.minimum(flows.drawn * np.exp(last), most[:, active])
            for key in ("drawn", "rise", "around", "enthalpy"):
                getattr(whole, key)[:, active] = getattr(flows, key)
            open_ = moved > within
            active, reach, last, steps = active[open_], reach[:, open_], last[:, open_], steps[:, open_]
            if not active.size:
                break
        whole.lacking[:, active] = steps
        return whole
