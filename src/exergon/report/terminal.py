"""A result as tables on the terminal."""

from __future__ import annotations

import re

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from exergon.report import appraisal, states, views
from exergon.report.chapter import chapters_of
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
    chapters = chapters_of(result)
    prefaces = [chapter.preface(result) for chapter in chapters]
    of_plant = " ".join(filter(None, (chapter.verdict(result) for chapter in chapters))) or views.verdict(result)
    return [text for text in (*prefaces, of_plant) if text]


def print_result(console: Console, result: Result) -> None:
    console.print(plain(result.title, "bold underline"))
    for verdict in verdicts(result):
        console.print(plain(verdict), width=min(console.width, 100))
    chapters = chapters_of(result)
    for view in (
        *(view for chapter in chapters for view in chapter.terminal_opening(result)),
        views.products(result),
        states.by_state(result),
        states.fuel_impact(result),
        states.diagnosis(result),
        views.plant(result),
        appraisal.life_cycle(result),
        views.ranking(result),
        *(view for chapter in chapters for view in chapter.terminal_closing(result)),
        views.assumptions(result),
    ):
        print_view(console, view)
    for warning in result.warnings:
        console.print(plain(f"\nWarning: {warning}", "yellow"))
