"""Solves designs in batches, in local processes or on a Dask cluster."""

from __future__ import annotations

import faulthandler
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, Protocol

from exergon.errors import InputError, missing_extra
from exergon.result import Result
from exergon.study.description import Criterion, Design, Recipe, Study
from exergon.study.guard import Guard
from exergon.study.readings import Reading, failure, outputs_of, take_reading

_BATCH_SECONDS = 0.2
_LARGEST_BATCH = 1000
_studies: dict[tuple[str, float], Study] = {}
"""Those that this process has compiled. A forked worker finds its study here."""
_recipe: Recipe | None = None
_own = threading.local()


def guarded_reading(
    guard: Guard, study: Study, outputs: Sequence[Criterion], design: Design
) -> tuple[Reading, Result | None]:
    try:
        return guard.run(lambda: take_reading(study, outputs, design), study.settings.timeout)
    except TimeoutError:
        return failure(f"given up after {study.settings.timeout:g} s"), None


@dataclass(frozen=True)
class Batch:
    key: tuple[str, float]
    usual_outputs: Sequence[str]
    designs: Sequence[Design]


def solve_batch(batch: Batch, recipe: Recipe | None = None) -> tuple[list[Reading], float]:
    """The readings, and the seconds that they took. A worker of our own has its recipe from the start."""
    if (study := _studies.get(batch.key)) is None:
        _studies.clear()
        study = _studies[batch.key] = (recipe or _recipe)()  # type: ignore[misc]
    _own.guard = getattr(_own, "guard", None) or Guard()
    outputs, start = outputs_of(study, batch.usual_outputs), time.perf_counter()
    if recipe is None:  # ends a process that hangs where the guard cannot reach
        faulthandler.dump_traceback_later(len(batch.designs) * study.settings.timeout + 5, exit=True, file=_own.quiet)
    readings = [guarded_reading(_own.guard, study, outputs, design)[0] for design in batch.designs]
    if recipe is None:
        faulthandler.cancel_dump_traceback_later()
    return readings, time.perf_counter() - start


def _begin(recipe: Recipe) -> None:
    global _recipe
    _recipe, _own.quiet = recipe, os.open(os.devnull, os.O_WRONLY)
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


class Pool(Protocol):
    @property
    def size(self) -> int: ...

    def submit(self, batch: Batch) -> Any: ...

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        """Until some are done."""

    def result(self, future: Any) -> tuple[list[Reading], float] | None:
        """None if its worker died."""

    def close(self) -> None: ...


class Processes:
    def __init__(self, study: Study, size: int) -> None:
        self.size, self._study = size, study
        self._executor = self._start()

    def _start(self) -> futures.ProcessPoolExecutor:
        """A forked worker has the libraries loaded and the model compiled, which saves it seconds."""
        _studies.clear()
        _studies[key_of(self._study)] = self._study
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        return futures.ProcessPoolExecutor(
            min(self.size, 61) if os.name == "nt" else self.size, context, _begin, (self._study.recipe,)
        )

    def submit(self, batch: Batch) -> Any:
        try:
            return self._executor.submit(solve_batch, batch)
        except futures.BrokenExecutor:
            self.close()
            self._executor = self._start()
            return self._executor.submit(solve_batch, batch)

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        return futures.wait(running, return_when=futures.FIRST_COMPLETED).done

    def result(self, future: Any) -> tuple[list[Reading], float] | None:
        return None if isinstance(future.exception(), futures.BrokenExecutor) else future.result()

    def close(self) -> None:
        for process in list((self._executor._processes or {}).values()):
            process.kill()
        self._executor.shutdown(cancel_futures=True)
        _studies.clear()


class Cluster:
    """The study's files go to the workers with its recipe. Dask gives a lost worker's batches to the others."""

    def __init__(self, study: Study, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise missing_extra("distributed", "cluster") from None
        self._dask, self._address = distributed, address
        try:
            self._client = distributed.Client(address, timeout=15, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._recipe = self._client.submit(_same, study.recipe, pure=False)
        self._counted, self._size = -float("inf"), 1

    @property
    def size(self) -> int:
        if time.monotonic() > self._counted + 2:
            self._counted = time.monotonic()
            with suppress(OSError):
                self._size = max(sum(self._client.nthreads().values()), 1)
        return self._size

    def _lost(self, error: BaseException) -> InputError:
        return InputError(f"the cluster at {self._address} failed: {error!r}. The same command goes on from here")

    def submit(self, batch: Batch) -> Any:
        try:
            return self._client.submit(solve_batch, batch, self._recipe, pure=False)
        except Exception as error:  # Dask raises a plain one once its scheduler is gone
            raise self._lost(error) from None

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        while not (done := [future for future in running if future.done()]):
            time.sleep(0.002)
        return done

    def result(self, future: Any) -> tuple[list[Reading], float] | None:
        try:
            found: tuple[list[Reading], float] = future.result()
        except self._dask.KilledWorker:
            return None
        except (Exception, futures.CancelledError) as error:
            raise self._lost(error) from None
        return found

    def close(self) -> None:
        self._client.close()


def _same(recipe: Recipe) -> Recipe:
    return recipe


def key_of(study: Study) -> tuple[str, float]:
    return study.recipe.fingerprint, study.settings.timeout


class Dispatcher:
    """Keeps a pool busy with batches of about a fifth of a second, and has only a few under way at a time."""

    def __init__(self, pool: Pool, study: Study) -> None:
        self.pool, self._key = pool, key_of(study)
        self._seconds = _BATCH_SECONDS
        """Of one design."""

    def solve(
        self,
        designs: Iterator[Design],
        count: int,
        usual: Sequence[str],
        store: Callable[[Sequence[Design], Sequence[Reading]], None],
    ) -> None:
        """When a worker dies, the designs that were under way are solved alone, to find the one that kills it."""
        pool, running, suspects = self.pool, dict[Any, Sequence[Design]](), deque[Design]()
        try:
            while True:
                alone = bool(suspects) and not running
                if alone:
                    batch = [suspects.popleft()]
                    running[pool.submit(Batch(self._key, usual, batch))] = batch
                while not alone and not suspects and len(running) < 2 * pool.size:
                    size = min(_BATCH_SECONDS / self._seconds, count / pool.size / 2, _LARGEST_BATCH)
                    if not (batch := list(islice(designs, max(int(size), 1)))):
                        break
                    running[pool.submit(Batch(self._key, usual, batch))] = batch
                if not running:
                    return
                for future in pool.wait(running):
                    found, done = pool.result(future), running.pop(future)
                    if found:
                        self._seconds = max(found[1] / len(done), 1e-6)
                        store(done, found[0])
                    elif alone:
                        store(done, [failure("its worker crashed or hung")])
                    else:
                        suspects.extend(done)
        except KeyboardInterrupt:
            deadline = time.monotonic() + 5 * _BATCH_SECONDS
            while time.monotonic() < deadline and not all(future.done() for future in running):
                time.sleep(0.01)
            for future in (future for future in running if future.done()):
                if found := pool.result(future):
                    store(running[future], found[0])
            raise
