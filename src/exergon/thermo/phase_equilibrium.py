"""A blend's liquid and vapour in equilibrium, on CoolProp's Helmholtz model of mixtures.

CoolProp's own search takes tens of milliseconds a state, and fails at high pressures. Here the densities are unknowns
too, so the model is only ever evaluated, and each point starts from a neighbour.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exergon.thermo.fluid import coolprop

Point = NDArray[np.float64]
"""ln T, ln p, the vapour's share of the moles, ln ρ of liquid and vapour in mol/m³, and each component's ln(y/x)."""
TEMPERATURE, PRESSURE, VAPOUR_SHARE, LIQUID_DENSITY, VAPOUR_DENSITY = range(5)
_RATIOS = slice(5, None)
Condition = Callable[[Point], tuple[float, float]]
"""Two numbers that are zero at the point which is sought."""

_SETTLED = 1e-10
_ITERATIONS = 25
_DIFFERENCE = 1e-7
_LONGEST_STEP = 0.5
_STARTING_PRESSURES = (1e5, 3e5, 1e6, 2e4, 2e6)
"""Pa. CoolProp's search is tried at these for a first point."""
_CLOSEST = 0.12
"""ln(ρ liquid / ρ vapour) at which a line ends. The pressure is then within about 0.1 % of the critical one."""
_LOWEST_PRESSURE = 100.0
"""Pa"""


def separation(point: Point) -> float:
    """ln(ρ liquid / ρ vapour). It falls steadily to zero at the critical point, as pressure and temperature do not."""
    return float(point[LIQUID_DENSITY] - point[VAPOUR_DENSITY])


class Equilibrium:
    """The caller holds the fluid's lock."""

    def __init__(self, components: Sequence[str], mole_fractions: Sequence[float]) -> None:
        self._library = library = coolprop()
        self._names = "&".join(components)
        self._overall = np.array(mole_fractions)
        self._liquid, self._vapour = (library.AbstractState("HEOS", self._names) for _ in range(2))
        self._liquid.specify_phase(library.iphase_liquid)
        self._vapour.specify_phase(library.iphase_gas)

    def _set(self, point: Point) -> float:
        """Put both phases in their states, and give the Rachford-Rice sum Σ(y − x)."""
        ratios, temperature = np.exp(point[_RATIOS]), math.exp(point[TEMPERATURE])
        in_liquid = self._overall / (1 + point[VAPOUR_SHARE] * (ratios - 1))
        in_vapour = ratios * in_liquid
        for phase, shares, density in (
            (self._liquid, in_liquid, point[LIQUID_DENSITY]),
            (self._vapour, in_vapour, point[VAPOUR_DENSITY]),
        ):
            phase.set_mole_fractions((shares / shares.sum()).tolist())
            phase.update(self._library.DmolarT_INPUTS, math.exp(density), temperature)
        return math.log(in_vapour.sum() / in_liquid.sum())

    def _residuals(self, point: Point, condition: Condition) -> Point:
        balance, pressure = self._set(point), math.exp(point[PRESSURE])
        phases = self._liquid, self._vapour
        pressures = [(each.p() - pressure) / (each.rhomolar() * each.gas_constant() * each.T()) for each in phases]
        fugacities = [math.log(phases[0].fugacity(i) / phases[1].fugacity(i)) for i in range(len(self._overall))]
        return np.array([*condition(point), balance, *pressures, *fugacities])

    def solve(self, start: Point, condition: Condition) -> Point | None:
        """Newton's method, which keeps its slopes for as long as they serve. None if it does not settle."""
        point, inverse, last_step = start, None, math.inf
        try:
            with np.errstate(all="raise", under="ignore"):
                for _ in range(_ITERATIONS):
                    residuals = self._residuals(point, condition)
                    if inverse is None or abs(inverse @ residuals).max() > 0.2 * last_step:
                        moved = [self._residuals(point + each, condition) for each in _DIFFERENCE * np.eye(len(point))]
                        inverse = np.linalg.inv((np.array(moved) - residuals).T / _DIFFERENCE)
                    step = inverse @ residuals
                    last_step = abs(step).max()
                    point = point - step * min(1.0, _LONGEST_STEP / max(last_step, _SETTLED))
                    if last_step < _SETTLED or abs(residuals).max() < 1e-13:
                        # Two phases that are one and the same also meet the equations.
                        return point if separation(point) > _CLOSEST / 4 else None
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
        """From the point for ``condition(start)`` to that for ``condition(end)``, by halves where it must."""
        waiting = [end]
        while waiting and len(waiting) < 8:
            found = self.solve(point if guess is None else guess, condition(waiting[-1]))
            guess = None
            if found is None:
                waiting.append((start + waiting[-1]) / 2)
            else:
                point, start = found, waiting.pop()
        return None if waiting else point

    def properties(self, point: Point) -> list[float]:
        """The temperature, enthalpy, entropy, pressure times volume and quality of both phases together, by mass."""
        self._set(point)
        liquid, vapour, share = self._liquid, self._vapour, point[VAPOUR_SHARE]
        of_vapour = share * vapour.molar_mass()
        quality = of_vapour / (of_vapour + (1 - share) * liquid.molar_mass())

        def mean(of: Callable[[Any], float]) -> float:
            return float((1 - quality) * of(liquid) + quality * of(vapour))

        flow_work = math.exp(point[PRESSURE]) * mean(lambda phase: 1 / phase.rhomass())
        return [liquid.T(), mean(lambda phase: phase.hmass()), mean(lambda phase: phase.smass()), flow_work, quality]

    def line(self, vapour_share: float, coldest: float) -> NDArray[np.float64]:
        """The points of the bubble line (0) or the dew line (1), from ``coldest`` towards the critical point.

        It ends early where the model has no such equilibrium, and is empty if there is none at all.
        """
        first = self._first_point(vapour_share)
        if first is None:
            return np.empty((0, 5 + len(self._overall)))
        below = []
        for point in self._trace(first, upwards=False):
            below.append(point)
            if point[TEMPERATURE] < math.log(coldest) or point[PRESSURE] < math.log(_LOWEST_PRESSURE):
                break
        return np.array([*reversed(below), first, *self._trace(first, upwards=True)])

    def _first_point(self, vapour_share: float) -> Point | None:
        library = self._library
        for pressure in _STARTING_PRESSURES:
            both = library.AbstractState("HEOS", self._names)
            both.set_mole_fractions(self._overall.tolist())
            try:
                both.update(library.PQ_INPUTS, pressure, vapour_share)
                liquid = both.saturated_liquid_keyed_output(library.iDmolar)
                vapour = both.saturated_vapor_keyed_output(library.iDmolar)
                ratios = [y / x for x, y in zip(both.mole_fractions_liquid(), both.mole_fractions_vapor(), strict=True)]
                start = np.array([math.log(each) for each in (both.T(), pressure, 1.0, liquid, vapour, *ratios)])
            except (ValueError, RuntimeError, ZeroDivisionError):
                continue
            start[VAPOUR_SHARE] = vapour_share
            if (found := self.solve(start, at_pressure(pressure, vapour_share))) is not None:
                return found
        return None

    def _trace(self, point: Point, upwards: bool) -> Iterator[Point]:
        """By steps in the separation, which pass the highest pressure and temperature without turning back."""
        share, slope, boldness = point[VAPOUR_SHARE], np.zeros(len(point)), 0.25
        while boldness > 0.01 and (now := separation(point)) > _CLOSEST * (1 + 1e-6):
            stride = boldness * min(0.4, 0.25 * now)
            target = max(now - stride, _CLOSEST) if upwards else now + stride
            found = self.solve(
                point + slope * (target - now),
                lambda at, target=target: (separation(at) - target, at[VAPOUR_SHARE] - share),  # type: ignore[misc]
            )
            if found is None or abs(found[TEMPERATURE] - point[TEMPERATURE]) > 0.1:
                boldness /= 2
                continue
            slope, point, boldness = (found - point) / (target - now), found, min(2 * boldness, 1.0)
            yield point


def at_pressure(pressure: float, vapour_share: float) -> Condition:
    return lambda point: (point[PRESSURE] - math.log(pressure), point[VAPOUR_SHARE] - vapour_share)
