"""Has a hub and its reference plant planned, and puts what the planner says into the words of a hub's file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from exergon.costing.outcome import Outcome
from exergon.errors import ExergonError, InputError, KeyPath, NoSolution, listing
from exergon.hub.description import Hub
from exergon.hub.outcome import outcome
from exergon.planning import planner
from exergon.planning.description import Site
from exergon.planning.plan import Plan
from exergon.planning.planner import Settings
from exergon.planning.pyomo_model import Translation
from exergon.planning.shortfall import Unserved
from exergon.planning.sites import Sites

_KEYS: dict[KeyPath, KeyPath] = {
    ("co2_cap",): ("co2", "cap"),
    ("solver",): ("solver", "name"),
    ("gap",): ("solver", "gap"),
    ("time_limit",): ("solver", "time_limit"),
    ("typical_days",): ("solver", "typical_days"),
}
"""The planner's fields that a file has under other keys."""


def run(hub: Hub) -> Outcome:
    return beside_the_reference(hub, *plans(Sites((hub.site,)), hub.settings))


def to_pyomo(hub: Hub) -> tuple[Any, Callable[[Any], Outcome]]:
    """The Pyomo model, and what runs the hub on it with a given solver."""
    model, solve = translated(Sites((hub.site,)), hub.settings)
    return model, lambda solver: beside_the_reference(hub, *solve(solver))


def plans(group: Sites, settings: Settings) -> list[Plan]:
    with _errors_by_key(group.sites[0]):
        return planner.plan_all(group, settings)


def translated(group: Sites, settings: Settings) -> tuple[Any, Callable[[Any], list[Plan]]]:
    """The Pyomo model, and what plans the sites on it with a given solver."""
    if settings.rolling:
        message = "a rolling plan is many programs, each made from the result of the last; remove this to have the one"
        raise InputError(f"{message} with full foresight", ("rolling",))
    with _errors_by_key(group.sites[0]):
        translation = Translation(planner.whole_program(group), name="hub")

    def plan_with(solver: Any) -> list[Plan]:
        with _errors_by_key(group.sites[0]):
            return planner.plans_from(group, translation, solver, settings)

    return translation.model, plan_with


def beside_the_reference(hub: Hub, plan: Plan) -> Outcome:
    reference_plan = None
    if hub.reference:
        try:
            with _errors_by_key(hub.reference.site):
                reference_plan = planner.plan(hub.reference.site, hub.settings)
        except NoSolution as error:
            error.path = ("reference",)
            raise
    assumptions = tuple(replace(each, name=".".join(_key((each.name,)))) for each in plan.assumptions)
    return outcome(hub, replace(plan, assumptions=assumptions), reference_plan)


def _key(path: KeyPath) -> KeyPath:
    return _KEYS.get(path, path)


@contextmanager
def _errors_by_key(site: Site) -> Iterator[None]:
    try:
        yield
    except ExergonError as error:
        error.path = _key(error.path)
        if isinstance(error, Unserved) and error.from_the_start:
            error.message += _advice_on_cold_starts(site)
        raise


def _advice_on_cold_starts(site: Site) -> str:
    slow = [unit.name for unit in site.units if unit.ramp_up * site.steps[0] < 1 and not unit.initially_on]
    if not slow:
        return ""
    return f"\n  the ramp of {listing(slow)} begins at no output; 'initially_on: true' lets it begin at any load"
