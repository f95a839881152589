"""The report's figures of a heat grid: its cost and its heat over time."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np

from exergon.report import timelines, views
from exergon.report.figures import INK, PALETTE, RED, Figure, titled
from exergon.result import Result

_MOST_FEEDERS = 6
"""That have a colour of their own."""


def priced_consumers(result: Result) -> list[dict[str, Any]]:
    """The rows of the bills that have a node and a cost of heat."""
    return [row for row in result.rows("bills") if row["node"] and row["cost_per_energy"] is not None]


def over_time(result: Result) -> list[Figure]:
    """The cost of heat, if there is one, and who makes the heat."""
    periods = result.columns("periods")
    if len(periods["name"]) == 1:
        return []
    axis, grid = timelines.Axis(result), result.subject.grid
    found = []
    if views.is_priced(result):
        title = titled(grid.service.said("Cost of heat"), result.unit_of("periods", "heat_cost"))
        found.append(axis.lines({"all consumers": periods["heat_cost"]}, title))

    feeders = [source.name for source in grid.feeders]
    heats = {name: periods[f"{name}_fed"] for name in feeders[:_MOST_FEEDERS]}
    heats["others"] = sum(periods[f"{name}_fed"] for name in feeders[_MOST_FEEDERS:])
    heats["in the buildings"] = periods["local_heat"]
    traces = []
    for (name, heat), colour in zip(heats.items(), cycle(PALETTE)):
        if np.any(heat):
            traces.append(axis.stacked(name, heat, "fed", colour, daily=True))
    traces.append(axis.line("demand", periods["demand"], INK, daily=True))
    if axis.is_daily:
        traces.append(axis.daily_peaks("the day's peak demand", periods["demand"], RED))
    found.append(
        axis.figure(traces, titled(grid.service.said("Heat"), result.unit_of("periods", "demand")), zoomed=False)
    )
    return found
