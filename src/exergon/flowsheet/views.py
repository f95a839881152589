"""A flowsheet's thermodynamic charts: temperature against entropy, and against heat in each exchanger."""

from __future__ import annotations

from collections import defaultdict
from itertools import cycle, groupby
from typing import Any

import numpy as np

from exergon.report import figures, views
from exergon.report.chapter import Chapter
from exergon.report.figures import BLUE, GREY, INK, PALETTE, RED, Figure, label, titled
from exergon.report.views import Row, Section, View
from exergon.result import Result, plain_list

_MOST_CIRCUITS, _MOST_EXCHANGERS = 4, 12


def _grouped(result: Result, table: str, key: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in result.rows(table) if table in result.builders else ():
        groups[row[key]].append(row)
    return groups


def _curve(rows: list[Any], x: str, y: str, colour: str, **trace: Any) -> dict[str, Any]:
    """A row of None breaks the line."""
    points = {axis: [row and row[key] for row in rows] for axis, key in (("x", x), ("y", y))}
    return {"type": "scatter", "mode": "lines", **points, "line": {"color": colour, "width": 2}, **trace}


def _entropy_chart(result: Result, rows: list[Row], fluids: dict[str, str]) -> Figure:
    line: list[Row | None] = []
    ends: dict[str, Row] = {}
    for (name, start, end), group in groupby(rows, lambda row: (row["name"], row["from"], row["to"])):
        if name is not None:
            path = list(group)
            line += [*path, None]
            ends |= {start: path[0], end: path[-1]}
    temperatures, entropies = ([row[key] or 0.0 for row in ends.values()] for key in ("temperature", "entropy"))
    spans = [max(each) - min(each) or 1.0 for each in (entropies, temperatures)]
    spots: dict[tuple[int, int], list[str]] = defaultdict(list)
    for name, entropy, temperature in zip(ends, entropies, temperatures, strict=True):
        spots[round(14 * entropy / spans[0]), round(14 * temperature / spans[1])].append(name)
    captions = {names[0]: ", ".join(names[:2]) + " …" * (len(names) > 2) for names in spots.values()}
    dome = [row for row in rows if row["name"] is None]
    marks = {"mode": "markers+text", "textposition": "top left", "textfont": {"size": 11}, "cliponaxis": False}
    marks |= {"text": [label(captions.get(name, "")) for name in ends], "hovertext": list(map(label, ends))}
    data = [
        _curve(dome, "entropy", "temperature", GREY, hoverinfo="skip"),
        _curve(line, "entropy", "temperature", BLUE, hoverinfo="skip"),
        _curve(list(ends.values()), "entropy", "temperature", INK, **marks, hoverinfo="x+y+text"),
    ]
    chart = figures.figure(
        data,
        400,
        showlegend=False,
        xaxis={"title": titled("Entropy", result.unit_of("entropy_paths", "entropy"))},
        yaxis={"title": titled("Temperature", result.unit_of("entropy_paths", "temperature"))},
    )
    named = " and ".join(list(dict.fromkeys(fluids[name] for name in ends))[:2])
    return figures.captioned(chart, named[:1].upper() + named[1:])


def _heat_chart(result: Result, name: str, rows: list[Row]) -> Figure:
    sides = (("hot_temperature", RED, "Hot side"), ("cold_temperature", BLUE, "Cold side"))
    chart = figures.figure(
        [_curve(rows, "heat", key, colour, name=side) for key, colour, side in sides],
        280,
        showlegend=False,
        xaxis={"title": titled("Heat", result.unit_of("heat_profiles", "heat"))},
        yaxis={"title": titled("Temperature", result.unit_of("heat_profiles", "hot_temperature"))},
    )
    return figures.captioned(chart, f"{name}, pinch {views.amount(result, f'equipment.{name}.pinch')}")


def sections(result: Result) -> list[Section]:
    """A fluid that only passes through one component is seen in that exchanger's chart."""
    fluids = {row["name"]: row["fluid"] for row in views.first_state(result, "streams")}
    circuits = sorted(_grouped(result, "entropy_paths", "circuit").values(), key=len, reverse=True)
    circuits = [rows for rows in circuits if len({row["name"] for row in rows} - {None}) > 1][:_MOST_CIRCUITS]
    exchangers = sorted(_grouped(result, "heat_profiles", "name").items(), key=lambda each: -each[1][-1]["heat"])
    lead = "The hot side is red." + f" These are the {_MOST_EXCHANGERS} largest." * (len(exchangers) > _MOST_EXCHANGERS)
    return [
        Section(
            "Temperature and entropy",
            figures=[_entropy_chart(result, rows, fluids) for rows in circuits],
            lead="Points are streams. A grey line is the fluid's saturation line.",
            side_by_side=len(circuits) > 1,
        ),
        Section(
            "Heat exchangers",
            figures=[_heat_chart(result, *each) for each in exchangers[:_MOST_EXCHANGERS]],
            lead=lead,
            side_by_side=True,
        ),
    ]


def map_table(result: Result) -> View:
    return views.whole_table(result, "map", 200) if "map" in result.builders else views.NOTHING


def performance_map(result: Result) -> Section:
    """Of a flowsheet that runs off design: each efficiency over load, with a line for each ambient temperature."""
    columns = result.columns("map") if "map" in result.builders else {}
    shown = []
    for key in (key for key in columns if key.endswith("_efficiency")):
        temperatures, unit = columns["ambient_temperature"], result.unit_of("map", "ambient_temperature")
        data = [
            {"type": "scatter", "name": label(f"{level:g} {unit}"), "line": {"color": colour}}
            | {axis: plain_list(columns[name][temperatures == level]) for axis, name in (("x", "load"), ("y", key))}
            for level, colour in zip(np.unique(temperatures), cycle(PALETTE))
        ]
        shown.append(
            figures.figure(data, 300, xaxis={"title": "Share of full load"}, yaxis={"title": views.words(key)})
        )
    return Section("Map", [map_table(result)], shown)


def streams(result: Result) -> View:
    keys = ("fluid", "mass_flow", "temperature", "pressure", "quality", "exergy")
    return views.view(result, "streams", "Streams", {"name": "Stream", **{key: views.words(key) for key in keys}})


class FlowsheetChapter(Chapter):
    shown_tables = ("heat_profiles", "entropy_paths")

    def physics(self, result: Result) -> list[Section]:
        return [*sections(result), Section("Streams", [streams(result)])]

    def closing(self, result: Result) -> list[Section]:
        return [performance_map(result)]

    def terminal_closing(self, result: Result) -> list[View]:
        return [map_table(result)] if result.method else [streams(result), map_table(result)]
