"""Reads ``kind: study``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from exergon.errors import InputError, KeyPath
from exergon.expressions import Comparison, Tree, compile_expression, parse, parse_comparison
from exergon.expressions.metrics import MetricExpression
from exergon.expressions.syntax import Literal
from exergon.files import schema
from exergon.files.document import Document
from exergon.files.model import Changes, Model, entry_value
from exergon.measures import NUMBER
from exergon.result import Metric, Result
from exergon.study import Criterion, Study, Variable

_TRIALS_PER_VARIABLE = 30


def read_study(document: Document, changes: Changes, load: Callable[[Path, Changes], Model]) -> tuple[Study, Model]:
    """``changes`` that start with one of the study's own keys apply to it, and the others to its model."""
    with document.locating():
        own = {name: value for name, value in changes.items() if name.split(".")[0] in schema.StudyFile.model_fields}
        entries = {document.split(name): entry_value(value) for name, value in own.items()}
    document = document.with_entries(entries)
    with document.locating():
        file = schema.validate(document, schema.StudyFile)
        location = document.file.parent / file.model.replace("\\", "/")
        if not location.exists():
            raise InputError(f"there is no file {location}", ("model",))
        model = load(location, {**file.set, **{k: v for k, v in changes.items() if k not in own}})
        return _Reader(document, file, model).study(), model


class _Reader:
    def __init__(self, document: Document, file: schema.StudyFile, model: Model) -> None:
        self.document = document
        self.file = file
        self.model = model

    def study(self) -> Study:
        file = self.file
        if not file.variables:
            raise InputError("a study needs at least one variable", ("variables",))
        if (file.minimize is None) == (file.maximize is None):
            raise InputError("give either 'minimize' or 'maximize'")
        key = "maximize" if file.minimize is None else "minimize"
        with self.document.locating((key,)):
            tree = parse(self.document.at((key,)), self.model.units)
        return Study(
            file.title or f"{self.model.title}: {self.document.file.stem}",
            file.description,
            self.model.evaluate,
            tuple(map(self.variable, file.variables)),
            self.criterion((key,), tree, 1.0 if key == "minimize" else -1.0),
            tuple(self.constraint(("constraints", str(number))) for number in range(len(file.constraints))),
            file.seed,
            file.trials or _TRIALS_PER_VARIABLE * len(file.variables),
            file.polish,
        )

    def variable(self, name: str) -> Variable:
        path = ("variables", name)
        try:
            entry = self.model.input(name)
        except InputError as error:
            raise InputError(f"{error.message} ({self.model.file.name})", path) from None
        if entry.unit is None:
            raise InputError("this has no unit of its own to vary it in; make it a parameter with one", path)
        measure = entry.as_declared

        def bound(key: str) -> float:
            with self.document.locating((*path, key)):
                tree = parse(self.document.at((*path, key)), self.model.units)
                if isinstance(tree, Literal) and (tree.unit is None or tree.unit == measure.unit):
                    return tree.number
                wanted = replace(measure, name=entry.expression.type.measure.name)
                value = compile_expression(tree, _no_names, self.model.units, wanted).evaluate(float)
                return measure.unit.from_si(value)

        low, high = bound("min"), bound("max")
        if not low < high < float("inf") or low == -float("inf"):
            raise InputError("min must be below max", path)
        return Variable(name, low, high, self.model.value(name), measure if measure.unit.label else NUMBER)

    def constraint(self, path: KeyPath) -> Criterion:
        with self.document.locating(path):
            comparison = parse_comparison(self.document.at(path), self.model.units)
            if comparison.relation == "=":
                raise InputError("a constraint needs <= or >=; put an equality among the model's equations")
        return self.criterion(path, comparison, 1.0 if comparison.relation == "<=" else -1.0)

    def criterion(self, path: KeyPath, tree: Tree | Comparison, sign: float) -> Criterion:
        expression = MetricExpression(tree, self.model.units)

        def metric(result: Result) -> Metric:
            with self.document.locating(), self.document.locating(path):
                return expression.metric(result)

        return Criterion(self.document.at(path), metric, sign)


def _no_names(name: str) -> Any:
    raise InputError(f"a bound must be a number, but this names {name}")
