"""What runs in a worker: it compiles a study once, and then solves batches of its designs."""

from __future__ import annotations

import faulthandler
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

from exergon.study.description import Design, Recipe, Study
from exergon.study.guard import Guard
from exergon.study.readings import Reading, outputs_of, take_reading, take_readings
from exergon.thermo import library

_GRACE = 5.0
"""Seconds past the timeouts of all its designs, after which a process has hung where the guard cannot reach."""


@dataclass(frozen=True)
class StudyKey:
    """Studies with the same key give the same readings."""

    fingerprint: str
    timeout: float

    @classmethod
    def of(cls, study: Study) -> StudyKey:
        return cls(study.recipe.fingerprint, study.settings.timeout)


@dataclass(frozen=True)
class Batch:
    study: StudyKey
    usual_outputs: Sequence[str]
    designs: Sequence[Design]
    together: bool
    """Whether they may be solved as arrays."""


@dataclass(frozen=True)
class Solved:
    readings: list[Reading]
    seconds: float


_studies: dict[StudyKey, Study] = {}
"""The one that this process has compiled."""
_local = threading.local()
"""Each thread's guard, since a Dask worker has several. A process of our own also keeps its recipe here."""


def hand_down(study: Study) -> None:
    """To the workers that are forked from now on."""
    forget_study()
    _studies[StudyKey.of(study)] = study


def forget_study() -> None:
    _studies.clear()


def solve_batch(batch: Batch, recipe: Recipe) -> Solved:
    return _solve(batch, _compiled(batch.study, recipe))


def _compiled(key: StudyKey, recipe: Recipe) -> Study:
    study = _studies.get(key)
    if study is None:
        forget_study()
        study = _studies[key] = recipe()
    return study


def _solve(batch: Batch, study: Study) -> Solved:
    if not hasattr(_local, "guard"):
        _local.guard = Guard()
    outputs = outputs_of(study, batch.usual_outputs)
    start = time.perf_counter()
    if batch.together:
        readings = take_readings(_local.guard, study, outputs, batch.designs)
    else:
        readings = [take_reading(_local.guard, study, outputs, design)[0] for design in batch.designs]
    return Solved(readings, time.perf_counter() - start)


def begin_process(recipe: Recipe, is_of_the_command: bool = False) -> None:
    """In a process of our own. Ctrl-C is the parent's to deal with, and the process ends when the parent does."""
    if is_of_the_command:
        library.claim_process()
    _local.recipe = recipe
    _local.nowhere = os.open(os.devnull, os.O_WRONLY)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def solve_in_process(batch: Batch) -> Solved:
    """In a process of our own, which ends itself if it hangs."""
    study = _compiled(batch.study, _local.recipe)
    tries = len(batch.designs) + batch.together
    seconds = tries * study.settings.timeout + _GRACE
    faulthandler.dump_traceback_later(seconds, exit=True, file=_local.nowhere)
    solved = _solve(batch, study)
    faulthandler.cancel_dump_traceback_later()
    return solved
