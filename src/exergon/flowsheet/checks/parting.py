"""A drum that parts a blend. Its true liquid and vapour differ in composition, but a circuit has only one.

So the liquid leaves at the whole blend's bubble point, and the vapour at its dew point. Mass and energy are conserved,
but the two leave a glide apart, and that is a little exergy from nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from exergon.errors import InputError
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.media import RealMedium
from exergon.flowsheet.purpose import StreamState
from exergon.measures import POWER, TEMPERATURE_DIFFERENCE

_NOTABLE_GLIDE = 1.0
"""K. With less, a blend is all but an azeotrope."""
_MOST_MADE = 0.05
"""The share of its exergy that a drum may gain. R455A, with a glide of 11 K, gains under 2 %."""


@dataclass(frozen=True)
class Parting:
    made: float
    """The exergy that the drum gains, as a share of what it handles."""
    warning: str | None


class Partings:
    def __init__(self, assembly: Assembly) -> None:
        self._drums = [
            component
            for component in assembly.components.values()
            if component.joins and {0.0, 1.0} <= {*component.saturates.values()}
            if isinstance(medium := component.outlets()[0].medium, RealMedium) and medium.fluid.is_blend
        ]

    def of(self, states: Mapping[str, StreamState]) -> Iterator[Parting]:
        for drum in self._drums:
            temperatures = [states[each.name].above_ambient for each in drum.outlets()]
            glide, fluid = max(temperatures) - min(temperatures), drum.outlets()[0].medium.name
            taken, given = (
                sum(states[each.name].exergy_rate for each in side) for side in (drum.inlets(), drum.outlets())
            )
            made = max(given - taken, 0.0) / max(abs(taken), abs(given), 1e-9)
            parts = f"parts {fluid}, which has a glide of {TEMPERATURE_DIFFERENCE.show(round(glide, 1))}"
            if made > _MOST_MADE:
                raise InputError(
                    f"this {parts}. Its liquid and vapour would be two different fluids, and a circuit can have only "
                    "one; use a heat exchanger in its place",
                    ("components", drum.name),
                )
            gain = f", and it gains {POWER.show(given - taken)} of exergy" if made > 1e-6 else ""
            warning = (
                f"{drum.name} {parts}. Its liquid and vapour would differ in composition, but both are kept as "
                f"{fluid}: their flows and temperatures are approximate{gain}."
            )
            yield Parting(made, warning if glide > _NOTABLE_GLIDE else None)
