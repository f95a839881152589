"""Exergon's own components. Importing a module registers them."""

from exergon.flowsheet.components import combustion, drives, exchangers, junctions, machines, passage

__all__ = ["combustion", "drives", "exchangers", "junctions", "machines", "passage"]
