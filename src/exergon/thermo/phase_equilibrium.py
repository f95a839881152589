"""A blend's liquid and vapour in equilibrium, on CoolProp's Helmholtz model of mixtures.

CoolProp's own search takes tens of milliseconds a state, and fails at high pressures. Here the densities are unknowns
too, so the model is only ever evaluated, and each point starts from a neighbour.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exergon.thermo.library import coolprop, new_state

Point = NDArray[np.float64]
"""ln T, ln p, the vapour's share of the moles, ln ρ of liquid and vapour in mol/m³, and each component's ln(y/x)."""
TEMPERATURE, PRESSURE, VAPOUR_SHARE, LIQUID_DENSITY, VAPOUR_DENSITY = range(5)
"""The places in a point."""
_RATIOS = slice(5, None)
Condition = Callable[[Point], tuple[float, float]]
"""Two numbers that are zero at the point which is sought."""

# Newton's method. A point is of logarithms and a share, so all its entries have one scale.
_SETTLED = 1e-10
_ROUND_OFF = 1e-13
"""Residuals so small cannot be bettered, though near the critical point they still give a step."""
_ITERATIONS = 25
_DIFFERENCE = 1e-7
"""The step for slopes: about the root of the round-off."""
_LONGEST_STEP = 0.5
_SLOPES_SERVE = 0.2
"""Old slopes are kept while each step is at most this share of the last."""
_MOST_WAITING = 8
"""The targets on the way at which halving is given up."""

# Tracing a line. Its strides are in the separation of the phases.
_LONGEST_STRIDE = 0.4
_SHARE_OF_SEPARATION = 0.25
"""The longest stride near the critical point, where the lines bend most."""
_FIRST_BOLDNESS, _LEAST_BOLDNESS = 0.25, 0.01
"""The share of the longest stride that is tried first, and that at which the line ends."""
_JUMP = 0.1
"""In ln T. A stride that goes further has landed on another branch."""
_STARTING_PRESSURES = (1e5, 3e5, 1e6, 2e4, 2e6)
"""Pa. CoolProp's search is tried at these for a first point."""
_CLOSEST = 0.12
"""ln(ρ liquid / ρ vapour) at which a line ends. The pressure is then within about 0.1 % of the critical one."""
_ARRIVED = _CLOSEST * (1 + 1e-6)
"""The same, but for rounding."""
_ONE_PHASE = _CLOSEST / 4
"""Two phases that are one and the same also meet the equations. With less separation, that is what was found."""
_LOWEST_PRESSURE = 100.0
"""Pa"""


class Properties(NamedTuple):
    """Of both phases together, by mass."""

    temperature: float
    enthalpy: float
    entropy: float
    flow_work: float
    """p·v in J/kg, which changes far less with the pressure than v does."""
    quality: float


def at_pressure(pressure: float, vapour_share: float) -> Condition:
    return lambda point: (point[PRESSURE] - math.log(pressure), point[VAPOUR_SHARE] - vapour_share)


def _at_separation(target: float, vapour_share: float) -> Condition:
    return lambda point: (separation(point) - target, point[VAPOUR_SHARE] - vapour_share)


def separation(point: Point) -> float:
    """ln(ρ liquid / ρ vapour). It falls steadily to zero at the critical point, as pressure and temperature do not."""
    return float(point[LIQUID_DENSITY] - point[VAPOUR_DENSITY])


class Equilibrium:
    """z, x and y are the mole fractions of the whole, the liquid and the vapour. The caller holds the fluid's lock."""

    def __init__(self, components: Sequence[str], mole_fractions: Sequence[float]) -> None:
        self._library = library = coolprop()
        self._names = "&".join(components)
        self._overall = np.array(mole_fractions)
        self._liquid = new_state("HEOS", self._names)
        self._vapour = new_state("HEOS", self._names)
        self._liquid.specify_phase(library.iphase_liquid)
        self._vapour.specify_phase(library.iphase_gas)

    def _set(self, point: Point) -> float:
        """Put both phases in their states. Gives ln(Σy / Σx), which is zero if the Rachford-Rice equation holds."""
        temperature = math.exp(point[TEMPERATURE])
        ratios = np.exp(point[_RATIOS])
        in_liquid = self._overall / (1 + point[VAPOUR_SHARE] * (ratios - 1))
        in_vapour = ratios * in_liquid
        self._set_phase(self._liquid, in_liquid, math.exp(point[LIQUID_DENSITY]), temperature)
        self._set_phase(self._vapour, in_vapour, math.exp(point[VAPOUR_DENSITY]), temperature)
        return math.log(in_vapour.sum() / in_liquid.sum())

    def _set_phase(self, phase: Any, shares: Point, density: float, temperature: float) -> None:
        phase.set_mole_fractions((shares / shares.sum()).tolist())
        phase.update(self._library.DmolarT_INPUTS, density, temperature)

    def _residuals(self, point: Point, condition: Condition) -> Point:
        """The condition, the mole balance, each phase at the point's pressure, and each fugacity equal in both."""
        balance = self._set(point)
        liquid, vapour = self._liquid, self._vapour
        pressure = math.exp(point[PRESSURE])
        pressures = [_excess_pressure(liquid, pressure), _excess_pressure(vapour, pressure)]
        fugacities = [math.log(liquid.fugacity(i) / vapour.fugacity(i)) for i in range(len(self._overall))]
        return np.array([*condition(point), balance, *pressures, *fugacities])

    def _slopes(self, point: Point, condition: Condition, residuals: Point) -> NDArray[np.float64]:
        """The Jacobian, by forward differences."""
        moved = [self._residuals(point + step, condition) for step in _DIFFERENCE * np.eye(len(point))]
        return np.asarray((np.array(moved) - residuals).T / _DIFFERENCE)

    def solve(self, start: Point, condition: Condition) -> Point | None:
        """Newton's method, which keeps its slopes for as long as they serve. None if it does not settle."""
        point = start
        inverse = None
        step_size = math.inf
        try:
            with np.errstate(all="raise", under="ignore"):
                for _ in range(_ITERATIONS):
                    residuals = self._residuals(point, condition)
                    if inverse is None or abs(inverse @ residuals).max() > _SLOPES_SERVE * step_size:
                        inverse = np.linalg.inv(self._slopes(point, condition, residuals))
                    step = inverse @ residuals
                    step_size = abs(step).max()
                    damping = min(1.0, _LONGEST_STEP / max(step_size, _SETTLED))
                    point = point - step * damping
                    if step_size < _SETTLED or abs(residuals).max() < _ROUND_OFF:
                        return point if separation(point) > _ONE_PHASE else None
        except (ValueError, RuntimeError, ArithmeticError):
            pass
        return None

    def follow(
        self,
        point: Point,
        start: float,
        end: float,
        condition: Callable[[float], Condition],
        guess: Point | None = None,
    ) -> Point | None:
        """From the point for ``condition(start)`` to that for ``condition(end)``, by halves where it must.

        The first try starts from ``guess``, if there is one.
        """
        waiting = [end]
        while waiting and len(waiting) < _MOST_WAITING:
            found = self.solve(point if guess is None else guess, condition(waiting[-1]))
            guess = None
            if found is None:
                waiting.append((start + waiting[-1]) / 2)
            else:
                point = found
                start = waiting.pop()
        return None if waiting else point

    def properties(self, point: Point) -> Properties:
        self._set(point)
        liquid, vapour = self._liquid, self._vapour
        vapour_mass = point[VAPOUR_SHARE] * vapour.molar_mass()
        liquid_mass = (1 - point[VAPOUR_SHARE]) * liquid.molar_mass()
        quality = vapour_mass / (vapour_mass + liquid_mass)

        def mean(of_liquid: float, of_vapour: float) -> float:
            return float((1 - quality) * of_liquid + quality * of_vapour)

        return Properties(
            temperature=liquid.T(),
            enthalpy=mean(liquid.hmass(), vapour.hmass()),
            entropy=mean(liquid.smass(), vapour.smass()),
            flow_work=math.exp(point[PRESSURE]) * mean(1 / liquid.rhomass(), 1 / vapour.rhomass()),
            quality=quality,
        )

    def line(self, vapour_share: float, coldest: float) -> NDArray[np.float64]:
        """The points of the bubble line (0) or the dew line (1), from ``coldest`` towards the critical point.

        It ends early where the model has no such equilibrium, and is empty if there is none at all.
        """
        first = self._first_point(vapour_share)
        if first is None:
            return np.empty((0, _RATIOS.start + len(self._overall)))
        below = []
        for point in self._trace(first, upwards=False):
            below.append(point)
            if point[TEMPERATURE] < math.log(coldest) or point[PRESSURE] < math.log(_LOWEST_PRESSURE):
                break
        return np.array([*reversed(below), first, *self._trace(first, upwards=True)])

    def _first_point(self, vapour_share: float) -> Point | None:
        for pressure in _STARTING_PRESSURES:
            start = self._by_coolprop(pressure, vapour_share)
            found = None if start is None else self.solve(start, at_pressure(pressure, vapour_share))
            if found is not None:
                return found
        return None

    def _by_coolprop(self, pressure: float, vapour_share: float) -> Point | None:
        library = self._library
        both = new_state("HEOS", self._names)
        both.set_mole_fractions(self._overall.tolist())
        point = np.empty(_RATIOS.start + len(self._overall))
        try:
            both.update(library.PQ_INPUTS, pressure, vapour_share)
            point[TEMPERATURE] = math.log(both.T())
            point[PRESSURE] = math.log(pressure)
            point[VAPOUR_SHARE] = vapour_share
            point[LIQUID_DENSITY] = math.log(both.saturated_liquid_keyed_output(library.iDmolar))
            point[VAPOUR_DENSITY] = math.log(both.saturated_vapor_keyed_output(library.iDmolar))
            fractions = zip(both.mole_fractions_liquid(), both.mole_fractions_vapor(), strict=True)
            point[_RATIOS] = [math.log(y / x) for x, y in fractions]
        except (ValueError, RuntimeError, ZeroDivisionError):
            return None
        return point

    def _trace(self, point: Point, upwards: bool) -> Iterator[Point]:
        """By steps in the separation, which pass the highest pressure and temperature without turning back."""
        vapour_share = point[VAPOUR_SHARE]
        slope = np.zeros(len(point))
        boldness = _FIRST_BOLDNESS
        while boldness > _LEAST_BOLDNESS and separation(point) > _ARRIVED:
            now = separation(point)
            stride = boldness * min(_LONGEST_STRIDE, _SHARE_OF_SEPARATION * now)
            target = max(now - stride, _CLOSEST) if upwards else now + stride
            found = self.solve(point + slope * (target - now), _at_separation(target, vapour_share))
            if found is None or abs(found[TEMPERATURE] - point[TEMPERATURE]) > _JUMP:
                boldness /= 2
                continue
            slope = (found - point) / (target - now)
            boldness = min(2 * boldness, 1.0)
            point = found
            yield point


def _excess_pressure(phase: Any, pressure: float) -> float:
    """Over ρ·R·T, so that a liquid's, which is very steep in its density, weighs no more than a vapour's."""
    excess: float = (phase.p() - pressure) / (phase.rhomolar() * phase.gas_constant() * phase.T())
    return excess
