"""Cost that travels with the supply water: what enters a pipe with a kilogram leaves it with that kilogram.

The cost of the water that is still under way at the end goes to the water that was under way at the start, so that the
bills add up to what is spent within the horizon.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from exergon.arrays import Array, Indices, ratio
from exergon.grid.plug_flow.parcels import Parcels, Pieces


@dataclass(frozen=True)
class Delay:
    """Of a pipe in the ledger. Exergies are in W, with a value a period."""

    held_back: Array
    """The part of the entering exergy that stays beyond its period."""
    released: Array
    """What the pipe's water gives up of the exergy from earlier periods."""
    transit: Any
    """Periods × periods, sparse: the shares in which the cost that is held back in a column's period comes out."""


def delay_of(moved: Array, mass: float, entering: Array, leaving: Array, stored: Array) -> Delay:
    """Through a pipe that holds ``mass``, ``moved`` kg go in each period. The others are its exergies."""
    from scipy.sparse import coo_array

    periods = len(moved)
    pieces = Pieces(moved[None], Parcels(np.zeros(1, dtype=np.intp), np.array([mass])))
    entered, left = pieces.entered_in, pieces.left_in
    is_late = pieces.is_new & pieces.leaves & ~pieces.passes
    stays, was_there = pieces.is_new & ~pieces.leaves, ~pieces.is_new & pieces.leaves
    last, first, wrapped = _matched(pieces.mass[stays], pieces.mass[was_there])

    sources = np.concatenate([entered[is_late], entered[stays][last]])
    targets = np.concatenate([left[is_late], left[was_there][first]])
    masses = np.concatenate([pieces.mass[is_late], wrapped])
    late = np.bincount(sources, masses, periods).astype(float)
    transit = coo_array((masses / late[sources], (targets, sources)), (periods, periods))

    # Exergy that warms the water in the pipes stays too, with its cost.
    held_back = np.minimum(np.maximum(entering * ratio(late, abs(moved), 0.0), stored), entering) * (late > 0)
    released = np.maximum(held_back - stored, leaving - (entering - held_back))
    return Delay(held_back, np.maximum(released, 0.0), transit)


def _matched(these: Array, those: Array) -> tuple[Indices, Indices, Array]:
    """Lays two rows of masses with the same sum side by side. Gives the pairs that overlap, and by how much."""
    if not (len(these) and len(those)):
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp), np.zeros(0)
    ends_of_these, ends_of_those = np.cumsum(these), np.cumsum(those)
    cuts = np.unique(np.concatenate([[0.0], ends_of_these, ends_of_those]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    return np.searchsorted(ends_of_these[:-1], middles), np.searchsorted(ends_of_those[:-1], middles), np.diff(cuts)
