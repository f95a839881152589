"""A result as tables on the terminal."""

from __future__ import annotations

import re

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exergon.report import appraisal, grid, operation, states, study, views
from exergon.result import Result

_MOST_ROWS = 60


def plain(text: str, style: str = "") -> Text:
    """Text that is never read as markup or as a terminal's control codes."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "\ufffd", text), style)


def print_view(console: Console, view: views.View) -> None:
    if not view.rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, numeric in zip(view.headers, view.numeric, strict=True):
        label, comma, unit = header.rpartition(", ")
        stacked = f"{label.replace(' ', chr(10)) if len(label) > 11 else label}\n{unit}" if comma else header
        stacked = stacked.replace(" ", "\n") if numeric and not comma and len(header) > 11 else stacked
        table.add_column(plain(stacked), justify="right" if numeric else "left", overflow="fold")
    for row in view.rows[:_MOST_ROWS]:
        table.add_row(*map(plain, row))
    console.print(plain(f"\n{view.title}", "bold"), table)
    if len(view.rows) > _MOST_ROWS:
        console.print(f"and {len(view.rows) - _MOST_ROWS} more rows; --out writes them all")
    if view.note:
        console.print(plain(view.note, "dim"), width=min(console.width, 100))


def verdicts(result: Result) -> list[str]:
    """The answer in words."""
    of_plant = operation.verdict(result) or grid.verdict(result) or views.verdict(result)
    return [text for text in (study.verdict(result), of_plant) if text]


def print_result(console: Console, result: Result) -> None:
    console.print(plain(result.title, "bold underline"))
    for verdict in verdicts(result):
        console.print(plain(verdict), width=min(console.width, 100))
    for make in (
        study.front,
        study.cases,
        study.sensitivity,
        study.percentiles,
        study.variables,
        study.constraints,
        operation.bills,
        operation.periods,
        operation.equipment,
        grid.bills,
        grid.producers,
        grid.pipes,
        views.products,
        states.by_state,
        states.fuel_impact,
        states.diagnosis,
        views.plant,
        appraisal.life_cycle,
        views.ranking,
        views.streams,
        operation.map_table,
        views.assumptions,
    ):
        if not (result.method and make is views.streams):
            print_view(console, make(result))
    for warning in result.warnings:
        console.print(plain(f"\nWarning: {warning}", "yellow"))
