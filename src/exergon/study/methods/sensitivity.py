"""``method: sensitivity``: a tornado, Morris's screening, or Sobol's indices."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, NoSolution, missing_extra
from exergon.study.description import MAX_DESIGNS
from exergon.study.methods.sampling import solve_all
from exergon.study.trials import Trials

Rows = dict[str, Array]
"""For each figure, metrics × variables. Those of a tornado and of Morris are in the metric's SI unit."""
_SAMPLES = {"morris": 20, "sobol": 512}


def _metrics(trials: Trials) -> Array:
    return np.array([np.array(column) for column in trials.record.metrics])


def tornado(trials: Trials) -> tuple[Rows, list[str]]:
    study = trials.study
    base = study.base
    ends = [(*base[:i], v.at(share), *base[i + 1 :]) for i, v in enumerate(study.variables) for share in (0.0, 1.0)]
    solve_all(trials, lambda: [base, *ends], len(ends) + 1, "end")
    metrics = _metrics(trials)
    low, high = metrics[:, 1::2], metrics[:, 2::2]
    return {
        "base": metrics[:, :1] + 0 * np.nan_to_num(low),
        "at_min": low,
        "at_max": high,
        "swing": abs(high - low),
    }, []


def by_sampling(trials: Trials) -> tuple[Rows, list[str]]:
    """A group of designs in which one has no solution is left out whole."""
    try:
        from SALib.analyze import morris, sobol
        from SALib.sample import morris as trajectories
        from SALib.sample import sobol as sequence
    except ImportError:
        raise missing_extra("SALib", "sensitivity", ("analysis",)) from None
    study, settings = trials.study, trials.study.settings
    size, is_sobol, count = (
        len(study.variables),
        settings.analysis == "sobol",
        settings.samples or _SAMPLES[settings.analysis],
    )
    problem = {"num_vars": size, "names": [v.name for v in study.variables], "bounds": [[0.0, 1.0]] * size}
    group, seed = size + 1 + is_sobol, settings.seed + 1  # SALib takes a seed of 0 for none
    if not 4 <= count <= MAX_DESIGNS // group:
        raise InputError(f"this must be from 4 to {MAX_DESIGNS // group:,}", ("samples",))
    if is_sobol:
        shares = sequence.sample(problem, 2 ** math.ceil(math.log2(count)), calc_second_order=False, seed=seed)
    else:
        shares = trajectories.sample(problem, count, seed=seed)
    solve_all(trials, lambda: map(study.at, shares), len(shares), "sample")
    solved = np.array([reason is None or " is missed by " in reason for reason in trials.record.reasons])
    whole = solved.reshape(-1, group).all(axis=1)
    if whole.sum() < 4:
        raise NoSolution(f"{(~solved).sum():,} of the {len(solved):,} designs have no solution; narrow the ranges")
    kept = whole.repeat(group)
    keys = {"first_order": "S1", "first_order_error": "S1_conf", "total_order": "ST", "total_order_error": "ST_conf"}
    keys = keys if is_sobol else {"mean_effect": "mu", "mean_absolute_effect": "mu_star", "spread": "sigma"}

    def analysed() -> Iterator[Any]:
        for values in _metrics(trials)[:, kept]:
            if not np.isfinite(values).all() or np.ptp(values) <= 1e-12 * abs(values).max():
                yield dict.fromkeys(keys.values(), np.full(size, np.nan if is_sobol or np.isnan(values).any() else 0.0))
            elif is_sobol:
                yield sobol.analyze(problem, values, calc_second_order=False, seed=seed)
            else:
                yield morris.analyze(problem, shares[kept], values, seed=seed)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = list(analysed())
    note = (
        f"{(~whole).sum():,} of {whole.size:,} samples are left out, so the figures are those of the possible designs."
    )
    return {name: np.array([each[key] for each in found], dtype=float) for name, key in keys.items()}, [note] * (
        not whole.all()
    )
