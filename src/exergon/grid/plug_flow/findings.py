"""What plug flow adds to a result: figures, columns, a table and notes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.outcome import Findings
from exergon.grid.description import Grid
from exergon.grid.plug_flow.history import History
from exergon.grid.transport import HEAT_CAPACITY
from exergon.grid.wording import named
from exergon.measures import ENERGY, POWER, TEMPERATURE, TIME
from exergon.notes import Assumption
from exergon.result import Column, Metric, Table

_NOTABLE_SAG = 0.1
"""K"""


def added_to(found: Findings, grid: Grid, history: History) -> Findings:
    return Findings(
        headline={**found.headline, **_metrics(grid, history)},
        builders={**found.builders, "delays": partial(_delays, grid, history)},
        warnings=(*found.warnings, *_warnings(grid, history)),
        assumptions=(*found.assumptions, *_assumptions(grid)),
    )


def _metrics(grid: Grid, history: History) -> dict[str, Metric]:
    longest = _where_known(history.longest_delay.max(keepdims=True))
    return {
        "stored_heat": Metric(float(history.stored @ grid.seconds), ENERGY),
        "mean_delay": Metric(float(ratio(history.delay_by_mass.sum(), history.drawn.sum())), TIME),
        "max_delay": Metric(float(longest[0]), TIME),
    }


def by_period(history: History) -> dict[str, Column]:
    return {
        "heat_into_pipes": Column(history.stored, POWER),
        "heat_in_pipes": Column(history.heat_held, ENERGY),
        "delay": Column(history.delay, TIME),
        "arriving_temperature": Column(history.arriving, TEMPERATURE),
        "return_temperature": Column(history.returning, TEMPERATURE),
    }


def _delays(grid: Grid, history: History) -> Table:
    """How long each consumer's water has been on its way from a feeder."""
    return {
        "name": Column(list(grid.consumers.names)),
        "shortest_delay": Column(_where_known(history.shortest_delay), TIME),
        "mean_delay": Column(ratio(history.delay_by_mass, history.drawn), TIME),
        "longest_delay": Column(_where_known(history.longest_delay), TIME),
        "worst_temperature": Column(grid.service.sign * _where_known(history.coldest), TEMPERATURE),
    }


def _where_known(extremes: Array) -> Array:
    """Those of a consumer that never draws are not."""
    return np.where(np.isfinite(extremes), extremes, np.nan)


def _warnings(grid: Grid, history: History) -> Iterator[str]:
    kelvin = history.sag / HEAT_CAPACITY
    if count := np.count_nonzero(kelvin > _NOTABLE_SAG):
        yield (
            f"The producers miss their supply temperature in {count:,} of {len(kelvin):,} periods, by up to "
            f"{kelvin.max():.1f} K in period {grid.horizon.labels[int(kelvin.argmax())]}: beside the demand, they lack "
            "the capacity for the water that returns."
        )
    if history.hunting.any():
        yield (
            f"The valves of {named(grid.consumers.names, history.hunting)} would hunt in "
            f"{history.with_hunting.sum():,} of {len(kelvin):,} periods, and are left wider open than they need be."
        )


def _assumptions(grid: Grid) -> Iterator[Assumption]:
    yield Assumption(
        "transport",
        "plug flow from the first period's steady state",
        "Only the water holds heat. Steady states decide who runs, and every demand is met within its period.",
    )
    yield Assumption(
        "cost under way",
        "that at the end is charged with the water that arrives first",
        "The bills then add up to what is spent within the horizon.",
    )
    if not np.isnan(grid.consumers.kept_temperature).all():
        yield Assumption(
            f"consumers.{grid.service.min_temperature}",
            "the bypass has the flow of each period's steady state",
            "A thermostat's switching is not followed, so water that has been delayed can miss its temperature.",
        )
