"""Blends, liquids and near-critical fluids, against CoolProp's own searches where those work."""

import math

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from exergon import InputError
from exergon.thermo.dead_state import DeadState
from exergon.thermo.limits import PropertyError
from exergon.thermo.real_fluid import blend, real_fluid


@pytest.mark.parametrize("name", ["R454B", "R455A", "R513A"])
@pytest.mark.parametrize(("pressure", "moles_boiled"), [(1.5e5, 0.0), (6e5, 0.35), (17e5, 0.9), (17e5, 1.0)])
def test_a_boiling_blend_is_coolprops(name, pressure, moles_boiled):
    peer, fluid = CP.AbstractState("HEOS", f"{name}.mix"), real_fluid(name)
    peer.update(CP.PQ_INPUTS, pressure, moles_boiled)
    expected = (pressure, peer.T(), peer.hmass(), peer.smass(), 1 / peer.rhomass())
    assert fluid.at_enthalpy(pressure, peer.hmass())[:5] == approx(expected, rel=1e-5)
    by_mass = moles_boiled * peer.saturated_vapor_keyed_output(CP.imolar_mass) / peer.molar_mass()
    assert fluid.quality(pressure, peer.hmass()) == approx(by_mass, abs=1e-6)
    assert fluid.saturation_pressure(peer.T(), by_mass if 0 < moles_boiled < 1 else moles_boiled) == approx(pressure)


@given(st.sampled_from(["R455A", "R410A", "R407C", "CO2", "water"]), st.floats(0.1, 1.3), st.floats(0, 1))
def test_states_obey_gibbs_relation_in_every_phase(name, reduced_pressure, share):
    fluid = real_fluid(name)
    pressure, top = reduced_pressure * fluid.critical_pressure, fluid.saturated(0.9 * fluid.critical_pressure, 1.0)
    low, high = (fluid.at_temperature(pressure, top.temperature * each).enthalpy for each in (0.75, 1.15))
    state = fluid.at_enthalpy(pressure, enthalpy := low + share * (high - low))
    assert state.enthalpy == approx(enthalpy, abs=1e-3)
    assert fluid.at_entropy(pressure, state.entropy).enthalpy == approx(enthalpy, abs=1e-2)
    # dh = T ds. A pseudo-pure blend boils along a straight line in both, which is true only to its glide.
    rise = fluid.at_enthalpy(pressure, enthalpy + 10).entropy - state.entropy
    assert 10 / rise == approx(state.temperature, rel=0.015 if name in ("R410A", "R407C") else 1e-4)


@pytest.mark.parametrize("name", ["R410A", "R404A", "R134a", "CO2", "ammonia", "R729"])
@pytest.mark.parametrize("reduced_pressure", [0.992, 0.997, 0.99999, 1.0, 1.00001])
def test_the_critical_isobars_have_every_state(name, reduced_pressure):
    fluid = real_fluid(name)
    peer, pressure = CP.AbstractState("HEOS", fluid.name), reduced_pressure * fluid.critical_pressure
    for temperature in peer.T_critical() + np.array([-30.0, -3.0, 1.0, 20.0]):
        peer.update(CP.PT_INPUTS, pressure, temperature)
        assert fluid.at_enthalpy(pressure, peer.hmass()).temperature == approx(temperature, abs=1e-5)
        assert fluid.at_entropy(pressure, peer.smass()).volume == approx(1 / peer.rhomass(), rel=1e-6)
    ends = [fluid.at_temperature(pressure, peer.T_critical() + each).enthalpy for each in (-3.0, 1.0)]
    temperatures = [fluid.at_enthalpy(pressure, each).temperature for each in np.linspace(*ends, 15).tolist()]
    assert min(np.diff(temperatures)) > -1e-6


def test_a_blend_of_ones_own_is_the_predefined_one():
    own = blend("mine", {"R32": 0.689, "R1234yf": 0.311}, by_mole=False)  # R454B, by ASHRAE 34
    assert own.saturated(10e5, 0.5)[:5] == approx(real_fluid("R454B").saturated(10e5, 0.5)[:5], rel=1e-5)


def test_a_pair_with_no_data_is_refused_even_after_a_predefined_blend_estimated_it():
    assert real_fluid("R408A").boils_at(10e5)
    for pair in (("R125", "R22"), ("Ammonia", "Water")):
        with pytest.raises(InputError, match=" with ".join(pair)):
            blend("mine", dict.fromkeys(pair, 0.5), by_mole=False)


@pytest.mark.parametrize(
    "names",
    [
        ("R454B", "r-454b", "R454B.mix", "HEOS::R454B.MIX"),
        ("INCOMP::MEG-30%", "incomp::meg[0.3]", "MEG-30 %", "Ethylene glycol 30%"),
        ("INCOMP::TVP1", "Therminol VP1", "therminol vp-1"),
        ("real air", "R729"),
    ],
)
def test_a_fluids_spellings(names):
    assert len({real_fluid(name) for name in names}) == 1


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("INCOMP::MPG", "give its concentration, from 0 to 60 % by mass"),
        ("INCOMP::MNA-40%", "go from 0 to 23 %"),
        ("INCOMP::MEG-30", "per cent sign"),
        ("INCOMP::T66-30%", "takes no concentration"),
        ("R514A", "define it under fluids"),
        ("ethanol 30%", "unknown fluid"),
    ],
)
def test_a_name_that_is_not_enough(name, message):
    with pytest.raises(InputError, match=message):
        real_fluid(name)


@pytest.mark.parametrize(
    ("name", "cold", "hot"),
    [
        ("INCOMP::MCA-20%", 265.0, 300.0),
        ("INCOMP::APG-30%", 280.0, 350.0),
        ("INCOMP::T66", 400.0, 600.0),
        ("INCOMP::NaK", 580.0, 830.0),
        ("INCOMP::LiqNa", 600.0, 900.0),
        ("Water", 280.0, 400.0),
        ("Benzene", 300.0, 600.0),
    ],
)
@pytest.mark.parametrize("ambient", [223.15, 268.15, 323.15])
def test_what_a_stream_gains_is_exact_in_any_climate(name, cold, hot, ambient):
    (h1, s1), (h2, s2) = ([CP.PropsSI(key, "P", 10e5, "T", each, name) for key in "HS"] for each in (cold, hot))
    first, second = (real_fluid(name).exergy(10e5, each, DeadState(ambient)) for each in (h1, h2))
    assert sum(second) - sum(first) == approx(h2 - h1 - ambient * (s2 - s1), rel=1e-7)
    assert min(first.thermal, second.thermal, first.mechanical) > 0


def test_salt_is_taken_to_the_dead_state_with_its_last_heat_capacity():
    salt, edge = real_fluid("solar salt"), 573.15
    capacity = CP.PropsSI("C", "P", 101325, "T", edge, "INCOMP::NaK")
    found = salt.exergy(101325, salt.at_temperature(101325, edge).enthalpy, DeadState(290.0))
    assert found.thermal == approx(capacity * (edge - 290 - 290 * math.log(edge / 290)))


@pytest.mark.parametrize(
    ("name", "pressure", "temperature", "message"),
    [("water", 2e5, 270.0, "frozen"), ("CO2", 300e5, 219.0, "frozen"), ("R454B", 5e5, 90.0, "no state")],
)
def test_no_state_is_made_up(name, pressure, temperature, message):
    with pytest.raises(PropertyError, match=message):
        real_fluid(name).at_temperature(pressure, temperature)
