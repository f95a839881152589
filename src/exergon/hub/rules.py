"""The table of the rules that a hub's equipment and its own constraints set, and how near the plan comes to each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from exergon.arrays import Array
from exergon.measures import ENERGY, NUMBER, POWER, TIME
from exergon.planning.comparisons import ONE, Comparison, Quantity
from exergon.planning.description import Storage, Unit
from exergon.planning.plan import Plan
from exergon.planning.program import Numbers
from exergon.planning.unit_rules import Region
from exergon.result import Table, columns_of

_AT_THE_LIMIT = 1e-5
"""The share of a rule's largest term within which the plan counts as being at its limit."""


class _Row(NamedTuple):
    name: str
    asks: str
    applies: int
    """In so many periods or intervals, of which the plan is at the limit in ``binds``."""
    binds: int


def has_rules(plan: Plan) -> bool:
    site = plan.site
    of_units = (unit.must_run is not None or unit.production or isinstance(unit.curve, Region) for unit in site.units)
    return bool(site.comparisons or any(of_units) or any(storage.final_level for storage in site.storages))


def rules(plan: Plan) -> Table:
    rows: list[_Row] = []
    for unit in plan.site.units:
        rows += [*_must_run(plan, unit), *_production(plan, unit), *_region(plan, unit)]
    rows += [_final_level(plan, storage) for storage in plan.site.storages if storage.final_level]
    rows += [_own(plan, comparison) for comparison in plan.site.comparisons]
    return columns_of(rows, name=None, asks=None, applies=NUMBER, binds=NUMBER)


def _count_equal(reached: Numbers, limit: Numbers) -> int:
    return int(np.isclose(reached, limit, rtol=_AT_THE_LIMIT, atol=0.0).sum())


def _must_run(plan: Plan, unit: Unit) -> Iterator[_Row]:
    """It counts as binding where the unit is at its lowest load."""
    if unit.must_run is not None:
        must = (unit.must_run > 0) & (plan.sizes[unit.name].count > 0)
        lowest = unit.lowest_load * plan.sizes[unit.name].capacity
        binds = _count_equal(plan.units[unit.name].made[must], lowest[must])
        yield _Row(f"must_run of {unit.name}", "on, at its lowest load at least", int(must.sum()), binds)


def _production(plan: Plan, unit: Unit) -> Iterator[_Row]:
    limits = unit.production
    if limits is None:
        return
    made = limits.intervals.totals(plan.units[unit.name].made)
    for end, words, limit, is_time in (
        ("min", "at least", limits.least, limits.least_in_time),
        ("max", "at most", limits.most, limits.most_in_time),
    ):
        if np.isfinite(limit).all() and (end == "max" or limit.any()):
            written = limit[0] / limits.shares[0]
            amount = f"{TIME.show(written)} at full load" if is_time else ENERGY.show(written)
            amount += "" if limits.per == "horizon" else f" per {limits.per}"
            energy = limit * plan.sizes[unit.name].total if is_time else limit
            yield _Row(f"production.{end} of {unit.name}", f"{words} {amount}", len(limit), _count_equal(made, energy))


def _region(plan: Plan, unit: Unit) -> Iterator[_Row]:
    """It counts as binding where the unit takes its highest input."""
    if isinstance(unit.curve, Region) and unit.input:
        running, capacity = plan.units[unit.name], plan.sizes[unit.name].capacity
        highest = unit.curve.input.max(axis=1) * (1 + unit.auxiliary.get(unit.input, 0.0)) * capacity
        is_on = running.on > 0
        binds = _count_equal(running.inputs[unit.input][is_on], (highest * running.on)[is_on])
        asks = f"within {unit.curve.input.shape[1]} corners, up to {POWER.show(highest.max())} of {unit.input}"
        yield _Row(f"region of {unit.name}", asks, int(is_on.sum()), binds)


def _final_level(plan: Plan, storage: Storage) -> _Row:
    assert storage.final_level
    capacity = plan.sizes[storage.name].total
    least = storage.final_level.of(capacity)
    asks = f"at least {ENERGY.show(least)}"
    if storage.initial_level:
        asks += f", from {ENERGY.show(storage.initial_level.of(capacity))} at the start"
    return _Row(f"final_level of {storage.name}", asks, 1, _count_equal(plan.storages[storage.name].level[-1], least))


def _own(plan: Plan, comparison: Comparison) -> _Row:
    def terms(factors: Mapping[Quantity, Numbers]) -> list[Array]:
        return [_value(plan, quantity) * factor for quantity, factor in factors.items()]

    parts = terms(comparison.factors)
    if totals := comparison.totals:
        beside = [part[0] * totals.shares for part in terms(totals.factors)]
        parts = [*map(totals.intervals.totals, parts), *beside]
    elif comparison.is_of_sizes:
        parts = [part[:1] for part in parts]
    binds = int((abs(np.sum(parts, axis=0)) <= _AT_THE_LIMIT * np.abs(parts).max()).sum())
    asks = "that it holds" if comparison.name == comparison.text else comparison.text
    return _Row(comparison.name, asks, len(parts[0]), binds)


def _value(plan: Plan, quantity: Quantity) -> Array:
    """In each period."""
    kind, owner, site = quantity.kind, quantity.owner, plan.site
    if quantity == ONE:
        return np.ones(len(site))
    if kind == "demand":
        return plan.demands[owner]
    if kind == "shifted":
        return plan.shifted[owner]
    if kind in ("capacity", "count"):
        built = plan.sizes[owner]
        return np.full(len(site), built.total if kind == "capacity" else built.count)
    if kind == "power":
        return np.full(len(site), plan.sizes[owner].power * plan.sizes[owner].count)
    if kind in ("charge", "discharge", "level"):
        storing = plan.storages[owner]
        return {"charge": storing.charge, "discharge": storing.discharge, "level": storing.level}[kind]
    if kind in ("input", "output"):
        running = plan.units[owner]
        return (running.inputs if kind == "input" else running.outputs)[quantity.carrier]
    if kind in ("on", "starts"):
        return plan.units[owner].on if kind == "on" else plan.units[owner].starts / site.steps
    return plan.trades[owner, kind]
