"""Figures over a horizon's periods: bars for a few, and lines, duration curves and a calendar for many."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.measures import HOUR
from exergon.report import figures
from exergon.report.chapter import chapters_of
from exergon.report.figures import PALETTE, Figure, label
from exergon.result import Result, plain_list

_DAY = 24 * int(HOUR)
_FEW = 40
"""Periods, which are drawn as bars."""
_WEEK = 168
"""In periods, as if each were an hour."""
_MANY_DAYS = 60
"""A longer horizon is shown by its daily means."""
_MOST_POINTS = 20_000
"""In one line. With more periods, each point stands for several."""
_POINTS_OF_A_DURATION_CURVE = 400
_MOST_CELLS = 10 * _MOST_POINTS
"""Of a calendar."""
_DIGITS = 5
_STAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d")
_DATE, _DATE_AND_TIME = slice(len("2025-01-31")), slice(len("2025-01-31 23:00"))


def _short(values: Array) -> list[Any]:
    """To a few digits of the largest, which keeps the file small."""
    size = np.nanmax(abs(values), initial=0.0)
    return plain_list(values.round(_DIGITS - 1 - int(np.log10(size))) if size else values)


def _means(values: Array, groups: Any, weights: Array) -> Array:
    """Of each group's known values."""
    known = np.isfinite(values)
    sums = np.bincount(groups, np.where(known, values, 0) * weights)
    with np.errstate(invalid="ignore"):
        return np.asarray(sums / np.bincount(groups, weights * known))


def _extremes(values: Array, stride: int) -> Array:
    """A value for each ``stride`` periods: the lowest and the highest of every two strides, in the order they come."""
    count = math.ceil(len(values) / stride)
    padded = np.pad(values, (0, -len(values) % (2 * stride)), mode="edge").reshape(-1, 2 * stride)
    lowest = np.where(np.isfinite(padded), padded, np.inf).argmin(axis=1)
    highest = np.where(np.isfinite(padded), padded, -np.inf).argmax(axis=1)
    places = np.sort(np.column_stack([lowest, highest]), axis=1)
    if count % 2:  # the last stride has no other beside it
        places[-1, 0] = highest[-1]
    return np.take_along_axis(padded, places, axis=1).ravel()[:count]


def _periods(result: Result) -> tuple[Sequence[str], Array]:
    """The labels, and the seconds that each lasts."""
    for chapter in chapters_of(result):
        if chapter.periods_table:
            table = result.table(chapter.periods_table)
            return table["name"].values, table["hours"].values
    ledger = result.costing.ledger
    return ledger.states, ledger.weights if ledger.durations is None else ledger.durations


class Axis:
    """A result's periods along the x axis. Its methods make the series, and then the figure."""

    def __init__(self, result: Result) -> None:
        states, self._weights = _periods(result)
        self._labels = [state.removesuffix(" (again)") for state in states]  # the hour that a clock change repeats
        count = len(self._labels)
        self.is_long = count > _FEW
        self.is_dated = bool(_STAMP.match(self._labels[0]))
        _, self._day_of = np.unique([text[_DATE] for text in self._labels], return_inverse=True)
        last_day = int(self._day_of.max())
        self.is_daily = self.is_dated and _MANY_DAYS < last_day < count / 2
        self._stride = math.ceil(count / _MOST_POINTS)
        self._stride_of = np.arange(count) // self._stride
        self._can_zoom = count > 2 * _WEEK
        self.advice = "The first week is shown: drag the slider, or double-click for all." if self._can_zoom else ""
        if self._stride > 1:
            self.advice += (
                f" Areas are means of {self._stride} periods, and lines keep the highest and the lowest value of"
                f" every {2 * self._stride}."
            )

    def _along_x(self, groups: Any) -> dict[str, Any]:
        """Where each group of periods begins."""
        firsts = np.unique(groups, return_index=True)[1].tolist()
        if not self.is_long:
            return {"x": [label(self._labels[row]) for row in firsts]}
        if not self.is_dated:
            return {"x": [row + 1 for row in firsts]}
        x = [label(self._labels[row]) for row in firsts]
        seconds = np.diff(np.array(x, dtype="datetime64[s]")).astype(int)
        if len(seconds) and (seconds == seconds[0]).all():  # a start and a step in ms keep the file small
            return {"x0": x[0], "dx": 1000 * int(seconds[0])}
        return {"x": x}

    @cached_property
    def _x_of_days(self) -> dict[str, Any]:
        return self._along_x(self._day_of)

    @cached_property
    def _x_of_strides(self) -> dict[str, Any]:
        return self._along_x(self._stride_of)

    def _points(self, values: Array, daily: bool, keeps_peaks: bool = False) -> dict[str, Any]:
        if daily and self.is_daily:
            return {**self._x_of_days, "y": _short(_means(values, self._day_of, self._weights))}
        if keeps_peaks and self._stride > 1:
            return {**self._x_of_strides, "y": _short(_extremes(values, self._stride))}
        return {**self._x_of_strides, "y": _short(_means(values, self._stride_of, self._weights))}

    def daily_peaks(self, name: str, values: Array, colour: str) -> dict[str, Any]:
        """A dotted line, to go with the daily means of an axis that ``is_daily``."""
        peaks = np.full(self._day_of.max() + 1, np.nan)
        np.fmax.at(peaks, self._day_of, values)
        line = {"color": colour, "width": 1, "dash": "dot"}
        points = {**self._x_of_days, "y": _short(peaks)}
        return {"type": "scatter", "name": label(name), "mode": "lines", "line": line, **points}

    def stacked(self, name: str, values: Array, side: str, colour: str, daily: bool = False) -> dict[str, Any]:
        """Series of one ``side`` lie on top of each other."""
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
        trace = {"type": "scatter", "name": label(name), **self._points(values, daily, keeps_peaks=True)}
        if not self.is_long:
            return trace | {"mode": "markers", "marker": {"color": colour, "size": 11, "symbol": "diamond"}}
        return trace | {"mode": "lines", "line": {"color": colour, "width": 1.3, "shape": "linear" if daily else "hv"}}

    def figure(self, data: list[dict[str, Any]], title: str, zoomed: bool = True) -> Figure:
        axis: dict[str, Any]
        if self.is_long and self.is_dated:
            axis = {"title": "", "type": "date"}
        else:
            axis = {"title": "Period", "type": "linear" if self.is_long else "category"}
        if zoomed and self._can_zoom:
            ends = [self._labels[0], self._labels[_WEEK]] if self.is_dated else [1, _WEEK]
            axis |= {"range": ends, "rangeslider": {"visible": True, "thickness": 0.1}}
        return figures.figure(data, 340, barmode="relative", showlegend=True, xaxis=axis, yaxis={"title": title})

    def lines(self, series: Mapping[str, Array], title: str, daily: bool = True) -> Figure:
        """If ``daily``, a horizon of months is shown by its daily means. A few periods have bars side by side."""
        coloured = zip(series.items(), cycle(PALETTE))
        if self.is_long:
            lines = [self.line(name, values, colour, daily) for (name, values), colour in coloured]
            return self.figure(lines, title, zoomed=not daily)
        chart = self.figure([self.stacked(name, values, "", colour) for (name, values), colour in coloured], title)
        chart["layout"]["barmode"] = "group"
        return chart


def duration_curves(result: Result, series: Mapping[str, Array], title: str) -> Figure:
    """Each series in falling order, against the hours for which it is at least so large. A ``demand`` is dotted."""
    _, seconds = _periods(result)
    hours = seconds / HOUR
    data = []
    for (name, values), colour in zip(series.items(), cycle(PALETTE)):
        order = np.argsort(-values)
        kept = np.unique(np.linspace(0, len(order) - 1, _POINTS_OF_A_DURATION_CURVE).astype(int))
        points = {"x": _short(np.cumsum(hours[order])[kept]), "y": _short(values[order][kept])}
        line = {"color": figures.INK, "dash": "dot"} if name == "demand" else {"color": colour}
        data.append({"type": "scatter", "mode": "lines", "name": label(name), **points, "line": line})
    return figures.figure(data, 280, showlegend=True, xaxis={"title": "Time, h"}, yaxis={"title": title})


def _banded_scale(count: int) -> list[list[Any]]:
    """A scale of so many bands, each of one colour."""
    scale: list[list[Any]] = []
    for band, colour in zip(range(count), cycle(PALETTE)):
        scale += [[band / count, colour], [(band + 1) / count, colour]]
    return scale


def calendar(result: Result, classes: Sequence[str]) -> Figure | None:
    """A day a column and a time of day a row, coloured by each period's class."""
    states, durations = _periods(result)
    if not _FEW < len(states) <= _MOST_CELLS or durations.max() > _DAY / 2:
        return None
    is_dated = bool(_STAMP.match(states[0]))
    starts: Any
    if is_dated:
        starts = np.array([state[_DATE_AND_TIME] for state in states], dtype="datetime64[s]").astype(int)
    else:
        starts = np.cumsum(durations) - durations
    days, column = np.unique(starts // _DAY, return_inverse=True)
    times, row = np.unique(starts % _DAY, return_inverse=True)
    names, class_of = np.unique(classes, return_inverse=True)
    cells = np.full((len(times), len(days)), np.nan)
    cells[row, column] = class_of
    trace = {
        "type": "heatmap",
        "x": np.datetime_as_string(days.astype("datetime64[D]")).tolist() if is_dated else (days + 1).tolist(),
        "y": (times / HOUR).tolist(),
        "z": [plain_list(each) for each in cells],
        "zmin": -0.5,
        "zmax": len(names) - 0.5,
        "colorscale": _banded_scale(len(names)),
        "colorbar": {"tickvals": list(range(len(names))), "ticktext": list(map(label, names)), "thickness": 14},
        "hoverinfo": "x+y",
    }
    return figures.figure([trace], 340, xaxis={"title": "" if is_dated else "Day"}, yaxis={"title": "Time of day, h"})
