"""A real fluid's state and its derivatives, and the ways to find a state for each row of an array."""

from __future__ import annotations

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np

from exergon.arrays import Array
from exergon.rows import NUMERIC_FAULTS, Condition, Number, log, take

_FLOATS_KEPT = 512
_ROWS_KEPT = 200_000
"""By each function that remembers: the states of a hundred streams in 2,000 designs, in 11 MB."""
_ARRAYS_KEPT = 256

_Found = TypeVar("_Found")


class State(NamedTuple):
    """Either all floats, or all arrays."""

    pressure: Number
    """Pa"""
    temperature: Number
    """K"""
    enthalpy: Number
    """J/kg"""
    entropy: Number
    """J/(kg K)"""
    volume: Number
    """m³/kg"""

    def towards(self, other: State, share: Number) -> State:
        """On the straight line to another state, as from a saturated liquid to its vapour."""
        p, t, h, s, v = self
        other_p, other_t, other_h, other_s, other_v = other
        return State(
            p + share * (other_p - p),
            t + share * (other_t - t),
            h + share * (other_h - h),
            s + share * (other_s - s),
            v + share * (other_v - v),
        )

    def continued(self, temperature: Number, heat_capacity: Number) -> State:
        """The state at another temperature, if the heat capacity and the volume stay as they are."""
        enthalpy = self.enthalpy + heat_capacity * (temperature - self.temperature)
        entropy = self.entropy + heat_capacity * log(temperature / self.temperature)
        properties = self.pressure, temperature, enthalpy, entropy, self.volume
        return State(*(np.broadcast_arrays(*properties) if type(enthalpy) is np.ndarray else properties))


class Slopes(NamedTuple):
    """The derivatives of each property of a state. For one, ``by_enthalpy.temperature`` is 1 / cp."""

    by_pressure: State
    """At a constant enthalpy."""
    by_enthalpy: State
    """At a constant pressure."""


def state_of(backend: Any) -> State:
    """The state that one of CoolProp's ``AbstractState`` objects is in."""
    return State(backend.p(), backend.T(), backend.hmass(), backend.smass(), 1 / backend.rhomass())


_NO_STATE = (math.nan,) * len(State._fields)


def each_row(find: Callable[..., Sequence[float]], *numbers: Number) -> State:
    """From a function that takes only floats. Rows that are alike are found once."""
    wanted = list(zip(*(column.tolist() for column in np.broadcast_arrays(*numbers)), strict=True))
    found: dict[tuple[float, ...], Sequence[float]] = dict.fromkeys(wanted, _NO_STATE)
    for arguments in found:
        try:
            if math.isfinite(sum(arguments)):
                found[arguments] = find(*arguments)
        except NUMERIC_FAULTS:
            continue
    table = np.array([found[arguments] for arguments in wanted], dtype=float).reshape(-1, len(_NO_STATE))
    return State(*np.ascontiguousarray(table.T))


def in_parts(
    condition: Condition, if_so: Callable[..., State], otherwise: Callable[..., State], *numbers: Number
) -> State:
    """Each function gets its own rows of the numbers."""
    if type(condition) is not np.ndarray:
        return if_so(*numbers) if condition else otherwise(*numbers)
    table: Array = np.empty((len(_NO_STATE), len(condition)))
    for find, marked in ((if_so, condition), (otherwise, ~condition)):
        if marked.any():
            state = find(*[take(number, marked) for number in numbers])
            for column, values in zip(table, state, strict=True):
                column[marked] = values
    return State(*table)


def kept(find: Callable[[Number, Number], _Found]) -> Callable[[Number, Number], _Found]:
    """A function of two numbers that remembers its last results, and is silent about the NaN in its arrays."""
    of_floats = lru_cache(maxsize=_FLOATS_KEPT)(find)
    of_arrays: OrderedDict[tuple[Any, Any], tuple[_Found, int]] = OrderedDict()
    lock = threading.RLock()
    rows_kept = 0

    def remembered(first: Number, second: Number) -> _Found:
        if type(first) is not np.ndarray and type(second) is not np.ndarray:
            return of_floats(first, second)
        nonlocal rows_kept
        key = _key(first), _key(second)
        with lock, np.errstate(all="ignore"):
            if key in of_arrays:
                of_arrays.move_to_end(key)
                return of_arrays[key][0]
            found, rows = find(first, second), max(np.size(first), np.size(second))
            of_arrays[key] = found, rows
            rows_kept += rows
            while rows_kept > _ROWS_KEPT or len(of_arrays) > _ARRAYS_KEPT:
                _, (_, dropped) = of_arrays.popitem(last=False)
                rows_kept -= dropped
            return found

    return remembered


def _key(number: Number) -> Any:
    return number.tobytes() if type(number) is np.ndarray else number
