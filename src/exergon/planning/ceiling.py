"""A finite stand-in for "no limit", where a yes-or-no decision needs one.

A row such as ``flow ≤ most · on`` needs a number for ``most``. The solver takes an ``on`` of 1e-6 for off, so with a
``most`` of 1e9 kW a megawatt would pass a unit that is off. Where a site has no limit, or one far above its
flows, a ceiling takes its place. The planner sets it far above the plan, and raises it if a plan comes near.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from exergon.arrays import Array
from exergon.horizon import DAY
from exergon.planning.description import Site, Storage, Unit

HEADROOM = 100.0
"""The ceiling over the largest flow. What then passes a unit that is off is 0.01 % of that flow."""
NO_PLANT = 1e11
"""W: several times the largest power station. A capacity of this size was written to mean no limit."""
_LEAST_FLOW = 1e3
"""W: where to begin in a site that has no demands."""


@dataclass
class Ceiling:
    """``power`` is in W. ``lowered`` gathers the equipment and carriers for which it has stood in."""

    power: float
    lowered: set[str] = field(default_factory=set)
    is_thrifty: bool = False
    """Whether ties go to the plan that trades least. What is free could otherwise be taken up to the ceiling."""

    @classmethod
    def above(cls, site: Site, flow: float = 0.0) -> Ceiling:
        """Far above the demands, and above this flow in W."""
        peaks = [float(demand.max()) for demand in site.demands.values()]
        return cls(HEADROOM * (max([flow, *peaks]) or _LEAST_FLOW))

    @classmethod
    def above_all(cls, sites: Iterable[Site]) -> Ceiling:
        return cls(max(cls.above(site).power for site in sites))

    def on_flow(self, name: str, most: Array) -> Array:
        """In W."""
        if (most > self.power).any():
            self.lowered.add(name)
        return np.minimum(most, self.power)

    def on_capacity(self, site: Site, item: Unit | Storage) -> float:
        """In W or J."""
        smallest, largest = item.size.min_capacity, item.size.max_capacity
        enough = max(self.power * capacity_per_flow(site, item), smallest)
        if largest > enough:
            self.lowered.add(item.name)
        return min(largest, enough)


def is_limitless(item: Unit | Storage) -> bool:
    """Whether its capacity is none, or beyond any plant. For a storage, that is a day of such a flow."""
    return item.size.most >= NO_PLANT * (1.0 if isinstance(item, Unit) else DAY)


def capacity_per_flow(site: Site, item: Unit | Storage) -> float:
    """The W or J of capacity that go with a flow of 1 W."""
    if isinstance(item, Unit):
        return 1 / (float(item.availability.mean()) or 1.0)
    # Under the ceiling, a store can then hold the largest flow of the whole horizon twice over.
    seasonal = 2 * float(site.weights.sum()) / HEADROOM
    seconds = max(float(site.steps.max()), item.duration, seasonal)
    usable_share = 1 - item.min_level
    return seconds / (usable_share or 1.0)
