"""What each constraint costs at an optimum: its Lagrange multiplier, where that is the same to both sides."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.study.methods.descent.forecast import FLAT, Forecast
from exergon.study.methods.descent.terrain import Point

_NUDGE = 2e-5
"""A constraint is moved this far to each side, in shares of the ranges. That is well beyond a search's stand-off."""
_SAME_PRICE = 0.05
_NO_PRICE = 1e-3
"""Of the cost, over whole ranges. Two prices that differ by less are one, however small they are."""


def prices_at(centre: Point, forecast: Forecast, curvature: Array, constraints: slice) -> Array:
    """NaN for one that binds together with others that say the same, so that easing it and tightening it differ."""

    def price_with(place: int, change: float) -> float:
        floors = forecast.floors.copy()
        floors[place] += change
        proposal = replace(forecast, floors=floors).best_step(curvature)
        return float(proposal.multipliers[place]) if proposal else math.nan

    prices = []
    for place in range(constraints.start, constraints.stop):
        slack, steepness = centre.figures[place], centre.steepness[place]
        if steepness <= FLAT * slack:  # no continuous variable moves it
            prices.append(0.0 if slack > 0 else math.nan)
            continue
        eased, tightened = price_with(place, -_NUDGE * steepness), price_with(place, _NUDGE * steepness)
        is_one_price = tightened - eased <= _SAME_PRICE * tightened + _NO_PRICE / steepness
        prices.append(price_with(place, 0.0) if is_one_price else math.nan)
    return np.array(prices)
