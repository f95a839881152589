"""The periods that a model is evaluated over."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exergon.measures import HOUR

DAY = 24 * HOUR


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
    def day_names(self) -> tuple[str, ...]:
        """Of representative days, whose periods' labels end in the time of day."""
        return tuple(label.rpartition(" ")[0] for label in self.labels[:: self.day_length])

    def __len__(self) -> int:
        return len(self.labels)
