"""A running grid's own tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.choices import MOST_ROWS
from exergon.costing.engine import Costing
from exergon.costing.ledger import CO2, MONEY
from exergon.grid.ledger import ELECTRICITY, Books, feed_of, pump_of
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
from exergon.result import Column, Table, rows_by_state

Columns = Mapping[str, tuple[Array | Sequence[str], Measure | None]]


class Tables:
    """``seconds`` is what each period counts for in totals. ``positions`` are the nodes' x and y, or NaN."""

    def __init__(self, books: Books, costing: Costing, seconds: Array, positions: Array, every_period: bool) -> None:
        self._books, self._costing, self._seconds = books, costing, seconds
        self._positions, self._every_period = positions, every_period
        self._grid, self._state = books.running.grid, books.running.state
        steady = self._state.fed_heat.sum(axis=0) - books.running.standing.heat.sum(axis=0)
        self._peak = int(steady.argmax())

    def _by_state(self, names: Sequence[str], columns: Columns, peak: bool) -> Table:
        """A large table has only the period in which most heat is fed in, apart from reheating."""
        labels = self._grid.horizon.labels
        few = peak or (len(names) * len(labels) > MOST_ROWS and not self._every_period)
        periods = [self._peak] if few else list(range(len(labels)))
        table = rows_by_state([labels[period] for period in periods], names)
        for key, (values, measure) in columns.items():
            if measure is None:
                table[key] = Column(list(values) * len(periods))
            else:
                table[key] = Column(np.broadcast_to(values, (len(names), len(labels)))[:, periods].T.ravel(), measure)
        return table

    def pipes(self, peak: bool = False) -> Table:
        graph, pipes, state = self._grid.graph, self._grid.pipes, self._state
        columns: Columns = {
            "from": ([graph.nodes[node] for node in graph.starts], None),
            "to": ([graph.nodes[node] for node in graph.ends], None),
            "length": (pipes.length, LENGTH),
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
        return self._by_state(graph.pipes, columns, peak)

    def nodes(self, peak: bool = False) -> Table:
        state = self._state
        columns: Columns = {
            "temperature": (state.temperature, TEMPERATURE),
            "return_temperature": (state.return_temperature, TEMPERATURE),
            "pressure": (state.pressure, PRESSURE),
            "return_pressure": (state.return_pressure, PRESSURE),
            **({axis: (self._positions[:, [i]], NUMBER) for i, axis in enumerate("xy")} if peak else {}),
        }
        return self._by_state(self._grid.graph.nodes, columns, peak)

    def _charges(self, account: str) -> Array:
        """Of the consumers, then of the electricity if that is a product."""
        names = [product.name for product in self._costing.ledger.structure.products]
        order = {name: row for row, name in enumerate(names)}
        rows = [order[name] for name in (*self._grid.consumers.names, ELECTRICITY) if name in order]
        if account not in self._costing.costs:
            return np.broadcast_to(np.nan, (len(rows), len(self._seconds)))
        return self._costing.charges(account)[rows]

    def consumers(self) -> Table:
        consumers, state = self._grid.consumers, self._state
        idle = np.where(state.drawn > 0, 0.0, np.nan)
        columns: Columns = {
            "demand": (consumers.demand, POWER),
            "heat_from_grid": (state.heat, POWER),
            "mass_flow": (state.drawn, MASS_FLOW),
            "temperature": (state.temperature[consumers.nodes] + idle, TEMPERATURE),
            "return_temperature": (state.outlet_temperature + idle, TEMPERATURE),
            "pressure_difference": ((state.pressure - state.return_pressure)[consumers.nodes], PRESSURE_DIFFERENCE),
            "heat_cost": (ratio(self._charges(MONEY)[: len(idle)], consumers.demand), UNIT_COST),
        }
        return self._by_state(consumers.names, columns, False)

    def periods(self) -> Table:
        grid, state = self._grid, self._state
        demand, count = grid.consumers.demand.sum(axis=0), len(grid.consumers.names)
        names = np.array([source.name for source in grid.feeders], dtype=object)
        patterns, which = np.unique(state.fed > 0, axis=1, return_inverse=True)
        modes = np.array([" + ".join(names[pattern][:4]) or "idle" for pattern in patterns.T], dtype=object)
        money, root = self._costing.whole.accounts.get(MONEY), grid.graph.root
        signs = [-1.0 if flow.type == "sold" else 1.0 for flow in self._costing.ledger.structure.flows]
        table = {
            "state": Column(list(grid.horizon.labels)),
            "name": Column(list(grid.horizon.labels)),
            "hours": Column(self._seconds, TIME),
            "mode": Column(modes[which.ravel()]),
            "operating_cost": Column(money.resources @ signs if money else np.nan * demand, COST_RATE),
            "heat_cost": Column(ratio(self._charges(MONEY)[:count].sum(axis=0), demand), UNIT_COST),
            "demand": Column(demand, POWER),
            "local_heat": Column(demand - state.heat.sum(axis=0), POWER),
            "heat_loss": Column(state.heat_loss.sum(axis=0) + state.return_heat_loss.sum(axis=0), POWER),
            "standing_heat_loss": Column(self._books.running.standing.heat.sum(axis=0), POWER),
            "pump_power": Column(state.pumping.sum(axis=0) / grid.pump_efficiency, POWER),
            "pump_head": Column(state.pressure[root] - state.return_pressure[root], PRESSURE_DIFFERENCE),
            "supply_temperature": Column(grid.feeders[0].temperature, TEMPERATURE),
        }
        table |= {f"{name}_fed": Column(heat, POWER) for name, heat in zip(names, state.fed_heat, strict=True)}
        return table | {f"{name}_electricity": Column(each, POWER) for name, each in self._books.generated.items()}

    def _spent(self, component: str) -> float:
        """On its fuel and capital over the horizon, without the network's residue."""
        if MONEY not in self._costing.costs:
            return np.nan
        cost, ledger = self._costing.costs[MONEY], self._costing.ledger
        row = ledger.structure.component_index[component]
        return float((cost.fuel[row] + cost.added[row]) @ ledger.weights * self._seconds.sum())

    def producers(self) -> Table:
        feeders, state, seconds = self._grid.feeders, self._state, self._seconds
        return {
            "name": Column([source.name for source in feeders]),
            "role": Column([source.role for source in feeders]),
            "node": Column([self._grid.graph.nodes[source.node] for source in feeders]),
            "heat": Column(state.fed_heat @ seconds, ENERGY),
            "peak": Column(state.fed_heat.max(axis=1), POWER),
            "running_hours": Column((state.fed > 0) @ seconds, TIME),
            "fuel": Column(
                np.array([self._books.energy[f"{feed_of(each)} fuel"] @ seconds for each in feeders]), ENERGY
            ),
            "electricity": Column(
                np.array([self._books.generated.get(s.name, 0 * seconds) @ seconds for s in feeders]), ENERGY
            ),
            "spent": Column(np.array([self._spent(feed_of(source)) for source in feeders]), AMOUNT),
        }

    def bills(self) -> Table:
        """A ``cost`` is of all a building's heat, and a ``bill`` leaves out what it spends on its own sources.

        The bills add up to what the grid spends, with what it owes the prosumers.
        """
        grid, seconds = self._grid, self._seconds
        cost, co2 = (self._charges(account) @ seconds for account in (MONEY, CO2))
        names, nodes = [*grid.consumers.names, ELECTRICITY][: len(cost)], grid.consumers.nodes
        energy = np.append(grid.consumers.demand @ seconds, self._books.delivered @ seconds)[: len(cost)]
        own, owed, fed = np.zeros((3, len(cost)))
        for source in (source for source in grid.sources if source.consumer is not None):
            own[source.consumer] += self._spent(source.name)
        for source, heat in zip(grid.feeders, self._state.fed_heat, strict=True):
            if source.consumer is not None:
                owed[source.consumer] = self._spent(feed_of(source)) + self._spent(pump_of(source))
                fed[source.consumer] = heat @ seconds
        ledger = self._costing.ledger
        exergies = dict(
            zip(ledger.structure.products, self._costing.balance.final_products @ ledger.weights, strict=True)
        )
        exergy = {product.name: rate * seconds.sum() for product, rate in exergies.items()}
        return {
            "name": Column(names),
            "node": Column([*(grid.graph.nodes[node] for node in nodes), None][: len(cost)]),
            "energy": Column(energy, ENERGY),
            "cost": Column(cost, AMOUNT),
            "cost_per_energy": Column(ratio(cost, energy), UNIT_COST),
            "cost_per_exergy": Column(ratio(cost, np.array([exergy[name] for name in names])), UNIT_COST),
            "bill": Column(cost - own, AMOUNT),
            "fed": Column(fed, ENERGY),
            "owed": Column(owed, AMOUNT),
            "co2": Column(co2, MASS),
            "co2_per_energy": Column(ratio(co2, energy), EMISSION_FACTOR),
        }
