"""A plan as a ledger. Each carrier has a pool, in which all that is bought, made and drawn mixes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.costing.causes import with_bearers
from exergon.costing.draft import Draft, account
from exergon.costing.ledger import CO2, MONEY, Ledger, WasteRule
from exergon.measures import EMISSION_FACTOR, EMISSION_RATE
from exergon.planning.description import Site, Storage
from exergon.planning.plan import Plan, Storing


def pool(carrier: str) -> str:
    return f"{carrier} pool"


def add_store(draft: Draft, site: Site, storage: Storage, storing: Storing, factor: Array, charge: Array) -> None:
    """Its losses make what is left dearer. One that is never drawn on only wastes what it is charged with."""
    name = storage.name
    draft.add(f"{name} charge", pool(storage.carrier), name, charge * factor)
    if storing.discharge.any():
        draft.add(f"{name} discharge", name, pool(storage.carrier), storing.discharge * factor)
        # What is never drawn and never lost would otherwise thin out the cost of what is.
        level = storing.level - (0.0 if storage.loss else storing.level.min())
        draft.hold(name, level[site.before] * factor / site.steps, level * factor / site.steps)


def _dumping_rule(plan: Plan, carrier: str) -> WasteRule:
    """A by-product is dumped for the sake of all that its makers give. Where none runs, the pool's users pay."""
    made = {
        name: running.outputs[carrier]
        for name, running in plan.units.items()
        if carrier in running.outputs and len(running.outputs) > 1
    }
    none_runs = sum(made.values(), np.zeros(len(plan.site))) == 0
    return WasteRule({**made, pool(carrier): none_runs.astype(float)})


def exergy_ledger(plan: Plan) -> Ledger:
    """Priced with all that the plan pays but for capital. What is bought has the name of its market."""
    site, draft = plan.site, Draft(plan.site.horizon)
    factors, paid, added = site.exergy_factors, {}, list(plan.running_costs.items())
    wastes = {}
    for market in site.markets:
        for way in market.trades:
            exergy, payment = plan.traded(market, way) * factors[market.carrier], plan.payments[market.name, way]
            if way == "buy":
                paid[draft.add(market.name, None, pool(market.carrier), exergy, "resource")] = payment
            elif way == "dump":
                dumped = draft.add(f"{market.name} dumped", pool(market.carrier), None, exergy, "waste")
                wastes[dumped] = _dumping_rule(plan, market.carrier)
                added.append((pool(market.carrier), payment))
            elif site.demands:
                paid[draft.add(f"{market.name} sold", pool(market.carrier), None, exergy, "sold")] = -payment
            else:
                draft.deliver(market.carrier, f"{market.name} sold", pool(market.carrier), exergy)
    for name, running in plan.units.items():
        made = {carrier: flow * factors[carrier] for carrier, flow in running.outputs.items()}
        for carrier, flow in running.inputs.items():
            draft.add(f"{carrier} to {name}", pool(carrier), name, flow * factors[carrier])
        for carrier, exergy in made.items():
            draft.add(f"{carrier} from {name}", name, pool(carrier), exergy)
    for unit in (unit for unit in site.units if unit.input is None):
        made = {carrier: flow * factors[carrier] for carrier, flow in plan.units[unit.name].outputs.items()}
        draft.add(f"{unit.name} source", None, unit.name, np.sum(list(made.values()), axis=0), "resource")
    for storage in site.storages:
        storing = plan.storages[storage.name]
        add_store(draft, site, storage, storing, factors[storage.carrier], storing.charge)
    for carrier, demand in site.demands.items():
        draft.deliver(carrier, f"{carrier} demand", pool(carrier), demand * factors[carrier])
    ledger = draft.ledger(item.name for item in site.equipment)
    accounts = {MONEY: account(ledger, paid, added)}
    emitted = {
        market.name: plan.traded(market, "buy") * market.co2 for market in site.markets if "buy" in market.trades
    }
    if any(market.co2.any() for market in site.markets):
        accounts[CO2] = replace(account(ledger, emitted, ()), rate=EMISSION_RATE, per_exergy=EMISSION_FACTOR)
    # What goes into a dead end, such as a store that is never drawn on, stays there for its bearers.
    wastes |= {
        component.name: WasteRule("products") for component in ledger.structure.components if not component.product
    }
    return with_bearers(replace(ledger, accounts=accounts, wastes=wastes))
