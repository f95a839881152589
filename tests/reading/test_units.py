"""Sizes are from NIST SP 811, appendix B, the IEA's conversion tables, or worked out by hand."""

import contextlib
import math
import re

import pytest
from helpers import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from exergon import InputError, measures
from exergon.errors import AmbiguousUnit
from exergon.reading.expressions import Type, UnitReader, compile_expression, parse, symbols
from exergon.reading.expressions.spelt_out import from_pint
from exergon.reading.expressions.syntax import parse_unit


def compiled(text, units, measure=None):
    return compile_expression(parse(text, units), lambda _: Type(), units, measure)


def assert_same(text, meaning, currency="EUR"):
    found, wanted = (compiled(each, UnitReader(currency)) for each in (text, meaning))
    assert found.type.dimension == wanted.type.dimension, text
    assert found.evaluate(float) == approx(wanted.evaluate(float), rel=2e-5, abs=0), text


MEANINGS = {
    "1 kW": "kWth, kW_th, kWt, kWe, kW_el, kW(e), kW th, kWₜₕ, kWp, kWdc, kWac, kW_LHV, kilowatt, kilowatts",
    "3.6 GJ": "MWhth, MWh_el, MWhe, MWhr, MW-hr, megawatt_hour, MWh(Hi)",
    "1163 kW": "Gcal/h, Gcal/hr, gigacalorie/hour",
    "4.1868 kJ": "kcal, Kcal, kilocalories",
    "1.055056 GJ": "MMBtu, MMBTU, mmBtu, mmbtu, Dth, dth, dekatherm, decatherms",
    "105.5056 MJ": "therm, therms",
    "293.0711 W": "MBH, kBtu/h, kBtuh",
    "41.868 PJ": "Mtoe",
    "29.3076 GJ": "tce",
    "3516.853 W": "RT, TR, USRT, refrigeration_ton, RTh/h, ton-hr/h",
    "745.6999 W": "hp, HP, horsepower",
    "735.4988 W": "PS, CV, metric_horsepower",
    "9809.5 W": "BoHP",
    "1000 kg": "t, mt, tonne, Mg, tCO2, t_CO2, tCO₂, tCO2e, tCO2eq, tCO2-eq, t(CO2), t CO2e, t CO2-eq, t_steam",
    "1e6 kg": "kt, ktCO2, ktonne, kilotonne",
    "1e9 kg": "Mt, MtCO2",
    "453.59237 kg": "Mlb, Mlbs, klb, klbs",
    "907.1847 kg": "short_ton",
    "0.1589873 m3": "bbl, barrel, barrels",
    "158.9873 m3": "Mbbl, kbbl",
    "3.785412 l": "gal, gallons, USgal",
    "4.54609 l": "imperial_gallon",
    "6.309020e-5 m3/s": "gpm, GPM, gal/min",
    "4.719474e-4 m3/s": "cfm, ACFM, ft3/min, ft³/min, cu_ft/min",
    "44.6150 mol": "Nm3, Nm³, Nm^3, nm3, m3N, m³(n), m³n, mN3, Nm3_CH4, Nm3 gas",
    "42.2925 mol": "Sm3, Sm³, scm",
    "1.19529 mol": "scf, SCF",
    "1.19529 kmol": "Mcf, mcf, Mscf",
    "1195.29 kmol/d": "MMscfd, MMSCFD, MMscf/d",
    "1.19529 mol/min": "scfm",
    "98066.5 Pa": "at, ata, kg/cm2, kg/cm², kgf/cm2, kp/cm^2, kg/cm2a, kg/cm²(a)",
    "199391.5 Pa": "atü, atg, kg/cm2g, kg/cm²(g), kg/cm2 g",
    "201325 Pa": "barg, bar(g), barG, barü, bar_g, bar g, bar (g)",
    "1e5 Pa": "bar, bars, bara, bar(a), bar abs",
    "102325 Pa": "kPag, kPa(g)",
    "101425 Pa": "mbarg",
    "108219.757 Pa": "psig, PSIG",
    "9.80665 Pa": "mmH2O, mmH₂O, mmWC, mmWS, mmAq",
    "249.0889 Pa": "inH2O, inWC",
    "133.3224 Pa": "mmHg, Torr",
    "274.15 K": "degC, °C, ºC, ℃, oC, celsius, deg C, Deg C, DegC, ° C",
    "255.9278 K": "degF, °F, ℉, deg F",
    "1 W/(m*K)": "W/mK, W/m·K, W/m-K, W/m°C, W/(m K)",
    "1 W/(m^2*K)": "W/m2K, W/m² K, W/m2·K, W/m²K, W/(m2 K)",
    "1 kJ/(kg*K)": "kJ/kgK, kJ/kg K, kJ/kg·°C, kJ/kg/K",
    "4186.8 J/(kg*K)": "Btu/(lb*degF), Btu/lb-°F",
    "1 kWh/m2/a": "kWh/m²a",
    "0.001 Pa*s": "cP, mPas, mPa·s, mPa s",
    "730 h": "month, months, mo",
    "1 EUR/kW/a": "EUR/kW-yr, EUR/kWa, €/kW-year, EUR/(kW a)",
    "1 EUR/kW/m": "EUR/(kW m)",
    "10 EUR/MWh": "ct/kWh, c/kWh, Cent/kWh, €ct/kWh, c€/kWh",
    "1 kg/MWh": "gCO2/kWh, g CO2e/kWh_el",
    "1e6 EUR": "MEUR, M€, MioEUR",
}


@pytest.mark.parametrize("meaning", MEANINGS)
def test_the_trades_spellings(meaning):
    for spelling in MEANINGS[meaning].split(", "):
        assert_same(f"1 {spelling}", meaning)


@pytest.mark.parametrize(
    ("currency", "text", "meaning"),
    [
        ("GBP", "15 p/kWh", "150 GBP/MWh"),
        ("GBP", "100 p/therm", "1 £/therm"),
        ("SEK", "50 öre/kWh", "500 kr/MWh"),
        ("NOK", "50 øre/kWh", "500 NOK/MWh"),
        ("CHF", "20 Rp/kWh", "200 CHF/MWh"),
        ("USD", "2 MM$", "2000 kUSD"),
        ("USD", "5 ¢/kWh", "50 US$/MWh"),
        ("CNY", "1 ¥", "1 RMB"),
        ("THB", "1 kTHB", "1000 THB"),
    ],
)
def test_money(currency, text, meaning):
    assert_same(text, meaning, currency)


@pytest.mark.parametrize(
    ("unit", "advice"),
    [
        ("MBtu/h", "kBtu .* MMBtu"),
        ("EUR/mWh", "milli; write MWh"),
        ("mWth", "write MW"),
        ("mPa", "write MPa"),
        ("mtoe", "write Mtoe"),
        ("Mbar", "mbar"),
        ("MT/h", "write t "),
        ("EUR/Mt", "million tonnes"),
        ("EUR/MtCO2", "million tonnes"),
        ("Mt/h", "million tonnes"),
        ("mt/a", "Mt for a million"),
        ("tons", "short_ton"),
        ("kton/a", "write kt"),
        ("Mgal/d", "kgal"),
        ("km3/h", "in m3"),
        ("Mm³", "in m3"),
        ("kVA", "power factor"),
        ("bhp", "boiler"),
        ("kWs", "kJ"),
        ("EUR/MWh_HHV", "lower heating value"),
        ("EUR/MWh (Hs)", "lower heating value"),
        ("mEUR", "MEUR"),
        ("T€", "k€"),
        ("p/kWh", "in GBP, but the model's currency is EUR"),
        ("öre/kWh", "SEK, NOK or DKK"),
    ],
)
def test_what_would_be_a_guess_is_refused_with_what_to_write(unit, advice):
    with pytest.raises(AmbiguousUnit, match=advice):
        parse_unit(unit, UnitReader())


@pytest.mark.parametrize("name", ["b", "u", "ua", "ka", "Ma", "dt", "mh", "mhp", "Mhp", "Mgallon", "quarter", "dBm"])
def test_pints_accidents_are_no_units(name):
    assert from_pint(name) and UnitReader().find(name) is None


def test_a_slip_of_case_is_named():
    with pytest.raises(InputError, match=r"unknown unit 'Kwh'.*did you mean kWh\?"):
        parse_unit("Kwh", UnitReader())


def test_a_column_of_water_is_no_absolute_pressure():
    units = UnitReader()
    with pytest.raises(InputError, match=r"write 1 atm - 50 mmH2O"):
        compiled("-50 mmH2O", units, measures.PRESSURE)
    assert compiled("1 atm - 50 mmH2O", units, measures.PRESSURE).evaluate(float) == approx(101325 - 490.3325)


def test_an_amount_of_gas_is_converted_by_its_heating_value():
    units = UnitReader()
    with pytest.raises(InputError, match="heating value"):
        compiled("0.4 EUR/Nm3", units, measures.UNIT_COST)
    assert_same("0.4 EUR/Nm3 / 10 kWh/Nm3", "40 EUR/MWh")


@pytest.mark.parametrize("name", ["p", "c", "k", "PS", "t_steam"])
def test_a_parameter_goes_before_a_trades_unit(name):
    units = UnitReader(parameters=frozenset({name, "h"}))
    assert compiled(f"6 kWh/h*{name}", units, measures.POWER).evaluate(lambda _: 0.5) == approx(3000)


def test_a_unit_with_several_definitions_is_an_assumption():
    units = UnitReader()
    parse("5 Sm3/h + 5 Nm3/h", units)
    assert [(each.name, each.value) for each in units.notes.assumptions] == [("unit Sm3", "gas at 15 °C and 1 atm")]


def test_the_symbols_have_pints_sizes_but_where_the_trades_differ():
    ours = "a yr yrs year years month months mt kt Mlb Mlbs Gal Am3 rpm cfm slpm slm TR Pas bbl bbls barrel barrels"
    ours += " mHg mPas μPas rps kmph kmh mca kbbl Mbbl dth calories kcals kilocalorie kilocalories"
    ours += "".join(f" {prefix}cal {prefix}calorie {prefix}calories" for prefix in ("", "k", "M", "G", "T"))
    compared = 0
    for name, unit in symbols.SYMBOLS.items():
        pints = from_pint(name) if name.isalpha() and name not in ours.split() else None
        if pints:
            compared += 1
            assert unit.dimension == pints.dimension, name
            assert (unit.factor, unit.offset) == approx((pints.factor, pints.offset), rel=1e-6, abs=0), name
    assert compared > 150


def test_every_symbol_can_be_written_and_none_is_also_refused():
    for name, unit in symbols.SYMBOLS.items():
        assert parse_unit(name, UnitReader()) == unit
    for name in symbols.REFUSED:
        with pytest.raises(AmbiguousUnit):
            parse_unit(name, UnitReader())


def symbols_in_the_manual(section, column):
    text = (ROOT / "docs" / "units.md").read_text("utf-8").partition(f"## {section}")[2].partition("\n## ")[0]
    cells = [line.split("|")[column] for line in text.splitlines() if line.startswith("|")]
    return re.findall(r"`(.+?)`(†?)", "".join(cells))


def test_the_manual_is_true():
    currencies = {"MM$": "USD", "bnUSD": "USD", "p": "GBP", "öre": "SEK", "Rp": "CHF"}
    read, refused = symbols_in_the_manual("Symbols", 2), symbols_in_the_manual("Refused", 1)
    assert len(read) > 50 and len(refused) > 20
    for name, dagger in read:
        units = UnitReader(currencies.get(name, "EUR"))
        parse_unit(name, units)
        assert bool(units.notes.assumptions) == bool(dagger), name
    for name, _ in refused:
        with pytest.raises(AmbiguousUnit):
            parse_unit(name, UnitReader())


PIECES = [*"mMkNSgatpcK23³²/()_- °$", "W", "Wh", "bar", "CO2", "th", "m3", "kg/cm2", "EUR", "deg", "^3", "Btu", "yr"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join))
def test_any_name_gives_a_unit_or_a_message(text):
    with contextlib.suppress(InputError):
        assert 0 < parse_unit(text, UnitReader()).factor < math.inf
