"""A plan as a ledger. Each carrier has a pool, in which all that is bought, made and drawn mixes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from exergon.arrays import Array
from exergon.costing.causes import with_bearers
from exergon.costing.draft import Draft, account
from exergon.costing.ledger import CO2, MONEY, Ledger, WasteRule
from exergon.measures import EMISSION_FACTOR, EMISSION_RATE
from exergon.planning.description import Storage
from exergon.planning.plan import Plan


def pool(carrier: str) -> str:
    return f"{carrier} pool"


def add_store(draft: Draft, plan: Plan, storage: Storage, factor: Array, charge: Array) -> None:
    """Its losses make what is left dearer. One that is never drawn on only wastes what it is charged with."""
    name, site, storing = storage.name, plan.site, plan.storages[storage.name]
    draft.add(f"{name} charge", pool(storage.carrier), name, charge * factor)
    if not storing.discharge.any():
        return
    draft.add(f"{name} discharge", name, pool(storage.carrier), storing.discharge * factor)
    at_start, at_end = (content * factor for content in plan.content_in_use(storage))
    if storage.initial_level:
        # The first period takes nothing over from the last: its content is free, and what is left is still paid for.
        is_first = 1 - site.has_past
        is_last = np.zeros(len(site))
        is_last[site.before] = is_first
        draft.add(f"{name} initial content", None, name, at_start * is_first, "resource")
        draft.add(_left_over(name), name, None, at_end * is_last, "waste")
        at_start, at_end = at_start * (1 - is_first), at_end * (1 - is_last)
    draft.hold(name, at_start, at_end)


def _left_over(storage: str) -> str:
    return f"{storage} final content"


def _dumping_rule(plan: Plan, carrier: str) -> WasteRule:
    """A by-product is dumped for the sake of all that its makers give. Where none runs, the pool's users pay."""
    made = {
        name: running.outputs[carrier]
        for name, running in plan.units.items()
        if carrier in running.outputs and len(running.outputs) > 1
    }
    none_runs = sum(made.values(), np.zeros(len(plan.site))) == 0
    return WasteRule({**made, pool(carrier): none_runs.astype(float)})


def exergy_ledger(plan: Plan, factors: Mapping[str, Array]) -> Ledger:
    """Priced with all that the plan pays but for capital. ``factors`` is each carrier's exergy per unit of energy."""
    site = plan.site
    draft = Draft(site.horizon)
    trading = _add_markets(draft, plan, factors)
    _add_units(draft, plan, factors)
    for storage in site.storages:
        add_store(draft, plan, storage, factors[storage.carrier], plan.storages[storage.name].charge)
    for carrier, demand in plan.demands.items():
        draft.deliver(carrier, f"{carrier} demand", pool(carrier), demand * factors[carrier])
    ledger = draft.ledger(item.name for item in site.equipment)

    accounts = {MONEY: account(ledger, trading.prices, [*plan.running_costs.items(), *trading.dumping_fees])}
    if any(market.co2.any() for market in site.markets):
        emitted = {market.name: plan.emitted(market) for market in site.suppliers}
        accounts[CO2] = replace(account(ledger, emitted, ()), rate=EMISSION_RATE, per_exergy=EMISSION_FACTOR)
    # What goes into a dead end, such as a store that is never drawn on, stays there for its bearers.
    dead_ends = [component.name for component in ledger.structure.components if not component.product]
    dead_ends += [_left_over(each.name) for each in site.storages if each.initial_level]
    wastes = trading.wastes | {name: WasteRule("products") for name in dead_ends}
    return with_bearers(replace(ledger, accounts=accounts, wastes=wastes))


@dataclass
class _Trading:
    """What goes with the markets' flows. Money is per second."""

    prices: dict[str, Array] = field(default_factory=dict)
    """By flow that is bought or sold."""
    dumping_fees: list[tuple[str, Array]] = field(default_factory=list)
    """Each with the pool that pays it."""
    wastes: dict[str, WasteRule] = field(default_factory=dict)
    """By flow that is dumped."""


def _add_markets(draft: Draft, plan: Plan, factors: Mapping[str, Array]) -> _Trading:
    """What is bought has the name of its market. In a hub with no demands, what is sold is the product."""
    trading = _Trading()
    for market in plan.site.markets:
        name, own_pool = market.name, pool(market.carrier)
        for way in market.trades:
            exergy = plan.traded(market, way) * factors[market.carrier]
            payment = plan.payments[name, way]
            if way == "buy":
                bought = draft.add(name, None, own_pool, exergy, "resource")
                trading.prices[bought] = payment
            elif way == "dump":
                dumped = draft.add(f"{name} dumped", own_pool, None, exergy, "waste")
                trading.wastes[dumped] = _dumping_rule(plan, market.carrier)
                trading.dumping_fees.append((own_pool, payment))
            elif plan.demands:
                sold = draft.add(f"{name} sold", own_pool, None, exergy, "sold")
                trading.prices[sold] = -payment
            else:
                draft.deliver(market.carrier, f"{name} sold", own_pool, exergy)
    return trading


def _add_units(draft: Draft, plan: Plan, factors: Mapping[str, Array]) -> None:
    """A unit with no input has a source that is free, and has the exergy of what it makes."""
    for name, running in plan.units.items():
        for carrier, flow in running.inputs.items():
            draft.add(f"{carrier} to {name}", pool(carrier), name, flow * factors[carrier])
        for carrier, flow in running.outputs.items():
            draft.add(f"{carrier} from {name}", name, pool(carrier), flow * factors[carrier])
    for unit in plan.site.units:
        if unit.input is None:
            made = [flow * factors[carrier] for carrier, flow in plan.units[unit.name].outputs.items()]
            draft.add(f"{unit.name} source", None, unit.name, np.sum(made, axis=0), "resource")
