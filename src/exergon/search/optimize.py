"""``method: optimize``: a seeded global search by Optuna's TPE, then a local polish."""

from __future__ import annotations

import math
from collections.abc import Callable

from exergon.result import Result
from exergon.search.outcome import best_design
from exergon.search.polish import polish
from exergon.search.trials import Progress, Trial, Trials
from exergon.study import Study


def optimize(study: Study, report: Callable[[Progress], None] | None = None) -> Result:
    trials = Trials(study, report)
    _search_globally(trials, trials.evaluate([variable.base for variable in study.variables], "base"))
    if study.polish:
        polish(trials)
    return best_design(trials)


def _search_globally(trials: Trials, base: Trial) -> None:
    import optuna

    study = trials.study
    space: dict[str, optuna.distributions.BaseDistribution] = {
        variable.name: optuna.distributions.FloatDistribution(variable.low, variable.high)
        for variable in study.variables
    }
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        sampler = optuna.samplers.TPESampler(seed=study.seed, n_startup_trials=max(10, 4 * len(space)))
        search = optuna.create_study(sampler=sampler)
        search.enqueue_trial(
            {v.name: min(max(x, v.low), v.high) for v, x in zip(study.variables, base.design, strict=True)}
        )
        for _ in range(study.trials):
            asked = search.ask(space)
            trial = trials.evaluate([asked.params[name] for name in space], "global")
            # TPE ranks infeasible designs by their violation, and so is drawn towards feasible ones.
            asked.set_constraint("violation", trial.violation)
            search.tell(asked, trial.cost if trial.solved else math.inf)
    finally:
        optuna.logging.set_verbosity(verbosity)
