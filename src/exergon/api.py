"""Exergon from Python: load a model, run a model or a study, and save the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

from exergon.errors import NoSolution
from exergon.files.document import read_document
from exergon.files.model import Changes, Model
from exergon.files.schema import kind_of
from exergon.files.study import read_study
from exergon.report.output import prepare_folder, write_folder
from exergon.result import Result
from exergon.search.optimize import optimize
from exergon.search.trials import Progress
from exergon.study import Study

File = str | PathLike[str]


def load(file: File, changes: Changes | None = None) -> Model:
    """Read and compile a model. ``changes`` are as for :meth:`Model.evaluate`, and stay in the model."""
    return Model(read_document(Path(file)), changes)


def _read(file: File, changes: Changes | None) -> tuple[Study | None, Model]:
    document = read_document(Path(file))
    with document.locating():
        is_study = kind_of(document) == "study"
    return read_study(document, changes or {}, load) if is_study else (None, Model(document, changes))


def run(
    file: File,
    changes: Changes | None = None,
    *,
    out: File | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Evaluate a model or run a study, and :func:`save` the result if there is an ``out`` folder.

    ``progress`` is called after each of a study's evaluations.
    """
    study, model = _read(file, changes)
    if study and out is not None:
        prepare_folder(Path(out))
    try:
        result = optimize(study, progress) if study else model.evaluate()
    except NoSolution as error:
        error.file = error.file or str(file)
        raise
    result = replace(result, sources=(Path(file), *result.sources))
    if out is not None:
        save(result, out)
    return result


def save(result: Result, folder: File) -> None:
    """Write report.html, results.xlsx, results.json and a CSV file for each table."""
    write_folder(result, Path(folder))


def check(file: File, changes: Changes | None = None) -> list[str]:
    """Validate a file and solve its base design once. Returns what was found, or raises what is wrong."""
    study, model = _read(file, changes)
    findings = [f"{model.title}: {model.summary}."]
    if study:
        findings.append(f"The study varies {', '.join(variable.name for variable in study.variables)}.")
    try:
        result = model.evaluate()
    except NoSolution as error:
        if study is None:
            raise
        return [
            *findings,
            f"Warning: the base design has no solution, so the objective is unchecked: {error}",
        ]
    for criterion in (study.objective, *study.constraints) if study else ():
        criterion.metric(result)
    return [
        *findings,
        "The design solves, and its balances close.",
        *(f"Warning: {text}" for text in result.warnings),
    ]
