"""Reads the ``costing`` section."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from exergon.costing.choices import Choices, ProductMethod
from exergon.measures import FRACTION, NOT_NEGATIVE, NUMBER, UNIT_COST
from exergon.pricing import schema
from exergon.reading.inputs import Inputs


def read_choices(entry: schema.Costing, inputs: Inputs) -> Callable[[Sequence[float]], Choices]:
    """The choices as a function of the model's values."""
    path = ("costing",)
    methods = _methods(entry)
    shares: dict[str, dict[str, int]] = {}
    for name, given in entry.splitting.items():
        if not isinstance(given, str):
            shares[name] = {each: inputs.add((*path, "splitting", name, each), NUMBER, FRACTION) for each in given}
    prices = {
        name: inputs.add((*path, "reference_prices", name), UNIT_COST, NOT_NEGATIVE) for name in entry.reference_prices
    }
    tolerance = inputs.optional((*path, "tolerance"), NUMBER, FRACTION)

    def choices(values: Sequence[float]) -> Choices:
        def numbers(places: dict[str, int]) -> dict[str, float]:
            return {name: values[place] for name, place in places.items()}

        return Choices(
            convention=entry.convention,
            methods=methods,
            splitting={
                name: given if isinstance(given, str) else numbers(shares[name])
                for name, given in entry.splitting.items()
            },
            reference_prices=numbers(prices),
            tolerance=None if tolerance is None else values[tolerance],
            every_period=entry.every_period,
        )

    return choices


def _methods(entry: schema.Costing) -> tuple[ProductMethod, ...]:
    """Exergy, and those that are listed; without a list, those whose inputs the file gives."""
    methods: list[ProductMethod] = ["exergy", *entry.methods]
    if entry.splitting and not entry.methods:
        methods.append("splitting")
    if entry.reference_prices and not entry.methods:
        methods.append("reference_price")
    return tuple(dict.fromkeys(methods))
