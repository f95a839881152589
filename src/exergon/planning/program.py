"""A linear or mixed-integer program as sparse arrays, written a whole series of rows at a time.

It is in kW, kWh and currency, which keeps its numbers near the sizes that solvers' tolerances are made for.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, Indices
from exergon.measures import HOUR

Numbers = Array | float
KW = 1e3
KWH = KW * HOUR
ROUND_OFF = 1e-9
"""Numbers that differ by less than this share are taken to be equal."""
WHOLE_WITHIN = 1e-6
"""HiGHS takes a number this near to a whole one for whole."""
NO_PERIODS: Indices = np.array([], dtype=np.intp)
WHOLE = -1
"""The period of a column or row that belongs to the whole horizon."""
BALANCE = "balance"
ONE_WAY = "one way"
"""The two rules that every site has: each carrier's balance, and that a store or a connection flows one way."""
OWN = "own"
"""The rule of a user's own constraint."""


def _pick(values: Any, chosen: Indices) -> Any:
    """A single value stands for all periods, and so for the chosen ones."""
    return values if np.size(values) == 1 else values[chosen]


@dataclass(frozen=True)
class Linear:
    """A series of linear expressions: ``constant`` plus Σ coefficient · column. Single entries are broadcast."""

    terms: tuple[tuple[Indices, Numbers], ...] = ()
    constant: Numbers = 0.0
    __array_ufunc__ = None  # or NumPy would make an array of expressions out of array * expression

    def __add__(self, other: Linear | Numbers) -> Linear:
        other = other if isinstance(other, Linear) else Linear(constant=other)
        return Linear(self.terms + other.terms, self.constant + other.constant)

    def __neg__(self) -> Linear:
        return self * -1.0

    def __sub__(self, other: Linear | Numbers) -> Linear:
        return self + other * -1.0

    def __mul__(self, factor: Numbers) -> Linear:
        return Linear(tuple((columns, each * factor) for columns, each in self.terms), self.constant * factor)

    def __getitem__(self, chosen: Indices) -> Linear:
        terms = tuple((_pick(columns, chosen), _pick(each, chosen)) for columns, each in self.terms)
        return Linear(terms, _pick(self.constant, chosen))

    def value(self, x: Array) -> Array:
        return np.atleast_1d(sum((x[columns] * each for columns, each in self.terms), self.constant))


@dataclass(frozen=True)
class Block:
    """Columns or rows of one meaning, such as the ``output`` of ``chp``."""

    kind: str
    owner: str
    indices: Indices
    rule: str = ""
    """What the user calls the rule that these rows hold, such as ``min_up``. Only such rows are blamed for a clash."""


@dataclass(frozen=True)
class Blamed:
    """Columns whose bounds hold a rule. Without it they could reach ``upper``; or, with none, need not be whole."""

    rule: str
    owner: str
    columns: Indices
    upper: float | None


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

    def is_whole(self, x: Array) -> bool:
        """Whether the integers are."""
        values = x[self.integer]
        return bool((abs(values - values.round()) < WHOLE_WITHIN).all())

    def has_the_matrix_of(self, other: Program) -> bool:
        parts = ("shape", "indptr", "indices", "data")
        return all(np.array_equal(getattr(self.matrix, part), getattr(other.matrix, part)) for part in parts)

    def is_same_as(self, other: Program) -> bool:
        parts = ("cost", "lower", "upper", "integer", "row_lower", "row_upper", "offset")
        are_same = (np.array_equal(getattr(self, part), getattr(other, part)) for part in parts)
        return all(are_same) and self.has_the_matrix_of(other)

    def part(self, columns: Indices, rows: Indices) -> Program:
        """As if the other columns were zero."""
        from scipy.sparse import csr_array

        # SciPy's own choice of columns takes time in proportion to all of them, once for every window. So each
        # entry of the rows is looked up among the wanted columns, and kept if it is there.
        entries = self.matrix[rows]
        order = np.argsort(columns)
        nearest = np.searchsorted(columns, entries.indices, sorter=order)
        new_columns = order[np.minimum(nearest, len(columns) - 1)]
        kept = columns[new_columns] == entries.indices
        row_starts = np.concatenate([[0], np.cumsum(kept)])[entries.indptr]
        return Program(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            matrix=csr_array((entries.data[kept], new_columns[kept], row_starts), shape=(len(rows), len(columns))),
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
        )

    def relaxed(self, keep: NDArray[np.bool_] | bool = False) -> Program:
        """With no integers but those to ``keep``."""
        return replace(self, integer=self.integer & keep)

    def fixing(self, columns: NDArray[np.bool_], x: Array) -> Program:
        """With these columns held at their values in ``x``."""
        x = np.where(self.integer, x.round(), x)
        lower = np.where(columns, x, self.lower)
        upper = np.where(columns, x, self.upper)
        return replace(self, lower=lower, upper=upper, integer=self.integer & ~columns)


@dataclass(frozen=True)
class Layout:
    """What a program's columns and rows stand for."""

    columns: tuple[Block, ...]
    rows: tuple[Block, ...]
    column_periods: Indices
    row_periods: Indices
    blamed: tuple[Blamed, ...] = ()

    @property
    def period_count(self) -> int:
        return int(self.row_periods.max()) + 1

    def periods_with_last_levels(self) -> Indices:
        """The columns' periods, where a store's last level counts in the last one, though it is the first too."""
        periods = self.column_periods.copy()
        for block in self.columns:
            if block.kind == "level":
                periods[block.indices[-1]] = self.period_count - 1
        return periods


@dataclass(frozen=True)
class Solved:
    """``bound`` is a cost that no solution can beat. ``duals`` are by row, where the solver gave them."""

    x: Array
    bound: float
    duals: Array | None = None
    timed_out: bool = False
    basic: Indices | None = None
    """The columns, and as −1 − i the rows, that are free to move; where the solver had them at hand."""


class ByPeriod:
    """Finds the columns or rows of a stretch of periods."""

    def __init__(self, periods: Indices) -> None:
        self._order = np.argsort(periods, kind="stable")
        self._sorted = periods[self._order]

    def between(self, first: int, end: int) -> Indices:
        low, high = np.searchsorted(self._sorted, [first, end])
        return self._order[low:high]


@dataclass(frozen=True)
class Place:
    """Where a program lies within a larger one."""

    columns: slice
    rows: slice
    first_period: int

    def moved(self, expression: Linear) -> Linear:
        """In the larger program's columns."""
        terms = tuple((columns + self.columns.start, each) for columns, each in expression.terms)
        return Linear(terms, expression.constant)


@dataclass(frozen=True)
class _Bounded:
    """A block of columns or rows, with the bounds and the period of each."""

    block: Block
    lower: Array
    upper: Array
    periods: Indices
    integer: bool = False


@dataclass(frozen=True)
class _Entries:
    """Of the matrix."""

    rows: Indices
    columns: Indices
    coefficients: Array


class Writer:
    """Gathers a program. As ``periods``, ``every`` gives one column or row for each, and ``once`` one for them all."""

    def __init__(self, periods: int) -> None:
        self.every: Indices = np.arange(periods)
        self.once: Indices = np.array([WHOLE])
        self._columns: list[_Bounded] = []
        self._rows: list[_Bounded] = []
        self._entries: list[_Entries] = []
        self._costs: list[Linear] = []
        self._blamed: list[Blamed] = []

    def variable(
        self,
        kind: str,
        owner: str,
        upper: Numbers = np.inf,
        lower: Numbers = 0.0,
        integer: bool = False,
        periods: Indices | None = None,
    ) -> Linear:
        """Unless told otherwise, one in every period that is not negative."""
        periods = self.every if periods is None else periods
        columns = _next_indices(self._columns, len(periods))
        lowest, highest = _each(lower, periods), _each(upper, periods)
        self._columns.append(_Bounded(Block(kind, owner, columns), lowest, highest, periods, integer))
        return Linear(((columns, 1.0),))

    def require(
        self,
        kind: str,
        owner: str,
        expression: Linear,
        lower: Numbers = -np.inf,
        upper: Numbers = 0.0,
        periods: Indices | None = None,
        rule: str = "",
    ) -> None:
        """Unless told otherwise, that it is at most zero in every period. With one row, a series is summed."""
        periods = self.every if periods is None else periods
        rows = _next_indices(self._rows, len(periods))
        constant = float(np.sum(expression.constant)) if len(rows) == 1 else expression.constant
        lowest = _each(lower - constant, periods)
        highest = _each(upper - constant, periods)
        self._rows.append(_Bounded(Block(kind, owner, rows, rule), lowest, highest, periods))
        for columns, coefficients in expression.terms:
            self._entries.append(_Entries(*np.broadcast_arrays(rows, columns, coefficients)))

    def add_to_last_rows(self, expression: Linear, numbers: Indices) -> None:
        """Of the rows that were last required, number ``numbers[i]`` gains entry ``i`` of the expression."""
        last = self._rows[-1]
        constants = np.bincount(numbers, np.broadcast_to(expression.constant, len(numbers)), len(last.periods))
        self._rows[-1] = replace(last, lower=last.lower - constants, upper=last.upper - constants)
        for columns, coefficients in expression.terms:
            self._entries.append(_Entries(*np.broadcast_arrays(last.block.indices[numbers], columns, coefficients)))

    def blame(self, rule: str, owner: str, variable: Linear, upper: float | None = np.inf) -> None:
        """Say that this variable's upper bound holds a rule; with an ``upper`` of None, that its being whole does."""
        ((columns, _),) = variable.terms
        self._blamed.append(Blamed(rule, owner, columns, upper))

    def pay(self, cost: Linear) -> None:
        """Add the sum of a series to the objective."""
        self._costs.append(cost)

    def include(self, program: Program, layout: Layout, name: str, first_period: int) -> Place:
        """Add all of another program. Its owners become ``name.owner``, and its periods count from ``first_period``."""
        columns = _next_indices(self._columns, len(program.cost))
        rows = _next_indices(self._rows, len(program.row_lower))

        def named(owner: str) -> str:
            return f"{name}.{owner}" if owner else name

        def moved(block: Block, indices: Indices, lower: Array, upper: Array, periods: Indices) -> _Bounded:
            own = block.indices
            later = np.where(periods[own] == WHOLE, WHOLE, periods[own] + first_period)
            return _Bounded(
                replace(block, owner=named(block.owner), indices=indices[own]), lower[own], upper[own], later
            )

        for block in layout.columns:
            bounded = moved(block, columns, program.lower, program.upper, layout.column_periods)
            self._columns.append(replace(bounded, integer=bool(program.integer[block.indices].any())))
        self._rows += [
            moved(each, rows, program.row_lower, program.row_upper, layout.row_periods) for each in layout.rows
        ]
        self._blamed += [
            replace(each, owner=named(each.owner), columns=columns[each.columns]) for each in layout.blamed
        ]
        entries = program.matrix.tocoo()
        self._entries.append(_Entries(rows[entries.row], columns[entries.col], entries.data))
        self.pay(Linear(((columns, program.cost),)))
        return Place(slice(columns[0], columns[-1] + 1), slice(rows[0], rows[-1] + 1), first_period)

    def finish(self) -> tuple[Program, Layout]:
        columns, rows = self._columns, self._rows
        layout = Layout(
            columns=tuple(each.block for each in columns),
            rows=tuple(each.block for each in rows),
            column_periods=np.concatenate([each.periods for each in columns]),
            row_periods=np.concatenate([each.periods for each in rows]),
            blamed=tuple(self._blamed),
        )
        program = Program(
            cost=cost_vector(self._costs, len(layout.column_periods)),
            lower=np.concatenate([each.lower for each in columns]),
            upper=np.concatenate([each.upper for each in columns]),
            integer=np.concatenate([np.full(len(each.periods), each.integer) for each in columns]),
            matrix=self._matrix(len(layout.row_periods), len(layout.column_periods)),
            row_lower=np.concatenate([each.lower for each in rows]),
            row_upper=np.concatenate([each.upper for each in rows]),
        )
        return program, layout

    def _matrix(self, row_count: int, column_count: int) -> Any:
        from scipy.sparse import csr_array

        rows = np.concatenate([each.rows for each in self._entries])
        columns = np.concatenate([each.columns for each in self._entries])
        coefficients = np.concatenate([each.coefficients for each in self._entries])
        matrix = csr_array((coefficients, (rows, columns)), shape=(row_count, column_count), dtype=float)
        matrix.eliminate_zeros()
        return matrix


def cost_vector(costs: Iterable[Linear], column_count: int) -> Array:
    """Each column's coefficient in the sum of these series."""
    vector = np.zeros(column_count)
    for cost in costs:
        for columns, coefficients in cost.terms:
            columns, coefficients = np.broadcast_arrays(columns, coefficients)
            np.add.at(vector, columns, coefficients)
    return vector


def _next_indices(written: list[_Bounded], count: int) -> Indices:
    first = sum(each.periods.size for each in written)
    return np.arange(first, first + count)


def _each(bound: Numbers, periods: Indices) -> Array:
    return np.full(len(periods), bound, dtype=float)
