"""How many designs to solve before their readings are stored."""

from __future__ import annotations

from exergon.study.description import Study

BATCH_SECONDS = 1.0
"""Long beside what it takes to start a batch and to send it, and short enough that little is lost with one."""
_GENERATION_SECONDS = 10.0
"""A generation is seldom cut, since last digits that follow the clock could send a seeded search another way."""
FEWEST_TOGETHER = 8
"""Fewer designs are solved sooner one by one than as arrays."""
_LARGEST_BATCH = 4096
_FIRST_BATCH, _GROWTH = 64, 8
"""A few designs tell little of how long the others take, so a batch is at most so many times the largest before."""
_QUICKEST_DESIGN = 1e-6
"""Seconds. A coarse clock can give zero."""
_SHARE_OF_TIMEOUT = 0.25
"""A whole batch must end within the timeout of one design, or its designs are solved again one by one."""


class Pace:
    def __init__(self, study: Study) -> None:
        has_generations = study.method.searches and study.in_groups is not None
        seconds = _GENERATION_SECONDS if has_generations else BATCH_SECONDS
        self._seconds = min(seconds, _SHARE_OF_TIMEOUT * study.settings.timeout)
        self._most = _FIRST_BATCH
        self.size = 1
        """Of the next batch."""

    def note(self, count: int, seconds: float) -> None:
        """So many designs took so long."""
        self._most = min(max(self._most, _GROWTH * count), _LARGEST_BATCH)
        by_time = self._seconds / max(seconds / count, _QUICKEST_DESIGN)
        self.size = max(int(min(by_time, self._most)), 1)
