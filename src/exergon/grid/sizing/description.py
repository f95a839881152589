"""What pipes are sized by, in SI units."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from exergon.arrays import Array, Indices, Mask
from exergon.grid.arrays import contents
from exergon.grid.description import Pipes

_Cell = TypeVar("_Cell", bound=np.generic)


@dataclass(frozen=True)
class Simultaneity:
    """The share of their summed flows that so many consumers draw at once."""

    consumers: Array
    factors: Array

    def at(self, consumers: Array) -> Array:
        return np.asarray(np.interp(consumers, self.consumers, self.factors))


@dataclass(frozen=True)
class Capital:
    """What purchases add to the grid's cost per second."""

    of_pipes: Array
    """Pipes × sizes."""
    of_pumps: Callable[[float], float]
    """From their electrical power."""


@dataclass(frozen=True)
class Sizing:
    """A *choice* is the number of a size for each pipe. A limit that is not given is infinite."""

    names: Sequence[str]
    """Of the catalogue's sizes, from the narrowest."""
    options: Pipes
    """With a column for each size. A pipe that is not free is the same in all."""
    rows: Indices
    """Pipes × sizes: the catalogue's row, or −1."""
    is_free: Mask
    min_diameter: Array
    max_velocity: float
    max_pressure_gradient: float
    max_pump_head: float
    simultaneity: Simultaneity | None
    capital: Capital | None
    """Only where the cost is to be the least."""


def picked(by_size: NDArray[_Cell], choice: Indices) -> NDArray[_Cell]:
    """One column, from an array that has one for each size, or one for all."""
    return by_size if by_size.shape[1] == 1 else np.take_along_axis(by_size, choice[:, None], axis=1)


def pipes_of(options: Pipes, choice: Indices) -> Pipes:
    arrays = {key: values for key, values in contents(options).items() if isinstance(values, np.ndarray)}
    return replace(options, **{key: picked(values, choice) for key, values in arrays.items() if values.ndim == 2})
