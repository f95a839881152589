"""The tables that people read, as text. The terminal and the HTML report show the same ones."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from exergon.costing.indicators import HIGH_FACTOR, LOW_FACTOR
from exergon.errors import listing
from exergon.result import Result

Row = Mapping[str, Any]

_MINOR_SHARE = 0.02
_BALANCED = "near balance"
_SPELLINGS = {"co2": "CO2", "exroi": "ExROI", "lexcoex": "LExCOEx", "ua": "UA"}


@dataclass(frozen=True)
class View:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    note: str = ""


NOTHING = View("", [], [], [])


@dataclass(frozen=True)
class Section:
    """A part of the report. One with nothing in it is left out, and a ``folded`` one opens on a click."""

    title: str
    tables: Sequence[View] = ()
    figures: Sequence[Mapping[str, Any] | None] = ()
    lead: str = ""
    folded: bool = False
    side_by_side: bool = False


def text(value: Any) -> str:
    """A cell for reading: numbers to four or five significant digits."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    size = abs(value)
    if size and not 1e-4 <= size < 1e12:
        return f"{value:.2e}"
    if value == round(value) or size >= 1e4:
        return f"{round(value):,}"
    return f"{value:,.{max(3 - math.floor(math.log10(size)), 1)}f}"


def words(name: str) -> str:
    """A metric's or column's name as a label."""
    measure, dot, of = name.partition(".")
    measure = " ".join(_SPELLINGS.get(word, word) for word in measure.split("_"))
    return measure[:1].upper() + measure[1:] + (f" of {of}" if dot else "")


def first_state(result: Result, table: str) -> list[dict[str, Any]]:
    shown = result.summary_of(table)
    return result.rows(shown, first_state=True) if shown in result.builders else []


def is_priced(result: Result) -> bool:
    return "total_cost_rate" in result.headline


def unit_costs(result: Result) -> list[str]:
    """The metric of each product's unit cost: in money, or without prices in exergy."""
    prefix = "unit_cost." if is_priced(result) else "unit_exergy_cost."
    return [name for name in result.headline if name.startswith(prefix)]


def view(
    result: Result,
    table: str,
    title: str,
    columns: Mapping[str, str],
    rows: Sequence[Row] | None = None,
    note: str = "",
) -> View:
    """The ``columns`` of a table under their labels, less those that have nothing in them."""
    rows = first_state(result, table) if rows is None else rows
    keys = [key for key in columns if any(row.get(key) is not None for row in rows)]
    units = [result.unit_of(result.summary_of(table), key) for key in keys]
    return View(
        title,
        [f"{columns[key]}, {unit}" if unit else columns[key] for key, unit in zip(keys, units, strict=True)],
        [[text(row.get(key)) for key in keys] for row in rows],
        [any(type(row.get(key)) in (int, float) for row in rows) for key in keys],
        note,
    )


def listed(result: Result, table: str, title: str, *keys: str, note: str = "", **renamed: str) -> View:
    """These columns of all a table's rows, under their own names unless ``renamed``; empty without the table."""
    rows = result.rows(table, most=500) if table in result.builders else []
    return view(result, table, title, {key: renamed.get(key) or words(key) for key in keys}, rows, note)


def card(result: Result, metric: str) -> tuple[str, str, str]:
    return words(metric), text(result.metrics[metric]), result.unit_of(metric)


def amount(result: Result, metric: str) -> str:
    return f"{text(result.metrics[metric])} {result.unit_of(metric)}".strip()


def amounts(result: Result, table: str, row: Row, keys: Sequence[str]) -> str:
    """Some cells of a row, each with its unit."""
    return ", ".join(f"{text(row[key])} {result.unit_of(table, key)}" for key in keys if key in row)


def labels(result: Result, table: str) -> dict[str, str]:
    """Every column under its own name. The columns of a square table are the user's names, and stay as they are."""
    keys = list(result.table(table))
    names = set(result.table(table)["name"].values[:1000]) if "name" in keys else set()
    return {key: key if key in names or not key[0].islower() else words(key) for key in keys}


def whole_table(result: Result, table: str, most: int) -> View:
    rows = result.rows(table, most=most)
    columns = labels(result, table)
    if len({row.get("state") for row in rows}) < 2:
        columns.pop("state", None)
    note = f"The first {most} rows. The CSV file has all." if len(rows) == most else ""
    return view(result, table, words(table), columns, rows, note)


def products(result: Result) -> View:
    columns = {
        "name": "Product",
        "method": "Method",
        "exergy": "Exergy",
        "unit_cost": "Unit cost",
        "cost_rate": "Cost rate",
        "cost_per_energy": "Cost per energy",
        "unit_exergy_cost": "Exergy cost, kW/kW",
    }
    keys = result.table(result.summary_of("products"))
    others = [key for key in keys if key.startswith("unit_cost_")]
    columns |= {key: key.removeprefix("unit_cost_") for key in others}
    note = "Unit costs are per unit of exergy, with the plant's losses charged to the products."
    return view(result, "products", "Product costs", columns, note=f"{note} {scope(result)}".strip())


def scope(result: Result) -> str:
    """What the figures are of, where there is more than one state."""
    states = result.costing.whole.states
    if len(states) == 1:
        return ""
    return f"Means over {len(states):,} periods." if "duration" in result.headline else f"For the state {states[0]}."


def plant(result: Result) -> View:
    """The headline figures, beside the base design's if there is one."""
    names = [name for name in result.headline if result.base or not name.startswith(("unit_cost", "unit_exergy_cost"))]
    names = [name for name in names if name != "evaluations"]
    rows = [[words(name), result.unit_of(name), text(result.metrics[name])] for name in names]
    if result.base is None:
        return View("Plant", ["Figure", "Unit", "Value"], rows, [False, False, True])
    for row, name in zip(rows, names, strict=True):
        before = result.base.metrics.get(name, math.nan)
        row[2:] = [text(before), row[2], change(before, result.metrics[name])]
    return View(
        "Base against best design",
        ["Figure", "Unit", "Base", "Best", "Change"],
        rows,
        [False, False, True, True, True],
    )


def change(before: float | None, after: float) -> str:
    if not before or not math.isfinite(before + after):
        return "–"
    percent = round(100 * (after - before) / abs(before), 2)
    return f"{percent:+.2f} %" if percent else "0"


def ranked_components(result: Result) -> list[dict[str, Any]]:
    """By Γ, or without prices by the exergy cost of destruction, each with the advice that φ gives."""
    key = "cost_increase" if is_priced(result) else "destruction_exergy_cost"
    # A place where flows only meet has nothing to improve.
    everything = first_state(result, "components")
    rows = [row for row in everything if abs(row["destruction"]) > 1e-9 * abs(row["fuel"]) or row["capital_cost_rate"]]
    rows = sorted(rows or everything, key=lambda row: -(row[key] or 0.0))
    whole = sum(abs(row[key] or 0.0) for row in rows)
    for row in rows:
        row["advice"] = _advice(row) if is_priced(result) and (row[key] or 0.0) > _MINOR_SHARE * whole else None
    return rows


def _advice(row: Row) -> str:
    factor = row["exergoeconomic_factor"]
    if not row["capital_cost_rate"]:
        return "destroy less exergy"
    if factor < LOW_FACTOR:
        return "invest in efficiency"
    return "spend less on it" if factor > HIGH_FACTOR else _BALANCED


def ranking(result: Result) -> View:
    columns = {"name": "Component", "destruction": "Destruction", "efficiency": "Exergy efficiency"}
    if not is_priced(result):
        columns = {"name": "Component", "fuel": "Fuel", "product": "Product", **columns}
        columns |= {
            "product_unit_exergy_cost": "Exergy cost of product, kW/kW",
            "destruction_exergy_cost": "Cost of destruction",
        }
        return view(
            result,
            "components",
            "Components by the exergy cost of their destruction",
            columns,
            ranked_components(result),
        )
    columns |= {
        "destruction_cost_rate": "Cost of destruction",
        "capital_cost_rate": "Capital",
        "cost_increase": "Γ",
        "relative_cost_increase": "γ",
        "exergoeconomic_factor": "φ",
        "advice": "Advice",
    }
    note = (
        "Γ is the cost of destruction plus capital: what a component adds to the products' cost. γ is the relative "
        f"rise in unit cost across it. φ is capital's share of Γ: below {LOW_FACTOR} a better, dearer component may "
        f"pay, and above {HIGH_FACTOR} a simpler one."
    )
    return view(result, "components", "Components by cost increase Γ", columns, ranked_components(result), note)


def parameters(result: Result) -> View:
    units = result.result_units
    rows = [
        [name, text(units.of(metric.measure).from_si(metric.value)), units.label(metric.measure)]
        for name, metric in result.parameters.items()
    ]
    return View("Parameters", ["Parameter", "Value", "Unit"], rows, [False, True, False])


def assumptions(result: Result) -> View:
    rows = [[each.name, each.value, each.reason] for each in dict.fromkeys(result.assumptions)]
    return View("What was assumed", ["Of", "Taken as", "Why"], rows, [False] * 3)


def dead_state(result: Result) -> View:
    return listed(result, "dead_state", "Dead state", "temperature", "pressure", "name", name="Chemical environment")


def checked(result: Result) -> str:
    rows = first_state(result, "balances")
    names = listing(dict.fromkeys("cost" if row["name"].endswith(" cost") else row["name"] for row in rows))
    worst = max(*(row["imbalance"] or 0.0 for row in rows), 1e-15)
    return f"The balances of {names} close to within {10 ** math.ceil(math.log10(worst)):.0e} of what passes."


def verdict(result: Result) -> str:
    """For a plant that has no account of its own to give: what its products cost, and what adds most to that."""
    names = [name for name in unit_costs(result) if math.isfinite(result.metrics[name])]
    each = listing(f"{name.partition('.')[2]} {amount(result, name)}" for name in names[:4])
    unit = (
        "Per unit of exergy, the products cost: "
        if is_priced(result)
        else "The kW of resources spent per kW of product are: "
    )
    said = [scope(result), f"{unit}{each}." * bool(names)]
    if math.isfinite(efficiency := result.metrics.get("exergy_efficiency", math.nan)):
        said.append(f"The exergy efficiency is {100 * efficiency:.1f} %.")
    if len(rows := ranked_components(result)) > 1:
        advisable = rows[0]["advice"] not in (None, _BALANCED) and result.base is None  # not in a study's best design
        advice = f", where the advice is to {rows[0]['advice']}" * advisable
        said.append(f"Cost rises most in {rows[0]['name']}{advice}.")
    return " ".join(filter(None, said))


def balances(result: Result) -> View:
    columns = {"name": "Balance", "imbalance": "Largest relative imbalance", "component": "At"}
    return view(result, "balances", "Balance checks", columns)
