"""A model with a study's variables: it turns designs into changes, for one design or for many."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.model.batches import Found, Group, Reader
from exergon.model.model import Model, differentiator_of, entries_of, in_groups_of
from exergon.model.slopes import Figures
from exergon.reading import bundle
from exergon.result import Result
from exergon.study.description import Design, ExactSlopes, Value, Variable


class VariedModel:
    """A variable that is at its base value is left as the file has it, which may be a formula or nothing at all."""

    def __init__(self, model: Model, variables: Sequence[Variable], files: dict[str, bytes]) -> None:
        self._model = model
        self._variables = variables
        self._files = files
        entries = entries_of(model)
        self._special_at_base = [i for i, each in enumerate(variables) if not entries.is_plain_number(each.name)]
        """The places of those for which that is not the same as to set the base value."""

    def evaluate(self, design: Design) -> Result:
        with bundle.bundled(self._files):
            return self._model.evaluate(self._changes(design))

    def _changes(self, design: Design) -> dict[str, Value]:
        values = zip(self._variables, design, strict=True)
        return {variable.name: value for variable, value in values if value != variable.base}

    def slopes(self, design: Design, figures: Figures) -> ExactSlopes:
        """By those of the continuous variables for which that takes no further solve."""
        with bundle.bundled(self._files):
            differentiator = differentiator_of(self._model, self._changes(design))
            continuous = [variable.name for variable in self._variables if variable.is_continuous]
            names = [name for name in continuous if differentiator.needs_no_solve(name)]
            if not names:
                return ExactSlopes()
            found = differentiator.slopes(figures, names, either_side_will_do=True)
        by_variable = dict(zip(names, found.slopes.T.tolist(), strict=True))
        has_kink = ~found.sides.smooth & np.isfinite(found.sides.below + found.sides.above)
        return ExactSlopes(found.figures.tolist(), by_variable, np.flatnonzero(has_kink.any(axis=1)).tolist())

    def in_groups(self, designs: Sequence[Design], read: Reader[Found]) -> list[Group[Found]]:
        groups: list[Group[Found]] = []
        with bundle.bundled(self._files):
            for left_alone, rows in self._by_what_is_left_alone(designs):
                columns = zip(self._variables, zip(*[designs[row] for row in rows], strict=True), strict=True)
                changes = {
                    each.name: _as_array(each, values) for each, values in columns if each.name not in left_alone
                }
                among = np.array(rows)
                groups += [group.among(among) for group in in_groups_of(self._model, changes, len(rows), read)]
        return groups

    def _by_what_is_left_alone(self, designs: Sequence[Design]) -> Iterator[tuple[Sequence[str], Sequence[int]]]:
        if not self._special_at_base:
            yield (), range(len(designs))
            return
        special = {i: self._variables[i] for i in self._special_at_base}
        rows_by_names = defaultdict(list)
        for row, design in enumerate(designs):
            rows_by_names[tuple([each.name for i, each in special.items() if design[i] == each.base])].append(row)
        yield from rows_by_names.items()


def _as_array(variable: Variable, values: Sequence[Any]) -> NDArray[Any]:
    return np.array(values, dtype=float if variable.is_numeric else object)
