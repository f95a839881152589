"""From a site to its plan."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from exergon.errors import NoSolution, listing
from exergon.measures import HOUR, POWER, TIME
from exergon.notes import Assumption
from exergon.planning import headroom, rolling, shortfall, solving, typical
from exergon.planning.ceiling import HEADROOM, Ceiling, is_limitless
from exergon.planning.description import Indices, Site
from exergon.planning.foresight import Foresight
from exergon.planning.formulation import Formulation, formulate
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.plan import Plan
from exergon.planning.program import NO_PERIODS, Solved
from exergon.planning.pyomo_model import Translation
from exergon.planning.solution import read_plan

Solver = Callable[[Formulation, Effort], Solved]
_EXACT = 1e-7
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
    if settings.typical_days and site.has_open_sizes:
        return _sized_on_typical_days(site, settings, settings.typical_days)
    if settings.rolling and site.has_open_sizes:
        return _sized_with_foresight(site, settings)
    return _whole(site, settings)


def _sized_with_foresight(site: Site, settings: Settings) -> Plan:
    sketch = plan(site, replace(settings, rolling=None))
    found = plan(site.sized(sketch.sizes), settings)
    return _with_notes_of(sketch, found, "with full foresight", "in rolling plans")


def _whole(site: Site, settings: Settings, names_rules: bool = True) -> Plan:
    try:
        return _Search(site, settings).best()
    except Unsolved as failure:
        raise shortfall.explain(site, failure.reason, names_rules=names_rules) from None


class _Search:
    """Storages get their binaries only once they are seen to need them, and the ceiling is raised likewise."""

    def __init__(self, site: Site, settings: Settings) -> None:
        self._site = site
        self._settings = settings
        self._deadline = time.monotonic() + settings.time_limit
        self._solver = partial(rolling.solve, settings.rolling) if settings.rolling else settings.solver
        at_first = np.arange(len(site)) if settings.rolling else NO_PERIODS  # each rolling plan sees to this itself
        self._guarded: dict[str, Indices] = {storage.name: at_first for storage in site.storages}
        self._ceiling = Ceiling.above(site)
        self._is_fitted = False

    def best(self) -> Plan:
        """A plan that the ceiling has not held back."""
        for _ in range(_MOST_RAISES + 1):
            found = self._under_ceiling()
            if not headroom.is_near(found, self._ceiling):
                return found
            self._raise_ceiling()
        raise Unsolved("unbounded")

    def _under_ceiling(self) -> Plan:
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
        """The ceiling is fitted to the site the first time that it stands in for a limit."""
        formulation = formulate(self._site, self._guarded, self._ceiling)
        if self._is_fitted or not self._ceiling.lowered:
            return formulation
        self._ceiling = headroom.fitted(self._site, Effort(_gap(formulation, Settings()), self._deadline))
        self._is_fitted = True
        return formulate(self._site, self._guarded, self._ceiling)

    def _without_cycling(self) -> Plan:
        """Leaving some of the storages' binaries out keeps the bound valid."""
        while True:
            formulation = self._formulation()
            effort = Effort(_gap(formulation, self._settings), self._deadline)
            found = _read(formulation, self._solver(formulation, effort), self._settings)
            cycling = {name: np.flatnonzero(each.charge * each.discharge) for name, each in found.storages.items()}
            if not any(periods.size for periods in cycling.values()):
                return found
            for name, periods in cycling.items():
                if periods.size:
                    self._guard(name, periods)

    def _guard(self, name: str, periods: Indices) -> None:
        """Near these periods the first time, and throughout the second."""
        count = len(self._site)
        if len(self._guarded[name]) == count:
            raise Unsolved(f"{name} charges and discharges at once, within the solver's tolerance")
        around = np.arange(-_GUARDED_AROUND, _GUARDED_AROUND + 1)
        near = np.unique(np.clip(periods[:, None] + around, 0, count - 1))
        self._guarded[name] = np.arange(count) if self._guarded[name].size else near


def whole_program(site: Site) -> Formulation:
    """With every binary, for others to solve."""
    formulation = formulate(site)
    if not formulation.ceiling.lowered:
        return formulation
    try:
        effort = Effort(_gap(formulation, Settings()), time.monotonic() + Settings.time_limit)
        return formulate(site, ceiling=headroom.fitted(site, effort))
    except Unsolved as failure:
        raise shortfall.explain(site, failure.reason) from None


def plan_from(translation: Translation, solver: object, settings: Settings) -> Plan:
    """From a Pyomo model that may have a user's own constraints."""
    formulation, ceiling = translation.formulation, translation.formulation.ceiling
    effort = Effort(_gap(formulation, settings), time.monotonic() + settings.time_limit)
    stand_in = f"{POWER.show(ceiling.power)}, which stands in for a limit of {listing(sorted(ceiling.lowered))}"
    try:
        found = _read(formulation, translation.solve(solver, effort), settings)
    except Unsolved as failure:
        otherwise = "no plan meets the constraints that were added to the Pyomo model"
        if ceiling.lowered:
            otherwise += f" with flows below {stand_in}"
        raise shortfall.explain(formulation.site, failure.reason, otherwise) from None
    if headroom.is_near(found, ceiling):
        raise NoSolution(f"the plan comes near {stand_in}; give capacities and limits of a real size")
    return found


def _gap(formulation: Formulation, settings: Settings) -> float:
    if settings.gap is not None:
        return settings.gap
    site = formulation.site
    if settings.rolling:
        longest = max(each.end - each.first for each in settings.rolling.plans(site.steps))
        return _CLOSE if longest > solving.LONG else _EXACT
    is_large = len(site) > _LONG_ON_TYPICAL_DAYS if site.cycle else solving.is_long(formulation)
    return _CLOSE if is_large or solving.has_many_thresholds(site) else _EXACT


def _read(formulation: Formulation, solved: Solved, settings: Settings) -> Plan:
    """The plan, with what should be said about it."""
    found = read_plan(formulation, solved)
    gap = _gap(formulation, settings)
    warnings, assumptions = [], []
    if solved.timed_out:
        limit = f"{settings.time_limit:g} s" if settings.time_limit < HOUR else TIME.show(settings.time_limit)
        warnings.append(f"The time limit of {limit} was reached. This is the best plan found by then.")
    elif not settings.rolling and solving.misses_gap(found.objective, solved.bound, gap):
        warnings.append(
            f"A plan may exist that costs {found.possible_saving:,.2f} less. The solver's tolerances hide it where "
            "capacities, limits and demands differ by many powers of ten."
        )
    for item in formulation.site.equipment:
        if item.size.is_open and is_limitless(item) and found.sizes[item.name].total >= item.size.most / 2:
            warnings.append(f"{item.name} is as large as its max allows, which no plant is. Give the markets a limit.")
    if settings.gap is None and gap == _CLOSE and formulation.program.integer.any():
        reason = "a long plan with yes-or-no decisions stops this near its bound"
        assumptions.append(Assumption("gap", f"{100 * _CLOSE:g} %", reason))
    if settings.rolling:
        warnings += rolling.beyond_sight(settings.rolling, formulation)
    return replace(found, warnings=tuple(warnings), assumptions=tuple(assumptions))


def _sized_on_typical_days(site: Site, settings: Settings, count: int) -> Plan:
    """A day that the sizes cannot serve joins the typical ones. Only the whole horizon can show that none can."""
    chosen = typical.representatives(site, count)
    length = typical.periods_a_day(site)
    settings = replace(settings, typical_days=None)
    for _ in range(_MOST_ADDED_DAYS):
        try:
            sketch = _Search(typical.on_days(site, chosen), replace(settings, rolling=None)).best()
            found = _whole(site.sized(sketch.sizes), settings, names_rules=False)
        except shortfall.Unserved as unserved:
            day = min(unserved.worst // length, len(chosen) - 1)
            if chosen[day] == day:
                break
            chosen[day] = day
            continue
        except (Unsolved, NoSolution):
            break
        on_days = f"on {len(sketch.site) // sketch.site.cycle} typical days"
        return _with_notes_of(sketch, found, on_days, "on the whole horizon")
    found = plan(site, settings)
    note = "No sizes chosen on typical days served the whole horizon, so they were chosen on all of it."
    return replace(found, warnings=(note, *found.warnings))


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
    return replace(found, warnings=tuple(warnings), assumptions=tuple(assumptions))
