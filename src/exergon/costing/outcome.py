"""What every kind of model hands on from its physics."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from exergon.costing.ledger import Array, Ledger
from exergon.result import Metric, Table

Basis = Literal["exergy", "mass", "energy", "hhv"]
"""What a price is per. The energy of a fuel is its lower heating value."""


@dataclass(frozen=True)
class Outcome:
    """A ledger without prices, what prices and purchase costs are reckoned on, and the physics' own results."""

    ledger: Ledger
    amount: Callable[[str, Basis], Array]
    """How much of a resource flows per second in each state."""
    quantity: Callable[[str, str], float]
    """A component's quantity at the design point."""
    product_energy: Callable[[], Array] | None = None
    """The final products' energy in W, products × states; NaN where it is not known."""
    groups: Mapping[str, str] = field(default_factory=dict)
    """For equipment that is costed as a part of a group, the group."""
    headline: Mapping[str, Metric] = field(default_factory=dict)
    builders: Mapping[str, Callable[[], Table]] = field(default_factory=dict)
    imbalances: Mapping[str, tuple[float, str]] = field(default_factory=dict)
    """For each conserved quantity, the largest relative imbalance and the component that has it."""
    warnings: tuple[str, ...] = ()
    margins: tuple[float, ...] = ()
    tolerance: float = 1e-6
    """The share by which a product may exceed its fuel before the state counts as impossible."""
