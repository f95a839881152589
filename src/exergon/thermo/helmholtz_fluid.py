"""How the state of a pure fluid or a blend is found: by Newton's method in density and temperature, to round-off.

CoolProp's own search is slower, leaves noise that stalls a solver, and near the critical point fails or misses.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Any, get_args

import numpy as np

from exergon.arrays import Array
from exergon.rows import Number, Rows, take
from exergon.thermo.equation_of_state import EquationOfState
from exergon.thermo.fluid import BUBBLE, DEW, RealFluid
from exergon.thermo.isobars import Isobars, Property
from exergon.thermo.starts import LIQUID, VAPOUR, Starts
from exergon.thermo.states import PLACES, State, each_row, no_states, put

HOTTEST_REACHED = 1.5
"""Times the highest temperature of its data, an equation of state is extrapolated, as in CoolProp's own search."""
ON_THE_LINE = 1e-4
"""K. So close to saturation, a pressure and a temperature do not tell liquid from vapour."""
_LEEWAY = 1.15
"""The factor by which the temperature of a start may be beyond the limits, so that states at the limits have one."""
_WORTH_ARRAYS = 20
"""Rows. Fewer are quicker one by one."""
_VANISHING_DENSITY = 1e-8
"""kg/m³, at which any fluid is an ideal gas."""


class HelmholtzFluid(RealFluid):
    """The quick way to a state is from a start nearby. The sure one is to march along the isobar."""

    def __init__(self, name: str, backend: Any, for_equation: Any) -> None:
        super().__init__(name, backend)
        self.highest_pressure = backend.pmax()
        self._equation = EquationOfState(for_equation)
        self._isobars = Isobars(self._equation)
        self._starts: dict[str, Starts] = {}

    def _boil_between(self, lowest_pressure: float, critical_pressure: float) -> None:
        """A subclass calls this once, with zeros for a fluid that is never taken to boil."""
        self.lowest_boiling_pressure = lowest_pressure
        self.critical_pressure = critical_pressure
        self._starts = {given: Starts(self, self._isobars, given) for given in get_args(Property)}

    @abstractmethod
    def _inside(self, pressure: Number, given: Property, value: Number, liquid: State, vapour: State) -> State:
        """The state between the saturated ones. Of arrays, rows that are NaN are tried again as floats."""

    def temperature_limits(self, pressure: float) -> tuple[float, float]:
        """K, between which it has states."""
        low, high = self.temperature_range
        return low, HOTTEST_REACHED * high

    def _at(self, pressure: float, given: Property, value: float) -> State:
        if not (0 < pressure < math.inf and math.isfinite(value)):
            raise self._no_state(pressure, given, value)
        starts = self._starts[given]
        with self._lock:
            liquid_below, vapour_above, coldest, hottest = starts.band(pressure)
            side = LIQUID if value < liquid_below else VAPOUR
            if liquid_below <= value <= vapour_above and self.boils_at(pressure):
                liquid, vapour = self._edges(pressure)
                lowest, highest = _span(given, liquid, vapour)
                if lowest <= value <= highest:
                    return self._inside(pressure, given, value, liquid, vapour)
                side = LIQUID if value < lowest else VAPOUR
            found = starts.state(pressure, value, side)
            if found and coldest <= found.temperature <= hottest:
                return found
            return self._surely(pressure, given, value, side)

    def _at_rows(self, pressure: Number, given: Property, value: Number) -> State:
        """As :meth:`_at`, to which the rows go that the quick way does not reach."""

        def singly(pressure: Number, value: Number) -> State:
            return each_row(lambda p, y: self._at(p, given, y), pressure, value)

        pressures, values = np.broadcast_arrays(np.asarray(pressure, dtype=float), np.asarray(value, dtype=float))
        valid = np.flatnonzero((pressures > 0) & np.isfinite(pressures + values))
        if len(valid) < _WORTH_ARRAYS:
            return singly(pressure, value)
        with self._lock:
            found = self._quickly(pressure, given, pressures, values, valid)
        left = valid[np.isnan(found.volume[valid])]
        if not len(left):
            return found
        table = np.array(found)
        put(table, left, singly(pressures[left], values[left]))
        return State(*table)

    def _quickly(self, pressure: Number, given: Property, pressures: Array, values: Array, rows: Rows) -> State:
        """For these rows. ``pressure`` is as it was given, so that the saturated states that are kept are found."""
        count = len(pressures)
        starts = self._starts[given]
        p, y = (pressures, values) if len(rows) == count else (pressures[rows], values[rows])
        band = starts.band(take(pressure, rows))
        is_liquid = y < band.liquid_below
        is_near = ~is_liquid & (y <= band.vapour_above) & self.boils_at(p)
        parts: list[tuple[Rows, State]] = []
        is_single = ~is_near
        if is_near.any():
            liquid, vapour = self._edges_or_nothing(pressure)
            lowest, highest = (take(limit, rows) for limit in _span(given, liquid, vapour))
            is_liquid |= is_near & (y < lowest)
            is_single |= (y < lowest) | (y > highest)
            inside = rows[is_near & (lowest <= y) & (y <= highest)]
            if len(inside):
                edges = (liquid, vapour) if len(inside) == count else (liquid.of_rows(inside), vapour.of_rows(inside))
                parts.append((inside, self._inside(take(pressure, inside), given, values[inside], *edges)))
        if is_single.any():
            single = starts.states(p[is_single], y[is_single], np.where(is_liquid[is_single], LIQUID, VAPOUR))
            coldest, hottest = take(band.coldest, is_single), take(band.hottest, is_single)
            is_beyond = (single.temperature < coldest) | (single.temperature > hottest)
            if is_beyond.any():
                single = single._replace(volume=np.where(is_beyond, math.nan, single.volume))
            parts.append((rows[is_single], single))
        if len(parts) == 1 and len(parts[0][0]) == count:
            return parts[0][1]
        table = no_states(count)
        for some_rows, state in parts:
            put(table, some_rows, state)
        return State(*table)

    def _edges(self, pressure: Number) -> tuple[State, State]:
        """The saturated liquid and vapour."""
        return self.saturated(pressure, BUBBLE), self.saturated(pressure, DEW)

    def _edges_or_nothing(self, pressure: Number) -> tuple[State, State]:
        """One pressure for all rows is a float, for which there would be an error."""
        try:
            return self._edges(pressure)
        except ValueError:
            nothing = State(*no_states(1)[:, 0].tolist())
            return nothing, nothing

    def _surely(self, pressure: float, given: Property, value: float, side: int) -> State:
        found = self._marched(pressure, given, value, side, *self.temperature_limits(pressure))
        if found is None:
            raise self._no_state(pressure, given, value)
        return found

    def _marched(
        self, pressure: float, given: Property, value: float, side: int, coldest: float, hottest: float
    ) -> State | None:
        """Along the isobar from the saturated state on this side, or from a hot gas where it has none."""
        start = self.saturated(pressure, side) if self.boils_at(pressure) else self._isobars.hot_gas(pressure)
        return self._isobars.march(start, given, value, coldest, hottest) if start else None

    def nearest_of_one_phase(self, pressure: float, given: Property, value: float, side: int) -> State | None:
        """The state on this side of the two-phase region, or the saturated one if the value is not on that side."""
        if side == LIQUID:
            pressure = max(pressure, self.lowest_boiling_pressure)
        if self.boils_at(pressure):
            edge = self.saturated(pressure, side)
            if (value < edge[PLACES[given]]) != (side == LIQUID):
                return edge
        coldest, hottest = self.temperature_limits(pressure)
        return self._marched(pressure, given, value, side, coldest / _LEEWAY, hottest * _LEEWAY)

    def _as_ideal_gas(self, temperature: Number) -> State:
        density = 0 * temperature + _VANISHING_DENSITY
        with self._lock:
            return self._equation.state(density * self._equation.gas_constant * temperature, temperature, density)


def _span(given: Property, liquid: State, vapour: State) -> tuple[Number, Number]:
    """The values of the given property between which a state is not surely of one phase."""
    margin = ON_THE_LINE if given == "temperature" else 0.0
    return liquid[PLACES[given]] - margin, vapour[PLACES[given]] + margin
