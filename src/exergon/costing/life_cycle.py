"""Hybrid input–output analysis: a plant joined to a national economy (Di Lucchio 2015, §3.2).

Money is in the model's currency a year, and primary exergy in J a year.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.engine import Costing
from exergon.errors import NoSolution

Imports = Literal["as_domestic", "no_burden"]
"""Imports are made as at home (eq. 2.108), or bring no primary exergy with them."""


@dataclass(frozen=True)
class Economy:
    """``transactions`` is supplier × buyer, with imports in it."""

    sectors: tuple[str, ...]
    names: tuple[str, ...]
    transactions: Array
    output: Array
    imports: Array

    def without(self, sector: int, purchases: Array, output: float) -> Economy:
        """Less a plant that is a part of one sector, so that it is not counted twice (eqs. 2.110 and 2.111)."""
        transactions, remaining = self.transactions.copy(), self.output.copy()
        transactions[:, sector] -= np.minimum(purchases, np.maximum(transactions[:, sector], 0.0))
        remaining[sector] -= output
        return Economy(self.sectors, self.names, transactions, remaining, self.imports)

    def intensities(self, resources: Array, imports: Imports, downstream: Array | None = None) -> Array:
        """The primary exergy behind a unit of each sector's product: c·x = R + c·Z.

        ``downstream`` is supplier × buyer too: what the plant buys for the by-products that go to each sector.
        """
        supply = self.output + (self.imports if imports == "no_burden" else 0.0)
        bought = self.transactions + (0.0 if downstream is None else downstream)
        try:
            found = np.linalg.solve(np.eye(len(supply)) - ratio(bought, supply, 0.0).T, ratio(resources, supply, 0.0))
        except np.linalg.LinAlgError:
            found = np.full(len(supply), np.nan)
        if not found.min() >= -1e-6 * abs(found).max():
            raise NoSolution("the table's sectors use more than they make", ("life_cycle", "table"))
        return np.asarray(found, dtype=float)


def reaching_products(costing: Costing, injected: Array, weights: Array) -> Array:
    """How much of each kind of cost in ``injected`` ends in each final product, residues included (eq. 2.114).

    ``injected`` is nodes × kinds × states, and the result kinds × products, as a mean over the states.
    """
    nodes = costing.network.spread(injected)
    settled = [costing.settle(injected[:, kind], nodes[:, kind], "") for kind in range(injected.shape[1])]
    return np.array([cost.final_products @ weights for cost in settled]).reshape(injected.shape[1], -1)


class Indicators(NamedTuple):
    """NaN where undefined."""

    primary_resource_cost: float
    """C_PR (eq. 2.117): negative for a plant that gives more exergy than its life takes."""
    exergy_return: float
    """ExROI (eq. 2.118), which only such a plant has."""
    payback_years: float
    """Construction over the yearly net benefit. The thesis's 1/ExROI is a share of the lifetime."""
    levelised_exergy_cost: float
    """LExCOEx (eq. 2.120)."""


def indicators(construction: float, used: float, made: float, disposal: float, years: float) -> Indicators:
    """``used`` is the primary exergy of a year's operation, and ``made`` the exergy of a year's products."""
    cost = construction + years * (used - made) + disposal
    return Indicators(
        cost,
        -cost / construction if cost < 0 and construction > 0 else math.nan,
        construction / (made - used) if cost < 0 else math.nan,
        (abs(construction + disposal) + years * used) / (years * made) if made > 0 else math.nan,
    )
