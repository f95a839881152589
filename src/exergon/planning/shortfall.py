"""Says why a site has no plan."""

from __future__ import annotations

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from exergon.arrays import Array
from exergon.errors import ImpossibleDesign, NoSolution, listing
from exergon.measures import ENERGY, HOUR, MASS, POWER
from exergon.planning import clashes, solving
from exergon.planning.ceiling import is_limitless
from exergon.planning.description import DONE, Site
from exergon.planning.formulation import Formulation, formulate
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.program import KW, Linear, cost_vector
from exergon.planning.variables.site import Form

_SECONDS = 60.0
"""For each search for a cause, which comes on top of the time that the planning took."""
_GAP_OF_MISSES = 0.05
"""Where the misses lie matters more than their last per cent."""
_GAP_OF_CO2 = 0.01
_NOTICEABLE = 1e-4
"""kW: a hundred times the solver's tolerance."""
_WEIGHT_UNASKED = 1e3
"""Of a shortfall of a carrier that has no demand, against one of a demand. So a fuel is blamed last."""
_WEIGHT_OF_SURPLUS = 0.01
"""If the demands can be met by being rid of something, that is the likelier mend."""
_MOST_PERIODS_NAMED = 6


class Unserved(ImpossibleDesign):
    """No plan meets the demands."""

    worst = 0
    """The period that misses its balances by most."""
    from_the_start = False
    """Whether the first period misses them."""


@dataclass(frozen=True)
class _Miss:
    """By how many kW a carrier's balance is missed in each period. The ``way`` is ``shortfall`` or ``surplus``."""

    carrier: str
    way: str
    flow: Array


def explain(site: Site, reason: str, otherwise: str = "", names_rules: bool = True) -> NoSolution:
    """The error for a solver's ``reason``. ``otherwise`` is what to say if the site itself is not to blame.

    A caller that only wants to know which period is short need not wait until it ``names_rules``.
    """
    if reason == "time":
        return NoSolution("no plan was found within the time limit; allow more", ("time_limit",))
    if reason not in ("infeasible", "unbounded"):
        return NoSolution(f"the solver gave up: {reason}")
    if unmet := _unmet(site):
        return _with_clash(site, unmet) if names_rules else unmet
    clash = _clash(site)
    if not (clash and clash.has_given_rules):
        # Rules that clash whatever the demands are can hide behind a demand that is too large as well.
        clash = _clash(site, "elastic") or clash
    if clash:
        served = clash.period / len(site)
        return ImpossibleDesign(f"no plan keeps the rules: {_clash_in_words(site, clash)}", violation=1 - served)
    if otherwise:
        return NoSolution(otherwise)
    if reason == "unbounded" or any(map(is_limitless, site.equipment)):  # a solver may not tell the two apart
        return _endless(site)
    return NoSolution("no plan keeps the units' and storages' own limits, even with the demands left unmet")


def _unmet(site: Site) -> NoSolution | None:
    """By how much the demands, or else the CO2 cap, would be missed."""
    if misses := _least_misses(site):
        return _unserved(site, misses)
    return _over_cap(site) if math.isfinite(site.co2_cap) else None


def _clash(site: Site, form: Form = "exact") -> clashes.Clash | None:
    whole = formulate(site, form=form)
    return clashes.find(whole.program, whole.layout)


def _with_clash(site: Site, unmet: NoSolution) -> NoSolution:
    clash = _clash(site)
    if clash and clash.has_given_rules:
        unmet.message += f"\n  {_clash_in_words(site, clash)}"
    return unmet


def _clash_in_words(site: Site, clash: clashes.Clash) -> str:
    return "\n  ".join([clash.in_words(site.horizon.labels), *clashes.outset(site, clash)])


def _minimising(formulation: Formulation, amounts: list[Linear]) -> Formulation:
    program = formulation.program
    return replace(formulation, program=replace(program, cost=cost_vector(amounts, len(program.cost))))


def _elastic(site: Site) -> Formulation:
    """It may miss its balances, and minimises by how much."""
    formulation = formulate(replace(site, co2_cap=math.inf), form="elastic")
    amounts = []
    for (carrier, way), flow in formulation.variables.misses.items():
        if way == "surplus":
            weight = _WEIGHT_OF_SURPLUS
        elif carrier not in site.demands:
            weight = _WEIGHT_UNASKED
        else:
            weight = 1.0
            # A shortfall is at most the demand: it must not feed a unit that makes more of something else.
            ((columns, _),) = flow.terms
            formulation.program.upper[columns] = np.maximum(site.most_demand(carrier), 0.0) / KW
        amounts.append(flow * (weight * site.weights / HOUR))
    return _minimising(formulation, amounts)


def _least_misses(site: Site) -> list[_Miss]:
    elastic = _elastic(site)
    # The relaxation is far quicker, and is short already unless the minimum loads are to blame.
    misses = _misses_of(replace(elastic, program=elastic.program.relaxed()))
    if not misses and elastic.program.integer.any():
        misses = _misses_of(elastic)
    return misses


def _misses_of(elastic: Formulation) -> list[_Miss]:
    try:
        x = solving.solve(elastic, Effort(_GAP_OF_MISSES, time.monotonic() + _SECONDS)).x
    except Unsolved:
        return []
    misses = [_Miss(carrier, way, flow.value(x)) for (carrier, way), flow in elastic.variables.misses.items()]
    return [miss for miss in misses if miss.flow.max() > _NOTICEABLE]


def _unserved(site: Site, misses: list[_Miss]) -> Unserved:
    missed = sum((miss.flow for miss in misses), np.zeros(len(site)))
    wanted = sum(float(demand.max()) for demand in site.demands.values()) / KW
    lines = ["no plan meets the demands.", *(_in_words(site, miss) for miss in misses)]
    error = Unserved("\n  ".join(lines), violation=float(missed.max()) / max(wanted, 1.0))
    error.worst = int(missed.argmax())
    error.from_the_start = bool(missed[0] > _NOTICEABLE)
    return error


def _in_words(site: Site, miss: _Miss) -> str:
    periods = np.flatnonzero(miss.flow > _NOTICEABLE)
    worst_first = periods[np.argsort(-miss.flow[periods], kind="stable")]
    each = (f"{site.horizon.labels[i]} ({POWER.show(miss.flow[i] * KW)})" for i in worst_first)
    what = "is short" if miss.way == "shortfall" else "is left over, with no way to sell or dump it,"
    energy = ENERGY.show(float(miss.flow @ site.weights) * KW)
    count = "1 period" if len(periods) == 1 else f"{len(periods):,} periods"
    return f"{miss.carrier} {what} by {energy} in {count}: {listing(each, most=_MOST_PERIODS_NAMED)}"


def _over_cap(site: Site) -> NoSolution | None:
    uncapped = formulate(replace(site, co2_cap=math.inf))
    cleanest = _minimising(uncapped, [uncapped.variables.co2(site)])
    with suppress(Unsolved):
        x = solving.solve(cleanest, Effort(_GAP_OF_CO2, time.monotonic() + _SECONDS)).x
        least = cleanest.program.objective(x)
        if least > site.co2_cap:
            message = f"no plan keeps to {MASS.show(site.co2_cap)}: the cleanest found emits {MASS.show(least)}"
            return ImpossibleDesign(message, ("co2_cap",), violation=1 - site.co2_cap / least)
    return None


def _endless(site: Site) -> NoSolution:
    if resale := _endless_resale(site):
        return NoSolution(f"the profit has no end: {resale}; give one of the two a limit")
    names = listing([item.name for item in site.equipment if is_limitless(item)] or ["the equipment"], "or")
    return NoSolution(f"the profit has no end; give {names} a capacity of a real size, or the markets a limit")


def _endless_resale(site: Site) -> str:
    """In words, if one meter can buy any amount for less than another one gets for it."""
    for meter in site.meters:
        for (supplier, _), (taker, way) in product(meter.trades("buy"), site.trades_beside(meter, "sell", "dump")):
            if supplier.peaks or supplier.tiers or supplier.amounts or taker.amounts:
                continue
            is_unlimited = np.isinf(supplier.trades["buy"].limit) & np.isinf(taker.trades[way].limit)
            if (is_unlimited & (site.cost_of(supplier, "buy") + site.cost_of(taker, way) < 0)).any():
                return f"on separate meters, what is bought from {supplier.name} is {DONE[way]} to {taker.name}"
    return ""
