"""Investment in stages: the programs of several sites, joined by what is bought at the start of each.

Each stage keeps its own program, with all its rules. Its costs count at their present worth, but for those of its
sizes: these are the sums of the purchases that stand in it, and each purchase pays its own annuities.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import ExergonError, ImpossibleDesign, NoSolution
from exergon.planning import clashes, shortfall, solving
from exergon.planning.ceiling import Ceiling
from exergon.planning.costs import tie_break
from exergon.planning.description import Built, Site, Storage, Unit
from exergon.planning.formulation import Formulation, Part, formulate
from exergon.planning.highs import ANY_SOLUTION, Unsolved
from exergon.planning.plan import Plan
from exergon.planning.program import KW, Linear, Solved, Writer
from exergon.planning.purchases import Purchase, find, given_power, purchases
from exergon.planning.sites import Sites
from exergon.planning.solution import read_plan
from exergon.planning.timetable import Timetable
from exergon.planning.variables.shared import capacity_unit

_NOISE = 1e-6
"""kW or kWh: the solver's tolerance, with room to spare."""


@dataclass(frozen=True)
class _Amounts:
    """Of one purchase, or of all that stand in a stage: in kW or kWh, pieces, and a storage's kW."""

    capacity: Linear
    count: Linear
    power: Linear


@dataclass(frozen=True)
class _Joined(Formulation):
    """Its ``site`` and ``variables`` are the longest stage's, by which the solver chooses its way."""

    bought: Mapping[Purchase, _Amounts] = field(default_factory=dict)


@contextmanager
def naming_the_stage(name: str) -> Iterator[None]:
    try:
        yield
    except ExergonError as error:
        error.message = f"in the stage {name}, {error.message}"
        raise


@dataclass(frozen=True)
class Stages(Sites):
    timetable: Timetable

    def joined(self, parts: Sequence[Formulation]) -> Formulation:
        writer, placed = Writer(0), []
        for number, (stage, part) in enumerate(zip(self.timetable.stages, parts, strict=True)):
            program = replace(part.program, cost=_costs_of_running(part) * self.timetable.worth_of_horizon(number))
            first_period = sum(len(site) for site in self.sites[:number])
            place = writer.include(program, part.layout, stage.name, first_period)
            placed.append(Part(part, stage.name, place))
        ceiling = parts[0].ceiling
        bought = {each: self._add_purchase(writer, each, ceiling) for each in purchases(self.sites, self.timetable)}
        for number, stage_part in enumerate(placed):
            for item in self.sites[number].equipment:
                standing = [bought[each] for each in bought if each.name == item.name and each.stands_in(number)]
                size_is_what_stands(writer, stage_part, item, standing)
        longest = max(parts, key=lambda part: len(part.site))
        return _Joined(longest.site, ceiling, longest.variables, *writer.finish(), tuple(placed), bought)

    def _item(self, name: str, number: int) -> Unit | Storage:
        item = find(self.sites[number], name)
        assert item is not None
        return item

    def _add_purchase(self, writer: Writer, purchase: Purchase, ceiling: Ceiling) -> _Amounts:
        site, item = self.sites[purchase.first], self._item(purchase.name, purchase.first)
        if built := purchase.built:
            numbers = (built.total / capacity_unit(item), built.count, built.power * built.count / KW)
            return _Amounts(*(Linear(constant=float(number)) for number in numbers))
        owner = f"{self.timetable.stages[purchase.first].name}.{purchase.name}"
        per_capacity, per_piece, per_power = self._present_prices(purchase)
        amounts = _add_amounts(writer, owner, site, item, ceiling, per_piece)
        # What costs nothing is bought no larger, and no sooner, than it is needed.
        stages = range(purchase.first, purchase.last + 1)
        least = tie_break(site) * sum(self.timetable.worth_of_horizon(number) for number in stages)
        if item.size.is_continuous or not per_piece:
            per_capacity = per_capacity or least
        writer.pay(amounts.capacity * per_capacity + amounts.count * per_piece + amounts.power * (per_power or least))
        return amounts

    def _present_prices(self, purchase: Purchase) -> list[float]:
        """The worth of all its annuities: for each kW or kWh of capacity, for each piece, and for each kW of power."""
        prices = np.zeros(3)
        for holding in self.timetable.holdings(purchase.name, purchase.first, purchase.last):
            item = self._item(purchase.name, holding.priced_in)
            power = item.open_power if isinstance(item, Storage) else None
            per_power = power.per_capacity * KW if power else 0.0
            per_second = np.array([item.size.per_capacity * capacity_unit(item), item.size.per_piece, per_power])
            site, stage = self.sites[holding.priced_in], self.timetable.stages[holding.priced_in]
            seconds_a_year = site.weights.sum() * stage.horizons
            prices += per_second * seconds_a_year * self.timetable.worth(holding)
        return list(prices.tolist())

    def plans(self, formulation: Formulation, solved: Solved) -> list[Plan]:
        """What a better plan could save is shared evenly among the horizons."""
        assert isinstance(formulation, _Joined)
        worths = [self.timetable.worth_of_horizon(number) for number in range(len(self.sites))]
        saving = max(formulation.program.objective(solved.x) - solved.bound, 0.0) / sum(worths)
        plans = []
        for number, part in enumerate(formulation.parts):
            duals = None if solved.duals is None else solved.duals[part.place.rows] / worths[number]
            plan = read_plan(part.formulation, Solved(solved.x[part.place.columns], solved.bound, duals))
            added = {
                each.name: _built(self._item(each.name, number), amounts, solved.x)
                for each, amounts in formulation.bought.items()
                if each.first == number and each.built is None
            }
            plans.append(replace(plan, added=added, possible_saving=saving))
        return plans

    def naming(self, number: int) -> AbstractContextManager[None]:
        return naming_the_stage(self.timetable.stages[number].name)

    def explain(self, reason: str, otherwise: str = "", names_rules: bool = True) -> NoSolution:
        """By the first stage that has no plan by itself; or else by what one stage leaves to another."""
        if reason not in ("infeasible", "unbounded"):
            return super().explain(reason)
        for number, site in enumerate(self.sites):
            try:
                with self.naming(number):
                    _check_has_a_plan(site, names_rules)
            except NoSolution as error:
                return error
        return self._clash() or super().explain(reason, otherwise, names_rules)

    def _clash(self) -> NoSolution | None:
        ceiling = Ceiling.above_all(self.sites)
        whole = self.joined([formulate(site, ceiling=ceiling) for site in self.sites])
        clash = clashes.find(whole.program, whole.layout)
        if clash is None:
            return None
        labels = [f"{label} of the stage {part.name}" for part in whole.parts for label in part.labels]
        message = "each stage has a plan by itself, but none with what the stages before it must leave standing"
        violation = 1 - clash.period / len(labels)
        return ImpossibleDesign(f"{message}:\n  {clash.in_words(labels)}", ("stages",), violation)


def _check_has_a_plan(site: Site, names_rules: bool) -> None:
    try:
        solving.solve(formulate(site), ANY_SOLUTION)
    except Unsolved as failure:
        raise shortfall.explain(site, failure.reason, names_rules=names_rules) from None


def _sizes(formulation: Formulation, name: str) -> _Amounts:
    """As a stage's own program has them."""
    variables = formulation.variables
    size = (variables.units.get(name) or variables.storages[name]).size
    power = variables.storages[name].power if name in variables.storages else None
    return _Amounts(size.total, size.count, power or Linear())


def _costs_of_running(formulation: Formulation) -> Array:
    """The program's costs, less those of its sizes."""
    costs = formulation.program.cost.copy()
    for item in formulation.site.equipment:
        sizes = _sizes(formulation, item.name)
        for columns, _ in (sizes.capacity + sizes.count + sizes.power).terms:
            costs[columns] = 0.0
    return costs


def _add_amounts(
    writer: Writer, owner: str, site: Site, item: Unit | Storage, ceiling: Ceiling, per_piece: float
) -> _Amounts:
    """The variables of one purchase."""
    size, once = item.size, writer.once
    capacity = count = power = Linear()
    if size.is_continuous:
        capacity, count = _add_capacity(writer, owner, site, item, ceiling, per_piece)
    elif size.is_counted:
        count = writer.variable("count_bought", owner, size.max_count, integer=True, periods=once)
        capacity = count * (size.max_capacity / capacity_unit(item))
    if isinstance(item, Storage) and item.open_power:
        power = writer.variable("power_bought", owner, periods=once)
        if count.terms:
            most = ceiling.on_flow(item.name, np.array([item.open_power.max_capacity])) / KW
            writer.require("power_bought_at_most", owner, power - count * most, periods=once)
    return _Amounts(capacity, count, power)


def _add_capacity(
    writer: Writer, owner: str, site: Site, item: Unit | Storage, ceiling: Ceiling, per_piece: float
) -> tuple[Linear, Linear]:
    """And whether any is bought, where that has a fixed cost or there is a smallest size."""
    size, scale, once = item.size, capacity_unit(item), writer.once
    capacity = writer.variable("capacity_bought", owner, size.max_capacity / scale, periods=once)
    # A fixed cost below zero is that of a line which holds only from the smallest size on.
    smallest = size.min_capacity / scale if size.min_count == 0 or per_piece < 0 else 0.0
    if per_piece <= 0 and not smallest:
        return capacity, Linear()
    count = writer.variable("count_bought", owner, 1.0, integer=True, periods=once)
    writer.require("bought_at_most", owner, capacity - count * (ceiling.on_capacity(site, item) / scale), periods=once)
    if smallest:
        writer.require("bought_at_least", owner, count * smallest - capacity, periods=once, rule="capacity.min")
    return capacity, count


def size_is_what_stands(writer: Writer, part: Part, item: Unit | Storage, standing: Sequence[_Amounts]) -> None:
    """In a stage, an open size is the sum of the purchases whose lifetime has not ended."""
    sizes, owner = _sizes(part.formulation, item.name), f"{part.name}.{item.name}"
    for quantity in ("capacity" if item.size.is_continuous else "count", "power"):
        if (size := getattr(sizes, quantity)).terms:
            excess = sum((getattr(each, quantity) for each in standing), -part.place.moved(size))
            writer.require(f"standing_{quantity}", owner, excess, lower=0.0, periods=writer.once, rule=quantity)


def _built(item: Unit | Storage, amounts: _Amounts, x: Array) -> Built:
    def value(amount: Linear) -> float:
        found = float(amount.value(x)[0])
        return found if found > _NOISE else 0.0

    power = value(amounts.power) * KW if amounts.power.terms else given_power(item)
    if item.size.is_counted and not item.size.is_continuous:
        return Built(item.size.max_capacity, round(value(amounts.count)), power)
    capacity = value(amounts.capacity) * capacity_unit(item)
    return Built(capacity, int(capacity > 0 or value(amounts.power) > 0), power)
