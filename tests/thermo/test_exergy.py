import math

import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from exergon.thermo import combustion, perfect_gas
from exergon.thermo.dead_state import GAS_CONSTANT, DeadState, water_vapour_pressure
from exergon.thermo.gas import mixture
from exergon.thermo.real_fluid import real_fluid
from exergon.thermo.species import molar_chemical_exergy, species

STANDARD = DeadState()


def by_mass(moles):
    masses = [share * species(name).molar_mass for name, share in moles.items()]
    return mixture(tuple(moles)), [mass / sum(masses) for mass in masses], sum(masses)


@pytest.mark.parametrize(
    ("environment", "name", "tabulated"),
    [
        # kJ/mol: Szargut, Morris and Steward (1988), and Ahrendts (1980).
        ("szargut", "CH4", 831.65),
        ("szargut", "H2", 236.1),
        ("szargut", "CO", 275.1),
        ("szargut", "C3H8", 2154.0),
        ("ahrendts", "CH4", 824.348),
        ("ahrendts", "H2", 235.249),
        ("ahrendts", "CO", 269.412),
    ],
)
def test_chemical_exergy_of_fuels(environment, name, tabulated):
    assert molar_chemical_exergy(name, DeadState(environment=environment)) / 1e6 == approx(tabulated, rel=0.003)


def test_a_mixture_loses_the_work_of_separation():
    gas, fractions, molar_mass = by_mass({"CH4": 0.5, "H2": 0.5})
    expected = (831.65e6 + 236.1e6) / 2 + GAS_CONSTANT * 298.15 * math.log(0.5)
    assert gas.exergy(298.15, 101325, fractions, STANDARD).chemical * molar_mass == approx(expected, rel=1e-3)


def test_water_that_condenses_at_the_dead_state_counts_as_liquid():
    moles = {"N2": 0.71, "O2": 0.02, "CO2": 0.09, "H2O": 0.18}
    gas, fractions, molar_mass = by_mass(moles)
    saturated = 3169.9 / 101325
    remaining = 0.82 / (1 - saturated)
    amounts = {**moles, "H2O": saturated * remaining}
    tabulated = {"N2": 0.72e6, "O2": 3.97e6, "CO2": 19.87e6, "H2O": 9.5e6}
    of_gas = sum(n * (tabulated[s] + GAS_CONSTANT * 298.15 * math.log(n / remaining)) for s, n in amounts.items())
    exergy = gas.exergy(298.15, 101325, fractions, STANDARD)
    assert exergy.chemical * molar_mass == approx(of_gas + (1 - remaining) * 0.9e6, rel=2e-3)
    assert exergy.thermal > 0


@pytest.mark.parametrize("temperature", [275.0, 298.15, 330.0, 450.0])
def test_vapour_pressure_agrees_with_coolprop(temperature):
    assert water_vapour_pressure(temperature) == approx(PropsSI("P", "T", temperature, "Q", 0, "Water"), rel=1e-4)


def test_steam_splits_into_thermal_and_mechanical_exergy():
    steam = real_fluid("water").saturated(20e5, 1.0)
    exergy = real_fluid("water").exergy(20e5, steam.enthalpy, STANDARD)
    # Steam tables: 2798.3 kJ/kg and 6.3390 kJ/(kg K), against 104.92 and 0.3672 at the dead state.
    assert sum(exergy) / 1e3 == approx(2798.3 - 104.92 - 298.15 * (6.3390 - 0.3672), rel=2e-4)
    assert exergy.mechanical == approx((20e5 - 101325) / 997.5, rel=1e-3)


def test_a_cold_gas_has_thermal_exergy_and_a_vacuum_negative_mechanical_exergy():
    exergy = perfect_gas.exergy(250.0, 50000.0, 1000.0, 287.0, DeadState(300.0, 100000.0))
    assert exergy.thermal == approx(1000 * (-50 - 300 * math.log(250 / 300)))
    assert exergy.mechanical == approx(-287 * 300 * math.log(2))


@pytest.mark.parametrize(("name", "lower", "higher"), [("CH4", 50.03, 55.51), ("H2", 119.96, 141.79)])
def test_heating_values(name, lower, higher):
    assert combustion.lower_heating_value(name) / 1e6 == approx(lower, rel=1e-3)
    assert combustion.higher_heating_value(name) / 1e6 == approx(higher, rel=1e-3)


@given(st.floats(3, 7.6), st.floats(274, 1200))
def test_waters_quick_states_are_coolprops_own(exponent, temperature):
    water, pressure = real_fluid("water"), 10**exponent
    enthalpy, entropy = (PropsSI(key, "P", pressure, "T", temperature, "Water") for key in "HS")
    for state in (water.at_enthalpy(pressure, enthalpy), water.at_entropy(pressure, entropy)):
        assert state[:4] == approx((pressure, temperature, enthalpy, entropy), rel=1e-7)
