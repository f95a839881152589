"""A matrix for each row of a batch, all with the same pattern: dense where they are small, and otherwise sparse.

Throughout, ``entries`` has a row for each matrix and a column for each place of the pattern.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from exergon.arrays import Array, Mask
from exergon.rows import Rows

Chosen = Rows | slice
"""Some rows of a batch."""
ALL = slice(None)
"""Quicker than their indices."""

_LARGEST_DENSE = 60
"""Unknowns. Beyond this, SuperLU on each matrix is quicker than LAPACK's inverse of the stack."""
SINGULAR = 1e11
"""The size of a scaled inverse beyond which the equations count as dependent."""
_IGNORED_SINGULAR_VALUE = 10 / SINGULAR
"""Of the largest. Dependent equations take no step in a direction that is flatter than this."""
_DAMPING = 3e-8
"""Does the same for a sparse matrix. Its square is rounding, so a flat direction cannot run away."""
_RIDGE = 1e-6
"""The weight that pulls each unknown of a least-squares fit towards zero, for those that nothing else sets."""


class Pattern:
    """The ``rows`` and ``columns`` of the entries. No row is empty. For sums by row, they come row after row."""

    def __init__(self, rows: Sequence[int], columns: Sequence[int], shape: tuple[int, int]) -> None:
        self.rows = np.array(rows, dtype=np.intp)
        self.columns = np.array(columns, dtype=np.intp)
        self.shape = shape
        self.is_large = shape[1] > _LARGEST_DENSE
        self._row_starts = np.searchsorted(self.rows, np.arange(shape[0]))
        self._flat = self.rows * shape[1] + self.columns

    def largest_by_row(self, entries: Array) -> Array:
        largest: Array = np.maximum.reduceat(abs(entries), self._row_starts, axis=1)
        return largest

    def sum_by_row(self, entries: Array) -> Array:
        sums: Array = np.add.reduceat(entries, self._row_starts, axis=1)
        return sums

    def dense(self, entries: Array) -> Array:
        matrices = np.zeros((len(entries), self.shape[0] * self.shape[1]))
        matrices[:, self._flat] = entries
        return matrices.reshape(len(entries), *self.shape)

    def sparse(self, entries: Array) -> Any:
        """Of one matrix, as SciPy's."""
        template, order = self._by_columns
        matrix = copy(template)  # building one anew would take longer than factoring it
        matrix.data = entries[order]
        return matrix

    @cached_property
    def with_transpose(self) -> Pattern:
        """Of ``[[I, A], [Aᵀ, I]]``. Its entries are those of A, those of A again, and then the diagonal."""
        height, width = self.shape
        diagonal = np.arange(height + width)
        rows = np.concatenate([self.rows, height + self.columns, diagonal])
        columns = np.concatenate([height + self.columns, self.rows, diagonal])
        return Pattern(rows.tolist(), columns.tolist(), (height + width, height + width))

    @cached_property
    def _by_columns(self) -> tuple[Any, Rows]:
        from scipy.sparse import csc_array

        counted = np.arange(1.0, len(self.rows) + 1)
        matrix = csc_array((counted, (self.rows.astype(np.intc), self.columns.astype(np.intc))), shape=self.shape)
        return matrix, matrix.data.astype(np.intp) - 1


class DenseInverses:
    """Of square matrices whose rows and columns are of like size. A singular one has its pseudo-inverse."""

    def __init__(self, pattern: Pattern, count: int) -> None:
        self._pattern = pattern
        self._inverses = np.empty((count, *pattern.shape))

    def update(self, rows: Chosen, entries: Array) -> Mask:
        """Gives those that are singular."""
        matrices = self._pattern.dense(entries)
        try:
            inverses = np.linalg.inv(matrices)
        except np.linalg.LinAlgError:
            inverses = np.array([_inverse_or_infinity(matrix) for matrix in matrices])
        singular: Mask = ~(abs(inverses).max(axis=(1, 2)) < SINGULAR)
        if singular.any():
            inverses[singular] = np.linalg.pinv(matrices[singular], rcond=_IGNORED_SINGULAR_VALUE)
        self._inverses[rows] = inverses
        return singular

    def solve(self, rows: Chosen, sides: Array, transposed: bool = False) -> Array:
        inverses = self._inverses[rows]
        if transposed:
            inverses = inverses.transpose(0, 2, 1)
        solutions: Array = (inverses @ sides[:, :, None])[:, :, 0]
        return solutions


def _inverse_or_infinity(matrix: Array) -> Array:
    with suppress(np.linalg.LinAlgError):
        return np.asarray(np.linalg.inv(matrix), dtype=float)
    return np.full(matrix.shape, np.inf)


class SparseInverses:
    """The same, as factors. Their time and memory grow with the entries, and not with the square of the unknowns."""

    def __init__(self, pattern: Pattern, count: int) -> None:
        self._pattern = pattern
        self._rows = np.arange(count)
        self._factors: list[Any] = [None] * count
        self._probe = 1.5 + np.sin(np.arange(pattern.shape[0]))
        """A side of no regular pattern, whose solution shows how large an inverse is."""

    def update(self, rows: Chosen, entries: Array) -> Mask:
        singular = np.zeros(len(entries), dtype=bool)
        for position, row in enumerate(self._rows[rows].tolist()):
            factors = _factors_of(self._pattern.sparse(entries[position]))
            if factors is None or not abs(factors.solve(self._probe)).max() < SINGULAR:
                singular[position] = True
                factors = Damped(self._pattern, entries[position], _DAMPING)
            self._factors[row] = factors
        return singular

    def solve(self, rows: Chosen, sides: Array, transposed: bool = False) -> Array:
        way = "T" if transposed else "N"
        pairs = zip(self._rows[rows].tolist(), sides, strict=True)
        return np.array([self._factors[row].solve(side, way) for row, side in pairs])


def _factors_of(matrix: Any) -> Any:
    """None if it is exactly singular."""
    from scipy.sparse.linalg import splu

    with suppress(RuntimeError):
        return splu(matrix, relax=1, panel_size=1)
    return None


class Damped:
    """Solves a sparse ``matrix @ x = side`` for the least ``|misfit|² + |damping · x|²``.

    The misfit is an unknown too, since the normal equations would square the matrix's condition.
    """

    def __init__(self, pattern: Pattern, entries: Array, damping: float) -> None:
        self._height, self._width = pattern.shape
        joined = np.concatenate([entries, entries, np.full(self._height, damping), np.full(self._width, -damping)])
        self._factors = _factors_of(pattern.with_transpose.sparse(joined))

    def solve(self, side: Array, way: str = "N") -> Array:
        """As SuperLU's: the ``way`` "T" is for the transposed matrix."""
        if way == "T":
            return np.asarray(self._factors.solve(np.concatenate([np.zeros(self._height), side]))[: self._height])
        return np.asarray(self._factors.solve(np.concatenate([side, np.zeros(self._width)]))[self._height :])


def least_squares(pattern: Pattern, entries: Array, sides: Array) -> Array:
    """For each matrix, the x for which ``matrix @ x`` comes closest to its side. All numbers must be finite."""
    if pattern.is_large:
        pairs = zip(entries, sides, strict=True)
        return np.array([Damped(pattern, own, _RIDGE).solve(side) for own, side in pairs])
    height, width = pattern.shape
    joined = np.zeros((len(entries), height + width, width + 1))
    joined[:, pattern.rows, pattern.columns] = entries
    joined[:, :height, width] = sides
    joined[:, height:, :width] = _RIDGE * np.eye(width)
    triangle = np.asarray(np.linalg.qr(joined, mode="r"))
    return np.asarray(np.linalg.solve(triangle[:, :width, :width], triangle[:, :width, width:])[:, :, 0], dtype=float)
