"""The report's sections on the investment and on the life cycle."""

from __future__ import annotations

from exergon.report import figures, views
from exergon.report.figures import Figure, titled
from exergon.report.views import Section, View, listed
from exergon.result import Result


def life_cycle(result: Result) -> View:
    keys = ("construction_exergy", "operation_exergy", "primary_resource_cost", "exroi", "exergy_payback", "lexcoex")
    note = "Operation is for a year. A plant that takes more primary exergy than it gives has no ExROI and no pay-back."
    return listed(result, "life_cycle", "Life cycle", "name", *keys, note=note, name="Imports")


def _sectors(result: Result) -> Figure | None:
    """Over the whole life, under the treatment of imports that the headline figures have."""
    if "life_cycle" not in result.builders:
        return None
    chosen = min(
        result.rows("life_cycle"),
        key=lambda row: abs(row["primary_resource_cost"] - result.metrics["primary_resource_cost"]),
    )
    years = result.metrics["lifetime"]
    rows = [row for row in result.rows("life_cycle_sectors") if row["imports"] == chosen["name"]]
    amounts = {(r["name"], r["phase"]): r["primary_exergy"] * (years if r["phase"] == "operation" else 1) for r in rows}
    names = sorted(
        {name for name, _ in amounts}, key=lambda name: -sum(v for (n, _), v in amounts.items() if n == name)
    )[:20]
    series = {
        phase: [amounts.get((name, phase)) for name in names] for phase in dict.fromkeys(row["phase"] for row in rows)
    }
    title = titled("Primary exergy over the lifetime", result.unit_of("primary_resource_cost"))
    return figures.bars(names, figures.coloured(series), title) if names else None


def _cash_flow(result: Result) -> Figure | None:
    if "cash_flow" not in result.builders:
        return None
    columns = result.lists("cash_flow")
    series = {views.words(key): columns[key] for key in ("sum", "present_value")}
    return figures.lines(
        columns["year"], series, "Year", titled("Cash flow so far", result.unit_of("cash_flow", "sum"))
    )


def sections(result: Result) -> list[Section]:
    tables = [
        listed(result, "investment", "Investment", "name", "cost", name="Term"),
        listed(result, "yearly_costs", "Yearly costs", "name", "cost", "charged_to", name="Term"),
    ]
    return [
        Section("Investment", tables, [_cash_flow(result)]),
        Section("Life cycle", [life_cycle(result)], [_sectors(result)]),
    ]
