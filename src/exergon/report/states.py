"""The report's sections that compare states: costs by state or over time, and the diagnosis."""

from __future__ import annotations

from typing import Any

import numpy as np

from exergon.report import figures, formation, views
from exergon.report.chapter import chapters_of
from exergon.report.figures import Figure, titled
from exergon.report.timelines import Axis
from exergon.report.views import Section, View, view
from exergon.result import Result, plain_list

MOST_STATES = 40
_MOST_LINES = 8


def _unit_costs(result: Result) -> dict[str, list[Any]]:
    """Of the largest products, in every state."""
    states, table = result.costing.ledger.states, result.columns("products")
    names = list(table["name"][: len(table["name"]) // len(states)])
    costs, exergy = (table[key].reshape(len(states), -1) for key in (formation.unit_cost(result)[0], "exergy"))
    first = {name: names.index(name) for name in names}
    largest = sorted(first, key=lambda name: -exergy[:, first[name]].sum())[:_MOST_LINES]
    return {name: plain_list(costs[:, i]) for name, i in first.items() if name in largest}


def by_state(result: Result) -> View:
    states = result.costing.ledger.states
    if not 1 < len(states) <= MOST_STATES or "products" not in result.builders:
        return views.NOTHING
    costs = _unit_costs(result)
    rows = [[state, *(views.text(values[i]) for values in costs.values())] for i, state in enumerate(states)]
    return View(f"{formation.unit_cost(result)[1]}, by state", ["State", *costs], rows, [False] + [True] * len(costs))


def _over_states(result: Result) -> Figure | None:
    states, title = result.costing.ledger.states, formation.unit_cost(result)[1]
    if len(states) == 1 or "products" not in result.builders:
        return None
    if len(states) <= MOST_STATES:
        return figures.bars(list(states), figures.coloured(_unit_costs(result)), title, "group")
    return Axis(result).lines({name: np.array(each, float) for name, each in _unit_costs(result).items()}, title)


def fuel_impact(result: Result) -> View:
    rows = result.rows("fuel_impact") if "fuel_impact" in result.builders else []
    keys = ("state", "fuel_change", "malfunction_cost", "waste_cost", "demand_cost", "main_cause")
    note = "The change in fuel against the reference is the sum of the three costs."
    shown = rows if 1 < len(rows) <= MOST_STATES else []
    return view(result, "fuel_impact", "Diagnosis by state", {key: views.words(key) for key in keys}, shown, note)


def diagnosis(result: Result) -> View:
    """By component, where there is one state or one horizon."""
    rows = views.first_state(result, "diagnosis") if "fuel_impact" in result.headline else []
    keys = ("malfunction", "dysfunction", "malfunction_cost", "waste_cost", "demand_cost", "fuel_impact")
    note = (
        "A malfunction is the extra destruction that a component's own efficiency causes, and a dysfunction what it "
        "destroys because it must produce more. The fuel impacts add up to the change in the plant's fuel."
    )
    columns = {"name": "Component", **{key: views.words(key) for key in keys}}
    return view(result, "diagnosis", "Diagnosis", columns, sorted(rows, key=lambda row: -row["malfunction_cost"]), note)


def _diagnosis_figure(result: Result) -> Figure | None:
    if "diagnosis" not in result.builders:
        return None
    states, unit = result.costing.ledger.states, result.unit_of("diagnosis", "malfunction_cost")
    table = result.columns("diagnosis")
    costs = table["malfunction_cost"].reshape(len(states), -1)
    largest = np.argsort(-abs(costs).max(axis=0))[:_MOST_LINES]
    series = {table["name"][i]: costs[:, i].tolist() for i in largest}
    title = titled("Malfunction cost", unit)
    if len(states) == 1:
        return figures.bars(list(series), [(title, [values[0] for values in series.values()], figures.RED)], title)
    if len(states) <= MOST_STATES:
        return figures.bars(list(states), figures.coloured(series), title)
    return Axis(result).lines({name: np.array(each) for name, each in series.items()}, title)


def sections(result: Result) -> list[Section]:
    return [
        Section(
            "Costs from state to state",
            [by_state(result)],
            [None if any(chapter.shows_the_periods for chapter in chapters_of(result)) else _over_states(result)],
        ),
        Section("Diagnosis", [diagnosis(result), fuel_impact(result)], [_diagnosis_figure(result)]),
    ]
