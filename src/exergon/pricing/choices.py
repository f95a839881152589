"""Reads the ``costing`` section."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from exergon.costing.choices import Choices, ProductMethod
from exergon.measures import FRACTION, NOT_NEGATIVE, NUMBER, UNIT_COST
from exergon.pricing import schema
from exergon.reading.inputs import Inputs


def read_choices(entry: schema.Costing, inputs: Inputs) -> Callable[[Sequence[float]], Choices]:
    path = ("costing",)
    methods: list[ProductMethod] = ["exergy", *entry.methods]
    if entry.splitting and not entry.methods:
        methods.append("splitting")
    if entry.reference_prices and not entry.methods:
        methods.append("reference_price")
    factors = {
        name: given
        if isinstance(given, str)
        else {p: inputs.add((*path, "splitting", name, p), NUMBER, FRACTION) for p in given}
        for name, given in entry.splitting.items()
    }
    prices = {
        name: inputs.add((*path, "reference_prices", name), UNIT_COST, NOT_NEGATIVE) for name in entry.reference_prices
    }
    tolerance = inputs.optional((*path, "tolerance"), NUMBER, FRACTION)

    def choices(values: Sequence[float]) -> Choices:
        return Choices(
            entry.convention,
            tuple(dict.fromkeys(methods)),
            {name: f if isinstance(f, str) else {p: values[i] for p, i in f.items()} for name, f in factors.items()},
            {name: values[index] for name, index in prices.items()},
            None if tolerance is None else values[tolerance],
            entry.every_period,
        )

    return choices
