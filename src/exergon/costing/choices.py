"""How a model wants its costs worked out and shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from exergon.costing.indicators import Convention

ProductMethod = Literal["exergy", "energy", "splitting", "reference_price"]
MOST_ROWS = 100_000
"""A table by period that would have more rows is summed up, unless every period is asked for."""


@dataclass(frozen=True)
class Choices:
    convention: Convention = "fuel"
    methods: tuple[ProductMethod, ...] = ("exergy",)
    splitting: Mapping[str, str | Mapping[str, float]] = field(default_factory=dict)
    """By component or waste: the product that it serves, the component that it is tied to, or shares by product."""
    reference_prices: Mapping[str, float] = field(default_factory=dict)
    """By product, what a joule of its energy would cost from elsewhere."""
    tolerance: float | None = None
    every_period: bool = False
