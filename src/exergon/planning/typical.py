"""Typical days, on which sizes can be chosen far sooner than on a whole year."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, missing_extra
from exergon.measures import HOUR
from exergon.planning.description import Indices, Site

_PATH = ("solver", "typical_days")


def periods_a_day(site: Site) -> int:
    count = 24 * HOUR / site.steps[0]
    if (site.steps != site.steps[0]).any() or count % 1 or len(site) < 2 * count:
        raise InputError("typical days need two days or more of periods that are all equally long", _PATH)
    return int(count)


def _series(site: Site) -> list[Array]:
    """All that differs from day to day, each scaled from 0 to 1."""
    found = list(site.demands.values())
    for market in site.markets:
        found += [site.cost_of(market, way) for way in market.trades]
        found += [trade.limit for trade in market.trades.values() if np.isfinite(trade.limit).all()]
        found += [market.co2] if math.isfinite(site.co2_cap) else []
    for unit in site.units:
        found += [unit.availability, unit.running_cost, *unit.auxiliary.values()]
        found += [unit.curve.input[:, -1]] if unit.curve else unit.efficiencies.values()
    return [(series - series.min()) / np.ptp(series) for series in found if np.ptp(series) > 0]


def representatives(site: Site, count: int) -> Indices:
    """For each whole day, the one that stands for it: the most central of its cluster, which tsam finds.

    The day of each demand's peak stands for itself.
    """
    try:
        import tsam
    except ImportError:
        raise missing_extra("tsam", "typical", _PATH) from None
    import pandas as pd

    length = periods_a_day(site)
    days = len(site) // length
    profiles = np.column_stack(_series(site) or [np.arange(len(site), dtype=float)])[: days * length]
    # tsam only needs to know how many rows make a period, so each row is called an hour.
    frame = pd.DataFrame(profiles, pd.date_range("2001-01-01", periods=len(profiles), freq="h")).rename(columns=str)
    aggregated = tsam.aggregate(frame, min(count, days), period_duration=length, preserve_column_means=False)
    clusters, shapes = np.asarray(aggregated.cluster_assignments), profiles.reshape(days, -1)
    chosen = np.arange(days)
    for members in (np.flatnonzero(clusters == cluster) for cluster in np.unique(clusters)):
        chosen[members] = members[((shapes[members] - shapes[members].mean(axis=0)) ** 2).sum(axis=1).argmin()]
    for demand in site.demands.values():
        day = demand[: days * length].argmax() // length
        chosen[day] = day
    return chosen


def on_days(site: Site, chosen: Indices) -> Site:
    """The site on the ``chosen`` days alone, each weighted by how many it stands for."""
    length = periods_a_day(site)
    days, sequence, counts = np.unique(chosen, return_inverse=True, return_counts=True)
    within = np.arange(length)
    # A part of a day at the end is stood for as the day before it is.
    stand_ins = (np.append(sequence, sequence[-1])[:, None] * length + within).ravel()[: len(site)]
    typical = site.of_periods((days[:, None] * length + within).ravel(), stand_ins)
    weights = typical.steps * counts.repeat(length)
    weights *= site.weights.sum() / weights.sum()
    return replace(typical, weights=weights, cycle=length, days=tuple(sequence.tolist()))
