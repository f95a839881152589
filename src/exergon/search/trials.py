"""Evaluates designs for a search, and keeps the record of every plant solve."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from exergon.errors import ExergonError, ImpossibleDesign, InputError, NoSolution, OutOfRange
from exergon.measures import NUMBER, Measure
from exergon.result import Result
from exergon.study import Study

Design = tuple[float, ...]
_UNSOLVED = 20.0
"""The violation of a design that gives no hint of how far off it is."""


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int
    planned: int
    """For the global search; the polish takes as many more as it needs."""
    best: str


@dataclass(frozen=True)
class Trial:
    """``cost`` is the objective to be minimised and ``excesses`` the constraints, at most zero when met; SI."""

    design: Design
    stage: str
    cost: float = math.nan
    excesses: tuple[float, ...] = ()
    margins: tuple[float, ...] = ()
    violation: float = 0.0
    """Zero if feasible. Any design that could be solved ranks before one that could not."""
    reason: str | None = None

    @property
    def solved(self) -> bool:
        return not math.isnan(self.cost)

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.cost if self.solved else math.inf


class Trials:
    def __init__(self, study: Study, report: Callable[[Progress], None] | None) -> None:
        self.study = study
        self._report = report
        self.all: dict[Design, Trial] = {}
        self.best: Trial | None = None
        self.best_result: Result | None = None
        self.base_result: Result | None = None
        self.objective_measure: Measure = NUMBER
        self._scales: list[float] = []

    def evaluate(self, values: Sequence[float], stage: str) -> Trial:
        design = tuple(map(float, values))
        if design in self.all:
            return self.all[design]
        result = None
        try:
            result = self.study.evaluate({v.name: x for v, x in zip(self.study.variables, design, strict=True)})
        except (NoSolution, InputError) as error:
            # A fault in the file shows at once. One that comes later belongs to that design.
            if not self.all and not isinstance(error, NoSolution | OutOfRange):
                raise
            trial = self._refused(design, stage, error)
        else:
            trial = self._judged(design, stage, result)
        self.all[design] = trial
        if stage == "base":
            self.base_result = result
        if self.best is None or trial.rank < self.best.rank:
            self.best, self.best_result = trial, result
        if self._report:
            self._report(Progress(stage, len(self.all), self.study.trials, self._best_so_far()))
        return trial

    def _refused(self, design: Design, stage: str, error: ExergonError) -> Trial:
        distance = error.violation if isinstance(error, ImpossibleDesign) else _UNSOLVED
        reason = str(ExergonError(error.message, error.path))
        return Trial(design, stage, violation=len(self.study.constraints) + 1 + distance, reason=reason)

    def _judged(self, design: Design, stage: str, result: Result) -> Trial:
        study = self.study
        criteria = (study.objective, *study.constraints)
        metrics = [criterion.metric(result) for criterion in criteria]
        self.objective_measure = metrics[0].measure
        cost, *excesses = (c.sign * metric.value for c, metric in zip(criteria, metrics, strict=True))
        for criterion, metric in zip(criteria, metrics, strict=True):
            if not math.isfinite(metric.value):
                return self._refused(design, stage, NoSolution(f"{criterion.text} is undefined"))
        self._scales = self._scales or [abs(excess) or 1.0 for excess in excesses]
        broken = [i for i, excess in enumerate(excesses) if excess > 0]
        violation = sum(excesses[i] / (excesses[i] + self._scales[i]) for i in broken)
        reasons = []
        for i in broken:
            unit = result.result_units.of(metrics[i + 1].measure)
            by = f"{excesses[i] / unit.factor:.4g} {result.result_units.label(metrics[i + 1].measure)}".strip()
            reasons.append(f"{study.constraints[i].text} is missed by {by}")
        if not all(v.low <= x <= v.high for v, x in zip(study.variables, design, strict=True)):
            violation, reasons = math.inf, ["outside the bounds"]
        return Trial(design, stage, cost, tuple(excesses), result.margins, violation, "; ".join(reasons) or None)

    def _best_so_far(self) -> str:
        if self.best is None or self.best_result is None or self.best.violation:
            return "none feasible yet"
        units, measure = self.best_result.result_units, self.objective_measure
        return f"{units.of(measure).from_si(self.study.objective.sign * self.best.cost):.6g} {units.label(measure)}"
