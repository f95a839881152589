"""Where workers come from: local processes, or a Dask cluster."""

from __future__ import annotations

import math
import multiprocessing
import os
import sys
import time
from collections.abc import Collection
from concurrent import futures
from contextlib import suppress
from typing import Any, Protocol

from exergon.errors import InputError, missing_extra
from exergon.study import workers
from exergon.study.description import Recipe, Study
from exergon.study.workers import Batch, Solved
from exergon.thermo import library

_MOST_ON_WINDOWS = 61
"""Python's own limit there."""
_TIME_TO_CONNECT = 15
"""In seconds, as are the next two."""
_RECOUNT_AFTER = 2.0
"""Workers join and leave a cluster, but asking for their number takes a round trip."""
_POLL_EVERY = 0.002
"""Short beside a batch."""


class Pool(Protocol):
    @property
    def size(self) -> int: ...

    def submit(self, batch: Batch) -> Any: ...

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        """Until some are done."""

    def result(self, future: Any) -> Solved | None:
        """None if its worker died."""

    def close(self) -> None: ...


class Processes:
    def __init__(self, study: Study, size: int) -> None:
        self.size = size
        self._study = study
        self._executor = self._start()

    def _start(self) -> futures.ProcessPoolExecutor:
        """A forked worker has the libraries loaded and the model compiled, which saves it seconds."""
        workers.hand_down(self._study)
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        size = min(self.size, _MOST_ON_WINDOWS) if os.name == "nt" else self.size
        arguments = (self._study.recipe, library.is_claimed())
        return futures.ProcessPoolExecutor(size, context, workers.begin_process, arguments)

    def submit(self, batch: Batch) -> Any:
        try:
            return self._executor.submit(workers.solve_in_process, batch)
        except futures.BrokenExecutor:
            self.close()
            self._executor = self._start()
            return self._executor.submit(workers.solve_in_process, batch)

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        return futures.wait(running, return_when=futures.FIRST_COMPLETED).done

    def result(self, future: Any) -> Solved | None:
        return None if isinstance(future.exception(), futures.BrokenExecutor) else future.result()

    def close(self) -> None:
        for process in list((self._executor._processes or {}).values()):
            process.kill()
        self._executor.shutdown(cancel_futures=True)
        workers.forget_study()


class Cluster:
    """The study's files go to the workers with its recipe. Dask gives a lost worker's batches to the others."""

    def __init__(self, study: Study, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise missing_extra("distributed", "cluster") from None
        self._dask = distributed
        self._address = address
        try:
            self._client = distributed.Client(address, timeout=_TIME_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._recipe = self._client.submit(_same, study.recipe, pure=False)  # so that it is sent only once
        self._size = 1
        self._counted_at = -math.inf

    @property
    def size(self) -> int:
        if time.monotonic() > self._counted_at + _RECOUNT_AFTER:
            self._counted_at = time.monotonic()
            with suppress(OSError):
                self._size = max(sum(self._client.nthreads().values()), 1)
        return self._size

    def _lost(self, error: BaseException) -> InputError:
        return InputError(f"the cluster at {self._address} failed: {error!r}. The same command goes on from here")

    def submit(self, batch: Batch) -> Any:
        try:
            return self._client.submit(workers.solve_batch, batch, self._recipe, pure=False)
        except Exception as error:  # Dask raises a plain one once its scheduler is gone
            raise self._lost(error) from None

    def wait(self, running: Collection[Any]) -> Collection[Any]:
        while not (done := [future for future in running if future.done()]):
            time.sleep(_POLL_EVERY)
        return done

    def result(self, future: Any) -> Solved | None:
        try:
            found: Solved = future.result()
        except self._dask.KilledWorker:
            return None
        except (Exception, futures.CancelledError) as error:
            raise self._lost(error) from None
        return found

    def close(self) -> None:
        self._client.close()


def _same(recipe: Recipe) -> Recipe:
    return recipe
