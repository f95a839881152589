"""A running grid as a ledger, with the network shared by all (Catrini and others 2022, §2.3) or pipe by pipe."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.draft import Draft, account
from exergon.costing.ledger import CO2, MONEY, Ledger, WasteRule
from exergon.grid.description import Source
from exergon.grid.running import Running
from exergon.measures import EMISSION_FACTOR, EMISSION_RATE
from exergon.thermo.exergy import carnot_factor, mean_temperature

NETWORK, PUMPS, ELECTRICITY = "network", "pumps", "electricity"
_HEAT, _BUS, _REHEATING = "heat pool", "pump bus", "reheating pool"
_IDLE = "idle pipes"
_CIRCULATORS = ("supply circulator", "return circulator")


def feed_of(source: Source) -> str:
    """The component whose product a source feeds in. A prosumer's own use is another."""
    return source.name if source.role == "producer" else f"{source.name} feed"


def pump_of(source: Source) -> str:
    return f"{source.name} pump"


class Books:
    """``production`` is what each piece of equipment's capital is charged by (eq. 10)."""

    def __init__(self, running: Running, substations: list[str], by_pipe: bool) -> None:
        self.running, self.substations, self._by_pipe = running, substations, by_pipe
        grid = running.grid
        self._draft = Draft(grid.horizon, grid.consumers.names)
        self._paid: dict[str, Array] = {}
        self._emitted: dict[str, Array] = {}
        self.energy: dict[str, Array] = {}
        """Of each resource."""
        self.generated: dict[str, Array] = {}
        self.production: dict[str, Array | Mapping[str, Array]] = {}
        self.groups: dict[str, str] = {}
        self._shares: dict[str, Array] = {}
        self._owners: dict[str, str] = {}
        self._private: list[str] = []
        self._unused: list[str] = []
        self._add_sources()
        self._add_substations()
        self._add_pumps()
        (self._add_pipes if by_pipe else self._add_network)()
        self._time_idle_equipment()
        first = [*map(feed_of, grid.feeders), *self.pumps, *substations, *self.groups.values()]
        self.ledger = self._finished(self._draft.ledger(first))

    def _node(self, node: int) -> str:
        return f"node {self.running.grid.graph.nodes[node]}"

    def _buy(self, name: str, user: str, energy: Array, exergy: Array, price: Array | None, co2: Array | None) -> None:
        name = self._draft.add(name, None, user, exergy, "resource")
        self.energy[name] = energy
        for rates, factor in ((self._paid, price), (self._emitted, co2)):
            if factor is not None:
                rates[name] = energy * factor

    def _local_exergy(self, source: Source) -> Array:
        """Of the heat for its own building: at the building circuit's temperature, or else at the grid's."""
        grid, row = self.running.grid, source.consumer
        consumers = grid.consumers
        coldest = np.maximum(source.temperature - consumers.temperature_drop[row], consumers.lowest_return[row])
        building = consumers.building_temperature[row]
        mean = np.where(np.isnan(building), mean_temperature(source.temperature, coldest), building)
        return self.running.local[source.name] * carnot_factor(mean, grid.dead_state)

    def _add_sources(self) -> None:
        grid, state, nothing = self.running.grid, self.running.state, np.zeros(len(self.running.grid.horizon))
        rows = {source.name: row for row, source in enumerate(grid.feeders)}
        for source in grid.sources:
            parts = {}
            if source.name in rows:
                parts[feed_of(source)] = state.fed_heat[rows[source.name]], state.fed_exergy[rows[source.name]]
            if source.consumer is not None:
                parts[source.name] = self.running.local[source.name], self._local_exergy(source)
                building = grid.consumers.names[source.consumer]
                self._private.append(f"{source.name} heat")
                self._draft.deliver(building, self._private[-1], source.name, parts[source.name][1])
                self._owners[source.name] = building
            whole = sum((heat for heat, _ in parts.values()), nothing)
            fuel, electricity = source.running(whole)
            for name, (heat, exergy) in parts.items():
                own = fuel * ratio(heat, whole, 0.0)
                resource = exergy if source.fuel_exergy is None else own * source.fuel_exergy
                self._buy(f"{name} fuel", name, own, resource, source.price, source.co2)
            if source.electrical_efficiency or (source.curve and ELECTRICITY in source.curve.outputs):
                self.generated[source.name] = electricity
                self.production[source.name] = {source.name: electricity + parts[source.name][1]}
            else:
                self.production[source.name] = {name: exergy for name, (_, exergy) in parts.items()}
            if not whole.any():
                self._unused.append(source.name)

    def _add_substations(self) -> None:
        grid, state = self.running.grid, self.running.state
        for row, (name, building) in enumerate(zip(self.substations, grid.consumers.names, strict=True)):
            temperature, taken = grid.consumers.building_temperature[row], state.exergy[row]
            given = (
                taken if np.isnan(temperature).any() else state.heat[row] * carnot_factor(temperature, grid.dead_state)
            )
            if self._by_pipe:
                self._draft.add(
                    f"to {name}", self._node(grid.consumers.nodes[row]), name, taken + state.valve_exergy[row]
                )
            else:
                self._draft.add(f"to {name}", _HEAT, name, taken)
            self._draft.deliver(building, f"{building} heat", name, given)
            self.production[name] = given
            self._owners[name] = building
            if not given.any():
                self._unused.append(name)

    def _add_pumps(self) -> None:
        grid, state, draft = self.running.grid, self.running.state, self._draft
        nodes = [source.node for source in grid.feeders] + [grid.graph.ends[pipe] for pipe in grid.graph.forced[:1]] * 2
        names = [*map(pump_of, grid.feeders), *_CIRCULATORS][: len(nodes)]
        self.pumps = dict(zip(names, state.pumping, strict=False))
        for (name, work), node in zip(self.pumps.items(), nodes, strict=True):
            draft.add(f"power for {name}", _BUS, name, work / grid.pump_efficiency)
            draft.add(f"{name} work", name, self._node(node) if self._by_pipe else NETWORK, work)
        self.production[PUMPS] = self.pumps
        bought, supply = state.pumping.sum(axis=0) / grid.pump_efficiency, grid.electricity
        self.delivered = np.zeros(len(bought))
        """The electricity that is a final product."""
        for name, made in self.generated.items():
            if name == supply.supplier:
                used = np.minimum(made, bought)
                draft.add(f"{name} power for pumps", name, _BUS, used)
                made, bought = made - used, bought - used
            if supply.sell is None:
                draft.deliver(ELECTRICITY, f"{name} electricity", name, made)
                self.delivered = self.delivered + made
            else:
                self._paid[draft.add(f"{name} electricity", name, None, made, "sold")] = made * supply.sell
        self._buy("power for pumps", _BUS, bought, bought, supply.price, supply.co2)

    def _add_network(self) -> None:
        """It uses up all pump work and what the substations do not get. Eqs. 24–28 charge that back."""
        grid, state = self.running.grid, self.running.state
        for source, exergy in zip(grid.feeders, state.fed_exergy, strict=True):
            self._draft.add(f"{feed_of(source)} to grid", feed_of(source), _HEAT, exergy)
        fed = state.fed_exergy.sum(axis=0)
        residue = np.maximum(fed - state.exergy.sum(axis=0), 0.0)
        self._draft.add("heat for network", _HEAT, NETWORK, residue)
        # With no heat lost, the residue would go round the pumps for ever.
        residue = np.maximum(residue, 1e-3 * state.pumping.sum(axis=0))
        self._shares = dict(zip(map(feed_of, grid.feeders), state.fed_exergy * ratio(residue, fed, 0.0), strict=True))
        # With no heat fed in, a ring's circulators serve nobody, and their cost falls on all.
        self._shares |= {name: work * (fed > 0) for name, work in self.pumps.items()}
        self.groups = dict.fromkeys(grid.graph.pipes, NETWORK)
        self.production[NETWORK] = dict(zip(self.substations, state.exergy, strict=True))

    def _add_pipes(self) -> None:
        grid, state = self.running.grid, self.running.state
        for source, exergy in zip(grid.feeders, state.fed_exergy - self.running.standing.fed_exergy, strict=True):
            self._draft.add(f"{feed_of(source)} to grid", feed_of(source), self._node(source.node), exergy)
        for row, name in enumerate(grid.graph.pipes):
            if not state.flow[row].any():
                self.groups[name] = _IDLE
                continue
            ends = [
                (grid.graph.starts[row], state.exergy_at_start[row]),
                (grid.graph.ends[row], state.exergy_at_end[row]),
            ]
            flow, both = state.flow[row], bool((state.flow[row] < 0).any())
            for (first, entering), (last, leaving), runs in [(*ends, flow > 0), (*ends[::-1], flow < 0)][: 1 + both]:
                start, end = self._node(first), self._node(last)
                self._draft.add(f"{name} from {start}", start, name, entering * runs if both else entering)
                self._draft.add(f"{name} to {end}", name, end, leaving * runs if both else leaving)
            self.production[name] = np.where(flow < 0, ends[0][1], ends[1][1]) if both else ends[1][1]
        if _IDLE in self.groups.values():
            self._unused.append(_IDLE)
        self._add_reheating()

    def _add_reheating(self) -> None:
        """What a pipe's standing water lost is that pipe's fuel, so that those whom it serves pay for it."""
        grid, standing = self.running.grid, self.running.standing
        if not standing.heat.any():
            return
        for source, exergy in zip(grid.feeders, standing.fed_exergy, strict=True):
            self._draft.add(f"{feed_of(source)} to reheating", feed_of(source), _REHEATING, exergy)
        per_heat = ratio(standing.fed_exergy.sum(axis=0), standing.heat.sum(axis=0), 0.0)
        for pipe, heat in zip(standing.pipes.tolist(), standing.heat, strict=True):
            self._draft.add(f"{grid.graph.pipes[pipe]} reheating", _REHEATING, grid.graph.pipes[pipe], heat * per_heat)

    def _time_idle_equipment(self) -> None:
        """The capital of what never runs is charged in step with the heat of those who pay for it."""
        grid, state = self.running.grid, self.running.state
        demands = dict(zip(grid.consumers.names, grid.consumers.demand, strict=True))
        drawn = state.heat.sum(axis=0)
        for name in self._unused:
            self.production[name] = demands[self._owners[name]] if name in self._owners else drawn

    def _finished(self, ledger: Ledger) -> Ledger:
        accounts = {MONEY: account(ledger, self._paid, ())} if self._paid else {}
        if self._emitted:
            accounts[CO2] = replace(account(ledger, self._emitted, ()), rate=EMISSION_RATE, per_exergy=EMISSION_FACTOR)
        # Elsewhere a component without a product is an idle dead end, whose cost all consumers carry.
        wastes = dict.fromkeys(ledger.structure.wastes.values(), WasteRule("products"))
        if self._shares:
            wastes[NETWORK] = WasteRule(self._shares)
        return replace(ledger, accounts=accounts, wastes=wastes, owners=self._owners, private=tuple(self._private))
