"""What a kind that plans offers for designs near one that it has planned, and how many solves those may take."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from exergon.costing.outcome import Outcome
from exergon.result import Metric

_SMALL, _LARGE = 20_000, 600_000
"""Flows times states. A month of hours is small, and a few years of a hub are large."""
_SOLVES_IF_SMALL, _SOLVES_OTHERWISE = 400, 8
"""Writing the results of a long horizon takes about as long as these few solves."""


class Planned(Protocol):
    """An outcome's record of its decisions."""

    work: float
    """What the plans near it have taken so far, in solves."""

    @property
    def price(self) -> float:
        """What one of them takes."""

    @property
    def may_switch(self) -> bool:
        """Whether it has yes-or-no decisions that can be taken anew with no gap."""

    @property
    def is_quick(self) -> bool:
        """Whether planning anew takes no long search."""


class Replanned(NamedTuple):
    totals: Mapping[str, Metric]
    """The metrics that the plan alone gives."""
    outcome: Callable[[], Outcome]


def solves_allowed(asked: int | None, cells: int, is_quick: bool, is_slow: bool = False) -> float:
    """For a table that every run writes, of a model whose ledger has so many ``cells``, unless the file has ``asked``.

    A solve that ``is_slow`` takes longer than writing its result.
    """
    if asked is not None:
        return asked
    if is_quick and cells <= _SMALL:
        return _SOLVES_IF_SMALL
    return 0.0 if is_slow or cells > _LARGE else _SOLVES_OTHERWISE
