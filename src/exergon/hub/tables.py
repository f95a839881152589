"""A plan's own tables: periods, modes, equipment, markets and carriers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon import measures
from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY as MONEY_ACCOUNT
from exergon.hub.description import Carrier
from exergon.hub.modes import modes
from exergon.measures import COST_RATE, ENERGY, MONEY, NUMBER, POWER, TIME, UNIT_COST
from exergon.planning.costs import peak_costs
from exergon.planning.description import DONE, Market, Storage, Unit
from exergon.planning.plan import Plan
from exergon.result import Column, Table, columns_of

_EQUIPMENT_COLUMNS = {
    "name": None,
    "type": None,
    "sized_by_planner": None,
    "capacity": POWER,
    "storage_capacity": ENERGY,
    "count": NUMBER,
    "production": ENERGY,
    "load_factor": NUMBER,
    "running_hours": TIME,
    "starts": NUMBER,
    "cycles": NUMBER,
    "purchase_cost": MONEY,
    "capital_cost": MONEY,
    "capital_per_product": UNIT_COST,
    "storage_power": POWER,
    "lifetime": measures.YEARS,
}
_MARKET_COLUMNS = {
    "name": None,
    "carrier": None,
    "bought": ENERGY,
    "sold": ENERGY,
    "dumped": ENERGY,
    "peak": POWER,
    "peak_cost": MONEY,
    "cost": MONEY,
    "revenue": MONEY,
    "co2": measures.MASS,
}

Row = dict[str, object]


@dataclass(frozen=True)
class Flow:
    """Into a carrier's balance if it ``is_supply``, and otherwise out of it."""

    carrier: str
    owner: str
    power: Array
    is_supply: bool


def flow_columns(plan: Plan) -> dict[str, Flow]:
    """By the name of its column among the periods."""
    site = plan.site
    flows: dict[str, Flow] = {}

    def add(column: str, flow: Flow) -> None:
        while column in flows:
            column += "_"
        flows[column] = flow

    for carrier, demand in plan.demands.items():
        add(f"{carrier}_demand", Flow(carrier, "demand", demand, is_supply=False))
    for name, running in plan.units.items():
        for carrier, power in running.inputs.items():
            add(f"{name}_{carrier}", Flow(carrier, name, power, is_supply=False))
        for carrier, power in running.outputs.items():
            add(f"{name}_{carrier}", Flow(carrier, name, power, is_supply=True))
    for storage in site.storages:
        name, storing = storage.name, plan.storages[storage.name]
        add(f"{name}_charge", Flow(storage.carrier, f"{name} charge", storing.charge, is_supply=False))
        add(f"{name}_discharge", Flow(storage.carrier, f"{name} discharge", storing.discharge, is_supply=True))
    for market in site.markets:
        for way in market.trades:
            flow = Flow(market.carrier, f"{market.name} {DONE[way]}", plan.traded(market, way), is_supply=way == "buy")
            add(f"{market.name}_{DONE[way]}", flow)
    return flows


def idle_price(plan: Plan, demand: Array, charges: Array) -> float:
    """What a demand is charged while it takes nothing, per J of what it takes at other times."""
    energy = plan.total(demand)
    return plan.total(charges * (demand == 0)) / energy if energy else 0.0


def prices(plan: Plan, demand: Array, charges: Array) -> Array:
    """Per J, in the periods in which it takes any. Times the energy, they come to the whole bill."""
    return ratio(charges, demand) + idle_price(plan, demand, charges)


def periods(plan: Plan, capital: Array, costing: Costing | None = None) -> Table:
    """With a ``costing``, the demands' bills by exergy."""
    site = plan.site
    table = {
        "state": Column(list(site.horizon.labels)),
        "name": Column(list(site.horizon.labels)),
        "hours": Column(site.weights, TIME),
        "mode": Column(modes(plan)),
        "operating_cost": Column(plan.operating_cost, COST_RATE),
        "capital_cost": Column(capital, COST_RATE),
        "total_cost": Column(plan.operating_cost + capital, COST_RATE),
    }
    if plan.co2.any():
        table["co2"] = Column(plan.co2, measures.EMISSION_RATE)
    switched = [unit for unit in site.units if unit.is_committed or unit.counts_starts]
    more = {name: Column(flow.power, POWER) for name, flow in flow_columns(plan).items()}
    more |= {f"{name}_shifted": Column(power, POWER) for name, power in plan.shifted.items()}
    more |= {f"{unit.name}_on": Column(plan.units[unit.name].on, NUMBER) for unit in switched}
    more |= {f"{name}_level": Column(each.level, ENERGY) for name, each in plan.storages.items()}
    more |= {f"marginal_cost_{carrier}": Column(cost, UNIT_COST) for carrier, cost in plan.marginal_costs.items()}
    if costing and site.demands:
        more |= _bills_by_period(plan, costing)
    # The user's names must not displace a column that every hub has.
    return table | {f"{name}_" if name in table else name: column for name, column in more.items()}


def _bills_by_period(plan: Plan, costing: Costing) -> Table:
    """The bills and ``cost_stored`` add up to each period's total cost."""
    table, ledger = {}, costing.whole
    for (carrier, demand), charges in zip(plan.demands.items(), costing.charges(MONEY_ACCOUNT), strict=True):
        table[f"exergy_price_{carrier}"] = Column(prices(plan, demand, charges), UNIT_COST)
        table[f"exergy_bill_{carrier}"] = Column(charges, COST_RATE)
    if ledger.stocks:
        table["cost_stored"] = Column(costing.stored(MONEY_ACCOUNT), COST_RATE)
    return table


def energy(plan: Plan) -> Table:
    """Each flow over the horizon, under the name of its column among the periods."""
    rows = []
    for name, flow in flow_columns(plan).items():
        side = "supply" if flow.is_supply else "use"
        rows.append((name, flow.carrier, flow.owner, side, plan.total(flow.power), flow.power.max()))
    return columns_of(rows, name=None, carrier=None, of=None, side=None, energy=ENERGY, peak=POWER)


def hours_by_mode(plan: Plan) -> Table:
    names, which = np.unique(modes(plan), return_inverse=True)
    hours = np.bincount(which, plan.site.weights)
    costs = np.bincount(which, plan.site.weights * plan.operating_cost)
    rows = zip(names.tolist(), hours, hours / hours.sum(), costs, strict=True)
    return columns_of(rows, name=None, hours=TIME, share=NUMBER, operating_cost=MONEY)


def days(plan: Plan) -> Table:
    """Each representative day: how many it stands for, and what running costs on one of them and on all."""
    site = plan.site
    counts = (site.weights / site.steps)[:: site.cycle]
    on_one = (plan.operating_cost * site.steps).reshape(-1, site.cycle).sum(axis=1)
    rows = zip(site.horizon.day_names, counts, on_one, on_one * counts, strict=True)
    return columns_of(rows, name=None, days=NUMBER, operating_cost_a_day=MONEY, operating_cost=MONEY)


def equipment(
    plan: Plan,
    capital: Mapping[str, Array],
    purchase_costs: Mapping[str, float],
    lifetimes: Mapping[str, float],
    years: float,
) -> Table:
    """Tables 7 and 9."""
    rows = []
    for item in plan.site.equipment:
        name, production = item.name, plan.production[item.name]
        made = plan.total(production)
        charged = plan.total(capital[name])
        row: Row = {
            "name": name,
            "sized_by_planner": item.size.is_chosen,
            "count": plan.sizes[name].count,
            "production": made,
            "purchase_cost": purchase_costs.get(name, np.nan),
            "lifetime": lifetimes.get(name, np.nan),
            "capital_cost": charged,
            "capital_per_product": _per(charged, made),
        }
        row |= _of_unit(plan, item, made, years) if isinstance(item, Unit) else _of_storage(plan, item, made)
        rows.append(row)
    return _table(rows, _EQUIPMENT_COLUMNS)


def _of_unit(plan: Plan, unit: Unit, made: float, years: float) -> Row:
    """The load factor is of the whole year, operated or not."""
    capacity = plan.sizes[unit.name].total
    row: Row = {"type": "unit", "capacity": capacity, "load_factor": _per(made, capacity) / (years * measures.YEAR)}
    row["running_hours"] = plan.total((plan.units[unit.name].all_made > 0).astype(float))
    if plan.site.horizon.in_sequence or plan.site.cycle:
        row["starts"] = plan.units[unit.name].starts @ (plan.site.weights / plan.site.steps)
    return row


def _of_storage(plan: Plan, storage: Storage, discharged: float) -> Row:
    built = plan.sizes[storage.name]
    by_duration = built.total / storage.duration if storage.duration else np.nan
    return {
        "type": "storage",
        "sized_by_planner": storage.size.is_chosen or bool(storage.power and storage.power.is_chosen),
        "running_hours": plan.total((plan.storages[storage.name].discharge > 0).astype(float)),
        "storage_capacity": built.total,
        "storage_power": np.fmin(built.power * built.count, by_duration),
        "cycles": _per(discharged, built.total),
    }


def markets(plan: Plan) -> Table:
    return _table([_of_market(plan, market) for market in plan.site.markets], _MARKET_COLUMNS)


def _of_market(plan: Plan, market: Market) -> Row:
    bought = plan.traded(market, "buy")
    paid = {way: plan.total(plan.payments[market.name, way]) for way in market.trades}
    return {
        "name": market.name,
        "carrier": market.carrier,
        **{done: plan.total(plan.traded(market, way)) for way, done in DONE.items()},
        "peak": bought.max(),
        "peak_cost": plan.total(peak_costs(plan.site, market, bought)),
        "cost": paid.get("buy", 0.0) + paid.get("dump", 0.0),
        "revenue": -paid["sell"] if "sell" in paid else 0.0,
        "co2": plan.total(plan.emitted(market)),
    }


def carriers(by_name: Mapping[str, Carrier]) -> Table:
    rows = [(name, carrier.exergy_factor.mean(), carrier.basis) for name, carrier in by_name.items()]
    return columns_of(rows, name=None, exergy_factor=NUMBER, basis=None)


def largest_imbalance(plan: Plan) -> tuple[float, str]:
    """Of any carrier in any period, as a share of its peak, and that carrier. It is of the flows as reported."""
    flows = flow_columns(plan).values()

    def imbalance(carrier: str) -> float:
        signed = np.array([flow.power if flow.is_supply else -flow.power for flow in flows if flow.carrier == carrier])
        return float(abs(signed.sum(axis=0)).max() / max(abs(signed).max(), 1.0))

    return max((imbalance(carrier), carrier) for carrier in plan.site.carriers)


def _table(rows: list[Row], columns: Mapping[str, measures.Measure | None]) -> Table:
    """A cell that a row lacks is empty."""
    return columns_of(([row.get(name, np.nan) for name in columns] for row in rows), **columns)


def _per(amount: float, base: float) -> float:
    return amount / base if base else np.nan
