"""The report's sections on a hub's plan: bills, dispatch, modes and costs over time."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import Any

from exergon.report import figures, timelines, views
from exergon.report.chapter import Card, Chapter
from exergon.report.figures import PALETTE, Figure, titled
from exergon.report.states import MOST_STATES
from exergon.report.views import Section, View, amount, listed
from exergon.result import Result

_MODES = (
    "C1 to C3 buy electricity, C4 to C6 neither buy nor sell, and C7 to C9 sell. Within each three, the first adds "
    "auxiliary heat, the second uses exactly the cogenerated heat, and the third dumps some."
)


def _is_plan(result: Result) -> bool:
    return "modes" in result.builders


def cards(result: Result) -> list[tuple[str, str, str]]:
    names = ("total_cost", "operating_cost", "total_saving", "payback", "co2") if _is_plan(result) else ()
    return [views.card(result, name) for name in names if name in result.headline]


def verdict(result: Result) -> str:
    if not _is_plan(result):
        return ""
    metrics = result.metrics
    text = f"Over {amount(result, 'duration')} the plant costs {amount(result, 'total_cost')}"
    text += f", of which {amount(result, 'operating_cost')} is for running it" * bool(metrics["capital_cost"])
    if "total_saving" in result.headline:
        than = "less" if metrics["total_saving"] >= 0 else "more"
        text += f". That is {amount(result, 'total_saving').lstrip('-')} {than} than the reference plant"
    return text + (f". No plan is more than {metrics['gap']:.2%} cheaper." if metrics["gap"] > 5e-5 else ".")


def bills(result: Result) -> View:
    note = (
        "Prices are per unit of energy. The exergy bills share the plant's cost by the exergy that each demand takes."
    )
    if "allocation" in result.builders:
        note += " The equal-discount bills give all cogenerated products the same discount on the reference plant."
    kinds = ("exergy", "equal_discount", "reference")
    keys = ("name", "energy", *(f"{kind}_{what}" for what in ("bill", "price") for kind in kinds), "co2")
    return listed(result, "bills" * _is_plan(result), "Bills", *keys, note=note, name="Demand")


def periods(result: Result) -> View:
    few = _is_plan(result) and len(result.table("periods")["name"].values) <= MOST_STATES
    marginal = {f"marginal_cost_{row['name']}": f"Marginal {row['name']}" for row in views.first_state(result, "bills")}
    keys = ("name", "hours", "mode", "operating_cost", "total_cost", *marginal)
    return listed(result, "periods" * few, "Periods", *keys, name="Period", **marginal)


def equipment(result: Result) -> View:
    keys = ("capacity", "storage_capacity", "count", "production", "load_factor", "running_hours", "starts")
    keys += ("purchase_cost", "capital_per_product")  # type: ignore[assignment]
    return listed(result, "equipment" * _is_plan(result), "Equipment", "name", *keys)


def carriers(result: Result) -> View:
    return listed(result, "carriers", "Exergy of the carriers", "name", "exergy_factor", "basis", name="Carrier")


def _bill_bars(result: Result) -> Figure | None:
    rows = views.first_state(result, "bills")
    colours = {"exergy_bill": figures.BLUE, "equal_discount_bill": figures.GREEN, "reference_bill": figures.GREY}
    series = [
        (views.words(key), [row[key] for row in rows], c) for key, c in colours.items() if rows and key in rows[0]
    ]
    title = titled("Bill", result.unit_of("total_cost"))
    return figures.bars([row["name"] for row in rows], series, title, "group") if rows else None


def _dispatch(result: Result, carrier: str, flows: list[dict[str, Any]]) -> Figure:
    """Supplies above the axis and uses below it, with the demand as a line."""
    columns, axis = result.columns("periods"), timelines.Axis(result)
    data = []
    for row, colour in zip((row for row in flows if row["of"] != "demand"), cycle(PALETTE)):
        values = columns[row["name"]] * (1 if row["side"] == "supply" else -1)
        data.append(axis.stacked(row["of"], values, row["side"], colour))
    data += [axis.line("demand", columns[row["name"]], figures.INK) for row in flows if row["of"] == "demand"]
    return axis.figure(data, titled(carrier, result.unit_of("energy", "peak")))


def _by_carrier(result: Result) -> dict[str, list[dict[str, Any]]]:
    """But for fuels, which are only bought and burnt."""
    found: dict[str, list[dict[str, Any]]] = {}
    for row in (row for row in result.rows("energy") if row["energy"]):
        found.setdefault(row["carrier"], []).append(row)
    return {
        carrier: rows
        for carrier, rows in found.items()
        if any(row["of"] == "demand" or (row["side"] == "supply" and not row["of"].endswith(" bought")) for row in rows)
    }


def _durations(result: Result, carrier: str, flows: list[dict[str, Any]]) -> Figure:
    columns = result.columns("periods")
    series = {row["of"]: columns[row["name"]] for row in flows if row["side"] == "supply" or row["of"] == "demand"}
    return timelines.duration_curves(result, series, titled(carrier, result.unit_of("energy", "peak")))


def _prices(result: Result) -> Mapping[str, Mapping[str, Any]]:
    periods = result.columns("periods")
    count = len(periods["name"])
    demands = [row["name"] for row in views.first_state(result, "bills")]

    def by_demand(table: str, key: str) -> dict[str, Any]:
        columns = result.columns(table)
        names = list(columns["name"][: len(columns["name"]) // count])
        return {name: columns[key].reshape(count, -1)[:, names.index(name)] for name in demands}

    found = {"Cost by exergy": {name: periods[f"exergy_price_{name}"] for name in demands}}
    if "allocation" in result.builders:
        found["Cost by equal discount"] = by_demand("allocation", "unit_cost")
    return found | {"Marginal cost": {name: periods[f"marginal_cost_{name}"] for name in demands}}


def sections(result: Result) -> list[Section]:
    if not _is_plan(result):
        return []
    flows, axis, unit = _by_carrier(result), timelines.Axis(result), result.unit_of("products", "unit_cost")
    modes = listed(result, "modes", "Modes", "name", "hours", "share", "operating_cost", name="Mode")
    keys = ("name", "bought", "sold", "dumped", "peak", "cost", "peak_cost", "revenue", "co2")
    levels = {k.removesuffix("_level"): v for k, v in result.columns("periods").items() if k.endswith("_level")}
    stored = axis.lines(levels, titled("Stored", result.unit_of("energy", "energy")), daily=False) if levels else None
    lead = "Supplies are above the axis and other uses below it. " + axis.advice
    return [
        Section("Bills", [bills(result)], [_bill_bars(result)]),
        Section("Equipment", [equipment(result), listed(result, "markets", "Markets", *keys, name="Market")]),
        Section("Dispatch", [periods(result)], [*(_dispatch(result, *each) for each in flows.items()), stored], lead),
        Section(
            "Modes",
            [modes],
            [timelines.calendar(result, result.table("periods")["mode"].values)],
            _MODES * any(row[0] in {f"C{i}" for i in range(1, 10)} for row in modes.rows),
        ),
        Section("Duration curves", figures=[_durations(result, *each) for each in flows.items() if axis.is_long]),
        Section(
            "Cost of energy over time",
            figures=[axis.lines(series, titled(title, unit)) for title, series in _prices(result).items() if series],
            lead="Daily means." * axis.is_daily,
        ),
    ]


class HubChapter(Chapter):
    shows_the_periods = True

    def verdict(self, result: Result) -> str:
        return verdict(result)

    def cards(self, result: Result) -> list[Card]:
        return cards(result)

    def opening(self, result: Result) -> list[Section]:
        return sections(result)

    def assumed(self, result: Result) -> list[View]:
        return [carriers(result)]

    def terminal_opening(self, result: Result) -> list[View]:
        return [bills(result), periods(result), equipment(result)]
