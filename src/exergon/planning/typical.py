"""Typical days, on which sizes can be chosen far sooner than on a whole year."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from exergon.arrays import Array, Indices
from exergon.errors import InputError, missing_extra
from exergon.horizon import DAY
from exergon.planning.description import Site

_PATH = ("typical_days",)


def periods_a_day(site: Site) -> int:
    count = DAY / site.steps[0]
    is_regular = (site.steps == site.steps[0]).all() and count % 1 == 0
    if not is_regular or len(site) < 2 * count:
        raise InputError("typical days need two days or more of periods that are all equally long", _PATH)
    return int(count)


def _profiles(site: Site) -> list[Array]:
    """All that differs from day to day, each scaled from 0 to 1."""
    found = list(site.demands.values())
    for market in site.markets:
        found += [site.cost_of(market, way) for way in market.trades]
        found += [trade.limit for trade in market.trades.values() if np.isfinite(trade.limit).all()]
        if math.isfinite(site.co2_cap):
            found.append(market.co2)
        found += [np.bincount(charge.intervals.periods, minlength=len(site)).astype(float) for charge in market.peaks]
    found += [each.power for each in site.shiftables if np.isfinite(each.power).all()]
    for unit in site.units:
        found += unit.profiles
    return [(series - series.min()) / np.ptp(series) for series in found if np.ptp(series) > 0]


def representatives(site: Site, count: int) -> Indices:
    """For each whole day, the one that stands for it: the most central of its cluster, which tsam finds.

    The day of each demand's peak stands for itself.
    """
    length = periods_a_day(site)
    days = len(site) // length
    profiles = np.column_stack(_profiles(site) or [np.arange(len(site), dtype=float)])[: days * length]
    clusters = _clusters(profiles, min(count, days), length)
    shapes = profiles.reshape(days, -1)
    chosen = np.arange(days)
    for cluster in np.unique(clusters):
        members = np.flatnonzero(clusters == cluster)
        distances = ((shapes[members] - shapes[members].mean(axis=0)) ** 2).sum(axis=1)
        chosen[members] = members[distances.argmin()]
    for demand in site.demands.values():
        peak_day = demand[: days * length].argmax() // length
        chosen[peak_day] = peak_day
    return chosen


def _clusters(profiles: Array, count: int, length: int) -> Indices:
    """Which of ``count`` clusters each day is in. A day is ``length`` rows of the ``profiles``."""
    try:
        import tsam
    except ImportError:
        raise missing_extra("tsam", "typical", _PATH) from None
    import pandas as pd

    # tsam only needs to know how many rows make a period, so each row is called an hour.
    hours = pd.date_range("2001-01-01", periods=len(profiles), freq="h")
    frame = pd.DataFrame(profiles, hours).rename(columns=str)
    aggregated = tsam.aggregate(frame, count, period_duration=length, preserve_column_means=False)
    return np.asarray(aggregated.cluster_assignments)


def on_days(site: Site, chosen: Indices) -> Site:
    """The site on the ``chosen`` days alone, each weighted by how many it stands for."""
    length = periods_a_day(site)

    def periods_of(days: Indices) -> Indices:
        return (days[:, None] * length + np.arange(length)).ravel()

    typical_days, sequence, counts = np.unique(chosen, return_inverse=True, return_counts=True)
    # A part of a day at the end is stood for as the day before it is.
    stand_ins = periods_of(np.append(sequence, sequence[-1]))[: len(site)]
    typical = site.of_periods(periods_of(typical_days), stand_ins)
    weights = typical.steps * counts.repeat(length)
    weights *= site.weights.sum() / weights.sum()
    return replace(typical, weights=weights, cycle=length, days=tuple(sequence.tolist()))
