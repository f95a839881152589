"""What reading one kind of model yields."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from exergon.costing.outcome import Outcome
from exergon.files.pricing import Pricing


@dataclass(frozen=True)
class Compiled:
    physics: Callable[[Sequence[float], Sequence[float] | None], Outcome]
    """From the values of the inputs, and those of the file's own design for a solver to fall back on."""
    pricing: Pricing
    summary: str
    to_pyomo: Callable[[Sequence[float]], tuple[Any, Callable[[Any], Outcome]]] | None = None
    """For a kind that plans: its Pyomo model, and what solves that with a given solver."""
