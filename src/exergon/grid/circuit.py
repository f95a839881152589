"""One way of the water through a grid, for given draws: from the feeders to the substations, and back.

1. The feeders share all that is drawn (``dispatch``).
2. On each side, the flows follow from the nodes' mass balances and the loops' pressure balances (``hydraulics``).
3. On each side, the enthalpies follow from those flows (``transport``). A substation returns ṁ·h − Q.

``settling`` repeats this until the draws are right.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.grid import hydraulics
from exergon.grid.description import Grid
from exergon.grid.dispatch import dispatch, dispatch_by_plan
from exergon.grid.duty import Duty
from exergon.grid.transport import Fed, Transport

OUTWARDS = 1
BACK = -1
_ROUND_OFF = 1e-12
"""A pipe that carries less than this share of all that is fed in stands still."""
_WORTH_BOOSTING = 1e-3
"""kg/s. With less passing through a mesh, as the trickles of some thermostats, its boosters stand still."""


@dataclass(frozen=True)
class Flows:
    """What is iterated on; the arrays are changed in place. Items × periods, in kg/s and J/kg."""

    drawn: Array
    """By each substation."""
    rise: Array
    """What each feeder adds to the enthalpy, which turns its heats into flows."""
    supply_around: Array
    return_around: Array
    """The flows round the loops."""
    supply_enthalpy: Array
    return_enthalpy: Array
    """The mean in each pipe, at which the water's volume and viscosity are taken."""

    def note_enthalpies(self, supply: Transport, back: Transport) -> None:
        self.supply_enthalpy[:] = supply.mean
        self.return_enthalpy[:] = back.mean


@dataclass(frozen=True)
class Supply:
    fed: Array
    """The kg/s of each feeder."""
    transport: Transport
    arriving: Array
    """The enthalpy that reaches each substation."""


def properties(duty: Duty, enthalpy: Array) -> hydraulics.Properties:
    """Of water at an enthalpy that is counted from the soil's."""
    absolute = enthalpy + duty.soil
    water = duty.service.water
    return hydraulics.Properties(water.volume(absolute), water.viscosity(absolute))


def room_of_feeders(duty: Duty, flows: Flows) -> Array:
    """The most kg/s that each can feed in."""
    room: Array = np.minimum(duty.capacity / flows.rise, duty.most_flow)
    return room


def _feed(duty: Duty, flows: Flows) -> Array:
    """The kg/s of each feeder. What none has room for falls on the hottest, so that the lack can be told."""
    total = flows.drawn.sum(axis=0)
    room = room_of_feeders(duty, flows)
    floor = duty.floor / flows.rise
    if duty.planned.size:
        fed = dispatch_by_plan(total, room, floor, duty.planned / flows.rise, duty.order)
    else:
        fed = dispatch(total, flows.rise, room, floor, duty.share)
    lacking = np.maximum(total - room.sum(axis=0), 0.0)
    if lacking.any():
        hottest = np.where(duty.on_offer, duty.feed, -np.inf).argmax(axis=0)
        fed[hottest, np.arange(len(total))] += lacking
    return fed


class Circuit:
    """Solving a side also updates its flows round the loops in ``flows``, from which the next solve starts."""

    def __init__(self, grid: Grid) -> None:
        self.graph = grid.graph
        self.consumer_nodes = grid.consumers.nodes
        self.at_consumers = self.graph.gathering(self.consumer_nodes)
        """Adds up the substations' values at their nodes."""
        self._pipes = grid.pipes
        self._boosters = grid.boosters
        self._boosters_in_loops = self.graph.loops[:, grid.boosters.pipes]
        self._feeder_nodes = grid.feeder_nodes
        self._at_feeders = self.graph.gathering(self._feeder_nodes)

    def supply(self, duty: Duty, flows: Flows) -> Supply:
        fed = _feed(duty, flows)
        in_pipes = self._unbalanced_flows(OUTWARDS, fed, flows.drawn)
        lift = self._lift_in_rings(duty, in_pipes)
        self._balance(in_pipes, flows.supply_around, duty, flows.supply_enthalpy, fed, lift)
        transport = self.carried(OUTWARDS, in_pipes, duty, self.fed_at_nodes(duty, fed))
        return Supply(fed, transport, transport.nodes[self.consumer_nodes])

    def back(self, duty: Duty, flows: Flows, supply: Supply) -> Transport:
        """The return side."""
        in_pipes = self._unbalanced_flows(BACK, supply.fed, flows.drawn)
        self._balance(in_pipes, flows.return_around, duty, flows.return_enthalpy, supply.fed)
        heat_left = flows.drawn * supply.arriving - duty.heat
        returned = Fed(self.at_consumers @ flows.drawn, self.at_consumers @ heat_left)
        return self.carried(BACK, in_pipes, duty, returned)

    def carried(self, side: int, in_pipes: Array, duty: Duty, fed: Fed) -> Transport:
        """The heat on the side that leads ``OUTWARDS`` or ``BACK``. In a steady state, both are alike."""
        return Transport(self.graph, in_pipes, duty.cooling, fed)

    def fed_at_nodes(self, duty: Duty, fed: Array) -> Fed:
        """From the kg/s of each feeder."""
        return Fed(self._at_feeders @ fed, self._at_feeders @ (fed * duty.feed))

    def blend(self, duty: Duty, supply: Supply) -> Array:
        """The enthalpy that would reach each substation if the pipes lost no heat."""
        no_cooling = np.zeros((1, 1))
        lossless = Transport(self.graph, supply.transport.flows, no_cooling, self.fed_at_nodes(duty, supply.fed))
        return lossless.nodes[self.consumer_nodes]

    def rise(self, duty: Duty, back: Transport) -> Array:
        """What each feeder adds to the enthalpy of the return water at its node."""
        rise: Array = duty.feed - back.nodes[self._feeder_nodes]
        return rise

    def lift(self, duty: Duty, flows: Flows, supply: Supply) -> Array:
        """The Pa that each booster adds; none while it stands still."""
        boosters = self._boosters
        lift: Array = duty.lift * (supply.transport.flows[boosters.pipes] > 0)
        if not boosters.in_a_ring.any():
            return lift
        in_rings = self._lift_in_rings(duty, self._unbalanced_flows(OUTWARDS, supply.fed, flows.drawn))
        assert in_rings is not None
        return np.where(boosters.in_a_ring, in_rings, lift)

    def _lift_in_rings(self, duty: Duty, unbalanced: Array) -> Array | None:
        """A booster does not drive the water round a mesh that none passes through."""
        if not self._boosters.in_a_ring.any():
            return None
        lift: Array = duty.lift * (self._boosters.meshes @ abs(unbalanced) > _WORTH_BOOSTING)
        return lift

    def _unbalanced_flows(self, direction: int, fed: Array, drawn: Array) -> Array:
        """The pipes' kg/s that conserve mass: through the tree, and round the rings that a pump drives."""
        graph, pipes = self.graph, self._pipes
        in_pipes = direction * graph.tree_flows(self._at_feeders @ fed - self.at_consumers @ drawn)
        if graph.forced.size:
            driven = pipes.fixed_flow[graph.forced] + pipes.recirculation[graph.forced] * fed.sum(axis=0)
            in_pipes += direction * (graph.along_forced_loops @ driven)
        return in_pipes

    def _balance(
        self, in_pipes: Array, around: Array, duty: Duty, enthalpy: Array, fed: Array, lift: Array | None = None
    ) -> None:
        """Adds to ``in_pipes`` the flows round the free loops, and leaves those in ``around``.

        ``lift`` is that of the boosters, on the side that has them.
        """
        graph = self.graph
        if graph.loop_count:
            lifted = np.zeros(around.shape)
            if lift is not None:
                lifted = self._boosters_in_loops @ lift
            water = properties(duty, enthalpy)
            around[:] = hydraulics.balance_loops(graph, self._pipes, in_pipes, around, water, lifted)
            in_pipes += graph.along_loops @ around
        in_pipes[abs(in_pipes) < _ROUND_OFF * fed.sum(axis=0)] = 0.0
