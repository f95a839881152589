"""Fluids on arrays: against CoolProp's and Cantera's own answers, against floats, and against differences."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import cantera
import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from exergon.equations.algebra import Given
from exergon.flowsheet.media import GasMedium, RealMedium
from exergon.thermo import nasa_data
from exergon.thermo.dead_state import DeadState
from exergon.thermo.equation_of_state import EquationOfState
from exergon.thermo.gas import mixture
from exergon.thermo.limits import PropertyError
from exergon.thermo.pure_fluid import pure_fluid
from exergon.thermo.real_fluid import real_fluid
from exergon.thermo.states import State

# Between them, these have every kind of term.
PURE = ["Water", "CO2", "R134a", "Ammonia", "R125", "Methanol", "n-Heptane", "R22", "Helium", "Nitrogen", "MM"]
BOILING = ["Water", "CO2", "R407C", "R454B"]
LIQUIDS = ["INCOMP::MEG-30%", "INCOMP::TVP1", "INCOMP::NaK", "INCOMP::DowQ", "INCOMP::IceNA-20%", "INCOMP::MITSW-4%"]
ROWS = 100


def singly(find, *columns):
    found = []
    for row in zip(*(column.tolist() for column in columns), strict=True):
        try:
            found.append(find(*row))
        except PropertyError:
            found.append([math.nan] * len(State._fields))
    return np.array(found).T


def drawn_states(fluid, seed):
    """Pressures and temperatures: half from far and wide, and half ever closer to the critical point."""
    random, half = np.random.default_rng(seed), ROWS // 2
    top = fluid.saturated(fluid.critical_pressure * (1 - 1e-9), 1.0)
    wide = top.pressure * 10 ** random.uniform(-3, 0.6, half)
    warm = random.uniform(fluid.temperature_range[0], min(fluid.temperature_range[1], 2 * top.temperature), half)
    close = 1 + random.choice([-1, 1], (2, half)) * 10 ** random.uniform(-4, -1, (2, half))
    return np.append(wide, top.pressure * close[0]), np.append(warm, top.temperature * close[1])


def test_numpy_evaluates_the_equation_of_every_fluid_as_coolprop_does():
    """An equation that it got wrong would be left to CoolProp, and only be slow."""
    equations = {name: EquationOfState(CP.AbstractState("HEOS", name)) for name in CP.FluidsList()}
    assert [name for name, equation in equations.items() if equation._in_numpy is None] == []


@pytest.mark.parametrize("name", PURE)
def test_states_of_one_phase_are_coolprops(name):
    fluid, peer = real_fluid(name), CP.AbstractState("HEOS", name)
    pressures, temperatures = drawn_states(fluid, seed=1)
    states = fluid.at_temperature(pressures, temperatures)
    exists = np.isfinite(states.volume)
    assert exists.mean() > 0.9
    for state in (states.of_rows(row) for row in np.flatnonzero(exists)):
        if abs(state.pressure / fluid.critical_pressure - 1) > 0.02:  # Closer, its search can find a false root.
            peer.update(CP.PT_INPUTS, state.pressure, state.temperature)
            assert 1 / state.volume == approx(peer.rhomass(), rel=1e-6)
        peer.update(CP.DmassT_INPUTS, 1 / state.volume, state.temperature)
        assert state.pressure == approx(peer.p(), rel=1e-10, abs=1e-2)  # A liquid's is a small difference.
        assert (state.enthalpy, state.entropy) == approx((peer.hmass(), peer.smass()), rel=1e-10, abs=1e-5)
        assert 1 / state.temperature_by_enthalpy == approx(peer.cpmass(), rel=1e-3)
    for given_property in ("enthalpy", "entropy"):
        again = fluid.find(pressures, given_property, getattr(states, given_property))
        assert again.temperature[exists] == approx(temperatures[exists], rel=1e-11)


@pytest.mark.parametrize("name", [*PURE, "R410A", "R407C", "Air"])
def test_saturated_states_are_coolprops(name):
    fluid, peer = pure_fluid(name), CP.AbstractState("HEOS", name)
    highest = fluid.critical_pressure * (0.979 if fluid.is_blend else 0.99999)
    pressures = np.geomspace(max(1.3 * fluid.lowest_boiling_pressure, 100), highest, ROWS // 2)
    for quality in (0.0, 0.3, 1.0):
        states = fluid.saturated(pressures, quality)
        for state in map(states.of_rows, range(len(pressures))):
            peer.update(CP.PQ_INPUTS, state.pressure, quality)
            assert state[1:5] == approx((peer.T(), peer.hmass(), peer.smass(), 1 / peer.rhomass()), rel=2e-8, abs=1e-4)
        assert fluid.saturation_pressure(states.temperature, quality) == approx(pressures, rel=1e-10)


@pytest.mark.parametrize("name", BOILING)
@pytest.mark.parametrize("given_property", ["temperature", "enthalpy", "entropy"])
def test_a_row_is_as_it_is_alone_even_beside_impossible_ones(name, given_property):
    fluid = real_fluid(name)
    pressures, temperatures = drawn_states(fluid, seed=2)
    pressures[: ROWS // 2] = np.linspace(0.1, 0.4, ROWS // 2) * fluid.critical_pressure
    values = np.random.default_rng(2).permutation(
        getattr(fluid.at_temperature(pressures, temperatures), given_property)
    )
    pressures[:3], values[3:6] = (math.nan, -1.0, math.inf), (math.nan, -1e9, 1e9)
    together = np.array(fluid.find(pressures, given_property, values))
    alone = singly(lambda p, y: fluid.find(p, given_property, y), pressures, values)
    exists = np.isfinite(alone[0])
    assert not exists[:6].any() and exists.mean() > 0.8
    assert np.isnan(together[1:5, ~exists]).all()
    assert together[:5, exists] == approx(alone[:5, exists], rel=1e-10)


@pytest.mark.parametrize("name", LIQUIDS)
def test_liquids_are_coolprops(name):
    fluid = real_fluid(name)
    low, high = fluid.temperature_range
    pressures, temperatures = np.linspace(30e5, 300e5, 9), np.linspace(low + 1e-6, high - 1e-6, 9)
    states = fluid.at_temperature(pressures, temperatures)
    enthalpies, entropies, densities = (CP.PropsSI(key, "P", pressures, "T", temperatures, name) for key in "HSD")
    assert states.enthalpy == approx(enthalpies, abs=1e-10 * np.ptp(enthalpies))
    assert states.entropy == approx(entropies, abs=1e-7 * np.ptp(entropies))
    assert states.volume == approx(1 / densities, rel=1e-11)
    assert fluid.at_enthalpy(pressures, enthalpies).temperature == approx(temperatures, rel=1e-10)
    # CoolProp's entropies of ice slurries are near 2e11 J/(kg K), so that their last digit is 1e-7 K.
    assert fluid.at_entropy(pressures, states.entropy).temperature == approx(temperatures, abs=3e-7)
    if fluid.vapour_pressure(high):
        expected = CP.PropsSI("P", "T", temperatures[-3:], "Q", 0, name)
        assert fluid.vapour_pressure(temperatures[-3:]) == approx(expected, rel=1e-9)


def check_slopes(term, at, sizes=None):
    """Of the outermost function of a term whose arguments are all given."""
    function, places = term.function, range(len(at))
    result = function.of(*at)
    assert np.isfinite(result).all()
    slopes = function.derivatives(result, at, places)
    assert function.many and function.slopes
    for place, size in zip(places, sizes or at, strict=True):
        step = 1e-5 * size
        up, down = ([each + sign * step * (i == place) for i, each in enumerate(at)] for sign in (1, -1))
        expected = (function.of(*up) - function.of(*down)) / 2
        # The second tolerance is for a temperature that stands still while it boils, and is given a little slope.
        assert slopes[place] * step == approx(
            expected, rel=2e-4, abs=1e-10 * np.max(abs(result)) + 2e-9 * np.max(step) * (place == 1)
        )


def real_terms(medium):
    first, second = Given(0), Given(1)
    of_enthalpy = [each(first, second) for each in (medium.temperature, medium.entropy, medium.volume)]
    return of_enthalpy, medium.enthalpy_at(first, second), medium.isentropic_enthalpy(first, second, first)


def check_real_medium(medium, pressure, enthalpy):
    state = medium.fluid.at_enthalpy(pressure, enthalpy)
    of_enthalpy, of_temperature, of_entropy = real_terms(medium)
    for term in of_enthalpy:
        check_slopes(term, [pressure, enthalpy], [pressure, 1e5])
    check_slopes(of_entropy, [pressure, state.entropy], [pressure, 1e3])
    if np.all(state.temperature_by_enthalpy > 0):
        check_slopes(of_temperature, [pressure, state.temperature], [pressure, 10.0])


@given(st.sampled_from(BOILING), st.floats(0.2, 0.9), st.sampled_from([-0.1, 0.05, 0.6, 1.2]), st.booleans())
def test_the_slopes_of_a_fluid_that_boils_are_exact(name, reduced_pressure, share, as_array):
    medium = RealMedium(fluid := real_fluid(name))
    pressure = reduced_pressure * fluid.critical_pressure * (np.linspace(1, 1.05, 45) if as_array else 1)
    liquid, vapour = fluid.saturated_enthalpies(pressure)
    enthalpy = liquid + share * (vapour - liquid)
    check_real_medium(medium, pressure, enthalpy)
    p, x, superheat = map(Given, range(3))
    for function in (medium.quality, medium.wetness):
        check_slopes(function(p, x), [pressure, enthalpy], [pressure, 1e5])
    quality = min(max(share, 0.01), 0.99)
    boils = medium.saturation_temperature(p, x)
    check_slopes(boils, [pressure, quality], [pressure, 1.0])
    temperature = boils.function.of(pressure, quality)
    check_slopes(boils.function.inverses[0](p, p, x), [temperature, quality], [temperature, 1.0])
    for off in (0.0, -8.0, 12.0):
        check_slopes(medium.enthalpy_off_saturation(p, x, superheat), [pressure, quality, off], [pressure, 1.0, off])


@pytest.mark.parametrize("name", ["Water", "R410A", "R454B"])
@pytest.mark.parametrize("reduced_pressure", [0.2, 0.9, 0.99])
@pytest.mark.parametrize("quality", [0.0, 1.0])
def test_the_slopes_along_the_saturation_lines_are_exact(name, reduced_pressure, quality):
    fluid = real_fluid(name)
    pressure = reduced_pressure * fluid.critical_pressure
    up, down = (np.array(fluid.saturated(pressure + step, quality)[1:5]) for step in (10.0, -10.0))
    assert fluid.saturation_slopes(pressure, quality) == approx((up - down) / 20, rel=1e-5, abs=0)


@pytest.mark.parametrize("name", LIQUIDS[:3])
def test_the_slopes_of_a_liquid_are_exact_within_its_data_and_beyond(name):
    medium = RealMedium(fluid := real_fluid(name))
    low, high = fluid.temperature_range
    temperatures = np.array([low - 10, low + 10, high - 10, high + 10])
    check_real_medium(medium, 20e5, fluid.at_temperature(20e5, temperatures).enthalpy)
    *_, not_boiling = medium.bounds(Given(0), Given(1))
    check_slopes(not_boiling.margin.arguments[1], [temperatures])


@pytest.mark.parametrize("as_array", [False, True])
def test_the_slopes_of_a_gas_are_exact_by_its_fractions_too(as_array):
    medium = GasMedium("flue gas", {name: Given(9) for name in ("N2", "CO2", "H2O")})
    first, second = Given(0), Given(1)
    fractions, spread = [0.7, 0.2, 0.1], np.array([0.3, 1.0, 2.0]) if as_array else 1.0
    isentropic = medium.isentropic_enthalpy(first, second, first).arguments[0]
    check_slopes(medium.enthalpy(first), [600 * spread, *fractions])
    check_slopes(medium.temperature_at(first), [-2.5e6 + 4e5 * spread, *fractions])
    check_slopes(medium.entropy(first, second), [600 * spread, 3e5, *fractions])
    check_slopes(isentropic, [600 * spread, 4.0, *fractions])


def test_a_years_weather_as_the_dead_state_gives_what_each_hour_does():
    water, ambient = real_fluid("water"), np.linspace(230.0, 310.0, 60)
    together = np.array(water.exergy(30e5, 9e5, DeadState(ambient))[:2])
    assert (
        approx(np.array([water.exergy(30e5, 9e5, DeadState(t))[:2] for t in ambient.tolist()]), rel=1e-8) == together.T
    )
    peer = CP.AbstractState("HEOS", "Water")
    peer.specify_phase(CP.iphase_liquid)
    peer.update(CP.PT_INPUTS, 30e5, ambient[10])
    assert water.at_ambient(30e5, ambient).enthalpy[10] == approx(peer.hmass(), rel=1e-9)


@cache
def canteras_gas():
    species = [nasa_data.read(name) for name in ("N2", "O2", "CO2", "H2O", "CH4")]
    return cantera.Solution(thermo="ideal-gas", species=species)


@given(st.lists(st.floats(0.01, 1), min_size=5, max_size=5), st.floats(0.2e5, 60e5))
def test_gases_are_canteras(amounts, pressure):
    peer = canteras_gas()
    gas, temperatures = mixture(tuple(peer.species_names)), np.linspace(205, 2500, 8)
    table = np.array([np.roll(amounts, row) for row in range(len(temperatures))]) / sum(amounts)
    fractions, states = list(table.T), cantera.SolutionArray(peer, len(temperatures))
    states.TPY = temperatures, pressure, table
    assert gas.enthalpy(temperatures, fractions) == approx(states.h, abs=1e-5)
    assert gas.entropy(temperatures, pressure, fractions) == approx(states.s, rel=1e-12)
    assert gas.temperature(states.h, fractions) == approx(temperatures, rel=1e-10)
    states.SP = states.s, 1.5 * pressure
    assert gas.isentropic_temperature(temperatures, 1.5, fractions) == approx(states.T, rel=1e-7)


def test_threads_share_a_fluid():
    fluid, pressures = real_fluid("R134a"), np.linspace(2e5, 20e5, 50)

    def work(number):
        more = pressures + number
        return fluid.at_enthalpy(more, 3e5).temperature if number % 2 else fluid.saturated(more, 0.5).temperature

    pool = ThreadPoolExecutor(4)
    found = list(pool.map(work, range(40), timeout=60))
    pool.shutdown()
    for number, temperatures in enumerate(found):
        assert temperatures == approx(CP.PropsSI("T", "P", pressures + number, "Q", 0, "R134a"), rel=1e-10)
