"""What a hub assumes, and what it warns of."""

import pytest
from helpers import column, model
from pytest import approx

PLANT = """
    periods: {count: 2}
    demands: {heat: 100 kW}
    carriers: {heat: {}, gas: {}}
    markets: {gas: {buy: 20 EUR/MWh}, electricity: {buy: 90 EUR/MWh, sell: 1 EUR/MWh}}
    units:
      boiler: {input: gas, outputs: {heat: 0.9}, capacity: 200 kW}
    storages:
      tank: {carrier: heat, capacity: 10 kWh}
"""
HEAT, COOLING, STEAM = 1 - 298.15 / 353.15, 298.15 / 280.15 - 1, 1 - 298.15 / 453.15


def assumed(result):
    return {each.name: each.value for each in result.assumptions}


@pytest.mark.parametrize(
    ("name", "factor"),
    {
        "hotWater": HEAT,
        "heat2": HEAT,
        "electric_heat": HEAT,
        "heat_from_gas": HEAT,
        "Fernwärme": HEAT,
        "thermal_power": HEAT,
        "chilled_water": COOLING,
        "cooling_power": COOLING,
        "steam_heat": STEAM,
        "heat_pump_electricity": 1,
        "heating_oil": 1.06,
        "hydrogen_gas": 0.98,
        "H2": 0.98,
        "biogas": 1.04,
        "wood-chips": 1.13,
        **dict.fromkeys(["wheat", "hotel", "network", "gasket", "selection", "flue_gas", "thermal_oil", "h2o"]),
    }.items(),
)
def test_a_carrier_is_guessed_from_whole_words(run, name, factor):
    result = run(f"demands: {{{name}: 1 kW}}\nmarkets: {{{name}: {{buy: 1 EUR/MWh}}}}")
    assert column(result, "carriers", "exergy_factor")[name] == approx(factor or 1)
    assert any(key.startswith(f"carriers.{name}.") for key in assumed(result))
    assert bool(result.warnings) == (factor is None)


def test_a_name_that_says_two_things_is_doubted(run):
    assert (
        "could be heat or natural gas"
        in run("demands: {gas_heat: 1 kW}\nmarkets: {gas_heat: {buy: 1 EUR/MWh}}").warnings[0]
    )


def test_defaults_are_listed_until_they_are_given(run):
    result = run(PLANT, {"units.boiler.start_cost": "1 EUR"})
    given = {
        "carriers.heat.temperature": "80 degC",
        "carriers.gas.exergy": 1.04,
        "dead_state.temperature": "25 degC",
        "units.boiler.initially_on": False,
        "units.boiler.min_load": 0,
        "storages.tank.loss": "0 / h",
        "storages.tank.power": "1 MW",
    }
    assert {*given, "storages.tank"} <= assumed(result).keys() and not result.warnings
    stated = run(PLANT, {"units.boiler.start_cost": "1 EUR", **given})
    assert not given.keys() & assumed(stated).keys()
    assert stated.metrics["total_cost"] == approx(result.metrics["total_cost"])


def test_the_sun_is_free_without_a_warning(run):
    result = run(PLANT, {"units.collectors": {"outputs": "heat", "capacity": "50 kW"}})
    assert "units.collectors.input" in assumed(result) and not result.warnings


def test_the_gap_of_a_long_plan_is_listed(run):
    changes = {"periods.count": 201, "units.boiler.min_load": 0.1, "storages": None}
    assert assumed(run(PLANT, changes))["solver.gap"] == "0.5 %"
    assert "solver.gap" not in assumed(run(PLANT, changes | {"periods.count": 2}))


@pytest.mark.parametrize(
    "changes",
    [
        {"dead_state.pressure": "1 bar"},
        {"dead_state.temperature": "10 degC", "carriers.heat.exergy": 0.2},
        {"ambient_temperature": "5 degC"},
        {"solver.typical_days": 3},
        {"markets.gas.peak_interval": "month"},
        {"markets.gas.limit": "1 kW", "markets.gas.buy_limit": "1 MW"},
        {"units.boiler.min_up": "2 h"},
        {"units.boiler.initially_on": True},
        {
            "units.boiler.min_load": 0.1,
            "units.boiler.outputs": "heat",
            "units.boiler.part_load": {"load": [0.2, 1], "heat": [0.8, 0.8]},
        },
        {"units.boiler.cost_factor": 2},
        {"units.boiler.allocation": "exergy"},
        {"units.boiler.ramp": "1 / h", "units.boiler.ramp_up": "1 / h", "units.boiler.ramp_down": "1 / h"},
        {"units.boiler.outputs.heat": 0.9, "units.boiler.part_load": {"load": [0.2, 1], "heat": [0.8, 0.8]}},
        {"storages.tank.power": "1 kW", "storages.tank.charge_power": "2 kW", "storages.tank.discharge_power": "2 kW"},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_key_with_no_effect_is_named(run, changes):
    warnings = run(PLANT, changes).warnings
    assert len(warnings) == 1 and next(iter(changes)) in warnings[0], warnings


@pytest.mark.parametrize(
    ("name", "unit", "said"),
    [
        ("chp", {"input": "gas", "outputs": {"electricity": 0.45, "heat": 0.85}}, "130 %"),
        (
            "chp",
            {"input": "gas", "part_load": {"load": [0.5, 1], "electricity": [0.3, 0.4], "heat": [0.9, 0.5]}},
            "120 %",
        ),
        ("burner", {"input": "gas", "outputs": {"heat": 1.5}}, "150 %"),
        ("e_boiler", {"input": "electricity", "outputs": {"heat": 1.1}}, "110 %"),
        ("pump", {"input": "electricity", "outputs": {"heat": 30}}, "more exergy"),
        ("burner", {"input": "gas", "outputs": {"heat": 1.08}}, None),
        ("burner", {"input": "gas", "outputs": {"heat": 1.5}, "ambient_heat": True}, None),
        ("burner", {"input": "gas", "outputs": {"heat": 1.5}, "auxiliary": {"electricity": 0.5}}, None),
        ("gas_heat_pump", {"input": "gas", "outputs": {"heat": 1.5}}, None),
        ("compressor", {"input": "electricity", "outputs": {"heat": 4}}, None),
    ],
)
def test_energy_from_nothing_is_not_costed_in_silence(run, name, unit, said):
    changes = {"units": {name: {**unit, "capacity": "100 kW"}}, "markets.heat": {"dump": "0 EUR/MWh"}}
    warnings = run(PLANT, changes).warnings
    assert [said in text and name in text for text in warnings] == [True] * bool(said)


def test_the_shipped_hubs_are_quiet():
    assert not model("trigeneration").evaluate().warnings
    assert not model("hospital").evaluate({"periods.count": 48}).warnings
