"""Says why a site has no plan."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import ImpossibleDesign, NoSolution, listing
from exergon.measures import ENERGY, HOUR, MASS, POWER
from exergon.planning import solving
from exergon.planning.ceiling import is_limitless
from exergon.planning.constraints.sizes import KW
from exergon.planning.description import Site
from exergon.planning.formulation import Formulation
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.program import Linear

_SECONDS = 60.0
_NOTICEABLE = 1e-4
"""kW"""


class Unserved(ImpossibleDesign):
    """``worst`` is the period that misses its balances by most."""

    worst = 0


def _minimising(formulation: Formulation, amounts: list[Linear]) -> None:
    cost = np.zeros(len(formulation.program.cost))
    for columns, coefficients in (term for amount in amounts for term in amount.terms):
        cost[columns] += coefficients
    formulation.program = replace(formulation.program, cost=cost)


def _least_misses(site: Site) -> dict[tuple[str, str], Array]:
    """The kW by which each balance must be missed. A carrier that nobody asks for is blamed last."""
    formulation = Formulation(replace(site, co2_cap=math.inf), form="elastic")
    unmet = [
        (flow, 1.0 if carrier in site.demands else 1e3) if way == "shortfall" else (flow, 0.01)
        for (carrier, way), flow in formulation.misses.items()
    ]
    _minimising(formulation, [flow * (weight * site.steps / HOUR) for flow, weight in unmet])
    # A shortfall is at most the demand: it must not feed a unit that makes more of something else.
    for (carrier, way), flow in formulation.misses.items():
        if way == "shortfall" and carrier in site.demands:
            formulation.program.upper[flow.terms[0][0]] = np.maximum(site.demands[carrier], 0.0) / KW
    # The relaxation is far quicker, and is short already unless the minimum loads are to blame.
    for program in (formulation.program.relaxed(), formulation.program)[: 1 + formulation.program.integer.any()]:
        formulation.program = program
        with suppress(Unsolved):
            x = solving.solve(formulation, Effort(0.05, time.monotonic() + _SECONDS)).x
            misses = {key: flow.value(x) for key, flow in formulation.misses.items()}
            if found := {key: flow for key, flow in misses.items() if flow.max() > _NOTICEABLE}:
                return found
    return {}


def _lines(site: Site, misses: dict[tuple[str, str], Array]) -> Iterator[str]:
    for (carrier, way), flow in misses.items():
        periods = np.flatnonzero(flow > _NOTICEABLE)
        worst = periods[np.argsort(-flow[periods], kind="stable")]
        named = listing((f"{site.horizon.labels[i]} ({POWER.show(flow[i] * KW)})" for i in worst), most=6)
        what = "is short" if way == "shortfall" else "is left over, with no way to sell or dump it,"
        count = "1 period" if len(periods) == 1 else f"{len(periods):,} periods"
        yield f"{carrier} {what} by {ENERGY.show(float(flow @ site.steps) * KW)} in {count}: {named}"


def _cold_starts(site: Site, missed: Array) -> Iterator[str]:
    slow = [unit.name for unit in site.units if unit.ramp_up * site.steps[0] < 1 and not unit.initially_on]
    if slow and missed[0] > _NOTICEABLE:
        yield f"the ramp of {listing(slow)} begins at no output; 'initially_on: true' lets it begin at any load"


def _over_cap(site: Site) -> NoSolution | None:
    formulation = Formulation(replace(site, co2_cap=math.inf))
    _minimising(formulation, [formulation.co2])
    with suppress(Unsolved):
        x = solving.solve(formulation, Effort(0.01, time.monotonic() + _SECONDS)).x
        if (least := formulation.program.objective(x)) > site.co2_cap:
            message = f"no plan keeps to {MASS.show(site.co2_cap)}: the cleanest found emits {MASS.show(least)}"
            return ImpossibleDesign(message, ("co2", "cap"), 1 - site.co2_cap / least)
    return None


def explain(site: Site, reason: str, otherwise: str = "") -> NoSolution:
    if reason == "time":
        return NoSolution("no plan was found within the time limit; allow more", ("solver", "time_limit"))
    if reason not in ("infeasible", "unbounded"):
        return NoSolution(f"the solver gave up: {reason}")
    if misses := _least_misses(site):
        missed = sum(misses.values(), np.zeros(len(site)))
        wanted = sum(float(demand.max()) for demand in site.demands.values()) / KW
        message = "\n  ".join(["no plan meets the demands.", *_lines(site, misses), *_cold_starts(site, missed)])
        error = Unserved(message, violation=float(missed.max()) / max(wanted, 1.0))
        error.worst = int(missed.argmax())
        return error
    if math.isfinite(site.co2_cap) and (over := _over_cap(site)):
        return over
    if otherwise:
        return NoSolution(otherwise)
    if reason == "unbounded" or any(map(is_limitless, site.equipment)):  # a solver may not tell the two apart
        return _endless(site)
    return NoSolution("no plan keeps the units' and storages' own limits, even with the demands left unmet")


def _endless(site: Site) -> NoSolution:
    names = listing([item.name for item in site.equipment if is_limitless(item)] or ["the equipment"], "or")
    return NoSolution(f"the profit has no end; give {names} a capacity of a real size, or the markets a limit")
