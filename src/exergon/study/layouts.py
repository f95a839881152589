"""Variables that choose the plant's layout: what is ``enabled``, and which ``model`` a part is.

Each layout has an optimum of its own, often far from the others'. So one that loses at the best design's numbers may
well win at its own, and a local search is run in each.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import product

import numpy as np

from exergon.errors import listing
from exergon.result import Metric, Result
from exergon.study.description import Criterion, Design, Study, Value, with_value
from exergon.study.trials import Trial, Trials

Layout = tuple[Value, ...]
"""A value for each of the variables that choose it."""

MOST_SEARCHED = 16
"""Up to so many layouts, all are searched. Beyond, those that are one choice away from the best."""
_MIDDLE = 0.5
_RANDOM_STARTS = 12
"""A layout that is possible in a third of the ranges is then missed once in a hundred."""


def where_it_applies(constraint: Criterion, names: Sequence[str]) -> Criterion:
    """It is met in a layout where one of its ``names`` is undefined because something is not enabled."""

    def applies(result: Result) -> bool:
        stand_ins = filter(None, (result.stand_in(result, name) for name in names))
        return not any(isinstance(each.value, float) and math.isnan(each.value) for each in stand_ins)

    def metric(result: Result) -> Metric:
        found = constraint.metric(result)
        # Any slack will do. One of the measure's usual units is neither lost in rounding nor swamps the others.
        return found if applies(result) else Metric(-constraint.sign * found.measure.unit.factor, found.measure)

    return replace(constraint, metric=metric, applies=applies)


class Layouts:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._places = [i for i, variable in enumerate(study.variables) if variable.is_layout]
        self._variables = [study.variables[i] for i in self._places]
        self.count = math.prod(variable.value_count for variable in self._variables)

    def of(self, design: Design) -> Layout:
        return tuple(design[i] for i in self._places)

    def put_into(self, design: Design, layout: Layout) -> Design:
        for place, value in zip(self._places, layout, strict=True):
            design = with_value(design, place, value)
        return design

    def in_words(self, layout: Layout) -> str:
        return ", ".join(f"{each.name} = {each.show(v)}" for each, v in zip(self._variables, layout, strict=True))

    def rivals_of(self, layout: Layout) -> list[Layout]:
        """Those that must be searched before it can be called the best."""
        if self.count <= MOST_SEARCHED:
            return list(product(*(variable.every_value for variable in self._variables)))
        rivals = []
        for place, variable in enumerate(self._variables):
            rivals += [with_value(layout, place, value) for value in variable.every_value[:MOST_SEARCHED]]
        return rivals

    def best_rows(self, trials: Trials) -> list[int]:
        """Of the record: each layout's best feasible design, or failing that its first. The best layout comes first."""
        record, sign = trials.record, self._study.objectives[0].sign
        costs = np.where(record.feasible, sign * np.array(record.metrics[0]), math.inf)
        rows: dict[Layout, int] = {}
        for row in np.argsort(costs, kind="stable").tolist():
            rows.setdefault(tuple(record.variables[i][row] for i in self._places), row)
        return [row for layout, row in rows.items() if self._is_offered(layout)]

    def _is_offered(self, layout: Layout) -> bool:
        """The base design's need not be."""
        return all(
            variable.allows(value) or bool(self._study.cases)
            for variable, value in zip(self._variables, layout, strict=True)
        )


class LayoutSearch:
    """``solve`` tries a design as a start. No new one is tried once the record has ``limit`` rows."""

    def __init__(self, trials: Trials, solve: Callable[[Design], object], limit: float) -> None:
        self._trials = trials
        self._layouts = Layouts(trials.study)
        self._solve = solve
        self._limit = limit

    def run(self, search: Callable[[], None]) -> list[str]:
        """``search`` improves on ``trials.best`` within its layout. Gives the warnings."""
        searched = [self._layout_of_best()]
        search()
        if self._layouts.count == 1:
            return []
        cut_short = searched[:] if self._is_spent else []
        without_start = []
        while rivals := [each for each in self._layouts.rivals_of(self._layout_of_best()) if each not in searched]:
            layout = rivals[0]
            searched.append(layout)
            start = self._start_in(layout)
            if start and start.can_be_started_from:
                with self._as_the_best(start):
                    search()
            elif not self._is_spent:
                without_start.append(layout)
            if self._is_spent:
                cut_short.append(layout)
        return self._warnings(len(searched), cut_short, without_start)

    @property
    def _is_spent(self) -> bool:
        return len(self._trials.record) >= self._limit

    def _layout_of_best(self) -> Layout:
        assert self._trials.best
        return self._layouts.of(self._trials.best.design)

    def _best_in(self, layout: Layout) -> Trial | None:
        own = (trial for trial in self._trials.all.values() if self._layouts.of(trial.design) == layout)
        return min(own, key=lambda trial: trial.rank, default=None)

    def _start_in(self, layout: Layout) -> Trial | None:
        for design in self._likely_starts():
            known = self._best_in(layout)
            if self._is_spent or (known and known.can_be_started_from):
                break
            self._solve(self._layouts.put_into(design, layout))
        return self._best_in(layout)

    def _likely_starts(self) -> Iterator[Design]:
        study, best = self._trials.study, self._trials.best
        assert best
        yield study.nearest(best.design)
        yield study.nearest(study.base)
        yield study.at([_MIDDLE] * len(study.variables))
        random = np.random.default_rng(study.settings.seed)
        yield from map(study.at, random.random((_RANDOM_STARTS, len(study.variables))))

    @contextmanager
    def _as_the_best(self, start: Trial) -> Iterator[None]:
        """A local search follows ``trials.best``, and must not be drawn back to another layout's."""
        trials, of_the_others = self._trials, self._trials.best
        assert of_the_others
        trials.best = start
        try:
            yield
        finally:
            trials.best = min(of_the_others, trials.best, key=lambda trial: trial.rank)

    def _warnings(self, searched: int, cut_short: list[Layout], without_start: list[Layout]) -> list[str]:
        def named(layouts: list[Layout]) -> str:
            return listing(f"({self._layouts.in_words(layout)})" for layout in layouts)

        warnings = []
        if cut_short:
            warnings.append(f"The trials were spent before the search had ended in the layout {named(cut_short)}.")
        if without_start:
            warnings.append(f"No possible design was found in the layout {named(without_start)}.")
        if searched < self._layouts.count:
            warnings.append(
                f"{searched:,} of the {self._layouts.count:,.0f} layouts were searched. No single other choice is "
                "better than the best, but several together may be."
            )
        return warnings
