"""The flows of a batch of periods, once the water takes its time.

They start from the steady states', and all periods are iterated on together, as in ``settling``. Each round carries the
heat through the whole batch, so that it is conserved whether or not the valves have settled.

What returns to a feeder is now the water of earlier periods, so its heat is no longer the steady state's. If that is
beyond the capacities, the back-ups take over, and then the feeders' water leaves cooler than it is meant to. A feeder
lets water pass that is hotter than its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio
from exergon.errors import ImpossibleDesign, NoSolution
from exergon.grid import settling, substations
from exergon.grid.arrays import during
from exergon.grid.batch import Batch
from exergon.grid.circuit import BACK, OUTWARDS, Circuit, Flows, Supply, properties, room_of_feeders
from exergon.grid.description import Grid
from exergon.grid.duty import LEAST_RISE, Duty
from exergon.grid.plug_flow.carrying import Contents, PlugTransport, Stretch, steady_contents
from exergon.grid.state import State, state_of
from exergon.grid.transport import Fed, Transport

_SETTLED = 1e-4
"""The share by which a flow or a feeder's heat may still be off: 0.003 K of a usual drop. The balances hold anyway."""
_NEARLY = 0.05
"""The feeders follow their return only in periods whose draws are this near to settled."""
_FULL_RISES = 10
_NEWTON_STEPS = 60
_FOLLOW_RISES = 90
_ITERATIONS = 300
"""The stages are those of ``settling``, but longer: a period can settle only after those before it."""
_PARTS = (0.05, 1.5)
_CHANGE_OF_PART = (0.4, 1.5)
_FACTORS = (0.25, 4.0)
"""The least and the most: of a valve's step that it takes, of that part's change in a round, and of its flow's."""
_LEAST_SLOPE = 0.5
"""Of a substation's heat by its flow, as a share of what it will be. Water that is still too cool has none."""


@dataclass(frozen=True)
class Followed:
    state: State
    out: PlugTransport
    back: PlugTransport
    delays: Array
    """The seconds for which the supply water at each node has been on its way."""
    sag: Array
    """By how many J/kg each feeder's water falls short."""
    too_wide: Mask
    """The substations that draw notably more than they need, because their valves would hunt."""


class _PlugCircuit(Circuit):
    """For one batch at a time."""

    def __init__(self, grid: Grid) -> None:
        super().__init__(grid)
        self.stretches: dict[int, Stretch] = {}
        """Of each side."""
        self.sag: Array = np.zeros((1, 1))
        """By how much each feeder's enthalpy is below the duty's; negative where it lets hotter water pass."""

    def carried(self, side: int, in_pipes: Array, duty: Duty, fed: Fed) -> Transport:
        return PlugTransport(self.graph, in_pipes, self.stretches[side], fed)

    def fed_at_nodes(self, duty: Duty, fed: Array) -> Fed:
        return super().fed_at_nodes(replace(duty, feed=duty.feed - self.sag), fed)


class Follower:
    """Takes the batches of a horizon in their order."""

    def __init__(self, grid: Grid, steady: Circuit) -> None:
        self._grid = grid
        self._steady = steady
        self._circuit = _PlugCircuit(grid)
        self._contents: dict[int, Contents] = {}

    def follow(self, batch: Batch, periods: Indices) -> Followed:
        grid, circuit = self._grid, self._circuit
        duty, flows = batch.decided()
        self._contents = self._contents or self._at_first(duty, flows)
        seconds = grid.seconds[periods]
        circuit.stretches = {
            side: Stretch(contents, duty.cooling, duty.soil, seconds) for side, contents in self._contents.items()
        }

        duty = _held_to(batch.state, duty)
        rounds = _Rounds(circuit, duty, flows, batch)
        if not rounds.settle():
            raise self._unserved(rounds, periods)

        out, back = rounds.supply.transport, rounds.back
        assert isinstance(out, PlugTransport) and isinstance(back, PlugTransport)
        out.fill_still_nodes()
        back.fill_still_nodes()
        as_fed = replace(duty, feed=duty.feed - circuit.sag)
        state = state_of(grid, circuit, as_fed, flows, (rounds.supply, back))
        if duty.least_flow.size:  # a valve that is not quite settled is no open bypass
            state.bypassed[flows.drawn > duty.least_flow * (1 + 2 * _SETTLED)] = 0.0
        too_wide = substations.correction(duty, flows.drawn, rounds.supply.arriving).step < -_NEARLY
        delays = out.delays()
        self._contents = {OUTWARDS: out.contents(delays), BACK: back.contents(np.zeros(delays.shape))}
        return Followed(state, out, back, delays, np.maximum(circuit.sag, 0.0), too_wide)

    def _at_first(self, duty: Duty, flows: Flows) -> dict[int, Contents]:
        """The first period's steady state. Each side's water has the density that it is meant to have then."""
        grid, first = self._grid, np.array([0])
        duty, flows = during(duty, first), during(flows, first)
        supply = self._steady.supply(duty, flows)
        sides = {OUTWARDS: supply.transport, BACK: self._steady.back(duty, flows, supply)}
        usual = {OUTWARDS: duty.hottest, BACK: duty.hottest - substations.full_drop(duty).mean()}
        contents = {}
        for side, steady in sides.items():
            masses = grid.pipes.area * grid.pipes.length / properties(duty, usual[side]).volume
            contents[side] = steady_contents(grid.graph, steady, masses, duty.cooling, float(duty.soil[0, 0]))
        return contents

    def _unserved(self, rounds: _Rounds, periods: Indices) -> NoSolution:
        column = int((rounds.unsettled > _SETTLED).argmax())
        when = f"in period {self._grid.horizon.labels[periods[column]]}"
        if (self._circuit.sag[:, column] > 0).any():
            message = (
                f"the producers are short of {self._grid.service.heat} {when}: beside the demand, they have to "
                "bring the water in the pipes to its temperature; give them more capacity, or the demand a slower start"
            )
            return ImpossibleDesign(message, ("producers",), 1 - column / len(periods))
        message = f"the flows do not settle {when}; try a min_flow for the consumers, or a longer step"
        return NoSolution(message, ("transport",))


def _held_to(steady: State, duty: Duty) -> Duty:
    """With each thermostat's steady flow as its least."""
    if not duty.kept_warm.size:
        return duty
    least_flow = np.where(steady.bypassed > 0, steady.drawn, duty.least_flow)
    return replace(duty, least_flow=least_flow, kept_warm=duty.kept_warm[:0])


def _linear(correction: substations.Correction) -> substations.Correction:
    """For steps in ṁ itself. Once a pipe's cold water is out, the heat that it brings is linear in the flow."""
    slope = np.maximum(1 - correction.step, _LEAST_SLOPE)
    return substations.Correction(correction.step / slope, correction.per_enthalpy / slope)


class _Relaxation:
    """Each valve takes a part of its step, by the secant through its last two (Aitken's rule).

    Unlike a steady state's, its step also turns back because earlier periods have moved, so the part soon recovers.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._part: Array = np.ones(shape)
        self._last: Array = np.zeros(shape)

    def factors(self, steps: Array) -> Array:
        """By which the flows grow."""
        left = ratio(steps, self._last, 0.0)
        change = np.clip(1 / np.maximum(1 - left, _SETTLED), *_CHANGE_OF_PART)
        self._part = np.clip(self._part * change, *_PARTS)
        self._last = steps
        return np.clip(1 + self._part * steps, *_FACTORS)


class _Rounds:
    """Changes the ``flows``, the ``duty``'s heats and the circuit's sag until they agree."""

    def __init__(self, circuit: _PlugCircuit, duty: Duty, flows: Flows, batch: Batch) -> None:
        self._circuit = circuit
        self._duty = duty
        self._flows = flows
        self._firm, self._movable = batch.shared_with_backups()
        circuit.sag = np.zeros(duty.feed.shape)

        stretches = circuit.stretches.values()
        water = sum(stretch.before.masses.sum() / stretch.seconds for stretch in stretches)
        self._inertia: Array = water + len(stretches) * duty.cooling.sum(axis=0)
        """kg/s: at most so much less heat is taken up in a period, for each J/kg that the feed is cooler."""

        self.supply: Supply
        self.back: Transport
        self.wanted: Array
        """Each substation's δṁ/ṁ."""
        self.unsettled: Array
        """By what share anything is still off, in each period."""

    def settle(self) -> bool:
        circuit, duty, flows = self._circuit, self._duty, self._flows
        most_drawn = settling.most_drawn(duty, flows.drawn)
        relaxation = _Relaxation(flows.drawn.shape)
        return_matters = len(duty.feed) > 1
        for iteration in range(_ITERATIONS):
            self.supply = circuit.supply(duty, flows)
            correction = substations.correction(duty, flows.drawn, self.supply.arriving)
            self.wanted = settling.newton_steps(circuit, duty, flows, self.supply, _linear(correction))
            if iteration < _NEWTON_STEPS:
                factors = relaxation.factors(self.wanted)
            else:
                is_short = correction.step > _SETTLED
                self.wanted = settling.openings(self.wanted, is_short, iteration - _NEWTON_STEPS)
                factors = 1 + self.wanted
            self.unsettled = abs(self.wanted).max(axis=0)

            if return_matters or self.unsettled.max() <= _SETTLED:
                self.back = circuit.back(duty, flows, self.supply)
                rise = circuit.rise(duty, self.back)
                is_near = self.unsettled < _NEARLY
                feeders_off = self._feeders_are_off_by(rise, iteration)
                self.unsettled = np.maximum(self.unsettled, feeders_off)
                if self.unsettled.max() <= _SETTLED:
                    return True
                return_matters = feeders_off.max() > _SETTLED
                self._follow_return(rise, is_near, iteration)
            flows.drawn[:] = np.minimum(flows.drawn * factors, most_drawn)
        return False

    def _spare(self, rise: Array) -> Array:
        """The W that the feeders could add in each period, with their water as hot as it is meant to be."""
        duty, fed = self._duty, self.supply.fed
        room = np.minimum(duty.most_flow * np.maximum(rise, LEAST_RISE), duty.capacity)
        spare: Array = (room - fed * np.maximum(rise, 0.0)).sum(axis=0)
        return spare

    def _feeders_are_off_by(self, rise: Array, iteration: int) -> Array:
        """In each period. ``rise`` is what each would add to its return without a sag."""
        duty, fed, sag = self._duty, self.supply.fed, self._circuit.sag
        heat = fed * (rise - sag)
        # It gives what its temperature asks for, as far as that is between nothing and its capacity.
        due = np.clip(fed * rise, 0.0, duty.capacity)
        load = np.maximum(due, fed * LEAST_RISE).sum(axis=0)
        off = ratio(abs(heat - due).max(axis=0), load, 0.0)

        if len(fed) > 1 and iteration < _FOLLOW_RISES:
            changed = abs(np.maximum(rise, LEAST_RISE) / self._flows.rise - 1) * (fed > 0)
            off = np.maximum(off, changed.max(axis=0) * ((fed > 0).sum(axis=0) > 1))
            is_overloaded_in_vain = (fed * rise > duty.capacity) & (self._spare(rise) > 0)
            off = np.maximum(off, (changed * is_overloaded_in_vain).max(axis=0))
        if self._movable.any():
            moved = abs(self._heats_beside_backups(rise) - duty.heat).sum(axis=0)
            off = np.maximum(off, ratio(moved, load, 0.0))
        return off

    def _heats_beside_backups(self, rise: Array) -> Array:
        """What the buildings take from the grid, if all leave the same share of what they can to their back-ups."""
        taken = (self._duty.heat - self._firm).sum(axis=0) + self._spare(rise)
        share = np.clip(ratio(taken, self._movable.sum(axis=0), 0.0), 0.0, 1.0)
        heats: Array = self._firm + share * self._movable
        return heats

    def _follow_return(self, rise: Array, is_near: Mask, iteration: int) -> None:
        circuit, duty, flows, fed = self._circuit, self._duty, self._flows, self.supply.fed
        part = is_near * (1.0 if iteration < _FULL_RISES else 0.5)
        if iteration < _FOLLOW_RISES:
            towards = np.maximum(np.where(fed > 0, rise, flows.rise), LEAST_RISE)
            flows.rise[:] += (towards - flows.rise) * part

        # A feeder sags only for what no other and no back-up can take over.
        may_sag = room_of_feeders(duty, flows).sum(axis=0) < fed.sum(axis=0)
        if self._movable.any():
            heats = np.where(is_near, self._heats_beside_backups(rise), duty.heat)
            may_sag &= (heats <= self._firm).all(axis=0)
            flows.drawn[:] = np.where(duty.heat > 0, flows.drawn * ratio(heats, duty.heat, 1.0), heats / flows.rise[0])
            duty.heat[:] = heats
        may_sag |= iteration >= _FOLLOW_RISES  # with the rises held, nothing else keeps each to its capacity

        heat = fed * (rise - circuit.sag)
        taken_up = np.minimum(fed, np.maximum(self._inertia, _SETTLED * fed))
        for_capacity = np.where(may_sag, circuit.sag + ratio(heat - duty.capacity, taken_up, -np.inf), -np.inf)
        for_nothing = circuit.sag + ratio(heat, taken_up, np.inf)
        sag = np.minimum(np.maximum(for_capacity, 0.0), for_nothing)
        if iteration >= _FOLLOW_RISES:
            sag = circuit.sag + (sag - circuit.sag) * part
        circuit.sag = np.where(is_near, sag, circuit.sag) * (fed > 0)
