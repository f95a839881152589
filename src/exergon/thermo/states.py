"""A real fluid's state and its derivatives, and the ways to find a state for each row of an array."""

from __future__ import annotations

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache, partial
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy import ndarray

from exergon.arrays import Array, Mask
from exergon.rows import NUMERIC_FAULTS, Condition, Number, Rows, log, take

_FLOATS_KEPT = 512
_ROWS_KEPT = 500_000
"""Of all fluids together, in about 80 MB: a few steps of a solver on a hundred streams in 2,000 designs."""
_ARRAYS_KEPT = 1024

_Found = TypeVar("_Found")


class State(NamedTuple):
    """Either all floats, or all arrays.

    A slope by the pressure is at a constant enthalpy, and one by the enthalpy is at a constant pressure. Saturated
    liquid and vapour are corners, and have the slopes of their single-phase side.
    """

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
    temperature_by_pressure: Number
    temperature_by_enthalpy: Number
    """1 / cp"""
    entropy_by_pressure: Number
    entropy_by_enthalpy: Number
    volume_by_pressure: Number
    volume_by_enthalpy: Number

    def of_rows(self, rows: Rows | Mask) -> State:
        return State(*[take(number, rows) for number in self])

    def continued(self, temperature: Number, heat_capacity: Number) -> State:
        """The state at another temperature, if the heat capacity and the volume stay as they are."""
        # At a constant temperature, the pressure does the same to it as to this state.
        enthalpy_by_pressure = -self.temperature_by_pressure / self.temperature_by_enthalpy
        entropy_by_pressure = self.entropy_by_pressure + self.entropy_by_enthalpy * enthalpy_by_pressure
        return alike(
            self.pressure,
            temperature,
            self.enthalpy + heat_capacity * (temperature - self.temperature),
            self.entropy + heat_capacity * log(temperature / self.temperature),
            self.volume,
            -enthalpy_by_pressure / heat_capacity,
            1 / heat_capacity,
            entropy_by_pressure - enthalpy_by_pressure / temperature,
            1 / temperature,
            self.volume_by_pressure + self.volume_by_enthalpy * enthalpy_by_pressure,
            0.0,
        )


PLACES = {name: place for place, name in enumerate(State._fields)}
_ENTHALPY = PLACES["enthalpy"]
_NO_STATE = (math.nan,) * len(PLACES)
state_of: Callable[[Sequence[Number]], State] = partial(tuple.__new__, State)
"""As ``State(*numbers)``, in half the time."""


def alike(*numbers: Number) -> State:
    """The state of these numbers, of which some may be floats. If any is an array, then the enthalpy is."""
    enthalpy = numbers[_ENTHALPY]
    if type(enthalpy) is not ndarray:
        return state_of(numbers)
    return State(*[number if type(number) is ndarray else np.full(len(enthalpy), number) for number in numbers])


def no_states(count: int) -> Array:
    """Properties × rows, to be filled in by :func:`put`."""
    return np.full((len(PLACES), count), math.nan)


def put(table: Array, rows: Rows | Mask, state: State) -> None:
    for column, values in zip(table, state, strict=True):
        column[rows] = values


def replaced(state: State, rows: Mask, other: State) -> State:
    """With the other state in these rows."""
    return State(*[np.where(rows, *pair) for pair in zip(other, state, strict=True)]) if rows.any() else state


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
    values = chain.from_iterable(map(found.__getitem__, wanted))
    table = np.fromiter(values, dtype=float).reshape(-1, len(PLACES))
    return State(*np.ascontiguousarray(table.T))


def in_parts(
    condition: Condition, if_so: Callable[..., State], otherwise: Callable[..., State], *numbers: Number
) -> State:
    """Each function gets its own rows of the numbers."""
    if type(condition) is not ndarray:
        return if_so(*numbers) if condition else otherwise(*numbers)
    if condition.all() or not condition.any():
        return (if_so if condition.all() else otherwise)(*numbers)
    table = no_states(len(condition))
    for find, marked in ((if_so, condition), (otherwise, ~condition)):
        if marked.any():
            put(table, marked, find(*[take(number, marked) for number in numbers]))
    return State(*table)


class _Store:
    """The latest results for arrays.

    Its lock is not held during a search, which takes the fluid's. Another thread may take the two in the other order.
    """

    def __init__(self) -> None:
        self._results: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._rows = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._results:
                return None
            self._results.move_to_end(key)
            return self._results[key][0]

    def add(self, key: Hashable, result: Any, rows: int) -> None:
        with self._lock:
            if key not in self._results:
                self._results[key] = result, rows
                self._rows += rows
            while self._rows > _ROWS_KEPT or len(self._results) > _ARRAYS_KEPT:
                _, (_, dropped) = self._results.popitem(last=False)
                self._rows -= dropped


_store = _Store()


def kept(
    find: Callable[[Number, Number], _Found], for_arrays: Callable[[Number, Number], _Found] | None = None
) -> Callable[[Number, Number], _Found]:
    """A function of two numbers that remembers its last results, and is silent about the NaN in its arrays.

    ``find`` takes arrays too, unless there is another function ``for_arrays``.
    """
    of_floats = lru_cache(maxsize=_FLOATS_KEPT)(find)
    of_arrays = for_arrays or find

    def remembered(first: Number, second: Number) -> _Found:
        if type(first) is not ndarray and type(second) is not ndarray:
            return of_floats(first, second)
        key = of_arrays, _key(first), _key(second)
        found: _Found | None = _store.get(key)
        if found is None:
            with np.errstate(all="ignore"):
                found = of_arrays(first, second)
            _store.add(key, found, max(np.size(first), np.size(second)))
        return found

    return remembered


def _key(number: Number) -> Any:
    return number.tobytes() if type(number) is ndarray else number
