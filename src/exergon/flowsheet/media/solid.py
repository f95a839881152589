"""A solid or liquid fuel, or its ash, as a stream's medium."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

from exergon.equations.algebra import Constant, Term, call, on_arrays, total
from exergon.flowsheet.media.medium import Medium
from exergon.rows import Number
from exergon.thermo import combustion, solid_fuels
from exergon.thermo.dead_state import STANDARD_TEMPERATURE, DeadState
from exergon.thermo.exergy import Exergy, thermal_exergy

_VOLUME = 1e-3
"""m³/kg, as for water. It matters only to the work of a pump."""
_HIGHER_HEATING_VALUE = on_arrays(solid_fuels.HIGHER_HEATING_VALUE.value, solid_fuels.HIGHER_HEATING_VALUE.slopes)
_CHEMICAL_EXERGY = on_arrays(solid_fuels.CHEMICAL_EXERGY.value, solid_fuels.CHEMICAL_EXERGY.slopes)


class SolidMedium(Medium):
    """Of constant heat capacity. Chlorine is left out and the rest scaled up (Di Lucchio 2015, eq. 4.2).

    ``analysis`` has mass fractions as received. ``cp`` in J/(kg K), and the lower ``heating_value`` and the chemical
    ``exergy`` in J/kg, each follow from it where they are None.
    """

    typical_state = 300.0

    def __init__(
        self, name: str, analysis: Mapping[str, Term], cp: Term | None, heating_value: Term | None, exergy: Term | None
    ) -> None:
        whole = total([share for each, share in analysis.items() if each != solid_fuels.CHLORINE])
        self.analysis = {each: analysis.get(each, Constant(0.0)) / whole for each in solid_fuels.CONSTITUENTS}
        shares = self.analysis.values()
        self.estimated_heating_value = _HIGHER_HEATING_VALUE(*shares)
        """The higher one, from the analysis."""
        self._latent_heat: Term = solid_fuels.latent_heat(self.analysis["H"], self.analysis["water"])

        if cp is None:
            cp = total([share * solid_fuels.heat_capacity(each) for each, share in self.analysis.items()])
        if heating_value is None:
            heating_value = self.estimated_heating_value - self._latent_heat
        if exergy is None:
            exergy = _CHEMICAL_EXERGY(*shares)
        self._cp = cp
        self._lower_heating_value = heating_value
        self.chemical_exergy = exergy
        super().__init__(name, (cp, exergy))

    def enthalpy(self, state: Term) -> Term:
        return self._cp * (state - STANDARD_TEMPERATURE)

    def entropy(self, pressure: Term, state: Term) -> Term:
        return self._cp * call(math.log, state / STANDARD_TEMPERATURE)

    def volume(self, pressure: Term, state: Term) -> Term:
        return Constant(_VOLUME)

    def isentropic_enthalpy(self, pressure: Term, state: Term, outlet_pressure: Term) -> Term:
        return self.enthalpy(state) + _VOLUME * (outlet_pressure - pressure)

    def exergy(
        self, dead_state: DeadState, chemical: bool, pressure: Number, state: Number, *constants: Number
    ) -> Exergy:
        cp, chemical_exergy = constants
        thermal = thermal_exergy(state, cp, dead_state.temperature)
        return Exergy(thermal, mechanical=0.0, chemical=chemical_exergy if chemical else 0.0)

    def burnt(self) -> dict[str, Term]:
        formed: dict[str, list[Term]] = defaultdict(list)
        for constituent, gas in solid_fuels.GASES.items():
            for product, mass in combustion.products(gas).items():
                formed[product].append(self.analysis[constituent] * mass)
        return {product: total(terms) for product, terms in formed.items()}

    @property
    def formation_offset(self) -> Term:
        """Such that burning it at 25 °C gives its lower heating value."""
        of_products = [mass * combustion.formation_enthalpy(name) for name, mass in self.burnt().items()]
        return self._lower_heating_value + total(of_products)

    def heating_value(self, higher: bool = False) -> Term:
        return self._lower_heating_value + self._latent_heat if higher else self._lower_heating_value
