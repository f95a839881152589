"""A hub that has been planned, and the plans of hubs whose numbers differ a little from its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from exergon import measures
from exergon.costing.outcome import Outcome
from exergon.hub import running, staged
from exergon.hub.description import Hub, StagedHub
from exergon.kinds.replanning import Replanned
from exergon.planning.held import Decisions, NotHeld
from exergon.planning.plan import Plan
from exergon.planning.planner import EXACT
from exergon.planning.sites import Sites
from exergon.planning.solving import LONG
from exergon.pricing.pricing import Pricing
from exergon.reading.inputs import Values
from exergon.result import Metric

_HELD_PLAN, _HELD_STAGES = 1 / 8, 1 / 2
"""What a plan with its decisions held takes, as a share of a solve. Stages have to be costed in full."""
_FEW_PERIODS = 24
"""A search over so few takes no time to speak of."""


class PlannedHub:
    """See :class:`exergon.kinds.replanning.Planned`."""

    def __init__(self, hub: Hub | StagedHub) -> None:
        self._hub = hub
        self._decisions = Decisions()
        self._is_rolling = hub.settings.rolling is not None
        self.work = 0.0

    def run(self) -> Outcome:
        solver = self._decisions.recording(self._hub.settings.solver)
        return replace(_run(_with_settings(self._hub, solver=solver)), planned=self)

    @property
    def price(self) -> float:
        if self._is_rolling:
            return 1.0
        return _HELD_STAGES if isinstance(self._hub, StagedHub) else _HELD_PLAN

    @property
    def may_switch(self) -> bool:
        return self._decisions.are_any and self._decisions.are_exact and not self._is_rolling

    @property
    def is_quick(self) -> bool:
        sites = self._hub.sites.sites if isinstance(self._hub, StagedHub) else (self._hub.site,)
        periods = sum(map(len, sites))
        if self._is_rolling:
            return periods <= LONG
        return periods <= _FEW_PERIODS or not self._decisions.are_any

    @cached_property
    def _recalled(self) -> Decisions:
        _run(_with_settings(self._hub, solver=self._decisions.recalling()))
        return self._decisions

    def held(self, hub: Any) -> Any:
        """The hub, with a solver that is good for one run. Each rolling plan hangs on the last, so none is held."""
        self.work += self.price
        if self._is_rolling:
            return _with_settings(hub, gap=EXACT)
        return _with_settings(hub, solver=self._recalled.holding())

    def replanned(self, hub: Any, anew: bool, replan: Callable[[Any], Replanned]) -> Replanned:
        if not (anew and self.may_switch):
            try:
                return replan(self.held(hub))
            except NotHeld:
                if not self._decisions.are_exact:
                    raise
        self.work += 1
        return replan(hub)


def _run(hub: Hub | StagedHub) -> Outcome:
    return staged.run(hub) if isinstance(hub, StagedHub) else running.run(hub)


def _with_settings(hub: Any, **changes: Any) -> Any:
    if isinstance(hub, StagedHub):
        stages = (replace(stage, hub=_with_settings(stage.hub, **changes)) for stage in hub.stages)
        return replace(hub, stages=tuple(stages))
    return replace(hub, settings=replace(hub.settings, **changes))


def replan_stages(hub: StagedHub) -> Replanned:
    outcome = staged.run(hub)
    return Replanned({}, lambda: outcome)


def replan(pricing: Pricing, values: Values, hub: Hub) -> Replanned:
    """The reference plant and the costs by exergy wait until they are asked for."""
    (plan,) = running.plans(Sites((hub.site,)), hub.settings)
    return Replanned(totals(pricing, values, hub, plan), lambda: running.beside_the_reference(hub, plan))


def totals(pricing: Pricing, values: Values, hub: Hub, plan: Plan) -> dict[str, Metric]:
    """The metrics that do not ask who pays."""
    duration = float(hub.site.weights.sum())
    operating = plan.total(plan.operating_cost)
    cost_rates = sum(pricing.cost_rates(values), np.zeros(len(hub.site)))
    capital = hub.budget(plan).total_rate * duration + plan.total(cost_rates)
    return {
        "total_cost": Metric(operating + capital, measures.MONEY),
        "operating_cost": Metric(operating, measures.MONEY),
        "capital_cost": Metric(capital, measures.MONEY),
        "total_cost_rate": Metric((operating + capital) / duration, measures.COST_RATE),
        "capital_cost_rate": Metric(capital / duration, measures.COST_RATE),
        "co2": Metric(plan.total(plan.co2), measures.MASS),
    }
