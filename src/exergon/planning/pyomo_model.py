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

from exergon.arrays import Array, Indices
from exergon.errors import missing_extra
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


def _by_kind(blocks: Sequence[Block], periods: Indices) -> dict[str, dict[tuple[str, int], int]]:
    """For each kind of column or row: from Pyomo's index, which is an owner and a number, to the program's."""
    kinds: dict[str, dict[tuple[str, int], int]] = defaultdict(dict)
    for block in blocks:
        own = periods[block.indices]
        numbers = np.where(own == WHOLE, np.arange(len(own)), own)
        keys = [(block.owner, number) for number in numbers.tolist()]
        kinds[block.kind].update(zip(keys, block.indices.tolist(), strict=True))
    return kinds


def _flows(formulation: Formulation, side: str) -> Iterator[tuple[str, str, Linear, range]]:
    """Each unit's ``inputs`` or ``outputs``, with their carrier and the numbers of their periods."""
    for part in formulation.parts:
        first = part.place.first_period
        for unit, carrier, flow, periods in _flows(part.formulation, side):
            yield f"{part.name}.{unit}", carrier, part.place.moved(flow), range(first, first + len(periods))
    if not formulation.parts:
        for unit, variables in formulation.variables.units.items():
            for carrier, flow in getattr(variables, side).items():
                yield unit, carrier, flow, range(len(formulation.site))


def _bound(value: float) -> float | None:
    return value if math.isfinite(value) else None


class Translation:
    """``model`` is in kW, kWh and currency. Its expressions ``produced`` and ``consumed`` are each unit's flows."""

    def __init__(self, formulation: Formulation, name: str = "site") -> None:
        self.formulation = formulation
        self.model = _pyomo().ConcreteModel(name)
        self._columns = self._add_variables()
        self._rows = self._add_constraints()
        self._add_objective()
        self._add_flows("produced", "outputs")
        self._add_flows("consumed", "inputs")

    def _add_variables(self) -> list[Any]:
        """Returns Pyomo's variable for each column."""
        pyomo, program, layout = _pyomo(), self.formulation.program, self.formulation.layout
        columns: list[Any] = [None] * len(program.cost)
        for kind, members in _by_kind(layout.columns, layout.column_periods).items():
            variables = pyomo.Var(list(members))
            self.model.add_component(kind, variables)
            for key, column in members.items():
                variable = variables[key]
                variable.domain = pyomo.Integers if program.integer[column] else pyomo.Reals
                variable.bounds = _bound(program.lower[column]), _bound(program.upper[column])
                columns[column] = variable
        return columns

    def _add_constraints(self) -> list[Any]:
        """Returns Pyomo's constraint for each row."""
        program, layout = self.formulation.program, self.formulation.layout
        rows: list[Any] = [None] * len(program.row_lower)
        for kind, members in _by_kind(layout.rows, layout.row_periods).items():
            constraints = _pyomo().Constraint(list(members))
            self.model.add_component(kind, constraints)
            for key, row in members.items():
                low, body, high = _bound(program.row_lower[row]), self._body(row), _bound(program.row_upper[row])
                constraints[key] = (body, low) if low == high else (low, body, high)
                rows[row] = constraints[key]
        return rows

    def _body(self, row: int) -> Any:
        matrix = self.formulation.program.matrix
        first, end = matrix.indptr[row : row + 2]
        if first == end:
            return 0 * self._columns[0]  # Pyomo refuses a constraint with no variable
        return self._sum(matrix.indices[first:end], matrix.data[first:end])

    def _add_objective(self) -> None:
        cost = self.formulation.program.cost
        paid = np.flatnonzero(cost)
        self.model.cost = _pyomo().Objective(expr=self._sum(paid, cost[paid]))

    def _add_flows(self, name: str, side: str) -> None:
        """As expressions by unit, carrier and period."""
        expressions = {}
        for unit, carrier, flow, periods in _flows(self.formulation, side):
            for number, period in enumerate(periods):
                expressions[unit, carrier, period] = self._at(flow, number)
        self.model.add_component(name, _pyomo().Expression(list(expressions), initialize=expressions))

    def _sum(self, columns: Any, coefficients: Any) -> Any:
        return _pyomo().quicksum(float(c) * self._columns[i] for i, c in zip(columns, coefficients, strict=True))

    def _at(self, flow: Linear, period: int) -> Any:
        terms = flow[np.array([period])].terms
        return self._sum([np.ravel(columns)[0] for columns, _ in terms], [np.ravel(each)[0] for _, each in terms])

    def solve(self, solver: Any, effort: Effort) -> Solved:
        """``solver`` is a name or a Pyomo solver. Marginal costs come from a second solve, with the integers fixed."""
        pyomo = _pyomo()
        solver = named_solver(solver, effort) if isinstance(solver, str) else solver
        integers = [each for each in self.model.component_data_objects(pyomo.Var) if each.is_integer()]
        ending = run_solver(solver, self.model, has_integers=bool(integers))
        bound = ending.bound if integers else pyomo.value(self.model.cost)
        solved = Solved(self._values(), bound, None, ending.timed_out)
        with suppress(Unsolved, RuntimeError):
            duals = self._duals(solver, integers)
            return replace(solved, x=self._values(), duals=duals)  # the flows that these duals belong to
        return solved

    def _values(self) -> Array:
        """A variable that is in no constraint gets no value from a solver."""
        lowest = np.clip(0.0, self.formulation.program.lower, self.formulation.program.upper)
        pairs = zip(self._columns, lowest, strict=True)
        return np.array([idle if each.value is None else each.value for each, idle in pairs])

    def _duals(self, solver: Any, integers: list[Any]) -> Array:
        """With the ``integers`` held at their values. The model is left as it was."""
        pyomo, model = _pyomo(), self.model
        before = [(each, each.domain, each.bounds) for each in integers]
        had_duals = hasattr(model, "dual")
        if not had_duals:
            model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
        try:
            for each in integers:
                value = round(each.value or 0)
                each.domain = pyomo.Reals
                each.bounds = value, value
            run_solver(solver, model, has_integers=False)
            return np.array([model.dual.get(row, math.nan) for row in self._rows])
        finally:
            for each, domain, bounds in before:
                each.domain = domain
                each.bounds = bounds
            if not had_duals:
                model.del_component("dual")


def solve_with(name: str, formulation: Formulation, effort: Effort) -> Solved:
    """By a solver that Pyomo knows."""
    return with_duals(formulation, Translation(formulation).solve(name, effort))
