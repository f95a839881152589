"""A running grid as a ledger, with the network shared by all or pipe by pipe.

Shared (Catrini and others 2022, §2.3, whose equations are cited here), the feeders' heat goes into one pool, from which
the substations and the network draw. Pipe by pipe, each node and each pipe is a component, and cost follows the water.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.draft import Draft, account
from exergon.costing.ledger import CO2, MONEY, Ledger, WasteRule
from exergon.grid.description import Source
from exergon.grid.least_cost.stores import add_stores
from exergon.grid.plug_flow.cost_delays import delay_of
from exergon.grid.running import Running
from exergon.measures import EMISSION_FACTOR, EMISSION_RATE
from exergon.thermo.exergy import mean_temperature

NETWORK = "network"
PUMPS = "pumps"
ELECTRICITY = "electricity"
POWER_FOR_PUMPS = "power for pumps"
NODE_PREFIX = "node "
_HEAT_POOL = "heat pool"
_PUMP_BUS = "pump bus"
_REHEATING_POOL = "reheating pool"
POOLS = (_HEAT_POOL, _PUMP_BUS, _REHEATING_POOL)
"""The components that only gather and share out."""
_IDLE_PIPES = "idle pipes"
CIRCULATORS = ("supply circulator", "return circulator")
_LEAST_RESIDUE = 1e-3
"""Of the pumps' work. With no heat lost, the network's cost would otherwise go round the pumps for ever."""


def feed_of(source: Source) -> str:
    """The component whose product a source feeds in. A prosumer's own use is another."""
    return f"{source.name} feed" if source.role == "prosumer" else source.name


def pump_of(source: Source) -> str:
    return f"{source.name} pump"


def booster_of(pipe: str) -> str:
    return f"{pipe} booster"


def fuel_of(component: str) -> str:
    return f"{component} fuel"


@dataclass(frozen=True)
class Books:
    """The ledger, and what it leaves out. Arrays have the W of each period."""

    ledger: Ledger
    energy: Mapping[str, Array]
    """Of each resource."""
    generated: Mapping[str, Array]
    """Each CHP's electricity."""
    delivered: Array
    """The electricity that is a final product."""
    production: Mapping[str, Array | Mapping[str, Array]]
    """What each piece of equipment's capital is charged by (eq. 10)."""
    groups: Mapping[str, str]
    """For a pipe that is no component of its own, the one that carries its capital."""


def books_of(running: Running) -> Books:
    keeper = _Bookkeeper(running)
    keeper.add_sources()
    keeper.add_substations()
    keeper.add_pumps()
    keeper.add_electricity()
    if running.grid.costs_by_pipe:
        keeper.add_pipes()
        keeper.add_reheating()
    else:
        keeper.add_shared_network()
    return keeper.close()


@dataclass(frozen=True)
class _Output:
    """What a source makes for the grid, or for its own building, in W."""

    heat: Array
    exergy: Array


class _Bookkeeper:
    def __init__(self, running: Running) -> None:
        self._running = running
        self._grid = running.grid
        self._record = running.record
        self._draft = Draft(self._grid.horizon, self._grid.consumers.names)

        # As in Books.
        self._energy: dict[str, Array] = {}
        self._generated: dict[str, Array] = {}
        self._delivered = np.zeros(len(self._grid.horizon))
        self._production: dict[str, Array | Mapping[str, Array]] = {}
        self._groups: dict[str, str] = {}

        self._paid: dict[str, Array] = {}
        self._emitted: dict[str, Array] = {}
        """The money and the CO2 that flows carry across the boundary."""
        self._pump_work: dict[str, Array] = {}
        self._network_shares: dict[str, Array] = {}
        """The components that the shared network's cost falls on, each with its weight."""
        self._owners: dict[str, str] = {}
        """For a building's own equipment, the building."""
        self._private: list[str] = []
        """The flows of heat that buildings make for themselves."""

    def _node(self, node: int) -> str:
        return NODE_PREFIX + self._grid.graph.nodes[node]

    def _buy(self, name: str, user: str, energy: Array, exergy: Array, price: Array | None, co2: Array | None) -> None:
        name = self._draft.add(name, None, user, exergy, "resource")
        self._energy[name] = energy
        if price is not None:
            self._paid[name] = energy * price
        if co2 is not None:
            self._emitted[name] = energy * co2

    def _never_runs(self, equipment: str, consumer: int | None) -> None:
        """Its capital is then charged in step with the heat of those who pay for it: its building, or else all."""
        heat = self._record.delivered if consumer is None else self._grid.consumers.demand[consumer]
        self._production[equipment] = heat

    def add_sources(self) -> None:
        charging, stored = self._running.charging(), self._add_stores()
        for source in self._grid.sources:
            outputs = {}
            row = self._grid.feeder_rows.get(source.name)
            if row is not None:
                exergy = self._record.fed_exergy[row] + stored.get(source.name, 0.0)
                outputs[feed_of(source)] = _Output(self._record.fed_heat[row] + charging[row], exergy)
            if source.consumer is not None:
                outputs[source.name] = self._add_own_use(source, source.consumer)
            self._add_fuel(source, outputs)

    def _add_stores(self) -> dict[str, Array]:
        """Gives the exergy that each producer puts into them."""
        for store in self._grid.stores:
            name = store.source.name
            self._production[name] = discharged = self._record.fed_exergy[self._grid.feeder_rows[name]]
            if not discharged.any():
                self._never_runs(name, None)
        return add_stores(self._draft, self._running)

    def _add_own_use(self, source: Source, consumer: int) -> _Output:
        """Heat for its own building has its exergy at the building circuit's temperature, or else at the grid's."""
        consumers, service = self._grid.consumers, self._grid.service
        cooled = source.temperature - service.sign * consumers.temperature_drop[consumer]
        returned = service.hotter(cooled, consumers.lowest_return[consumer])
        of_circuit = consumers.building_temperature[consumer]
        temperature = np.where(np.isnan(of_circuit), mean_temperature(source.temperature, returned), of_circuit)
        heat = self._running.local[source.name]
        exergy = heat * service.exergy_per_heat(temperature, self._grid.dead_state)

        building, flow = consumers.names[consumer], f"{source.name} heat"
        self._draft.deliver(building, flow, source.name, exergy)
        self._private.append(flow)
        self._owners[source.name] = building
        return _Output(heat, exergy)

    def _add_fuel(self, source: Source, outputs: Mapping[str, _Output]) -> None:
        """The source's components, by which ``outputs`` is keyed, share its fuel by their heat."""
        heat = sum((output.heat for output in outputs.values()), np.zeros(len(self._grid.horizon)))
        fuel, electricity = source.fuel_and_electricity(heat)
        for component, output in outputs.items():
            energy = fuel * ratio(output.heat, heat, 0.0)
            exergy = output.exergy if source.fuel_exergy is None else energy * source.fuel_exergy
            self._buy(fuel_of(component), component, energy, exergy, source.price, source.co2)

        made = {component: output.exergy for component, output in outputs.items()}
        if source.generates:
            self._generated[source.name] = electricity
            made[source.name] = electricity + made[source.name]
        self._production[source.name] = made
        if not heat.any():
            self._never_runs(source.name, source.consumer)

    def add_substations(self) -> None:
        """Without a circuit of the building's own, the heat keeps the exergy that the grid's water gives up."""
        grid, record, consumers = self._grid, self._record, self._grid.consumers
        for row, (name, building) in enumerate(zip(consumers.substations, consumers.names, strict=True)):
            taken = record.exergy[row]
            if grid.costs_by_pipe:
                self._draft.add(f"to {name}", self._node(consumers.nodes[row]), name, taken + record.valve_exergy[row])
            else:
                self._draft.add(f"to {name}", _HEAT_POOL, name, taken)

            temperature = consumers.building_temperature[row]
            given = taken
            if not np.isnan(temperature).any():
                given = record.heat_to(row) * grid.service.exergy_per_heat(temperature, grid.dead_state)
            self._draft.deliver(building, f"{building} heat", name, given)
            self._owners[name] = building
            self._production[name] = given
            if not given.any():
                self._never_runs(name, row)

    def add_pumps(self) -> None:
        grid, pumping = self._grid, self._record.pumping
        feeders = grid.feeders
        of_feeders, of_rings, of_boosters = np.split(pumping, [len(feeders), len(feeders) + len(CIRCULATORS)])
        for source, work in zip(feeders, of_feeders, strict=True):
            self._add_pump(pump_of(source), self._node(source.node), work)
        if grid.graph.forced.size:
            first_ring = grid.graph.ends[grid.graph.forced[0]]
            for name, work in zip(CIRCULATORS, of_rings, strict=True):
                self._add_pump(name, self._node(first_ring), work)
        for pipe, work in zip(grid.boosters.pipes.tolist(), of_boosters, strict=True):
            if work.any():
                self._add_pump(booster_of(grid.graph.pipes[pipe]), grid.graph.pipes[pipe], work)
        self._production[PUMPS] = self._pump_work

    def _add_pump(self, name: str, place: str, work: Array) -> None:
        """Its work goes to the node or pipe that is its ``place``, if those are components."""
        self._draft.add(f"power for {name}", _PUMP_BUS, name, work / self._grid.pump_efficiency)
        self._draft.add(f"{name} work", name, place if self._grid.costs_by_pipe else NETWORK, work)
        self._pump_work[name] = work

    def add_electricity(self) -> None:
        """The pumps use their supplier's first, and buy the rest. What a CHP has left is sold, or is a product."""
        terms = self._grid.electricity
        bought = self._record.pumping.sum(axis=0) / self._grid.pump_efficiency
        for chp, left in self._generated.items():
            if chp == terms.supplier:
                used = np.minimum(left, bought)
                self._draft.add(f"{chp} power for pumps", chp, _PUMP_BUS, used)
                left = left - used
                bought = bought - used
            if terms.sell is None:
                self._draft.deliver(ELECTRICITY, f"{chp} electricity", chp, left)
                self._delivered += left
            else:
                sold = self._draft.add(f"{chp} electricity", chp, None, left, "sold")
                self._paid[sold] = left * terms.sell
        self._buy(POWER_FOR_PUMPS, _PUMP_BUS, bought, bought, terms.price, terms.co2)

    def add_shared_network(self) -> None:
        """It uses up all pump work, and the residue: the exergy that is fed in but that no substation gets.

        Eqs. 24–28 charge its cost back to the pumps by their work, and to the feeders by their part of the residue.
        """
        grid, record = self._grid, self._record
        fed, taken = record.fed_exergy.sum(axis=0), record.exergy.sum(axis=0)
        residue = np.maximum(fed - taken - self._delay(_HEAT_POOL, None, fed, taken), 0.0)
        # While a ring's circulators or the bypasses serve nobody, the network's cost falls on all.
        is_serving = (fed > 0) & (record.delivered > 0)
        residue_per_fed = is_serving * ratio(np.maximum(residue, _LEAST_RESIDUE * record.pumping.sum(axis=0)), fed, 0.0)
        for source, exergy in zip(grid.feeders, record.fed_exergy, strict=True):
            self._draft.add(f"{feed_of(source)} to grid", feed_of(source), _HEAT_POOL, exergy)
            self._network_shares[feed_of(source)] = exergy * residue_per_fed
        self._draft.add("heat for network", _HEAT_POOL, NETWORK, residue)
        for pump, work in self._pump_work.items():
            self._network_shares[pump] = work * is_serving
        self._groups = dict.fromkeys(grid.graph.pipes, NETWORK)
        self._production[NETWORK] = dict(zip(grid.consumers.substations, record.exergy, strict=True))

    def add_pipes(self) -> None:
        grid, record = self._grid, self._record
        without_reheating = record.fed_exergy - self._running.standing.fed_exergy
        for source, exergy in zip(grid.feeders, without_reheating, strict=True):
            self._draft.add(f"{feed_of(source)} to grid", feed_of(source), self._node(source.node), exergy)
        for row, name in enumerate(grid.graph.pipes):
            if record.direction[row].any():
                self._add_pipe(row, name)
            else:
                self._groups[name] = _IDLE_PIPES
        if self._groups:
            self._never_runs(_IDLE_PIPES, None)

    def _add_pipe(self, row: int, name: str) -> None:
        """One whose water ever runs backwards has a fuel and a product for each direction."""
        graph, record = self._grid.graph, self._record
        start, end = self._node(graph.starts[row]), self._node(graph.ends[row])
        at_start, at_end = record.exergy_at_start[row], record.exergy_at_end[row]

        def add_direction(source: str, entering: Array, target: str, leaving: Array) -> None:
            self._draft.add(f"{name} from {source}", source, name, entering)
            self._draft.add(f"{name} to {target}", name, target, leaving)

        forwards, backwards = record.direction[row] > 0, record.direction[row] < 0
        if backwards.any():
            add_direction(start, at_start * forwards, end, at_end * forwards)
            add_direction(end, at_end * backwards, start, at_start * backwards)
            self._production[name] = np.where(backwards, at_start, at_end)
        else:
            add_direction(start, at_start, end, at_end)
            self._production[name] = at_end
        self._delay(name, row, np.where(backwards, at_end, at_start), np.where(backwards, at_start, at_end))

    def _delay(self, component: str, pipe: int | None, entering: Array, leaving: Array) -> Array | float:
        """With plug flow, lets cost stay in a pipe, or in all as if they were one. Gives the exergy that they gain."""
        history = self._running.history
        if history is None:
            return 0.0
        row, mass = (0, history.masses.sum()) if pipe is None else (pipe, history.masses[pipe])
        if not mass:
            return 0.0
        delay = delay_of(history.flow[row] * self._grid.seconds, mass, entering, leaving, history.exergy_stored[row])
        self._draft.delay(component, delay.held_back, delay.released, delay.transit)
        return delay.held_back - delay.released

    def add_reheating(self) -> None:
        """What a pipe's standing water lost is that pipe's fuel, so that those whom it serves pay for it."""
        standing = self._running.standing
        if not standing.total.any():
            return
        for source, exergy in zip(self._grid.feeders, standing.fed_exergy, strict=True):
            self._draft.add(f"{feed_of(source)} to reheating", feed_of(source), _REHEATING_POOL, exergy)
        exergy_per_heat = ratio(standing.fed_exergy.sum(axis=0), standing.total, 0.0)
        for pipe, heat in zip(standing.pipes.tolist(), standing.heat, strict=True):
            name = self._grid.graph.pipes[pipe]
            self._draft.add(f"{name} reheating", _REHEATING_POOL, name, heat * exergy_per_heat)

    def _shares_of_heat(self, products: int) -> Array | None:
        """Of all that is taken from the grid. By these the consumers pay for keeping it warm while none takes any."""
        heats = np.zeros(products)
        for row in range(len(self._grid.consumers.names)):  # they are the first products
            heats[row] = self._record.heat_to(row) @ self._grid.seconds
        return heats / heats.sum() if heats.any() else None

    def close(self) -> Books:
        grid = self._grid
        first = [*map(feed_of, grid.feeders), *self._pump_work, *grid.consumers.substations, *self._groups.values()]
        ledger = self._draft.ledger(first)

        accounts = {}
        if self._paid:
            accounts[MONEY] = account(ledger, self._paid, ())
        if self._emitted:
            accounts[CO2] = replace(account(ledger, self._emitted, ()), rate=EMISSION_RATE, per_exergy=EMISSION_FACTOR)

        # But for the network, a component without a product is an idle dead end, whose cost all consumers carry.
        wastes = dict.fromkeys(ledger.structure.wastes.values(), WasteRule("products"))
        if self._network_shares:
            wastes[NETWORK] = WasteRule(self._network_shares)

        ledger = replace(ledger, accounts=accounts, wastes=wastes, owners=self._owners, private=tuple(self._private))
        if grid.consumers.has_bypass.any() or grid.stores:
            ledger = replace(ledger, idle_shares=self._shares_of_heat(len(ledger.structure.products)))
        return Books(ledger, self._energy, self._generated, self._delivered, self._production, self._groups)
