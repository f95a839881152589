"""A TaesLab model as a structure file. Its numbers are kept as they are, under its own unit labels."""

from __future__ import annotations

import math
import re
from typing import Any

from exergon.errors import InputError, unknown
from exergon.structure.importers.stated import stated_notes
from exergon.structure.importers.taeslab_sources import DataModel, Sample, Waste

_FLOW_TYPES = {"RESOURCE": "resource", "INTERNAL": "internal", "OUTPUT": "product", "WASTE": "waste"}
_PROCESS_TYPES = {"PRODUCTIVE": "", "DISSIPATIVE": "", "ENVIRONMENT": ""}
_METHODS = {
    "DEFAULT": "resources",
    "RESOURCES": "resources",
    "EXERGY": "exergy",
    "COST": "cost",
    "HYBRID": "hybrid",
    "IRREVERSIBILITY": "irreversibility",
    "MANUAL": "",
}
_CURRENCIES = {"$": "USD", "USD": "USD", "€": "EUR", "EUR": "EUR", "£": "GBP"}
_ANY_CURRENCY = "cu"


def _lookup(table: dict[str, str], word: str, what: str, path: tuple[str, ...]) -> str:
    if word.upper() not in table:
        raise InputError(unknown(what, word, table), path)
    return table[word.upper()]


class _Units:
    """TaesLab converts nothing: a unit cost times an exergy is a cost rate, whatever the labels say."""

    def __init__(self, given: dict[str, str]) -> None:
        labels = {key: re.sub(r"^\((.*)\)$", r"\1", text) for key, text in given.items() if text}
        exergy = labels.get("EXERGY", "kW")
        self.power = exergy if exergy in ("W", "kW", "MW", "GW") else "kW"
        rate, unit_cost = labels.get("GENERALIZED_COST"), labels.get("GENERALIZED_UNIT_COST")
        self.currency = _CURRENCIES.get((rate or "").removesuffix("/h"), _ANY_CURRENCY)
        self.rate, self.unit_cost = f"{self.currency}/h", f"{self.currency}/{self.power}h"
        shown = {
            "power": (self.power, exergy),
            "cost_rate": (self.rate, rate),
            "unit_cost": (self.unit_cost, unit_cost),
        }
        self.shown = {
            key: unit if label in (unit, None) else {"unit": unit, "label": label}
            for key, (unit, label) in shown.items()
        }


def _quantity(value: float, unit: str) -> str:
    return f"{value!r}".removesuffix(".0") + f" {unit}".rstrip()


def _waste(name: str, waste: Waste) -> dict[str, Any]:
    method = _lookup(_METHODS, waste.method, "waste type", ("wastes", name))
    shares = {process: _quantity(share, "") for process, share in waste.shares.items() if share}
    if not method and not shares:
        raise InputError("a MANUAL waste needs shares by process", ("wastes", name))
    return {"allocation": method or shares} | ({"recycled": _quantity(waste.recycled, "")} if waste.recycled else {})


def _account(sample: Sample, units: _Units) -> dict[str, Any]:
    return {
        "unit": units.rate,
        "resources": {name: _quantity(value, units.unit_cost) for name, value in sample.flows.items()},
        "components": {name: _quantity(value, units.rate) for name, value in sample.processes.items() if value},
    }


def structure_file(model: DataModel, sample: str | None) -> dict[str, Any]:
    """``sample`` is the one that counts as money; the first unless given."""
    if not (model.flows and model.processes and model.states):
        raise InputError("a TaesLab model needs flows, processes and at least one state of exergies")
    units = _Units(model.units)
    flows: dict[str, dict[str, Any]] = {}
    for name, word in model.flows.items():
        kind = _lookup(_FLOW_TYPES, word, "flow type", ("flows", name))
        flows[name] = {} if kind == "internal" else {"type": kind}
    for name, waste in model.wastes.items():
        if name not in flows:
            raise InputError(unknown("flow", name, flows), ("wastes",))
        flows[name] |= _waste(name, waste)
    for name, (kind, _, _) in model.processes.items():
        _lookup(_PROCESS_TYPES, kind or "PRODUCTIVE", "process type", ("components", name))
    components: dict[str, dict[str, Any]] = {
        name: {"fuel": fuel, "product": product or None}
        | ({"dissipative": "true"} if kind.upper() == "DISSIPATIVE" else {})
        for name, (kind, fuel, product) in model.processes.items()
        if kind.upper() != "ENVIRONMENT"
    }
    states = {
        state: {k: _quantity(v, units.power) for k, v in values.items()} for state, values in model.states.items()
    }
    file = {"currency": units.currency, "result_units": units.shown, "flows": flows, "components": components}
    if sample is not None and sample not in model.samples:
        raise InputError(unknown("resource sample", sample, model.samples))
    accounts = {name: _account(each, units) for name, each in model.samples.items()}
    if len(accounts) == 1:
        (only,) = accounts.values()
        for entries, section, key in ((flows, "resources", "price"), (components, "components", "cost_rate")):
            for name, value in only[section].items():
                if name not in entries:
                    raise InputError(unknown(section.removesuffix("s"), name, entries), ("ResourcesCost",))
                entries[name][key] = value
    elif accounts:
        names = {name: re.sub(r"\W", "_", name)[:30] for name in accounts}
        taken = [word.lower() for word in names.values()] + ["money", "exergy"]
        names = {n: w if taken.count(w.lower()) == 1 else f"{w}_{i}" for i, (n, w) in enumerate(names.items(), 1)}
        file["accounts"] = {names[name]: account for name, account in accounts.items()}
        file["costing"] = {"account": names[sample or next(iter(names))]}
    _note_guesses(model, units, sample)
    return {**file, "states": states, **stated_notes(model.notes)}


def _note_guesses(model: DataModel, units: _Units, sample: str | None) -> None:
    notes = model.notes
    if not model.units.get("EXERGY"):
        notes.assume("Format.EXERGY", units.power, "the model gives no unit of exergy")
    if len(model.states) > 1:
        notes.assume("diagnosis.reference", next(iter(model.states)), "the first state is the reference, as in TaesLab")
    if sample is None and len(model.samples) > 1:
        notes.assume("sample", next(iter(model.samples)), "the first of the samples of resource costs counts as money")
    for name in (name for name, kind in model.flows.items() if kind.upper() == "WASTE"):
        waste = model.wastes.get(name, Waste())
        method, total = _METHODS[waste.method.upper()], sum(waste.shares.values())
        if waste.method.upper() == "DEFAULT" and name in model.wastes:
            notes.assume(f"flows.{name}.allocation", method, "the waste's type is DEFAULT")
        if method and total:
            reason = f"only a MANUAL waste has shares, and this one is {waste.method}"
            notes.assume(f"WasteAllocation.{name}", "not used", reason)
        elif total and not math.isclose(total, 1.0, rel_tol=1e-3):
            notes.assume(f"WasteAllocation.{name}", "in proportion", f"the shares add up to {total:g}")
