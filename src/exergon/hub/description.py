"""A hub as numbers: the site that is planned, and what only its costing needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from exergon.arrays import Array
from exergon.economics.budget import Budget
from exergon.notes import Notes
from exergon.planning.description import Site
from exergon.planning.plan import Plan
from exergon.planning.planner import Settings

Form = Literal["work", "fuel", "heat", "cooling", "unknown"]
Budgeting = Callable[[Plan], Budget]
"""The capital can be worked out only when a plan has settled the sizes."""


@dataclass(frozen=True)
class Carrier:
    form: Form
    exergy_factor: Array
    """Exergy per unit of energy, in each period."""
    basis: str
    """Where that comes from, in words."""
    most_energy: float
    """What can be had from a unit of it. A fuel is counted at its lower heating value, and can give its higher."""


@dataclass(frozen=True)
class Reference:
    """The plant to compare with. It has the hub's demands and prices."""

    site: Site
    budget: Budgeting
    cost_rates: Mapping[str, Array]
    """What each unit costs per second beside its capital, whether it runs or not."""


@dataclass(frozen=True)
class Hub:
    site: Site
    settings: Settings
    carriers: Mapping[str, Carrier]
    budget: Budgeting
    years: float
    """How many years of operation the horizon stands for."""
    reference: Reference | None
    has_own_waste_rule: bool
    """Whether the file says who pays for what is dumped."""
    notes: Notes
    """Those that depend on the values. The others are the reader's."""

    @property
    def exergy_factors(self) -> dict[str, Array]:
        return {name: carrier.exergy_factor for name, carrier in self.carriers.items()}
