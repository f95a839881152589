"""A drum that parts a blend. Its true liquid and vapour differ in composition, but a circuit has only one.

So the liquid leaves at the whole blend's bubble point, and the vapour at its dew point. Mass and energy are conserved,
but the two leave a glide apart, and that is a little exergy from nothing.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from exergon.errors import InputError
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.checks.balances import CONSERVED_WITHIN
from exergon.flowsheet.component import Component
from exergon.flowsheet.ledger import StreamState
from exergon.flowsheet.media import RealMedium
from exergon.measures import POWER, TEMPERATURE_DIFFERENCE
from exergon.rows import Number, fails, least, most, warns
from exergon.thermo.fluid import BUBBLE, DEW

_NOTABLE_GLIDE = 1.0
"""K. With less, a blend is all but an azeotrope."""
_MOST_MADE = 0.05
"""The share of its exergy that a drum may gain. R455A, with a glide of 11 K, gains under 2 %."""
_IDLE = 1e-9
"""W. What a drum with no flow is taken to handle."""


@dataclass(frozen=True)
class Parting:
    made: Number
    """The exergy that the drum gains, as a share of what it handles."""
    warning: str | None


class Partings:
    def __init__(self, assembly: Assembly) -> None:
        self._drums = [component for component in assembly.components.values() if _parts_a_blend(component)]

    def of(self, states: Mapping[str, StreamState]) -> list[Parting]:
        return [_parting(drum, states) for drum in self._drums]


def _parts_a_blend(component: Component) -> bool:
    qualities = component.saturates.values()
    if not (component.joins and BUBBLE in qualities and DEW in qualities):
        return False
    medium = component.outlets()[0].medium
    return isinstance(medium, RealMedium) and medium.fluid.is_blend


def _parting(drum: Component, states: Mapping[str, StreamState]) -> Parting:
    fluid = drum.outlets()[0].medium.name
    temperatures = [states[outlet.name].above_ambient for outlet in drum.outlets()]
    glide = most(*temperatures) - least(*temperatures)
    taken = sum(states[inlet.name].exergy_rate for inlet in drum.inlets())
    given = sum(states[outlet.name].exergy_rate for outlet in drum.outlets())
    made = most(given - taken, 0.0) / most(abs(taken), abs(given), _IDLE)

    is_refused = fails(made > _MOST_MADE)
    if not (is_refused or warns(glide > _NOTABLE_GLIDE)):
        return Parting(made, None)
    parts = f"parts {fluid}, which has a glide of {TEMPERATURE_DIFFERENCE.show(round(glide, 1))}"
    if is_refused:
        raise InputError(
            f"this {parts}. Its liquid and vapour would be two different fluids, and a circuit can have only "
            "one; use a heat exchanger in its place",
            ("components", drum.name),
        )
    gain = f", and it gains {POWER.show(given - taken)} of exergy" if made > CONSERVED_WITHIN else ""
    return Parting(
        made,
        f"{drum.name} {parts}. Its liquid and vapour would differ in composition, but both are kept as "
        f"{fluid}: their flows and temperatures are approximate{gain}.",
    )
