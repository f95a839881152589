"""Keeps a pool of workers busy with batches of designs, and has only a few under way at a time."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from exergon.study.description import Design, Study
from exergon.study.pace import BATCH_SECONDS, Pace
from exergon.study.pools import Pool
from exergon.study.readings import Reading, failure
from exergon.study.workers import Batch, StudyKey

Store = Callable[[Sequence[Design], Sequence[Reading]], None]

_BATCHES_PER_WORKER = 2
"""One that it solves, and one that waits for it."""
_TIME_TO_FINISH = 2 * BATCH_SECONDS
"""For the batches under way, after Ctrl-C."""
_POLL_EVERY = 0.01


class Dispatcher:
    def __init__(self, pool: Pool, study: Study) -> None:
        self.pool = pool
        self._study = StudyKey.of(study)
        self._pace = Pace(study)
        self._running: dict[Any, Sequence[Design]] = {}
        """The designs of each future."""

    def solve(self, designs: Sequence[Design], usual_outputs: Sequence[str], together: bool, store: Store) -> None:
        """When a worker dies, the designs that were under way are solved alone, to find the one that kills it."""
        suspects: deque[Design] = deque()
        waiting = iter(designs)
        batch_of = partial(Batch, self._study, usual_outputs, together=together)
        try:
            while True:
                is_alone = bool(suspects) and not self._running
                if is_alone:
                    self._submit(batch_of([suspects.popleft()]))
                elif not suspects:
                    self._top_up(waiting, len(designs), batch_of)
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

    def _submit(self, batch: Batch) -> None:
        self._running[self.pool.submit(batch)] = batch.designs

    def _top_up(self, waiting: Iterator[Design], count: int, batch_of: Callable[[Sequence[Design]], Batch]) -> None:
        while len(self._running) < _BATCHES_PER_WORKER * self.pool.size:
            fair_share = max(count // self.pool.size // _BATCHES_PER_WORKER, 1)
            designs = list(islice(waiting, min(self._pace.size, fair_share)))
            if not designs:
                return
            self._submit(batch_of(designs))

    def _collect(self, future: Any, store: Store) -> Sequence[Design]:
        """Store the readings of a batch that is done. Returns its designs if its worker died."""
        solved = self.pool.result(future)
        designs = self._running.pop(future)
        if solved is None:
            return designs
        self._pace.note(len(designs), solved.seconds)
        store(designs, solved.readings)
        return ()

    def _save_what_finishes(self, store: Store) -> None:
        deadline = time.monotonic() + _TIME_TO_FINISH
        while time.monotonic() < deadline and not all(future.done() for future in self._running):
            time.sleep(_POLL_EVERY)
        for future in list(self._running):
            if future.done():
                self._collect(future, store)
