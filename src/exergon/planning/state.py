"""What a site's equipment brings into the first period, and what a storage must hold after the last."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Level:
    """A storage's content: a ``share`` of the capacity of all its pieces, plus an ``energy`` in J."""

    share: float = 0.0
    energy: float = 0.0

    def of(self, capacity: float) -> float:
        """In J, as the capacity is."""
        return self.share * capacity + self.energy


@dataclass(frozen=True)
class Switch:
    """So many ``machines`` started, or stopped, this many seconds before the first period. None is all of them."""

    ago: float
    machines: int | None = None


@dataclass(frozen=True)
class Past:
    """What is known of a unit before the first period, beyond whether it is on."""

    machines: int | None = None
    """How many are on, of a unit that is ``initially_on``. None is all of them."""
    output: float | None = None
    """The first output of them all, in W. None is any load for a unit that is on, and nothing for one that is off."""
    starts: tuple[Switch, ...] = ()
    """They count towards the minimum up time, as the ``stops`` do towards the minimum down time."""
    stops: tuple[Switch, ...] = ()
