"""Cost indices and exchange rates, by year. A model file can add to both."""

from __future__ import annotations

from collections.abc import Mapping

_FROM_2000 = (394.1, 394.3, 395.6, 402.0, 444.2, 468.2, 499.6, 525.4, 575.4, 521.9, 550.8, 585.7)
_FROM_2012 = (584.6, 567.3, 576.1, 556.8, 541.7, 567.5, 603.1, 607.5, 596.2, 708.8, 816.0, 797.9)
COST_INDEX: Mapping[int, float] = {
    1990: 357.6,
    1992: 358.2,
    1994: 368.1,
    1996: 381.7,
    1998: 389.5,
    **dict(enumerate(_FROM_2000 + _FROM_2012, 2000)),
}
"""The Chemical Engineering plant cost index."""

_FROM_1995 = (1.3030, 1.2813, 1.2538, 1.0995, 1.1685, 1.0053, 0.9414, 0.8863, 1.0488, 1.2596)
_FROM_2005 = (1.3536, 1.1841, 1.3197, 1.4591, 1.3973, 1.4334, 1.3391, 1.2959, 1.3203, 1.3743)
_DOLLARS_PER_EURO = dict(enumerate(_FROM_1995 + _FROM_2005, 1995))
"""Di Lucchio 2015, Table A.5."""


def exchange_rate(source: str, target: str, year: int | None) -> float | None:
    """What one unit of ``source`` cost in ``target`` in that year, if that is known."""
    rate = _DOLLARS_PER_EURO.get(year or 0)
    return rate and {("EUR", "USD"): rate, ("USD", "EUR"): 1 / rate}.get((source, target))
