"""Heat carried through one side of a grid by plugs of water, which neither mix nor conduct along a pipe.

Wherever it is in its pipe, a drop's warmth u above the surroundings decays with the time constant τ = m·cp/(U·L):

    u_out = u_in · exp(−(t_out − t_in)/τ)

So each pipe has a clock that counts t/τ. Nodes mix what reaches them within a period, as in the node method of
Benonysson and others (1995). At given flows that is linear in the nodes' enthalpies, and is solved for all periods at
once. Enthalpies are counted from the soil's, as in a steady state.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.linear_systems import by_substitution
from exergon.grid.graph import Graph
from exergon.grid.plug_flow.parcels import Parcels, Pieces
from exergon.grid.transport import Fed, Transport
from exergon.thermo.water import Water

_TINY = 1e-300
"""Keeps (1 − exp(−x))/x at 1 where x is 0."""
_ENTHALPY_STEP = 2e4
"""J/kg, or 5 K: over which the exergy's curvature is taken. That spans many points of the water's table."""


@dataclass(frozen=True)
class Contents:
    """The water in one side's pipes at one moment."""

    masses: Array
    """Of each pipe, as a column. They stay as they are: the water's expansion is left out."""
    surroundings: Array
    """For each pipe, the enthalpy on the water's own scale that water has if it has stood there for ever."""
    parcels: Parcels
    warmth: Array
    """The u with which each parcel entered."""
    age: Array
    """The seconds since its feeder that it had then."""
    on_clock: Array
    in_seconds: Array
    """When each of its two edges entered, counted from this moment."""


def steady_contents(graph: Graph, steady: Transport, masses: Array, cooling: Array, soil: float) -> Contents:
    """What the pipes hold after a steady state of one period has lasted for ever. Still water is then cold."""
    pipes = np.flatnonzero(masses[:, 0])
    flows = steady.flows[:, 0]
    seconds = ratio(masses[:, 0], abs(flows), 0.0)
    at_nodes = steady.summed_on_the_way(seconds[:, None])[:, 0]
    age = np.where(flows > 0, at_nodes[graph.starts], at_nodes[graph.ends])
    in_seconds = -seconds * np.array([flows < 0, flows > 0])
    on_clock = in_seconds * ratio(cooling[:, 0], masses[:, 0], 0.0)
    return Contents(
        masses=masses,
        surroundings=np.full(masses.shape, soil),
        parcels=Parcels(pipes, masses[pipes, 0]),
        warmth=steady.entering[pipes, 0],
        age=age[pipes],
        on_clock=on_clock[:, pipes],
        in_seconds=in_seconds[:, pipes],
    )


class Stretch:
    """One side's pipes through the periods of a batch: all that does not depend on the flows."""

    def __init__(self, before: Contents, cooling: Array, soil: Array, seconds: Array) -> None:
        """``cooling`` is each pipe's U·L/cp, and ``soil`` the enthalpy at the soil's temperature."""
        self.before = before
        self.cooling = cooling
        self.soil = soil
        self.seconds = seconds
        self.steps: Array = ratio(cooling, before.masses, 0.0) * seconds
        """Each period's length on each pipe's clock."""
        self.clock = np.cumsum(np.pad(self.steps, ((0, 0), (1, 0))), axis=1)

        # Water follows a change in the soil's temperature with its own time constant. Warmth is counted from there.
        lag = before.surroundings - soil[:, :1]
        change = soil - soil[:, :1]
        self.surroundings: Array = np.broadcast_to(soil[:, :1], self.clock.shape)
        """At first, and then in each period."""
        if lag.any() or change.any():
            kept = 1 / (1 + self.steps)
            self.surroundings = soil[:, :1] + _accumulated(lag, kept, change * (1 - kept))
        self.offset: Array = self.surroundings[:, 1:] - soil
        """h − u."""


def _accumulated(first: Array, kept: Array, added: Array) -> Array:
    """x at ``first`` and after each period, in which it becomes kept·x + added. Each round joins twice as many."""
    values = np.hstack([first, added])
    factors = np.hstack([np.zeros(first.shape), kept])
    reach = 1
    while reach < values.shape[1] and factors.any():
        values[:, reach:] += factors[:, reach:] * values[:, :-reach]
        factors[:, reach:] = factors[:, reach:] * factors[:, :-reach]
        reach *= 2
    return values


def _mean_decay(ages: Array) -> Array:
    """The mean of exp(−age) over each piece, from the ages of its two edges."""
    spread = abs(ages[1] - ages[0]) + _TINY
    youngest = np.maximum(np.minimum(ages[0], ages[1]), 0.0)
    mean: Array = np.exp(-youngest) * (np.expm1(-spread) / -spread)
    return mean


class PlugTransport(Transport):
    """A transport whose enthalpies and losses are means over each period."""

    def __init__(self, graph: Graph, flows: Array, stretch: Stretch, fed: Fed) -> None:
        self._stretch = stretch
        self.masses = stretch.before.masses[:, 0]
        self._pieces = pieces = Pieces(flows * stretch.seconds, stretch.before.parcels)
        self._entered = pieces.on_entering(stretch.clock, stretch.before.on_clock)
        self._ages = pieces.on_leaving(stretch.clock) - self._entered
        self._decay = _mean_decay(self._ages)
        left = np.append(pieces.by_target(pieces.mass), np.inf)
        self._weights = pieces.mass / left[pieces.target]
        """Each piece's share of what leaves its pipe in its period."""
        super().__init__(graph, flows, stretch.cooling, fed)

    def _kept_within_period(self) -> Array:
        pieces = self._pieces
        return pieces.by_target(self._weights * self._decay * pieces.passes)

    def _mixed(self, fed: Fed) -> Array:
        pieces, stretch = self._pieces, self._stretch
        kept = self._weights * self._decay
        apart_from_nodes = pieces.by_target(kept * pieces.of_source(-stretch.offset, stretch.before.warmth))
        return self._through_time(kept, apart_from_nodes + stretch.offset, fed.heat * self._per_inflow)

    def _through_time(self, kept: Array, brought: Array, fed: Array) -> Array:
        """Each node's mean of something that the water carries.

        A piece brings ``kept`` times what its inlet had when it entered. Beside that, each pipe has ``brought`` some.
        """
        graph, pieces = self._graph, self._pieces
        count, periods = fed.shape
        terms = fed + self._into_nodes(brought)

        # The unknowns go period by period.
        forwards, first_of_period = self.flows > 0, np.arange(periods) * count
        inlets = (np.where(forwards, graph.starts[:, None], graph.ends[:, None]) + first_of_period).ravel()
        outlets = (np.where(forwards, graph.ends[:, None], graph.starts[:, None]) + first_of_period).ravel()
        passing = np.flatnonzero(pieces.is_new & pieces.leaves)
        cells = pieces.target[passing]
        weights = kept[passing] * (self._share_at_end + self._share_at_start).ravel()[cells]
        solved = by_substitution(inlets[pieces.source[passing]], outlets[cells], weights, terms.T.reshape(-1, 1))
        return np.ascontiguousarray(solved.reshape(periods, count).T)

    @cached_property
    def _warmth(self) -> Array:
        """Each piece's u on entering."""
        return self._pieces.of_source(self.entering - self._stretch.offset, self._stretch.before.warmth)

    @cached_property
    def leaving(self) -> Array:
        warmth = self._pieces.by_target(self._weights * self._decay * self._warmth)
        leaving: Array = warmth + self._stretch.offset * (self.flows != 0)
        return leaving

    @property
    def _warming(self) -> Array:
        """More flow also brings out what would have come next, which after a stand is the hot water."""
        pieces, stretch = self._pieces, self._stretch
        is_last = np.diff(pieces.target, append=-1) != 0
        last_drop = pieces.by_target(is_last * self._warmth * np.exp(-np.maximum(self._ages[1], 0.0))) + stretch.offset
        # Only the cooling within this period is saved.
        in_period = np.minimum(self._transfer_units, stretch.steps)
        saved = in_period * (1 - ratio(in_period, 2 * stretch.steps, 0.0))
        warming: Array = np.maximum(last_drop - self.leaving + saved * self.leaving, 0.0) * (self.flows != 0)
        return warming

    def _held(self, power: int) -> Array:
        """∫ u^power dm over each pipe, at first and after each period."""
        pieces, stretch = self._pieces, self._stretch
        clock = power * stretch.clock
        first_of_pipe = pieces.pipe * clock.shape[1]
        after_entering = clock.ravel()[first_of_pipe + pieces.entered_in + 1]
        before_leaving = clock.ravel()[first_of_pipe + pieces.left_in]

        is_held = ~pieces.passes
        put_in = is_held * pieces.mass * self._warmth**power * _mean_decay(after_entering - power * self._entered)
        taken_out = put_in * np.exp(np.minimum(after_entering - before_leaving, 0.0))
        at_first = np.bincount(pieces.pipe, put_in * ~pieces.is_new, len(clock)).astype(float)[:, None]
        kept = np.exp(-power * stretch.steps)
        return _accumulated(at_first, kept, pieces.by_source(put_in) - kept * pieces.by_target(taken_out))

    @cached_property
    def _mean_warmth(self) -> Array:
        """Of each pipe's water, at first and after each period."""
        return ratio(self._held(1), self._stretch.before.masses, 0.0)

    @cached_property
    def stored(self) -> Array:
        """The W by which the heat in each pipe's water grows."""
        stretch = self._stretch
        gained = np.diff(self._mean_warmth) + np.diff(stretch.surroundings)
        stored: Array = stretch.before.masses * gained / stretch.seconds
        return stored

    @property
    def heat_held(self) -> Array:
        """The J above the soil's temperature in all pipes, after each period."""
        stretch = self._stretch
        held: Array = self.masses @ (self._mean_warmth[:, 1:] + stretch.offset)
        return held

    @property
    def loss(self) -> Array:
        """What the pieces have lost, by their own masses, so that the grid's energy balance checks those."""
        pieces, stretch = self._pieces, self._stretch
        carried = pieces.mass * self._warmth
        left_behind = pieces.by_source(carried) - pieces.by_target(carried * self._decay)
        return np.where(stretch.cooling > 0, left_behind / stretch.seconds - self.stored, 0.0)

    @property
    def mean(self) -> Array:
        stretch = self._stretch
        before, after = self._mean_warmth[:, :-1], self._mean_warmth[:, 1:]
        while_standing = before * ratio(-np.expm1(-stretch.steps), stretch.steps, 1.0)
        warmth = np.where(self.flows == 0, while_standing, (before + after) / 2)
        return np.where(stretch.before.masses > 0, warmth + stretch.offset, self.entering)

    def fill_still_nodes(self) -> None:
        """A node that no water passes gets the mean enthalpy of the water in its pipes."""
        masses, at_nodes = self._stretch.before.masses, self._graph.into_starts + self._graph.into_ends
        is_still = self._per_inflow == 0
        if is_still.any():
            self.nodes[is_still] = ratio(at_nodes @ (masses * self.mean), at_nodes @ masses, 0.0)[is_still]

    def exergy_stored(self, fluid: Water, dead_state: float) -> Array:
        """The W by which the exergy of each pipe's water grows: that at its mean enthalpy, and of its unevenness."""
        stretch = self._stretch
        masses = stretch.before.masses
        mean = self._mean_warmth + stretch.surroundings
        variance = np.maximum(ratio(self._held(2), masses, 0.0) - self._mean_warmth**2, 0.0)
        # e'' = T0·|d(1/T)/dh|
        curvature = dead_state * abs(1 / fluid.temperature(mean) - 1 / fluid.temperature(mean - _ENTHALPY_STEP))
        exergy = fluid.exergy(mean, dead_state) + variance * curvature / (2 * _ENTHALPY_STEP)
        stored: Array = masses * np.diff(exergy) / stretch.seconds
        return stored

    @cached_property
    def _times(self) -> Array:
        """The seconds at first and after each period, as one row."""
        return np.cumsum(np.append(0.0, self._stretch.seconds))[None]

    @cached_property
    def _entered_at(self) -> Array:
        return self._pieces.on_entering(self._times, self._stretch.before.in_seconds)

    def delays(self) -> Array:
        """The mean seconds for which the water that reaches each node has been on its way."""
        pieces = self._pieces
        in_pipe = (pieces.on_leaving(self._times) - self._entered_at).mean(axis=0)
        before = pieces.of_source(np.zeros(1), self._stretch.before.age)
        brought = pieces.by_target(self._weights * (before + in_pipe))
        return self._through_time(self._weights, brought, np.zeros(self.nodes.shape))

    def contents(self, delays: Array) -> Contents:
        """After the last period. ``delays`` are the nodes'."""
        pieces, stretch = self._pieces, self._stretch
        stays = ~pieces.leaves
        pipe = pieces.pipe[stays]
        return Contents(
            masses=stretch.before.masses,
            surroundings=stretch.surroundings[:, -1:].copy(),
            parcels=Parcels(pipe, pieces.mass[stays]),
            warmth=self._warmth[stays],
            age=pieces.of_source(self._at_inlets(delays), stretch.before.age)[stays],
            on_clock=-self._ages[:, stays],
            in_seconds=self._entered_at[:, stays] - self._times[0, -1],
        )
