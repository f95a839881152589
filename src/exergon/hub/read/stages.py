"""Reads ``stages``. Each is the file with some changes, and is read as a hub of its own."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from exergon.errors import InputError, KeyPath, OutOfRange, listing
from exergon.hub import schema
from exergon.hub.description import HubStage, StagedHub
from exergon.hub.read.file import HubReader
from exergon.kinds.entries import bare_number, declared_units, path_of
from exergon.measures import TIME, YEAR, Range
from exergon.planning.stages import naming_the_stage
from exergon.planning.timetable import Stage, Timetable
from exergon.pricing.choices import read_choices
from exergon.reading.changes import unit_reader
from exergon.reading.document import Document
from exergon.reading.expressions import UnitReader, parse
from exergon.reading.expressions.syntax import Name, leaves
from exergon.reading.inputs import Inputs, Values
from exergon.reading.table_files import MAX_PERIODS
from exergon.reading.unused import unused_numbers
from exergon.reading.validation import validate

MOST_STAGES = 50
"""One for each year of a long life."""
_DURATIONS = Range(YEAR, 100 * YEAR)
_CAN_CHANGE = (
    *("parameters", "periods", "ambient_temperature", "dead_state", "carriers", "demands", "shiftable", "markets"),
    *("units", "storages", "co2", "constraints", "reference", "economics", "accounts"),
)
"""The sections that a stage can set."""
_RISING_PRICES = "each stage has prices of its own; set them there"
_OF_ONE_INVESTMENT = "this is for one investment whose years are all alike, so it cannot go with stages"
_REFUSED = {
    ("economics", "escalation"): _RISING_PRICES,
    ("economics", "resource_escalation"): _RISING_PRICES,
    ("economics", "sales"): _OF_ONE_INVESTMENT,
    ("economics", "tax"): _OF_ONE_INVESTMENT,
    ("life_cycle",): _OF_ONE_INVESTMENT,
}
_TRIAL_COST = 1e5
"""Any purchase would do, to see what share of it is charged each year."""


class StagesReader:
    """``reader`` is that of the file as it is written."""

    def __init__(self, file: schema.HubFile, inputs: Inputs, reader: HubReader) -> None:
        if len(file.stages) > MOST_STAGES:
            raise InputError(f"there can be at most {MOST_STAGES} stages", ("stages",))
        _check_economics(inputs, reader)
        self._durations = [inputs.add(("stages", name, "duration"), TIME, _DURATIONS) for name in file.stages]
        self._choices = read_choices(file.costing, inputs)
        self._stages: list[_StageEntry] = []
        for name, entry in file.stages.items():
            self._stages.append(_StageEntry(name, entry.set, inputs, reader))
            if sum(stage.reader.period_count for stage in self._stages) > MAX_PERIODS:
                raise InputError(f"the stages together can have at most {MAX_PERIODS:,} periods", ("stages", name))
        detailed = [name for name, entry in file.stages.items() if entry.detailed]
        if len(detailed) > 1:
            raise InputError("only one stage can be detailed in a run", ("stages", detailed[1], "detailed"))
        self._detailed = list(file.stages).index(detailed[0]) if detailed else 0
        # A new number for a formula would not tell a stage whether to keep it or to work it out again.
        inputs.shaping.update(index for index, entry in enumerate(inputs.entries) if entry.expression.names)
        _note(file, inputs, self._stages, self._stages[self._detailed].name)

    @property
    def summary(self) -> str:
        return "1 stage" if len(self._stages) == 1 else f"{len(self._stages)} stages"

    def describe(self, values: Values) -> StagedHub:
        stages = tuple(stage.describe(values) for stage in self._stages)
        years, start = [], 0.0
        for stage, duration in zip(stages, self._durations, strict=True):
            years.append(Stage(stage.name, start, start + values[duration] / YEAR, 1 / stage.hub.years))
            start = years[-1].end
        terms = _shared_terms(stages)
        lifetimes = {item.name: terms[_lifetime_of(item.name)] for each in stages for item in each.hub.site.equipment}
        timetable = Timetable(tuple(years), terms["the interest"], lifetimes)
        return StagedHub(stages, timetable, self._detailed, self._choices(values))


class _StageEntry:
    """``of_file`` are the inputs of the file as it is written. A new number for one of them reaches the stage too."""

    def __init__(self, name: str, changes: Mapping[str, Any], of_file: Inputs, reader: HubReader) -> None:
        self.name = name
        self.reader = reader
        self._inputs = of_file
        self._places: dict[int, int] | None = None
        """Of the numbers that it shares with the file: from their place among its own values, to that in the file's."""
        self._entries, self._kept = _entries(of_file.document, name, changes)
        self.keys = {path: key for key, (path, _) in self._entries.items()}
        """How the file writes each of its changes."""
        if changes:
            self._read(of_file)

    def _read(self, of_file: Inputs) -> None:
        document = self._changed(of_file.document)
        with document.locating(), naming_the_stage(self.name):
            file = validate(document, schema.HubFile)
            self._inputs = inputs = Inputs(document, file.parameters, unit_reader(document), of_file.load_other)
            self.reader = HubReader(file, inputs)
            _check_economics(inputs, self.reader)
        self._places = {}
        for path, index in of_file.index.items():
            own = inputs.index.get(self._kept.get(path, path))
            if own is None or (path not in self._kept and self._changes(path)):
                continue
            if own in inputs.shaping:
                of_file.shaping.add(index)
            elif not of_file.entries[index].expression.names:
                self._places[own] = index
        self._hand_on_notes(of_file)

    def _changes(self, path: KeyPath) -> bool:
        return any(path[: len(changed)] == changed for changed in self.keys)

    def _changed(self, document: Document) -> Document:
        """Each change has the line on which the stage sets it."""
        entries = dict(self._entries.values()) | {kept: document.at(path) for path, kept in self._kept.items()}
        places = {path: document.place_of(("stages", self.name, "set", key)) for path, key in self.keys.items()}
        changed = document.with_entries({**entries, ("stages",): None})
        lines = {path: line for path, line in document.lines.items() if not self._changes(path)}
        return replace(changed, lines=lines, elsewhere={**document.elsewhere, **places})

    def _hand_on_notes(self, of_file: Inputs) -> None:
        inputs, notes = self._inputs, of_file.notes
        of_file.tables += inputs.tables
        of_file.sources += [source for source in inputs.sources if source not in of_file.sources]
        if unused := [".".join(path) for path in unused_numbers(inputs) if self._changes(path)]:
            inputs.notes.warn(f"Nothing uses {listing(unused, 'or')}.")
        for text in inputs.notes.warnings:
            if text not in notes.warnings:
                notes.warn(f"In the stage {self.name}: {text}")
        for each in inputs.notes.assumptions:
            if each not in notes.assumptions:
                notes.assume(f"stages.{self.name}, {each.name}", each.value, each.reason)

    def describe(self, values: Values) -> HubStage:
        with self._locating():
            if self._places is not None:
                values = self._inputs.resolve({own: values[index] for own, index in self._places.items()})
            return HubStage(self.name, self.reader.describe(values), self.reader.pricing, values)

    @contextmanager
    def _locating(self) -> Iterator[None]:
        with self._inputs.document.locating(), naming_the_stage(self.name):
            yield


def _entries(
    document: Document, stage: str, changes: Mapping[str, Any]
) -> tuple[dict[str, tuple[KeyPath, Any]], dict[KeyPath, KeyPath]]:
    """For each key, its path and its new entry. And where each parameter is kept that a new one is worked out from.

    So ``load: 1.2 * load`` is a fifth more than the file has.
    """
    entries: dict[str, tuple[KeyPath, Any]] = {}
    kept: dict[KeyPath, KeyPath] = {}
    for key, entry in changes.items():
        with document.locating(("stages", stage, "set", key)):
            path = path_of(document, key)
            if path[0] not in _CAN_CHANGE:
                raise InputError(f"'{path[0]}' holds for all the stages, so a stage cannot set it")
            if entry is None and document.at(path) is None:
                raise InputError("the file has no such entry to remove")
            if bare_number(key, entry) is not None:
                entry = f"{entry} {declared_units(document, [path]).get(path, '')}".strip()
        if path[0] == "parameters" and isinstance(entry, str) and document.at(path):
            of_the_file = f"{path[-1]}_of_the_file"
            if (renamed := _renamed(entry, path[-1], of_the_file, unit_reader(document))) != entry:
                entry, kept[path] = renamed, ("parameters", of_the_file)
        entries[key] = path, entry
    return entries, kept


def _renamed(formula: str, old: str, new: str, units: UnitReader) -> str:
    """With a parameter's new name. The same word can be a unit, so the parser is asked about each place."""
    units = replace(units, parameters=units.parameters | {new})

    def count(text: str) -> int:
        return sum(isinstance(leaf, Name) and leaf.text == old for leaf in leaves(parse(text, units)))

    for place in reversed(list(re.finditer(rf"\b{re.escape(old)}\b", formula))):
        trial = formula[: place.start()] + new + formula[place.end() :]
        with suppress(InputError):
            formula = trial if count(trial) < count(formula) else formula
    return formula


def _check_economics(inputs: Inputs, reader: HubReader) -> None:
    terms = reader.pricing.capital.terms
    for path, message in _REFUSED.items():
        if inputs.document.at(path):
            raise InputError(message, path)
    if terms.escalates:
        raise InputError(_RISING_PRICES, ("economics", "yearly"))
    if not terms.discounts:
        raise InputError("this needs an 'economics' section with interest and lifetime", ("stages",))
    terms.check("this")


def _lifetime_of(name: str) -> str:
    return f"the lifetime of {name}"


def _terms(stage: HubStage) -> dict[str, float]:
    """What a purchase takes with it from its own stage into the later ones, by what a message calls it."""
    capital, values = stage.pricing.capital, stage.values
    terms = {"the interest": float(capital.terms.interest(values))}
    for item in stage.hub.site.equipment:
        terms[_lifetime_of(item.name)] = float(capital.lifetimes.years(item.name, values))
        with_it, without = (capital.budget_for({item.name: cost}, values) for cost in (_TRIAL_COST, 0.0))
        a_year = (with_it.total_rate - without.total_rate) * with_it.operating_time
        terms[f"the share of the cost of {item.name} that is charged each year"] = float(a_year) / _TRIAL_COST
    return terms


def _shared_terms(stages: tuple[HubStage, ...]) -> dict[str, float]:
    shared: dict[str, float] = {}
    for stage in stages:
        for what, value in _terms(stage).items():
            if not math.isclose(value, shared.setdefault(what, value), rel_tol=1e-6):
                raise OutOfRange(f"{what} must be the same in every stage", ("stages", stage.name))
        own, first = stage.hub.settings, stages[0].hub.settings
        if replace(own, solver=first.solver) != first:
            raise OutOfRange("'solver' and 'rolling' must be the same in every stage", ("stages", stage.name))
    return shared


def _note(file: schema.HubFile, inputs: Inputs, stages: list[_StageEntry], detailed: str) -> None:
    notes = inputs.notes
    if not any(entry.detailed for entry in file.stages.values()):
        notes.assume(f"stages.{detailed}.detailed", "true", "the results that are not by stage are of the first")
    for earlier, stage in pairwise(stages):
        if undone := [key for path, key in earlier.keys.items() if path not in stage.keys]:
            reason = f"each stage's changes are to the file, and those of {earlier.name} do not carry over"
            notes.assume(f"stages.{stage.name}.set", f"the file's own {listing(undone)}", reason)
    if file.reference is not None:
        notes.assume("reference", "bought for each stage", "it pays the annuities of that stage's sizes and prices")
