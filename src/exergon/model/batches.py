"""Takes many designs of one compiled file the way of a single one, in groups of rows that agree."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from exergon.arrays import Array, Mask
from exergon.costing.outcome import Outcome
from exergon.errors import ExergonError
from exergon.kinds.kind import Compiled, SolvedRows
from exergon.model.entries import Entries
from exergon.reading.changes import Changes
from exergon.reading.inputs import Inputs, Values
from exergon.result import Result
from exergon.rows import Number, Rows, attempts, count_of, fails, marking_warnings, of_rows, one_by_one

Found = TypeVar("Found")
Reader = Callable[[Result, Mask], Found]
"""Takes what is wanted from the result of a group of designs, and from which of them have warnings not in words.

It asks only for ``metric``, ``find``, ``headline`` and ``margins``, which give a float or an array. It may be called
again for a part of the group, so it must change nothing.
"""

_LONGEST_CHUNK = 4096
"""Rows. With more, the arrays of a small plant no longer fit the processor's cache, and nothing is gained."""
_SHORTEST_CHUNK = 64
_CELLS_IN_A_CHUNK = 500_000
"""Rows times the numbers in the file, which stand for the plant's size. It keeps a chunk near 100 MB at most."""


@dataclass(frozen=True)
class Group(Generic[Found]):
    rows: Rows
    found: Found | ExergonError
    """What was read from their result, or why each of them is refused."""

    def among(self, rows: Rows) -> Group[Found]:
        """Where its rows were counted within these."""
        return Group(rows[self.rows], self.found)


@dataclass(frozen=True)
class Batches:
    inputs: Inputs
    entries: Entries
    compiled: Compiled
    reference: Sequence[float] | None
    """The values of the file's own design."""
    result: Callable[[Outcome, Values, Changes], Result]
    """From the physics to the result, for one design or many. It is also given the changes."""

    def groups(self, numbers: Mapping[str, Array], count: int, read: Reader[Found]) -> Iterator[Group[Found]]:
        """``numbers`` are by name, each in its declared unit. Every row is in exactly one group."""
        length = min(max(_CELLS_IN_A_CHUNK // (len(self.inputs.entries) + 1), _SHORTEST_CHUNK), _LONGEST_CHUNK)
        for chunk in np.array_split(np.arange(count), math.ceil(count / length)):
            for rows, values in attempts(lambda rows: self._values(_of_rows(numbers, rows), len(rows)), chunk):
                if isinstance(values, ExergonError):
                    yield Group(rows, values)
                else:
                    for group in self._solved(values, _of_rows(numbers, rows), len(rows), read):
                        yield group.among(rows)

    def together(self, numbers: Mapping[str, Number]) -> Result:
        """For the work on a group of another model's rows. That is parted wherever these would be."""
        count = count_of(list(numbers.values()))
        values = self._values(numbers, count)
        solved = self._physics(values, count)
        rows = np.arange(count)
        fails(np.isin(rows, list(solved.refusals)))
        with marking_warnings(count):
            return self.of_solved(solved, rows, values, numbers)

    def of_solved(self, solved: SolvedRows, rows: Rows, values: Values, numbers: Mapping[str, Number]) -> Result:
        """The result of some ``rows``, to be called through ``rows.attempts``. The other arguments have all rows."""
        outcome = solved.outcome(rows)
        if outcome.ledger.designs < len(rows):
            outcome = outcome.for_designs(len(rows))
        return self.result(outcome, of_rows(values, rows), _of_rows(numbers, rows))

    def _values(self, numbers: Mapping[str, Number], count: int) -> Values:
        if self.compiled.physics_of_many is None and count > 1:
            one_by_one(np.empty(count))
        return self.inputs.resolve(self.entries.in_si(numbers))

    def _physics(self, values: Values, count: int) -> SolvedRows:
        if self.compiled.physics_of_many and count > 1:
            return self.compiled.physics_of_many(values, count, self.reference)
        return SolvedRows({}, lambda _: self.compiled.physics(values, self.reference))

    def _solved(
        self, values: Values, numbers: Mapping[str, Number], count: int, read: Reader[Found]
    ) -> Iterator[Group[Found]]:
        solved = self._physics(values, count)
        for row, refusal in solved.refusals.items():
            yield Group(np.array([row]), refusal)

        def work(rows: Rows) -> Found:
            with marking_warnings(len(rows)) as warned:
                result = self.of_solved(solved, rows, values, numbers)
                if result.unfit:
                    raise copy(result.unfit)
                return read(result, warned)

        for rows, found in attempts(work, np.delete(np.arange(count), list(solved.refusals))):
            yield Group(rows, found)


def _of_rows(numbers: Mapping[str, Number], rows: Rows) -> dict[str, Number]:
    return dict(zip(numbers, of_rows(list(numbers.values()), rows), strict=True))
