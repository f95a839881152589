"""How much water a source may feed in that is too cool for some substations, or cooler than their return.

Such a source stands still while the return water that reaches it is as warm as its own. Otherwise it feeds as much as
leaves its blend with the hotter sources' water warm enough at every substation. Enthalpies are in J/kg.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, Indices, Mask, ratio
from exergon.grid import substations
from exergon.grid.arrays import contents, during
from exergon.grid.circuit import Circuit
from exergon.grid.duty import LEAST_RISE, Duty
from exergon.grid.settling import settle
from exergon.grid.transport import HEAT_CAPACITY

_KELVIN = HEAT_CAPACITY
"""The J/kg of one K."""
_USEFUL_DROP = 10 * _KELVIN
_USEFUL_PART = 1 / 3
"""Water is too cool for a substation if it allows neither that drop, nor this part of the drop of the hottest water."""
_DROP_WHEN_PRESSED = 1 * _KELVIN
"""In place of the useful drop, when the hotter sources cannot make up the rest."""
_RESERVE = 2.0
"""A blend allows so many times the useful drop, since at its very limit a substation draws three times its flow."""
_CLEARANCE = 0.5 * _KELVIN
"""By which a blend stays above the temperature at which a substation's return would start to rise."""
_HALVINGS = 8
"""Interpolation within the last interval then gives the flow to about 0.1 %."""
_SMALL_JOB = 500
"""Pipes times periods, below which a solve takes about as long for many periods as for one."""
_HALVINGS_AT_ONCE = 4
"""In a small job, which so tries fifteen flows side by side and comes to the same interval in fewer solves."""
_SETTLED = 1e-4
"""Of the trials' flows. The state that is kept is settled in full."""
_LEEWAY = 1.5
"""On the flow of a source that gives all it can. Unbounded, it would answer a warmer return with more cool water."""
_SLACK = 1.0
"""By which a blend may fall below what it was without the source: round-off."""


@dataclass(frozen=True)
class _Needs:
    """Substations × periods; minus infinity for one that draws nothing."""

    coolest: Array
    """The enthalpy of the coolest water that is useful."""
    blend: Array
    """The enthalpy that a blend with cooler water than that must keep."""
    enough_flow: Array
    """One row: more kg/s than all of them draw from useful water."""


@dataclass(frozen=True)
class _Trials:
    """Trials × periods."""

    margin: Array
    """By how much the worst placed substation's blend is above its need. Below zero the blend is spoilt."""
    used: Array
    """The part of the widest flow that is really fed in, which a capacity or the load can keep below the part tried."""


def flow_limits(circuit: Circuit, duty: Duty, usual: Array, pressed: Mask) -> Array:
    """The most kg/s of each feeder, infinite for one that is hot enough.

    ``usual`` is the enthalpy at the grid's own supply temperature. In ``pressed`` periods heat is short.
    """
    limits = np.full(duty.feed.shape, np.inf)
    is_cooler = (duty.capacity > 0) & duty.is_cooler
    if not is_cooler.any():
        return limits
    needs = _needs(duty, pressed)
    hot_enough = np.maximum(needs.coolest.max(axis=0), _warmest_return(duty, usual, pressed) + LEAST_RISE)
    is_too_cool = is_cooler & (duty.feed < hot_enough)
    limits[is_too_cool] = 0.0
    for rows in _in_turn(duty):
        columns = np.flatnonzero(is_too_cool[rows].any(axis=0))
        if columns.size:
            so_far = during(replace(duty, most_flow=limits), columns)
            limits[np.ix_(rows, columns)] = _Search(circuit, so_far, during(needs, columns), rows).limits()
    return limits


def _needs(duty: Duty, pressed: Mask) -> _Needs:
    is_drawing = duty.heat > 0
    useful_drop = np.minimum(
        _USEFUL_PART * substations.full_drop(duty), np.where(pressed, _DROP_WHEN_PRESSED, _USEFUL_DROP)
    )
    coolest = substations.coolest_allowing(duty, useful_drop)
    with_reserve = substations.coolest_allowing(duty, _RESERVE * useful_drop)

    # The blend keeps clear of the knee, as far as the hottest water leaves room for that.
    room = _RESERVE * _USEFUL_PART * (duty.hottest - duty.lowest_supply)
    clear_of_knee = duty.lowest_supply + np.minimum(substations.knee(duty) + _CLEARANCE, room)
    blend = np.where(pressed, with_reserve, np.maximum(with_reserve, clear_of_knee))
    coolest, blend = np.where(is_drawing, coolest, -np.inf), np.where(is_drawing, blend, -np.inf)

    enough_flow = duty.heat / useful_drop
    if duty.least_flow.size:
        enough_flow = enough_flow + duty.least_flow
    if duty.kept_warm.size:  # the water must have some warmth to lose on its way
        to_lose = _USEFUL_PART * (duty.hottest - np.maximum(duty.kept_warm, 0.0))
        coolest = np.maximum(coolest, duty.kept_warm + to_lose)
        blend = np.maximum(blend, duty.kept_warm + _RESERVE * to_lose)
    return _Needs(coolest, blend, enough_flow.sum(axis=0, keepdims=True))


def _warmest_return(duty: Duty, usual: Array, pressed: Mask) -> Array:
    """Of any substation that draws the usual water, in each period; minus infinity in a pressed one."""
    drop = substations.design_drop(duty, np.broadcast_to(usual, duty.heat.shape))
    returned = np.maximum(usual - drop, duty.lowest_return)
    is_drawing = duty.heat > 0
    if duty.least_flow.size:  # a bypass can return the water as it came
        returned = np.where(duty.least_flow > 0, usual, returned)
        is_drawing = is_drawing | (duty.least_flow > 0)
    warmest: Array = np.where(is_drawing & ~pressed, returned, -np.inf).max(axis=0)
    return warmest


def _in_turn(duty: Duty) -> Iterator[Indices]:
    """The feeders in the order of the dispatch. The prosumers, which all feed at one temperature, go together."""
    others = np.arange(duty.producer_count, len(duty.feed))
    stores = np.intersect1d(others, duty.order[:, 0])
    yield np.setdiff1d(others, stores)
    yield from stores[:, None]
    has_share = ~np.isnan(duty.share[:, 0])
    for producer in (*np.flatnonzero(has_share), *np.flatnonzero(~has_share)):
        yield np.array([producer])


class _Search:
    """For the limits of the feeders in ``rows``, which stand still in ``duty``.

    It looks for the largest part, from 0 to 1, of a flow that is surely wide enough, which does not spoil the blend.
    """

    def __init__(self, circuit: Circuit, duty: Duty, needs: _Needs, rows: Indices) -> None:
        self._circuit = circuit
        self._duty = duty
        self._rows = rows
        flows = settle(circuit, duty, _SETTLED).flows
        supply = circuit.supply(duty, flows)

        # Those that are warmer than their return share the widest flow by their capacities.
        rise = circuit.rise(duty, circuit.back(duty, flows, supply))[rows]
        capacity = np.where(rise > LEAST_RISE, duty.capacity[rows], 0.0)
        parts = ratio(capacity, capacity.sum(axis=0), 0.0) if len(rows) > 1 else capacity > 0
        self._widest = parts * (needs.enough_flow + supply.fed.sum(axis=0) / _USEFUL_PART)

        # Where earlier sources have cooled the blend already, this one must only not make it worse.
        blend_without = circuit.blend(duty, supply)
        minds = duty.feed[rows[0]] < needs.coolest
        self._wanted = np.where(minds, np.minimum(needs.blend, blend_without - _SLACK), -np.inf)
        self._margin_without = (blend_without - self._wanted).min(axis=0)

    def limits(self) -> Array:
        """In kg/s."""
        part = np.ones(self._widest.shape[1])
        columns = np.flatnonzero(self._widest.any(axis=0))
        if columns.size:
            wide_open = self._try(part[None, columns], columns)
            margin, used = wide_open.margin[0], wide_open.used[0]
            part[columns] = np.where(used > 0, _LEEWAY * used, 1.0)
            is_spoilt = margin < 0
            if is_spoilt.any():
                part[columns[is_spoilt]] = self._narrow(columns[is_spoilt], margin[is_spoilt])
        limits: Array = part * self._widest
        return limits

    def _try(self, parts: Array, columns: Indices) -> _Trials:
        """At these parts of the widest flows, trials × columns. They are solved as if they were further periods."""
        circuit = self._circuit
        repeated = np.tile(columns, len(parts))
        widest = self._widest[:, repeated]
        duty = _repeated(self._duty, repeated)
        duty.most_flow[self._rows] = parts.ravel() * widest
        settled = settle(circuit, duty, _SETTLED)
        supply = circuit.supply(duty, settled.flows)
        margin = (circuit.blend(duty, supply) - self._wanted[:, repeated]).min(axis=0)

        # A trial also counts as spoilt if it did not settle, or if a cooler feeder runs without heating its water.
        rise = circuit.rise(duty, circuit.back(duty, settled.flows, supply))
        runs_in_vain = (supply.fed > 0) & (rise < LEAST_RISE) & duty.is_cooler
        has_failed = runs_in_vain.any(axis=0) | settled.lacking.any(axis=0)
        margin = np.where(has_failed, np.minimum(margin, -_KELVIN), margin)
        used = ratio(supply.fed[self._rows], widest, 0.0).max(axis=0)
        return _Trials(margin.reshape(parts.shape), used.reshape(parts.shape))

    def _narrow(self, columns: Indices, margin_at_high: Array) -> Array:
        """The part at which the margin first falls to zero: by cutting the interval, and then by interpolation."""
        is_small = len(columns) * len(self._circuit.graph.pipes) < _SMALL_JOB
        halvings_a_round = _HALVINGS_AT_ONCE if is_small else 1
        pieces = 2**halvings_a_round
        each = np.arange(len(columns))
        low = np.zeros(len(columns))
        width = 1.0
        margin_at_low = self._margin_without[columns]
        for _ in range(_HALVINGS // halvings_a_round):
            width /= pieces
            between = low + width * np.arange(1, pieces)[:, None]
            margins = np.vstack([margin_at_low, self._try(between, columns).margin, margin_at_high])
            first_spoilt = (margins < 0).argmax(axis=0)
            low = low + width * (first_spoilt - 1)
            margin_at_low = margins[first_spoilt - 1, each]
            margin_at_high = margins[first_spoilt, each]
        crossing = low + width / (1 - margin_at_high / np.maximum(margin_at_low, _SLACK))
        return np.where(low > 0, crossing, 0.0)


def _repeated(duty: Duty, columns: Indices) -> Duty:
    """Unlike :func:`during`, this also repeats the only period of a horizon."""
    periods = duty.heat.shape[1]
    by_period = {key: each for key, each in contents(duty).items() if np.shape(each)[1:] == (periods,)}
    return replace(duty, **{key: each[:, columns] for key, each in by_period.items()})
