"""A seeded global search. Optuna proposes the designs, and the trials solve them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from exergon.errors import InputError, missing_extra
from exergon.study.description import Design, Study, Variable
from exergon.study.trials import Trial, Trials

_MANY_TRIALS, _TOO_MANY_FOR_TPE = 100, 1000
"""From the first a population has generations enough to work. Past the second, TPE's thinking outlasts the solves."""
_GENERATIONS = 10
_SMALLEST_POPULATION, _LARGEST_POPULATION = 10, 50
"""The largest is Optuna's own default."""
_LEAST_RANDOM_TRIALS, _RANDOM_TRIALS_PER_VARIABLE = 10, 4
"""Before TPE begins to learn; the first is Optuna's own default. They take at most half of the budget."""
_DRAWN_AT_ONCE = 512
"""By a sampler that learns nothing."""
_MOST_KNOWN = 20
"""How many of the best designs solved before are shown to the sampler."""
_VAST_COST = 1e100
"""Beyond any real one, and still finite."""


def _default_sampler(study: Study, count: int) -> str:
    """TPE learns most from each trial, but thinks longer than a quick plant takes to solve, and ever longer.

    That pays where trials are few, or where no polish can finish the work.
    """
    if count > _TOO_MANY_FOR_TPE:
        return "nsga2"
    is_polished = study.settings.polish != 0 and all(variable.is_continuous for variable in study.variables)
    is_front = len(study.objectives) > 1
    return "nsga2" if count >= _MANY_TRIALS and (is_polished or is_front) else "tpe"


def _check_cmaes(study: Study) -> None:
    try:
        import cmaes  # noqa: F401
    except ImportError:
        raise missing_extra("cmaes", "cmaes", ("sampler",)) from None
    if len(study.objectives) > 1:
        raise InputError("cmaes takes one objective", ("sampler",))


def _population(count: int) -> int:
    return min(max(count // _GENERATIONS, _SMALLEST_POPULATION), _LARGEST_POPULATION)


def _generation(study: Study, count: int) -> int:
    """How many designs the sampler proposes before it learns from any, so that they can be solved together."""
    name = study.settings.sampler or _default_sampler(study, count)
    if name in ("nsga2", "nsga3"):
        return _population(count)
    # The generations of CMA-ES are too small to gain by it.
    return _DRAWN_AT_ONCE if name in ("qmc", "random") else 1


def _sampler(study: Study, count: int) -> Any:
    from optuna import samplers

    name = study.settings.sampler or _default_sampler(study, count)
    if name == "cmaes":
        _check_cmaes(study)
    seed = study.settings.seed
    population = _population(count)
    random_trials = max(_LEAST_RANDOM_TRIALS, _RANDOM_TRIALS_PER_VARIABLE * len(study.variables))
    makers: dict[str, Callable[[], Any]] = {
        "tpe": lambda: samplers.TPESampler(seed=seed, n_startup_trials=min(random_trials, count // 2 + 1)),
        "cmaes": lambda: samplers.CmaEsSampler(seed=seed, warn_independent_sampling=False),
        "nsga2": lambda: samplers.NSGAIISampler(seed=seed, population_size=population),
        "nsga3": lambda: samplers.NSGAIIISampler(seed=seed, population_size=population),
        "qmc": lambda: samplers.QMCSampler(seed=seed, scramble=True, warn_independent_sampling=False),
        "random": lambda: samplers.RandomSampler(seed=seed),
    }
    return makers[name]()


class _Space:
    """The variables as Optuna's parameters. Numbers from a catalogue are in order, so it gets their rank."""

    def __init__(self, study: Study) -> None:
        self._variables = study.variables
        self._ranked = {each.name: sorted(each.values) for each in study.variables if each.values and each.is_numeric}
        self.distributions = {variable.name: self._distribution(variable) for variable in study.variables}

    def _distribution(self, variable: Variable) -> Any:
        from optuna import distributions

        if variable.name in self._ranked:
            return distributions.IntDistribution(0, len(variable.values) - 1)
        if variable.values:
            return distributions.CategoricalDistribution(variable.values)
        if variable.integer:
            return distributions.IntDistribution(int(variable.low), int(variable.high), variable.log)
        return distributions.FloatDistribution(variable.low, variable.high, variable.log)

    def parameters(self, design: Design) -> dict[str, Any]:
        parameters: dict[str, Any] = {}
        for variable, value in zip(self._variables, design, strict=True):
            if variable.name in self._ranked:
                parameters[variable.name] = self._ranked[variable.name].index(value)
            else:
                parameters[variable.name] = int(value) if variable.integer else value
        return parameters

    def design(self, parameters: Mapping[str, Any]) -> Design:
        values = []
        for variable in self._variables:
            value = parameters[variable.name]
            if variable.name in self._ranked:
                value = self._ranked[variable.name][value]
            values.append(value if isinstance(value, str) else float(value))
        return tuple(values)


def _costs_to_tell(study: Study, trial: Trial) -> list[float]:
    """Samplers rank infeasible designs by their violation. CMA-ES knows no constraints, so it is told a vast cost."""
    would_mislead = not trial.is_feasible and study.settings.sampler == "cmaes"
    if would_mislead or not trial.solved:
        return [_VAST_COST * (1 + trial.violation)] * len(study.objectives)
    return list(trial.reading.costs)


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", "Constraints have been set")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


def search_globally(trials: Trials, count: int) -> None:
    """Ask for ``count`` designs, of which the base design is one."""
    import optuna

    study = trials.study
    space = _Space(study)
    with _quiet_optuna():
        search = optuna.create_study(sampler=_sampler(study, count), directions=["minimize"] * len(study.objectives))
        known = sorted(trials.all.values(), key=lambda trial: trial.rank)[:_MOST_KNOWN]
        for trial in known:
            search.enqueue_trial(space.parameters(study.nearest(trial.design)))
        left = count + sum(trial.stage != "base" for trial in known)  # the others cost no solve
        generation = _generation(study, count)
        # The known designs belong to no generation.
        size = max(len(known) if generation > 1 else trials.width, 1)
        while left > 0:
            batch = [search.ask(space.distributions) for _ in range(min(size, left))]
            solved = trials.evaluate_all([space.design(asked.params) for asked in batch], "global", together=True)
            for asked, trial in zip(batch, solved, strict=True):
                asked.set_constraint("violation", trial.violation)
                search.tell(asked, _costs_to_tell(study, trial))
            left -= len(batch)
            size = max(generation, trials.width)
        if study.settings.dashboard and trials.folder:
            _write_for_dashboard(search, study.title, trials.folder / "optuna.log")


def _write_for_dashboard(search: Any, title: str, file: Path) -> None:
    """The global search, with the objectives in SI units and signed so as to be minimised."""
    import optuna
    from optuna.storages import journal

    file.unlink(missing_ok=True)
    backend = journal.JournalFileBackend(str(file), journal.JournalFileOpenLock(str(file)))
    copy = optuna.create_study(storage=journal.JournalStorage(backend), study_name=title, directions=search.directions)
    copy.add_trials(search.trials)
