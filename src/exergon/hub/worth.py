"""What one more kW of each unit, and one more kWh of each storage, is worth in a year."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

from exergon.errors import ExergonError
from exergon.hub import running
from exergon.hub.description import Hub
from exergon.hub.planned import PlannedHub, totals
from exergon.hub.read.file import HubReader
from exergon.measures import MONEY, NUMBER
from exergon.planning.description import Storage, Unit
from exergon.planning.plan import Plan
from exergon.planning.sites import Sites
from exergon.planning.variables.shared import capacity_unit
from exergon.reading.inputs import Inputs, Values
from exergon.result import Table, columns_of

_STEP = 1e-5
"""Of a capacity. Few periods of a year change their mode within it."""
_LEAST_STEP = 1e-3
"""kW or kWh: well above the solver's tolerance."""
_SHARE_OF_THE_WORK = 0.5
"""Of the solves."""
_ROUNDING = 1e-12
"""Of the plant's cost."""


@dataclass(frozen=True)
class CapacityWorth:
    reader: HubReader
    inputs: Inputs
    values: Values
    hub: Hub
    planned: PlannedHub
    solves: float
    """That the levers may take."""

    def table(self) -> Table:
        allowed = _SHARE_OF_THE_WORK * self.solves / self.planned.price
        rows = []
        for number, item in enumerate(self.hub.site.equipment):
            worth, capital, note = (
                self._of(item) if number < allowed else (math.nan, math.nan, "it takes more levers.solves")
            )
            capacity = self._plan.sizes[item.name].total if allowed else math.nan
            unit = "kW" if isinstance(item, Unit) else "kWh"
            rows.append((item.name, capacity / capacity_unit(item), unit, worth, capital, worth - capital, note))
        money = dict.fromkeys(("worth", "capital", "net_worth"), MONEY)
        return columns_of(rows, name=None, capacity=NUMBER, unit=None, **money, note=None)

    @cached_property
    def _plan(self) -> Plan:
        return self._planned(self.hub)

    def _planned(self, hub: Hub) -> Plan:
        return running.plans(Sites((hub.site,)), self.planned.held(hub).settings)[0]

    def _of(self, item: Unit | Storage) -> tuple[float, float, str | None]:
        """What it saves elsewhere, what it costs itself, and a note."""
        if math.isinf(item.size.max_capacity):
            return 0.0, math.nan, "it has no limit"
        built = self._plan.sizes[item.name]
        step = max(_STEP * built.capacity, _LEAST_STEP * capacity_unit(item))
        try:
            larger, values = self._with_capacity(item, built.capacity + step, step)
            plan = self._planned(larger)
        except ExergonError as error:
            return math.nan, math.nan, error.message.splitlines()[0]
        added = (plan.sizes[item.name].total - built.total) / capacity_unit(item)
        if added <= 0:
            return math.nan, math.nan, "none is built"
        cost, capital = self._costs(item, self.hub, self._plan, self.values)
        new_cost, new_capital = self._costs(item, larger, plan, values)
        saved = (cost - capital) - (new_cost - new_capital)
        worth = saved / added if abs(saved) > _ROUNDING * abs(cost) else 0.0
        return worth, (new_capital - capital) / added, None

    def _with_capacity(self, item: Unit | Storage, capacity: float, step: float) -> tuple[Hub, Values]:
        """Where the file gives it, as if it had been typed there."""
        site, section = self.hub.site, "units" if isinstance(item, Unit) else "storages"
        index = self.inputs.index.get((section, item.name, "capacity"))
        if index is not None:
            values = self.inputs.moved(self.values, {index: capacity})
            return self.reader.describe(values), values
        # One that the planner chooses keeps a range, so that the program keeps its variable.
        most = capacity + _STEP * step if item.size.is_continuous else capacity
        larger = replace(item, size=replace(item.size, min_capacity=capacity, max_capacity=most))
        items = tuple(larger if each is item else each for each in getattr(site, section))
        return replace(self.hub, site=replace(site, **{section: items})), self.values  # type: ignore[arg-type]

    def _costs(self, item: Unit | Storage, hub: Hub, plan: Plan, values: Values) -> tuple[float, float]:
        """Of a year: the whole plant's, and the capital of this piece of equipment."""
        pricing = self.reader.pricing
        whole = totals(pricing, values, hub, plan)["total_cost_rate"].value
        own = pricing.capital.marginal_rate(item.name, partial(plan.quantity, item.name), values)
        year = pricing.capital.terms.operating_time(values)
        return whole * year, own * year
