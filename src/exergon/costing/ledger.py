"""The Ledger: all that the cost engine needs to know of a plant."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from exergon.costing.structure import Structure
from exergon.measures import COST_RATE, UNIT_COST, Measure

Array = NDArray[np.float64]
Method = Literal["resources", "exergy", "products"]

MONEY = "money"
EXERGY = "exergy"


@dataclass(frozen=True)
class WasteRule:
    """Who pays for a waste: a method, or shares by component."""

    allocation: Method | Mapping[str, float] = "resources"


@dataclass(frozen=True)
class Account:
    """One kind of cost, as it enters the plant. Both arrays have a row a state, or one row for all states.

    ``resources`` is the cost per second of each flow, and counts for resources only. ``components`` is what
    each component adds per second: for money, its capital and maintenance, Z.
    """

    resources: Array
    components: Array
    rate: Measure = COST_RATE
    per_exergy: Measure = UNIT_COST


@dataclass(frozen=True)
class Ledger:
    """A structure, and its exergies in W as a states × flows array.

    ``wastes`` is keyed by the name of a waste flow or of a component without a product.
    """

    structure: Structure
    exergy: Array
    states: tuple[str, ...] = ("design",)
    accounts: Mapping[str, Account] = field(default_factory=dict)
    wastes: Mapping[str, WasteRule] = field(default_factory=dict)
    default_waste: WasteRule = WasteRule()

    def waste_rule(self, name: str) -> WasteRule:
        return self.wastes.get(name, self.default_waste)
