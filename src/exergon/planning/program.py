"""A linear or mixed-integer program as sparse arrays, written a whole series of rows at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array
from exergon.planning.description import Indices

Numbers = Array | float
WHOLE = -1
"""The period of a column or row that belongs to the whole horizon."""


def _pick(values: Any, chosen: Indices) -> Any:
    return values if np.size(values) == 1 else values[chosen]


@dataclass(frozen=True)
class Linear:
    """A series of linear expressions: ``constant`` plus Σ coefficient · column. Single entries are broadcast."""

    terms: tuple[tuple[Indices, Numbers], ...] = ()
    constant: Numbers = 0.0
    __array_ufunc__ = None

    def __add__(self, other: Linear | Numbers) -> Linear:
        other = other if isinstance(other, Linear) else Linear((), other)
        return Linear(self.terms + other.terms, self.constant + other.constant)

    def __sub__(self, other: Linear | Numbers) -> Linear:
        return self + other * -1.0

    def __mul__(self, factor: Numbers) -> Linear:
        return Linear(tuple((columns, each * factor) for columns, each in self.terms), self.constant * factor)

    def __getitem__(self, chosen: Indices) -> Linear:
        terms = tuple((_pick(columns, chosen), _pick(each, chosen)) for columns, each in self.terms)
        return Linear(terms, _pick(self.constant, chosen))

    def value(self, x: Array) -> Array:
        return np.atleast_1d(sum((x[columns] * each for columns, each in self.terms), self.constant))


class Block(NamedTuple):
    """Columns or rows of one meaning, such as the ``output`` of ``chp``."""

    kind: str
    owner: str
    indices: Indices


@dataclass(frozen=True)
class Program:
    """Minimise ``cost · x + offset`` with ``lower ≤ x ≤ upper`` and ``row_lower ≤ matrix · x ≤ row_upper``."""

    cost: Array
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    matrix: Any
    """Compressed sparse rows."""
    row_lower: Array
    row_upper: Array
    offset: float = 0.0

    def objective(self, x: Array) -> float:
        return float(self.cost @ x) + self.offset

    def part(self, columns: Indices, rows: Indices) -> Program:
        """As if the other columns were zero."""
        from scipy.sparse import csr_array

        whole, order = self.matrix[rows], np.argsort(columns)
        # SciPy's own choice of columns takes time in proportion to all of them, once for every window.
        place = order[np.minimum(np.searchsorted(columns, whole.indices, sorter=order), len(columns) - 1)]
        kept = columns[place] == whole.indices
        starts = np.concatenate([[0], np.cumsum(kept)])[whole.indptr]
        matrix = csr_array((whole.data[kept], place[kept], starts), shape=(len(rows), len(columns)))
        of_columns = (each[columns] for each in (self.cost, self.lower, self.upper, self.integer))
        return Program(*of_columns, matrix, self.row_lower[rows], self.row_upper[rows])  # type: ignore[call-arg,arg-type]

    def relaxed(self, keep: NDArray[np.bool_] | bool = False) -> Program:
        return replace(self, integer=self.integer & keep)

    def fixing(self, columns: NDArray[np.bool_], x: Array) -> Program:
        x = np.where(self.integer, x.round(), x)
        lower, upper = (np.where(columns, x, ends) for ends in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper, integer=self.integer & ~columns)


@dataclass(frozen=True)
class Layout:
    """What a program's columns and rows stand for."""

    columns: tuple[Block, ...]
    rows: tuple[Block, ...]
    column_periods: Indices
    row_periods: Indices


@dataclass(frozen=True)
class Solved:
    """``bound`` is a cost that no solution can beat. ``duals`` are by row, where the solver gave them."""

    x: Array
    bound: float
    duals: Array | None = None
    timed_out: bool = False


class ByPeriod:
    """Finds the columns or rows of a stretch of periods."""

    def __init__(self, periods: Indices) -> None:
        self._order = np.argsort(periods, kind="stable")
        self._sorted = periods[self._order]

    def between(self, first: int, end: int) -> Indices:
        low, high = np.searchsorted(self._sorted, [first, end])
        return self._order[low:high]


class Writer:
    def __init__(self, periods: int) -> None:
        self.every: Indices = np.arange(periods)
        self.once: Indices = np.array([WHOLE])
        self._columns: list[Block] = []
        self._rows: list[Block] = []
        self._of_columns: list[tuple[Any, ...]] = []
        self._of_rows: list[tuple[Any, ...]] = []
        self._entries: list[tuple[Any, ...]] = []
        self._costs: list[Linear] = []

    @staticmethod
    def _block(blocks: list[Block], kind: str, owner: str, count: int) -> Indices:
        first = sum(len(block.indices) for block in blocks)
        blocks.append(Block(kind, owner, np.arange(first, first + count)))
        return blocks[-1].indices

    def variable(
        self,
        kind: str,
        owner: str,
        upper: Numbers = np.inf,
        lower: Numbers = 0.0,
        integer: bool = False,
        periods: Indices | None = None,
    ) -> Linear:
        periods = self.every if periods is None else periods
        self._of_columns.append(tuple(np.broadcast_arrays(lower, upper, integer, periods)))
        return Linear(((self._block(self._columns, kind, owner, len(periods)), 1.0),))

    def require(
        self,
        kind: str,
        owner: str,
        expression: Linear,
        lower: Numbers = -np.inf,
        upper: Numbers = 0.0,
        periods: Indices | None = None,
    ) -> Indices:
        """Unless told otherwise, that it is at most zero in every period. With one row, a series is summed."""
        periods = self.every if periods is None else periods
        rows = self._block(self._rows, kind, owner, len(periods))
        constant = expression.constant
        self._of_rows.append(tuple(np.broadcast_arrays(lower - constant, upper - constant, periods)))
        self._entries += [tuple(np.broadcast_arrays(rows, *term)) for term in expression.terms]
        return rows

    def pay(self, cost: Linear) -> None:
        self._costs.append(cost)

    def finish(self) -> tuple[Program, Layout]:
        from scipy.sparse import csr_array

        lower, upper, integer, column_periods = map(np.concatenate, zip(*self._of_columns, strict=True))
        row_lower, row_upper, row_periods = map(np.concatenate, zip(*self._of_rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csr_array((values, (rows, columns)), shape=(len(row_lower), len(lower)), dtype=float)
        matrix.eliminate_zeros()
        cost = np.zeros(len(lower))
        for each in self._costs:
            for term in each.terms:
                np.add.at(cost, *np.broadcast_arrays(*term))
        program = Program(cost, lower.astype(float), upper.astype(float), integer, matrix, row_lower, row_upper)
        return program, Layout(tuple(self._columns), tuple(self._rows), column_periods, row_periods)
