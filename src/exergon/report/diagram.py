"""A diagram of the plant: its components as boxes, and the flows between them as arrows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.report import figures, placing, views
from exergon.report.chapter import Link, chapters_of
from exergon.report.figures import BLUE, INK, ORANGE, Figure, label
from exergon.report.views import Section
from exergon.result import Result

_MOST_NODES = 450
"""Placing more takes too long, and nobody could read them."""
_LABELLED_UP_TO = 130
_WEIGHT_OF_ENERGY = 0.15
"""Of power and heat between components, beside matter. The matter's way through the plant sets the layout."""
_BOW, _FURTHER_BOW = 0.07, 0.16
"""In cells: of a link, and of each further one between the same boxes."""
_FEWEST_COLUMNS = 7
"""A narrower plant is not stretched to the width of the page."""
_PALEST, _REDDEST = 250, 140
"""The green and the blue of a box's colour."""


@dataclass(frozen=True)
class _Node:
    """An end outside the plant is named after its link."""

    name: str
    is_component: bool


def _ends(link: Link) -> tuple[_Node, _Node]:
    return _Node(link.source or link.name, bool(link.source)), _Node(link.target or link.name, bool(link.target))


def _is_inside(link: Link) -> bool:
    return bool(link.source and link.target)


def _ledgers_flows(result: Result) -> list[Link]:
    return [
        Link(row["name"], row["from"], row["to"], views.amounts(result, "flows", row, ["exergy"]))
        for row in views.first_state(result, "flows")
    ]


def _xy(points: Sequence[Sequence[float | None]]) -> dict[str, list[float | None]]:
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _arrows(links: list[Link], places: Mapping[_Node, Array], is_energy: bool, size: int) -> list[dict[str, Any]]:
    """Each link bows a little to its right, so that two between the same boxes stay apart.

    A head is a marker that points away from the one before it, so each comes after an unseen one.
    """
    links = [link for link in links if link.is_energy == is_energy]
    if not links:
        return []
    lines, heads, names, hints = [], [], [], []
    drawn: Counter[tuple[_Node, _Node]] = Counter()
    for link in links:
        source, target = _ends(link)
        start, end = places[source], places[target]
        along = (end - start) / np.hypot(*(end - start))
        rightwards = np.array([along[1], -along[0]])
        middle = (start + end) / 2 + rightwards * (_BOW + _FURTHER_BOW * drawn[source, target])
        drawn[source, target] += 1
        lines += [start.tolist(), middle.tolist(), end.tolist(), [None, None]]
        heads += [(middle - along / 100).tolist(), middle.tolist()]
        names += ["", label(link.name) if _is_inside(link) and not is_energy else ""]
        hints += [label(f"{link.name}: {link.details}".strip(": "))] * 2
    colour = ORANGE if is_energy else BLUE
    style = {"color": colour, "width": 1.2, "shape": "spline", "dash": "dot" if is_energy else "solid"}
    return [
        {"type": "scatter", "mode": "lines", **_xy(lines), "line": style, "hoverinfo": "skip"},
        {
            "type": "scatter",
            "mode": "markers+text" if len(places) <= _LABELLED_UP_TO else "markers",
            **_xy(heads),
            "marker": {"symbol": "arrow", "angleref": "previous", "color": colour, "size": [0, size - 1] * len(links)},
            "text": names,
            "textposition": "top right",
            "textfont": {"size": size - 2, "color": colour},
            "hovertext": hints,
            "hoverinfo": "text",
        },
    ]


def _boxes(result: Result, places: Mapping[_Node, Array], size: int) -> list[dict[str, Any]]:
    destroyed = {row["name"]: row["destruction"] for row in views.first_state(result, "components")}
    largest = max(*destroyed.values(), 1e-9)  # never zero
    boxes = []
    for node, place in places.items():
        style = {"bgcolor": "white"}
        if node.is_component:
            redness = (max(destroyed.get(node.name, 0.0), 0.0) / largest) ** 0.5  # so that small ones show too
            pale = round(_PALEST - (_PALEST - _REDDEST) * redness)
            style = {"bgcolor": f"rgb({_PALEST},{pale},{pale})", "bordercolor": INK}
        x, y = place.tolist()
        lines = wrap(node.name.replace("_", " "), width=size + 2, max_lines=3, placeholder="…")
        text = "<br>".join(map(label, lines))
        font = {"size": size}
        boxes.append({"x": x, "y": y, "text": text, "showarrow": False, "borderpad": 3, "font": font, **style})
    return boxes


def _font_size(columns: float) -> int:
    """So that the boxes of a row fit the page."""
    if columns <= 9:
        return 12
    return 10 if columns <= 13 else 8


def _diagram(result: Result, links: list[Link]) -> Figure | None:
    numbers: dict[_Node, int] = {}
    for link in links:
        for node in _ends(link):
            numbers.setdefault(node, len(numbers))
    if not 0 < len(numbers) <= _MOST_NODES:
        return None
    ends = np.array([[numbers[node] for node in _ends(link)] for link in links])
    weights = np.array([_WEIGHT_OF_ENERGY if link.is_energy and _is_inside(link) else 1.0 for link in links])
    cells = placing.on_grid(len(numbers), ends, weights)
    places = dict(zip(numbers, cells, strict=True))
    columns, rows = (cells.max(axis=0) + 1).tolist()
    size = _font_size(columns)
    spare = max(_FEWEST_COLUMNS - columns, 0) / 2 + 0.6
    return figures.figure(
        [*_arrows(links, places, is_energy=True, size=size), *_arrows(links, places, is_energy=False, size=size)],
        height=int(40 + 6.5 * size * rows),
        showlegend=False,
        annotations=_boxes(result, places, size),
        xaxis={"visible": False, "range": [-spare, columns - 1 + spare]},
        yaxis={"visible": False, "range": [-0.5, rows - 0.5]},
    )


def section(result: Result) -> Section:
    title = "The plant"
    own_links: list[Link] = []
    for chapter in chapters_of(result):
        if chapter.draws_the_plant:
            return Section(title)
        own_links += chapter.links(result)
    links = [link for link in own_links or _ledgers_flows(result) if link.source != link.target]
    lead = "The redder a component, the more exergy it destroys."
    if own_links:
        lead += " Dotted lines are power and heat."
    return Section(title, figures=[_diagram(result, links)], lead=lead)
