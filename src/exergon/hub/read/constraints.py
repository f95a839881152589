"""Reads a hub's own ``constraints``: comparisons that are linear in what the plan chooses."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, listing, unknown
from exergon.hub import schema
from exergon.hub.read.intervals import IntervalsEntry
from exergon.hub.read.quantities import Named, quantities_by_name
from exergon.hub.read.units import UnitEntry
from exergon.measures import EMISSION_FACTOR, ENERGY, NUMBER, POWER, TEMPERATURE, TIME, UNIT_COST
from exergon.planning.comparisons import ONE, SIZES, Comparison, Quantity, Totals
from exergon.planning.description import Equipment, Site
from exergon.pricing.terms import Terms
from exergon.reading.expressions import Expression, Tree, Type, compile_expression, names_in, parse_comparison
from exergon.reading.expressions.linear import CONSTANT, check_linear, factors_of
from exergon.reading.expressions.syntax import Name, Operation
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_MOST_CONSTRAINTS = 1000
_MOST_ENTRIES = 30_000_000
"""Quantities named, times periods: each is an entry of the program's matrix."""
_OF_SERIES = (NUMBER, POWER, ENERGY, UNIT_COST, EMISSION_FACTOR, TEMPERATURE)


class ConstraintsEntry:
    def __init__(self, timeline: Timeline, file: schema.HubFile, units: Sequence[UnitEntry], terms: Terms) -> None:
        if len(file.constraints) > _MOST_CONSTRAINTS:
            raise InputError(f"a hub can have at most {_MOST_CONSTRAINTS:,} constraints", ("constraints",))
        offered = quantities_by_name(file, units) if file.constraints else {}
        self._entries = [
            _ComparisonEntry(timeline, ("constraints", str(number)), entry, offered, terms)
            for number, entry in enumerate(file.constraints)
        ]
        if sum(len(entry.named) for entry in self._entries) * len(timeline.horizon) > _MOST_ENTRIES:
            message = f"the flows that they name, times the periods, can be at most {_MOST_ENTRIES:,}"
            raise InputError(message, ("constraints",))
        if file.constraints and file.reference is not None:
            timeline.inputs.notes.assume("reference", "free of the constraints", "they are about the hub's own plant")

    def added_to(self, site: Site, values: Values) -> Site:
        """Equipment gets the variables that the constraints name, if it would otherwise do without them."""
        if not self._entries:
            return site
        comparisons: dict[str, Comparison] = {}
        for number, entry in enumerate(self._entries, start=1):
            comparison = entry.describe(values, site)
            name = f"{comparison.name} (number {number})" if comparison.name in comparisons else comparison.name
            comparisons[name] = replace(comparison, name=name)
        named = {(each.kind, each.owner) for comparison in comparisons.values() for each in comparison.quantities}

        def counted(item: Equipment) -> Equipment:
            return replace(item, size=item.size.with_none_apart()) if ("count", item.name) in named else item

        units = tuple(replace(counted(unit), has_named_starts=("starts", unit.name) in named) for unit in site.units)
        storages = tuple(
            replace(counted(each), has_named_flows=("charge", each.name) in named or ("discharge", each.name) in named)
            for each in site.storages
        )
        return replace(site, units=units, storages=storages, comparisons=tuple(comparisons.values()))


class _ComparisonEntry:
    def __init__(
        self,
        timeline: Timeline,
        path: KeyPath,
        entry: str | schema.Constraint,
        offered: Mapping[str, list[Named]],
        terms: Terms,
    ) -> None:
        self._inputs = inputs = timeline.inputs
        self._path = path if isinstance(entry, str) else (*path, "holds")
        self._entry = entry = schema.Constraint(holds=entry) if isinstance(entry, str) else entry
        self._offered = offered
        self._series = {name: timeline.series_of_any((*path, "series", name), _OF_SERIES) for name in entry.series}
        self.named: dict[str, Quantity] = {}
        self._integrands: dict[str, Expression] = {}
        """By the name that stands for each total."""
        inputs.parsed.add(self._path)
        with inputs.document.locating(self._path):
            self._expression, self._relation = self._compiled(entry.holds)
        used = {name for each in (self._expression, *self._integrands.values()) for name in each.names}
        for name in sorted(self._series.keys() - used):
            inputs.notes.warn(f"{'.'.join((*path, 'series', name))} has no effect: the constraint does not name it.")
        is_given = "per" in entry.model_fields_set
        self._per = IntervalsEntry(timeline, (*path, "per"), entry.per, terms) if self._integrands else None
        if self._per:
            self._per.note_amounts(is_given)
        elif is_given:
            raise InputError("this needs a total(...) in the constraint, to be taken in each interval", (*path, "per"))

    def _compiled(self, text: str) -> tuple[Expression, Literal["<=", "="]]:
        """As something that is at most zero, or is zero."""
        for word in re.findall(r"\b\d\w*", text):
            if f"_{word}" in self._offered:
                raise InputError(f"a name cannot begin with a digit; write _{word}")
        written = parse_comparison(text, self._inputs.units)
        left, right = self._without_totals(written.left), self._without_totals(written.right)
        if written.relation == ">=":
            left, right = right, left
        for side in (left, right):
            self._check_linear(side)
        expression = compile_expression(replace(written, left=left, right=right), self._type_of, self._inputs.units)
        if self._integrands and (outside := [name for name in expression.names if self._changes(name)]):
            raise InputError(f"beside a total, {listing(outside)} must be in a total(...) too")
        if not self.named:
            raise InputError("this names nothing that the plan chooses, such as a unit's output")
        return expression, "=" if written.relation == "=" else "<="

    def _without_totals(self, tree: Tree, is_inside: bool = False) -> Tree:
        """Each is compiled by itself, and a name that no user can write takes its place."""
        if not isinstance(tree, Operation):
            return tree
        if tree.operator == "sum()":
            raise InputError("unknown function 'sum'; total(...) is the energy of a flow")
        if tree.operator != "total()":
            return replace(tree, operands=tuple(self._without_totals(each, is_inside) for each in tree.operands))
        if is_inside or len(tree.operands) > 1:
            raise InputError("total takes one argument, with no other total in it")
        integrand = self._without_totals(tree.operands[0], is_inside=True)
        self._check_linear(integrand)
        name = f"total number {len(self._integrands) + 1}"
        self._integrands[name] = compile_expression(integrand, self._type_of, self._inputs.units)
        return Name(name)

    def _check_linear(self, tree: Tree) -> None:
        unknowns = [name for name in names_in(tree) if name in self._offered or name in self._integrands]
        check_linear(tree, unknowns, lambda name: "a total" if name in self._integrands else name)

    def _changes(self, name: str) -> bool:
        """From period to period."""
        return name in self._series or (name in self.named and self.named[name].kind not in SIZES)

    def _type_of(self, name: str) -> Type:
        inputs = self._inputs
        if name in self._integrands:
            return Type(self._integrands[name].type.dimension.times(TIME.dimension))
        fitting = self._offered.get(name, [])
        if len(fitting) + (name in self._series) + (name in inputs.parameters) > 1:
            raise InputError(f"'{name}' stands for more than one flow, series or parameter; rename one of them")
        if fitting:
            self.named[name] = fitting[0].quantity
            return Type.of(fitting[0].measure)
        if name in self._series:
            return Type.of(self._series[name][1])
        if name in inputs.parameters or name in inputs.words:
            return inputs.type_of(name)
        raise InputError(unknown("flow or parameter", name, [*self._offered, *self._series, *inputs.parameters]))

    def describe(self, values: Values, site: Site) -> Comparison:
        known: dict[str, Any] = {name: values[index] for name, index in self._inputs.parameters.items()}
        known |= {name: series(values) for name, (series, _) in self._series.items()}
        with self._inputs.document.locating(self._path):
            comparison = self._comparison(known, values, len(site))
            self._check_named(comparison, site)
        return comparison

    def _comparison(self, known: Mapping[str, Any], values: Values, period_count: int) -> Comparison:
        quantities = {CONSTANT: ONE, **self.named}
        text = " ".join(self._entry.holds.split())
        outer = factors_of(self._expression, known)
        if self._per is None:
            each_period = {quantities[name]: np.full(period_count, factor) for name, factor in outer.items()}
            return Comparison(self._entry.name or text, text, each_period, self._relation)
        inner: dict[Quantity, Array] = {}
        for total, integrand in self._integrands.items():
            weight = outer.pop(total)
            for name, factor in factors_of(integrand, known).items():
                inner[quantities[name]] = inner.get(quantities[name], np.zeros(period_count)) + weight * factor
        beside = {quantities[name]: float(factor) for name, factor in outer.items()}
        totals = Totals(self._per.intervals, self._per.shares(values), beside)
        text += "" if self._per.kind == "horizon" else f" per {self._per.kind}"
        return Comparison(self._entry.name or text, text, inner, self._relation, totals)

    def _check_named(self, comparison: Comparison, site: Site) -> None:
        units = {unit.name: unit for unit in site.units}
        can_be_tiny = {item.name for item in site.equipment if item.size.is_continuous and not item.size.min_capacity}
        for name, quantity in self.named.items():
            unit = units.get(quantity.owner)
            if unit and quantity.kind in ("on", "starts") and not unit.is_committed:
                raise InputError(f"{name} needs a unit that is on or off; give {unit.name} a min_load")
            if unit and quantity.kind == "capacity" and math.isinf(unit.size.max_capacity):
                raise InputError(f"{name} needs a unit that has a capacity")
            if quantity.kind == "starts" and comparison.is_eased_by(quantity):
                raise InputError(f"{name} can only be limited from above")
            if quantity.kind == "count" and quantity.owner in can_be_tiny and comparison.is_eased_by(quantity):
                advice = "give its capacity a min, and 'optional: true'"
                raise InputError(f"{name} could be met by building one of no size; {advice}")
