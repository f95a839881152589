"""Reads ExerPy's JSON export, which is how plants from TESPy, Ebsilon and Aspen Plus arrive."""

from __future__ import annotations

import math
from typing import Any

from exergon.errors import InputError, KeyPath
from exergon.files.importers.solved import Solved, Stream


def _objects(data: Any, path: KeyPath) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError("expected an object here", path)
    return data


def _number(entry: dict[str, Any], key: str) -> float:
    value = entry.get(key)
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else math.nan


def _exergy(entry: dict[str, Any], split: bool, path: KeyPath) -> dict[str, float]:
    if entry.get("E_unit") not in (None, "W"):
        raise InputError(f"ExerPy's exergies are in W, not {entry['E_unit']}", path)
    if entry.get("kind") in ("power", "heat"):
        given = _number(entry, "E")
        exergy = {
            "physical": _number(entry, "energy_flow") if math.isnan(given) and entry["kind"] == "power" else given
        }
        if entry["kind"] == "heat":
            return exergy
    else:

        def rate(form: str) -> float:
            given = _number(entry, f"E_{form}")
            return _number(entry, "m") * _number(entry, f"e_{form}") if math.isnan(given) else given

        exergy = {"thermal": rate("T"), "mechanical": rate("M")} if split else {"physical": rate("PH")}
        exergy |= {} if math.isnan(rate("CH")) else {"chemical": rate("CH")}
    if missing := [form for form, value in exergy.items() if math.isnan(value)]:
        raise InputError(f"the {missing[0]} exergy is missing; export the plant after ExerPy has analysed it", path)
    return exergy


def read_solved(data: dict[str, Any]) -> Solved:
    units = {
        name: kind
        for kind, members in _objects(data["components"], ("components",)).items()
        for name in _objects(members, ("components", kind))
    }
    ambient = _number(_objects(data.get("ambient_conditions"), ("ambient_conditions",)), "Tamb")
    if math.isnan(ambient):
        raise InputError("'Tamb' is missing", ("ambient_conditions",))
    split = bool(_objects(data.get("settings") or {}, ("settings",)).get("split_physical_exergy"))
    streams = {}
    for name, entry in _objects(data["connections"], ("connections",)).items():
        path = ("connections", name)
        kind = _objects(entry, path).get("kind", "material")
        source, target = (
            None if (end := entry.get(f"{side}_component")) is None else str(end) for side in ("source", "target")
        )
        if kind in ("material", "power", "heat") and (source or target):
            ports = (_number(entry, f"{side}_connector") for side in ("source", "target"))
            streams[name] = Stream(
                *(name, kind, source, target, _exergy(entry, split, path)),
                *(0 if math.isnan(port) else int(port) for port in ports),
                *(_number(entry, key) for key in ("m", "T", "h")),
            )
    return Solved(units, streams, ambient)
