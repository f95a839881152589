"""Calls in a fixed order, over a list of values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

from exergon.equations.algebra import Function

Values = list[Any]
"""A number for each slot, or None where it has not been worked out."""


class SlotCall(NamedTuple):
    """A function, and the slots of its arguments."""

    function: Function
    arguments: tuple[int, ...]


_Step = tuple[int, Callable[..., Any], Any, int | None]
"""A slot, what to call, and its two arguments' slots. For any other count: what picks the arguments, and None."""


def picker(slots: Sequence[int]) -> Callable[[Values], Sequence[Any]]:
    """What gets the values of these slots. A comprehension would take longer than most calls do."""
    if len(slots) > 1:
        return itemgetter(*slots)
    return itemgetter(slice(slots[0], slots[0] + 1) if slots else slice(0))


class Program:
    """``calls`` are by slot, each after its arguments."""

    def __init__(self, calls: Mapping[int, SlotCall]) -> None:
        self._calls = calls

    def run(self, values: Values, many: bool) -> None:
        """Fills in the slots that are still None. Without ``many``, all values must be floats."""
        for slot, function, first, second in self._for_arrays if many else self._for_floats:
            if values[slot] is None:
                values[slot] = function(*first(values)) if second is None else function(values[first], values[second])

    @cached_property
    def _for_floats(self) -> list[_Step]:
        return [_step(slot, call.function.value, call.arguments) for slot, call in self._calls.items()]

    @cached_property
    def _for_arrays(self) -> list[_Step]:
        return [_step(slot, call.function.of, call.arguments) for slot, call in self._calls.items()]


def _step(slot: int, function: Callable[..., Any], arguments: tuple[int, ...]) -> _Step:
    if len(arguments) == 2:  # as most are
        return slot, function, arguments[0], arguments[1]
    return slot, function, picker(arguments), None
