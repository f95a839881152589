"""Gives the fluids of a saved TESPy network their right names.

TESPy 0.11's ``network.save()`` can write the shares of several fluids under each other's names, in the same wrong
order throughout a file. The right order is the one that gives back the enthalpies that it saved.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import permutations

from exergon.errors import InputError, listing
from exergon.structure.importers.tespy import matter
from exergon.structure.importers.tespy.snapshot import Link, Snapshot
from exergon.thermo.dead_state import water_vapour_pressure
from exergon.thermo.library import coolprop
from exergon.thermo.limits import PropertyError
from exergon.thermo.real_fluid import real_fluid

_SAME_ENTHALPY = 20.0
"""J/kg. TESPy's mixtures are matched to a tenth of this, and two fluids swapped miss by thousands."""
_MOST_TRIALS = 20_000
"""A few seconds' work, and enough for air beside a natural gas of ten species."""

_Names = Mapping[str, str]
"""The right name for each that was written."""


def name_fluids(found: Snapshot, written: list[str]) -> None:
    """Also finds each mixture's mixing rule, which the file leaves out."""
    groups: dict[frozenset[str], list[str]] = {}
    for label, link in found.links.items():
        if link.type == "HAConnection":
            ordered = sorted(link.fluids, key=lambda fluid: -fluid.share)
            named = (replace(fluid, name=name) for fluid, name in zip(ordered, ("air", "water"), strict=False))
            found.links[label] = replace(link, fluids=tuple(named))
        elif link.fluids and {"p", "h", "T"} <= link.values.keys():
            groups.setdefault(frozenset(fluid.name for fluid in matter.present(link)), []).append(label)
    if len(written) < 2:
        return
    # The hottest stream of each set of fluids speaks for it, being the farthest from condensing.
    samples = [max((found.links[label] for label in labels), key=_temperature) for labels in groups.values()]
    simplest_first = sorted(samples, key=lambda link: len(matter.present(link)))
    names = next(_Search(written).fitting(simplest_first, {}), None)
    if names is None:
        raise InputError(
            f"no order of {listing(written)} gives the enthalpies in this file, and network.save() can mix up the "
            "names of fluids; write the file with network.export()",
            ("Connection",),
        )
    for sample, labels in zip(samples, groups.values(), strict=True):
        rule = _rule(_renamed(sample, names)) or ""
        found.links |= {label: replace(_renamed(found.links[label], names), mixing_rule=rule) for label in labels}
    if moved := [f"{old} is {new}" for old, new in names.items() if old != new]:
        reason = "network.save() wrote them under each other's names, as their enthalpies show"
        found.notes.assume("fluids", listing(moved, most=len(moved)), reason)


def _temperature(link: Link) -> float:
    return link.values["T"]


def _renamed(link: Link, names: _Names) -> Link:
    return replace(link, fluids=tuple(replace(fluid, name=names[fluid.name]) for fluid in matter.present(link)))


class _Search:
    def __init__(self, written: list[str]) -> None:
        self._written = written
        self._trials = 0

    def fitting(self, samples: list[Link], names: _Names) -> Iterator[_Names]:
        """Each way to extend ``names`` that fits all the samples, starting with the names as written."""
        if not samples:
            yield names
            return
        open_names = [fluid.name for fluid in matter.present(samples[0]) if fluid.name not in names]
        free = [name for name in dict.fromkeys([*open_names, *self._written]) if name not in names.values()]
        for chosen in permutations(free, len(open_names)):
            self._trials += 1
            if self._trials > _MOST_TRIALS:
                return
            extended = {**names, **dict(zip(open_names, chosen, strict=True))}
            if _rule(_renamed(samples[0], extended)) is not None:
                yield from self.fitting(samples[1:], extended)


def _rule(link: Link) -> str | None:
    """The mixing rule that gives the stream's enthalpy: empty for one fluid, and None if none does."""
    if len(link.fluids) == 1 and matter.own_model(link.fluids[0], link):
        return ""
    rules: dict[str, Callable[[Link], float]] = {
        "ideal-cond": _of_wet_gas,
        "ideal": _of_gas,
        "incompressible": _of_liquids,
    }
    if len(link.fluids) <= 1:
        rules = {"": _of_blend}
    for rule, enthalpy in rules.items():
        with suppress(InputError, PropertyError, ValueError, IndexError):
            if abs(enthalpy(link) - link.values["h"]) < _SAME_ENTHALPY:
                return rule
    return None


@cache
def _molar_mass(name: str) -> float:
    return float(coolprop().PropsSI("M", real_fluid(name).name))


def _of_gas(link: Link, condensing: bool = False) -> float:
    """Each fluid at its partial pressure, as TESPy has it."""
    pressure, temperature = link.values["p"], link.values["T"]
    moles = {fluid.name: fluid.share / _molar_mass(fluid.name) for fluid in link.fluids}
    enthalpy = 0.0
    dry_pressure = pressure
    condensable = [name for name in moles if real_fluid(name).name == "Water"] if condensing else []
    for name in condensable:
        saturated = water_vapour_pressure(temperature)
        if pressure * moles[name] / sum(moles.values()) > saturated:
            water = moles.pop(name)
            dry_pressure = pressure - saturated
            vapour = sum(moles.values()) * saturated / dry_pressure
            enthalpy = water * _molar_mass(name) * real_fluid(name).saturated(saturated, vapour / water).enthalpy
    for name, amount in moles.items():
        state = real_fluid(name).at_temperature(dry_pressure * amount / sum(moles.values()), temperature)
        enthalpy += amount * _molar_mass(name) * state.enthalpy
    return enthalpy


def _of_wet_gas(link: Link) -> float:
    return _of_gas(link, condensing=True)


def _of_liquids(link: Link) -> float:
    state = link.values["p"], link.values["T"]
    return sum(fluid.share * matter.models(fluid)[0].at_temperature(*state).enthalpy for fluid in link.fluids)


def _of_blend(link: Link) -> float:
    return matter.of_blend(link.fluids[0].name, link.values["p"], link.values["T"])[0]
