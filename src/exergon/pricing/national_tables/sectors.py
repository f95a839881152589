"""What all layouts share: telling sectors from their totals, and joining a supply table to a use table."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.life_cycle import Economy
from exergon.errors import listing
from exergon.notes import Notes
from exergon.pricing.national_tables.matrix import Matrix

ROUNDING = 0.005
"""The share by which a total may differ from the sum of its rounded parts."""
ONLY_DOMESTIC = "The table has domestic flows alone, so imports bring no primary exergy under either treatment."
_RUNS_TRIED = 3
"""Tiny sectors let runs of several lengths fit a total's sales. The shortest few are compared cell by cell."""


def note_left_out(matrix: Matrix, labels: Sequence[str], what: str, notes: Notes) -> None:
    if labels:
        notes.assume(f"{Path(matrix.place).name}: {what}", "no sectors", listing(dict.fromkeys(labels), most=20))


def transactions_of(matrix: Matrix, rows: Sequence[str], columns: Sequence[str], notes: Notes) -> Array:
    values = matrix.block(rows, columns, np.nan)
    blank = np.argwhere(np.isnan(values))
    if len(blank):
        row, column = blank[0]
        reason = f"there are {len(blank):,}, first from {rows[row]} to {columns[column]}"
        notes.assume(f"{Path(matrix.place).name}: empty cells", "0", reason)
    return np.nan_to_num(values, copy=False)


def subtotals(transactions: Array) -> list[int]:
    """The sectors whose row and column are both the sum of a run of their neighbours', whatever they are called."""
    found: list[int] = []
    sales, purchases = transactions.sum(axis=1), transactions.sum(axis=0)
    # From the smallest up, so that a total of totals is compared with sectors alone.
    for sector in map(int, np.argsort(sales + purchases, kind="stable")):
        before, after = range(sector - 1, -1, -1), range(sector + 1, len(sales))
        for neighbours in (before, after):
            run = np.setdiff1d(neighbours, found, assume_unique=True).astype(int)
            fits = np.flatnonzero(abs(np.cumsum(sales[run]) - sales[sector]) < ROUNDING * sales[sector])
            if any(_sums_up(transactions, sector, run[: last + 1]) for last in fits[:_RUNS_TRIED]):
                found.append(sector)
                break
    return sorted(found)


def _sums_up(transactions: Array, sector: int, parts: Array) -> bool:
    for side in (transactions, transactions.T):
        rows = side[parts.astype(int)]
        missed = abs(rows.sum(axis=0) - side[sector]).sum()
        if np.count_nonzero(rows.any(axis=1)) < 2 or missed > ROUNDING * abs(side[sector]).sum():
            return False
    return True


def product_by_product(supply: Array, use: Array) -> Array:
    """Both are products × industries. Each industry makes all its products in one way: Z = U · diag(1/g) · V."""
    return use @ ratio(supply, supply.sum(axis=0), 0.0).T


def note_technology(notes: Notes) -> None:
    notes.assume("life_cycle.use", "product by product", "each industry makes all its products in one way")


def economy(
    matrix: Matrix, sectors: Sequence[str], names: Sequence[str], transactions: Array, output: Array, imports: Array
) -> Economy:
    """``output`` is NaN where the table has none."""
    matrix.check_sectors(sectors)
    if not transactions.any():
        raise matrix.fault("the table is empty")
    buying = abs(transactions).sum(axis=0) > 0
    if lacking := [sector for sector, x, buys in zip(sectors, output, buying, strict=True) if buys and np.isnan(x)]:
        raise matrix.fault(f"the output of {listing(lacking)} is missing")
    if negative := [sector for sector, x in zip(sectors, output, strict=True) if x < 0]:
        raise matrix.fault(f"the output of {listing(negative)} is negative")
    return Economy(tuple(sectors), tuple(names), transactions, np.nan_to_num(output), imports)
