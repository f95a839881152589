"""The report's figures of a heat grid: its maps, its profiles of pressure and temperature, and its heat over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.report import placing, timelines, views
from exergon.report.figures import BLUE, GREY, INK, PALETTE, RED, Figure, figure, label, titled
from exergon.result import Result, plain_list

Trace = dict[str, Any]

_NAMED_ON_A_MAP = 40
_NAMED_ON_A_PROFILE = 14
"""The names of more nodes would cover each other."""
_WIDEST_PIPE = 5
"""In pixels. Widths are whole, so that a few traces draw all pipes."""
_VALVE = 0.2
"""A pipe of no length is drawn this long beside the mean one, so that its two nodes stay apart."""
_MOST_FEEDERS = 6
"""That have a colour of their own."""


def priced_consumers(result: Result) -> list[dict[str, Any]]:
    """The rows of the bills that have a node and a cost of heat."""
    return [row for row in result.rows("bills") if row["node"] and row["cost_per_energy"] is not None]


def maps(result: Result) -> list[Figure]:
    """Of the cost of heat, if there is one, and of the supply's temperature."""
    plan = _Plan(result)
    found = []
    if costs := {row["node"]: row["cost_per_energy"] for row in priced_consumers(result)}:
        found.append(
            plan.coloured(costs, titled("Cost of heat", result.unit_of("bills", "cost_per_energy")), "Viridis")
        )
    nodes = result.columns("peak_nodes")
    temperatures = dict(zip(nodes["name"], nodes["temperature"].tolist(), strict=True))
    found.append(plan.coloured(temperatures, titled("Supply", result.unit_of("nodes", "temperature")), "Bluered"))
    return found


class _Plan:
    """The nodes at their x and y, or else laid out by the pipes' lengths."""

    def __init__(self, result: Result) -> None:
        nodes = result.columns("peak_nodes")
        self._pipes = result.columns("peak_pipes")
        self._row_of = {name: row for row, name in enumerate(nodes["name"])}
        self._feeding = list(dict.fromkeys(result.table("producers")["node"].values))
        self._is_small = len(self._row_of) <= _NAMED_ON_A_MAP
        self._is_to_scale = not np.isnan(nodes["x"]).any()
        self._places = np.column_stack([nodes["x"], nodes["y"]])
        if np.isnan(self._places).any():
            lengths = self._pipes["length"]
            drawn = np.where(lengths > 0, lengths, _VALVE * lengths.mean() or 1.0)
            self._places = placing.network(
                nodes["name"], self._pipes["from"], self._pipes["to"], drawn, self._feeding[0]
            )

    def coloured(self, values: Mapping[str, float], title: str, scale: str) -> Figure:
        """With a dot for each node that has a value."""
        small = self._is_small
        square = {"symbol": "square-open", "size": 24 if small else 16, "color": INK, "line": {"width": 2}}
        bar = {"title": {"text": label(title), "side": "right"}, "thickness": 12}
        dot = {"color": list(values.values()), "colorscale": scale, "size": 15 if small else 7, "colorbar": bar}
        details = [f"{name}: {views.text(value)}" for name, value in values.items()]
        traces = [
            *self._lines(),
            self._marks(self._feeding, square, self._feeding, "markers"),
            self._marks(list(values), dot, details, "markers+text" if small else "markers"),
        ]
        yaxis = {"visible": False, "scaleanchor": "x"} if self._is_to_scale else {"visible": False}
        return figure(traces, 380 if small else 600, showlegend=False, xaxis={"visible": False}, yaxis=yaxis)

    def _places_of(self, names: Sequence[str]) -> Array:
        places: Array = self._places[[self._row_of[name] for name in names]]
        return places

    def _lines(self) -> list[Trace]:
        """One trace for each width, with a gap after each pipe."""
        flows = abs(self._pipes["mass_flow"])
        widths = np.ceil(_WIDEST_PIPE * np.sqrt(flows / (flows.max() or 1.0))).clip(1)
        starts, ends = self._places_of(self._pipes["from"]), self._places_of(self._pipes["to"])
        points = np.stack([starts, ends, np.full(starts.shape, np.nan)], axis=1)
        traces = []
        for width in np.unique(widths).tolist():
            x, y = points[widths == width].reshape(-1, 2).T
            style = {"line": {"color": GREY, "width": width}, "mode": "lines", "hoverinfo": "skip"}
            traces.append({"type": "scatter", "x": plain_list(x), "y": plain_list(y), **style})
        return traces

    def _marks(self, names: Sequence[str], marker: dict[str, Any], details: Sequence[str], mode: str) -> Trace:
        x, y = self._places_of(names).T
        return {
            "type": "scatter",
            "mode": mode,
            "textposition": "top center",
            "cliponaxis": False,
            "marker": marker,
            "x": x.tolist(),
            "y": y.tolist(),
            "text": [label(name) for name in names],
            "hovertext": [label(text) for text in details],
            "hoverinfo": "text",
        }


def profiles(result: Result) -> list[Figure]:
    """Along the supply's way to the node with the least difference of pressure."""
    nodes = {row["name"]: row for row in result.rows("peak_nodes")}
    worst = min(nodes, key=lambda name: nodes[name]["pressure"] - nodes[name]["return_pressure"])
    distances = _way_to(worst, result.rows("peak_pipes"))
    if len(distances) == 1:
        return []

    def along(side: str, column: str, colour: str, shows_names: bool) -> Trace:
        return {
            "type": "scatter",
            "name": side,
            "x": list(distances.values()),
            "y": [nodes[name][column] for name in distances],
            "text": [label(name) for name in distances],
            "line": {"color": colour},
            "textposition": "bottom center",
            "cliponaxis": False,
            "mode": "lines+markers+text" if shows_names else "lines+markers",
        }

    found = []
    for key in ("pressure", "temperature"):
        supply = along("Supply", key, RED, shows_names=len(distances) <= _NAMED_ON_A_PROFILE)
        back = along("Return", f"return_{key}", BLUE, shows_names=False)
        xaxis = {"title": titled("Distance", result.unit_of("peak_pipes", "length"))}
        yaxis = {"title": titled(views.words(key), result.unit_of("peak_nodes", key))}
        found.append(figure([supply, back], 300, xaxis=xaxis, yaxis=yaxis))
    return found


def _way_to(node: str, pipes: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    """The nodes that most of its water comes through, in order, each with its distance from the first."""
    largest_into = {}
    for pipe in sorted(pipes, key=lambda pipe: abs(pipe["mass_flow"])):
        if pipe["mass_flow"] > 0:
            largest_into[pipe["to"]] = pipe["from"], pipe["length"]
        elif pipe["mass_flow"] < 0:
            largest_into[pipe["from"]] = pipe["to"], pipe["length"]
    to_go = {node: 0.0}
    while node in largest_into:
        upstream, length = largest_into[node]
        if upstream in to_go:  # round a ring
            break
        to_go[upstream] = to_go[node] + length
        node = upstream
    return {name: to_go[node] - to_go[name] for name in reversed(to_go)}


def over_time(result: Result) -> list[Figure]:
    """The cost of heat, if there is one, and who makes the heat."""
    periods = result.columns("periods")
    if len(periods["name"]) == 1:
        return []
    axis = timelines.Axis(result)
    found = []
    if views.is_priced(result):
        title = titled("Cost of heat", result.unit_of("periods", "heat_cost"))
        found.append(axis.lines({"all consumers": periods["heat_cost"]}, title))

    feeders = [row["name"] for row in result.rows("producers")]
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
    found.append(axis.figure(traces, titled("Heat", result.unit_of("periods", "demand")), zoomed=False))
    return found
