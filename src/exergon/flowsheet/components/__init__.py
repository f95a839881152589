"""Exergon's own components. Importing a module registers them."""

from exergon.flowsheet.components import (
    combustion,
    dissipators,
    drives,
    exchangers,
    furnace,
    junctions,
    machines,
    passage,
)

__all__ = ["combustion", "dissipators", "drives", "exchangers", "furnace", "junctions", "machines", "passage"]
