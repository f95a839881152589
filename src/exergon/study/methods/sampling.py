"""For the methods whose designs are all known beforehand."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError
from exergon.study.description import MAX_DESIGNS, Design, Study
from exergon.study.trials import Trials


def solve_all(
    trials: Trials, designs: Callable[[], Iterable[Design]], count: int, stage: str, together: bool = True
) -> None:
    """``designs`` makes them anew at each call, so that millions are never held in memory."""
    if count > MAX_DESIGNS:
        raise InputError(f"this makes {count:,} designs, and a study can have at most {MAX_DESIGNS:,}", ("variables",))
    trials.planned = count
    trials.find_example(designs())
    trials.record_all(designs(), stage, together)


def latin_hypercube(study: Study, count: int) -> Array:
    """Designs × shares. Each variable's range is cut into ``count`` slices, and every slice is used once."""
    random = np.random.default_rng(study.settings.seed)
    shape = (len(study.variables), count)
    slices = random.permuted(np.broadcast_to(np.arange(count), shape), axis=1)
    within_slice = random.random(shape)
    return np.asarray((slices + within_slice) / count, dtype=float).T
