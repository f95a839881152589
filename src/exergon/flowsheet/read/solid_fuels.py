"""Reads the solid and liquid fuels of a flowsheet: each by its analysis, or as a mix of fuels above it."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from exergon.equations.algebra import Given, Term, total
from exergon.errors import InputError, KeyPath, unknown
from exergon.flowsheet import schema
from exergon.flowsheet.checks.fluids import Whole
from exergon.flowsheet.media import SolidMedium
from exergon.measures import FRACTION, NUMBER, POSITIVE, SPECIFIC_ENERGY, SPECIFIC_ENTROPY, Measure
from exergon.reading.inputs import Inputs
from exergon.thermo.solid_fuels import CHLORINE, CONSTITUENTS

_LISTED = (*CONSTITUENTS, CHLORINE)
_SPELLINGS = {name.lower(): name for name in _LISTED} | {"h2o": "water", "moisture": "water"}
_DEFAULTS = {
    "heating_value": ("from the analysis", "The correlation of Channiwala and Parikh (2002)."),
    "chemical_exergy": ("from the analysis", "The correlation of Song and others (2012)."),
    "cp": ("1.4 kJ/(kg K) for dry matter, 0.9 for ash and 4.18 for water", "Typical values."),
}
"""What is assumed for each property that a fuel does not give, and why."""


class SolidFuels:
    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._analyses: dict[str, dict[str, Term]] = {}
        """Of the fuels read so far: mass fractions as received."""
        self.half_stated: list[SolidMedium] = []
        """The fuels whose heating value is given, and whose exergy is not."""

    def read(self, name: str, entry: schema.Fluid) -> tuple[SolidMedium, Whole]:
        path = ("fluids", name)
        key = "analysis" if entry.analysis else "mix"
        allowed = {key, *_DEFAULTS, "basis"} if entry.analysis else {key, *_DEFAULTS}
        if others := entry.model_fields_set - allowed:
            raise InputError(f"this does not go with '{key}'", (*path, min(others)))
        read_shares = self._analysis if entry.analysis else self._mix
        self._analyses[name], whole = read_shares((*path, key), entry)

        cp = self._optional((*path, "cp"), SPECIFIC_ENTROPY)
        heating_value = self._optional((*path, "heating_value"), SPECIFIC_ENERGY)
        chemical_exergy = self._optional((*path, "chemical_exergy"), SPECIFIC_ENERGY)
        medium = SolidMedium(name, self._analyses[name], cp, heating_value, chemical_exergy)
        if heating_value is not None and chemical_exergy is None:
            self.half_stated.append(medium)
        return medium, whole

    def _analysis(self, path: KeyPath, entry: schema.Fluid) -> tuple[dict[str, Term], Whole]:
        indices = self._fractions(path, entry.analysis or {}, _SPELLINGS, "constituent")
        shares: dict[str, Term] = {constituent: Given(index) for constituent, index in indices.items()}
        if entry.basis == "dry" and "water" in shares:
            # The water is a share of the wet fuel. All others are shares of the dry matter, and add up without it.
            del indices["water"]
            dry_matter = 1 - shares["water"]
            for constituent in indices:
                shares[constituent] = shares[constituent] * dry_matter
        return shares, Whole(path, list(indices.values()), may_be_percent=False)

    def _mix(self, path: KeyPath, entry: schema.Fluid) -> tuple[dict[str, Term], Whole]:
        fuels = {fuel.lower(): fuel for fuel in self._analyses}
        indices = self._fractions(path, entry.mix or {}, fuels, "fuel")
        parts: dict[str, list[Term]] = {constituent: [] for constituent in _LISTED}
        for fuel, index in indices.items():
            for constituent, share in self._analyses[fuel].items():
                parts[constituent].append(Given(index) * share)
        shares = {constituent: total(terms) for constituent, terms in parts.items()}
        return shares, Whole(path, list(indices.values()), may_be_percent=False)

    def _fractions(self, path: KeyPath, keys: Collection[str], known: Mapping[str, str], what: str) -> dict[str, int]:
        """Their indices among the inputs. ``known`` has the proper name for each key in lower case."""
        indices: dict[str, int] = {}
        for key in keys:
            proper = known.get(key.lower())
            if proper is None or proper in indices:
                raise InputError(unknown(what, key, dict.fromkeys(known.values())), (*path, key))
            indices[proper] = self._inputs.add((*path, key), NUMBER, FRACTION)
        return indices

    def _optional(self, path: KeyPath, measure: Measure) -> Term | None:
        index = self._inputs.optional(path, measure, POSITIVE)
        return None if index is None else Given(index)

    def note_assumptions(self, name: str, entry: schema.Fluid) -> None:
        assume = self._inputs.notes.assume
        if entry.analysis and "basis" not in entry.model_fields_set and "water" in self._analyses[name]:
            assume(f"fluids.{name}.basis", "as_received", "The fractions are of the wet fuel.")
        for key, (value, reason) in _DEFAULTS.items():
            if key not in entry.model_fields_set:
                assume(f"fluids.{name}.{key}", value, reason)
        if entry.analysis and CHLORINE in self._analyses[name]:
            assume(f"fluids.{name}.analysis.Cl", "left out, and the rest scaled up", "There is no chlorine chemistry.")
