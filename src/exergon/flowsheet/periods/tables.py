"""The tables of a plant's run: its periods, its bills, what it destroys, and where it fails."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio, summed
from exergon.costing.balance import Balance
from exergon.costing.batches import in_batches
from exergon.costing.engine import Costing
from exergon.costing.ledger import EXERGY
from exergon.costing.ledger import MONEY as MONEY_ACCOUNT
from exergon.costing.outcome import Basis
from exergon.flowsheet.periods.failures import reason_of
from exergon.flowsheet.periods.running import Run
from exergon.flowsheet.periods.schedule import Schedule
from exergon.measures import COST_RATE, ENERGY, MONEY, NUMBER, POWER, TIME, UNIT_COST
from exergon.reading.inputs import Values
from exergon.result import Builders, Column, Table, columns_of


@dataclass(frozen=True)
class Tables:
    schedule: Schedule
    values: Values
    run: Run
    costing: Costing
    product_energy: Callable[[], Array]
    amount: Callable[[str, Basis], Array]
    net_power: Array | None

    def builders(self) -> Builders:
        builders: Builders = {"bills": self.bills, "periods": self.periods, "destruction": self.destruction}
        if self.run.refusals:
            builders["failed_periods"] = self.failed_periods
        return builders

    @cached_property
    def _balance(self) -> Balance:
        """Of every period, which a long horizon's costing does not keep."""
        costing = self.costing
        return costing.balance if costing.ledger is costing.whole else Balance(costing.whole)

    @property
    def _is_priced(self) -> bool:
        return MONEY_ACCOUNT in self.costing.costs

    def periods(self) -> Table:
        balance, labels = self._balance, list(self.schedule.horizon.labels)
        modes = np.where(self.run.runs, "running", "standing").astype(object)
        modes[list(self.run.refusals)] = "failed"
        table = {
            "state": Column(labels),
            "name": Column(labels),
            "hours": Column(self.schedule.seconds, TIME),
            "mode": Column(modes),
            "load": Column(self.run.load, NUMBER),
            **self._costs(),
            "fuel_exergy": Column(balance.plant_fuel, POWER),
            "exergy_destruction": Column(summed(balance.destruction), POWER),
            "exergy_efficiency": Column(ratio(summed(balance.final_products), balance.plant_fuel), NUMBER),
        }
        if self.net_power is not None:
            table["net_power"] = Column(self.net_power, POWER)
        if self.run.warned:
            table["has_warning"] = Column(np.isin(np.arange(len(labels)), self.run.warned))
        more = {**self._parameters(), **self._resources(), **self._products()}
        # The user's names must not displace a column that every plant has.
        return table | {f"{name}_" if name in table else name: column for name, column in more.items()}

    def _costs(self) -> Table:
        if not self._is_priced:
            return {}
        whole = self.costing.whole
        capital = np.broadcast_to(whole.accounts[MONEY_ACCOUNT].components.sum(axis=1), len(whole.states))
        if self.costing.ledger is whole:
            total = self.costing.costs[MONEY_ACCOUNT].total
        else:
            total = np.concatenate([each.costs[MONEY_ACCOUNT].total for _, each in in_batches(whole, math.inf)])
        rates = {"operating_cost": total - capital, "capital_cost": capital, "total_cost": total}
        return {name: Column(rate, COST_RATE) for name, rate in rates.items()}

    def _parameters(self) -> Table:
        inputs = self.schedule.inputs
        return {
            name: Column(series(self.values), inputs.entries[inputs.parameters[name]].as_declared)
            for name, series in self.schedule.parameters.items()
        }

    def _resources(self) -> Table:
        """Those that have a price."""
        if not self._is_priced:
            return {}
        whole = self.costing.whole
        table = {}
        for name, parts in whole.structure.streams_of_type("resource").items():
            cost = whole.accounts[MONEY_ACCOUNT].resources[:, parts].sum(axis=1)
            if cost.any():
                table[f"{name}_input"] = Column(self.amount(name, "energy"), POWER)
                table[f"{name}_cost"] = Column(cost, COST_RATE)
        return table

    def _products(self) -> Table:
        table = {}
        for name, row in self.costing.whole.structure.product_index.items():
            energy, exergy = self.product_energy()[row], self._balance.final_products[row]
            table[f"{name}_output"] = Column(energy, POWER)
            table[f"unit_exergy_cost_{name}"] = Column(ratio(self.costing.charges(EXERGY)[row], exergy), NUMBER)
            if self._is_priced:
                charges = self.costing.charges(MONEY_ACCOUNT)[row]
                table[f"unit_cost_{name}"] = Column(ratio(charges, exergy), UNIT_COST)
                table[f"exergy_price_{name}"] = Column(ratio(charges, energy), UNIT_COST)
                table[f"exergy_bill_{name}"] = Column(charges, COST_RATE)
        return table

    def bills(self) -> Table:
        """Each product over the horizon. Its price is per unit of energy."""
        seconds = self.schedule.seconds
        energy = self.product_energy() @ seconds
        table = {
            "name": Column(list(self.costing.whole.structure.product_index)),
            "energy": Column(energy, ENERGY),
            "exergy": Column(self._balance.final_products @ seconds, ENERGY),
        }
        if not self._is_priced:
            return table
        bills = self.costing.charges(MONEY_ACCOUNT) @ seconds
        return table | {"exergy_bill": Column(bills, MONEY), "exergy_price": Column(ratio(bills, energy), UNIT_COST)}

    def destruction(self) -> Table:
        """Of exergy over the horizon, by component, the largest first."""
        destroyed = self._balance.destruction @ self.schedule.seconds
        shares = ratio(destroyed, destroyed.sum(keepdims=True))
        peaks = self._balance.destruction.max(axis=1)
        rows = zip(self.costing.whole.structure.component_index, destroyed, shares, peaks, strict=True)
        largest_first = sorted(rows, key=lambda row: -row[1])
        return columns_of(largest_first, name=None, destruction=ENERGY, share=NUMBER, peak=POWER)

    def failed_periods(self) -> Table:
        labels, seconds = self.schedule.horizon.labels, self.schedule.seconds
        refusals = self.run.refusals
        rows = [(labels[period], seconds[period], reason_of(refusals[period])) for period in sorted(refusals)]
        return columns_of(rows, name=None, hours=TIME, reason=None)
