"""A site's one program: its variables, its constraints and its costs (Lozano, Serra and Carvalho 2011)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from exergon.arrays import Indices
from exergon.planning.ceiling import Ceiling
from exergon.planning.constraints.site import add_constraints
from exergon.planning.costs import add_costs
from exergon.planning.description import Site
from exergon.planning.program import NO_PERIODS, Layout, Place, Program, Writer
from exergon.planning.variables.site import Form, Variables, add_variables


@dataclass(frozen=True)
class Formulation:
    site: Site
    ceiling: Ceiling
    variables: Variables
    program: Program
    layout: Layout
    parts: tuple[Part, ...] = ()
    """Of a program that joins those of several sites."""


@dataclass(frozen=True)
class Part:
    formulation: Formulation
    name: str
    place: Place

    @property
    def labels(self) -> tuple[str, ...]:
        """Of its periods."""
        return self.formulation.site.horizon.labels


def formulate(
    site: Site, guarded: Mapping[str, Indices] | None = None, ceiling: Ceiling | None = None, form: Form = "exact"
) -> Formulation:
    """``guarded`` has the periods in which each storage is kept from cycling; all of them unless given."""
    writer = Writer(len(site))
    ceiling = ceiling or Ceiling.above(site)
    if guarded is None:
        periods = NO_PERIODS if form == "loose" else writer.every
        guarded = {storage.name: periods for storage in site.storages}
    variables = add_variables(writer, site, guarded, ceiling, form)
    add_constraints(writer, site, variables, form)
    add_costs(writer, site, variables, ceiling.is_thrifty)
    program, layout = writer.finish()
    return Formulation(site, ceiling, variables, program, layout)
