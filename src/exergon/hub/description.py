"""A hub as numbers: the site that is planned, and what only its costing needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from exergon.arrays import Array
from exergon.costing.choices import Choices
from exergon.economics.budget import Budget
from exergon.kinds.inner import InnerDesigns
from exergon.kinds.planned_hours import MappedFlowsheet
from exergon.notes import Notes
from exergon.planning.description import Site
from exergon.planning.plan import Plan
from exergon.planning.planner import Settings
from exergon.planning.stages import Stages
from exergon.planning.timetable import Timetable
from exergon.pricing.pricing import Pricing
from exergon.reading.inputs import Values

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
    inner_designs: InnerDesigns
    flowsheets: Mapping[str, MappedFlowsheet] = field(default_factory=dict)
    """For the units whose map comes from one."""

    @property
    def exergy_factors(self) -> dict[str, Array]:
        return {name: carrier.exergy_factor for name, carrier in self.carriers.items()}


@dataclass(frozen=True)
class HubStage:
    """The hub as it is in one stage, with the prices that its own ``values`` give."""

    name: str
    hub: Hub
    pricing: Pricing
    values: Values


@dataclass(frozen=True)
class StagedHub:
    stages: tuple[HubStage, ...]
    timetable: Timetable
    detailed: int
    """The stage that has all the results of a hub."""
    choices: Choices

    @property
    def sites(self) -> Stages:
        return Stages(tuple(stage.hub.site for stage in self.stages), self.timetable)

    @property
    def settings(self) -> Settings:
        return self.stages[0].hub.settings
