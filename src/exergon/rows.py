"""One design or many, in the same code. A number is a float, or an array with a row for each design.

Arithmetic needs nothing more. This module has the rest: functions, choices and branches.

- A float stands for all rows, and arrays are never changed in place.
- With floats, a function raises outside its domain. With arrays it gives NaN in those rows, and never raises.
- Where rows would take different branches, :func:`agreed` and :func:`fails` stop the work. :func:`in_groups` then
  starts it again for each side.
- A warning is worded for one design only. Of many, :func:`warns` marks those that have one.
"""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache, reduce, wraps
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, Mask, ratio
from exergon.errors import ExergonError

Number: TypeAlias = Any
"""A float, or an ``Array`` of one dimension. A type checker cannot follow arithmetic on the union of the two."""
Condition: TypeAlias = Any
"""A bool, or an array of them: what comparing numbers gives."""
Rows = NDArray[np.intp]
"""The indices of some rows."""

NUMERIC_FAULTS = (ArithmeticError, ValueError)
"""What a function of floats raises outside its domain."""

_Found = TypeVar("_Found")


def are_many(*numbers: Number) -> bool:
    """Whether any of them is an array."""
    return np.ndarray in map(type, numbers)


def count_of(numbers: Sequence[Number]) -> int:
    """How many rows they have."""
    if np.ndarray not in map(type, numbers):
        return 1
    return next(len(number) for number in numbers if type(number) is np.ndarray)


def take(number: Number, rows: Rows | Mask) -> Number:
    """Some of its rows."""
    return number[rows] if type(number) is np.ndarray else number


def in_row(number: Number, row: int) -> Number:
    """One of its rows, as a float."""
    return number.item(row) if type(number) is np.ndarray else number


def plain(number: Number) -> Number:
    """With a float in place of one of NumPy's scalars."""
    return number if type(number) is np.ndarray else float(number)


def stack(numbers: Sequence[Number], count: int = 1) -> Array:
    """Numbers × rows. Floats alone make ``count`` rows."""
    if count <= 1 and np.ndarray not in map(type, numbers):
        return np.array(numbers, dtype=float).reshape(-1, 1)
    table = np.empty((len(numbers), max(count, count_of(numbers))))
    for row, number in zip(table, numbers, strict=True):
        row[:] = number
    return table


# Functions


def _for_both(of_float: Callable[[float], float], of_array: np.ufunc) -> Callable[[Number], Number]:
    def function(number: Number) -> Number:
        return of_array(number) if type(number) is np.ndarray else of_float(number)

    return function


log = _for_both(math.log, np.log)
log1p = _for_both(math.log1p, np.log1p)
exp = _for_both(math.exp, np.exp)
expm1 = _for_both(math.expm1, np.expm1)
sqrt = _for_both(math.sqrt, np.sqrt)
sin = _for_both(math.sin, np.sin)
cos = _for_both(math.cos, np.cos)
is_finite = _for_both(math.isfinite, np.isfinite)


def floor(number: Number) -> Number:
    """As whole numbers."""
    return np.floor(number).astype(np.intp) if type(number) is np.ndarray else math.floor(number)


def power(base: Number, exponent: Number) -> Number:
    """Unlike ``**``, it never gives a complex number."""
    if type(base) is np.ndarray or type(exponent) is np.ndarray:
        return np.power(base, exponent)
    return math.pow(base, exponent)


def quotient(numerator: Number, denominator: Number, otherwise: Number = math.nan) -> Number:
    """``otherwise`` where the denominator is zero."""
    if type(denominator) is np.ndarray:
        return ratio(numerator, denominator, otherwise)
    return numerator / denominator if denominator else otherwise


def negated(condition: Condition) -> Condition:
    return ~condition if type(condition) is np.ndarray else not condition


def any_row(condition: Condition) -> bool:
    """For an ``if`` that only spares work."""
    return bool(condition.any() if type(condition) is np.ndarray else condition)


def least(*numbers: Number) -> Number:
    return reduce(np.minimum, numbers) if np.ndarray in map(type, numbers) else min(numbers)


def most(*numbers: Number) -> Number:
    return reduce(np.maximum, numbers) if np.ndarray in map(type, numbers) else max(numbers)


def choose(condition: Condition, if_so: Number, otherwise: Number) -> Number:
    """Both are worked out beforehand, so neither may raise."""
    if type(condition) is np.ndarray:
        return np.where(condition, if_so, otherwise)
    return if_so if condition else otherwise


def row_by_row(function: Callable[..., float], *numbers: Number) -> Array:
    """A function that takes only floats, on numbers of which at least one is an array."""
    found = []
    for arguments in zip(*(column.tolist() for column in np.broadcast_arrays(*numbers)), strict=True):
        try:
            found.append(function(*arguments) if math.isfinite(sum(arguments)) else math.nan)
        except NUMERIC_FAULTS:
            found.append(math.nan)
    return np.array(found, dtype=float)


def remembering(function: Callable[..., _Found], size: int) -> Callable[..., _Found]:
    """As ``lru_cache``, for arguments that may be arrays."""
    kept: OrderedDict[tuple[Any, ...], _Found] = OrderedDict()
    of_floats = lru_cache(size)(function)

    @wraps(function)
    def remembered(*numbers: Number) -> _Found:
        if np.ndarray not in map(type, numbers):
            return of_floats(*numbers)
        key = tuple([number.tobytes() if type(number) is np.ndarray else number for number in numbers])
        found = kept.pop(key, None)
        kept[key] = found = function(*numbers) if found is None else found
        if len(kept) > size:
            kept.popitem(last=False)
        return found

    return remembered


# Branches


class Disagreement(Exception):
    """Rows need different branches. Those that are ``marked`` alike go on together, or else the marked ``singly``."""

    def __init__(self, marked: Mask | Rows, singly: bool = False) -> None:
        self.marked = marked
        self.singly = singly


def agreed(condition: Condition) -> bool:
    """For an ``if`` whose two branches both work on arrays."""
    if type(condition) is not np.ndarray:
        return bool(condition)
    count = np.count_nonzero(condition)
    if 0 < count < len(condition):
        raise Disagreement(condition)
    return bool(count)


def all_agreed(conditions: Sequence[Condition]) -> Sequence[bool]:
    """As :func:`agreed` for each, but the rows are parted only once."""
    if not are_many(*conditions):
        return conditions
    table = np.array(np.broadcast_arrays(*conditions))
    disputed = table[table.any(axis=1) != table.all(axis=1)]
    if len(disputed):
        raise Disagreement(np.unique(np.packbits(disputed, axis=0), axis=1, return_inverse=True)[1].ravel())
    answers: list[bool] = table[:, 0].tolist()
    return answers


def one_by_one(*numbers: Number) -> None:
    """Before work that takes only floats."""
    for number in numbers:
        if type(number) is np.ndarray:
            raise Disagreement(np.ones(len(number), dtype=bool), singly=True)


def fails(condition: Condition) -> bool:
    """For an ``if`` whose branch needs floats, such as to word a refusal. It is true only of a bool."""
    if type(condition) is not np.ndarray:
        return bool(condition)
    if condition.any():
        raise Disagreement(condition, singly=True)
    return False


_warned: ContextVar[tuple[Mask, set[int]] | None] = ContextVar("warned", default=None)


def warns(condition: Condition) -> bool:
    """For an ``if`` whose branch words a warning. Within :func:`marking_warnings` rows go on together, and those
    that have one are marked. Elsewhere it is :func:`fails`."""
    if type(condition) is not np.ndarray and not condition:
        return False
    marking = _warned.get()
    if marking is None:
        return fails(condition)
    marks, examples = marking
    if any_row(condition):
        marks |= condition
        examples.add(int(np.argmax(condition)))
    return False


@contextmanager
def marking_warnings(count: int, examples: set[int] | None = None) -> Iterator[Mask]:
    """For the work on a group of that many rows. Afterwards the mask has those of which something :func:`warns`.

    The ``examples`` gain a row for each warning, so that all can be put into words.
    """
    marks = np.zeros(count, dtype=bool)
    token = _warned.set((marks, set() if examples is None else examples) if count > 1 else None)
    try:
        yield marks
    finally:
        _warned.reset(token)


def in_groups(work: Callable[[Rows], _Found], rows: Rows) -> Iterator[tuple[Rows, _Found]]:
    """Does the ``work`` for each group of rows that agree. For a single row it must use floats."""
    waiting = [rows] if len(rows) else []
    while waiting:
        group = waiting.pop()
        try:
            with np.errstate(all="ignore"):
                found = work(group)
        except Disagreement as parted:
            for mark in np.unique(parted.marked)[::-1]:
                alike = group[parted.marked == mark]
                waiting += list(alike[::-1, None]) if mark and parted.singly else [alike]
        else:
            yield group, found


def attempts(work: Callable[[Rows], _Found], rows: Rows) -> Iterator[tuple[Rows, _Found | ExergonError]]:
    """As :func:`in_groups`, but a row that is refused has its error.

    A group that is refused as a whole is halved, until the rows that are at fault stand alone. Where something
    takes only floats, as the words of a refusal do, the rows go one by one.
    """

    def attempt(group: Rows) -> _Found | ExergonError:
        try:
            return work(group)
        except ExergonError as error:
            if len(group) == 1:
                return error.with_traceback(None)
            raise Disagreement(np.arange(len(group)) >= len(group) // 2) from None
        except (TypeError, ValueError):
            if len(group) == 1:
                raise
            raise Disagreement(np.ones(len(group), dtype=bool), singly=True) from None

    return in_groups(attempt, rows)


def of_rows(numbers: Sequence[Number], rows: Rows) -> list[Number]:
    """Some rows of each number: as floats, if there is only one."""
    if len(rows) == 1:
        return [in_row(number, int(rows[0])) for number in numbers]
    return [take(number, rows) for number in numbers]
