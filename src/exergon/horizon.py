"""The periods that a model is evaluated over."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exergon.measures import HOUR

DAY = 24 * HOUR
CLOCK_CHANGE = HOUR
"""By so much a day can be shorter or longer than its dates say."""


@dataclass(frozen=True, eq=False)
class Horizon:
    labels: tuple[str, ...] = ("design",)
    durations: NDArray[np.float64] | None = None
    """Seconds. None where the periods are alternatives, which add up to nothing."""
    starts: NDArray[np.int64] | None = None
    """Seconds since 1970 on the wall clock, where there are timestamps."""
    in_sequence: bool = True
    """Each period follows the one before, as opposed to standing for hours scattered through a year."""
    day_length: int = 0
    """On representative days, the periods of one. A period's duration is then that of all the days it stands for."""

    @property
    def steps(self) -> NDArray[np.float64] | None:
        """The seconds that each period lasts at a stretch."""
        return np.full(len(self), DAY / self.day_length) if self.day_length else self.durations

    @property
    def clock_changes(self) -> NDArray[np.float64]:
        """The seconds by which the clocks are put forward between each period's start and the next one's."""
        changes = np.zeros(len(self))
        if self.starts is not None and self.durations is not None:
            jumps = np.diff(self.starts) - self.durations[:-1]
            changes[:-1] = np.where(abs(jumps) == CLOCK_CHANGE, jumps, 0.0)
        return changes

    @property
    def day_names(self) -> tuple[str, ...]:
        """Of representative days, whose periods' labels end in the time of day."""
        return tuple(label.rpartition(" ")[0] for label in self.labels[:: self.day_length])

    def __len__(self) -> int:
        return len(self.labels)
