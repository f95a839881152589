"""Evaluates designs for a search, each only once, and keeps the record of every plant solve."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from exergon.errors import NoSolution, OutOfRange
from exergon.result import Result
from exergon.study import workers
from exergon.study.description import Design, Progress, Study
from exergon.study.guard import Guard
from exergon.study.journal import Journal
from exergon.study.readings import Reading, outputs_of, read_result, refusal, usual_outputs


@dataclass(frozen=True)
class Trial:
    design: Design
    stage: str
    reading: Reading
    violation: float
    """Zero if feasible. Any design that could be solved ranks before one that could not."""
    reason: str | None

    @property
    def solved(self) -> bool:
        return self.reading.reason is None

    @property
    def cost(self) -> float:
        return self.reading.costs[0] if self.reading.costs else math.inf

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.cost


class Record:
    """The trials as columns of SI numbers, which stay small however many there are."""

    def __init__(self, variables: int, metrics: int, texts: Sequence[bool]) -> None:
        self.variables: list[array[float] | list[object]] = [[] if texts[i] else array("d") for i in range(variables)]
        self.metrics = [array("d") for _ in range(metrics)]
        self.feasible = array("b")
        self.stages: list[str] = []
        self.reasons: list[str | None] = []

    def __len__(self) -> int:
        return len(self.stages)

    def add(self, trial: Trial, metrics: Sequence[float]) -> None:
        for column, value in zip(self.variables, trial.design, strict=True):
            column.append(value)  # type: ignore[arg-type]
        for number, numbers in enumerate(self.metrics):
            numbers.append(metrics[number] if metrics else math.nan)
        self.feasible.append(not trial.violation)
        self.stages.append(trial.stage)
        self.reasons.append(trial.reason)


class Trials:
    """The base design is solved here first, so that a fault in the files shows at once."""

    def __init__(self, study: Study, folder: Path | None, report: Callable[[Progress], None] | None) -> None:
        self.study, self.folder, self._report = study, folder, report
        self._guard = Guard()
        self.dispatcher: workers.Dispatcher | None = None
        self.planned = self._solved = 0
        self.all: dict[Design, Trial] = {}
        """Those of a search that looks back at them."""
        self.best: Trial | None = None
        self._best_result: tuple[Design, Result] | None = None
        self._scales: list[float] = []
        self.base_result: Result | None = None
        try:
            self._begin()
        except BaseException:
            self._guard.close()
            raise

    def _begin(self) -> None:
        study = self.study
        try:
            self.base_result = self._guard.run(lambda: study.evaluate(study.base), max(study.settings.timeout, 60))
        except (NoSolution, OutOfRange) as error:
            self.base_reading = refusal(error)
        except TimeoutError:
            raise NoSolution("the model's own design takes longer than the study's timeout") from None
        self.example = self.base_result
        """Any solved design, from which to learn what the metrics measure."""
        self._usual = usual_outputs(study, self.example) if self.example else ()
        self.outputs = outputs_of(study, self._usual)
        if self.base_result:
            self.base_reading = read_result(study, self.outputs, self.base_result)
        self.journal = Journal(self.folder, f"{study.recipe.fingerprint} {' '.join(self._usual)}")
        self._open_record()

    def _open_record(self) -> None:
        study = self.study
        texts = [not variable.is_numeric for variable in study.variables]
        self.record = Record(len(study.variables), len(study.objectives) + len(self.outputs), texts)

    def find_example(self, designs: Iterable[Design]) -> None:
        """For a sweep whose base design has no solution: the usual metrics are those of one that has."""
        for design in designs if self.example is None and not self.outputs else ():
            if result := workers.guarded_reading(self._guard, self.study, (), design)[1]:
                self.example, self._usual = result, usual_outputs(self.study, result)
                self.outputs = outputs_of(self.study, self._usual)
                self._open_record()
                return

    @property
    def width(self) -> int:
        """How many designs can be solved at once."""
        return self.dispatcher.pool.size if self.dispatcher else 1

    def close(self) -> None:
        self._guard.close()
        self.journal.close()
        if self.dispatcher:
            self.dispatcher.pool.close()

    def ensure(self, designs: Iterable[Design], count: int, stage: str) -> None:
        """Solve those that the journal does not have."""

        def missing() -> Iterator[Design]:
            for design in designs:
                if design == self.study.base:
                    store([design], [self.base_reading])
                elif self.journal.get(design) is None:
                    yield design
                else:
                    store([], [], 1)

        def store(done: Sequence[Design], readings: Sequence[Reading], known: int = 0) -> None:
            if done:
                self.journal.add(zip(done, readings, strict=True))
            self._solved += len(done) + known
            if self._report:
                self._report(Progress(stage, self._solved, max(self.planned, self._solved), self._best_so_far()))

        if self.dispatcher and count > 1:
            return self.dispatcher.solve(missing(), count, self._usual, store)
        for design in missing():
            reading, result = workers.guarded_reading(self._guard, self.study, self.outputs, design)
            if result and self.study.objectives and reading.reason is None:
                self.example = self.example or result
                if self.best is None or self._judged(design, stage, reading).rank < self.best.rank:
                    self._best_result = design, result
            store([design], [reading])
        return None

    def note(self, design: Design, stage: str) -> Trial:
        """Add a design that has been solved to the record."""
        reading = self.journal.get(design)
        assert reading is not None
        if self.example is None and reading.reason is None:
            self.example = self.result_of(design)
        trial = self._judged(design, stage, reading)
        signed = [each.sign * cost for each, cost in zip(self.study.objectives, reading.costs, strict=False)]
        self.record.add(trial, [*signed, *reading.outputs])
        if self.best is None or trial.rank < self.best.rank:
            self.best = trial
        return trial

    def evaluate_all(self, designs: Sequence[Design], stage: str) -> list[Trial]:
        fresh = [design for design in dict.fromkeys(designs) if design not in self.all]
        self.ensure(fresh, len(fresh), stage)
        self.all |= {design: self.note(design, stage) for design in fresh}
        return [self.all[design] for design in designs]

    def evaluate(self, design: Design, stage: str) -> Trial:
        return self.evaluate_all([design], stage)[0]

    def result_of(self, design: Design) -> Result:
        if design == self.study.base and self.base_result:
            return self.base_result
        return (
            self._best_result[1]
            if self._best_result and self._best_result[0] == design
            else self.study.evaluate(design)
        )

    def _judged(self, design: Design, stage: str, reading: Reading) -> Trial:
        study, excesses = self.study, reading.excesses
        if reading.reason is not None:
            return Trial(design, stage, reading, len(study.constraints) + 1 + reading.distance, reading.reason)
        if stage == "base" and not all(v.allows(x) for v, x in zip(study.variables, design, strict=True)):
            return Trial(design, stage, reading, math.inf, "outside the bounds")
        assert self.example
        self._scales = self._scales or [abs(excess) or 1.0 for excess in excesses]
        broken, units, reasons = [i for i, excess in enumerate(excesses) if excess > 0], self.example.result_units, []
        for i in broken:
            measure = study.constraints[i].metric(self.example).measure
            by = f"{excesses[i] / units.of(measure).factor:.4g} {units.label(measure)}".strip()
            reasons.append(f"{study.constraints[i].text} is missed by {by}")
        violation = sum(excesses[i] / (excesses[i] + self._scales[i]) for i in broken)
        return Trial(design, stage, reading, violation, "; ".join(reasons) or None)

    def _best_so_far(self) -> str:
        if self.best is None or self.example is None or self.best.violation or len(self.study.objectives) != 1:
            return ""
        (objective,), units = self.study.objectives, self.example.result_units
        measure = objective.metric(self.example).measure
        return f"{units.of(measure).from_si(objective.sign * self.best.cost):.6g} {units.label(measure)}".strip()
