"""What a result has because of parts and layouts: the table ``parts``, and metrics of what goes by another name or
is not enabled."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.grouping import merge
from exergon.costing.ledger import MEAN
from exergon.costing.ledger import MONEY as MONEY_ACCOUNT
from exergon.costing.statement import numbers
from exergon.costing.structure import Group
from exergon.flowsheet.description import Description
from exergon.flowsheet.makeup import Makeup, PartInPlant, is_an_amount
from exergon.measures import COST_RATE, MONEY, NUMBER, POWER, UNIT_COST, Measure
from exergon.result import Column, Columns, Metric, Result, Table, rows_by_state

_SUMS = ("destruction", "capital_cost_rate", "destruction_cost_rate", "cost_increase", "destruction_exergy_cost")
"""The columns of the table of components that add up."""
_OWNERS = {"components": "components", "equipment": "components", "streams": "streams", "flows": "streams"}
"""What the rows of each table are."""
_NONE_WITHOUT_EQUIPMENT = {"net_power": POWER, "purchase_cost": MONEY}
"""A layout lacks these headline figures if all that has power, or a cost, is left out."""


def with_parts(description: Description, result: Result) -> Result:
    makeup = description.makeup
    if not (makeup.parts or makeup.absent):
        return result
    builders = dict(result.builders)
    if makeup.parts:
        builders["parts"] = lambda: _PartsTable(description, result).table()
    return replace(result, builders=builders, stand_in=partial(_stand_in, makeup))


class _PartsTable:
    """Each array has a value for each state. A part's fuel and product are those that it would have as a group."""

    def __init__(self, description: Description, result: Result) -> None:
        self._description = description
        self._parts = description.makeup.parts
        self._result = result
        ledger = result.costing.ledger
        self._states = ledger.states if ledger.durations is None else (MEAN,)
        self._structure = ledger.structure
        self._flow_index = {flow.name: index for index, flow in enumerate(ledger.structure.flows)}
        self._wastes = {flow.name for flow in ledger.structure.flows if flow.type == "waste"}
        self._exergy: Array = result.costing.balance.flows
        money = result.costing.costs.get(MONEY_ACCOUNT)
        self._cost: Array = money.flows if money else np.full_like(self._exergy, math.nan)
        if ledger.durations is not None:
            self._exergy, self._cost = (each @ ledger.weights[:, None] for each in (self._exergy, self._cost))
        self._undefined = np.full(len(self._states), math.nan)
        by_flow = self._exergy if len(self._states) > 1 else self._exergy[:, 0].tolist()
        self._exergy_by_flow = dict(zip(self._flow_index, by_flow, strict=True))
        self._row_of: dict[str, dict[str, int]] = {}
        self._purposes: dict[str, Mapping[str, Sequence[Group]] | None] = {}

    def table(self) -> Table:
        parts, repeats = self._parts, len(self._states)
        fuel, product = partial(self._of_purpose, "fuel"), partial(self._of_purpose, "product")
        exergy, cost = self._exergy, self._cost
        columns: dict[str, tuple[Callable[[str], Array], Measure]] = {
            "enabled": (lambda name: np.full(repeats, float(bool(parts[name].components))), NUMBER),
            "net_power": (self._net_power, POWER),
            "fuel": (partial(fuel, exergy), POWER),
            "product": (partial(product, exergy), POWER),
            "efficiency": (lambda name: ratio(product(exergy, name), fuel(exergy, name)), NUMBER),
            "fuel_cost_rate": (partial(fuel, cost), COST_RATE),
            "product_cost_rate": (partial(product, cost), COST_RATE),
            "fuel_unit_cost": (lambda name: ratio(fuel(cost, name), fuel(exergy, name)), UNIT_COST),
            "product_unit_cost": (lambda name: ratio(product(cost, name), product(exergy, name)), UNIT_COST),
            "purchase_cost": (self._purchase_cost, MONEY),
        }
        for key in _SUMS:
            measure = self._result.table(self._result.summary_of("components"))[key].measure
            assert measure
            columns[key] = (partial(self._sum_of_components, key), measure)
        return Columns(
            {**rows_by_state(self._states, list(parts)), "model": Column([p.model for p in parts.values()] * repeats)},
            **{key: partial(self._column, *entry) for key, entry in columns.items()},
        )

    def _column(self, of_part: Callable[[str], Array], measure: Measure) -> Column:
        return numbers(np.array([of_part(name) for name in self._parts]), measure)

    def _costed_in(self, part: PartInPlant) -> list[str] | None:
        """Its components and groups. None if a group reaches out of it, so that its share is not known."""
        intent, inside = self._description.intent, set(part.components)
        costed = list(dict.fromkeys(intent.group_of.get(name, name) for name in part.components))
        is_inside = all(inside.issuperset(intent.groups.get(name, ())) for name in costed)
        return costed if is_inside else None

    def _rows(self, table: str, key: str, names: Iterable[str]) -> Array:
        """Names × states."""
        found = self._result.table(self._result.summary_of(table))
        by_name = np.reshape(found[key].values, (len(self._states), -1)).T
        if table not in self._row_of:
            self._row_of[table] = {name: row for row, name in enumerate(found["name"].values[: len(by_name)])}
        return by_name[[self._row_of[table][name] for name in names]]

    def _sum_of_components(self, key: str, name: str) -> Array:
        costed = self._costed_in(self._parts[name])
        if costed is None:
            return self._undefined
        rows = self._rows("components", key, costed)
        is_undefined = np.isnan(rows).all(axis=0) & bool(costed)
        return np.where(is_undefined, math.nan, np.nansum(rows, axis=0))

    def _purchase_cost(self, name: str) -> Array:
        if "purchase_cost" not in self._result.headline and self._parts[name].components:
            return self._undefined
        return np.asarray(np.nansum(self._rows("equipment", "purchase_cost", self._parts[name].components), axis=0))

    def _net(self, rates: Array, plus: Sequence[str], minus: Sequence[str]) -> Array:
        added, taken = ([self._flow_index[name] for name in side] for side in (plus, minus))
        return np.asarray(rates[added].sum(axis=0) - rates[taken].sum(axis=0))

    def _net_power(self, name: str) -> Array:
        leaving, entering = self._parts[name].power_out, self._parts[name].power_in
        if not all(stream in self._structure.parts for stream in (*leaving, *entering)):
            return self._undefined
        return self._net(self._exergy, self._flows_of(leaving), self._flows_of(entering))

    def _flows_of(self, streams: Iterable[str]) -> list[str]:
        return [self._structure.flows[index].name for stream in streams for index in self._structure.parts[stream]]

    def _purpose(self, name: str) -> Mapping[str, Sequence[Group]] | None:
        costed = self._costed_in(self._parts[name])
        if costed is None:
            return None
        members = [self._structure.components[self._structure.component_index[each]] for each in costed]
        whole = merge(name, members, self._exergy_by_flow)
        fuel, product = list(whole.fuel), []
        for group in whole.product:  # what the plant throws away is no product, and its cost is charged back
            if useful := tuple(flow for flow in group.plus if flow not in self._wastes):
                product.append(Group(useful, group.minus))
            elif group.minus:
                fuel.append(Group(group.minus, ()))
        return {"fuel": fuel, "product": product}

    def _of_purpose(self, role: str, rates: Array, name: str) -> Array:
        """The ``rates`` of the flows, added up as the part's fuel or as its product."""
        if name not in self._purposes:
            self._purposes[name] = self._purpose(name)
        purpose = self._purposes[name]
        if purpose is None:
            return self._undefined
        plus = [flow for group in purpose[role] for flow in group.plus]
        minus = [flow for group in purpose[role] for flow in group.minus]
        return self._net(rates, plus, minus)


def _stand_in(makeup: Makeup, result: Result, name: str) -> Metric | None:
    if makeup.absent and name in _NONE_WITHOUT_EQUIPMENT:
        return Metric(0.0, _NONE_WITHOUT_EQUIPMENT[name])
    part = makeup.parts.get(name.rpartition(".")[0])
    if name in result.own_metrics and part and not part.components:
        return Metric(math.nan, result.headline[name].measure)
    table, _, rest = name.partition(".")
    if table not in (*_OWNERS, "products"):
        return _of_a_product(makeup, result, table, rest)
    row, _, key = rest.rpartition(".")
    if row in makeup.other_names and _OWNERS.get(table) != "components":
        return result.find(f"{table}.{makeup.other_names[row]}.{key}")
    quantities = makeup.absent.get(f"{_OWNERS.get(table, table)}.{row}")
    if quantities is None:
        return None
    measure = quantities.get(key)
    if measure is None and key in result.table(table):
        measure = result.table(table)[key].measure
    return Metric(0.0 if is_an_amount(measure) else math.nan, measure) if measure else None


def _of_a_product(makeup: Makeup, result: Result, figure: str, product: str) -> Metric | None:
    """A headline figure such as ``unit_cost.heat``."""
    if product in makeup.other_names:
        return result.headline.get(f"{figure}.{makeup.other_names[product]}")
    if f"products.{product}" in makeup.absent:
        alike = (metric for name, metric in result.headline.items() if name.startswith(f"{figure}."))
        return next((Metric(math.nan, metric.measure) for metric in alike), None)
    return None
