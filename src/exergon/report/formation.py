"""The report's sections on how costs form: methods, cost split, resources, waste and the input–output tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from exergon.report import figures, views
from exergon.report.figures import Figure, titled
from exergon.report.ranking import ranked_components
from exergon.report.views import Row, Section, first_state, unit_cost_key, unit_cost_title, view
from exergon.result import Result

_MOST_SERIES = 9
"""With one for all the others, they still differ in colour."""
_MOST_BARS = 39
_MOST_IN_SQUARE = 40
"""A larger matrix is only drawn."""
_MOST_COMPARED = 20
"""Components, in the two conventions."""
_LEAST_SHARE = 1e-6
"""A resource's share of a product that is less is rounding."""
_RATIOS_LISTED = (0, 0.5, 1)
_OPERATORS_SHOWN = (
    "technical coefficients",
    "residue coefficients",
    "Leontief inverse",
    "Leontief inverse with residues",
)


def _pivot(rows: Sequence[Row], by: str, key: str) -> tuple[list[str], dict[str, list[Any]]]:
    """The names, and a series of ``key`` over them for each value of ``by``; the smallest series are merged."""
    names = list(dict.fromkeys(row["name"] for row in rows))
    series: dict[str, list[Any]] = {}
    for row in rows:
        values = series.setdefault(row[by], [0.0] * len(names))
        values[names.index(row["name"])] += row[key] or 0.0
    minor = sorted(series, key=lambda name: -max(map(abs, series[name])))[_MOST_SERIES:]
    if len(minor) > 1:
        merged = [series.pop(name) for name in minor]
        series["all others"] = [sum(values) for values in zip(*merged, strict=True)]
    return names, series


def _bars(rows: Sequence[Row], by: str, key: str, title: str, mode: str = "relative") -> Figure | None:
    names, series = _pivot(rows, by, key)
    return figures.bars(names, figures.coloured(series), title, mode) if rows and len(names) <= _MOST_BARS else None


def methods(result: Result) -> Figure | None:
    rows = [row for row in first_state(result, "products") if "method" in row]
    return _bars(rows, "method", unit_cost_key(result), unit_cost_title(result), mode="group")


def _whole(result: Result, table: str, title: str, rows: Sequence[Row] | None = None, **labels: str) -> views.View:
    """Every column but the state, and but those whose label is set to nothing."""
    shown = views.labels(result, table) | labels if table in result.builders else {}
    return view(result, table, title, {key: label for key, label in shown.items() if key != "state" and label}, rows)


def _of_final_products(result: Result, table: str) -> list[dict[str, Any]]:
    return [row for row in first_state(result, table) if row["of"] == "final product"]


def _cost_split(result: Result) -> Section:
    key, title = unit_cost_key(result), unit_cost_title(result)
    parts = {"irreversibility": "Resources and their destruction", "capital": "Capital", "waste": "Waste"}
    columns = {f"{part}_{key}": label for part, label in parts.items() if f"{part}_{key}" in result.table("cost_split")}
    products = _of_final_products(result, "cost_split")
    pieces = []
    for row in products:
        pieces += [{"name": row["name"], "part": label, key: row[column]} for column, label in columns.items()]
    causes = _of_final_products(result, "irreversibility_costs")
    of_causes = (
        "The second chart is the irreversibility-cost formula: the least cost, which a plant that destroys and wastes "
        "nothing would have, and what each component's destruction adds to it."
    )
    return Section(
        "What the products' cost is made of",
        [view(result, "cost_split", "Cost split", {"name": "Product", **columns, key: "Total"}, products)],
        [_bars(pieces, "part", key, title), _bars(causes, "cause", key, title)],
        lead=of_causes if causes else "",
    )


def _resources(result: Result) -> Section:
    shares = first_state(result, "resource_shares")
    rows = [row for row in shares if abs(row["share_of_exergy_cost"] or 0) > _LEAST_SHARE]
    figure = _bars(rows, "resource", "share_of_exergy_cost", "Share of the product's exergy cost")
    table = _whole(result, "resource_shares", "Each resource's share of each product", rows, name="Product")
    return Section(table.title, [table], [figure], folded=True)


def _waste(result: Result) -> Section:
    rows = first_state(result, "waste_allocation")
    table = _whole(result, "waste_allocation", "Who pays for waste", rows, name="Waste")
    title = titled("Exergy cost", result.result_units.label(result.metric("fuel_exergy").measure))
    return Section(table.title, [table], [_bars(rows, "charged_to", "exergy_cost", title)], folded=True)


def _recycling(result: Result) -> Section:
    key, title = unit_cost_key(result), unit_cost_title(result)
    rows = first_state(result, "recycling")
    ratios = sorted({row["recycling_ratio"] for row in rows})
    curves: dict[str, list[Any]] = {}
    for row in rows:
        curves.setdefault(f"{row['name']}, recycling {row['waste']}", []).append(row[key])
    shown = dict(list(curves.items())[:_MOST_SERIES])
    listed = [row for row in rows if row["recycling_ratio"] in _RATIOS_LISTED]
    table = _whole(result, "recycling", "Savings from recycling", listed)
    figure = figures.lines(ratios, shown, "Share of the waste that is put to use", title) if rows else None
    return Section(table.title, [table], [figure], folded=True)


def _square_figure(result: Result, table: str, rows: Sequence[Row], titles: tuple[str, str]) -> Figure | None:
    if not rows:
        return None
    columns = [key for key in rows[0] if key not in ("state", "name", "matrix")]
    cells = [[row[key] for key in columns] for row in rows]
    return figures.heatmap([row["name"] for row in rows], columns, cells, result.unit_of(table, columns[0]), titles)


def _squares(result: Result) -> Iterator[Section]:
    if "operators" not in result.builders:
        return
    small = len(first_state(result, "fuel_product")) <= _MOST_IN_SQUARE
    costs = "cost_table" if views.is_priced(result) else "exergy_cost_table"
    for table, title in (("fuel_product", "Fuel–product table"), (costs, "Cost table")):
        rows = first_state(result, table)
        shown = [_whole(result, table, title, rows, name="From")] if small else []
        yield Section(title, shown, [_square_figure(result, table, rows, ("From", "To"))], folded=True)
    operators = first_state(result, "operators")
    matrices = {name: [row for row in operators if row["matrix"] == name] for name in _OPERATORS_SHOWN}
    yield Section(
        "Input–output matrices",
        [_whole(result, "operators", views.words(name), rows, matrix="") for name, rows in matrices.items() if small],
        [_square_figure(result, "operators", matrices[_OPERATORS_SHOWN[-1]], ("Must produce", "For one unit from"))],
        "The chart is the Leontief inverse with residues. The table 'operators' also has the resource-driven ones.",
        folded=True,
    )


def _conventions(result: Result) -> Section:
    key = views.cost_increase_key(result)
    what = "Γ" if views.is_priced(result) else "Cost of destruction"
    largest = [row["name"] for row in ranked_components(result)[:_MOST_COMPARED]]
    rows = [row for row in first_state(result, "conventions") if row["name"] in largest]
    rows.sort(key=lambda row: largest.index(row["name"]))
    columns = {"name": "Component", "convention": "Convention", "fuel_unit_cost": "Value of destruction", key: what}
    columns |= {"relative_cost_increase": "γ", "exergoeconomic_factor": "φ"}
    table = view(result, "conventions", "Γ, γ and φ in both conventions", columns, rows)
    figure = _bars(rows, "convention", key, titled(what, result.unit_of("conventions", key)), "group")
    return Section(table.title, [table], [figure], folded=True)


def _splitting(result: Result) -> Section:
    rows = [row for row in first_state(result, "splitting_components") if row["factor"] and row["fuel"]]
    columns = {"name": "Component", "serves": "Serves", "factor": "Factor", "destruction": "Destruction"}
    columns |= {"capital_cost_rate": "Capital", "destruction_cost_rate": "Cost of destruction"}
    columns |= {f"product_{unit_cost_key(result)}": "Unit cost of product"}
    table = view(result, "splitting_components", "Exergy splitting", columns, rows)
    return Section(table.title, [table], [_bars(rows, "serves", "factor", "Splitting factor")])


def sections(result: Result) -> list[Section]:
    if "cost_split" not in result.builders:
        return []
    makers = (_splitting, _cost_split, _resources, _waste, _recycling, _conventions)
    return [*(make(result) for make in makers), *_squares(result)]
