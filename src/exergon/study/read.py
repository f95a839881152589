"""Reads ``kind: study``."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from exergon.errors import ExergonError, InputError, KeyPath
from exergon.measures import POSITIVE, TIME
from exergon.model.model import Model, entries_of
from exergon.reading import bundle
from exergon.reading.changes import Changes, entry_value
from exergon.reading.document import Document, read_document
from exergon.reading.expressions import Comparison, Tree, parse, parse_comparison
from exergon.reading.expressions.metrics import MetricExpression
from exergon.reading.inputs import Inputs
from exergon.reading.validation import validate
from exergon.result import Metric, Result
from exergon.structure.importers.opening import open_document
from exergon.study import schema
from exergon.study.description import Criterion, Design, Settings, Study
from exergon.study.variables import Variables

_METHODS_OF = {
    **dict.fromkeys(("sampler", "polish", "start", "dashboard"), ("optimize",)),
    **dict.fromkeys(("cases", "cumulative"), ("sweep",)),
    "trials": ("optimize", "guided"),
    "samples": ("sweep", "sensitivity", "uncertainty"),
    "analysis": ("sensitivity",),
}


@dataclass(frozen=True)
class Recipe:
    file: str
    changes: Changes
    files: dict[str, bytes]
    meaning: str
    """All but the model's files that a trial's numbers depend on."""
    of_study: frozenset[str]

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.meaning.encode("utf-8", "replace"))
        for data in (data for name, data in self.files.items() if name not in self.of_study):
            digest.update(hashlib.sha256(data).digest())
        return digest.hexdigest()

    def __call__(self) -> Study:
        return read_study(Path(self.file), self.changes, self.files)[0]


def read_study(path: Path, changes: Changes, files: dict[str, bytes] | None = None) -> tuple[Study, Model]:
    """``changes`` that start with one of the study's own keys apply to it, and the others to its model."""
    files = dict(files or {})
    with bundle.bundled(files), bundle.given(files):
        document = read_document(path)
        with document.locating():
            own = {
                name: value for name, value in changes.items() if name.split(".")[0] in schema.StudyFile.model_fields
            }
            entries = {document.split(name): entry_value(value) for name, value in own.items()}
        document = document.with_entries(entries)
        with document.locating():
            reader = _Reader(document, {name: value for name, value in changes.items() if name not in own}, files)
            return reader.study({name: entry_value(value) for name, value in changes.items()}), reader.model


class _Reader:
    def __init__(self, document: Document, changes: Changes, files: dict[str, bytes]) -> None:
        self._document, self._files = document, files
        self._file = file = validate(document, schema.StudyFile)
        self._own_files = {bundle.key(document.file)}
        location = document.file.parent / file.model.replace("\\", "/")
        if not (bundle.is_file(location) or location.is_dir()):
            raise InputError(f"there is no file {location}", ("model",))
        self._changes = {**file.set, **changes}
        model = Model(*open_document(location, self._changes))
        self._units = entries_of(model).units
        factors = (name for name in file.variables if name.endswith(".cost_factor"))
        self.model = model.changed({name: "1" for name in factors if not entries_of(model).is_number(name)})

    def _check(self) -> None:
        file, objectives = self._file, len(self._file.minimize) + len(self._file.maximize)
        for key in (key for key in file.model_fields_set if file.method not in _METHODS_OF.get(key, (file.method,))):
            if (key,) not in self._document.changed and ("method",) not in self._document.changed:
                raise InputError(f"this goes with method: {' or '.join(_METHODS_OF[key])}", (key,))
        if bool(file.variables) == bool(file.cases):
            raise InputError("a study needs either 'variables' or, for a sweep, 'cases'", near=("variables",))
        if not objectives and file.method in ("optimize", "guided"):
            raise InputError("give 'minimize' or 'maximize'")
        if objectives > 1 and "guided" in (file.method, file.start):
            raise InputError("the guided search takes one objective; for several, use method: optimize")

    def study(self, changes: Changes) -> Study:
        self._check()
        file, model, files = self._file, self.model, self._files
        reader, before = Variables(self._document, file, entries_of(model)), set(files)
        variables, cases = reader.cases() if file.cases else (tuple(map(reader.variable, file.variables)), {})
        self._own_files |= set(files) - before
        for number, variable in enumerate(variables):  # a file that one value names must travel too
            for value in dict.fromkeys((*variable.values, *(design[number] for design in cases.values()))):
                if isinstance(value, str) and "." in value:
                    with suppress(ExergonError):
                        model.changed({variable.name: value})

        def evaluate(design: Design) -> Result:
            with bundle.bundled(files):
                return model.evaluate({v.name: x for v, x in zip(variables, design, strict=True) if x != v.base})

        objectives = (*self._criteria("minimize", 1.0), *self._criteria("maximize", -1.0))
        constraints = tuple(self._constraint(("constraints", str(number))) for number in range(len(file.constraints)))
        outputs = self._criteria("metrics", 1.0)
        meaning: list[Any] = [version("exergon"), sorted((k, entry_value(v)) for k, v in self._changes.items())]
        meaning += [[each.name for each in variables], "guided" in (file.method, file.start)]
        meaning += [[(each.text, each.sign) for each in part] for part in (objectives, constraints, outputs)]
        recipe = Recipe(self._document.file.as_posix(), changes, files, json.dumps(meaning), frozenset(self._own_files))
        title = file.title or f"{model.title}: {self._document.file.stem.removesuffix(bundle.IN_MEMORY)}"
        return Study(
            title,
            file.description,
            evaluate,
            variables,
            objectives,
            constraints,
            outputs,
            self._settings(),
            recipe,
            cases,
            reader.notes,
        )

    def _settings(self) -> Settings:
        file, timeout = self._file, Settings.timeout
        if file.timeout is not None:
            timeout = Inputs(self._document, {}, self._units).fixed(("timeout",), TIME, POSITIVE)
        polish = None if file.polish is True else max(int(file.polish), 0)
        return Settings(
            *(file.method, file.seed, file.trials, file.sampler, polish, file.start),
            *(file.analysis, file.samples, timeout, file.dashboard),
        )

    def _criteria(self, key: str, sign: float) -> tuple[Criterion, ...]:
        given = self._document.at((key,)) or []
        found = []
        for path in [(key,)] if isinstance(given, str) else [(key, str(number)) for number in range(len(given))]:
            with self._document.locating(path):
                found.append(self._criterion(path, parse(self._document.at(path), self._units), sign))
        return tuple(found)

    def _constraint(self, path: KeyPath) -> Criterion:
        with self._document.locating(path):
            comparison = parse_comparison(self._document.at(path), self._units)
            if comparison.relation == "=":
                raise InputError("a constraint needs <= or >=; put an equality among the model's equations")
        return self._criterion(path, comparison, 1.0 if comparison.relation == "<=" else -1.0)

    def _criterion(self, path: KeyPath, tree: Tree | Comparison, sign: float) -> Criterion:
        expression = MetricExpression(tree, self._units)

        def metric(result: Result) -> Metric:
            with self._document.locating(), self._document.locating(path):
                return expression.metric(result)

        return Criterion(self._document.at(path), metric, sign)
