"""A model: a file compiled once, and evaluated for any values of its parameters."""

from __future__ import annotations

import gc
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from numbers import Real
from pathlib import Path
from typing import Any

from exergon.costing import diagnosis
from exergon.costing.engine import Costing
from exergon.costing.outcome import Findings, Outcome
from exergon.costing.summary import summarise, with_diagnosis
from exergon.errors import InputError, OutOfRange, listing, unknown
from exergon.kinds import schema
from exergon.kinds.kind import Compiled, Kind, model_kind
from exergon.measures import MEASURES, ResultUnits, Scale
from exergon.model.entries import Entries, path_of, with_changes
from exergon.pricing.appraisal import Appraisal
from exergon.pricing.choices import read_choices
from exergon.reading import bundle
from exergon.reading.changes import Changes, unit_reader
from exergon.reading.document import Document
from exergon.reading.expressions.metrics import MetricExpression
from exergon.reading.expressions.syntax import parse, parse_unit
from exergon.reading.inputs import Inputs
from exergon.reading.unused import report_unused
from exergon.reading.validation import validate
from exergon.reading.writing import to_yaml
from exergon.result import Metric, Result


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Compiling makes many objects that all stay. Searching them for garbage would double a large plant's time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_without_collecting()
def _compile(document: Document, kind: Kind) -> tuple[schema.ModelFile, Inputs, Compiled]:
    file = validate(document, kind.schema)
    inputs = Inputs(document, file.parameters, unit_reader(document), _evaluated)
    for name, stated in file.assumptions.items():
        inputs.notes.assume(name, stated.value, stated.reason)
    return file, inputs, kind.read(file, inputs)


def _evaluated(document: Document, changes: Changes) -> Result:
    return Model(document, changes).evaluate()


def _appraisals(file: schema.ModelFile, inputs: Inputs, compiled: Compiled) -> list[Callable[..., Findings]]:
    """What follows from the costs: the investment's worth, and the life cycle."""
    found: list[Callable[..., Findings]] = [Appraisal(inputs, file.economics, compiled.pricing.capital.terms)]
    if file.life_cycle:
        from exergon.pricing.life_cycle import LifeCycle

        found.append(LifeCycle(inputs, file.life_cycle, file.economics, compiled.pricing.capital.terms))
    return found


class Model:
    """A plant of any kind. Evaluating it changes nothing in it. Get one from :func:`exergon.load`."""

    def __init__(self, document: Document, changes: Changes | None = None) -> None:
        with document.locating():
            self._document = with_changes(document, changes or {})
        with self._document.locating(), bundle.given(self._document.given):
            self._kind = model_kind(self._document)
            self._file, self._inputs, self._compiled = _compile(self._document, self._kind)
            self._entries = Entries(self._document, self._inputs)
            self._choices = read_choices(self._file.costing, self._inputs)
            self._appraisals = _appraisals(self._file, self._inputs, self._compiled)
            self._result_units = self._read_result_units()
            self._metrics = {name: self._read_metric(name) for name in self._file.metrics}
            report_unused(self._inputs)
        self._problems: dict[Any, Callable[[Any], Outcome]] = {}
        self._variant = lru_cache(maxsize=16)(lambda texts: Model(self._document, dict(texts)))

    def __repr__(self) -> str:
        return f"<Model '{self.title}': {self.summary}>"

    @property
    def file(self) -> Path:
        return self._document.file

    @property
    def title(self) -> str:
        return self._file.title or self.file.stem.removesuffix(bundle.IN_MEMORY)

    @cached_property
    def sources(self) -> tuple[Path, ...]:
        """Every file that it was read from."""
        return tuple(file for file in self._inputs.sources if not file.name.endswith(bundle.IN_MEMORY))

    @property
    def summary(self) -> str:
        return self._compiled.summary

    @property
    def warnings(self) -> tuple[str, ...]:
        """About its files. Each result has these too, and those of its own solve."""
        return (*self._file.warnings, *self._inputs.notes.warnings)

    @property
    def parameters(self) -> dict[str, float | str]:
        """Each parameter's value, in the unit that it was declared in."""
        return {name: self._inputs.words.get(name) or self.value(name) for name in self._file.parameters}

    def _read_result_units(self) -> ResultUnits:
        chosen = {}
        for name, entry in self._file.result_units.items():
            text, label = (entry, entry) if isinstance(entry, str) else (entry.unit, entry.label)
            with self._document.locating(("result_units", name)):
                if name not in MEASURES or name == "number":
                    raise InputError(unknown("measure", name, [known for known in MEASURES if known != "number"]))
                unit = replace(parse_unit(text, self._inputs.units), label=label)
                if unit.dimension != MEASURES[name].dimension:
                    raise InputError(f"{text} is not a unit of {MEASURES[name].words}")
                chosen[name] = replace(unit, offset=0.0) if MEASURES[name].scale is Scale.STEP else unit
        return ResultUnits(self._inputs.units.currency, chosen)

    def _read_metric(self, name: str) -> MetricExpression:
        with self._document.locating(("metrics", name)):
            return MetricExpression(parse(self._file.metrics[name], self._inputs.units), self._inputs.units)

    def value(self, name: str) -> float:
        """The file's value for a parameter or dotted path, in the unit that it was declared in."""
        return self._entries.value(name)

    def changed(self, changes: Changes) -> Model:
        """Another model, with ``changes`` as for :meth:`evaluate`."""
        return Model(self._document, changes) if changes else self

    def evaluate(self, changes: Changes | None = None) -> Result:
        """Solve and cost the plant, with ``changes`` by parameter name or dotted path into the file.

        A bare number is in the unit that the value was declared in; text can bring its own unit, or be an
        expression. None removes an entry. Raises :class:`InputError` or :class:`NoSolution`.
        """
        changes = changes or {}
        with self._document.locating():
            # A new number only replaces one in the list of values. Anything else needs the file compiled again.
            if others := {
                name: value for name, value in changes.items() if not self._entries.takes_as_number(name, value)
            }:
                numbers = {name: value for name, value in changes.items() if name not in others}
                hashable = all(value is None or isinstance(value, str | Real) for value in others.values())
                variant = self._variant(tuple(others.items())) if hashable else Model(self._document, others)
                return variant.evaluate(numbers)
            entries = {name: self._entries.input(name) for name in changes}
            return self._evaluate(
                {
                    self._inputs.index[e.path]: e.unit.to_si(float(changes[name]))
                    for name, e in entries.items()
                    if e.unit
                }
            )

    @cached_property
    def _reference(self) -> list[float] | None:
        try:
            return self._inputs.resolve({})
        except OutOfRange:
            return None

    def _evaluate(self, changed: Mapping[int, float]) -> Result:
        values = self._inputs.resolve(changed)
        return self._result(self._compiled.physics(values, self._reference), values, changed)

    def to_pyomo(self) -> Any:
        """A hub's program as a Pyomo model. Add constraints to it, then give it to :meth:`from_pyomo`."""
        with self._document.locating():
            if self._compiled.to_pyomo is None:
                raise InputError("only a hub has a linear program")
            problem, solve = self._compiled.to_pyomo(self._inputs.resolve({}))
        self._problems[problem] = solve
        return problem

    def from_pyomo(self, problem: Any, solver: Any = "highs") -> Result:
        """Solve a model from :meth:`to_pyomo`, and cost its plan. ``solver`` is a name or a Pyomo solver."""
        with self._document.locating():
            if problem not in self._problems:
                raise InputError("this Pyomo model did not come from this model's to_pyomo()")
            return self._result(self._problems[problem](solver), self._inputs.resolve({}), {})

    def _result(self, outcome: Outcome, values: Sequence[float], changed: Mapping[int, float]) -> Result:
        inputs, pricing = self._inputs, self._compiled.pricing
        budget = pricing.capital.budget(outcome.quantity, values)
        outcome = replace(outcome, ledger=pricing.ledger(outcome, values, budget))
        result = replace(
            summarise(self.title, outcome, budget.purchases, self._choices(values)),
            result_units=self._result_units,
            description=self._file.description,
            parameters={
                name: Metric(values[i], inputs.entries[i].as_declared) for name, i in inputs.parameters.items()
            },
            sources=self.sources,
            chapters=(self._kind.chapter,),
            own_metrics=tuple(self._metrics),
        )
        for part in self._appraisals:
            found = part(result, outcome, budget, values)
            headline, builders = {**result.headline, **found.headline}, {**result.builders, **found.builders}
            result = replace(
                result,
                headline=headline,
                builders=builders,
                warnings=result.warnings + found.warnings,
                assumptions=result.assumptions + found.assumptions,
            )
        result = replace(
            result,
            warnings=(*self.warnings, *result.warnings),
            assumptions=(*inputs.notes.assumptions, *result.assumptions),
        )
        result = self._diagnosed(result, changed)
        for name, expression in self._metrics.items():
            with self._document.locating(("metrics", name)):
                if name in result.headline:
                    raise InputError("Exergon has a metric of this name; choose another")
                result = replace(result, headline={**result.headline, name: expression.metric(result)})
        return result

    def _diagnosed(self, result: Result, changed: Mapping[int, float]) -> Result:
        """Against the file's reference; a model with alternative states, against its first unless it says."""
        costing, entry = result.costing, self._file.diagnosis
        states = costing.ledger.states
        if entry is None and (len(states) == 1 or costing.ledger.durations is not None or not diagnosis.fits(costing)):
            return result
        wanted = entry.reference if entry else states[0]
        with self._document.locating(("diagnosis", "reference")):
            if isinstance(wanted, dict):
                kept = (self._inputs.entries[index] for index in changed)
                numbers = {
                    ".".join(e.path): e.as_declared.unit.from_si(v) for e, v in zip(kept, changed.values(), strict=True)
                }
                reference = self._variant((("diagnosis", None), *wanted.items()))
                overridden = {".".join(path_of(self._document, name)) for name in wanted}
                return with_diagnosis(
                    result, reference.evaluate({k: v for k, v in numbers.items() if k not in overridden}).costing
                )
            if wanted not in states:
                raise InputError(unknown("state", wanted, states))
            return with_diagnosis(result, Costing(costing.ledger.select([states.index(wanted)]), math.inf))

    def to_yaml(self) -> str:
        """The model as the text of a file, with the changes that it was loaded with."""
        if given := [file.name for file in self._inputs.sources[1:] if file not in self.sources]:
            raise InputError(f"a file cannot name {listing(given)}; save that first, and give its path in its place")
        data = dict(self._document.data)
        # What an importer had to say is no longer true once the file is edited, so it becomes a comment.
        notes = data.pop("warnings", []) if self._document.origins else []
        return to_yaml(data, notes)


def entries_of(model: Model) -> Entries:
    """For a study to look into. It is no method, because all of those are public."""
    return model._entries
