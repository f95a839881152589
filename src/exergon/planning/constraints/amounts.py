"""Constraints on what a flow comes to in a day, a month, a year or the whole horizon."""

from __future__ import annotations

import numpy as np

from exergon.measures import HOUR
from exergon.planning.intervals import Amount, Intervals
from exergon.planning.program import KWH, Linear, Writer


def amount_within_limits(writer: Writer, key: str, owner: str, flow: Linear, amount: Amount) -> None:
    """The ``flow`` is in kW. ``key`` is what the user calls the amount, such as ``bought``."""
    intervals = amount.intervals
    if (amount.least > 0).any():
        least = Linear(constant=amount.least / KWH)
        total_at_most(writer, f"least_{key}", owner, -flow, intervals, -least, rule=f"{key}.min")
    if np.isfinite(amount.most).any():
        most = Linear(constant=amount.most / KWH)
        total_at_most(writer, f"most_{key}", owner, flow, intervals, most, rule=f"{key}.max")


def total_at_most(
    writer: Writer, kind: str, owner: str, flow: Linear, intervals: Intervals, most: Linear, rule: str = ""
) -> None:
    """A row for each interval: the kWh of the flow in it are at ``most``, which is an expression by interval."""
    writer.require(kind, owner, -most, periods=writer.once.repeat(len(intervals)), rule=rule)
    writer.add_to_last_rows(flow[intervals.periods] * (intervals.seconds / HOUR), intervals.numbers)
