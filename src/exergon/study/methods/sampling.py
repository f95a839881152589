"""``method: sweep`` and ``method: uncertainty``: designs that are all known beforehand."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import product

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.study.description import MAX_DESIGNS, Design, Study, Variable
from exergon.study.trials import Trials

_SAMPLES = 1000


def solve_all(
    trials: Trials,
    designs: Callable[[], Iterable[Design]],
    count: int,
    stage: str,
    order: Iterable[Design] | None = None,
) -> None:
    """The record follows ``designs``, whatever the ``order`` in which they were solved, and by whom."""
    if count > MAX_DESIGNS:
        raise InputError(f"this makes {count:,} designs, and a study can have at most {MAX_DESIGNS:,}", ("variables",))
    trials.planned = count
    trials.find_example(designs())
    trials.ensure(designs() if order is None else order, count, stage)
    for design in designs():
        trials.note(design, stage)


def latin_hypercube(study: Study, count: int) -> Array:
    """Each variable's range is cut into ``count`` slices, and every slice is used once."""
    random, shape = np.random.default_rng(study.settings.seed), (len(study.variables), count)
    slices = random.permuted(np.broadcast_to(np.arange(count), shape), axis=1)
    return np.asarray((slices + random.random(shape)) / count, dtype=float).T


def _prices_last(study: Study) -> Iterator[Design]:
    """The grid, with designs that differ only in prices one after the other."""
    order = sorted(range(len(study.variables)), key=lambda i: study.variables[i].is_price)
    places = np.argsort(order).tolist()
    return (tuple(values[i] for i in places) for values in product(*(study.variables[i].values for i in order)))


def sweep(trials: Trials) -> None:
    study, samples = trials.study, trials.study.settings.samples
    if study.cases:
        solve_all(trials, study.cases.values, len(study.cases), "case")
    elif samples:
        shares = latin_hypercube(study, samples)
        solve_all(trials, lambda: map(study.at, shares), samples, "sample")
    else:
        values = [variable.values for variable in study.variables]
        solve_all(trials, lambda: product(*values), math.prod(map(len, values)), "grid", _prices_last(study))


def _quantiles(variable: Variable, shares: Array) -> Array:
    """A normal or lognormal distribution is cut off at the variable's min and max."""
    from scipy.special import ndtr, ndtri

    low, high, centre, deviation = variable.low, variable.high, variable.centre, variable.deviation
    if variable.distribution == "triangular":
        rising = low + np.sqrt(shares * (high - low) * (centre - low))
        falling = high - np.sqrt((1 - shares) * (high - low) * (high - centre))
        return np.where(shares < (centre - low) / (high - low), rising, falling)
    logarithmic = variable.distribution == "lognormal"
    if logarithmic:
        deviation = math.sqrt(math.log1p((deviation / centre) ** 2))
        centre, low, high = math.log(centre) - deviation**2 / 2, math.log(low) if low > 0 else -math.inf, math.log(high)
    first, last = ndtr((np.array([low, high]) - centre) / deviation)
    values: Array = centre + deviation * ndtri(first + shares * (last - first))
    return np.exp(values) if logarithmic else values


def monte_carlo(trials: Trials) -> None:
    study = trials.study
    count = study.settings.samples or _SAMPLES
    drawn = latin_hypercube(study, count)
    for i, variable in enumerate(study.variables):
        if variable.distribution != "uniform":
            values = _quantiles(variable, drawn[:, i])
            drawn[:, i] = values.round() if variable.integer else values

    def design(row: Array) -> Design:
        return tuple(
            v.at(x) if v.distribution == "uniform" else x for v, x in zip(study.variables, row.tolist(), strict=True)
        )

    solve_all(trials, lambda: map(design, drawn), count, "sample")
