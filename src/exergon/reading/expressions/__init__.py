"""Arithmetic with units, as files write it. Parsed by a whitelist: no text ever reaches Python."""

from exergon.reading.expressions.compiler import Expression, Type, compile_expression
from exergon.reading.expressions.syntax import Comparison, Tree, names_in, parse, parse_comparison
from exergon.reading.expressions.units import UnitReader

__all__ = [
    "Comparison",
    "Expression",
    "Tree",
    "Type",
    "UnitReader",
    "compile_expression",
    "names_in",
    "parse",
    "parse_comparison",
]
