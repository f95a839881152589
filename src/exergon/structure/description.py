"""A plant whose exergies are already known, as numbers. Arrays are in W, with a value for each state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from exergon.arrays import Array
from exergon.costing.structure import Structure
from exergon.horizon import Horizon


@dataclass(frozen=True)
class Plant:
    structure: Structure
    horizon: Horizon
    exergy: Array
    """States × flows. Each part of a flow counts as a flow."""
    energy: Mapping[str, Array]
    """Of the whole flows that the file gives one for."""
