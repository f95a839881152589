"""Sankey diagrams of exergy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from exergon.report import views
from exergon.report.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, Figure, figure, label
from exergon.result import Result

_COLOURS = {
    "resource": BLUE,
    "returned": BLUE,
    "product": GREEN,
    "sold": GREEN,
    "waste": ORANGE,
    "carrier": ORANGE,
    "internal": GREY,
}
"""Of each type of flow in a ledger."""
_FATES = {"waste": "lost with {}", "returned": "returned with {}", "sold": "{}"}
_OTHERS = {BLUE: "other resources", GREEN: "other products", ORANGE: "other losses", RED: "destroyed elsewhere"}
_NAMED = 7
"""Ends of each colour."""
_MOST_COMPONENTS = 12
_THINNEST = 1e-3
"""As a share of the widest band. A thinner one could not be seen."""


@dataclass(frozen=True)
class _Node:
    name: str
    colour: str


@dataclass(frozen=True)
class _Band:
    source: _Node
    target: _Node
    colour: str


_Exergies = list[tuple[_Band, float]]
_PLANT = _Node("plant", INK)


def _into_plant(name: str, colour: str) -> _Band:
    return _Band(_Node(name, colour), _PLANT, colour)


def _out_of_plant(name: str, colour: str) -> _Band:
    return _Band(_PLANT, _Node(name, colour), colour)


def _flows(result: Result) -> list[dict[str, Any]]:
    """But for what stores hand on from period to period."""
    stocks = result.costing.ledger.stocks
    handed_on = {*stocks.keys(), *stocks.values()}
    return [row for row in views.first_state(result, "flows") if row["name"] not in handed_on]


def overall(result: Result) -> Figure | None:
    """From the resources to the products, the losses and each component's destruction."""
    bands: _Exergies = []
    for row in views.first_state(result, "products"):
        if row.get("method", "exergy") == "exergy" and f"unit_exergy_cost.{row['name']}" in result.headline:
            bands.append((_out_of_plant(row["name"], GREEN), row["exergy"]))
    for row in _flows(result):
        colour = _COLOURS[row["type"]]
        if row["type"] in ("resource", "carrier") and not row["product"]:
            bands.append((_into_plant(f"{row['name']} to {row['to']}", colour), row["exergy"]))
        elif row["type"] in _FATES:
            bands.append((_out_of_plant(_FATES[row["type"]].format(row["name"]), colour), row["exergy"]))
    for row in views.first_state(result, "components"):
        bands.append((_out_of_plant(f"destroyed in {row['name']}", RED), row["destruction"]))
    return _sankey(_with_few_ends(bands), result)


def _with_few_ends(bands: _Exergies) -> Iterator[tuple[_Band, float]]:
    """The largest of each colour keep their names."""
    for colour, others in _OTHERS.items():
        own = [(band, exergy) for band, exergy in bands if band.colour == colour]
        own.sort(key=lambda each: -abs(each[1]))
        named = _NAMED if len(own) > _NAMED + 1 else len(own)  # one alone is not merged
        yield from own[:named]
        for band, exergy in own[named:]:
            yield _out_of_plant(others, colour) if band.source == _PLANT else _into_plant(others, colour), exergy


def through_components(result: Result) -> Figure | None:
    """Every flow between components, for a plant small enough to follow."""
    components = views.first_state(result, "components")
    if len(components) > _MOST_COMPONENTS:
        return None
    destroyed = _Node("destroyed", RED)
    bands = [(_Band(_Node(row["name"], INK), destroyed, RED), row["destruction"]) for row in components]
    for row in _flows(result):
        colour = _COLOURS[row["type"]]
        outside = _Node(row["name"], colour)
        source = _Node(row["from"], INK) if row["from"] else outside
        target = _Node(row["to"], INK) if row["to"] else outside
        bands.append((_Band(source, target, colour), row["exergy"]))
    return _sankey(bands, result)


def _widths(bands: Iterable[tuple[_Band, float]]) -> dict[_Band, float]:
    """Of those that can be seen. A negative exergy, as of a vacuum, is drawn as flowing the other way."""
    sums: dict[_Band, float] = defaultdict(float)
    for band, exergy in bands:
        drawn = band if exergy > 0 else replace(band, source=band.target, target=band.source)
        sums[drawn] += abs(exergy)
    thinnest = _THINNEST * max(sums.values())
    return {band: width for band, width in sums.items() if width > thinnest and band.source != band.target}


def _tint(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, 0.4)"


def _sankey(bands: Iterable[tuple[_Band, float]], result: Result) -> Figure | None:
    widths = _widths(bands)
    if not widths:
        return None
    totals: dict[_Node, float] = defaultdict(float)
    for band, width in widths.items():
        totals[band.source] += width
        totals[band.target] += width
    nodes = list(totals)
    unit = result.unit_of("flows", "exergy")

    def caption(node: _Node) -> str:
        """An end outside the plant shows its exergy."""
        return label(node.name if node.colour == INK else f"{node.name}: {views.text(totals[node])} {unit}")

    trace = {
        "type": "sankey",
        "valueformat": ",.4~r",
        "valuesuffix": f" {label(unit)}",
        "textfont": {"shadow": "none"},
        "node": {
            "label": list(map(caption, nodes)),
            "color": [node.colour for node in nodes],
            "pad": 18,
            "thickness": 12,
            "line": {"width": 0},
        },
        "link": {
            "source": [nodes.index(band.source) for band in widths],
            "target": [nodes.index(band.target) for band in widths],
            "value": list(widths.values()),
            "color": [_tint(band.colour) for band in widths],
        },
    }
    return figure([trace], height=min(260 + 18 * len(nodes), 900))
