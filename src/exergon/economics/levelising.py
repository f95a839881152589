"""Money over the years. Rates are yearly, and payments fall at the end of each year."""

from __future__ import annotations

import math
from collections.abc import Sequence


def recovery_factor(interest: float, years: float) -> float:
    """The capital recovery factor, per year: the annuity that repays one unit (Di Lucchio 2015, eq. 2.80)."""
    return interest / (1 - (1 + interest) ** -years) if interest else 1 / years


def cost_of_capital(debt_share: float, debt_interest: float, equity_return: float) -> float:
    """The weighted average (Di Lucchio 2015, eq. 4.4)."""
    return debt_share * debt_interest + (1 - debt_share) * equity_return


def levelising_factor(escalation: float, interest: float, years: float) -> float:
    """The constant payment that is worth as much as one of today's prices that rises from the first year on."""
    growth = (1 + escalation) / (1 + interest)
    worth = years if abs(growth - 1) < 1e-12 else growth * (1 - growth**years) / (1 - growth)
    return float(worth * recovery_factor(interest, years))


def net_present_value(cash_flows: Sequence[float], interest: float) -> float:
    """The first cash flow is today's."""
    return sum(flow / (1 + interest) ** year for year, flow in enumerate(cash_flows))


def internal_rate(cash_flows: Sequence[float]) -> float:
    """The interest at which the net present value is zero; NaN unless money is first paid and then only earned."""
    signs = [flow > 0 for flow in cash_flows if flow]
    if not signs or signs[0] or signs != sorted(signs) or not signs[-1]:
        return math.nan
    low, high = 1e-6, 1e6
    for _ in range(60):  # bisection on the logarithm of 1 + interest
        middle = math.sqrt(low * high)
        worth = 0.0
        for flow in reversed(cash_flows):
            worth = worth / middle + flow
        low, high = (middle, high) if worth > 0 else (low, middle)
    return low - 1


def payback_years(cash_flows: Sequence[float]) -> float:
    """When the sum first comes to zero, with each year's flow spread over it; NaN if it never does."""
    owed = -cash_flows[0]
    for year, flow in enumerate(cash_flows[1:]):
        if flow >= owed and flow > 0:
            return year + max(owed, 0.0) / flow
        owed -= flow
    return math.nan
