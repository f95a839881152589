"""Runs a study by its method. Its result is that of the best design, with the record of how that was found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from exergon.errors import InputError, NoSolution
from exergon.measures import NUMBER
from exergon.result import Builders, Metric, Result
from exergon.study import pareto
from exergon.study.description import Design, Progress, Study
from exergon.study.methods import sampling, sensitivity
from exergon.study.methods.guided.loop import Guide
from exergon.study.methods.optimize import optimize
from exergon.study.tables import Tables
from exergon.study.trials import Trial, Trials
from exergon.study.views import StudyChapter
from exergon.study.workers import Cluster, Dispatcher, Processes

_MOST_WORKERS = 512


def run_study(
    study: Study,
    folder: Path | None = None,
    report: Callable[[Progress], None] | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> Result:
    if not 1 <= workers <= _MOST_WORKERS or (workers > 1 and scheduler):
        raise InputError(f"give either a scheduler, or from 1 to {_MOST_WORKERS} workers")
    settings = study.settings
    with closing(Trials(study, folder, report)) as trials:
        if scheduler or workers > 1:
            trials.dispatcher = Dispatcher(Cluster(study, scheduler) if scheduler else Processes(study, workers), study)
        steps, figures, notes = None, None, list[str]()
        if settings.method == "guided" or (settings.method == "optimize" and settings.start == "guided"):
            steps = Guide(trials, settings.trials if settings.method == "guided" else None).run()
        if settings.method == "sensitivity":
            figures, notes = (sensitivity.tornado if settings.analysis == "tornado" else sensitivity.by_sampling)(
                trials
            )
        elif settings.method != "guided":
            {"optimize": optimize, "sweep": sampling.sweep, "uncertainty": sampling.monte_carlo}[settings.method](
                trials
            )
        chooses = bool(study.objectives) and settings.method not in ("sensitivity", "uncertainty")
        front, best = _chosen(trials) if chooses else (None, None)
        result = trials.result_of(best.design) if best else _representative(trials)
    tables = Tables(trials, result)
    builders: Builders = {}
    if best:
        builders |= {"objective": partial(tables.objective, best), "variables": partial(tables.variables, best.design)}
        builders |= {"constraints": partial(tables.constraints, best)} if study.constraints else {}
    builders |= {"pareto": partial(tables.pareto, *front)} if front else {}
    builders |= {"steps": partial(tables.steps, steps)} if steps is not None else {}
    builders |= {"sensitivity": partial(tables.sensitivity, figures)} if figures else {}
    if settings.method == "uncertainty":
        builders |= {"percentiles": tables.percentiles, "correlations": tables.correlations}
    return replace(
        result,
        title=study.title,
        description=study.description or result.description,
        headline={**result.headline, "evaluations": Metric(len(trials.record), NUMBER)},
        builders={**builders, **result.builders, "trials": tables.trials},
        warnings=(*study.notes.warnings, *_notes(trials), *notes, *result.warnings),
        assumptions=(*study.notes.assumptions, *result.assumptions),
        base=trials.base_result if best else None,
        chapters=(StudyChapter(), *result.chapters),
        method=settings.method,
        variables=tuple(variable.name for variable in study.variables),
    )


def _design(trials: Trials, row: int) -> Design:
    return tuple(column[row] for column in trials.record.variables)  # type: ignore[misc]


def _chosen(trials: Trials) -> tuple[tuple[list[int], int] | None, Trial]:
    """With several objectives, the front's rows and the knee's."""
    best, record, objectives = trials.best, trials.record, trials.study.objectives
    if best is None or best.violation:
        raise _why_none(trials, "feasible")
    if len(objectives) == 1:
        return None, best
    feasible = np.flatnonzero(record.feasible)
    costs = np.column_stack(
        [each.sign * np.array(column)[feasible] for each, column in zip(objectives, record.metrics, strict=False)]
    )
    front = pareto.front(costs)
    knee = int(feasible[front[pareto.knee(costs[front])]])
    reading = trials.journal.get(design := _design(trials, knee))
    assert reading
    return (feasible[front].tolist(), knee), Trial(design, record.stages[knee], reading, 0.0, None)


def _representative(trials: Trials) -> Result:
    """Where no design is best: the model's own, or failing that any that solves."""
    if trials.best is None or not trials.best.solved:
        raise _why_none(trials, "possible")
    return trials.base_result or trials.result_of(trials.best.design)


def _why_none(trials: Trials, wanted: str) -> NoSolution:
    assert trials.best is not None
    values = zip(trials.study.variables, trials.best.design, strict=True)
    closest = ", ".join(f"{v.name} = {v.show(x)}" for v, x in values)
    message = f"none of the {len(trials.record):,} designs tried is {wanted}."
    message += f"\n  The closest has {closest}: {trials.best.reason}"
    places = Counter(reason.split(":")[0] for reason in trials.record.reasons if reason and ":" in reason)
    return NoSolution(
        message + "".join(f"\n  {count:,} were refused at {place}" for place, count in places.most_common(3))
    )


def _notes(trials: Trials) -> list[str]:
    journal, record, notes = trials.journal, trials.record, []
    if journal.foreign and not journal.found:
        notes.append(
            f"The model or the criteria have changed, so the {journal.foreign:,} trials stored before are not used."
        )
    reason = record.reasons[0] if record.stages[0] == "base" else trials.base_reading.reason
    if reason:
        notes.append(f"The base design is not feasible: {reason}.")
    failed = [reason for reason in record.reasons if reason]
    if failed and trials.study.settings.method not in ("optimize", "guided"):
        notes.append(f"{len(failed):,} of {len(record):,} designs are not feasible. The first: {failed[0]}.")
    return notes
