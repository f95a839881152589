"""Reads the purchase costs of a grid's equipment. The prices of its fuels are read with its sources."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from exergon.grid import schema
from exergon.grid.ledger import POWER_FOR_PUMPS, PUMPS, fuel_of
from exergon.grid.read.layout import Layout
from exergon.grid.read.roster import Roster
from exergon.grid.read.sources import Placed
from exergon.measures import LENGTH, POWER, Measure
from exergon.pricing.pricing import Pricing
from exergon.reading.series import Timeline


def read_pricing(
    timeline: Timeline,
    file: schema.GridFile,
    layout: Layout,
    pipes: Roster,
    consumers: Roster,
    sources: Sequence[Placed],
) -> Pricing:
    components = [*file.producers, *layout.substations]
    resources = dict.fromkeys([*map(fuel_of, file.producers), POWER_FOR_PUMPS], False)
    pricing = Pricing(timeline, file, components, components, resources)
    _add_each(pricing, pipes, layout.graph.pipes, {"length": LENGTH, "diameter": LENGTH})
    _add_each(pricing, consumers, layout.substations, {"capacity": POWER})
    for source in sources:
        source.machine.add_cost_to(pricing.capital, source.name)
    if file.pumps.cost is not None:
        pricing.capital.add(PUMPS, ("pumps", "cost"), {"power": POWER})
    return pricing


def _add_each(pricing: Pricing, roster: Roster, names: Sequence[str], sizes: Mapping[str, Measure]) -> None:
    """``sizes`` are what a formula of their cost can name."""
    if roster.has_column("cost"):
        raise roster.fault(0, "cost", "costs are not read from a table; give a formula under 'defaults'")
    for item, name in enumerate(names):
        if path := roster.path(item, "cost"):
            pricing.capital.add(name, path, sizes)
