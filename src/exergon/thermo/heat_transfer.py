"""Temperature differences along a counter-flow heat exchanger, of one design or of many.

The pinch is within 0.001 K and UA within 0.02 %, for a pinch of 0.5 K or more. Slopes are by the values that the hot
side's profile is made from, and then the cold side's. Only those at the ``wanted`` positions are worked out.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

from exergon.rows import Number, any_row, choose, exp, least, log, most
from exergon.thermo.conductance import Conductance
from exergon.thermo.pieces import Sides
from exergon.thermo.pinch import Pinch
from exergon.thermo.profiles import Profile

_SMALLEST_DIFFERENCE = 1e-6
"""K. Property routines cannot tell closer temperatures apart."""
_MOST_ITERATIONS = 30
_SETTLED = 1e-5
"""Newton's last step in the logarithm of the pinch. The next would be its square."""


class Differences:
    """The hot less the cold side's temperature, from end to end. ``pinch`` is its least, in K.

    ``count`` is the number of designs, if the profiles or the arguments of the methods hold arrays.
    """

    def __init__(self, hot: Profile, cold: Profile, count: int | None = None) -> None:
        self._sides = Sides(hot, cold, count)
        self._pinch = Pinch(self._sides)
        self.pinch = self._pinch.difference

    def pinch_slopes(self, wanted: Sequence[int]) -> list[Number]:
        return self._sides.slopes(self._pinch.places(1.0), wanted)

    @cached_property
    def _conductance(self) -> Conductance:
        return Conductance(self._sides, self.pinch, finely=False)

    @cached_property
    def _fine_conductance(self) -> Conductance:
        return Conductance(self._sides, self.pinch, finely=True)

    @cached_property
    def mean(self) -> Number:
        """The heat over UA, K. Where the temperatures cross it goes on falling, so that a solver finds its way back."""
        apart = most(self.pinch, _SMALLEST_DIFFERENCE)
        return 1 / self._conductance.integral(self._conductance.at(apart)) + (self.pinch - apart)

    def mean_slopes(self, wanted: Sequence[int]) -> list[Number]:
        """Where the temperatures cross, they are the pinch's: the little that the shapes add is left out."""
        crossed = self.pinch < _SMALLEST_DIFFERENCE
        parabolas = self._fine_conductance.at(most(self.pinch, _SMALLEST_DIFFERENCE))
        along = self._fine_conductance.places(parabolas, choose(crossed, 0.0, self.mean**2))
        return self._sides.slopes(chain(along, self._pinch.places(1.0 * crossed)), wanted)

    def pinch_to_spare(self, mean: Number) -> Number:
        """The K by which the two sides could be moved closer, until their ``mean`` difference is this one.

        That it is zero for ``heat / UA`` says the same as ``heat = UA · mean``. But it stays nearly linear as a large
        exchanger's pinch vanishes, and it cannot be zero with a temperature cross unless the heat is negative.
        """
        positive = most(mean, _SMALLEST_DIFFERENCE)
        return self.pinch - self._pinch_for(positive) + (positive - mean)

    def slopes_to_spare(self, spare: Number, mean: Number, wanted: Sequence[int], finely: bool) -> list[Number]:
        """Of :meth:`pinch_to_spare`, which gave ``spare``: by the profiles' values, and last by the ``mean``.

        Unless they are taken ``finely``, they need no new states and are right to about 0.1 %, which suits a solver.
        """
        needed = most(self.pinch - spare, _SMALLEST_DIFFERENCE)
        touches = needed < _SMALLEST_DIFFERENCE * (1 + _SETTLED)
        conductance = self._fine_conductance if finely else self._conductance
        parabolas = conductance.at(needed)
        factor = choose(touches, 0.0, 1 / conductance.integral_of_square(parabolas))
        places = chain(conductance.places(parabolas, factor), self._pinch.places(1.0 * touches))
        by_mean = choose(mean < _SMALLEST_DIFFERENCE, -1.0, -factor / most(mean, _SMALLEST_DIFFERENCE) ** 2)
        return [*self._sides.slopes(places, wanted), by_mean]

    def _pinch_for(self, mean: Number) -> Number:
        """Newton's method on the logarithm of the pinch. The exchanger's own is close once a solve has nearly ended."""
        conductance = self._conductance
        pinch = choose((self.pinch > _SMALLEST_DIFFERENCE) & (self.pinch < mean), self.pinch, mean)
        for _ in range(_MOST_ITERATIONS):
            parabolas = conductance.at(pinch)
            found = 1 / conductance.integral(parabolas)
            slope = pinch * found**2 * conductance.integral_of_square(parabolas)
            step = least((mean - found) / slope, log(mean / pinch))  # No pinch is wider than the mean.
            last, pinch = pinch, most(pinch * exp(step), _SMALLEST_DIFFERENCE)
            if not any_row(abs(pinch - last) > _SETTLED * last):
                break
        return pinch
