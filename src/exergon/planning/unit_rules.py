"""What a unit can be held to beside its loads and times: an operating region, and limits on its production."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.planning.intervals import Amount
from exergon.thermo.performance import Curve


@dataclass(frozen=True)
class Region(Curve):
    """A machine that is on runs at any mix of these points, where on a curve it mixes only two neighbours."""

    @classmethod
    def of_corners(cls, taken: Array, outputs: Mapping[str, Array], rated: float) -> Region:
        """From flows in W, periods × corners. As on a curve, the corners are put in order of their first output."""
        order = np.argsort(next(iter(outputs.values())), axis=1, kind="stable")

        def shares(flows: Array) -> Array:
            return np.take_along_axis(flows, order, axis=1) / rated

        return cls(shares(taken), {carrier: shares(flows) for carrier, flows in outputs.items()})


@dataclass(frozen=True)
class Production(Amount):
    """Limits on the first output. One that is ``in_time`` is in seconds at full capacity, and not in J."""

    shares: Array
    """How many of the days, months or years that it is ``per`` each interval stands for."""
    per: str
    least_in_time: bool = False
    most_in_time: bool = False
