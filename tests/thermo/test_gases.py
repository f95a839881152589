"""The names of gases, and the range of the ideal gas."""

import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

from exergon.thermo import combustion, gas_range
from exergon.thermo.gas import mixture
from exergon.thermo.real_fluid import pure_name
from exergon.thermo.species import DRY_AIR, by_mass, is_group, species
from exergon.thermo.substances import SUBSTANCES


def gas_of(moles):
    shares = by_mass({species(name).name: share for name, share in moles.items()})
    return mixture(tuple(shares)), list(shares.values())


@pytest.mark.parametrize(
    ("names", "formula"),
    [
        (("C1", "CH₄", "Methane"), "CH4"),
        (("C2", "ethane"), "C2H6"),
        (("C3", "c3h8"), "C3H8"),
        (("nC4H10", "n-C4", "N-Butane", "C4H10"), "C4H10,n-butane"),
        (("iC4H10", "i-C4", "iso-butane", "i-Butane"), "C4H10,isobutane"),
        (("C6+", "n-hexane", "Hexanes Plus"), "C6H14,n-hexane"),
        (("Hydrogen Sulphide", "h2s"), "H2S"),
        (("HCHO", "formaldehy"), "HCHO,formaldehy"),
    ],
)
def test_the_names_of_a_gas_analysis(names, formula):
    assert {species(name).name for name in names} == {formula}


def test_only_a_name_of_several_gases_is_a_guess():
    names = ("C6+", "C4H10", "C5", "nC4", "iC5", "C3", "C6H6", "C7H8")
    assert [name for name in names if is_group(name)] == ["C6+", "C4H10", "C5"]


def test_hexanes_heating_value():
    # From the enthalpies of formation of the gases, in kJ/mol: hexane -166.9, CO2 -393.51, water -241.83.
    expected = (6 * 393.51 + 7 * 241.83 - 166.9) / 86.178 * 1e6
    assert combustion.lower_heating_value("C6H14,n-hexane") == approx(expected, rel=3e-4)


@pytest.mark.parametrize("name", [name for name in SUBSTANCES if "acetylene" not in name])
def test_the_critical_points_are_coolprops(name):
    known, proper = SUBSTANCES[name], pure_name(name)
    expected = [PropsSI(key, proper) for key in ("Tcrit", "pcrit")]
    assert [known.critical_temperature, known.critical_pressure] == approx(expected, rel=3e-3)
    assert known.acentric_factor == approx(PropsSI("acentric", proper), abs=2e-3)
    assert species(name).molar_mass == approx(1e3 * PropsSI("M", proper), rel=1e-3)


@pytest.mark.parametrize(
    ("name", "bar", "temperature", "ideal"),
    [
        ("methane", 10, 290, True),
        ("methane", 30, 290, False),
        ("nitrogen", 30, 800, True),
        ("nitrogen", 100, 300, False),  # Z is 1.005, but the enthalpy is 19 kJ/kg short
        ("CO2", 3, 300, True),
        ("CO2", 10, 300, False),
        ("hydrogen", 30, 300, True),
        ("hydrogen", 100, 300, False),
        ("water", 10, 470, False),
    ],
)
def test_the_departure_from_the_ideal_gas(name, bar, temperature, ideal):
    gas, fractions = gas_of({name: 1})
    z, residual, capacity = (
        PropsSI(k, "P", bar * 1e5, "T", temperature, name) for k in ("Z", "Hmolar_residual", "Cp0molar")
    )
    assert (max(abs(z - 1), abs(residual) / (capacity * temperature)) < gas_range.TOLERATED) == ideal
    assert gas_range.is_ideal(gas, temperature, bar * 1e5, fractions) == ideal


@pytest.mark.parametrize(
    ("moles", "bar", "temperature", "condensing"),
    [
        ({"propane": 1}, 7, 293.15, None),  # its vapour pressure is 8.4 bar
        ({"propane": 1}, 10, 293.15, "C3H8"),
        ({"N2": 0.79, "O2": 0.21}, 1, 85, None),  # air's dew point is 81.6 K
        ({"N2": 0.79, "O2": 0.21}, 1, 79, "O2"),
        (DRY_AIR, 2, 165, None),
    ],
)
def test_a_gas_below_its_dew_point(moles, bar, temperature, condensing):
    gas, fractions = gas_of(moles)
    assert gas_range.condensing(gas, temperature, bar * 1e5, fractions) == condensing


def test_air_below_its_polynomials():
    gas, fractions = gas_of(DRY_AIR)
    for key, of in (("H", lambda t: gas.enthalpy(t, fractions)), ("S", lambda t: gas.entropy(t, 100.0, fractions))):
        cold, warm = (PropsSI(key, "P", 100.0, "T", each, "Air") for each in (100.0, 300.0))
        assert of(300.0) - of(100.0) == approx(warm - cold, rel=2e-3)
