"""The HTML report: one file that needs no network."""

from __future__ import annotations

from importlib.metadata import version
from importlib.resources import files
from typing import Any

from exergon.report import appraisal, diagram, figures, formation, sankey, states, views
from exergon.report.chapter import chapters_of
from exergon.report.terminal import verdicts
from exergon.report.views import Section
from exergon.result import Result

_MOST_ROWS = 500
_SUMMARISED = ("assumptions", "balances", "dead_state")


def _cards(result: Result) -> list[tuple[str, str, str]]:
    for chapter in chapters_of(result):
        if own := chapter.cards(result):
            return own
    names = views.unit_costs(result)[:4]
    names += [name for name in ("total_cost_rate", "exergy_efficiency") if name in result.headline]
    return [views.card(result, name) for name in names]


def sections(result: Result) -> list[Section]:
    products, ranking, plant = views.products(result), views.ranking(result), views.plant(result)
    sankey_lead = "Resources are blue, products green, losses orange and destruction red."
    chapters = chapters_of(result)
    found = [
        *(section for chapter in chapters for section in chapter.opening(result)),
        Section(products.title, [products], [formation.methods(result)]),
        *states.sections(result),
        diagram.section(result),
        Section("Where the exergy goes", figures=[sankey.overall(result)], lead=sankey_lead),
        Section(ranking.title, [ranking], [figures.ranking(result)]),
        Section(
            plant.title,
            [plant],
            [figures.base_against_best(result)],
        ),
        Section("Exergy from component to component", figures=[sankey.through_components(result)]),
        *(section for chapter in chapters for section in chapter.physics(result)),
        *appraisal.sections(result),
        *formation.sections(result),
        *(section for chapter in chapters for section in chapter.closing(result)),
        Section(
            "Assumptions and checks",
            [
                views.assumptions(result),
                views.parameters(result),
                views.dead_state(result),
                *(view for chapter in chapters for view in chapter.assumed(result)),
                views.balances(result),
            ],
        ),
    ]
    return [section for section in found if any(section.figures) or any(table.rows for table in section.tables)]


def named_figures(result: Result) -> dict[str, Any]:
    """By the title of their section, with a number from the second on."""
    from plotly.graph_objects import Figure

    return {
        f"{section.title} {number}" if number > 1 else section.title: Figure(each).update_layout(
            template="plotly_white"
        )
        for section in sections(result)
        for number, each in enumerate(filter(None, section.figures), 1)
    }


def _text(name: str) -> str:
    return (files("exergon.report") / name).read_text(encoding="utf-8")


def render(result: Result) -> str:
    from jinja2 import Environment
    from plotly.offline import get_plotlyjs

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(_text("report.html.jinja"))
    shown = {*_SUMMARISED, *(name for chapter in chapters_of(result) for name in chapter.shown_tables)}
    return template.render(
        result=result,
        verdicts=verdicts(result),
        checked=views.checked(result),
        script=_text("report.js"),
        cards=_cards(result),
        sections=sections(result),
        appendix=[views.whole_table(result, name, _MOST_ROWS) for name in result.builders if name not in shown],
        plotly=get_plotlyjs(),
        version=version("exergon"),
    )
