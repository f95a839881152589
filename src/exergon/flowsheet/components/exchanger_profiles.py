"""The temperatures along a counter-flow exchanger, as terms. ``thermo.heat_transfer`` has the numerics."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

from exergon.equations.algebra import Function, Term, call
from exergon.equations.tape import Solution
from exergon.flowsheet.media import Medium
from exergon.thermo.heat_transfer import Differences, Profile

_STATES_REMEMBERED = 16
"""Enough to keep an exchanger's profiles while each of its ends is moved in turn for a derivative."""


@dataclass(frozen=True)
class End:
    """A side's state at one end of the heating surface."""

    pressure: Term
    state: Term


@dataclass(frozen=True)
class SideProfile:
    medium: Medium
    cold_end: End
    hot_end: End

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """Those whose values the medium makes a profile from."""
        return (
            *self.medium.profile_terms(self.cold_end.pressure, self.cold_end.state),
            *self.medium.profile_terms(self.hot_end.pressure, self.hot_end.state),
            *self.medium.constants,
        )

    def middle_temperature(self) -> Term:
        """K, where half of the heat has passed."""
        return call(lambda *values: self.medium.profile(*values).temperature(0.5), *self.terms)


class CounterFlow:
    """Both sides' profiles. Throughout, ``values`` are those of the hot side's terms and then the cold side's."""

    def __init__(self, hot: SideProfile, cold: SideProfile) -> None:
        self._hot = hot
        self._cold = cold
        self._terms = (*hot.terms, *cold.terms)
        self._differences = lru_cache(_STATES_REMEMBERED)(lambda *values: Differences(*self._profiles(*values)))

    def _profiles(self, *values: float) -> tuple[Profile, Profile]:
        count = len(self._hot.terms)
        return self._hot.medium.profile(*values[:count]), self._cold.medium.profile(*values[count:])

    def solved(self, solution: Solution) -> tuple[Profile, Profile]:
        """The hot and the cold side's profile."""
        return self._profiles(*map(solution, self._terms))

    @cached_property
    def pinch(self) -> Term:
        """K: the least difference anywhere."""

        def at_the_same_place(*values: float) -> Callable[..., float]:
            """For slopes. That a minimum moves does not change it, to the first order."""
            place = self._differences(*values).pinch_place
            return lambda *moved: place.difference(*self._profiles(*moved))

        pinch = Function(lambda *values: self._differences(*values).pinch, nearby=at_the_same_place)
        return pinch(*self._terms)

    @cached_property
    def mean_difference(self) -> Term:
        """K: the heat over UA."""
        return call(lambda *values: self._differences(*values).mean, *self._terms)

    @cached_property
    def middle_difference(self) -> Term:
        """K, where half of the heat has passed. Each side is a term of its own, so a slope moves only that side."""
        return self._hot.middle_temperature() - self._cold.middle_temperature()

    def pinch_to_spare(self, mean_difference: Term) -> Term:
        """The K by which the pinch is wider than this mean difference needs. It is zero where heat = UA · mean."""

        def spare(mean: float, *values: float) -> float:
            differences = self._differences(*values)
            return differences.pinch - differences.pinch_for(mean)

        return call(spare, mean_difference, *self._terms)
