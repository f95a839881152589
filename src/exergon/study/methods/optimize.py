"""``method: optimize``: a seeded global search by Optuna, then a local polish."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from itertools import product
from typing import Any

from exergon.errors import InputError, missing_extra
from exergon.study import pareto
from exergon.study.description import Design, Study, Variable
from exergon.study.methods import polish
from exergon.study.trials import Trial, Trials

_TRIALS_PER_VARIABLE = 30
_FRONT_TRIALS_PER_VARIABLE = 100


def optimize(trials: Trials) -> None:
    study = trials.study
    several = len(study.objectives) > 1
    count = study.settings.trials or (_FRONT_TRIALS_PER_VARIABLE if several else _TRIALS_PER_VARIABLE) * len(
        study.variables
    )
    trials.planned = len(trials.record) + count
    trials.evaluate(study.base, "base")
    if math.prod(len(v.values) or (v.high - v.low + 1 if v.integer else math.inf) for v in study.variables) <= count:
        trials.evaluate_all(list(product(*map(_every_value, study.variables))), "global")
        return
    _search_globally(trials, count)
    if study.settings.polish != 0:
        limit = len(trials.record) + (study.settings.polish or math.inf)
        pareto.sharpen(trials, limit) if several else polish.polish(trials, limit)


def _every_value(variable: Variable) -> list[Any]:
    return list(variable.values or map(float, range(int(variable.low), int(variable.high) + 1)))


def _default_sampler(study: Study, count: int) -> str:
    """TPE learns most from each trial, but thinks longer than a quick plant takes to solve, and ever longer.

    That pays where trials are few, or where no polish can finish the work.
    """
    polished = study.settings.polish != 0 and all(variable.is_continuous for variable in study.variables)
    return "nsga2" if count > 1000 or (count >= 100 and (polished or len(study.objectives) > 1)) else "tpe"


def _sampler(study: Study, count: int) -> Any:
    from optuna import samplers

    seed, size = study.settings.seed, len(study.variables)
    name = study.settings.sampler or _default_sampler(study, count)
    if name == "cmaes":
        try:
            import cmaes  # noqa: F401
        except ImportError:
            raise missing_extra("cmaes", "cmaes", ("sampler",)) from None
        if len(study.objectives) > 1:
            raise InputError("cmaes takes one objective", ("sampler",))
    population = min(max(count // 10, 10), 50)
    makers: dict[str, Callable[[], Any]] = {
        "tpe": lambda: samplers.TPESampler(seed=seed, n_startup_trials=min(max(10, 4 * size), count // 2 + 1)),
        "cmaes": lambda: samplers.CmaEsSampler(seed=seed, warn_independent_sampling=False),
        "nsga2": lambda: samplers.NSGAIISampler(seed=seed, population_size=population),
        "nsga3": lambda: samplers.NSGAIIISampler(seed=seed, population_size=population),
        "qmc": lambda: samplers.QMCSampler(seed=seed, scramble=True, warn_independent_sampling=False),
        "random": lambda: samplers.RandomSampler(seed=seed),
    }
    return makers[name]()


def _distribution(variable: Variable) -> Any:
    """Numbers from a catalogue are in order, so the sampler gets their rank."""
    from optuna import distributions

    if variable.values and variable.is_numeric:
        return distributions.IntDistribution(0, len(variable.values) - 1)
    if variable.values:
        return distributions.CategoricalDistribution(variable.values)
    if variable.integer:
        return distributions.IntDistribution(int(variable.low), int(variable.high), variable.log)
    return distributions.FloatDistribution(variable.low, variable.high, variable.log)


def _search_globally(trials: Trials, count: int) -> None:
    import optuna

    study = trials.study
    space = {variable.name: _distribution(variable) for variable in study.variables}
    ranked = {v.name: sorted(v.values) for v in study.variables if v.values and v.is_numeric}

    def asked_for(design: Design) -> dict[str, Any]:
        return {
            v.name: ranked[v.name].index(x) if v.name in ranked else int(x) if v.integer else x
            for v, x in zip(study.variables, design, strict=True)
        }

    def design_of(given: dict[str, Any]) -> Design:
        values = (ranked[name][given[name]] if name in ranked else given[name] for name in space)
        return tuple(value if isinstance(value, str) else float(value) for value in values)

    def tell(asked: Any, trial: Trial) -> None:
        # Samplers rank infeasible designs by their violation; those that know no constraints, by a vast cost.
        asked.set_constraint("violation", trial.violation)
        blind = trial.violation and study.settings.sampler == "cmaes"
        search.tell(
            asked,
            [1e100 * (1 + trial.violation)] * len(study.objectives)
            if blind or not trial.solved
            else list(trial.reading.costs),
        )

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", "Constraints have been set")
            search = optuna.create_study(
                sampler=_sampler(study, count), directions=["minimize"] * len(study.objectives)
            )
            for known in sorted(trials.all.values(), key=lambda trial: trial.rank)[:20]:
                search.enqueue_trial(
                    asked_for(tuple(v.nearest(x) for v, x in zip(study.variables, known.design, strict=True)))
                )
                count += known.stage != "base"
            while count > 0:
                batch = [search.ask(space) for _ in range(min(trials.width, count))]
                for asked, trial in zip(
                    batch, trials.evaluate_all([design_of(each.params) for each in batch], "global"), strict=True
                ):
                    tell(asked, trial)
                count -= len(batch)
            if study.settings.dashboard and trials.folder:
                _for_dashboard(search, trials)
    finally:
        optuna.logging.set_verbosity(verbosity)


def _for_dashboard(search: Any, trials: Trials) -> None:
    """The global search, with the objectives in SI units and signed so as to be minimised."""
    import optuna
    from optuna.storages import journal

    assert trials.folder
    file = trials.folder / "optuna.log"
    file.unlink(missing_ok=True)
    storage = journal.JournalStorage(journal.JournalFileBackend(str(file), journal.JournalFileOpenLock(str(file))))
    optuna.create_study(storage=storage, study_name=trials.study.title, directions=search.directions).add_trials(
        search.trials
    )
