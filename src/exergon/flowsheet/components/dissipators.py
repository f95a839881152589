"""Components that only rid a plant of what it cannot use: gas cleaning, stacks and air-cooled condensers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import ClassVar

from exergon.equations.algebra import Term, call
from exergon.equations.relations import Guess, Limit
from exergon.flowsheet.component import MAIN, Port, Setting, quantity, register
from exergon.flowsheet.components.passage import Passage, Pipe, Resistance, temperature_cross
from exergon.flowsheet.streams import total_rate
from exergon.measures import (
    AREA,
    CONDUCTANCE,
    FRACTION,
    HEAT_TRANSFER_COEFFICIENT,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    POWER,
    SPECIFIC_ENERGY,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Range,
)
from exergon.thermo.fluid import BUBBLE

_DRIVEN = (*Passage.ports, Port("in", "power", carries="power", optional=True))
_USUAL_INITIAL_DIFFERENCE = 30.0
"""K, for a starting value."""


@register("gas_cleaner", "precipitator", "fabric_filter", "scr", "stack")
class GasCleaner(Pipe):
    """Loses pressure and heat, and may use power. The dust and reagents are too little to count in the balances."""

    ports = _DRIVEN

    @quantity(SPECIFIC_ENERGY, NOT_NEGATIVE)
    def specific_power(self) -> Term | None:
        """The power used for each kg of gas. Needs a stream of power."""
        return self.energy_in()[0].rate / self.inlet.mass_flow if self.energy_in() else None

    def heat_lost(self) -> Term:
        return self.heat_loss() + total_rate(self.energy_in())


@register("air_cooled_condenser")
class AirCooledCondenser(Resistance):
    """Condenses a vapour to saturated liquid, and gives the heat to the ambient air."""

    ports = _DRIVEN
    saturates: ClassVar[Mapping[str, float]] = {MAIN: BUBBLE}
    settings: ClassVar[Mapping[str, Setting]] = {
        "air_temperature": Setting(TEMPERATURE, POSITIVE, 288.15, "That of the air that enters."),
        "effectiveness": Setting(
            NUMBER, Range(0.01, 0.99), 0.65, "The air's warming, over the most that there could be."
        ),
        "heat_transfer_coefficient": Setting(HEAT_TRANSFER_COEFFICIENT, POSITIVE, 30.0, "U, on the finned surface."),
    }

    @quantity(POWER, NOT_NEGATIVE)
    def heat(self) -> Term:
        """The heat given off."""
        return -self.enthalpy_gain

    @quantity(TEMPERATURE_DIFFERENCE, POSITIVE)
    def initial_difference(self) -> Term:
        """The condensate's temperature less that of the air that enters."""
        return self.outlet.temperature - self.setting["air_temperature"]

    @quantity(CONDUCTANCE, POSITIVE)
    def ua(self) -> Term:
        """Heat over the log-mean difference."""
        effectiveness = self.setting["effectiveness"]
        transfer_units = -call(math.log, 1 - effectiveness)
        mean_difference = self.initial_difference() * effectiveness / transfer_units
        return self.heat() / mean_difference

    @quantity(AREA, POSITIVE)
    def area(self) -> Term:
        """The finned surface."""
        return self.ua() / self.setting["heat_transfer_coefficient"]

    @quantity(NUMBER, FRACTION)
    def fan_share(self) -> Term | None:
        """The fans' power over the heat. Needs a stream of power."""
        return self.energy_in()[0].rate / self.heat() if self.energy_in() else None

    def heat_lost(self) -> Term:
        return self.heat() + total_rate(self.energy_in())

    def guesses(self) -> Iterable[Guess]:
        yield Guess(self.outlet.temperature, self.setting["air_temperature"] + _USUAL_INITIAL_DIFFERENCE)
        yield from super().guesses()

    def limits(self) -> Iterable[Limit]:
        yield temperature_cross(self.initial_difference(), "the air is warmer than the condensate")
