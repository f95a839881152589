"""How much water a source may feed in that is too cool for some substations, or cooler than their return.

Such a source stands still while the return water that reaches it is as warm as its own. Otherwise it feeds as much as
leaves its blend with the hotter sources' water warm enough at every substation. Enthalpies are in J/kg.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, ratio
from exergon.grid.circuit import LEAST_RISE, STEEPNESS, Circuit, Duty, design_drop, full_drop
from exergon.grid.description import during
from exergon.grid.graph import Indices

_KELVIN = 4186.0
_USEFUL_DROP, _USEFUL_PART = 10 * _KELVIN, 1 / 3
"""Water is too cool for a substation if it allows neither this drop, nor this part of the drop of the hottest water."""
_DROP_WHEN_PRESSED = 1 * _KELVIN
"""In its place, when the hotter sources cannot make up the rest."""
_RESERVE = 2.0
"""A blend allows so many times the useful drop, since at its very limit a substation draws three times its flow."""
_CLEARANCE = 0.5 * _KELVIN
"""By which a blend stays above the temperature at which a substation's return would start to rise."""
_HALVINGS = 8
"""Interpolation within the last interval then gives the flow to about 0.1 %."""
_SETTLED = 1e-4
"""Of the trials' flows. The state that is kept is settled in full."""
_SMALL_JOB = 500
"""Pipes times periods, below which a solve takes about as long for many periods as for one."""
_LEEWAY = 1.5
"""On the flow of a source that gives all it can. Unbounded, it would answer a warmer return with more cool water."""
_SLACK = 1.0
"""By which a blend may fall below what it was without the source: round-off."""


@dataclass(frozen=True)
class _Needs:
    """Consumers × periods; minus infinity for one that draws nothing."""

    coolest: Array
    blend: Array
    enough_flow: Array
    """One row: more kg/s than all of them draw from useful water."""


def flow_limits(circuit: Circuit, duty: Duty, usual: Array, pressed: NDArray[np.bool_]) -> Array:
    """The most kg/s of each feeder, infinite for one that is hot enough.

    ``usual`` is the enthalpy at the grid's own supply temperature. In ``pressed`` periods heat is short.
    """
    limits = np.full(duty.feed.shape, np.inf)
    is_cooler = (duty.capacity > 0) & (duty.feed < duty.hottest)
    if not is_cooler.any():
        return limits
    needs = _needs(duty, pressed)
    usual_return = np.maximum(usual - design_drop(duty, np.broadcast_to(usual, duty.heat.shape)), duty.lowest_return)
    warmest_return = np.where((duty.heat > 0) & ~pressed, usual_return, -np.inf).max(axis=0)
    is_cool = is_cooler & (duty.feed < np.maximum(needs.coolest.max(axis=0), warmest_return + LEAST_RISE))
    limits[is_cool] = 0.0
    for rows in _in_turn(duty):
        columns = np.flatnonzero(is_cool[rows].any(axis=0))
        if columns.size:
            so_far = during(replace(duty, most_flow=limits), columns)
            limits[np.ix_(rows, columns)] = _Search(circuit, so_far, during(needs, columns), rows).limits()
    return limits


def _needs(duty: Duty, pressed: NDArray[np.bool_]) -> _Needs:
    useful = np.minimum(_USEFUL_PART * full_drop(duty), np.where(pressed, _DROP_WHEN_PRESSED, _USEFUL_DROP))

    def allowing(drop: Array) -> Array:
        enthalpy = np.maximum(duty.lowest_return + drop, duty.lowest_supply + drop / STEEPNESS)
        return np.where(duty.heat > 0, enthalpy, -np.inf)

    # Below the knee, the building's supply temperature limits the drop, so a cooler blend makes the return warmer.
    to_return = (duty.lowest_supply - duty.lowest_return) / (STEEPNESS - 1)
    to_knee = np.minimum(to_return, design_drop(duty, duty.lowest_supply + to_return) / STEEPNESS)
    above_supply = np.minimum(to_knee + _CLEARANCE, _RESERVE * _USEFUL_PART * (duty.hottest - duty.lowest_supply))
    clear_of_knee = np.where((duty.heat > 0) & ~pressed, duty.lowest_supply + above_supply, -np.inf)
    blend = np.maximum(allowing(_RESERVE * useful), clear_of_knee)
    return _Needs(allowing(useful), blend, (duty.heat / useful).sum(axis=0, keepdims=True))


def _in_turn(duty: Duty) -> Iterator[Indices]:
    """In the order of the dispatch. The prosumers, which all feed at one temperature, go together."""
    producers = len(duty.share)
    yield np.arange(producers, len(duty.feed))
    yield from np.argsort(np.isnan(duty.share[:, 0]), kind="stable")[:, None]


class _Search:
    """For the limits of the feeders in ``rows``, which stand still in ``duty``."""

    def __init__(self, circuit: Circuit, duty: Duty, needs: _Needs, rows: Indices) -> None:
        self._circuit, self._duty, self._rows = circuit, duty, rows
        flows = circuit.settle(duty, _SETTLED)
        fed, supply = circuit.supply(duty, flows)
        rise = circuit.rise(duty, circuit.back(duty, flows, fed, supply))[rows]
        capacity = np.where(rise > LEAST_RISE, duty.capacity[rows], 0.0)
        parts = ratio(capacity, capacity.sum(axis=0), 0.0) if len(rows) > 1 else capacity > 0
        self._widest = parts * (needs.enough_flow + fed.sum(axis=0) / _USEFUL_PART)

        # Where earlier sources have cooled the blend already, this one must only not make it worse.
        without = circuit.blend(duty, fed, supply)
        minds = duty.feed[rows[0]] < needs.coolest
        self._wanted = np.where(minds, np.minimum(needs.blend, without - _SLACK), -np.inf)
        self._margin_without = (without - self._wanted).min(axis=0)

    def _try(self, parts: Array, columns: Indices) -> tuple[Array, Array]:
        """By how much the worst placed substation's blend is above its need, at these parts of the widest flows.

        ``parts`` is trials × columns. The trials are solved side by side, as if they were further periods. Also
        returns the part that is then really fed in, which a capacity or the load can keep smaller.
        """
        each = np.tile(columns, len(parts))
        duty = Duty(**{key: _columns(values, each, self._duty.heat) for key, values in vars(self._duty).items()})
        duty.most_flow[self._rows] = parts.ravel() * self._widest[:, each]
        flows = self._circuit.settle(duty, _SETTLED)
        fed, supply = self._circuit.supply(duty, flows)
        margins = (self._circuit.blend(duty, fed, supply) - self._wanted[:, each]).min(axis=0)
        rise = self._circuit.rise(duty, self._circuit.back(duty, flows, fed, supply))
        is_vain = ((fed > 0) & (rise < LEAST_RISE) & (duty.feed < duty.hottest)).any(axis=0)
        margins = np.where(is_vain | flows.lacking.any(axis=0), np.minimum(margins, -_KELVIN), margins)
        used = ratio(fed[self._rows], self._widest[:, each], 0.0).max(axis=0)
        return margins.reshape(parts.shape), used.reshape(parts.shape)

    def limits(self) -> Array:
        part = np.ones(self._widest.shape[1])
        columns = np.flatnonzero(self._widest.any(axis=0))
        if columns.size:
            (margin,), (used,) = self._try(part[None, columns], columns)
            part[columns] = np.where(used > 0, _LEEWAY * used, 1.0)
            if (spoilt := margin < 0).any():
                part[columns[spoilt]] = self._narrow(columns[spoilt], margin[spoilt])
        limits: Array = part * self._widest
        return limits

    def _narrow(self, columns: Indices, at_high: Array) -> Array:
        """By halving, or in a small job by cutting in sixteen, which comes to the same interval in fewer solves."""
        is_small = len(columns) * len(self._circuit.graph.pipes) < _SMALL_JOB
        cuts, rounds = (16, _HALVINGS // 4) if is_small else (2, _HALVINGS)
        low, width, at_low = np.zeros(len(columns)), 1.0, self._margin_without[columns]
        own = np.arange(len(columns))
        for _ in range(rounds):
            width /= cuts
            trials = low + width * np.arange(1, cuts)[:, None]
            margins = np.vstack([at_low, self._try(trials, columns)[0], at_high])
            spoilt = (margins < 0).argmax(axis=0)
            low, at_low, at_high = low + width * (spoilt - 1), margins[spoilt - 1, own], margins[spoilt, own]
        return np.where(low > 0, low + width / (1 - at_high / np.maximum(at_low, _SLACK)), 0.0)


def _columns(values: Array, columns: Indices, like: Array) -> Array:
    """Unlike :func:`during`, this also repeats the only period of a horizon."""
    return values[:, columns] if values.shape[1] == like.shape[1] else values
