"""Hybrid input–output analysis: a plant joined to a national economy (Di Lucchio 2015, §3.2).

Money is in the model's currency a year, and primary exergy in J a year.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from exergon.arrays import Array, ratio
from exergon.errors import NoSolution
from exergon.rows import Number, choose, quotient

Imports = Literal["as_domestic", "no_burden"]
"""Imports are made as at home (eq. 2.108), or bring no primary exergy with them."""
_ROUND_OFF = 1e-6
"""An intensity may be negative by this share of the largest. Beyond it, the table is no economy that can run."""


@dataclass(frozen=True)
class Economy:
    """``transactions`` is supplier × buyer, with imports in it."""

    sectors: tuple[str, ...]
    names: tuple[str, ...]
    transactions: Array
    output: Array
    imports: Array

    def times(self, unit: float) -> Economy:
        """In money, where one ``unit`` of the table is worth so much."""
        return replace(
            self, transactions=self.transactions * unit, output=self.output * unit, imports=self.imports * unit
        )

    def without(self, sector: int, purchases: Array, output: float) -> Economy:
        """Less a plant that is a part of one sector, so that it is not counted twice (eqs. 2.110 and 2.111)."""
        transactions = self.transactions.copy()
        bought_by_sector = np.maximum(transactions[:, sector], 0.0)
        transactions[:, sector] -= np.minimum(purchases, bought_by_sector)
        remaining = self.output.copy()
        remaining[sector] -= output
        return replace(self, transactions=transactions, output=remaining)

    def intensities(self, resources: Array, imports: Imports, downstream: Array | None = None) -> Array:
        """The primary exergy behind a unit of each sector's product: c·x = R + c·Z.

        ``downstream`` is supplier × buyer too: what the plant buys for the by-products that go to each sector.
        """
        supply = self.output + self.imports if imports == "no_burden" else self.output
        bought = self.transactions if downstream is None else self.transactions + downstream
        coefficients = ratio(bought, supply, 0.0)
        direct = ratio(resources, supply, 0.0)
        try:
            found = np.linalg.solve(np.eye(len(supply)) - coefficients.T, direct)
        except np.linalg.LinAlgError:
            found = np.full(len(supply), np.nan)
        if not found.min() >= -_ROUND_OFF * abs(found).max():
            raise NoSolution("the table's sectors use more than they make", ("life_cycle", "table"))
        return np.asarray(found, dtype=float)


@dataclass(frozen=True)
class Indicators:
    """NaN where undefined."""

    primary_resource_cost: Number
    """C_PR (eq. 2.117): negative for a plant that gives more exergy than its life takes."""
    exergy_return: Number
    """ExROI (eq. 2.118), which only such a plant has."""
    payback_years: Number
    """Construction over the yearly net benefit. The thesis's 1/ExROI is a share of the lifetime."""
    levelised_exergy_cost: Number
    """LExCOEx (eq. 2.120)."""


def indicators(construction: Number, used: Number, made: Number, disposal: Number, years: Number) -> Indicators:
    """``used`` is the primary exergy of a year's operation, and ``made`` the exergy of a year's products."""
    cost = construction + years * (used - made) + disposal
    is_a_gain = cost < 0
    all_taken = abs(construction + disposal) + years * used
    return Indicators(
        primary_resource_cost=cost,
        exergy_return=choose(is_a_gain & (construction > 0), quotient(-cost, construction), math.nan),
        payback_years=choose(is_a_gain, quotient(construction, made - used), math.nan),
        levelised_exergy_cost=choose(made > 0, quotient(all_taken, years * made), math.nan),
    )
