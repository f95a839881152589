"""Sankey diagrams of exergy."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from exergon.report import views
from exergon.report.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, Figure, figure, label
from exergon.result import Result

_Node = tuple[str, str]
"""A name and a colour."""
_Link = tuple[_Node, _Node, str, float]
"""From, to, the colour and the exergy."""

_COLOURS = {
    "resource": BLUE,
    "returned": BLUE,
    "product": GREEN,
    "sold": GREEN,
    "waste": ORANGE,
    "carrier": ORANGE,
    "internal": GREY,
}
_FATES = {"waste": "lost with {}", "returned": "returned with {}", "sold": "{}"}
_OTHERS = {BLUE: "other resources", GREEN: "other products", ORANGE: "other losses", RED: "destroyed elsewhere"}
_NAMED = 7
_MOST_COMPONENTS = 12


def _flows(result: Result) -> list[dict[str, Any]]:
    """But for what stores hand on from period to period."""
    stocks = {name for pair in result.costing.ledger.stocks.items() for name in pair}
    return [row for row in views.first_state(result, "flows") if row["name"] not in stocks]


def overall(result: Result) -> Figure | None:
    """From the resources to the products, the losses and each component's destruction."""
    plant = ("plant", INK)
    links: list[_Link] = [
        (plant, (row["name"], GREEN), GREEN, row["exergy"])
        for row in views.first_state(result, "products")
        if row.get("method", "exergy") == "exergy" and f"unit_exergy_cost.{row['name']}" in result.headline
    ]
    for row in _flows(result):
        colour = _COLOURS[row["type"]]
        if row["type"] in ("resource", "carrier") and not row["product"]:
            links.append(((f"{row['name']} to {row['to']}", colour), plant, colour, row["exergy"]))
        elif row["type"] in _FATES:
            links.append((plant, (_FATES[row["type"]].format(row["name"]), colour), colour, row["exergy"]))
    components = views.first_state(result, "components")
    links += [(plant, (f"destroyed in {row['name']}", RED), RED, row["destruction"]) for row in components]
    return _sankey(_with_few_ends(links, plant), result)


def _with_few_ends(links: list[_Link], plant: _Node) -> Iterable[_Link]:
    """The largest of each colour keep their names."""
    seen: Counter[str] = Counter()
    many = {colour for colour, count in Counter(link[2] for link in links).items() if count > _NAMED + 1}
    for source, target, colour, exergy in sorted(links, key=lambda link: (list(_OTHERS).index(link[2]), -abs(link[3]))):
        seen[colour] += 1
        if colour in many and seen[colour] > _NAMED:
            rest = (_OTHERS[colour], colour)
            source, target = (plant, rest) if source == plant else (rest, plant)
        yield source, target, colour, exergy


def through_components(result: Result) -> Figure | None:
    """Every flow between components, for a plant small enough to follow."""
    components = views.first_state(result, "components")
    if len(components) > _MOST_COMPONENTS:
        return None
    links: list[_Link] = [((row["name"], INK), ("destroyed", RED), RED, row["destruction"]) for row in components]
    for row in _flows(result):
        colour = _COLOURS[row["type"]]
        source, target = ((row[end], INK) if row[end] else (row["name"], colour) for end in ("from", "to"))
        links.append((source, target, colour, row["exergy"]))
    return _sankey(links, result)


def _tint(colour: str) -> str:
    return f"rgba({', '.join(str(int(colour[i : i + 2], 16)) for i in (1, 3, 5))}, 0.4)"


def _sankey(links: Iterable[_Link], result: Result) -> Figure | None:
    sums: dict[tuple[_Node, _Node, str], float] = defaultdict(float)
    for source, target, colour, exergy in links:
        # A negative exergy, as of a vacuum, is drawn as flowing the other way.
        sums[(source, target, colour) if exergy > 0 else (target, source, colour)] += abs(exergy)
    largest = max(sums.values())
    sums = {link: value for link, value in sums.items() if value > 1e-3 * largest and link[0] != link[1]}
    if not sums:
        return None
    nodes = list(dict.fromkeys(node for source, target, _ in sums for node in (source, target)))
    unit = result.unit_of("flows", "exergy")

    def caption(node: _Node) -> str:
        total = sum(value for link, value in sums.items() if node in link[:2])
        return label(node[0] if node[1] == INK else f"{node[0]}: {views.text(total)} {unit}")

    trace = {
        "type": "sankey",
        "valueformat": ",.4~r",
        "valuesuffix": f" {label(unit)}",
        "textfont": {"shadow": "none"},
        "node": {
            "label": list(map(caption, nodes)),
            "color": [colour for _, colour in nodes],
            "pad": 18,
            "thickness": 12,
            "line": {"width": 0},
        },
        "link": {
            "source": [nodes.index(source) for source, _, _ in sums],
            "target": [nodes.index(target) for _, target, _ in sums],
            "value": list(sums.values()),
            "color": [_tint(colour) for _, _, colour in sums],
        },
    }
    return figure([trace], min(260 + 18 * len(nodes), 900))
