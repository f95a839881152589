"""Money over the years. Rates are yearly, and payments fall at the end of each year."""

from __future__ import annotations

import math
from collections.abc import Sequence

_SAME_RATE = 1e-12
"""Where escalation is this near to the interest, the sum of the geometric series would be 0 / 0."""
_LEAST_GROWTH, _MOST_GROWTH = 1e-6, 1e6
"""1 + interest, between which the internal rate is sought."""
_BISECTIONS = 60
"""These narrow that range to round-off."""


def recovery_factor(interest: float, years: float) -> float:
    """The capital recovery factor, per year: the annuity that repays one unit (Di Lucchio 2015, eq. 2.80)."""
    return interest / (1 - (1 + interest) ** -years) if interest else 1 / years


def cost_of_capital(debt_share: float, debt_interest: float, equity_return: float) -> float:
    """The weighted average (Di Lucchio 2015, eq. 4.4)."""
    return debt_share * debt_interest + (1 - debt_share) * equity_return


def levelising_factor(escalation: float, interest: float, years: float) -> float:
    """The constant payment that is worth as much as one of today's prices that rises from the first year on."""
    growth = (1 + escalation) / (1 + interest)
    worth = years if abs(growth - 1) < _SAME_RATE else growth * (1 - growth**years) / (1 - growth)
    return float(worth * recovery_factor(interest, years))


def present_values(cash_flows: Sequence[float], interest: float) -> list[float]:
    """The first cash flow is today's."""
    return [flow / (1 + interest) ** year for year, flow in enumerate(cash_flows)]


def net_present_value(cash_flows: Sequence[float], interest: float) -> float:
    return sum(present_values(cash_flows, interest))


def internal_rate(cash_flows: Sequence[float]) -> float:
    """The interest at which the net present value is zero; NaN unless money is first paid and then only earned."""
    is_earned = [flow > 0 for flow in cash_flows if flow]
    changes_sign_once = len(set(is_earned)) == 2 and is_earned == sorted(is_earned)
    if not changes_sign_once:
        return math.nan
    low, high = _LEAST_GROWTH, _MOST_GROWTH
    for _ in range(_BISECTIONS):
        middle = math.sqrt(low * high)  # on a logarithmic scale
        worth = 0.0
        for flow in reversed(cash_flows):  # Horner's rule, since a power of so large a growth would overflow
            worth = worth / middle + flow
        if worth > 0:
            low = middle
        else:
            high = middle
    return low - 1


def payback_years(cash_flows: Sequence[float]) -> float:
    """When the sum first comes to zero, with each year's flow spread over it; NaN if it never does."""
    owed = -cash_flows[0]
    for year, flow in enumerate(cash_flows[1:]):
        if flow >= owed and flow > 0:
            return year + max(owed, 0.0) / flow
        owed -= flow
    return math.nan
