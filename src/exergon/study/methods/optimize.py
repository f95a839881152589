"""``method: optimize``: a seeded global search by Optuna, then a local polish."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product

from exergon.study.description import Study
from exergon.study.methods.global_search import search_globally
from exergon.study.methods.guided import guided_search
from exergon.study.methods.method import Findings, Method
from exergon.study.methods.polish import polish
from exergon.study.methods.search_views import SearchChapter
from exergon.study.shadow_prices import why_undefined
from exergon.study.trials import Trials

_TRIALS_PER_VARIABLE = 30
"""The global search need only find the right valley."""
_FRONT_TRIALS_PER_VARIABLE = 100
"""A front has to be covered from end to end."""


def _global_trials(study: Study) -> int:
    per_variable = _FRONT_TRIALS_PER_VARIABLE if len(study.objectives) > 1 else _TRIALS_PER_VARIABLE
    return study.settings.trials or per_variable * len(study.variables)


def optimize(trials: Trials) -> Findings:
    study, settings = trials.study, trials.study.settings
    findings = guided_search(trials) if settings.start == "guided" else Findings()
    count = _global_trials(study)
    trials.planned = len(trials.record) + count
    trials.evaluate(study.base, "base")

    if math.prod(variable.value_count for variable in study.variables) <= count:
        every_design = product(*(variable.every_value for variable in study.variables))
        trials.evaluate_all(list(every_design), "global", together=True)
        return replace(_exhausted(trials), tables=findings.tables)

    search_globally(trials, count)
    if settings.polish == 0:
        return replace(_unpolished(study), tables=findings.tables)
    limit = len(trials.record) + (settings.polish or math.inf)
    return replace(polish(trials, limit), tables=findings.tables)


def _exhausted(trials: Trials) -> Findings:
    """All designs were solved. Moving a constraint a little changes nothing, unless the best lies right on it."""
    study, best = trials.study, trials.best
    if len(study.objectives) > 1 or best is None or not best.is_feasible:
        return Findings()
    savings = [0.0 if excess < 0 else math.nan for excess in best.reading.excesses]
    return Findings(warnings=why_undefined(study, savings), savings=savings)


def _unpolished(study: Study) -> Findings:
    if len(study.objectives) > 1 or not study.constraints:
        return Findings()
    warning = "There are no shadow prices, since only the polish finds the optimum exactly."
    return Findings(warnings=[warning], savings=[math.nan] * len(study.constraints))


METHOD = Method(
    run=optimize,
    chapter=SearchChapter(),
    keys=("trials", "sampler", "polish", "start", "dashboard"),
    tables=lambda settings: ["steps"] if settings.start == "guided" else [],
    searches=True,
)
