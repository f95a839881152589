"""What was last known of pipes or nodes in which the water has stopped."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from exergon.arrays import Array, Indices, Mask


class Stops:
    """Where water moves, items × periods, and some values in the last period of each stretch in which it does.

    All periods are noted before anything is asked.
    """

    def __init__(self, items: int, periods: int) -> None:
        self.moving = np.zeros((items, periods), dtype=bool)
        self._cells: list[Indices] = []
        """Numbered item by item: item · periods + period."""
        self._values: list[Array] = []

    def note(self, span: slice, moving: Mask, *values: Array) -> None:
        """Of some periods that follow each other. Their last counts as a stop, since the next is not known yet."""
        self.moving[:, span] = moving
        is_last = moving.copy()
        is_last[:, :-1] &= ~moving[:, 1:]
        items, columns = np.nonzero(is_last)
        self._cells.append(items * self.moving.shape[1] + span.start + columns)
        self._values.append(np.array([each[items, columns] for each in values]))

    @property
    def at_times(self) -> Mask:
        """The items whose water moves in some periods and stands in others."""
        return np.asarray(self.moving.any(axis=1) & ~self.moving.all(axis=1))

    @cached_property
    def _in_order(self) -> tuple[Indices, Array]:
        cells = np.concatenate(self._cells)
        order = cells.argsort()
        return cells[order], np.hstack(self._values)[:, order]

    def before(self, items: Indices, periods: Indices) -> tuple[Indices, Array]:
        """For each item and period: when the water last moved before it, and a row for each of the values then.

        The horizon repeats, so before an item's first stop comes its last.
        """
        cells, values = self._in_order
        count = self.moving.shape[1]
        previous = np.searchsorted(cells, items * count + periods) - 1
        first = np.searchsorted(cells, items * count)
        last = np.searchsorted(cells, (items + 1) * count) - 1
        stop = np.where(previous < first, last, previous)
        return cells[stop] % count, values[:, stop]
