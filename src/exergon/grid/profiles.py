"""Pressure and temperature along the supply's way to the worst placed consumer, as figures of the report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from exergon.grid.running import Running
from exergon.measures import PRESSURE_DIFFERENCE
from exergon.report import views
from exergon.report.figures import BLUE, RED, Figure, figure, label, titled
from exergon.result import Result

_MOST_NAMED = 14
"""The names of more nodes would cover each other."""


@dataclass(frozen=True)
class _Stop:
    node: int
    distance: float
    """From the first, in the result's unit."""
    pipe: int | None
    """By which the way goes on."""


class Profile:
    """In the peak period. The worst placed consumer has the least to spare of the pressure difference that it needs."""

    def __init__(self, result: Result) -> None:
        running: Running = result.subject
        self._result = result
        self._graph = running.grid.graph
        self._nodes = result.columns("peak_nodes")
        self._pipes = result.columns("peak_pipes")
        consumers, state = running.grid.consumers, running.state
        peak = np.searchsorted(running.shown, running.peak)
        differences = state.head_at(consumers.nodes)[:, peak]
        spare = differences - consumers.pressure_difference[:, 0]
        worst = int(np.where(state.drawn[:, peak] > 0, spare, np.inf).argmin())
        self.consumer = consumers.names[worst]
        self.node = int(consumers.nodes[worst])
        unit = result.result_units.of(PRESSURE_DIFFERENCE)
        self._difference = f"{views.text(round(float(unit.from_si(differences[worst])), 6))} {unit.label}"
        self._way = self._way_to(self.node)

    @property
    def pipes(self) -> list[int]:
        return [stop.pipe for stop in self._way if stop.pipe is not None]

    @property
    def lead(self) -> str:
        if not self.pipes:
            return ""
        start = self._graph.nodes[self._way[0].node]
        consumer = f"{self.consumer}, which has the least pressure difference to spare"
        return f"From {start} to {consumer}. It gets {self._difference}."

    def _way_to(self, node: int) -> list[_Stop]:
        """Through the pipes that bring most of its water."""
        flows, graph = self._pipes["mass_flow"], self._graph
        largest_into = {}
        for pipe in np.argsort(abs(flows), kind="stable").tolist():
            start, end = int(graph.starts[pipe]), int(graph.ends[pipe])
            if flows[pipe] > 0:
                largest_into[end] = start, pipe
            elif flows[pipe] < 0:
                largest_into[start] = end, pipe
        back = {node: _Stop(node, 0.0, None)}
        while node in largest_into and largest_into[node][0] not in back:  # or it has gone round a ring
            upstream, pipe = largest_into[node]
            back[upstream] = _Stop(upstream, back[node].distance + self._pipes["length"][pipe], pipe)
            node = upstream
        return [_Stop(stop.node, back[node].distance - stop.distance, stop.pipe) for stop in reversed(back.values())]

    def figures(self) -> list[Figure]:
        if not self.pipes:
            return []
        return [self._figure("pressure", self._lifts()), self._figure("temperature", {})]

    def _lifts(self) -> dict[int, float]:
        """By node on the way: what a booster adds as the water leaves it."""
        if "booster" not in self._pipes:
            return {}
        forwards = [pipe for pipe in self.pipes if self._pipes["mass_flow"][pipe] > 0 and self._pipes["booster"][pipe]]
        table, units = self._result.table, self._result.result_units
        measure = table("peak_nodes")["pressure"].measure
        assert measure
        lifts = table("peak_pipes")["booster"].values / units.of(measure).factor
        return {int(self._graph.starts[pipe]): float(lifts[pipe]) for pipe in forwards}

    def _figure(self, key: str, steps: Mapping[int, float]) -> Figure:
        result = self._result
        supply = self._line("Supply", key, RED, steps)
        back = self._line("Return", f"return_{key}", BLUE, {})
        back |= {"fill": "tonexty", "fillcolor": "rgba(154,163,173,0.12)"}
        if len(self._way) <= _MOST_NAMED:
            supply |= {"mode": "lines+markers+text", "textposition": "bottom center"}
        unit = result.unit_of("peak_nodes", key)
        xaxis = {"title": titled("Distance", result.unit_of("peak_pipes", "length"))}
        yaxis = {"title": titled(views.words(key), unit)}
        return figure([supply, back], 320, xaxis=xaxis, yaxis=yaxis)

    def _line(self, side: str, column: str, colour: str, steps: Mapping[int, float]) -> dict[str, Any]:
        points = []
        for stop in self._way:
            value = float(self._nodes[column][stop.node])
            points.append((float(stop.distance), value, label(self._graph.nodes[stop.node])))
            if stop.node in steps:
                points.append((float(stop.distance), value + steps[stop.node], "booster"))
        x, y, names = map(list, zip(*points, strict=True))
        style = {"line": {"color": colour}, "marker": {"size": 5}, "mode": "lines+markers", "cliponaxis": False}
        return {"type": "scatter", "name": side, "x": x, "y": y, "text": names, **style}
