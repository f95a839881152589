"""Reads ExerPy's JSON export, which is how plants from TESPy, Ebsilon and Aspen Plus arrive."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from exergon.errors import InputError, KeyPath, listing
from exergon.structure.importers.json_values import flag_in, number_in, object_at
from exergon.structure.importers.solved import COLLECTOR, HELIOSTATS, Solved, Stream

_TYPES = {"ParabolicTrough": COLLECTOR, "SolarTower": COLLECTOR, "HeatBus": "PowerBus"}
_KINDS = ("material", "power", "heat")
_SECTIONS = ("components", "connections", "ambient_conditions", "settings", "system_results")
_SI_UNITS = {"m": "kg/s", "T": "K", "Tamb": "K", "h": "J/kg", "e": "J/kg", "E": "W", "energy": "W", "Q": "W"}
"""By the first word of a key."""
_COLDEST_AMBIENT = 200.0
_HOTTEST_AMBIENT = 400.0
"""K. A figure outside these is in another unit."""
_ROUNDING = 1e-3
_NEGLIGIBLE = 1.0
"""A stream's exergy may differ from the sum of its parts by that share, and by so many W."""


def _number(entry: dict[str, Any], key: str, path: KeyPath) -> float:
    value = number_in(entry, key, path)
    wanted = _SI_UNITS[key.partition("_")[0]]
    unit = entry.get(f"{key}_unit")
    if unit is not None and not math.isnan(value) and str(unit).replace(" ", "") != wanted:
        raise InputError(f"ExerPy gives this in {wanted}, not {unit}", (*path, key))
    return value


def _exergy_of_matter(entry: dict[str, Any], split: bool, path: KeyPath) -> dict[str, float]:
    def rate(form: str) -> float:
        given = _number(entry, f"E_{form}", path)
        return _number(entry, "m", path) * _number(entry, f"e_{form}", path) if math.isnan(given) else given

    exergy = {"thermal": rate("T"), "mechanical": rate("M")} if split else {"physical": rate("PH")}
    if missing := [form for form, value in exergy.items() if math.isnan(value)]:
        raise InputError(f"the {missing[0]} exergy is missing; export the plant after ExerPy has analysed it", path)
    return exergy if math.isnan(rate("CH")) else exergy | {"chemical": rate("CH")}


def _end(entry: dict[str, Any], side: str) -> str | None:
    component = entry.get(f"{side}_component")
    return None if component is None else str(component)


def _port(entry: dict[str, Any], side: str, path: KeyPath) -> int:
    number = number_in(entry, f"{side}_connector", path)
    return 0 if math.isnan(number) else int(number)


def _power_or_heat(name: str, kind: str, entry: dict[str, Any]) -> Stream:
    path = ("connections", name)
    exergy = _number(entry, "E", path)
    energy = _number(entry, "energy_flow", path)
    if kind == "power":  # the two are the same, and either will do
        exergy = energy if math.isnan(exergy) else exergy
        energy = exergy
        if math.isnan(exergy):
            raise InputError("the power is missing", path)
    return Stream(name, kind, _end(entry, "source"), _end(entry, "target"), {"physical": exergy}, energy=energy)


def _matter(name: str, entry: dict[str, Any], split: bool) -> Stream:
    """If ``split``, its physical exergy is given as thermal and mechanical."""
    path = ("connections", name)
    stated = _number(entry, "E", path)
    mass_flow = _number(entry, "m", path)
    stream = Stream(
        name=name,
        kind="material",
        source=_end(entry, "source"),
        target=_end(entry, "target"),
        source_port=_port(entry, "source", path),
        target_port=_port(entry, "target", path),
        mass_flow=mass_flow,
        temperature=_number(entry, "T", path),
        energy=mass_flow * _number(entry, "h", path),
        exergy=_exergy_of_matter(entry, split, path),
    )
    if abs(stream.total - stated) > _ROUNDING * sum(map(abs, stream.exergy.values())) + _NEGLIGIBLE:
        raise InputError(f"its exergy E is {stated:.7g} W, but its parts add up to {stream.total:.7g} W", path)
    return stream


def read_solved(data: dict[str, Any]) -> Solved:
    path = ("ambient_conditions",)
    ambient = _number(object_at(data.get("ambient_conditions"), path), "Tamb", path)
    if not _COLDEST_AMBIENT <= ambient <= _HOTTEST_AMBIENT:
        raise InputError("'Tamb' is missing" if math.isnan(ambient) else f"'Tamb' is in K, but it is {ambient:g}", path)
    plant = Solved({}, {}, ambient)
    _read_connections(data, plant)
    for kind, members in object_at(data["components"], ("components",)).items():
        for name, entry in object_at(members, ("components", kind)).items():
            _read_component(name, kind, entry if isinstance(entry, dict) else {}, plant)
    _check_complete(plant)
    if unused := [key for key in data if key not in _SECTIONS]:
        plant.notes.warn(f"Not used, since ExerPy's exports have no such section: {listing(unused)}.")
    return plant


def _read_connections(data: dict[str, Any], plant: Solved) -> None:
    split = flag_in(object_at(data.get("settings") or {}, ("settings",)), "split_physical_exergy", ("settings",))
    signals, others = [], []
    for name, entry in object_at(data["connections"], ("connections",)).items():
        path = ("connections", name)
        kind = str(object_at(entry, path).get("kind", "material")).strip().lower()
        is_connected = entry.get("source_component") or entry.get("target_component")
        if kind in _KINDS and is_connected:
            plant.streams[name] = (
                _matter(name, entry, split) if kind == "material" else _power_or_heat(name, kind, entry)
            )
        elif is_connected and any(abs(number_in(entry, key, path)) > 0 for key in ("E", "energy_flow", "m")):
            others.append(name)
        else:
            signals.append(name)
    if others:
        plant.notes.warn(f"Left out {listing(others)}, whose kind is not material, power or heat.")
    if signals:
        plant.notes.assume("connections", f"without {listing(signals)}", "they carry nothing to or from any component")


def _read_component(name: str, kind: str, entry: dict[str, Any], plant: Solved) -> None:
    path = ("components", kind, name)
    if name in plant.units:
        raise InputError("another component has this name", path)
    plant.units[name] = _TYPES.get(kind, kind)
    if flag_in(entry, "dissipative", path):
        plant.dissipative.add(name)
    if kind in ("ParabolicTrough", HELIOSTATS):
        branches = number_in(entry, "num_branches", path)
        branches = branches if kind == "ParabolicTrough" and branches > 1 else 1.0
        if not math.isnan(sunlight := _number(entry, "Q_Solar", path)):
            plant.sunlight[name] = sunlight * branches
        if branches > 1:
            _multiply(plant, name, branches)


def _multiply(plant: Solved, unit: str, branches: float) -> None:
    """Ebsilon draws one branch of a solar field for all."""
    streams = plant.attached(unit, "material")
    for stream in streams:
        exergy = {form: rate * branches for form, rate in stream.exergy.items()}
        plant.streams[stream.name] = replace(
            stream, exergy=exergy, mass_flow=stream.mass_flow * branches, energy=stream.energy * branches
        )
    reason = f"{listing(stream.name for stream in streams)} are those of one branch, and count for all"
    plant.notes.assume(f"components.{unit}.num_branches", f"{branches:g}", reason)


def _check_complete(plant: Solved) -> None:
    matter = [stream for stream in plant.streams.values() if stream.kind == "material"]
    if blank := [s.name for s in matter if s.mass_flow != 0 and math.isnan(s.temperature + s.energy)]:
        plant.notes.warn(
            f"m, T or h is missing for {listing(blank)}, so the balances there are unchecked, and the fuel and "
            "product may not be ExerPy's."
        )
    for unit, kind in plant.units.items():
        for passage in plant.passages(unit):
            flowing = [stream for stream in passage.streams if stream.mass_flow != 0]
            lacking = [stream.name for stream in flowing if "chemical" not in stream.exergy]
            if lacking and (kind == "CombustionChamber" or len(lacking) < len(flowing)):
                message = f"the chemical exergy of {listing(lacking)} is missing; give ExerPy a chemExLib"
                raise InputError(message, ("components", unit))
