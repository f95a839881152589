"""A solid or liquid fuel, or its ash, as a stream's medium."""

from __future__ import annotations

import math
from collections.abc import Mapping

from exergon.equations.algebra import Constant, Term, call, total
from exergon.flowsheet.media import Medium
from exergon.thermo import combustion, solid_fuels
from exergon.thermo.dead_state import STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy, exergy_difference
from exergon.thermo.heat_transfer import Profile
from exergon.thermo.species import species

_HEAT_CAPACITIES = {"water": 4180.0, "ash": 900.0}
_OF_DRY_MATTER = 1400.0
_VOLUME = 1e-3


class SolidMedium(Medium):
    """Of constant heat capacity. Chlorine is left out and the rest scaled up (Di Lucchio 2015, eq. 4.2)."""

    typical_state = 300.0

    def __init__(
        self, name: str, analysis: Mapping[str, Term], cp: Term | None, heating_value: Term | None, exergy: Term | None
    ) -> None:
        whole = total([share for each, share in analysis.items() if each != "Cl"])
        self.analysis = {each: analysis.get(each, Constant(0.0)) / whole for each in solid_fuels.CONSTITUENTS}
        shares = self.analysis.values()
        usual = total([share * _HEAT_CAPACITIES.get(each, _OF_DRY_MATTER) for each, share in self.analysis.items()])
        self._cp = usual if cp is None else cp
        self._latent = call(solid_fuels.latent_heat, self.analysis["H"], self.analysis["water"])
        self.estimated_heating_value = higher = call(solid_fuels.higher_heating_value, *shares)
        """The higher one, from the analysis."""
        self._lower = higher - self._latent if heating_value is None else heating_value
        self.chemical_exergy = call(solid_fuels.chemical_exergy, *shares) if exergy is None else exergy
        super().__init__(name, (self._cp, self.chemical_exergy))

    def enthalpy(self, state: Term) -> Term:
        return self._cp * (state - STANDARD_TEMPERATURE)

    def entropy(self, pressure: Term, state: Term) -> Term:
        return self._cp * call(math.log, state / STANDARD_TEMPERATURE)

    def volume(self, pressure: Term, state: Term) -> Term:
        return Constant(_VOLUME)

    def isentropic_enthalpy(self, pressure: Term, state: Term, outlet_pressure: Term) -> Term:
        return self.enthalpy(state) + _VOLUME * (outlet_pressure - pressure)

    def enthalpy_at(self, pressure: Term, temperature: Term) -> Term:
        return self.enthalpy(temperature)

    def profile(self, *values: float) -> Profile:
        return Profile(lambda share: (1 - share) * values[0] + share * values[1])

    def exergy(self, dead_state: DeadState, chemical: bool, pressure: float, state: float, *rest: float) -> Exergy:
        ambient = dead_state.temperature
        thermal = rest[0] * exergy_difference(state - ambient, math.log(state / ambient), ambient)
        return Exergy(thermal, 0.0, rest[1] * chemical)

    def burnt(self) -> dict[str, Term]:
        formed = [(self.analysis[each], combustion.products(gas)) for each, gas in solid_fuels.GASES.items()]
        names = dict.fromkeys(name for _, products in formed for name in products)
        return {name: total([share * of[name] for share, of in formed if name in of]) for name in names}

    @property
    def formation_offset(self) -> Term:
        """Such that burning it at 25 °C gives its lower heating value."""
        of_gases = [
            mass * (species(name).enthalpy(STANDARD_TEMPERATURE) / species(name).molar_mass)
            for name, mass in self.burnt().items()
        ]
        return self._lower + total(of_gases)

    def heating_value(self, higher: bool = False) -> Term:
        return self._lower + self._latent if higher else self._lower
