"""A site's program as a Pyomo model: for other solvers, a user's own constraints, and LP and MPS files.

Variables and constraints are indexed by what they belong to and by period, from 0: ``output["chp", 12]`` and
``balance["heat", 12]``. Those of the whole horizon are numbered from 0 too: ``capacity["chp", 0]``.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from exergon.errors import missing_extra
from exergon.planning.description import Indices
from exergon.planning.formulation import Formulation
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.program import WHOLE, Block, Linear, Solved
from exergon.planning.pyomo_solvers import named_solver, run_solver
from exergon.planning.solving import with_duals


def _pyomo() -> Any:
    try:
        from pyomo import environ
    except ImportError:
        raise missing_extra("Pyomo", "pyomo") from None
    return environ


def _by_kind(blocks: Sequence[Block], periods: Indices) -> Iterator[tuple[str, dict[tuple[str, int], int]]]:
    kinds: dict[str, dict[tuple[str, int], int]] = defaultdict(dict)
    for kind, owner, indices in blocks:
        own = periods[indices]
        numbers = np.where(own == WHOLE, np.arange(len(own)), own)
        kinds[kind] |= {
            (owner, number): index for number, index in zip(numbers.tolist(), indices.tolist(), strict=True)
        }
    return iter(kinds.items())


def _end(value: float) -> float | None:
    return value if math.isfinite(value) else None


class Translation:
    """``model`` is in kW, kWh and currency. Its expressions ``produced`` and ``consumed`` are each unit's flows."""

    def __init__(self, formulation: Formulation) -> None:
        pyomo, program, layout = _pyomo(), formulation.program, formulation.layout
        self.formulation = formulation
        self.model = model = pyomo.ConcreteModel("hub")
        self._columns: list[Any] = [None] * len(program.cost)
        self._rows: dict[int, Any] = {}
        for kind, members in _by_kind(layout.columns, layout.column_periods):
            model.add_component(kind, variables := pyomo.Var(list(members)))
            for key, index in members.items():
                self._columns[index] = variable = variables[key]
                variable.domain = pyomo.Integers if program.integer[index] else pyomo.Reals
                variable.bounds = _end(program.lower[index]), _end(program.upper[index])
        matrix = program.matrix
        for kind, members in _by_kind(layout.rows, layout.row_periods):
            model.add_component(kind, constraints := pyomo.Constraint(list(members)))
            for key, row in members.items():
                span = slice(*matrix.indptr[row : row + 2])
                low, high = _end(program.row_lower[row]), _end(program.row_upper[row])
                body = self._sum(matrix.indices[span], matrix.data[span]) if span.stop > span.start else None
                body = 0 * self._columns[0] if body is None else body
                constraints[key] = (body, low) if low == high else (low, body, high)
                self._rows[row] = constraints[key]
        paid = np.flatnonzero(program.cost)
        model.cost = pyomo.Objective(expr=self._sum(paid, program.cost[paid]))
        for name, side in (("produced", "outputs"), ("consumed", "inputs")):
            flows = {(u, c): flow for u, each in formulation.units.items() for c, flow in getattr(each, side).items()}
            keys = [(*key, period) for key in flows for period in range(len(formulation.site))]
            rule = {key: self._at(flows[key[:2]], key[2]) for key in keys}
            model.add_component(name, pyomo.Expression(keys, initialize=rule))

    def _sum(self, columns: Any, coefficients: Any) -> Any:
        return _pyomo().quicksum(float(c) * self._columns[i] for i, c in zip(columns, coefficients, strict=True))

    def _at(self, flow: Linear, period: int) -> Any:
        terms = flow[np.array([period])].terms
        return self._sum([np.ravel(columns)[0] for columns, _ in terms], [np.ravel(each)[0] for _, each in terms])

    def solve(self, solver: Any, effort: Effort) -> Solved:
        """``solver`` is a name or a Pyomo solver. Marginal costs come from a second solve, with the integers fixed."""
        pyomo = _pyomo()
        solver = named_solver(solver, effort) if isinstance(solver, str) else solver
        whole = [each for each in self.model.component_data_objects(pyomo.Var) if each.is_integer()]
        ending = run_solver(solver, self.model, has_integers=bool(whole))
        bound = ending.bound if whole else pyomo.value(self.model.cost)
        solved = Solved(self._values(), bound, None, ending.timed_out)
        with suppress(Unsolved, RuntimeError):
            duals = self._duals(solver, whole)
            return replace(solved, x=self._values(), duals=duals)  # the flows that these duals belong to
        return solved

    def _values(self) -> Any:
        """A variable that is in no constraint gets no value from a solver."""
        lowest = np.clip(0.0, self.formulation.program.lower, self.formulation.program.upper)
        pairs = zip(self._columns, lowest, strict=True)
        return np.array([idle if each.value is None else each.value for each, idle in pairs])

    def _duals(self, solver: Any, whole: list[Any]) -> Any:
        pyomo, model = _pyomo(), self.model
        before = [(each, each.domain, each.bounds) for each in whole]
        had = hasattr(model, "dual")
        if not had:
            model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
        try:
            for each in whole:
                each.domain, each.bounds = pyomo.Reals, (round(each.value or 0),) * 2
            run_solver(solver, model, has_integers=False)
            return np.array([model.dual.get(self._rows[row], math.nan) for row in range(len(self._rows))])
        finally:
            for each, domain, bounds in before:
                each.domain, each.bounds = domain, bounds
            if not had:
                model.del_component("dual")


def solve_with(name: str, formulation: Formulation, effort: Effort) -> Solved:
    """By a solver that Pyomo knows."""
    return with_duals(formulation, Translation(formulation).solve(name, effort))
