"""Reads a hub's markets, and the exergy of its carriers."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

import numpy as np

from exergon.costing.ledger import Array
from exergon.errors import InputError, KeyPath, OutOfRange
from exergon.files.inputs import Values
from exergon.files.schema import hub as schema
from exergon.files.series import Timeline
from exergon.measures import (
    COST_PER_POWER,
    EMISSION_FACTOR,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POWER,
    TEMPERATURE,
    UNIT_COST,
    ZERO_CELSIUS,
)
from exergon.operation.hub import Indices, Market, Trade
from exergon.thermo.exergy import carnot_factor, mean_temperature

_OIL = "(?<![bcs])oil"
"""But not a boiler, a coil or soil."""
_USUAL_TEMPERATURES = {
    "cool|cold|chill|kälte": 7.0,
    "steam|dampf": 180.0,
    "(?<!w)heat|(?<![ps])hot|(?<!s)warm|wärme|dhw": 80.0,
}
_USUAL_FACTORS = {
    "elec|power|strom|work": 1.0,
    "hydrogen|h2": 0.98,
    "gas|methane": 1.04,
    f"{_OIL}|diesel|fuel|coal": 1.06,
    "bio|wood|pellet": 1.13,
}
"""Fuels' chemical exergy over their lower heating value (Szargut and others 1988)."""


def read_market(timeline: Timeline, name: str, entry: schema.Market) -> Callable[[Values], Market]:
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
    intervals, charge, lengths = None, None, np.zeros(0)
    if entry.peak_charge is not None:
        intervals = _intervals(timeline, entry.peak_interval, (*path, "peak_interval"))
        charge, measure = timeline.inputs.add_any((*path, "peak_charge"), [COST_PER_POWER, UNIT_COST], NOT_NEGATIVE)
        lengths = np.bincount(intervals, timeline.horizon.durations).astype(float)
        lengths = lengths if measure is UNIT_COST else np.ones(len(lengths))

    def market(values: Values) -> Market:
        trades = {way: Trade(prices[way](values) * (-1 if way == "sell" else 1), limits[way](values)) for way in ways}
        charges = () if charge is None else tuple((values[charge] * lengths).tolist())
        return Market(name, entry.carrier or name, trades, co2(values), intervals, charges)

    return market


def _intervals(timeline: Timeline, interval: str, path: KeyPath) -> Indices:
    starts = timeline.horizon.starts
    if interval == "horizon":
        return np.zeros(len(timeline.horizon), dtype=np.intp)
    if starts is None:
        raise InputError(f"a charge by the {interval} needs periods with timestamps", path)
    code = {"year": "Y", "month": "M", "day": "D"}[interval]
    return np.unique(starts.astype("datetime64[s]").astype(f"datetime64[{code}]"), return_inverse=True)[1]


def read_carrier(timeline: Timeline, name: str, entry: schema.Carrier) -> tuple[str, Callable[[Values, float], Array]]:
    """Where its exergy per unit of energy comes from, and that as a function of the values and the dead state's K.

    What the file leaves out is assumed from the carrier's name.
    """
    path, count = ("carriers", name), len(timeline.horizon)
    if (entry.temperature is None and entry.return_temperature is not None) or (entry.temperature and entry.exergy):
        raise InputError("give either 'exergy', or a 'temperature' with or without a 'return_temperature'", path)
    if entry.exergy is not None:
        factor = timeline.series((*path, "exergy"), NUMBER, POSITIVE)
        return "given", lambda values, _: factor(values)

    def matching(usual: dict[str, float]) -> float | None:
        return next((value for words, value in usual.items() if re.search(words, name.lower())), None)

    assumed = None if re.search(f"{_OIL}|gas|elec", name.lower()) else matching(_USUAL_TEMPERATURES)
    if entry.temperature is None and assumed is None:
        usual = matching(_USUAL_FACTORS)
        return "assumed" if usual else "unknown", lambda _, __: np.full(count, usual or 1.0)
    supply = timeline.optional((*path, "temperature"), TEMPERATURE, POSITIVE, (assumed or 0.0) + ZERO_CELSIUS)
    back = timeline.series((*path, "return_temperature"), TEMPERATURE, POSITIVE) if entry.return_temperature else supply

    def of_heat(values: Values, ambient: float) -> Array:
        factors = abs(carnot_factor(mean_temperature(supply(values), back(values)), ambient))
        if factors.min() < 1e-4:
            raise OutOfRange("at the dead state's temperature this has no exergy to share cost by", path)
        return factors

    return "by temperature" if entry.temperature else f"assumed at {assumed:g} °C", of_heat
