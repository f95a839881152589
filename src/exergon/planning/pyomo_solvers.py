"""Runs a solver through Pyomo, and says in one way how it ended. Each solver has its own words for that."""

from __future__ import annotations

import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from exergon.errors import InputError
from exergon.planning.highs import Effort, Unsolved

_OPTIONS = {
    "highs": ("mip_rel_gap", "time_limit"),
    "cbc": ("ratioGap", "seconds"),
    "glpk": ("mipgap", "tmlim"),
    "scip": ("limits/gap", "limits/time"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mipgap", "timelimit"),
}
"""What each solver calls the gap and the time limit."""

_ENDS_WITH_A_PLAN = ("optimal", "feasible", "maxTimeLimit")
_REASONS = {
    "infeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible",
    "unbounded": "unbounded",
    "maxTimeLimit": "time",
}
_REASONS_IN_A_LOG = {
    "time": r"TIME LIMIT EXCEEDED|Stopped on (iterations or )?time",
    "infeasible": r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION",
    "unbounded": r"HAS (NO DUAL FEASIBLE|UNBOUNDED( PRIMAL)?) SOLUTION",
}
"""What GLPK and CBC say, and Pyomo does not pass on."""
_GLPK_PROGRESS = re.compile(r"^\+ *\d+: .* >= +(-?\d\S*)", re.MULTILINE)
"""Its search prints the best cost, and then the bound."""
_IN_WORDS = {
    "intermediateNonInteger": "stopped before it had a plan with whole numbers of units",
    "maxIterations": "reached its limit of iterations",
    "maxEvaluations": "reached its limit of nodes",
    "userInterrupt": "was interrupted",
}
_LONGEST_QUOTE = 200
"""Characters of a solver's own words in a message."""
_MEND = "try the solver highs"


@dataclass(frozen=True)
class Ending:
    """``bound`` is a cost that no plan can beat; NaN if the solver gave none."""

    bound: float
    timed_out: bool


def named_solver(name: str, effort: Effort) -> Any:
    from pyomo.environ import SolverFactory

    with _quiet():
        solver = SolverFactory(name) if name in _OPTIONS else None
        if solver is None or not solver.available(exception_flag=False):
            raise InputError(f"Pyomo finds no solver '{name}' on this machine", ("solver",))
    gap, seconds = _OPTIONS[name]
    solver.options[gap] = effort.gap
    if math.isfinite(effort.deadline):
        solver.options[seconds] = max(math.ceil(effort.seconds_left), 1)
    return solver


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output what we raise as an error."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _results_and_log(solver: Any, model: Any) -> tuple[Any, str]:
    from pyomo.common.errors import ApplicationError
    from pyomo.opt.solver import SystemCallSolver

    if not isinstance(solver, SystemCallSolver):
        return solver.solve(model, load_solutions=False), ""
    with TemporaryDirectory() as folder:
        log = Path(folder) / "solver.log"
        log.touch()
        try:
            return solver.solve(model, load_solutions=False, logfile=str(log)), log.read_text(errors="replace")
        except (ApplicationError, OSError):
            said = str(getattr(solver, "_log", ""))  # Pyomo has removed the file by now
            last_line = said.strip().rpartition("\n")[2][:_LONGEST_QUOTE]
            after = f" after saying {last_line!r}" if last_line else ""
            raise Unsolved(f"{solver.name} crashed{after}; {_MEND}") from None


def run_solver(solver: Any, model: Any, has_integers: bool) -> Ending:
    """Load the solver's plan into ``model``, or raise :class:`Unsolved`."""
    with _quiet():
        results, log = _results_and_log(solver, model)
        condition = str(results.solver.termination_condition)
        logged = next((reason for reason, pattern in _REASONS_IN_A_LOG.items() if re.search(pattern, log)), None)
        reason = _REASONS.get(condition, logged)
        # A simplex that was stopped half way has no plan, though it has values.
        is_whole = condition == "optimal" or (has_integers and condition in _ENDS_WITH_A_PLAN)
        if not is_whole or not len(results.solution):
            words = _IN_WORDS.get(condition, f"found no plan, and reports '{condition}'")
            raise Unsolved(reason or f"{getattr(solver, 'name', 'it')} {words}; {_MEND}")
        model.solutions.load_from(results)
    return Ending(_bound(results, log), timed_out=reason == "time" and condition != "optimal")


def _bound(results: Any, log: str) -> float:
    bound = results.problem.lower_bound
    if bound is not None and math.isfinite(bound):
        return float(bound)
    bounds = _GLPK_PROGRESS.findall(log)
    return float(bounds[-1]) if bounds else math.nan
