"""Which periods a row or column of the whole horizon has to do with, such as those of a month's peak."""

from __future__ import annotations

import numpy as np

from exergon.arrays import Indices
from exergon.planning.program import WHOLE, Layout, Program


def spans(program: Program, layout: Layout, rows: Indices, columns: Indices) -> tuple[Indices, Indices]:
    """The first and last period that each of these rows, and then each column, has to do with, also through others."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    entries, count = program.matrix.tocoo(), len(rows) + len(columns)
    of_row, of_column = layout.row_periods[entries.row], layout.column_periods[entries.col]
    row_node = np.searchsorted(rows, entries.row)
    column_node = len(rows) + np.searchsorted(columns, entries.col)
    joins = (of_row == WHOLE) & (of_column == WHOLE)
    links = coo_array((np.ones(joins.sum()), (row_node[joins], column_node[joins])), shape=(count, count))
    group_count, group_of = connected_components(links, directed=False)

    is_dated = (of_row == WHOLE) != (of_column == WHOLE)
    groups = group_of[np.where(of_row == WHOLE, row_node, column_node)[is_dated]]
    periods = np.maximum(of_row, of_column)[is_dated]
    lasts = np.zeros(group_count, dtype=np.intp)
    np.maximum.at(lasts, groups, periods)
    firsts = lasts.copy()
    np.minimum.at(firsts, groups, periods)
    return firsts[group_of], lasts[group_of]
