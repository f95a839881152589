"""The rules that an operator sets a unit: when it must run, how much it may make, and where it can operate."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Array
from exergon.measures import HOUR
from exergon.planning.constraints.amounts import total_at_most
from exergon.planning.description import Site, Unit
from exergon.planning.program import KWH, Linear, Writer
from exergon.planning.variables.units import UnitVariables


def on_when_it_must_run(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """One machine at least, if any is built."""
    if unit.must_run is None or variables.on is None or not unit.size.max_count or not unit.must_run.any():
        return
    # Any share of a machine is a whole one, since those that are on are counted.
    needed = Linear(constant=1.0) if unit.size.min_count else variables.size.count * (1 / unit.size.max_count)
    periods = np.flatnonzero(unit.must_run)
    writer.require("must_run", unit.name, (needed - variables.on)[periods], periods=periods, rule="must_run")


def production_within_limits(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    limits = unit.production
    if limits is None:
        return

    def in_kwh(limit: Array, is_time: bool) -> Linear:
        return variables.size.total * (limit / HOUR) if is_time else Linear(constant=limit / KWH)

    made, intervals = variables.made, limits.intervals
    if (limits.least > 0).any():
        least = in_kwh(limits.least, limits.least_in_time)
        total_at_most(writer, "least_production", unit.name, -made, intervals, -least, rule="production.min")
    if np.isfinite(limits.most).any():
        most = in_kwh(limits.most, limits.most_in_time)
        total_at_most(writer, "most_production", unit.name, made, intervals, most, rule="production.max")


def a_mix_of_the_corners(writer: Writer, site: Site, unit: Unit, variables: UnitVariables) -> None:
    """Of an operating region: their weights add up to the machines that are on."""
    if variables.corners and variables.on is not None:
        writer.require("corners", unit.name, sum(variables.corners, -variables.on), lower=0.0)
