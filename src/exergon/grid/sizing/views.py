"""The sizes of a grid's pipes, as tables and as a part of the report."""

from __future__ import annotations

import numpy as np

from exergon.grid.description import Grid, Sizes
from exergon.measures import LENGTH, LINEAR_CONDUCTANCE, MASS_FLOW, NUMBER, PRESSURE_GRADIENT, VELOCITY
from exergon.report.views import Section, View, listed
from exergon.result import Builders, Column, Result, Table, columns_of

_NOTE = (
    "Flow, velocity and gradient are the highest of both sides and all periods, with simultaneity. "
    "A size is set by what rules out the next narrower one."
)


def builders(grid: Grid) -> Builders:
    sizes = grid.sizes
    if sizes is None:
        return {}
    return {"sizing": lambda: _by_pipe(grid, sizes), "sizes": lambda: _by_size(grid, sizes)}


def _by_pipe(grid: Grid, sizes: Sizes) -> Table:
    periods = zip(sizes.periods.tolist(), sizes.flow, strict=True)
    table = {
        "name": Column(list(grid.graph.pipes)),
        "size": Column([name or None for name in sizes.names]),
        "set_by": Column(list(sizes.reasons)),
        "length": Column(grid.pipes.length[:, 0], LENGTH),
        "diameter": Column(grid.pipes.diameter[:, 0], LENGTH),
        "conductance": Column(grid.pipes.conductance[:, 0], LINEAR_CONDUCTANCE),
        "period": Column([grid.horizon.labels[period] if flow else None for period, flow in periods]),
        "mass_flow": Column(sizes.flow, MASS_FLOW),
        "velocity": Column(sizes.velocity, VELOCITY),
        "pressure_gradient": Column(sizes.gradient, PRESSURE_GRADIENT),
    }
    if not np.isnan(sizes.consumers).any():
        table |= {"consumers": Column(sizes.consumers, NUMBER), "simultaneity": Column(sizes.factor, NUMBER)}
    return table


def _by_size(grid: Grid, sizes: Sizes) -> Table:
    """What there is to buy."""
    names, diameters, lengths = np.array(sizes.names), grid.pipes.diameter[:, 0], grid.pipes.length[:, 0]
    rows = []
    for name in dict.fromkeys(names[np.argsort(diameters, kind="stable")].tolist()):
        if name:
            has_it = names == name
            rows.append((name, diameters[has_it][0], has_it.sum(), lengths[has_it].sum()))
    return columns_of(rows, name=None, diameter=LENGTH, pipes=NUMBER, length=LENGTH)


def tables(result: Result) -> list[View]:
    if "sizing" not in result.builders:
        return []
    keys = ["name", "size", "set_by", "mass_flow", "velocity", "pressure_gradient", "consumers", "simultaneity"]
    keys = [key for key in keys if key in result.table("sizing")]
    return [
        listed(result, "sizes", "Sizes", "name", "diameter", "pipes", "length", name="Size", length="Trench"),
        listed(result, "sizing", "What set each size", *keys, note=_NOTE, name="Pipe"),
    ]


def section(result: Result) -> Section:
    return Section("Pipe sizes", tables(result))
