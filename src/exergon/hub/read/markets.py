"""Reads a hub's markets."""

from __future__ import annotations

import math
from collections.abc import Callable

from exergon.errors import InputError
from exergon.hub import schema
from exergon.hub.read.peaks import read_peak_charge
from exergon.measures import EMISSION_FACTOR, NOT_NEGATIVE, POWER, UNIT_COST
from exergon.planning.description import Market, Trade
from exergon.pricing.terms import Terms
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline


def read_market(timeline: Timeline, name: str, entry: schema.Market, terms: Terms) -> Callable[[Values], Market]:
    path = ("markets", name)
    ways = [way for way in ("buy", "sell", "dump") if getattr(entry, way) is not None]
    if not ways:
        raise InputError("give a price to buy, sell or dump at", path)
    for key, way in (
        *((f"{way}_limit", way) for way in ("buy", "sell", "dump")),
        ("peak_charge", "buy"),
        ("co2", "buy"),
    ):
        if getattr(entry, key) is not None and way not in ways:
            raise InputError(f"this needs a price under '{way}'", (*path, key))
    prices = {way: timeline.series((*path, way), UNIT_COST) for way in ways}
    limits = {}
    for way in ways:
        key = "limit" if getattr(entry, f"{way}_limit") is None and way != "dump" else f"{way}_limit"
        limits[way] = timeline.optional((*path, key), POWER, NOT_NEGATIVE, math.inf)
    co2 = timeline.optional((*path, "co2"), EMISSION_FACTOR)
    peak = None if entry.peak_charge is None else read_peak_charge(timeline, path, entry, terms)

    def market(values: Values) -> Market:
        trades = {way: Trade(prices[way](values) * (-1 if way == "sell" else 1), limits[way](values)) for way in ways}
        return Market(name, entry.carrier or name, trades, co2(values), peak(values) if peak else None)

    return market
