"""Keeps a pool of workers busy with batches of designs, and has only a few under way at a time."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from exergon.study.description import Design, Study
from exergon.study.pools import Pool
from exergon.study.readings import Reading, failure
from exergon.study.workers import Batch, StudyKey

Store = Callable[[Sequence[Design], Sequence[Reading]], None]

_BATCH_SECONDS = 0.2
"""Long beside the sending of a batch, and short enough that little is lost with one."""
_LARGEST_BATCH = 1000
_BATCHES_PER_WORKER = 2
"""One that it solves, and one that waits for it."""
_QUICKEST_DESIGN = 1e-6
"""Seconds. A coarse clock can give zero."""
_TIME_TO_FINISH = 5 * _BATCH_SECONDS
"""For the batches under way, after Ctrl-C."""
_POLL_EVERY = 0.01


class Dispatcher:
    def __init__(self, pool: Pool, study: Study) -> None:
        self.pool = pool
        self._study = StudyKey.of(study)
        self._seconds_per_design = _BATCH_SECONDS
        self._running: dict[Any, Sequence[Design]] = {}
        """The designs of each future."""

    def solve(self, designs: Iterator[Design], count: int, usual_outputs: Sequence[str], store: Store) -> None:
        """When a worker dies, the designs that were under way are solved alone, to find the one that kills it."""
        suspects: deque[Design] = deque()
        try:
            while True:
                is_alone = bool(suspects) and not self._running
                if is_alone:
                    self._submit([suspects.popleft()], usual_outputs)
                elif not suspects:
                    self._top_up(designs, count, usual_outputs)
                if not self._running:
                    return
                for future in self.pool.wait(self._running):
                    lost = self._collect(future, store)
                    if lost and is_alone:
                        store(lost, [failure("its worker crashed or hung")])
                    else:
                        suspects.extend(lost)
        except KeyboardInterrupt:
            self._save_what_finishes(store)
            raise

    def _submit(self, designs: Sequence[Design], usual_outputs: Sequence[str]) -> None:
        future = self.pool.submit(Batch(self._study, usual_outputs, designs))
        self._running[future] = designs

    def _top_up(self, designs: Iterator[Design], count: int, usual_outputs: Sequence[str]) -> None:
        while len(self._running) < _BATCHES_PER_WORKER * self.pool.size:
            by_time = _BATCH_SECONDS / self._seconds_per_design
            fair_share = count / self.pool.size / _BATCHES_PER_WORKER
            size = max(int(min(by_time, fair_share, _LARGEST_BATCH)), 1)
            batch = list(islice(designs, size))
            if not batch:
                return
            self._submit(batch, usual_outputs)

    def _collect(self, future: Any, store: Store) -> Sequence[Design]:
        """Store the readings of a batch that is done. Returns its designs if its worker died."""
        solved = self.pool.result(future)
        designs = self._running.pop(future)
        if solved is None:
            return designs
        self._seconds_per_design = max(solved.seconds / len(designs), _QUICKEST_DESIGN)
        store(designs, solved.readings)
        return ()

    def _save_what_finishes(self, store: Store) -> None:
        deadline = time.monotonic() + _TIME_TO_FINISH
        while time.monotonic() < deadline and not all(future.done() for future in self._running):
            time.sleep(_POLL_EVERY)
        for future in list(self._running):
            if future.done():
                self._collect(future, store)
