"""The user's own constraints: linear comparisons of a site's flows, levels and sizes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from exergon.arrays import Array
from exergon.planning.intervals import ByInterval

SIZES = ("capacity", "count", "power")
"""The kinds of quantity that are the same in every period."""
COUNTED = ("on", "starts", "count")
"""The kinds of quantity that count machines."""


@dataclass(frozen=True)
class Quantity:
    """Something that a plan chooses, or a demand, in SI units.

    Its ``kind`` is a unit's ``input``, ``output``, ``on`` or ``starts`` per second; a storage's ``charge``,
    ``discharge``, ``level`` or ``power``; the ``capacity`` or ``count`` of either; a market's way of trading; a
    carrier's ``demand``; or what is ``shifted`` of a shiftable one.
    """

    kind: str
    owner: str = ""
    carrier: str = ""


ONE = Quantity("one")
"""Its factor is the constant of a sum."""


@dataclass(frozen=True)
class Totals(ByInterval):
    """What a comparison over intervals adds to the totals in each: ``shares`` times a sum of sizes and a constant."""

    shares: Array
    factors: Mapping[Quantity, float]


@dataclass(frozen=True)
class Comparison:
    """Σ factor · quantity is at most zero, or is zero, in each period. With ``totals``, its integral over time is."""

    name: str
    text: str
    factors: Mapping[Quantity, Array]
    relation: Literal["<=", "="]
    totals: Totals | None = None

    @property
    def quantities(self) -> list[Quantity]:
        return [*self.factors, *(self.totals.factors if self.totals else ())]

    @property
    def counts_machines(self) -> bool:
        return any(quantity.kind in COUNTED for quantity in self.quantities)

    @property
    def is_of_sizes(self) -> bool:
        """Whether it says the same in every period."""
        is_steady = (each.kind in (*SIZES, ONE.kind) and not np.ptp(factor) for each, factor in self.factors.items())
        return self.totals is None and all(is_steady)

    def is_eased_by(self, *quantities: Quantity) -> bool:
        """Whether it could help to raise all these by the same amount."""
        beside_totals = self.totals.factors if self.totals else {}
        change = sum((self.factors.get(each, 0.0) + beside_totals.get(each, 0.0) for each in quantities), np.zeros(1))
        return bool(np.any(change != 0 if self.relation == "=" else change < 0))
