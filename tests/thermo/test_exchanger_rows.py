"""An exchanger's temperature differences for many designs at once, and their slopes."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from exergon.thermo import conductance, profiles
from exergon.thermo.gas import mixture
from exergon.thermo.heat_transfer import Differences
from exergon.thermo.real_fluid import real_fluid

COUNT = 12
MEAN = 12.0
"""K: the mean difference that an exchanger of given size would need."""


def real_side(name, random, pressures, cold, hot, loss):
    """A function that makes the profile, and the arrays that it takes. ``loss`` is the cold end's pressure ratio."""
    pressure = random.uniform(*pressures, COUNT)
    values = []
    for at_end, temperatures in ((loss * pressure, cold), (pressure, hot)):
        values += [at_end, PropsSI("H", "P", at_end, "T", random.uniform(*temperatures, COUNT), name)]
    return lambda *numbers: profiles.of_real_fluid(real_fluid(name), *numbers), values


def organic_boiler(random):
    """Below and above the critical pressure, and with some temperatures crossed."""
    hot = real_side("Water", random, (15e5, 20e5), (330, 370), (440, 460), 0.98)
    return hot, real_side("IsoButane", random, (15e5, 48e5), (300, 320), (425, 435), 1.03)


def gas_cooler(random):
    hot = real_side("CO2", random, (76e5, 120e5), (295, 305), (370, 400), 0.98)
    return hot, real_side("Water", random, (3e5, 5e5), (280, 290), (310, 340), 1.0)


def waste_heat_boiler(random):
    """In some designs the water does not reach its boiling point."""
    steam = random.uniform(0.03, 0.2, COUNT)
    values = [random.uniform(420, 500, COUNT), random.uniform(750, 900, COUNT), 1 - steam, steam]
    hot = (lambda cold, hot, *fractions: profiles.of_gas(mixture(("N2", "H2O")), cold, hot, fractions)), values
    return hot, real_side("Water", random, (10e5, 100e5), (320, 380), (470, 680), 1.05)


class Exchangers:
    def __init__(self, kind):
        (self.hot, of_hot), (self.cold, of_cold) = kind(np.random.default_rng(1))
        self.values = [*of_hot, *of_cold]

    def differences(self, values, count=COUNT):
        return Differences(self.hot(*values[:4]), self.cold(*values[4:]), count)


def results(found):
    return np.array([found.pinch, found.mean, found.pinch_to_spare(MEAN)])


def slopes(found):
    """Results × values."""
    every = range(8)
    to_spare = found.slopes_to_spare(found.pinch_to_spare(MEAN), MEAN, every, finely=True)[:-1]
    rows = (found.pinch_slopes(every), found.mean_slopes(every), to_spare)
    return np.array([np.broadcast_arrays(*row, found.pinch)[:-1] for row in rows])


KINDS = [organic_boiler, gas_cooler, waste_heat_boiler]


@pytest.mark.parametrize("kind", KINDS)
def test_each_row_is_what_it_would_be_alone(kind):
    exchangers = Exchangers(kind)
    together = exchangers.differences(exchangers.values)
    found, found_slopes = results(together), slopes(together)
    for row in range(COUNT):
        alone = exchangers.differences([value.item(row) for value in exchangers.values], None)
        assert found[:, row] == approx(results(alone), abs=1e-7)
        assert found_slopes[..., row] == approx(slopes(alone), rel=1e-3, abs=1e-10)


@pytest.mark.parametrize("kind", KINDS)
def test_slopes_are_those_of_central_differences(kind, monkeypatch):
    """In K for a relative change of a value."""
    exchangers = Exchangers(kind)
    values, step = exchangers.values, 1e-5
    here = exchangers.differences(values)
    found, apart = slopes(here), here.pinch > 0.5
    assert apart.sum() > COUNT / 3
    monkeypatch.setattr(conductance, "_FIT", 2e-5)  # Differences would magnify the usual fit's error.
    for position, value in enumerate(values):
        above, below = (
            results(exchangers.differences([*values[:position], value * factor, *values[position + 1 :]]))
            for factor in (1 + step, 1 - step)
        )
        expected, exact = (above - below) / (2 * step), found[:, position] * value
        assert exact[0] == approx(expected[0], rel=1e-4, abs=1e-3)
        assert exact[1:, apart] == approx(expected[1:, apart], rel=1e-4, abs=2e-4)


def test_a_row_without_states_has_no_result_and_changes_no_other():
    exchangers = Exchangers(organic_boiler)
    values = [value.copy() for value in exchangers.values]
    values[5][3] = -1e9
    with np.errstate(all="ignore"):
        found = results(exchangers.differences(values))
    assert np.isnan(found[:, 3]).all()
    assert np.delete(found, 3, 1) == approx(np.delete(results(exchangers.differences(exchangers.values)), 3, 1))


@pytest.mark.parametrize("name", ["R134a", "Propane", "Water"])
def test_a_dip_is_found_behind_an_end_that_looks_like_the_pinch(name):
    """Above the critical pressure, the difference can fall to a dip, rise, and fall again to the hot end."""
    random, fluid, count, slices = np.random.default_rng(2), real_fluid(name), 200, 100
    critical = PropsSI("Tcrit", name)
    pressure = fluid.critical_pressure * random.uniform(1.05, 1.5, count)
    coldest, hottest = (critical * random.uniform(*ends, count) for ends in ((0.6, 0.85), (1.03, 1.3)))
    first, last = (fluid.at_temperature(pressure, end).enthalpy for end in (coldest, hottest))
    hot = profiles.straight(hottest + 30 - random.uniform(0.3, 0.9, count) * (hottest - coldest), hottest + 30)
    found = Differences(hot, profiles.of_real_fluid(fluid, pressure, first, pressure, last), count)
    shares = np.linspace(0, 1, slices + 1)[:, None]
    cold = fluid.at_enthalpy(np.tile(pressure, slices + 1), (first + shares * (last - first)).ravel()).temperature
    sliced = (hot.temperature(shares) - cold.reshape(-1, count)).min(axis=0)
    assert (sliced < 29.9).sum() > count / 10
    assert (found.pinch <= sliced + 1e-3).all()


def test_a_side_that_friction_takes_below_the_critical_pressure_has_its_changes_of_phase():
    fluid = real_fluid("R245fa")
    inlet, outlet = 1.01 * fluid.critical_pressure, 0.96 * fluid.critical_pressure
    first, last = PropsSI("H", "P", inlet, "T", 310, "R245fa"), PropsSI("H", "P", outlet, "T", 450, "R245fa")
    kinks = profiles.of_real_fluid(fluid, inlet, first, outlet, last).kinks
    for quality, share in zip((0, 1), kinks, strict=True):
        saturated = PropsSI("H", "P", inlet + share * (outlet - inlet), "Q", quality, "R245fa")
        assert first + share * (last - first) == approx(saturated)
