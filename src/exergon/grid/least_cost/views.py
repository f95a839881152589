"""The report's part on a plan: what each producer's heat costs, and how full the stores are."""

from __future__ import annotations

from exergon.grid.description import Grid
from exergon.report import timelines
from exergon.report.figures import titled
from exergon.report.views import Section, View, listed
from exergon.result import Result

_MOST_LINES = 6
"""In a figure. More could not be told apart."""


def table(result: Result) -> View:
    keys = ("name", "node", "capacity", "charged", "discharged", "loss", "cycles")
    return listed(result, "storages", "Stores", *keys, name="Store")


def section(result: Result, grid: Grid) -> Section:
    """Empty for a grid that runs in the listed order, or that has one period."""
    if grid.least_cost is None or len(grid.horizon) == 1:
        return Section("Dispatch")
    periods, axis = result.columns("periods"), timelines.Axis(result)
    producers = [source.name for source in grid.with_role("producer")]
    stores = [store.source.name for store in grid.stores]
    drawn = []
    for names, column, title in (
        (producers, "heat_cost", f"Cost of {grid.service.heat} at full load"),
        (stores, "level", "Stored at the period's end"),
    ):
        if names:
            series = {name: periods[f"{name}_{column}"] for name in names[:_MOST_LINES]}
            unit = result.unit_of("periods", f"{names[0]}_{column}")
            drawn.append(axis.lines(series, titled(title, unit), daily=False))
    lead = "The producers run by their cost, less what their electricity earns."
    return Section("Dispatch", [table(result)], drawn, lead=lead)
