"""A plan's own tables: periods, modes, equipment, markets and carriers."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from exergon import measures
from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY as MONEY_ACCOUNT
from exergon.hub.modes import modes
from exergon.measures import COST_RATE, ENERGY, MONEY, NUMBER, POWER, TIME, UNIT_COST
from exergon.planning.plan import Plan
from exergon.result import Column, Table, columns_of

_DONE = {"buy": "bought", "sell": "sold", "dump": "dumped"}


def flow_columns(plan: Plan) -> dict[str, tuple[str, str, float, Array]]:
    """By column name: the flow's carrier, what it belongs to, +1 for a supply or −1 for a use, and its power."""
    site, found = plan.site, {}

    def add(name: str, *flow: object) -> None:
        while name in found:
            name += "_"
        found[name] = flow

    for carrier, demand in site.demands.items():
        add(f"{carrier}_demand", carrier, "demand", -1.0, demand)
    for name, running in plan.units.items():
        for sign, side in ((-1.0, running.inputs), (1.0, running.outputs)):
            for carrier, flow in side.items():
                add(f"{name}_{carrier}", carrier, name, sign, flow)
    for storage in site.storages:
        storing = plan.storages[storage.name]
        add(f"{storage.name}_charge", storage.carrier, f"{storage.name} charge", -1.0, storing.charge)
        add(f"{storage.name}_discharge", storage.carrier, f"{storage.name} discharge", 1.0, storing.discharge)
    for market in site.markets:
        for way in market.trades:
            sign, owner = 1.0 if way == "buy" else -1.0, f"{market.name} {_DONE[way]}"
            add(f"{market.name}_{_DONE[way]}", market.carrier, owner, sign, plan.traded(market, way))
    return found  # type: ignore[return-value]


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
        "hours": Column(site.steps, TIME),
        "mode": Column(modes(plan)),
        "operating_cost": Column(plan.operating_cost, COST_RATE),
        "capital_cost": Column(capital, COST_RATE),
        "total_cost": Column(plan.operating_cost + capital, COST_RATE),
        **({"co2": Column(plan.co2, measures.EMISSION_RATE)} if plan.co2.any() else {}),
    }
    switched = [unit for unit in site.units if unit.is_committed or unit.min_up or unit.min_down]
    more = {name: Column(flow, POWER) for name, (*_, flow) in flow_columns(plan).items()}
    more |= {f"{u.name}_on": Column(plan.units[u.name].on, NUMBER) for u in switched}
    more |= {f"{name}_level": Column(each.level, ENERGY) for name, each in plan.storages.items()}
    more |= {f"marginal_cost_{carrier}": Column(cost, UNIT_COST) for carrier, cost in plan.marginal_costs.items()}
    if costing and site.demands:
        more |= _bills_by_period(plan, costing)
    return table | {name + "_" * (name in table): column for name, column in more.items()}


def _bills_by_period(plan: Plan, costing: Costing) -> Table:
    """The bills and ``cost_stored`` add up to each period's total cost."""
    table, ledger = {}, costing.whole
    for (carrier, demand), charges in zip(plan.site.demands.items(), costing.charges(MONEY_ACCOUNT), strict=True):
        table[f"exergy_price_{carrier}"] = Column(prices(plan, demand, charges), UNIT_COST)
        table[f"exergy_bill_{carrier}"] = Column(charges, COST_RATE)
    if ledger.stocks:
        costs, index = costing.costs[MONEY_ACCOUNT].flows, ledger.structure.flow_index
        gains = [costs[index[end]] - costs[index[start]] for start, end in ledger.stocks.items()]
        table["cost_stored"] = Column(np.sum(gains, axis=0), COST_RATE)
    return table


def energy(plan: Plan) -> Table:
    """Each flow over the horizon, under the name of its column among the periods."""
    rows = [
        (name, carrier, owner, "supply" if sign > 0 else "use", plan.total(flow), flow.max())
        for name, (carrier, owner, sign, flow) in flow_columns(plan).items()
    ]
    return columns_of(rows, name=None, carrier=None, of=None, side=None, energy=ENERGY, peak=POWER)


def hours_by_mode(plan: Plan) -> Table:
    names, which = np.unique(modes(plan), return_inverse=True)
    hours, costs = (np.bincount(which, plan.site.weights * each) for each in (1.0, plan.operating_cost))
    rows = zip(names.tolist(), hours, hours / hours.sum(), costs, strict=True)
    return columns_of(rows, name=None, hours=TIME, share=NUMBER, operating_cost=MONEY)


def equipment(plan: Plan, capital: Mapping[str, Array], purchase_costs: Mapping[str, float], years: float) -> Table:
    """Tables 7 and 9. The load factor is of the whole year, operated or not."""
    rows = []
    for item in plan.site.equipment:
        name, (piece, count), is_unit = item.name, plan.sizes[item.name], item.name in plan.units
        made, charged, size = plan.total(plan.production[name]), plan.total(capital[name]), piece * count
        full, per_product = ratio(np.array([made, charged]), np.array([size, made]))
        running = plan.units.get(name)
        rows.append(
            (
                *(name, "unit" if is_unit else "storage", item.size.is_open),
                *((size, np.nan) if is_unit else (np.nan, size)),
                *(count, made, full / (years * measures.YEAR) if is_unit else np.nan),
                plan.total(plan.production[name] > 0),  # type: ignore[arg-type]
                running.starts.sum() if running and plan.site.horizon.in_sequence else np.nan,
                *(np.nan if is_unit else full, purchase_costs.get(name, np.nan), charged, per_product),
            )
        )
    return columns_of(
        rows,
        name=None,
        type=None,
        sized_by_planner=None,
        capacity=POWER,
        storage_capacity=ENERGY,
        count=NUMBER,
        production=ENERGY,
        load_factor=NUMBER,
        running_hours=TIME,
        starts=NUMBER,
        cycles=NUMBER,
        purchase_cost=MONEY,
        capital_cost=MONEY,
        capital_per_product=UNIT_COST,
    )


def markets(plan: Plan) -> Table:
    rows = [
        (
            *(market.name, market.carrier, *(plan.total(plan.traded(market, way)) for way in _DONE)),
            *(plan.traded(market, "buy").max(), plan.total(plan.peak_costs(market))),
            sum(plan.total(plan.payments[market.name, way]) for way in market.trades if way != "sell"),
            -plan.total(plan.payments[market.name, "sell"]) if "sell" in market.trades else 0.0,
            plan.total(plan.traded(market, "buy") * market.co2),
        )
        for market in plan.site.markets
    ]
    return columns_of(
        rows,
        name=None,
        carrier=None,
        bought=ENERGY,
        sold=ENERGY,
        dumped=ENERGY,
        peak=POWER,
        peak_cost=MONEY,
        cost=MONEY,
        revenue=MONEY,
        co2=measures.MASS,
    )


def largest_imbalance(plan: Plan) -> tuple[float, str]:
    """Of any carrier in any period, as a share of the carrier's peak; worked out from the flows as reported."""
    flows = flow_columns(plan).values()

    def imbalance(carrier: str) -> float:
        signed = np.array([sign * flow for each, _, sign, flow in flows if each == carrier])
        return float(abs(signed.sum(axis=0)).max() / max(abs(signed).max(), 1.0))

    return max((imbalance(carrier), carrier) for carrier in plan.site.carriers)
