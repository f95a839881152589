"""Money over the years. Rates are yearly, and payments fall at the end of each year."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from exergon.rows import Condition, Number, agreed, choose, negated, quotient, sqrt

_SAME_RATE = 1e-12
"""Where escalation is this near to the interest, the sum of the geometric series would be 0 / 0."""
_LEAST_GROWTH, _MOST_GROWTH = 1e-6, 1e6
"""1 + interest, between which the internal rate is sought."""
_BISECTIONS = 60
"""These narrow that range to round-off."""


def recovery_factor(interest: Number, years: Number) -> Number:
    """The capital recovery factor, per year: the annuity that repays one unit (Di Lucchio 2015, eq. 2.80)."""
    return interest / (1 - (1 + interest) ** -years) if agreed(interest != 0) else 1 / years


def present_worth(interest: float, start: float, end: float) -> float:
    """Today's worth of one unit a year, from ``start`` years on until ``end``."""
    return float((1 + interest) ** -start / recovery_factor(interest, end - start))


def cost_of_capital(debt_share: Number, debt_interest: Number, equity_return: Number) -> Number:
    """The weighted average (Di Lucchio 2015, eq. 4.4)."""
    return debt_share * debt_interest + (1 - debt_share) * equity_return


def levelising_factor(escalation: Number, interest: Number, years: Number) -> Number:
    """The constant payment that is worth as much as one of today's prices that rises from the first year on."""
    growth = (1 + escalation) / (1 + interest)
    worth = years if agreed(abs(growth - 1) < _SAME_RATE) else growth * (1 - growth**years) / (1 - growth)
    return worth * recovery_factor(interest, years)


def present_values(cash_flows: Sequence[Number], interest: Number) -> list[Number]:
    """The first cash flow is today's."""
    return [flow / (1 + interest) ** year for year, flow in enumerate(cash_flows)]


def net_present_value(cash_flows: Sequence[Number], interest: Number) -> Number:
    return sum(present_values(cash_flows, interest))


def internal_rate(cash_flows: Sequence[Number]) -> Number:
    """The interest at which the net present value is zero; NaN unless money is first paid and then only earned."""
    is_defined = _is_paid_and_then_earned(cash_flows)
    if not np.any(is_defined):
        return math.nan
    low, high = _LEAST_GROWTH, _MOST_GROWTH
    for _ in range(_BISECTIONS):
        middle = sqrt(low * high)  # on a logarithmic scale
        worth = 0.0
        for flow in reversed(cash_flows):  # Horner's rule, since a power of so large a growth would overflow
            worth = worth / middle + flow
        is_too_low = worth > 0
        low, high = choose(is_too_low, middle, low), choose(is_too_low, high, middle)
    return choose(is_defined, low - 1, math.nan)


def _is_paid_and_then_earned(cash_flows: Sequence[Number]) -> Condition:
    has_paid = has_earned = pays_again = False
    for flow in cash_flows:
        pays_again = pays_again | (has_earned & (flow < 0))
        has_paid = has_paid | (flow < 0)
        has_earned = has_earned | (flow > 0)
    return has_paid & has_earned & negated(pays_again)


def payback_years(cash_flows: Sequence[Number]) -> Number:
    """When the sum first comes to zero, with each year's flow spread over it; NaN if it never does."""
    owed = -cash_flows[0]
    years, is_open = math.nan, True
    for year, flow in enumerate(cash_flows[1:]):
        is_repaid = is_open & (flow >= owed) & (flow > 0)
        years = choose(is_repaid, year + quotient(choose(owed > 0, owed, 0.0), flow), years)
        is_open = is_open ^ is_repaid
        owed = owed - flow
    return years
