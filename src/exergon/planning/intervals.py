"""The days, months or years that a contract counts by, and the amounts that it allows in each."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array


@dataclass(frozen=True)
class Intervals:
    """Period ``periods[i]`` counts for ``seconds[i]`` in interval ``numbers[i]``.

    One of a typical day can count in several intervals.
    """

    labels: tuple[str, ...]
    periods: NDArray[np.intp]
    numbers: NDArray[np.intp]
    seconds: Array

    def __len__(self) -> int:
        return len(self.labels)

    def totals(self, rates: Array) -> Array:
        """In each interval, of something per second in each period."""
        return np.bincount(self.numbers, rates[self.periods] * self.seconds, len(self)).astype(float)

    def highest(self, rates: Array) -> Array:
        """In each interval, of something that is not negative."""
        highest = np.zeros(len(self))
        np.maximum.at(highest, self.numbers, rates[self.periods])
        return highest

    def only(self, counts: NDArray[np.bool_]) -> Intervals:
        """With just the periods for which ``counts`` is true."""
        kept = counts[self.periods]
        return Intervals(self.labels, self.periods[kept], self.numbers[kept], self.seconds[kept])

    def on(self, stand_ins: NDArray[np.intp]) -> Intervals:
        """Where period ``stand_ins[i]`` stands for period ``i``."""
        (periods, numbers), merged = np.unique([stand_ins[self.periods], self.numbers], axis=1, return_inverse=True)
        seconds = np.bincount(merged.ravel(), self.seconds, len(periods)).astype(float)
        return Intervals(self.labels, periods, numbers, seconds)


@dataclass(frozen=True)
class ByInterval:
    """A part of a site whose arrays are by interval, and not by period."""

    intervals: Intervals

    def on(self, stand_ins: NDArray[np.intp]) -> Self:
        return replace(self, intervals=self.intervals.on(stand_ins))


@dataclass(frozen=True)
class Amount(ByInterval):
    """The J that a flow must come to in each interval, and that it may."""

    least: Array
    most: Array

    def of_nothing(self) -> Amount:
        nothing = np.zeros(len(self.intervals))
        return Amount(self.intervals, nothing, nothing)
