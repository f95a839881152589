"""What each design must be asked of the fluids that its file defines, since parameters can change them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from exergon.equations.tape import Solution
from exergon.errors import KeyPath, OutOfRange
from exergon.flowsheet.media import SolidMedium
from exergon.measures import SPECIFIC_ENERGY
from exergon.rows import Number, agreed, fails, warns

_SUM_WITHIN = 0.005
"""Of the whole. An analysis that is rounded to tenths of a per cent adds up this well."""
_PER_CENT_ABOVE = 10
"""A sum that is greater is nearer to 100 than to 1, as a ratio."""
_HEATING_VALUES_WITHIN = 0.15
"""The correlation is good to a few per cent, so a given value that is further off is a slip."""


@dataclass(frozen=True)
class Whole:
    """The inputs at these ``indices`` are fractions that must add up."""

    path: KeyPath
    indices: Sequence[int]
    may_be_percent: bool


@dataclass(frozen=True)
class FluidChecks:
    wholes: Sequence[Whole]
    half_stated: Sequence[SolidMedium]
    """The burnt fuels whose heating value is given, and whose exergy follows from their analysis."""

    def check(self, values: Sequence[Number]) -> None:
        for whole in self.wholes:
            check_sum(sum(values[index] for index in whole.indices), whole.path, whole.may_be_percent)

    def doubts(self, solution: Solution) -> list[str]:
        """Of fuels whose energy and exergy do not belong together."""
        found = []
        for fuel in self.half_stated:
            given = solution(fuel.heating_value(higher=True))
            estimated = solution(fuel.estimated_heating_value)
            if warns(abs(given - estimated) > _HEATING_VALUES_WITHIN * estimated):
                lower = SPECIFIC_ENERGY.show(solution(fuel.heating_value()) + estimated - given)
                found.append(
                    f"fluids.{fuel.name}.heating_value is far from the {lower} that the analysis gives as received, "
                    "and the chemical exergy follows the analysis. Check both, or give the chemical_exergy too."
                )
        return found


def check_sum(found: Number, path: KeyPath, may_be_percent: bool) -> None:
    """Fractions that sum to one but for rounding are scaled; others are a mistake."""
    whole = 100 if may_be_percent and agreed(found > _PER_CENT_ABOVE) else 1
    if fails(abs(found / whole - 1) > _SUM_WITHIN):
        raise OutOfRange(f"the fractions add up to {found:.4g}, not {whole}", path)
