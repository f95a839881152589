"""Plug flow's section of the report."""

from __future__ import annotations

from exergon.report import timelines
from exergon.report.figures import titled
from exergon.report.views import Section, amount, listed
from exergon.result import Result


def sections(result: Result) -> list[Section]:
    """None for steady states."""
    if "delays" not in result.builders or not result.metrics["heat_demand"]:
        return []
    periods, axis = result.columns("periods"), timelines.Axis(result)
    temperatures = {
        "supply, as set": periods["supply_temperature"],
        "at the substations": periods["arriving_temperature"],
        "back at the producers": periods["return_temperature"],
    }
    heats = {"into the pipes' water": periods["heat_into_pipes"], "to the soil": periods["heat_loss"]}
    figures = [
        axis.lines(series, titled(what, result.unit_of("periods", key)), daily=False)
        for series, what, key in (
            (temperatures, "Temperature", "supply_temperature"),
            (heats, result.subject.grid.service.said("Heat"), "heat_loss"),
            ({"to the substations": periods["delay"]}, "Delay", "delay"),
        )
    ]
    keys = ("name", "shortest_delay", "mean_delay", "longest_delay", "worst_temperature")
    note = "The time since the water left a producer, in the periods in which the consumer takes from the grid."
    lead = (
        f"The water is under way for {amount(result, 'mean_delay')} on average, and for at most "
        f"{amount(result, 'max_delay')}. Temperatures and delays are means by flow over each period."
    )
    return [
        Section(
            "Water under way", [listed(result, "delays", "Delays", *keys, note=note, name="Consumer")], figures, lead
        )
    ]
