"""Whether each number in a model file bears on the physics, or only on costs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Generic, TypeVar

from exergon.errors import KeyPath
from exergon.reading.inputs import Inputs

_Found = TypeVar("_Found")
_OF_COSTS = ("parameters", "economics", "life_cycle", "accounts", "costing", "electricity")
_PRICES = {"price", "co2", "cost", "cost_rate", "cost_factor", "allocation", "recycled"}


def physical(inputs: Inputs) -> list[int]:
    """The values that a plant's states depend on. A parameter acts only through the entries that name it."""
    entries = enumerate(inputs.entries)
    return [index for index, entry in entries if index in inputs.in_equations or not only_costs(entry.path)]


def only_costs(path: KeyPath) -> bool:
    if path[0] in _OF_COSTS:
        return True
    is_of_a_fluid = path[0] == "fluids" or path[2:3] == ("fluid",)  # where co2 is a species
    return not is_of_a_fluid and not _PRICES.isdisjoint(path[2:])


class LastSolve(Generic[_Found]):
    """Keeps one result of the physics, for as long as only prices change."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._last: tuple[list[float], _Found] | None = None

    @cached_property
    def _indices(self) -> list[int]:
        return physical(self._inputs)

    def get(self, values: Sequence[float], solve: Callable[[], _Found]) -> _Found:
        key, last = [values[index] for index in self._indices], self._last
        if last is not None and last[0] == key:
            return last[1]
        self._last = last = None  # a large result must not be held while the next is made
        found = solve()
        self._last = key, found
        return found
