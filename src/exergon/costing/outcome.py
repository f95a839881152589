"""What every kind of model hands on from its physics."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from exergon.arrays import Array
from exergon.costing.engine import Costing
from exergon.costing.ledger import Ledger
from exergon.notes import Assumption
from exergon.result import Metric, Table

Basis = Literal["exergy", "mass", "amount", "energy", "hhv"]
"""What a price is per. The energy of a fuel is its lower heating value."""


class Findings(NamedTuple):
    headline: Mapping[str, Metric]
    builders: Mapping[str, Callable[[], Table]]
    warnings: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """A ledger, what its prices and purchase costs are to be reckoned on, and the physics' own results."""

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
    production: Mapping[str, Array | Mapping[str, Array]] = field(default_factory=dict)
    """By period, for equipment whose capital is charged in step with it (Lozano and others 2011, eq. 10).

    Where it is given by component, the capital is charged to those components.
    """
    explain: Callable[[Costing, Mapping[str, float]], Findings] | None = None
    """What this kind of model makes of the costs, and of each piece of equipment's purchase cost."""
    assumptions: tuple[Assumption, ...] = ()
    """Those that only the solved plant shows. What is known from the file alone goes to its reader's notes."""
    prices_all: bool = False
    """The file has to price all that can be priced, so that a free resource is no oversight."""

    def spread(self, capital: Mapping[str, float]) -> Iterator[tuple[str, float | Array]]:
        """Each piece of equipment's mean capital cost rate, as what components add in each state."""
        by_owner: dict[str, float] = defaultdict(float)
        for name, rate in capital.items():
            by_owner[self.groups.get(name, name)] += rate
        for owner, rate in by_owner.items():
            made, weights = self.production.get(owner), self.ledger.weights
            if isinstance(made, Mapping):
                whole = sum(float(weights @ each) for each in made.values())
                yield from ((name, rate * each / whole if whole else rate / len(made)) for name, each in made.items())
            else:
                yield owner, rate if made is None else rate * shares_of(made, weights)


def shares_of(made: Array, durations: Array) -> Array:
    """Each period's production over the mean; one throughout for equipment that never runs."""
    shares: Array = made * durations.sum() / (durations @ made) if made.any() else np.ones(len(made))
    return shares
