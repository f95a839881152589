"""A running grid's own tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from exergon.arrays import Array, Mask, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import CO2, MONEY
from exergon.grid.least_cost import stores
from exergon.grid.ledger import ELECTRICITY, Books, feed_of, fuel_of, pump_of
from exergon.grid.maps.views import builders as map_tables
from exergon.grid.metrics import charged
from exergon.grid.plug_flow import findings
from exergon.grid.running import Running, is_too_large
from exergon.grid.sizing.views import builders as sizing_tables
from exergon.measures import (
    COST_RATE,
    EMISSION_FACTOR,
    ENERGY,
    LENGTH,
    MASS,
    MASS_FLOW,
    NUMBER,
    POWER,
    PRESSURE,
    PRESSURE_DIFFERENCE,
    PRESSURE_GRADIENT,
    TEMPERATURE,
    TIME,
    UNIT_COST,
    VELOCITY,
    Measure,
)
from exergon.measures import MONEY as AMOUNT
from exergon.result import Builders, Column, Table, rows_by_state

Columns = Mapping[str, tuple[Array | Sequence[str], Measure | None]]
"""Numbers, items × the periods that can be shown, with their measure; or a text for each item, with None."""
_NAMES_IN_A_MODE = 4
"""More feeders' names would not fit a cell."""


class Tables:
    def __init__(self, running: Running, books: Books, costing: Costing) -> None:
        self._running = running
        self._grid = running.grid
        self._record = running.record
        self._state = running.state
        self._shown = running.shown
        self._seconds = running.grid.seconds
        self._books = books
        self._costing = costing
        self._standing_loss = running.standing_loss
        self._peak = running.peak
        self._history = running.history

    def builders(self) -> Builders:
        return {
            "bills": self.bills,
            "producers": self.producers,
            **({"storages": partial(stores.table, self._running)} if self._grid.stores else {}),
            "periods": self.periods,
            "consumers": self.consumers,
            "pipes": self.pipes,
            "nodes": self.nodes,
            "peak_pipes": partial(self.pipes, peak=True),
            "peak_nodes": partial(self.nodes, peak=True),
            **sizing_tables(self._grid),
            **map_tables(self._grid.geography),
        }

    def _by_state(self, names: Sequence[str], columns: Columns, peak: bool = False) -> Table:
        """A large table has only the period in which most heat is fed in, apart from reheating."""
        labels = self._grid.horizon.labels
        only_peak = peak or is_too_large(len(names), self._grid)
        periods = np.array([self._peak]) if only_peak else self._shown
        table = rows_by_state([labels[period] for period in periods.tolist()], names)
        picked = np.searchsorted(self._shown, periods)
        for key, (values, measure) in columns.items():
            if measure is None:
                table[key] = Column(list(values) * len(periods))
            else:
                in_all_periods = np.broadcast_to(values, (len(names), len(self._shown)))
                table[key] = Column(in_all_periods[:, picked].T.ravel(), measure)
        return table

    def pipes(self, peak: bool = False) -> Table:
        graph, pipes, state = self._grid.graph, self._grid.pipes, self._state
        columns: Columns = {
            "from": ([graph.nodes[node] for node in graph.starts], None),
            "to": ([graph.nodes[node] for node in graph.ends], None),
            "length": (pipes.length, LENGTH),
            **({"size": (self._grid.sizes.names, None)} if self._grid.sizes else {}),
            "diameter": (pipes.diameter, LENGTH),
            "mass_flow": (state.flow, MASS_FLOW),
            "velocity": (state.velocity, VELOCITY),
            "pressure_drop": (abs(state.pressure_drop), PRESSURE_DIFFERENCE),
            "pressure_gradient": (ratio(abs(state.pressure_drop), pipes.length), PRESSURE_GRADIENT),
            "heat_loss": (state.heat_loss, POWER),
            "return_mass_flow": (state.return_flow, MASS_FLOW),
            "return_pressure_drop": (abs(state.return_pressure_drop), PRESSURE_DIFFERENCE),
            "return_heat_loss": (state.return_heat_loss, POWER),
        }
        if state.lift.size:
            lift = np.zeros(state.flow.shape)
            lift[self._grid.boosters.pipes] = state.lift
            columns = {**columns, "booster": (lift, PRESSURE_DIFFERENCE)}
        return self._by_state(graph.pipes, columns, peak)

    def nodes(self, peak: bool = False) -> Table:
        state = self._state
        columns: Columns = {
            "temperature": (state.temperature, TEMPERATURE),
            "return_temperature": (state.return_temperature, TEMPERATURE),
            "pressure": (state.pressure, PRESSURE),
            "return_pressure": (state.return_pressure, PRESSURE),
        }
        if peak:
            x, y = np.hsplit(self._grid.positions, 2)
            columns = {**columns, "x": (x, NUMBER), "y": (y, NUMBER)}
        return self._by_state(self._grid.graph.nodes, columns, peak)

    def _payers(self) -> list[str]:
        """The final products: the consumers, then the electricity if that is one."""
        names = list(self._grid.consumers.names)
        if any(product.name == ELECTRICITY for product in self._costing.ledger.structure.products):
            names.append(ELECTRICITY)
        return names

    def _product_rows(self, names: Sequence[str]) -> list[int]:
        row_of = {product.name: row for row, product in enumerate(self._costing.ledger.structure.products)}
        return [row_of[name] for name in names]

    def _heat_charges(self) -> Array:
        """The money that each consumer is charged per second in each period; NaN without prices."""
        if MONEY not in self._costing.costs:
            return np.broadcast_to(np.nan, self._grid.consumers.demand.shape)
        return self._costing.charges(MONEY)[: len(self._grid.consumers.names)]  # they are the first products

    def _charged(self, account: str, names: Sequence[str]) -> Array:
        """What these products are charged over the horizon; NaN without such an account."""
        if account not in self._costing.costs:
            return np.full(len(names), np.nan)
        return charged(self._grid, self._costing, account)[self._product_rows(names)]

    def consumers(self) -> Table:
        consumers, state = self._grid.consumers, self._state
        demand = consumers.demand[:, self._shown]
        is_drawing = state.drawn > 0
        columns: Columns = {
            "demand": (demand, POWER),
            "heat_from_grid": (state.heat, POWER),
            "mass_flow": (state.drawn, MASS_FLOW),
            "temperature": (np.where(is_drawing, state.temperature[consumers.nodes], np.nan), TEMPERATURE),
            "return_temperature": (np.where(is_drawing, state.outlet_temperature, np.nan), TEMPERATURE),
            "pressure_difference": (state.head_at(consumers.nodes), PRESSURE_DIFFERENCE),
            "heat_cost": (ratio(self._heat_charges()[:, self._shown], demand), UNIT_COST),
        }
        if state.bypassed.size:
            columns = {**columns, "bypass_flow": (state.bypassed, MASS_FLOW)}
        return self._by_state(consumers.names, columns)

    def periods(self) -> Table:
        grid, record = self._grid, self._record
        demand = grid.consumers.demand.sum(axis=0)
        charges = self._heat_charges().sum(axis=0)
        table = {
            "state": Column(list(grid.horizon.labels)),
            "name": Column(list(grid.horizon.labels)),
            "hours": Column(self._seconds, TIME),
            "mode": self._modes(),
            "operating_cost": Column(self._operating_cost(), COST_RATE),
            "heat_cost": Column(ratio(charges, demand), UNIT_COST),
            "demand": Column(demand, POWER),
            "local_heat": Column(demand - record.delivered, POWER),
            "heat_loss": Column(record.total_heat_loss, POWER),
            "standing_heat_loss": Column(self._standing_loss, POWER),
            "pump_power": Column(record.pumping.sum(axis=0) / grid.pump_efficiency, POWER),
            "pump_head": Column(record.pump_head, PRESSURE_DIFFERENCE),
            "supply_temperature": Column(grid.feeders[0].temperature, TEMPERATURE),
        }
        if self._history:
            table |= findings.by_period(self._history)
        for source, heat in zip(grid.feeders, record.fed_heat, strict=True):
            table[f"{source.name}_fed"] = Column(heat, POWER)
        for name, electricity in self._books.generated.items():
            table[f"{name}_electricity"] = Column(electricity, POWER)
        return table | stores.by_period(self._running)

    def _runs(self) -> Mask:
        """Feeders × periods: for the grid or for a store."""
        runs: Mask = (self._record.fed > 0) | (self._running.charging() > 0)
        return runs

    def _modes(self) -> Column:
        """The names of the feeders that run in each period."""
        names = np.array([source.name for source in self._grid.feeders], dtype=object)
        patterns, pattern_of = np.unique(self._runs(), axis=1, return_inverse=True)
        modes = [" + ".join(names[runs][:_NAMES_IN_A_MODE]) or "idle" for runs in patterns.T]
        return Column(np.array(modes, dtype=object)[pattern_of.ravel()])

    def _operating_cost(self) -> Array:
        """What is bought less what is sold, in each period."""
        money = self._costing.whole.accounts.get(MONEY)
        if not money:
            return np.full(len(self._seconds), np.nan)
        signs = [-1.0 if flow.type == "sold" else 1.0 for flow in self._costing.ledger.structure.flows]
        cost: Array = money.resources @ signs
        return cost

    def _spent(self, component: str) -> float:
        """On its fuel and capital over the horizon, without the network's residue."""
        if MONEY not in self._costing.costs:
            return np.nan
        cost, ledger = self._costing.costs[MONEY], self._costing.ledger
        row = ledger.structure.component_index[component]
        return float((cost.fuel[row] + cost.added[row]) @ ledger.weights * self._seconds.sum())

    def producers(self) -> Table:
        """With the prosumers. A producer's heat includes what it puts into stores."""
        feeders, seconds = [source for source in self._grid.feeders if source.role != "store"], self._seconds
        heat = (self._record.fed_heat + self._running.charging())[: len(feeders)]
        fuel = np.array([self._books.energy[fuel_of(feed_of(source))] @ seconds for source in feeders])
        generated = {name: power @ seconds for name, power in self._books.generated.items()}
        return {
            "name": Column([source.name for source in feeders]),
            "role": Column([source.role for source in feeders]),
            "node": Column([self._grid.graph.nodes[source.node] for source in feeders]),
            "heat": Column(heat @ seconds, ENERGY),
            "peak": Column(heat.max(axis=1), POWER),
            "running_hours": Column(self._runs()[: len(feeders)] @ seconds, TIME),
            "fuel": Column(fuel, ENERGY),
            "electricity": Column(np.array([generated.get(source.name, 0.0) for source in feeders]), ENERGY),
            "spent": Column(np.array([self._spent(feed_of(source)) for source in feeders]), AMOUNT),
        }

    def bills(self) -> Table:
        """A ``cost`` is of all a building's heat, and a ``bill`` leaves out what it spends on its own sources.

        The bills add up to what the grid spends, with what it owes the prosumers.
        """
        grid, seconds = self._grid, self._seconds
        names = self._payers()
        nodes: list[str | None] = [grid.graph.nodes[node] for node in grid.consumers.nodes]
        energy = grid.consumers.demand @ seconds
        if ELECTRICITY in names:
            nodes.append(None)
            energy = np.append(energy, self._books.delivered @ seconds)
        mean_exergy = self._costing.balance.final_products @ self._costing.ledger.weights
        exergy = mean_exergy[self._product_rows(names)] * seconds.sum()
        cost = self._charged(MONEY, names)
        co2 = self._charged(CO2, names)

        own, owed, fed = np.zeros((3, len(names)))
        for source in grid.sources:
            if source.consumer is not None:
                own[source.consumer] += self._spent(source.name)
        for source in grid.with_role("prosumer"):
            owed[source.consumer] = self._spent(feed_of(source)) + self._spent(pump_of(source))
            fed[source.consumer] = self._record.fed_heat[grid.feeder_rows[source.name]] @ seconds
        return {
            "name": Column(names),
            "node": Column(nodes),
            "energy": Column(energy, ENERGY),
            "cost": Column(cost, AMOUNT),
            "cost_per_energy": Column(ratio(cost, energy), UNIT_COST),
            "cost_per_exergy": Column(ratio(cost, exergy), UNIT_COST),
            "bill": Column(cost - own, AMOUNT),
            "fed": Column(fed, ENERGY),
            "owed": Column(owed, AMOUNT),
            "co2": Column(co2, MASS),
            "co2_per_energy": Column(ratio(co2, energy), EMISSION_FACTOR),
        }
