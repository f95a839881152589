"""``method: optimize``: a seeded global search by Optuna, then a local polish."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

from exergon.study.description import Study, Value, Variable
from exergon.study.methods.global_search import search_globally
from exergon.study.methods.guided import guided_search
from exergon.study.methods.method import Findings, Method
from exergon.study.methods.polish import polish, polish_front
from exergon.study.methods.search_views import SearchChapter
from exergon.study.trials import Trials

_TRIALS_PER_VARIABLE = 30
"""The global search need only find the right valley."""
_FRONT_TRIALS_PER_VARIABLE = 100
"""A front has to be covered from end to end."""


def _global_trials(study: Study) -> int:
    per_variable = _FRONT_TRIALS_PER_VARIABLE if len(study.objectives) > 1 else _TRIALS_PER_VARIABLE
    return study.settings.trials or per_variable * len(study.variables)


def _value_count(variable: Variable) -> float:
    if variable.is_continuous:
        return math.inf
    return len(variable.values) or variable.high - variable.low + 1


def _every_value(variable: Variable) -> Sequence[Value]:
    return variable.values or [float(value) for value in range(int(variable.low), int(variable.high) + 1)]


def optimize(trials: Trials) -> Findings:
    study, settings = trials.study, trials.study.settings
    findings = guided_search(trials) if settings.start == "guided" else Findings()
    count = _global_trials(study)
    trials.planned = len(trials.record) + count
    trials.evaluate(study.base, "base")

    if math.prod(map(_value_count, study.variables)) <= count:
        every_design = product(*map(_every_value, study.variables))
        trials.evaluate_all(list(every_design), "global", together=True)
        return findings

    search_globally(trials, count)
    if settings.polish != 0:
        limit = len(trials.record) + (settings.polish or math.inf)
        if len(study.objectives) > 1:
            polish_front(trials, limit)
        else:
            polish(trials, limit)
    return findings


METHOD = Method(
    run=optimize,
    chapter=SearchChapter(),
    keys=("trials", "sampler", "polish", "start", "dashboard"),
    tables=lambda settings: ["steps"] if settings.start == "guided" else [],
    searches=True,
)
