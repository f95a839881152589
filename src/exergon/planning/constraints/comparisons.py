"""The rows of the user's own constraints."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from exergon.measures import HOUR
from exergon.planning.comparisons import COUNTED, ONE, SIZES, Comparison, Quantity
from exergon.planning.constraints.amounts import total_at_most
from exergon.planning.description import Site
from exergon.planning.program import KW, KWH, OWN, Linear, Numbers, Writer
from exergon.planning.variables.site import Variables


def own_constraint_holds(writer: Writer, site: Site, comparison: Comparison, variables: Variables) -> None:
    name, totals = comparison.name, comparison.totals
    per_row = 1 / _scale(site, comparison)
    excess = _sum(site, comparison.factors, variables) * per_row
    if totals is None:
        periods = writer.once if comparison.is_of_sizes else writer.every
        lower = 0.0 if comparison.relation == "=" else -np.inf
        writer.require("own", name, excess[periods], lower=lower, periods=periods, rule=OWN)
        return
    most = _sum(site, totals.factors, variables) * (-totals.shares * per_row / HOUR)
    # A constant is not in any column, and so goes to the other side.
    most = most - totals.intervals.totals(np.broadcast_to(excess.constant, len(site))) / HOUR
    flows = Linear(excess.terms)
    total_at_most(writer, "own_total", name, flows, totals.intervals, most, OWN)
    if comparison.relation == "=":
        total_at_most(writer, "own_total_at_least", name, -flows, totals.intervals, -most, OWN)


def _scale(site: Site, comparison: Comparison) -> float:
    """What the rows are divided by, so that the largest flow in them counts in kW, as in the other rows."""
    named = {each: abs(factor).max() * _unit(site, each) for each, factor in comparison.factors.items() if each != ONE}
    of_flows = [size for each, size in named.items() if each.kind not in COUNTED]
    return float(max(of_flows, default=0.0) or max(named.values(), default=0.0) or 1.0)


def _unit(site: Site, quantity: Quantity) -> float:
    """The SI units in one of the program's."""
    if quantity == ONE or quantity.kind in COUNTED:
        return 1 / HOUR if quantity.kind == "starts" else 1.0
    is_stored = quantity.kind in ("level", "capacity") and any(each.name == quantity.owner for each in site.storages)
    return KWH if is_stored else KW


def _sum(site: Site, factors: Mapping[Quantity, Numbers], variables: Variables) -> Linear:
    terms = (_variable(site, each, variables) * (factor * _unit(site, each)) for each, factor in factors.items())
    return sum(terms, Linear())


def _variable(site: Site, quantity: Quantity, variables: Variables) -> Linear:
    kind, owner = quantity.kind, quantity.owner
    if quantity == ONE:
        return Linear(constant=1.0)
    if kind == "demand":
        shifted = (variables.shifted[each.name] for each in site.shiftables_of(owner))
        return sum(shifted, Linear(constant=site.demands[owner] / KW))
    if kind == "shifted":
        return variables.shifted[owner]
    if kind == "power":
        return _power(site, owner, variables)
    if kind in SIZES:
        size = (variables.units.get(owner) or variables.storages[owner]).size
        return size.total if kind == "capacity" else size.count
    if kind in ("charge", "discharge", "level"):
        stored = variables.storages[owner]
        return {"charge": stored.charge, "discharge": stored.discharge, "level": stored.level}[kind]
    if kind in ("input", "output"):
        unit = variables.units[owner]
        return (unit.inputs if kind == "input" else unit.outputs)[quantity.carrier]
    if kind in ("on", "starts"):
        machines = variables.units[owner].on if kind == "on" else variables.units[owner].starts
        assert machines is not None
        return machines if kind == "on" else machines * (HOUR / site.steps)
    return variables.trades[owner, kind]


def _power(site: Site, name: str, variables: Variables) -> Linear:
    """Of all a storage's pieces."""
    stored = variables.storages[name]
    if stored.power is not None:
        return stored.power
    given = next(each.power for each in site.storages if each.name == name)
    assert given is not None
    return stored.size.count * (given.max_capacity / KW)
