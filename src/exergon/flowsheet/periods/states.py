"""The tables of streams and equipment over a horizon: their means, their extremes, and every period's."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.choices import MOST_ROWS
from exergon.costing.ledger import MEAN
from exergon.costing.outcome import Outcome
from exergon.flowsheet.periods.running import Run
from exergon.flowsheet.periods.schedule import Schedule
from exergon.measures import MASS_FLOW, MOLAR_FLOW, POWER, VOLUME_FLOW, Measure
from exergon.result import Builders, Column, Columns, Table, rows_by_state

_RATES = {each.dimension for each in (POWER, MASS_FLOW, VOLUME_FLOW, MOLAR_FLOW)}
"""These are zero while the plant stands. Any other quantity, such as a temperature, is then undefined."""
_TABLES = ("streams", "equipment")


def state_tables(schedule: Schedule, run: Run, of_design: Outcome) -> Builders:
    """The usual names are those of the means."""
    builders: Builders = {}
    for name in _TABLES:
        states = _States(schedule, run, name, cache(of_design.builders[name]))
        builders[name] = partial(states.summary, MEAN, states.mean)
        builders[f"design_{name}"] = of_design.builders[name]
        builders[f"lowest_{name}"] = partial(states.summary, "lowest", partial(states.extreme, np.fmin))
        builders[f"highest_{name}"] = partial(states.summary, "highest", partial(states.extreme, np.fmax))
        if schedule.every_period or len(run.load) * of_design.ledger.exergy.size <= MOST_ROWS:
            builders[f"{name}_by_period"] = states.by_period
    return builders


class _States:
    """One table, which each group of periods has for its own rows. The design's gives the names and the texts."""

    def __init__(self, schedule: Schedule, run: Run, name: str, of_design: Callable[[], Table]) -> None:
        self._schedule = schedule
        self._run = run
        self._name = name
        self._of_design = of_design

    @cached_property
    def _names(self) -> Sequence[str]:
        return list(self._of_design()["name"].values)

    @cached_property
    def _tables(self) -> list[Table]:
        return [group.outcome.builders[self._name]() for group in self._run.groups]

    def _values(self, key: str, measure: Measure) -> Array:
        """Periods × names."""
        values = np.full((len(self._run.load), len(self._names)), math.nan)
        if measure.dimension in _RATES:
            values[:, np.isfinite(self._of_design()[key].values)] = 0.0
        for group, table in zip(self._run.groups, self._tables, strict=True):
            with np.errstate(all="ignore"):
                own = np.reshape(table[key].values, (group.solution.count, -1))
            values[group.periods] = own[group.places]
        return values

    def mean(self, values: Array) -> Array:
        """Over the time in which each is defined."""
        seconds = self._schedule.seconds
        return ratio(seconds @ np.nan_to_num(values), seconds @ np.isfinite(values))

    def extreme(self, pick: np.ufunc, values: Array) -> Array:
        """While the plant runs."""
        return np.asarray(pick.reduce(values[self._run.runs], axis=0, initial=math.nan))

    def summary(self, state: str, over_periods: Callable[[Array], Array]) -> Table:
        return self._table([state], over_periods)

    def by_period(self) -> Table:
        return self._table(self._schedule.horizon.labels, np.ravel)

    def _table(self, states: Sequence[str], cells: Callable[[Array], Array]) -> Table:
        def column(key: str) -> Column:
            designed = self._of_design()[key]
            if designed.measure is None:
                return Column(list(designed.values) * len(states))
            return Column(cells(self._values(key, designed.measure)), designed.measure)

        return Columns({key: partial(column, key) for key in self._of_design()} | rows_by_state(states, self._names))
