"""Reads the fluids of a flowsheet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from exergon.errors import InputError, KeyPath, OutOfRange, unknown
from exergon.files import schema
from exergon.files.inputs import Inputs
from exergon.flowsheet.algebra import Constant, Given, Term, total
from exergon.flowsheet.media import GasMedium, Medium, PerfectMedium, RealMedium
from exergon.flowsheet.solids import SolidMedium
from exergon.measures import (
    FRACTION,
    NOT_NEGATIVE,
    NUMBER,
    POSITIVE,
    SPECIFIC_ENERGY,
    SPECIFIC_ENTROPY,
    Range,
)
from exergon.thermo import solid_fuels
from exergon.thermo.real_fluid import real_fluid
from exergon.thermo.species import DRY_AIR, species

_SUM_WITHIN = 0.005
_CONSTITUENTS = {name.lower(): name for name in (*solid_fuels.CONSTITUENTS, "Cl")} | {
    "h2o": "water",
    "moisture": "water",
}


class Fluids:
    """Gives the same medium for the same name or composition."""

    def __init__(self, file: schema.FlowsheetFile, inputs: Inputs) -> None:
        self._inputs = inputs
        self._sums: dict[KeyPath, list[int]] = {}
        self._media: dict[object, Medium] = {}
        self._analyses: dict[str, dict[str, Term]] = {}
        for name, entry in file.fluids.items():
            self._media[name] = self._solid(name, entry) if entry.analysis or entry.mix else self._defined(name, entry)
        self._names = list(file.fluids)

    def at(self, path: KeyPath) -> Medium:
        entry = self._inputs.document.at(path)
        if isinstance(entry, dict):
            key: object = frozenset(entry.items())
            if key not in self._media:
                self._media[key] = self._mixture("/".join(entry), path, by_mole=True)
            return self._media[key]
        name = self._inputs.word(entry)
        if name in self._media:
            return self._media[name]
        if name.lower() == "air":
            fractions = {formula: Constant(share) for formula, share in DRY_AIR.items()}
            return self._media.setdefault("air", _gas("air", fractions, by_mole=True))
        with self._inputs.document.locating(path):
            fluid = self._real(name)
        return self._media.setdefault(fluid.fluid, fluid)

    def _real(self, name: str) -> RealMedium:
        try:
            return RealMedium(real_fluid(name))
        except InputError as error:
            own = f" (this file defines {', '.join(self._names)})" if self._names else ""
            raise InputError(error.message + own) from None

    def _defined(self, name: str, entry: schema.Fluid) -> Medium:
        path = ("fluids", name)
        keys = entry.model_fields_set
        if keys in ({"mole_fractions"}, {"mass_fractions"}):
            return self._mixture(name, (*path, *keys), by_mole="mole_fractions" in keys)
        if not {"cp", "gamma"} <= keys or keys & {"mole_fractions", "mass_fractions"}:
            raise InputError("give one of: mole_fractions; mass_fractions; cp and gamma; analysis; mix", path)
        if "heating_value" in keys and "chemical_exergy" not in keys:
            raise InputError(
                "a fuel needs its chemical_exergy too; for methane it is about 1.04 times the heating value",
                path,
            )
        cp = Given(self._inputs.add((*path, "cp"), SPECIFIC_ENTROPY, POSITIVE))
        gamma = Given(self._inputs.add((*path, "gamma"), NUMBER, Range(1.0, 2.0, strict=True)))
        indices = (
            self._inputs.optional((*path, key), SPECIFIC_ENERGY, NOT_NEGATIVE)
            for key in ("heating_value", "chemical_exergy")
        )
        heating_value, chemical = (Constant(0.0) if index is None else Given(index) for index in indices)
        return PerfectMedium(name, cp, gamma, heating_value, chemical)

    def _solid(self, name: str, entry: schema.Fluid) -> Medium:
        path, key = ("fluids", name), "analysis" if entry.analysis else "mix"
        if others := entry.model_fields_set - {
            key,
            "cp",
            "heating_value",
            "chemical_exergy",
            *["basis"] * (key != "mix"),
        }:
            raise InputError(f"this does not go with '{key}'", (*path, others.pop()))
        known = dict(_CONSTITUENTS) if entry.analysis else {each.lower(): each for each in self._analyses}
        indices = {}
        for given in getattr(entry, key):
            if given.lower() not in known or known[given.lower()] in indices:
                what = "constituent" if entry.analysis else "fuel"
                raise InputError(unknown(what, given, dict.fromkeys(known.values())), (*path, key, given))
            indices[known[given.lower()]] = self._inputs.add((*path, key, given), NUMBER, FRACTION)
        dry = entry.basis == "dry"
        self._sums[*path, key] = [index for each, index in indices.items() if not (dry and each == "water")]
        shares: dict[str, Term] = {each: Given(index) for each, index in indices.items()}
        if entry.mix:
            parts = [(share, self._analyses[fuel]) for fuel, share in shares.items()]
            shares = {
                c: total([share * of[c] for share, of in parts if c in of]) for c in (*solid_fuels.CONSTITUENTS, "Cl")
            }
        elif dry and "water" in shares:
            shares = {c: share if c == "water" else share * (1 - shares["water"]) for c, share in shares.items()}
        self._analyses[name] = shares
        cp, heating_value, chemical = (
            None if (index := self._inputs.optional((*path, each), measure, POSITIVE)) is None else Given(index)
            for each, measure in (
                ("cp", SPECIFIC_ENTROPY),
                ("heating_value", SPECIFIC_ENERGY),
                ("chemical_exergy", SPECIFIC_ENERGY),
            )
        )
        return SolidMedium(name, shares, cp, heating_value, chemical)

    def _mixture(self, name: str, path: KeyPath, by_mole: bool) -> GasMedium:
        indices: dict[str, int] = {}
        for key in self._inputs.document.at(path):
            with self._inputs.document.locating((*path, key)):
                formula = species(key).name
                if formula in indices:
                    raise InputError(f"{formula} is given twice")
            indices[formula] = self._inputs.add((*path, key), NUMBER, FRACTION)
        if not indices:
            raise InputError("a mixture needs at least one species", path)
        self._sums[path] = list(indices.values())
        return _gas(name, {formula: Given(index) for formula, index in indices.items()}, by_mole)

    def check(self, values: Sequence[float]) -> None:
        """Fractions that sum to one but for rounding are scaled; others are a mistake."""
        for path, indices in self._sums.items():
            if abs((found := sum(values[index] for index in indices)) - 1) > _SUM_WITHIN:
                raise OutOfRange(f"the fractions add up to {found:.4g}, not 1", path)


def _gas(name: str, fractions: Mapping[str, Term], by_mole: bool) -> GasMedium:
    masses = {
        formula: share * species(formula).molar_mass if by_mole else share for formula, share in fractions.items()
    }
    whole = total(list(masses.values()))
    return GasMedium(name, {formula: mass / whole for formula, mass in masses.items()})
