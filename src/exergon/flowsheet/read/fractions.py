"""Reads what a mixture is made of: a gas by its species, or a blend by its fluids."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from exergon.equations.algebra import Given, Term, total
from exergon.errors import InputError, KeyPath, listing
from exergon.flowsheet.checks.fluids import Whole, check_sum
from exergon.flowsheet.media import GasMedium, RealMedium
from exergon.measures import NUMBER, Range
from exergon.reading.inputs import Inputs
from exergon.thermo.real_fluid import blend, pure_name
from exergon.thermo.species import is_group, species

_SHARE_OR_PERCENT = Range(0.0, 100.0)
_ATOMS = ("C", "H", "O", "N", "S")


def read_gas(inputs: Inputs, name: str, path: KeyPath, by_mole: bool) -> tuple[GasMedium, Whole]:
    indices = _read_fractions(inputs, path, lambda key: species(key).name)
    if atoms := [formula for formula in indices if formula in _ATOMS]:
        inputs.notes.warn(
            f"{'.'.join(path)}: {listing(atoms)} here means a gas of free atoms. Write H2, O2 or N2 for the "
            "molecules; the elements of a fuel go under 'analysis'."
        )
    is_on_a_stream = path[0] != "fluids"
    if by_mole and is_on_a_stream and len(indices) > 1:
        inputs.notes.assume(".".join(path), "by moles, which is by volume", "For others, use mass_fractions.")
    fractions = {formula: Given(index) for formula, index in indices.items()}
    return gas_of(name, fractions, by_mole), Whole(path, list(indices.values()), may_be_percent=True)


def read_blend(inputs: Inputs, name: str, path: KeyPath, by_mole: bool) -> RealMedium:
    """Its fractions shape the fluid itself, so a change in one compiles the file again."""
    shares = {}
    for fluid, index in _read_fractions(inputs, path, pure_name).items():
        shares[fluid] = inputs.fixed(inputs.entries[index].path, NUMBER, _SHARE_OR_PERCENT)
    check_sum(sum(shares.values()), path, may_be_percent=True)
    with inputs.document.locating(path):
        return RealMedium(blend(name, shares, by_mole))


def gas_of(name: str, fractions: Mapping[str, Term], by_mole: bool) -> GasMedium:
    """The fractions are scaled so that they add up to one."""
    masses = dict(fractions)
    if by_mole:
        masses = {formula: share * species(formula).molar_mass for formula, share in fractions.items()}
    whole = total(list(masses.values()))
    return GasMedium(name, {formula: mass / whole for formula, mass in masses.items()})


def _read_fractions(inputs: Inputs, path: KeyPath, proper_name: Callable[[str], str]) -> dict[str, int]:
    """The index of each fraction among the inputs, by the proper name of what it is a fraction of."""
    indices: dict[str, int] = {}
    for key in inputs.document.at(path) or ():
        place = (*path, key)
        with inputs.document.locating(place):
            proper = proper_name(key)
            if proper in indices:
                raise InputError(f"{proper} is given twice")
        if is_group(key):
            inputs.notes.assume(".".join(place), species(key).common_name, "The name fits several gases.")
        indices[proper] = inputs.add(place, NUMBER, _SHARE_OR_PERCENT)
    if not indices:
        raise InputError("a mixture needs at least one species", path)
    return indices
