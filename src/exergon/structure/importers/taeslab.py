"""A TaesLab model as a structure file. Its numbers are kept as they are, under its own unit labels."""

from __future__ import annotations

import math
import re
from typing import Any

from exergon.errors import InputError, unknown
from exergon.structure.importers.stated import stated_notes
from exergon.structure.importers.taeslab_sources import DataModel, Sample, Waste

_FLOW_TYPES = {"RESOURCE": "resource", "INTERNAL": "internal", "OUTPUT": "product", "WASTE": "waste"}
_PROCESS_TYPES = ("PRODUCTIVE", "DISSIPATIVE", "ENVIRONMENT")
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
_LONGEST_ACCOUNT_NAME = 30
_SHARES_WITHIN = 1e-3
"""Shares that add up to 1 within this are only rounded."""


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
        rate = labels.get("GENERALIZED_COST")
        self.currency = _CURRENCIES.get((rate or "").removesuffix("/h"), _ANY_CURRENCY)
        self.rate = f"{self.currency}/h"
        self.unit_cost = f"{self.currency}/{self.power}h"
        self.shown = {
            "power": _labelled(self.power, exergy),
            "cost_rate": _labelled(self.rate, rate),
            "unit_cost": _labelled(self.unit_cost, labels.get("GENERALIZED_UNIT_COST")),
        }


def _labelled(unit: str, label: str | None) -> str | dict[str, str]:
    """An entry of ``result_units``."""
    return unit if label is None or label == unit else {"unit": unit, "label": label}


def _quantity(value: float, unit: str) -> str:
    return f"{value!r}".removesuffix(".0") + f" {unit}".rstrip()


def _waste(name: str, waste: Waste) -> dict[str, Any]:
    method = _lookup(_METHODS, waste.method, "waste type", ("wastes", name))
    shares = {process: _quantity(share, "") for process, share in waste.shares.items() if share}
    if not method and not shares:
        raise InputError("a MANUAL waste needs shares by process", ("wastes", name))
    entry = {"allocation": method or shares}
    if waste.recycled:
        entry["recycled"] = _quantity(waste.recycled, "")
    return entry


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
    flows = _flows(model)
    components = _components(model)
    file = {"currency": units.currency, "result_units": units.shown, "flows": flows, "components": components}

    if sample is not None and sample not in model.samples:
        raise InputError(unknown("resource sample", sample, model.samples))
    accounts = {name: _account(each, units) for name, each in model.samples.items()}
    if len(accounts) == 1:
        (only,) = accounts.values()
        _put_costs(only["resources"], flows, "price", "resource")
        _put_costs(only["components"], components, "cost_rate", "component")
    elif accounts:
        names = _account_names(list(accounts))
        file["accounts"] = {names[name]: account for name, account in accounts.items()}
        file["costing"] = {"account": names[sample or next(iter(names))]}

    file["states"] = {
        state: {flow: _quantity(exergy, units.power) for flow, exergy in exergies.items()}
        for state, exergies in model.states.items()
    }
    _note_guesses(model, units, sample)
    return file | stated_notes(model.notes)


def _flows(model: DataModel) -> dict[str, dict[str, Any]]:
    flows: dict[str, dict[str, Any]] = {}
    for name, word in model.flows.items():
        kind = _lookup(_FLOW_TYPES, word, "flow type", ("flows", name))
        flows[name] = {} if kind == "internal" else {"type": kind}
    for name, waste in model.wastes.items():
        if name not in flows:
            raise InputError(unknown("flow", name, flows), ("wastes",))
        flows[name] |= _waste(name, waste)
    return flows


def _components(model: DataModel) -> dict[str, dict[str, Any]]:
    components: dict[str, dict[str, Any]] = {}
    for name, process in model.processes.items():
        kind = process.type.upper() or "PRODUCTIVE"
        if kind not in _PROCESS_TYPES:
            raise InputError(unknown("process type", process.type, _PROCESS_TYPES), ("components", name))
        if kind == "ENVIRONMENT":
            continue
        components[name] = {"fuel": process.fuel, "product": process.product or None}
        if kind == "DISSIPATIVE":
            components[name]["dissipative"] = "true"
    return components


def _put_costs(costs: dict[str, str], entries: dict[str, dict[str, Any]], key: str, what: str) -> None:
    """A model's only sample goes into the entries of its flows or its components."""
    for name, cost in costs.items():
        if name not in entries:
            raise InputError(unknown(what, name, entries), ("ResourcesCost",))
        entries[name][key] = cost


def _account_names(samples: list[str]) -> dict[str, str]:
    """Each sample's name as one word, which is numbered if another account would have the same."""
    words = {sample: re.sub(r"\W", "_", sample)[:_LONGEST_ACCOUNT_NAME] for sample in samples}
    taken = [*(word.lower() for word in words.values()), "money", "exergy"]
    names = {}
    for number, (sample, word) in enumerate(words.items(), start=1):
        names[sample] = word if taken.count(word.lower()) == 1 else f"{word}_{number}"
    return names


def _note_guesses(model: DataModel, units: _Units, sample: str | None) -> None:
    notes = model.notes
    if not model.units.get("EXERGY"):
        notes.assume("Format.EXERGY", units.power, "the model gives no unit of exergy")
    if len(model.states) > 1:
        notes.assume("diagnosis.reference", next(iter(model.states)), "the first state is the reference, as in TaesLab")
    if sample is None and len(model.samples) > 1:
        notes.assume("sample", next(iter(model.samples)), "the first of the samples of resource costs counts as money")
    for name, kind in model.flows.items():
        if kind.upper() != "WASTE":
            continue
        waste = model.wastes.get(name, Waste())
        method = _METHODS[waste.method.upper()]
        total = sum(waste.shares.values())
        if waste.method.upper() == "DEFAULT" and name in model.wastes:
            notes.assume(f"flows.{name}.allocation", method, "the waste's type is DEFAULT")
        if method and total:
            reason = f"only a MANUAL waste has shares, and this one is {waste.method}"
            notes.assume(f"WasteAllocation.{name}", "not used", reason)
        elif total and not math.isclose(total, 1.0, rel_tol=_SHARES_WITHIN):
            notes.assume(f"WasteAllocation.{name}", "in proportion", f"the shares add up to {total:g}")
