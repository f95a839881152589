"""A plan as a ledger. Each carrier has a pool, in which all that is bought, made and drawn mixes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from exergon.costing.ledger import MONEY, Account, Array, Ledger, WasteRule
from exergon.costing.structure import Component, Flow, FlowType, Group, Product, Structure
from exergon.measures import EMISSION_FACTOR, EMISSION_RATE
from exergon.operation.hub import Hub, Storage
from exergon.operation.plan import Plan, Storing

CO2 = "co2"


def pool(carrier: str) -> str:
    return f"{carrier} pool"


class Draft:
    """Flows between components, gathered one by one. All that enters is fuel, and all that leaves is product."""

    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._flows: dict[str, tuple[FlowType, Array]] = {}
        self._ends: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        self._products: dict[str, list[str]] = defaultdict(list)
        self._stocks: dict[str, str] = {}

    def add(self, name: str, source: str | None, target: str | None, size: Array, kind: FlowType = "internal") -> str:
        while name in self._flows:
            name += "'"
        self._flows[name] = kind, size
        for end, side in ((target, 0), (source, 1)):
            if end is not None:
                self._ends[end][side].append(name)
        return name

    def deliver(self, product: str, name: str, source: str, size: Array) -> None:
        self._products[product].append(self.add(name, source, None, size, "product"))

    def store(self, storage: Storage, storing: Storing, factor: Array, charge: Array) -> None:
        """Its losses make what is left dearer. One that is never drawn on only wastes what it is charged with."""
        name, hub = storage.name, self._hub
        self.add(f"{name} charge", pool(storage.carrier), name, charge * factor)
        if storing.discharge.any():
            self.add(f"{name} discharge", name, pool(storage.carrier), storing.discharge * factor)
            start = self.add(f"{name} at start", None, name, storing.level[hub.before] * factor / hub.steps, "resource")
            self._stocks[start] = self.add(f"{name} at end", name, None, storing.level * factor / hub.steps, "returned")

    def ledger(self, first: Iterable[str] = ()) -> Ledger:
        """With the components that are named ``first`` in front."""
        components = []
        for name in dict.fromkeys([*first, *self._ends]):
            if not self._ends[name][0]:
                self.add(f"nothing for {name}", None, name, np.zeros(len(self._hub)), "resource")
            fuel, product = ((Group(tuple(side)),) if side else () for side in self._ends[name])
            components.append(Component(name, fuel, product, dissipative=True))
        structure = Structure(
            tuple(Flow(name, kind) for name, (kind, _) in self._flows.items()),
            tuple(components),
            tuple(Product(name, Group(tuple(flows))) for name, flows in self._products.items()),
        )
        sizes = np.array([size for _, size in self._flows.values()]).T
        return Ledger(structure, sizes, self._hub.horizon.labels, durations=self._hub.steps, stocks=self._stocks)


def account(ledger: Ledger, flows: Mapping[str, Array], components: Iterable[tuple[str, Array]]) -> Account:
    structure, periods = ledger.structure, len(ledger.states)
    entering, added = np.zeros((len(structure.flows), periods)), np.zeros((len(structure.components), periods))
    for name, rate in flows.items():
        entering[structure.flow_index[name]] = rate
    for name, rate in components:
        added[structure.component_index[name]] += rate
    return Account(entering.T, added.T)


def _dumping_rule(hub: Hub, carrier: str) -> WasteRule:
    """A by-product is dumped for the sake of all that its makers give. Failing those, the pool's users pay."""
    makers = {unit.name: 1.0 for unit in hub.units if carrier in unit.outputs and len(unit.outputs) > 1}
    return WasteRule(makers or {pool(carrier): 1.0})


def exergy_ledger(plan: Plan) -> Ledger:
    """Priced with all that the plan pays but for capital. What is bought has the name of its market."""
    hub, draft = plan.hub, Draft(plan.hub)
    factors, paid, added = hub.exergy_factors, {}, list(plan.running_costs.items())
    wastes = {}
    for market in hub.markets:
        for way in market.trades:
            exergy, payment = plan.traded(market, way) * factors[market.carrier], plan.payments[market.name, way]
            if way == "buy":
                paid[draft.add(market.name, None, pool(market.carrier), exergy, "resource")] = payment
            elif way == "dump":
                dumped = draft.add(f"{market.name} dumped", pool(market.carrier), None, exergy, "waste")
                wastes[dumped] = _dumping_rule(hub, market.carrier)
                added.append((pool(market.carrier), payment))
            elif hub.demands:
                paid[draft.add(f"{market.name} sold", pool(market.carrier), None, exergy, "sold")] = -payment
            else:
                draft.deliver(market.carrier, f"{market.name} sold", pool(market.carrier), exergy)
    for name, running in plan.units.items():
        made = {carrier: flow * factors[carrier] for carrier, flow in running.outputs.items()}
        for carrier, flow in running.inputs.items():
            draft.add(f"{carrier} to {name}", pool(carrier), name, flow * factors[carrier])
        for carrier, exergy in made.items():
            draft.add(f"{carrier} from {name}", name, pool(carrier), exergy)
    for unit in (unit for unit in hub.units if unit.input is None):
        made = {carrier: flow * factors[carrier] for carrier, flow in plan.units[unit.name].outputs.items()}
        draft.add(f"{unit.name} source", None, unit.name, np.sum(list(made.values()), axis=0), "resource")
    for storage in hub.storages:
        storing = plan.storages[storage.name]
        draft.store(storage, storing, factors[storage.carrier], storing.charge)
    for carrier, demand in hub.demands.items():
        draft.deliver(carrier, f"{carrier} demand", pool(carrier), demand * factors[carrier])
    ledger = draft.ledger(item.name for item in hub.equipment)
    accounts = {MONEY: account(ledger, paid, added)}
    emitted = {market.name: plan.traded(market, "buy") * market.co2 for market in hub.markets if "buy" in market.trades}
    if any(market.co2.any() for market in hub.markets):
        accounts[CO2] = replace(account(ledger, emitted, ()), rate=EMISSION_RATE, per_exergy=EMISSION_FACTOR)
    return replace(ledger, accounts=accounts, wastes=wastes)
