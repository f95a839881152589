"""Reads the purchase costs of a grid's equipment. The prices of its fuels are read with its sources."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from exergon.arrays import Mask
from exergon.grid import schema
from exergon.grid.ledger import POWER_FOR_PUMPS, PUMPS, fuel_of
from exergon.grid.read.catalogue import PATH
from exergon.grid.read.layout import Layout
from exergon.grid.read.notes import assume_for
from exergon.grid.read.pipe_columns import Origin, PipeColumns
from exergon.grid.read.roster import Roster
from exergon.grid.read.sources import Placed
from exergon.grid.wording import named
from exergon.measures import LENGTH, POWER, Measure
from exergon.pricing.pricing import Pricing
from exergon.pricing.purchases import Quote
from exergon.reading.inputs import Inputs
from exergon.reading.series import Timeline


def read_pricing(
    timeline: Timeline,
    file: schema.GridFile,
    layout: Layout,
    pipes: PipeColumns,
    consumers: Roster,
    sources: Sequence[Placed],
) -> Pricing:
    components = [*file.producers, *layout.substations]
    resources = dict.fromkeys([*map(fuel_of, file.producers), POWER_FOR_PUMPS], False)
    pricing = Pricing(timeline, file, components, components, resources)
    pricing.capital.terms.runs_all_year = file.sizing is not None  # a catalogue brings costs unasked
    _add_pipes(timeline.inputs, file, pricing, pipes)
    _add_each(pricing, consumers, layout.substations, {"capacity": POWER})
    for source in sources:
        source.machine.add_cost_to(pricing.capital, source.name)
    if file.pumps.cost is not None:
        pricing.capital.add(PUMPS, ("pumps", "cost"), {"power": POWER})
    return pricing


def _add_pipes(inputs: Inputs, file: schema.GridFile, pricing: Pricing, pipes: PipeColumns) -> None:
    roster, names = pipes.roster, pipes.names
    origins = pipes.origins("cost", np.array([roster.own(item, "cost") is not None for item in range(len(roster))]))
    is_quoted = pipes.from_catalogue("cost", origins)
    _add_each(pricing, roster, names, {"length": LENGTH, "diameter": LENGTH}, skipped=is_quoted)
    if not pipes.catalogue or not is_quoted.any():
        return
    if not (file.economics.recovery_factor or file.economics.interest or file.economics.financing):
        inputs.notes.warn(
            f"The catalogue's costs of {named(names, is_quoted)} are left out: they need an 'economics' section with "
            "either recovery_factor or interest and lifetime."
        )
        return
    quote = Quote(lambda quantity, _: quantity("list_price") * quantity("length"), pipes.catalogue.currency, None)
    for item in np.flatnonzero(is_quoted).tolist():
        pricing.capital.add_quote(names[item], PATH, quote)
    assume_for(inputs.notes, "pipes.cost", "none", "It is taken to be there already.", names, origins == Origin.NOWHERE)


def _add_each(
    pricing: Pricing, roster: Roster, names: Sequence[str], sizes: Mapping[str, Measure], skipped: Mask | None = None
) -> None:
    """``sizes`` are what a formula of their cost can name."""
    if roster.has_column("cost"):
        raise roster.fault(0, "cost", "costs are not read from a table; give a formula under 'defaults'")
    for item, name in enumerate(names):
        path = roster.path(item, "cost")
        if path and (skipped is None or not skipped[item]):
            pricing.capital.add(name, path, sizes)
