"""Cost indices and exchange rates, by year. A model file can add to both."""

from __future__ import annotations

from collections.abc import Mapping


def _by_year(rows: Mapping[int, tuple[float, ...]]) -> dict[int, float]:
    """Each row starts at the year that is its key."""
    return {year: value for first, row in rows.items() for year, value in enumerate(row, first)}


COST_INDEX: Mapping[int, float] = _by_year(
    {
        1980: (261, 297, 314, 317, 323, 325, 318, 324, 343, 355),
        1990: (357.6, 361.3, 358.2, 359.2, 368.1, 381.1, 381.7, 386.5, 389.5, 390.6),
        2000: (394.1, 394.3, 395.6, 402.0, 444.2, 468.2, 499.6, 525.4, 575.4, 521.9),
        2010: (550.8, 585.7, 584.6, 567.3, 576.1, 556.8, 541.7, 567.5, 603.1, 607.5),
        2020: (596.2, 708.8, 816.0, 797.9),
    }
)
"""The Chemical Engineering plant cost index; the 1980s in whole numbers, as BioSTEAM lists them. Open sources
disagree on the years after the last."""

FIRST_YEAR_OF_THE_EURO = 1999
_ECU_ON_NEW_YEARS_DAY = _by_year({1995: (1.3030, 1.2813, 1.2538, 1.0995, 1.1685)})
"""In dollars (Di Lucchio 2015, Table A.5)."""

DOLLARS_PER_EURO: Mapping[int, float] = {
    year: (_ECU_ON_NEW_YEARS_DAY[year] + _ECU_ON_NEW_YEARS_DAY[year + 1]) / 2
    for year in range(min(_ECU_ON_NEW_YEARS_DAY), FIRST_YEAR_OF_THE_EURO)
} | _by_year(
    {
        1999: (1.0658,),
        2000: (0.9236, 0.8956, 0.9456, 1.1312, 1.2439, 1.2441, 1.2556, 1.3705, 1.4708, 1.3948),
        2010: (1.3257, 1.3920, 1.2848, 1.3281, 1.3285, 1.1095, 1.1069, 1.1297, 1.1810, 1.1195),
        2020: (1.1422, 1.1827, 1.0530, 1.0813, 1.0824, 1.1300),
    }
)
"""The yearly means of the European Central Bank's daily reference rates. Before the euro, the mean of the ECU's
rates at the year's two ends."""


def exchange_rate(source: str, target: str, year: int) -> float | None:
    """What one unit of ``source`` cost in ``target`` in that year, if that is known."""
    rate = DOLLARS_PER_EURO.get(year)
    if rate is None or {source, target} != {"EUR", "USD"}:
        return None
    return rate if source == "EUR" else 1 / rate
