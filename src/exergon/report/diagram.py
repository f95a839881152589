"""A diagram of the plant: its components as boxes, and the flows between them as arrows."""

from __future__ import annotations

from textwrap import wrap
from typing import Any, NamedTuple

import numpy as np

from exergon.report import figures, placing, views
from exergon.report.chapter import chapters_of
from exergon.report.figures import BLUE, INK, ORANGE, Figure, label
from exergon.report.views import Section
from exergon.result import Result

_MOST_NODES = 450
_LABELLED_UP_TO = 130


class _Link(NamedTuple):
    """An end outside the plant is a node named after the link, marked False."""

    name: str
    start: tuple[str, bool]
    end: tuple[str, bool]
    is_energy: bool
    details: str


def _links(result: Result) -> list[_Link]:
    streams = {row["name"]: row for row in views.first_state(result, "streams")}
    table = "connections" if "connections" in result.builders else "flows"
    links = []
    for row in views.first_state(result, table):
        name = row["name"]
        of, keys = (
            ("streams", ("mass_flow", "temperature", "pressure")) if name in streams else (table, ("exergy", "rate"))
        )
        state = streams.get(name, row)
        details = ", ".join(f"{views.text(state[key])} {result.unit_of(of, key)}" for key in keys if key in state)
        start, end = ((row[side], True) if row[side] else (name, False) for side in ("from", "to"))
        if start != end:
            links.append(_Link(name, start, end, row.get("carries", "material") != "material", details))
    return links


def _arrows(links: list[_Link], at: dict[tuple[str, bool], Any], colour: str, size: int) -> list[dict[str, Any]]:
    """Each link bows a little to its right, so that two between the same boxes stay apart."""
    if not links:
        return []
    line: list[Any] = []
    heads: list[Any] = []
    seen: dict[Any, int] = {}
    for link in links:
        seen[link.start, link.end] = earlier = seen.get((link.start, link.end), -1) + 1
        start, end = at[link.start], at[link.end]
        along = (end - start) / np.hypot(*(end - start))
        middle = (start + end) / 2 + np.array([along[1], -along[0]]) * (0.07 + 0.16 * earlier)
        line += [start.tolist(), middle.tolist(), end.tolist(), [None, None]]
        heads += [(middle - along / 100).tolist(), middle.tolist()]
    named = [label(link.name) * (link.start[1] and link.end[1] and not link.is_energy) for link in links]
    style = {"color": colour, "width": 1.2, "shape": "spline", "dash": "dot" if links[0].is_energy else "solid"}
    (x, y), (head_x, head_y) = (map(list, zip(*points, strict=True)) for points in (line, heads))
    return [
        {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style, "hoverinfo": "skip"},
        {
            "type": "scatter",
            "mode": "markers+text" if len(at) <= _LABELLED_UP_TO else "markers",
            "x": head_x,
            "y": head_y,
            "marker": {"symbol": "arrow", "angleref": "previous", "color": colour, "size": [0, size - 1] * len(links)},
            "text": [text for name in named for text in ("", name)],
            "textposition": "top right",
            "textfont": {"size": size - 2, "color": colour},
            "hovertext": [label(f"{link.name}: {link.details}".strip(": ")) for link in links for _ in range(2)],
            "hoverinfo": "text",
        },
    ]


def _diagram(result: Result) -> Figure | None:
    links = _links(result)
    nodes = list(dict.fromkeys(node for link in links for node in (link.start, link.end)))
    if not 0 < len(nodes) <= _MOST_NODES:
        return None
    index = {node: number for number, node in enumerate(nodes)}
    ends = np.array([(index[link.start], index[link.end]) for link in links])
    weights = np.array([0.15 if each.is_energy and each.start[1] and each.end[1] else 1.0 for each in links])
    places = placing.on_grid(len(nodes), ends, weights)
    (columns, rows), at = places.max(axis=0) + 1, dict(zip(nodes, places, strict=True))
    size = 12 if columns <= 9 else 10 if columns <= 13 else 8
    destroyed = {row["name"]: row["destruction"] for row in views.first_state(result, "components")}
    largest = max(*destroyed.values(), 1e-9)

    def box(name: str, is_component: bool) -> dict[str, Any]:
        pale = round(250 - 110 * (max(destroyed.get(name, 0.0), 0.0) / largest) ** 0.5)
        style = {"bgcolor": f"rgb(250,{pale},{pale})", "bordercolor": INK} if is_component else {"bgcolor": "white"}
        x, y = at[name, is_component].tolist()
        text = "<br>".join(map(label, wrap(name.replace("_", " "), size + 2, max_lines=3, placeholder="…")))
        return {"x": x, "y": y, "text": text, "showarrow": False, "borderpad": 3, "font": {"size": size}, **style}

    traces = _arrows([link for link in links if link.is_energy], at, ORANGE, size)
    traces += _arrows([link for link in links if not link.is_energy], at, BLUE, size)
    spare = max(7 - columns, 0) / 2 + 0.6
    return figures.figure(
        traces,
        int(40 + 6.5 * size * rows),
        showlegend=False,
        annotations=[box(*node) for node in nodes],
        xaxis={"visible": False, "range": [-spare, float(columns) - 1 + spare]},
        yaxis={"visible": False, "range": [-0.5, float(rows) - 0.5]},
    )


def section(result: Result) -> Section:
    """A grid has its map instead."""
    lead = "The redder a component, the more exergy it destroys."
    lead += " Dotted lines are power and heat." * ("connections" in result.builders)
    return Section(
        "The plant",
        figures=[None if any(chapter.draws_the_plant for chapter in chapters_of(result)) else _diagram(result)],
        lead=lead,
    )
