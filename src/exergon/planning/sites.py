"""What the planner works on: sites that share one program. Mostly that is one site alone."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from exergon.errors import NoSolution
from exergon.planning import shortfall
from exergon.planning.description import Site
from exergon.planning.formulation import Formulation
from exergon.planning.plan import Plan
from exergon.planning.program import Solved
from exergon.planning.solution import read_plan


@dataclass(frozen=True)
class Sites:
    """As it stands, of one site. ``stages`` has several."""

    sites: tuple[Site, ...]

    @property
    def has_open_sizes(self) -> bool:
        return any(site.has_open_sizes for site in self.sites)

    def joined(self, parts: Sequence[Formulation]) -> Formulation:
        """The one program, from that of each site."""
        (only,) = parts
        return only

    def plans(self, formulation: Formulation, solved: Solved) -> list[Plan]:
        """Of each site."""
        return [read_plan(formulation, solved)]

    def naming(self, number: int) -> AbstractContextManager[None]:
        """Errors that are raised inside say which of the sites they are about."""
        return nullcontext()

    def explain(self, reason: str, otherwise: str = "", names_rules: bool = True) -> NoSolution:
        """As ``shortfall.explain`` does."""
        return shortfall.explain(self.sites[0], reason, otherwise, names_rules)
