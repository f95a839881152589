"""The report's sections on a heat grid: bills, the map, profiles, and cost over time."""

from __future__ import annotations

from itertools import cycle
from typing import Any

import numpy as np

from exergon.report import figures, placing, timelines, views
from exergon.report.chapter import Card, Chapter
from exergon.report.figures import BLUE, GREY, INK, PALETTE, RED, Figure, label, titled
from exergon.report.views import Section, View, amount, listed
from exergon.result import Result, plain_list

_LABELLED = 40
_MOST_LINES = 6
_VALVE = 0.2
"""A pipe of no length is drawn this long beside the mean one, so that its two nodes stay apart."""
_POOLS = ("heat pool", "pump bus", "reheating pool")


def _is_grid(result: Result) -> bool:
    return "peak_pipes" in result.builders


def cards(result: Result) -> list[tuple[str, str, str]]:
    names = ("heat_cost", "total_heat_cost", "heat_co2", "heat_loss", "pump_head") if _is_grid(result) else ()
    return [views.card(result, name) for name in names if name in result.headline]


def verdict(result: Result) -> str:
    if not _is_grid(result) or not result.metrics["heat_demand"]:
        return ""
    lost = f"The pipes lose {np.nan_to_num(result.metrics['heat_loss_share']):.1%} of the heat fed in."
    rows = [row for row in result.rows("bills") if row["node"] and row["cost_per_energy"] is not None]
    if not rows:
        return lost
    low, high = (pick(rows, key=lambda row: row["cost_per_energy"]) for pick in (min, max))
    ends = [f"{views.text(row['cost_per_energy'])} at {row['name']}" for row in (low, high)]
    spread = f", from {ends[0]} to {ends[1]}" * (
        high["cost_per_energy"] - low["cost_per_energy"] > 0.01 * abs(high["cost_per_energy"])
    )
    return f"Heat costs {amount(result, 'heat_cost')}{spread}. {lost}"


def bills(result: Result) -> View:
    if not _is_grid(result):
        return views.NOTHING
    keys = ["name", "energy", "bill", "cost_per_energy", "cost_per_exergy", "co2"]
    note = f"For {views.text(sum(result.lists('periods')['hours']))} {result.unit_of('periods', 'hours')}."
    columns = result.lists("bills")
    if columns["cost"] != columns["bill"] or any(columns["fed"]):
        keys += ["cost", "fed", "owed"]
        note += " The cost is the bill plus what a building spends on its own heat."
        note += " A prosumer is owed what it spends on feeding."
    return listed(result, "bills", "Bills", *keys, note=note, name="Consumer")


def producers(result: Result) -> View:
    keys = ("name", "heat", "peak", "running_hours", "fuel", "electricity", "spent")
    return listed(result, "producers" * _is_grid(result), "Producers", *keys, name="Producer")


def pipes(result: Result) -> View:
    keys = ("name", "mass_flow", "velocity", "pressure_drop", "pressure_gradient", "heat_loss", "return_heat_loss")
    return listed(result, "peak_pipes", "Pipes", *keys, note=_when(result), name="Pipe")


def _when(result: Result) -> str:
    if not _is_grid(result) or len(result.table("periods")["name"].values) == 1:
        return ""
    return f"In the period of the highest load, {result.table('peak_pipes')['state'].values[0]}."


def _costs(result: Result) -> View:
    columns = {"name": "Component", "unit_consumption": "k", "fuel_unit_exergy_cost": "k* of fuel"}
    columns |= {"product_unit_exergy_cost": "k* of product", "product_unit_cost": "c", "capital_share": "f_Z"}
    rows = [row for row in views.first_state(result, "components") if row["product"] and row["destruction"] is not None]
    rows = [row for row in rows if not row["name"].startswith("node ") and row["name"] not in _POOLS]
    note = (
        "k is fuel over product, k* the exergy spent per unit, c the product's cost, and f_Z capital's share of that."
    )
    return views.view(result, "components", "Costs by component", columns, rows[:500], note)


def _map(result: Result, places: Any, values: dict[str, float], title: str, scale: str) -> Figure:
    nodes, links = list(result.table("peak_nodes")["name"].values), result.columns("peak_pipes")
    index, data = {name: row for row, name in enumerate(nodes)}, []
    ends = np.array([[index[name] for name in links[side]] for side in ("from", "to")]).T
    widths = np.ceil(5 * np.sqrt(abs(links["mass_flow"]) / (abs(links["mass_flow"]).max() or 1.0))).clip(1)
    for width in np.unique(widths).tolist():
        x, y = (np.pad(places[ends[widths == width], i], ((0, 0), (0, 1)), constant_values=np.nan) for i in (0, 1))
        line = {"line": {"color": GREY, "width": width}, "mode": "lines", "hoverinfo": "skip"}
        data.append({"type": "scatter", "x": plain_list(x.ravel()), "y": plain_list(y.ravel()), **line})
    few, feeding = len(nodes) <= _LABELLED, list(dict.fromkeys(result.table("producers")["node"].values))

    def marks(names: list[str], marker: dict[str, Any], texts: list[str]) -> dict[str, Any]:
        points = {axis: places[[index[name] for name in names], i].tolist() for i, axis in enumerate("xy")}
        words = {"text": list(map(label, names)), "hovertext": list(map(label, texts)), "hoverinfo": "text"}
        return {
            "type": "scatter",
            "mode": "markers" + "+text" * (few and "symbol" not in marker),
            "textposition": "top center",
            "cliponaxis": False,
            "marker": marker,
            **points,
            **words,
        }

    data.append(
        marks(
            feeding, {"symbol": "square-open", "size": 24 if few else 16, "color": INK, "line": {"width": 2}}, feeding
        )
    )
    bar = {"title": {"text": label(title), "side": "right"}, "thickness": 12}
    dots = {"color": list(values.values()), "colorscale": scale, "size": 15 if few else 7, "colorbar": bar}
    data.append(marks(list(values), dots, [f"{name}: {views.text(value)}" for name, value in values.items()]))
    surveyed = not np.isnan(result.columns("peak_nodes")["x"]).any()
    upright = {"visible": False, **({"scaleanchor": "x"} if surveyed else {})}
    return figures.figure(data, 380 if few else 600, showlegend=False, xaxis={"visible": False}, yaxis=upright)


def _maps(result: Result) -> list[Figure]:
    nodes, links = result.columns("peak_nodes"), result.columns("peak_pipes")
    places = np.column_stack([nodes["x"], nodes["y"]])
    if np.isnan(places).any():
        lengths = np.where(links["length"] > 0, links["length"], _VALVE * links["length"].mean() or 1.0)
        places = placing.network(
            nodes["name"], links["from"], links["to"], lengths, result.rows("producers")[0]["node"]
        )
    costs = {
        r["node"]: r["cost_per_energy"] for r in result.rows("bills") if r["node"] and r["cost_per_energy"] is not None
    }
    warmth = dict(zip(nodes["name"], nodes["temperature"].tolist(), strict=True))
    found = (
        [_map(result, places, costs, titled("Cost of heat", result.unit_of("bills", "cost_per_energy")), "Viridis")]
        if costs
        else []
    )
    return [*found, _map(result, places, warmth, titled("Supply", result.unit_of("nodes", "temperature")), "Bluered")]


def _profiles(result: Result) -> list[Figure]:
    """Along the supply's way to the node with the least difference of pressure."""
    nodes = {row["name"]: row for row in result.rows("peak_nodes")}
    upstream = {}
    for row in sorted(result.rows("peak_pipes"), key=lambda row: abs(row["mass_flow"])):
        start, end = (row["from"], row["to"])[:: 1 if row["mass_flow"] > 0 else -1]
        if row["mass_flow"]:
            upstream[end] = start, row["length"]
    path, distances = [min(nodes, key=lambda name: nodes[name]["pressure"] - nodes[name]["return_pressure"])], [0.0]
    while path[0] in upstream and upstream[path[0]][0] not in path:
        distances.insert(0, distances[0] - upstream[path[0]][1])
        path.insert(0, upstream[path[0]][0])
    x, found = [each - distances[0] for each in distances], []
    for key in ("pressure", "temperature") if len(path) > 1 else ():
        data = [
            {"type": "scatter", "name": side, "x": x, "y": [nodes[name][prefix + key] for name in path]}
            | {
                "text": list(map(label, path)),
                "line": {"color": colour},
                "textposition": "bottom center",
                "cliponaxis": False,
            }
            | {"mode": "lines+markers" + "+text" * (len(path) < 15 and not prefix)}
            for side, prefix, colour in (("Supply", "", RED), ("Return", "return_", BLUE))
        ]
        axes = {"xaxis": {"title": titled("Distance", result.unit_of("peak_pipes", "length"))}}
        found.append(
            figures.figure(
                data, 300, yaxis={"title": titled(views.words(key), result.unit_of("peak_nodes", key))}, **axes
            )
        )
    return found


def _over_time(result: Result) -> list[Figure]:
    periods, axis = result.columns("periods"), timelines.Axis(result)
    if len(periods["name"]) == 1:
        return []
    names = [row["name"] for row in result.rows("producers")]
    fed = {name: periods[f"{name}_fed"] for name in names[:_MOST_LINES]}
    fed |= {
        "others": sum(periods[f"{name}_fed"] for name in names[_MOST_LINES:]),
        "in the buildings": periods["local_heat"],
    }
    data = [
        axis.stacked(n, each, "fed", c, daily=True) for (n, each), c in zip(fed.items(), cycle(PALETTE)) if np.any(each)
    ]
    data.append(axis.line("demand", periods["demand"], INK, daily=True))
    found = [axis.figure(data, titled("Heat", result.unit_of("periods", "demand")), zoomed=False)]
    if views.is_priced(result):
        title = titled("Cost of heat", result.unit_of("periods", "heat_cost"))
        found.insert(0, axis.lines({"all consumers": periods["heat_cost"]}, title))
    return found


def sections(result: Result) -> list[Section]:
    if not _is_grid(result):
        return []
    lead = f"Squares feed the grid, and a pipe's width shows its flow. {_when(result)}"
    return [
        Section("Bills", [bills(result), producers(result)]),
        Section("The network", figures=_maps(result), lead=lead),
        Section(
            "Pressure and temperature", [pipes(result)], _profiles(result), "The profiles run to the worst placed node."
        ),
        Section("Over time", figures=_over_time(result), lead="Daily means." * timelines.Axis(result).is_daily),
        Section("Costs by component", [_costs(result)]),
    ]


class GridChapter(Chapter):
    draws_the_plant = True
    shows_the_periods = True

    def verdict(self, result: Result) -> str:
        return verdict(result)

    def cards(self, result: Result) -> list[Card]:
        return cards(result)

    def opening(self, result: Result) -> list[Section]:
        return sections(result)

    def terminal_opening(self, result: Result) -> list[View]:
        return [bills(result), producers(result), pipes(result)]
