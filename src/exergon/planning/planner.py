"""From a site to its plan; or from several sites, whose sizes hang together, to theirs."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from exergon.arrays import Indices
from exergon.errors import NoSolution, listing
from exergon.measures import HOUR, POWER, TIME
from exergon.notes import Assumption
from exergon.planning import headroom, rolling, shortfall, solving, typical
from exergon.planning.ceiling import HEADROOM, Ceiling, is_limitless
from exergon.planning.description import Site
from exergon.planning.foresight import Foresight
from exergon.planning.formulation import Formulation, formulate
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.plan import Plan
from exergon.planning.program import NO_PERIODS, Solved
from exergon.planning.pyomo_model import Translation
from exergon.planning.sites import Sites

Solver = Callable[[Formulation, Effort], Solved]
EXACT = 1e-7
"""A gap as small as the solver's tolerances."""
_CLOSE = 5e-3
"""A gap well below the error of any forecast. Closing the rest of it can take hours."""
_LONG_ON_TYPICAL_DAYS = 50
"""Periods. Typical days cannot be solved in windows, so they are hard far sooner than a horizon is."""
_MOST_ADDED_DAYS = 12
"""Beyond these, choosing the sizes on the whole horizon is likely to be quicker."""
_GUARDED_AROUND = 6
"""Periods on each side of one in which a storage cycled, to which the cycling would otherwise move."""
_MOST_RAISES = 3
"""Of the ceiling, a hundredfold each. Beyond them the solver's tolerances are larger than the demands."""


@dataclass(frozen=True)
class Settings:
    """Unless a ``gap`` is given, a short program is solved exactly and a long one to 0.5 %."""

    gap: float | None = None
    time_limit: float = 300.0
    """Seconds."""
    typical_days: int | None = None
    """Choose the sizes on so many days, and then plan the whole horizon with them."""
    solver: Solver = solving.solve
    rolling: Foresight | None = None
    """Plan again and again, with so much foresight. Open sizes are first chosen with all of it."""


def plan(site: Site, settings: Settings) -> Plan:
    (found,) = plan_all(Sites((site,)), settings)
    return found


def plan_all(group: Sites, settings: Settings) -> list[Plan]:
    if not group.has_open_sizes:
        return [_run_one(group, number, site, settings) for number, site in enumerate(group.sites)]
    if settings.typical_days:
        return _sized_on_typical_days(group, settings, settings.typical_days)
    if settings.rolling:
        return _sized_with_foresight(group, settings)
    return _whole(group, settings)


def _run_one(group: Sites, number: int, site: Site, settings: Settings, names_rules: bool = True) -> Plan:
    """With its sizes settled, a site has nothing to do with the others."""
    with group.naming(number):
        return _whole(Sites((site,)), settings, names_rules)[0]


def _sized_with_foresight(group: Sites, settings: Settings) -> list[Plan]:
    plans = []
    for number, sketch in enumerate(plan_all(group, replace(settings, rolling=None))):
        found = _run_one(group, number, group.sites[number].sized(sketch.sizes), settings)
        plans.append(_with_notes_of(sketch, found, "with full foresight", "in rolling plans"))
    return plans


def _whole(group: Sites, settings: Settings, names_rules: bool = True) -> list[Plan]:
    try:
        return _Search(group, settings).best()
    except Unsolved as failure:
        raise group.explain(failure.reason, names_rules=names_rules) from None


class _Search:
    """Storages get their binaries only once they are seen to need them, and the ceiling is raised likewise."""

    def __init__(self, group: Sites, settings: Settings) -> None:
        self._group = group
        self._settings = settings
        self._deadline = time.monotonic() + settings.time_limit
        self._solver = partial(rolling.solve, settings.rolling) if settings.rolling else settings.solver
        self._guarded: list[dict[str, Indices]] = []
        for site in group.sites:
            at_first = np.arange(len(site)) if settings.rolling else NO_PERIODS  # each rolling plan sees to this itself
            self._guarded.append({storage.name: at_first for storage in site.storages})
        self._ceiling = Ceiling.above_all(group.sites)
        self._is_fitted = False

    def best(self) -> list[Plan]:
        """Plans that the ceiling has not held back."""
        for _ in range(_MOST_RAISES + 1):
            plans = self._under_ceiling()
            if not any(headroom.is_near(found, self._ceiling) for found in plans):
                return plans
            self._raise_ceiling()
        raise Unsolved("unbounded")

    def _under_ceiling(self) -> list[Plan]:
        try:
            return self._without_cycling()
        except Unsolved as failure:
            if not self._is_fitted or failure.reason != "infeasible":
                raise
        # There is a plan without on and off, so the ceiling may be to blame.
        self._raise_ceiling()
        return self._without_cycling()

    def _raise_ceiling(self) -> None:
        self._ceiling = Ceiling(HEADROOM * self._ceiling.power, is_thrifty=True)

    def _formulation(self) -> Formulation:
        """The ceiling is fitted to the sites the first time that it stands in for a limit."""
        formulation = _formulate(self._group, self._ceiling, self._guarded)
        if self._is_fitted or not self._ceiling.lowered:
            return formulation
        self._ceiling = _fitted_ceiling(self._group, formulation, self._deadline)
        self._is_fitted = True
        return _formulate(self._group, self._ceiling, self._guarded)

    def _without_cycling(self) -> list[Plan]:
        """Leaving some of the storages' binaries out keeps the bound valid."""
        while True:
            formulation = self._formulation()
            effort = Effort(_gap(formulation, self._settings), self._deadline)
            plans = _read(self._group, formulation, self._solver(formulation, effort), self._settings)
            have_cycled = [_guard(found, guarded) for found, guarded in zip(plans, self._guarded, strict=True)]
            if not any(have_cycled):
                return plans


def _guard(found: Plan, guarded: dict[str, Indices]) -> bool:
    """Whether a storage has cycled. It is then guarded near those periods the first time, and throughout the second."""
    count, has_cycled = len(found.site), False
    for name, storing in found.storages.items():
        periods = np.flatnonzero(storing.charge * storing.discharge)
        if not periods.size:
            continue
        if len(guarded[name]) == count:
            raise Unsolved(f"{name} charges and discharges at once, within the solver's tolerance")
        around = np.arange(-_GUARDED_AROUND, _GUARDED_AROUND + 1)
        near = np.unique(np.clip(periods[:, None] + around, 0, count - 1))
        guarded[name] = np.arange(count) if guarded[name].size else near
        has_cycled = True
    return has_cycled


def _formulate(group: Sites, ceiling: Ceiling, guarded: Sequence[dict[str, Indices]] = ()) -> Formulation:
    """Unless told where they are ``guarded``, the storages are so throughout."""
    parts = [formulate(site, guarded[number] if guarded else None, ceiling) for number, site in enumerate(group.sites)]
    return group.joined(parts)


def _fitted_ceiling(group: Sites, formulation: Formulation, deadline: float) -> Ceiling:
    effort = Effort(_gap(formulation, Settings()), deadline)
    return Ceiling(max(headroom.fitted(site, effort).power for site in group.sites))


def whole_program(group: Sites) -> Formulation:
    """With every binary, for others to solve."""
    formulation = _formulate(group, Ceiling.above_all(group.sites))
    if not formulation.ceiling.lowered:
        return formulation
    try:
        return _formulate(group, _fitted_ceiling(group, formulation, time.monotonic() + Settings.time_limit))
    except Unsolved as failure:
        raise group.explain(failure.reason) from None


def plans_from(group: Sites, translation: Translation, solver: object, settings: Settings) -> list[Plan]:
    """From a Pyomo model that may have a user's own constraints."""
    formulation, ceiling = translation.formulation, translation.formulation.ceiling
    effort = Effort(_gap(formulation, settings), time.monotonic() + settings.time_limit)
    stand_in = f"{POWER.show(ceiling.power)}, which stands in for a limit of {listing(sorted(ceiling.lowered))}"
    try:
        plans = _read(group, formulation, translation.solve(solver, effort), settings)
    except Unsolved as failure:
        otherwise = "no plan meets the constraints that were added to the Pyomo model"
        if ceiling.lowered:
            otherwise += f" with flows below {stand_in}"
        raise group.explain(failure.reason, otherwise) from None
    if any(headroom.is_near(found, ceiling) for found in plans):
        raise NoSolution(f"the plan comes near {stand_in}; give capacities and limits of a real size")
    return plans


def _gap(formulation: Formulation, settings: Settings) -> float:
    if settings.gap is not None:
        return settings.gap
    site = formulation.site
    if settings.rolling:
        longest = max(each.end - each.first for each in settings.rolling.plans(site.horizon))
        return _CLOSE if longest > solving.LONG else EXACT
    is_large = formulation.layout.period_count > _LONG_ON_TYPICAL_DAYS if site.cycle else solving.is_long(formulation)
    return _CLOSE if is_large or solving.has_many_thresholds(site) else EXACT


def _read(group: Sites, formulation: Formulation, solved: Solved, settings: Settings) -> list[Plan]:
    """The plans, each with what should be said about it."""
    gap, cost = _gap(formulation, settings), formulation.program.objective(solved.x)
    warnings, assumptions = [], []
    if solved.timed_out:
        limit = f"{settings.time_limit:g} s" if settings.time_limit < HOUR else TIME.show(settings.time_limit)
        warnings.append(f"The time limit of {limit} was reached. This is the best plan found by then.")
    elif not settings.rolling and solving.misses_gap(cost, solved.bound, gap):
        warnings.append(
            f"A plan may exist that costs {cost - solved.bound:,.2f} less. The solver's tolerances hide it where "
            "capacities, limits and demands differ by many powers of ten."
        )
    if settings.gap is None and gap == _CLOSE and formulation.program.integer.any():
        reason = "a long plan with yes-or-no decisions stops this near its bound"
        assumptions.append(Assumption("gap", f"{100 * _CLOSE:g} %", reason))
    if settings.rolling:
        warnings += rolling.beyond_sight(settings.rolling, formulation)
    plans = group.plans(formulation, solved)
    return [replace(each, warnings=(*warnings, *_oversized(each)), assumptions=tuple(assumptions)) for each in plans]


def _oversized(found: Plan) -> Iterator[str]:
    for item in found.site.equipment:
        if item.size.is_open and is_limitless(item) and found.sizes[item.name].total >= item.size.most / 2:
            yield f"{item.name} is as large as its max allows, which no plant is. Give the markets a limit."


def _sized_on_typical_days(group: Sites, settings: Settings, count: int) -> list[Plan]:
    """A day that the sizes cannot serve joins the typical ones. Only the whole horizon can show that none can."""
    chosen = []
    for number, site in enumerate(group.sites):
        with group.naming(number):
            chosen.append(typical.representatives(site, count))
    settings = replace(settings, typical_days=None)
    with suppress(Unsolved, NoSolution):
        for _ in range(_MOST_ADDED_DAYS):
            on_days = replace(group, sites=tuple(map(typical.on_days, group.sites, chosen)))
            sketches = _Search(on_days, replace(settings, rolling=None)).best()
            plans = [_on_all_days(*each, settings) for each in zip(group.sites, sketches, chosen, strict=True)]
            if all(plans):
                return [found for found in plans if found]
    note = "No sizes chosen on typical days served the whole horizon, so they were chosen on all of it."
    return [replace(found, warnings=(note, *found.warnings)) for found in plan_all(group, settings)]


def _on_all_days(site: Site, sketch: Plan, chosen: Indices, settings: Settings) -> Plan | None:
    """With the sketch's sizes. None if they cannot serve a day, which is then ``chosen`` to stand for itself."""
    try:
        (found,) = _whole(Sites((site.sized(sketch.sizes),)), settings, names_rules=False)
    except shortfall.Unserved as unserved:
        day = min(unserved.worst // sketch.site.cycle, len(chosen) - 1)
        if chosen[day] == day:
            raise
        chosen[day] = day
        return None
    on_days = f"on {len(sketch.site) // sketch.site.cycle} typical days"
    return _with_notes_of(sketch, found, on_days, "on the whole horizon")


def _with_notes_of(sketch: Plan, found: Plan, how_chosen: str, how_run: str) -> Plan:
    """The ``sketch`` is the plan that gave ``found`` its sizes."""
    expected = sketch.total(sketch.operating_cost)
    actual = found.total(found.operating_cost)
    note = (
        f"The sizes were chosen {how_chosen}, with an operating cost of {expected:,.0f}; {how_run} it is "
        f"{actual:,.0f}. The gap is that of running these sizes."
    )
    warnings = dict.fromkeys((note, *sketch.warnings, *found.warnings))
    assumptions = dict.fromkeys((*sketch.assumptions, *found.assumptions))
    return replace(found, added=sketch.added, warnings=tuple(warnings), assumptions=tuple(assumptions))
