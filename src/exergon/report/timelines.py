"""Figures over a horizon's periods: bars for a few, and lines, duration curves and a calendar for many."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.report import figures
from exergon.report.figures import PALETTE, Figure, label
from exergon.result import Result, plain_list

_FEW = 40
_WEEK = 168
_MOST_POINTS = 20_000
_STAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")


def _short(values: Array) -> list[Any]:
    """To five digits of the largest, which keeps the file small."""
    size = np.nanmax(abs(values), initial=0.0)
    return plain_list(values.round(4 - int(np.log10(size))) if size else values)


def _means(values: Array, groups: Any, weights: Array) -> Array:
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.asarray(
            np.bincount(groups, np.where(known, values, 0) * weights) / np.bincount(groups, weights * known)
        )


def _periods(result: Result) -> tuple[Sequence[str], Array]:
    """The labels, and the seconds that each lasts."""
    if "periods" in result.builders:
        return result.table("periods")["name"].values, result.table("periods")["hours"].values
    ledger = result.costing.ledger
    return ledger.states, ledger.weights if ledger.durations is None else ledger.durations


class Axis:
    def __init__(self, result: Result) -> None:
        states, self._weights = _periods(result)
        self._labels = [state.removesuffix(" (again)") for state in states]
        self.is_long = len(self._labels) > _FEW
        self.is_dated = bool(_STAMP.match(self._labels[0]))
        self._days = np.unique([text[:10] for text in self._labels], return_inverse=True)[1]
        self.is_daily = self.is_dated and 60 < int(self._days.max()) < len(self._labels) / 2
        self._stride = -(-len(self._labels) // _MOST_POINTS)
        self.advice = "The first week is shown: drag the slider, or double-click for all." * (
            len(self._labels) > 2 * _WEEK
        )

    def _points(self, values: Array, daily: bool = False) -> dict[str, Any]:
        groups = self._days if daily and self.is_daily else np.arange(len(values)) // self._stride
        first = np.unique(groups, return_index=True)[1]
        x: list[Any] = [label(self._labels[i]) if self.is_dated or not self.is_long else i + 1 for i in first.tolist()]
        y = _short(_means(values, groups, self._weights))
        if self.is_long and self.is_dated:
            steps = np.diff(np.array(x, dtype="datetime64[s]")).astype(int)
            if (steps == steps[:1]).all() and len(steps):
                return {"x0": x[0], "dx": 1000 * int(steps[0]), "y": y}
        return {"x": x, "y": y}

    def stacked(self, name: str, values: Array, side: str, colour: str, daily: bool = False) -> dict[str, Any]:
        trace = {"name": label(name), **self._points(values, daily)}
        if not self.is_long:
            return trace | {"type": "bar", "marker": {"color": colour}}
        return trace | {
            "type": "scatter",
            "stackgroup": side,
            "fillcolor": colour,
            "line": {"width": 0, "shape": "hv", "color": colour},
        }

    def line(self, name: str, values: Array, colour: str, daily: bool = False) -> dict[str, Any]:
        style = {"mode": "lines", "line": {"color": colour, "width": 1.3, "shape": "linear" if daily else "hv"}}
        marks = {"mode": "markers", "marker": {"color": colour, "size": 11, "symbol": "diamond"}}
        return {
            "type": "scatter",
            "name": label(name),
            **self._points(values, daily),
            **(style if self.is_long else marks),
        }

    def figure(self, data: list[dict[str, Any]], title: str, zoomed: bool = True) -> Figure:
        kind = "category" if not self.is_long else "date" if self.is_dated else "linear"
        axis: dict[str, Any] = {"title": "" if kind == "date" else "Period", "type": kind}
        if zoomed and self.advice:
            ends = [self._labels[0], self._labels[_WEEK]] if self.is_dated else [1, _WEEK]
            axis |= {"range": ends, "rangeslider": {"visible": True, "thickness": 0.1}}
        return figures.figure(data, 340, barmode="relative", showlegend=True, xaxis=axis, yaxis={"title": title})

    def lines(self, series: Mapping[str, Array], title: str, daily: bool = True) -> Figure:
        """Unless not ``daily``, a horizon of months is shown by its daily means."""
        if not self.is_long:
            bars = [
                self.stacked(name, each, "", colour) for (name, each), colour in zip(series.items(), cycle(PALETTE))
            ]
            found = self.figure(bars, title)
            return {**found, "layout": found["layout"] | {"barmode": "group"}}
        data = [self.line(name, each, colour, daily) for (name, each), colour in zip(series.items(), cycle(PALETTE))]
        return self.figure(data, title, zoomed=not daily)


def duration_curves(result: Result, series: Mapping[str, Array], title: str) -> Figure:
    """Each series in falling order, against the hours for which it is at least so large."""
    hours, data = _periods(result)[1] / 3600, []
    for (name, values), colour in zip(series.items(), cycle(PALETTE)):
        order = np.argsort(-values)
        kept = np.unique(np.linspace(0, len(order) - 1, 400).astype(int))
        points = {"x": _short(np.cumsum(hours[order])[kept]), "y": _short(values[order][kept])}
        line = {"color": figures.INK, "dash": "dot"} if name == "demand" else {"color": colour}
        data.append({"type": "scatter", "mode": "lines", "name": label(name), **points, "line": line})
    return figures.figure(data, 280, showlegend=True, xaxis={"title": "Time, h"}, yaxis={"title": title})


def calendar(result: Result, classes: Sequence[str]) -> Figure | None:
    """A day a column and a time of day a row, coloured by each period's class."""
    states, durations = _periods(result)
    if len(states) <= _FEW or durations.max() > 12 * 3600 or len(states) > 10 * _MOST_POINTS:
        return None
    dated = bool(_STAMP.match(states[0]))
    starts = (
        np.array([s[:16] for s in states], dtype="datetime64[s]").astype(int)
        if dated
        else np.cumsum(durations) - durations
    )
    (days, column), (times, row) = (np.unique(each, return_inverse=True) for each in divmod(starts, 86400))
    names, which = np.unique(classes, return_inverse=True)
    cells = np.full((len(times), len(days)), np.nan)
    cells[row, column] = which
    colours = zip(range(len(names)), cycle(PALETTE))
    trace = {
        "type": "heatmap",
        "x": np.datetime_as_string(days.astype("datetime64[D]")).tolist() if dated else (days + 1).tolist(),
        "y": (times / 3600).tolist(),
        "z": [plain_list(each) for each in cells],
        "zmin": -0.5,
        "zmax": len(names) - 0.5,
        "colorscale": [[(i + edge) / len(names), colour] for i, colour in colours for edge in (0, 1)],
        "colorbar": {"tickvals": list(range(len(names))), "ticktext": list(map(label, names)), "thickness": 14},
        "hoverinfo": "x+y",
    }
    return figures.figure([trace], 340, xaxis={"title": "" if dated else "Day"}, yaxis={"title": "Time of day, h"})
