"""From a purchase cost to a cost rate."""

from __future__ import annotations


def recovery_factor(interest: float, years: float) -> float:
    """The capital recovery factor, per year: the annuity that repays one unit (Di Lucchio 2015, eq. 2.80).

    ``interest`` is a yearly rate and ``years`` the lifetime.
    """
    return interest / (1 - (1 + interest) ** -years) if interest else 1 / years


def capital_cost_rate(purchase_cost: float, recovery: float, maintenance: float, operating_time: float) -> float:
    """Z in currency per second of operation (Valero and others 1994).

    ``recovery`` is the share of the ``purchase_cost`` charged each year, ``maintenance`` a factor on that
    charge (1.06 adds 6 %), and ``operating_time`` the seconds of operation in a year.
    """
    return purchase_cost * recovery * maintenance / operating_time
