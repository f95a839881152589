"""The years of an investment in stages: what money in each is worth at the start, and for how long a purchase stands.

Times are in years from the start of the first stage. Each year pays at its end.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from exergon.economics.levelising import present_worth

_MOMENT = 1e-9
"""Years: the round-off in a sum of durations."""


@dataclass(frozen=True)
class Stage:
    name: str
    start: float
    end: float
    horizons: float
    """How many times a year its periods come round."""


@dataclass(frozen=True)
class Holding:
    """Some years of one ``stage`` in which a purchase stands, as it was last bought in the stage ``priced_in``."""

    stage: int
    priced_in: int
    start: float
    end: float


@dataclass(frozen=True)
class Timetable:
    """Stages are known by their number."""

    stages: tuple[Stage, ...]
    interest: float
    lifetimes: Mapping[str, float]

    def worth(self, years: Stage | Holding) -> float:
        """At the start, of one unit of money in each of these years."""
        return present_worth(self.interest, years.start, years.end)

    def worth_of_horizon(self, number: int) -> float:
        """The same of one unit of money each time that a stage's periods come round."""
        return self.worth(self.stages[number]) * self.stages[number].horizons

    def end_of_life(self, name: str, first: int, needed_in: int) -> float:
        """Of what is bought in the ``first`` stage, and bought again for as long as it is ``needed_in`` a later one."""
        start, lifetime = self.stages[first].start, self.lifetimes[name]
        lives = math.ceil((self.stages[needed_in].end - start) / lifetime - _MOMENT)
        return start + lives * lifetime

    def stage_up_to(self, year: float) -> int:
        """The one in which the time just before this lies; or the last."""
        return sum(stage.start < year - _MOMENT for stage in self.stages) - 1

    def last_stage(self, name: str, first: int) -> int:
        """That in which the lifetime ends of what is bought in the ``first``."""
        return self.stage_up_to(self.stages[first].start + self.lifetimes[name])

    def holdings(self, name: str, first: int, last: int) -> list[Holding]:
        """Of what stands from the ``first`` stage to the end of the ``last``, and is bought again as it wears out."""
        holdings = []
        year = bought = self.stages[first].start
        priced_in = first
        for number in range(first, last + 1):
            stage_end = self.stages[number].end
            while year < stage_end - _MOMENT:
                if year >= bought + self.lifetimes[name] - _MOMENT:
                    bought, priced_in = year, number
                end = min(bought + self.lifetimes[name], stage_end)
                holdings.append(Holding(number, priced_in, year, end))
                year = end
        return holdings
