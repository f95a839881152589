"""Reads the fluids of a flowsheet."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

from exergon.equations.algebra import Constant, Given, Term, total
from exergon.equations.tape import Solution
from exergon.errors import InputError, KeyPath, OutOfRange, listing, unknown
from exergon.flowsheet import schema
from exergon.flowsheet.media import GasMedium, Medium, PerfectMedium, RealMedium, SolidMedium
from exergon.flowsheet.streams import Stream
from exergon.measures import FRACTION, NOT_NEGATIVE, NUMBER, POSITIVE, SPECIFIC_ENERGY, SPECIFIC_ENTROPY, Range
from exergon.reading.inputs import Inputs
from exergon.thermo import solid_fuels
from exergon.thermo.blends import Blend, pairs_without_data
from exergon.thermo.liquids import Liquid
from exergon.thermo.real_fluid import RealFluid, blend, pure_name, real_fluid
from exergon.thermo.species import DRY_AIR, is_group, species

_SUM_WITHIN = 0.005
_SHARE_OR_PERCENT = Range(0.0, 100.0)
_ATOMS = ("C", "H", "O", "N", "S")
_HEATING_VALUES_WITHIN = 0.15
"""The correlation is good to a few per cent, so a given value that is further off is a slip."""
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
        self._entries = file.fluids
        self._named: set[str] = set()
        self._is_chosen = False
        """A parameter names a fluid, so those that it does not name now are its alternatives."""
        self._in_percent: set[KeyPath] = set()
        self._stated: list[SolidMedium] = []
        """The fuels whose heating value is given, and whose exergy is not."""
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
        self._is_chosen |= name != entry and name in self._entries
        self._named.add(name)
        if name in self._entries:
            return self._media[name]
        if name.lower() == "air" and "air" not in self._entries:
            shares = ", ".join(f"{100 * share:g} % {formula}" for formula, share in DRY_AIR.items())
            reason = "Define a fluid called air to add humidity, or write 'real air'."
            self._inputs.notes.assume("fluids.air", f"dry, and an ideal gas: {shares} by moles", reason)
        if name.lower() == "air":
            self._named.add("air")
            fractions = {formula: Constant(share) for formula, share in DRY_AIR.items()}
            return self._media.setdefault("air", _gas("air", fractions, by_mole=True))
        with self._inputs.document.locating(path):
            fluid = self._real(name)
        if fluid not in self._media:
            self._media[fluid] = RealMedium(fluid)
            self._describe(fluid, ".".join(path))
        return self._media[fluid]

    def _real(self, name: str) -> RealFluid:
        try:
            return real_fluid(name)
        except InputError as error:
            own = f" (this file defines {', '.join(self._names)})" if self._names else ""
            raise InputError(error.message + own) from None

    def _describe(self, fluid: RealFluid, key: str) -> None:
        """What a name of CoolProp's leaves unsaid."""
        notes = self._inputs.notes
        if isinstance(fluid, Liquid) and fluid.concentration is not None:
            share = f"{100 * fluid.concentration:g} % by {'volume' if fluid.by_volume else 'mass'}"
            notes.assume(key, share, f"So the data of INCOMP::{fluid.key} count the concentration.")
        if isinstance(fluid, Liquid) and fluid.key == "NaK":
            notes.assume(key, "solar salt: 60 % NaNO3 and 40 % KNO3", "CoolProp's NaK is not the liquid metal.")
        if isinstance(fluid, Liquid) and fluid.key.startswith("Ice"):
            notes.warn(
                f"The heat capacity of {fluid.name} includes the melting of its ice, and is carried on to the dead "
                "state. What its streams gain and lose is right, but their own exergy is far too high."
            )
        if isinstance(fluid, Blend) and (pairs := pairs_without_data(list(fluid.mole_fractions))):
            notes.warn(
                f"CoolProp has no data on how these parts of {fluid.name} mix, so they follow a linear rule: "
                f"{listing(' with '.join(pair) for pair in pairs)}. Check its pressures against the maker's tables."
            )

    def _defined(self, name: str, entry: schema.Fluid) -> Medium:
        path = ("fluids", name)
        keys = entry.model_fields_set - {"real"}
        if keys == {"blend"}:
            return self._blend(name, (*path, "blend"), by_mole=False)
        if keys in ({"mole_fractions"}, {"mass_fractions"}) and entry.real:
            return self._blend(name, (*path, *keys), by_mole="mole_fractions" in keys)
        if keys in ({"mole_fractions"}, {"mass_fractions"}):
            return self._mixture(name, (*path, *keys), by_mole="mole_fractions" in keys)
        if not {"cp", "gamma"} <= keys or keys & {"mole_fractions", "mass_fractions", "blend"}:
            raise InputError("give one of: mole_fractions; mass_fractions; blend; cp and gamma; analysis; mix", path)
        for key in entry.model_fields_set & {"basis", "real"}:
            self._inputs.notes.warn(f"fluids.{name}.{key} has no effect on a gas of constant cp.")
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
        medium = SolidMedium(name, shares, cp, heating_value, chemical)
        if heating_value is not None and chemical is None:
            self._stated.append(medium)
        return medium

    def _note_solid(self, name: str) -> None:
        entry, assume = self._entries[name], self._inputs.notes.assume
        if entry.analysis and "basis" not in entry.model_fields_set and "water" in self._analyses[name]:
            assume(f"fluids.{name}.basis", "as_received", "The fractions are of the wet fuel.")
        for key, value, reason in (
            ("heating_value", "from the analysis", "The correlation of Channiwala and Parikh (2002)."),
            ("chemical_exergy", "from the analysis", "The correlation of Song and others (2012)."),
            ("cp", "1.4 kJ/(kg K) for dry matter, 0.9 for ash and 4.18 for water", "Typical values."),
        ):
            if key not in entry.model_fields_set:
                assume(f"fluids.{name}.{key}", value, reason)
        if any(given.lower() == "cl" for given in entry.analysis or ()):
            assume(f"fluids.{name}.analysis.Cl", "left out, and the rest scaled up", "There is no chlorine chemistry.")

    def _mixture(self, name: str, path: KeyPath, by_mole: bool) -> GasMedium:
        indices = self._fractions(path, lambda key: species(key).name)
        if atoms := [formula for formula in indices if formula in _ATOMS]:
            self._inputs.notes.warn(
                f"{'.'.join(path)}: {listing(atoms)} here means a gas of free atoms. Write H2, O2 or N2 for the "
                "molecules; the elements of a fuel go under 'analysis'."
            )
        if by_mole and path[0] != "fluids" and len(indices) > 1:
            self._inputs.notes.assume(".".join(path), "by moles, which is by volume", "For others, use mass_fractions.")
        self._sums[path] = list(indices.values())
        self._in_percent.add(path)
        return _gas(name, {formula: Given(index) for formula, index in indices.items()}, by_mole)

    def _blend(self, name: str, path: KeyPath, by_mole: bool) -> RealMedium:
        """Its fractions shape the fluid itself, so a change in one compiles the file again."""
        inputs = self._inputs
        entries = {each: inputs.entries[index].path for each, index in self._fractions(path, pure_name).items()}
        shares = {each: inputs.fixed(place, NUMBER, _SHARE_OR_PERCENT) for each, place in entries.items()}
        _check_sum(sum(shares.values()), path, may_be_percent=True)
        with inputs.document.locating(path):
            return RealMedium(blend(name, shares, by_mole))

    def _fractions(self, path: KeyPath, proper_name: Callable[[str], str]) -> dict[str, int]:
        indices: dict[str, int] = {}
        for key in self._inputs.document.at(path) or ():
            with self._inputs.document.locating((*path, key)):
                proper = proper_name(key)
                if proper in indices:
                    raise InputError(f"{proper} is given twice")
            if is_group(key):
                self._inputs.notes.assume(
                    ".".join((*path, key)), species(key).common_name, "The name fits several gases."
                )
            indices[proper] = self._inputs.add((*path, key), NUMBER, _SHARE_OR_PERCENT)
        if not indices:
            raise InputError("a mixture needs at least one species", path)
        return indices

    def note_unused(self, streams: Mapping[str, Stream], reacting: Collection[str]) -> None:
        """Once every stream has its medium. ``reacting`` are the streams whose chemical exergy counts."""
        notes, burnt = self._inputs.notes, {streams[name].medium for name in reacting}
        mixed: set[str] = set()
        for name, entry in reversed(self._entries.items()):  # A mix is of fuels above it.
            if name in self._named or name.lower() in mixed:
                mixed.update(part.lower() for part in entry.mix or ())
            own = sorted(entry.model_fields_set & {"cp", "heating_value", "chemical_exergy"})
            if name in self._named:
                if isinstance(self._media[name], SolidMedium):
                    self._note_solid(name)
                elif "chemical_exergy" in own and self._media[name] not in burnt:
                    notes.warn(f"fluids.{name}.chemical_exergy has no effect: {name} is neither burnt nor mixed.")
            elif name.lower() in mixed:
                for key in own:
                    notes.warn(f"fluids.{name}.{key} has no effect: a mix takes only the analysis of its parts.")
            elif not self._is_chosen:
                twin = next((each for each in self._named if each.lower() == name.lower()), None)
                instead = f"; '{twin}' is another fluid, since the case counts" if twin else ""
                notes.warn(f"fluids.{name} has no effect: no stream is of this fluid{instead}.")
        self._stated = [medium for medium in self._stated if medium in burnt]

    def check(self, values: Sequence[float]) -> None:
        for path, indices in self._sums.items():
            _check_sum(sum(values[index] for index in indices), path, path in self._in_percent)

    def doubts(self, solution: Solution) -> list[str]:
        """Of fuels whose energy and exergy do not belong together."""
        found = []
        for fuel in self._stated:
            given, estimated = solution(fuel.heating_value(True)), solution(fuel.estimated_heating_value)
            if abs(given - estimated) > _HEATING_VALUES_WITHIN * estimated:
                lower = SPECIFIC_ENERGY.show(solution(fuel.heating_value()) + estimated - given)
                found.append(
                    f"fluids.{fuel.name}.heating_value is far from the {lower} that the analysis gives as received, "
                    "and the chemical exergy follows the analysis. Check both, or give the chemical_exergy too."
                )
        return found


def _check_sum(found: float, path: KeyPath, may_be_percent: bool) -> None:
    """Fractions that sum to one but for rounding are scaled; others are a mistake."""
    whole = 100 if may_be_percent and found > 10 else 1
    if abs(found / whole - 1) > _SUM_WITHIN:
        raise OutOfRange(f"the fractions add up to {found:.4g}, not {whole}", path)


def _gas(name: str, fractions: Mapping[str, Term], by_mole: bool) -> GasMedium:
    masses = {
        formula: share * species(formula).molar_mass if by_mole else share for formula, share in fractions.items()
    }
    whole = total(list(masses.values()))
    return GasMedium(name, {formula: mass / whole for formula, mass in masses.items()})
