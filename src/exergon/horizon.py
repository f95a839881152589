"""The periods that a model is evaluated over."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Horizon:
    labels: tuple[str, ...] = ("design",)
    durations: NDArray[np.float64] | None = None
    """Seconds. None where the periods are alternatives, which add up to nothing."""
    starts: NDArray[np.int64] | None = None
    """Seconds since 1970 on the wall clock, where there are timestamps."""
    in_sequence: bool = True
    """Each period follows the one before, as opposed to standing for hours scattered through a year."""

    def __len__(self) -> int:
        return len(self.labels)
