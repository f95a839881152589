"""From a hub to its plan."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from exergon.measures import TIME
from exergon.operation import shortfall, solving, typical
from exergon.operation.formulation import Formulation
from exergon.operation.highs import Effort, Unsolved
from exergon.operation.hub import Hub, Indices
from exergon.operation.plan import Plan, read_plan
from exergon.operation.program import Solved
from exergon.operation.pyomo_model import Translation

Solver = Callable[[Formulation, Effort], Solved]
_EXACT, _CLOSE = 1e-7, 5e-3
_MOST_ADDED_DAYS = 12


@dataclass(frozen=True)
class Settings:
    """Unless a ``gap`` is given, a short program is solved exactly and a long one to 0.5 %."""

    gap: float | None = None
    time_limit: float = 300.0
    typical_days: int | None = None
    solver: Solver = solving.solve


def plan(hub: Hub, settings: Settings) -> Plan:
    if settings.typical_days and any(item.size.is_open for item in hub.equipment):
        return _sized_on_typical_days(hub, settings, settings.typical_days)
    try:
        return _plan(hub, settings)
    except Unsolved as failure:
        raise shortfall.explain(hub, failure.reason) from None


def _plan(hub: Hub, settings: Settings) -> Plan:
    """Storages get their binaries only once they are seen to need them. Leaving some out keeps the bound valid."""
    deadline = time.monotonic() + settings.time_limit
    guarded: dict[str, Indices] = {storage.name: np.array([], dtype=np.intp) for storage in hub.storages}
    while True:
        formulation = Formulation(hub, guarded)
        solved = settings.solver(formulation, Effort(_gap(formulation, settings), deadline))
        found = _read(formulation, solved, settings)
        cycling = {name: np.flatnonzero(each.charge * each.discharge) for name, each in found.storages.items()}
        if not any(periods.size for periods in cycling.values()):
            return found
        for name, periods in ((name, periods) for name, periods in cycling.items() if periods.size):
            near = np.unique(np.clip(periods[:, None] + np.arange(-6, 7), 0, len(hub) - 1))
            guarded[name] = np.arange(len(hub)) if guarded[name].size else near


def plan_from(translation: Translation, solver: object, settings: Settings) -> Plan:
    """From a Pyomo model that may have a user's own constraints."""
    formulation = translation.formulation
    effort = Effort(_gap(formulation, settings), time.monotonic() + settings.time_limit)
    try:
        return _read(formulation, translation.solve(solver, effort), settings)
    except Unsolved as failure:
        otherwise = "no plan meets the constraints that were added to the Pyomo model"
        raise shortfall.explain(formulation.hub, failure.reason, otherwise) from None


def _gap(formulation: Formulation, settings: Settings) -> float:
    hub = formulation.hub
    large = solving.is_long(formulation) or (hub.cycle and len(hub) > solving.LONG / 4)
    return (_CLOSE if large else _EXACT) if settings.gap is None else settings.gap


def _read(formulation: Formulation, solved: Solved, settings: Settings) -> Plan:
    found = read_plan(formulation, solved)
    if not solved.timed_out:
        return found
    limit = f"{settings.time_limit:g} s" if settings.time_limit < 3600 else TIME.show(settings.time_limit)
    return replace(found, warnings=(f"The time limit of {limit} was reached. This is the best plan found by then.",))


def _sized_on_typical_days(hub: Hub, settings: Settings, count: int) -> Plan:
    """A day that the sizes cannot serve joins the typical ones."""
    chosen, length = typical.representatives(hub, count), typical.periods_a_day(hub)
    settings = replace(settings, typical_days=None)
    for _ in range(_MOST_ADDED_DAYS):
        sketch = plan(typical.on_days(hub, chosen), settings)
        try:
            found = plan(hub.sized(sketch.sizes), settings)
        except shortfall.Unserved as unserved:
            day = min(unserved.worst // length, len(chosen) - 1)
            if chosen[day] == day:
                break
            chosen[day] = day
            continue
        expected, actual = (each.total(each.operating_cost) for each in (sketch, found))
        note = (
            f"The sizes were chosen on {len(sketch.hub) // length} typical days, with an operating cost of "
            f"{expected:,.0f}; on the whole horizon it is {actual:,.0f}. The gap is that of running these sizes."
        )
        return replace(found, warnings=(note, *sketch.warnings, *found.warnings))
    found = plan(hub, settings)
    note = "No sizes chosen on typical days served the whole horizon, so they were chosen on all of it."
    return replace(found, warnings=(note, *found.warnings))
