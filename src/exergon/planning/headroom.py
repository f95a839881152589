"""Keeps the :mod:`ceiling <exergon.planning.ceiling>` so far above a site's plan that it does not shape it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from exergon.planning import solving
from exergon.planning.ceiling import HEADROOM, NO_PLANT, Ceiling, capacity_per_flow, is_limitless
from exergon.planning.costs import tie_break
from exergon.planning.description import Equipment, Market, Site, Unit
from exergon.planning.formulation import formulate
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.linear import solve_linear
from exergon.planning.plan import Plan
from exergon.planning.solution import read_plan

_NEAR = 0.5
"""A plan that reaches this share of the ceiling may have been held back by it."""


def fitted(site: Site, effort: Effort) -> Ceiling:
    """Far above all that would pay on a large scale, whatever fixed cost or threshold stands before it.

    The loose program shows that without a ceiling. But it can buy what it sells, waste what it stores and run at
    any load, so where its flows are very large they are checked. Raises :class:`Unsolved` if there is no plan, or no
    end to the profit.
    """
    without_fixed_costs = replace(
        site,
        units=tuple(_without_fixed_cost(replace(unit, start_cost=0.0)) for unit in site.units),
        storages=tuple(_without_fixed_cost(storage) for storage in site.storages),
        markets=tuple(_without_thresholds(market) for market in site.markets),
        comparisons=tuple(each for each in site.comparisons if not each.counts_machines),
    )
    always_on = replace(without_fixed_costs, units=tuple(_without_fixed_cost(_always_on(u)) for u in site.units))
    at_most = _loose_flow(always_on)
    if at_most <= Ceiling.above(site).power:
        return Ceiling.above(site, at_most)

    without_resale = replace(always_on, markets=tuple(_without_resale(site, market) for market in site.markets))
    likely = _loose_flow(without_resale)
    modest = Ceiling.above(site, likely if likely < NO_PLANT else 0.0)
    if at_most > modest.power and not _pays_on_any_scale(without_fixed_costs, modest.power, effort):
        return modest
    if at_most >= NO_PLANT:  # only a limit that was meant as none ends the profit
        raise Unsolved("unbounded")
    return Ceiling.above(site, at_most)


def _loose_flow(site: Site) -> float:
    """The largest in its best plan, in W."""
    loose = formulate(site, form="loose")
    program = loose.program.relaxed()
    # Of plans that cost the same, the smallest.
    program = replace(program, cost=program.cost + tie_break(site) * (program.lower >= 0))
    try:
        return largest_flow(read_plan(loose, solve_linear(program, loose.layout)))
    except Unsolved as failure:
        if failure.reason == "infeasible":
            raise
        return math.inf


def _pays_on_any_scale(site: Site, power: float, effort: Effort) -> bool:
    """With no demands and no fixed costs, what pays at all is done up to the ceiling, wherever that is."""
    if not _reaches(_without_demands(site), power, effort):
        return False
    # A demand can still forbid it, by needing a unit at times when the minimum load of a large one would not pay.
    if any(unit.min_load and unit.size.is_continuous and is_limitless(unit) for unit in site.units):
        return _reaches(site, HEADROOM * power, effort)
    return True


def _reaches(site: Site, power: float, effort: Effort) -> bool:
    """Whether the best plan under this ceiling comes near it; in doubt, that it does."""
    formulation = formulate(site, ceiling=Ceiling(power))
    try:
        return largest_flow(read_plan(formulation, solving.solve(formulation, effort))) >= _NEAR * power
    except Unsolved:
        return True


def _without_resale(site: Site, market: Market) -> Market:
    """With buying so dear that it earns nothing to sell, dump or waste what is bought."""
    if "buy" not in market.trades:
        return market
    earnings = [-each.trades[way].cost for each, way in site.trades_of(market.carrier, "sell", "dump")]
    lowest = np.max([np.zeros(len(site)), *earnings], axis=0)
    buy = market.trades["buy"]
    cheapest = site.cost_of(market, "buy") - market.largest_discount
    return market.buying(replace(buy, cost=buy.cost + np.maximum(lowest - cheapest, 0.0)))


def _without_thresholds(market: Market) -> Market:
    """With its cheaper tiers from the first J on."""
    tiers = (replace(tier, above=np.zeros(len(tier.above))) if tier.is_cheaper else tier for tier in market.tiers)
    return replace(market, tiers=tuple(tiers))


def _without_demands(site: Site) -> Site:
    """Nor any least amount to trade. They are kept at zero, since a comparison can name them."""
    return replace(
        site,
        demands={carrier: np.zeros(len(site)) for carrier in site.demands},
        shiftables=tuple(replace(each, energy=each.energy.of_nothing()) for each in site.shiftables),
        markets=tuple(market.without_least_amounts() for market in site.markets),
    )


def is_near(plan: Plan, ceiling: Ceiling) -> bool:
    return bool(ceiling.lowered) and largest_flow(plan) >= _NEAR * ceiling.power


def largest_flow(plan: Plan) -> float:
    """In W. A capacity that the planner chose counts as the flow that goes with it."""
    flows = list(plan.trades.values())
    for running in plan.units.values():
        flows += [*running.inputs.values(), *running.outputs.values()]
    for storing in plan.storages.values():
        flows += [storing.charge, storing.discharge]
    peaks = [float(flow.max()) for flow in flows]
    for item in plan.site.equipment:
        if item.size.is_continuous:
            peaks.append(plan.sizes[item.name].capacity / capacity_per_flow(plan.site, item))
    return max(peaks, default=0.0)


def _always_on(unit: Unit) -> Unit:
    """But for one on a curve, whose capacity is that of a real machine."""
    if unit.curve or not unit.is_committed:
        return unit
    # Starting and stopping let it pass its ramps, so these go too.
    return replace(unit.without_rules(), production=unit.production)


def _without_fixed_cost(item: Equipment) -> Equipment:
    """And without the least size, where none at all may be built."""
    size = item.size
    if not size.is_continuous:
        return item
    return replace(item, size=replace(size, min_capacity=size.min_capacity * size.min_count, min_count=1, max_count=1))
