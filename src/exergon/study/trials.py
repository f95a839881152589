"""Evaluates designs for a search, each only once, and keeps the record of every plant solve."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from operator import itemgetter, mul
from pathlib import Path
from typing import Any, NamedTuple

from exergon.errors import NoSolution, OutOfRange
from exergon.result import Result
from exergon.study.description import Design, ExactSlopes, Progress, Study
from exergon.study.dispatcher import Dispatcher, Store
from exergon.study.guard import Guard
from exergon.study.journal import Journal
from exergon.study.pace import FEWEST_TOGETHER, Pace
from exergon.study.readings import (
    Reading,
    outputs_of,
    read_result,
    refusal,
    take_reading,
    take_readings,
    take_slopes,
    usual_outputs,
)

_LEAST_TIME_FOR_BASE = 60.0
"""Seconds, whatever the timeout. The first solve also waits for libraries to load."""
_HELD_AT_ONCE = 32_768
"""Designs of a long sweep, whose readings wait to go into the record in their order: some tens of MB."""


class Trial(NamedTuple):
    design: Design
    stage: str
    reading: Reading
    violation: float
    """Zero if feasible. Each broken constraint adds less than 1, and a design with no solution has more than all.
    It is infinite for a base design outside the bounds."""
    reason: str | None
    """Why it is not feasible."""

    @property
    def solved(self) -> bool:
        return self.reading.reason is None

    @property
    def is_feasible(self) -> bool:
        return not self.violation

    @property
    def can_be_started_from(self) -> bool:
        """It is solved and inside the bounds, though it may break constraints."""
        return self.solved and self.violation < math.inf

    @property
    def cost(self) -> float:
        return self.reading.costs[0] if self.reading.costs else math.inf

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.cost


class Record:
    """The trials as columns, which stay small however many there are.

    ``metrics`` are the objectives and then the outputs, in SI units and with their own signs.
    """

    def __init__(self, study: Study, output_count: int) -> None:
        self._signs = [objective.sign for objective in study.objectives]
        self.variables: list[Any] = [array("d") if variable.is_numeric else [] for variable in study.variables]
        self.metrics = [array("d") for _ in range(len(study.objectives) + output_count)]
        self.solved = array("b")
        self.feasible = array("b")
        self.stages: list[str] = []
        self.reasons: list[str | None] = []

    def __len__(self) -> int:
        return len(self.stages)

    def add(self, trials: Sequence[Trial]) -> None:
        for column, values in zip(self.variables, zip(*[trial.design for trial in trials], strict=True), strict=False):
            column.extend(values)
        rows = [self._metrics_of(trial.reading) for trial in trials]
        for column, numbers in zip(self.metrics, zip(*rows, strict=False), strict=False):
            column.extend(numbers)
        self.solved.extend([trial.solved for trial in trials])
        self.feasible.extend([trial.is_feasible for trial in trials])
        self.stages += [trial.stage for trial in trials]
        self.reasons += [trial.reason for trial in trials]

    def _metrics_of(self, reading: Reading) -> list[float]:
        return [*map(mul, self._signs, reading.costs), *reading.outputs] or [math.nan] * len(self.metrics)

    def design(self, row: int) -> Design:
        return tuple(column[row] for column in self.variables)


def _plant_by_plant(study: Study, designs: list[Design]) -> list[Design]:
    """With those that differ only in prices one after the other, so that they share a solve of the plant."""
    physical = [i for i, variable in enumerate(study.variables) if not variable.is_price]
    if len(physical) in (0, len(study.variables)):
        return designs
    plant_of = itemgetter(*physical)
    by_plant: dict[Any, list[Design]] = {}
    for design in designs:
        by_plant.setdefault(plant_of(design), []).append(design)
    return [design for alike in by_plant.values() for design in alike]


class Trials:
    """A search calls :meth:`evaluate_all`, which keeps each trial to look back at. A method with very many designs
    calls :meth:`record_all`, which keeps only the record.

    The base design is solved first, in this process, so that a fault in the files shows at once.
    """

    def __init__(self, study: Study, folder: Path | None, report: Callable[[Progress], None] | None) -> None:
        self.study = study
        self.folder = folder
        self.dispatcher: Dispatcher | None = None
        self.planned = 0
        """How many designs the method expects to need."""
        self.all: dict[Design, Trial] = {}
        self.best: Trial | None = None
        self.base_result: Result | None = None
        self._report = report
        self._guard = Guard()
        self._pace = Pace(study)
        self._done = 0
        self._kept_results: dict[Design, Result] = {}
        """That of the best design, which saves solving it again at the end."""
        self._slopes: dict[Design, ExactSlopes] = {}
        self._first_excesses: list[float] = []
        """The size of each constraint's excess in the first design solved, by which the later ones are measured."""
        try:
            self._solve_base()
            self.journal = Journal(folder, f"{study.recipe.fingerprint} {' '.join(self._usual)}") if folder else None
        except BaseException:
            self._guard.close()
            raise

    def _solve_base(self) -> None:
        study = self.study
        seconds = max(study.settings.timeout, _LEAST_TIME_FOR_BASE)
        try:
            self.base_result = self._guard.run(lambda: study.evaluate(study.base), seconds)
        except (NoSolution, OutOfRange) as error:
            self.base_reading = refusal(error)
        except TimeoutError:
            raise NoSolution("the model's own design takes longer than the study's timeout") from None
        self._take_as_example(self.base_result)
        if self.base_result:
            self.base_reading = read_result(study, self.outputs, self.base_result)

    def _take_as_example(self, result: Result | None) -> None:
        """Any solved design tells which metrics the model has, and what they measure."""
        self._example = result
        self._usual = usual_outputs(self.study, result) if result else ()
        self.outputs = outputs_of(self.study, self._usual)
        self.record = Record(self.study, len(self.outputs))

    def find_example(self, designs: Iterable[Design]) -> None:
        """For a sweep whose base design has no solution: the usual metrics are those of one that has."""
        if self._example or self.outputs:
            return
        for design in designs:
            _, result = take_reading(self._guard, self.study, (), design)
            if result:
                self._take_as_example(result)
                return

    @property
    def width(self) -> int:
        """How many designs can be solved at once."""
        return self.dispatcher.pool.size if self.dispatcher else 1

    def close(self) -> None:
        self._guard.close()
        if self.journal:
            self.journal.close()
        if self.dispatcher:
            self.dispatcher.pool.close()

    def evaluate(self, design: Design, stage: str) -> Trial:
        return self.evaluate_all([design], stage)[0]

    def evaluate_all(self, designs: Sequence[Design], stage: str, together: bool = False) -> list[Trial]:
        """Designs that are solved ``together`` take less time. But their last digits can differ from those of designs
        solved alone, which would spoil a difference quotient."""
        fresh = [design for design in dict.fromkeys(designs) if design not in self.all]
        self.all.update(zip(fresh, self._recorded(fresh, stage, together), strict=True))
        return [self.all[design] for design in designs]

    def record_all(self, designs: Iterable[Design], stage: str, together: bool) -> None:
        """The record follows their order, whatever that in which they were solved, and by whom."""
        waiting = iter(designs)
        while some := list(islice(waiting, _HELD_AT_ONCE)):
            self._recorded(some, stage, together)

    def reading_of(self, design: Design) -> Reading:
        """Of a design that is in the record, and that solves."""
        if design in self.all:
            return self.all[design].reading
        return read_result(self.study, self.outputs, self.result_of(design))

    def slopes_of(self, design: Design) -> ExactSlopes:
        """Of a design that solves. Asked for right after that, they take no solve."""
        if design not in self._slopes:
            key = design, [variable.name for variable in self.study.variables if variable.is_continuous]
            slopes = self.journal.get_slopes(key) if self.journal else None
            if slopes is None:
                slopes = take_slopes(self._guard, self.study, design)
                if self.journal:
                    self.journal.add_slopes(key, slopes)
            self._slopes[design] = slopes
        return self._slopes[design]

    def _recorded(self, designs: Sequence[Design], stage: str, together: bool) -> list[Trial]:
        readings = self._readings(designs, stage, together)
        if self._example is None:
            solved = (design for design in designs if readings[design].reason is None)
            self._example = next(map(self.result_of, solved), None)
        trials = [self._judged(design, stage, readings[design]) for design in designs]
        self.record.add(trials)
        contenders = [self.best, *trials] if self.best else trials
        self.best = min(contenders, key=lambda trial: trial.rank, default=None)
        return trials

    def _readings(self, designs: Sequence[Design], stage: str, together: bool) -> dict[Design, Reading]:
        """Solves those that the journal does not have."""
        readings = self.journal.get(designs) if self.journal else {}
        missing = dict.fromkeys(design for design in designs if design not in readings)
        if known := len(designs) - len(missing):
            self._count_as_done(stage, known)

        def store(solved: Sequence[Design], found: Sequence[Reading]) -> None:
            if self.journal:
                self.journal.add(zip(solved, found, strict=True))
            readings.update(zip(solved, found, strict=True))
            self._count_as_done(stage, len(solved))

        if (base := self.study.base) in missing:
            del missing[base]
            store([base], [self.base_reading])
        in_order = _plant_by_plant(self.study, list(missing))
        if self.dispatcher and len(in_order) > 1:
            self.dispatcher.solve(in_order, self._usual, together, store)
        else:
            self._solve_all_here(in_order, stage, together and self.study.in_groups is not None, store)
        return readings

    def _solve_all_here(self, designs: Sequence[Design], stage: str, together: bool, store: Store) -> None:
        done = 0
        while done < len(designs):
            batch = designs[done : done + (self._pace.size if together else 1)]
            started = time.perf_counter()
            if len(batch) >= FEWEST_TOGETHER:
                found = take_readings(self._guard, self.study, self.outputs, batch)
            else:
                batch = batch[:1]
                found = [self._solve_here(batch[0], stage)]
            self._pace.note(len(batch), time.perf_counter() - started)
            store(batch, found)
            done += len(batch)

    def _solve_here(self, design: Design, stage: str) -> Reading:
        reading, result = take_reading(self._guard, self.study, self.outputs, design)
        if result and self.study.objectives and reading.reason is None:
            self._example = self._example or result
            if self.best is None or self._judged(design, stage, reading).rank < self.best.rank:
                self._kept_results = {design: result}
        return reading

    def _count_as_done(self, stage: str, count: int) -> None:
        self._done += count
        if self._report:
            self._report(Progress(stage, self._done, max(self.planned, self._done), self._best_so_far()))

    def result_of(self, design: Design) -> Result:
        if design == self.study.base and self.base_result:
            return self.base_result
        return self._kept_results.get(design) or self.study.evaluate(design)

    def _judged(self, design: Design, stage: str, reading: Reading) -> Trial:
        if reading.reason is not None:
            beyond_any_solved = len(self.study.constraints) + 1
            return Trial(design, stage, reading, beyond_any_solved + reading.distance, reading.reason)
        if stage == "base" and not self.study.allows(design):
            return Trial(design, stage, reading, math.inf, "outside the bounds")
        if not reading.excesses:
            return Trial(design, stage, reading, 0.0, None)
        if not self._first_excesses:
            self._first_excesses = [abs(excess) or 1.0 for excess in reading.excesses]
        broken = {number: excess for number, excess in enumerate(reading.excesses) if excess > 0}
        violation = sum(excess / (excess + self._first_excesses[number]) for number, excess in broken.items())
        reason = "; ".join(self._missed(number, excess) for number, excess in broken.items())
        return Trial(design, stage, reading, violation, reason or None)

    def _missed(self, number: int, excess: float) -> str:
        assert self._example
        constraint = self.study.constraints[number]
        units = self._example.result_units
        measure = constraint.metric(self._example).measure
        amount = f"{excess / units.of(measure).factor:.4g} {units.label(measure)}".strip()
        return f"{constraint.text} is missed by {amount}"

    def _best_so_far(self) -> str:
        if not (self.best and self.best.is_feasible and self._example and len(self.study.objectives) == 1):
            return ""
        (objective,) = self.study.objectives
        units = self._example.result_units
        measure = objective.metric(self._example).measure
        return f"{units.of(measure).from_si(objective.sign * self.best.cost):.6g} {units.label(measure)}".strip()
