"""A hub or a grid that sets its flowsheets. The right values are those of the flowsheet run alone."""

import shutil

import numpy as np
import pytest
from helpers import MODELS, model, row_of
from pytest import approx

import exergon
from exergon.flowsheet.part_load_map import Map
from exergon.model.model import entries_of

HUB = """
kind: hub
parameters: {size: 800 kW, ratio: 6, with_it: 1, gas: 35 EUR/MWh, air: 15 degC, flow: 85 degC}
periods: {hours: [8760 h]}
ambient_temperature: air
demands: {electricity: 2000 kW, heat: 4000 kW}
carriers: {heat: {temperature: flow}}
markets: {gas: {buy: gas}, electricity: {buy: 300 EUR/MWh}}
units:
  turbine:
    input: gas
    part_load:
      model: recuperated-turbine.yaml
      set: {power: size, pressure_ratio: ratio, recuperated: with_it, gas_price: gas}
  boiler: {input: gas, outputs: {heat: 0.9}}
economics: {year: 2023, interest: 5 %, lifetime: 20 years}
"""
GRID = """
kind: grid
parameters: {rated: 400 kW, flow: 50 degC}
periods: {hours: [8760 h]}
ambient_temperature: 5 degC
supply_temperature: flow
pipes: [{from: pump, to: house, length: 10 m, diameter: 100 mm}]
consumers: {house: {demand: 300 kW, return_temperature: 35 degC}}
producers:
  pump:
    type: heat_pump
    part_load:
      model: heat-pump-year.yaml
      set:
        size: rated
        off_design.map: >
          {ambient: outdoor_temperature, temperatures: [-5 degC, 5 degC], loads: [0.5, 0.75, 1],
           supply: supply_temperature, supply_temperatures: [45 degC, 50 degC, 55 degC],
           input: components.motor.input_power, outputs: {heat: components.condenser.heat}}
electricity: {price: 200 EUR/MWh}
economics: {interest: 5 %, lifetime: 20 years}
"""
SET = "units.turbine.part_load.set"


@pytest.fixture
def load(write, tmp_path):
    for name in ("recuperated-turbine", "heat-pump-year", "extraction-chp"):
        shutil.copy(MODELS / f"{name}.yaml", tmp_path)
    return lambda changes=None, text=HUB: exergon.load(write(text), changes)


def turbine_alone(**changes):
    return model("recuperated-turbine").evaluate(changes).metrics


def cost_of(result, name="turbine"):
    return result.metrics[f"equipment.{name}.purchase_cost"]


def counted(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(1) or original(*arguments))
    return calls


@pytest.mark.parametrize("recuperated", [0, 1])
def test_the_plan_and_the_cost_are_the_flowsheets(load, recuperated):
    result = load().evaluate({"size": 650, "ratio": 7.5, "with_it": recuperated})
    alone = turbine_alone(power=650, pressure_ratio=7.5, recuperated=recuperated)
    (hour,) = result.rows("periods")
    assert hour["turbine_electricity"] == approx(650)
    assert hour["turbine_gas"] == approx(alone["components.combustor.fuel_power"])
    assert hour["turbine_heat"] == approx(alone["components.recovery.heat"])
    assert cost_of(result) == approx(alone["purchase_cost"])
    assert result.metrics["flowsheets.turbine.electrical_efficiency"] == approx(alone["electrical_efficiency"])


def test_nothing_is_compiled_or_mapped_again_without_need(load, monkeypatch):
    hub = load({f"{SET}.firing_temperature": "990 degC", f"{SET}.components.turbine.cost_factor": "ratio / 6"})
    hub.evaluate()
    compiled, mapped = counted(monkeypatch, exergon.Model, "_read"), counted(monkeypatch, Map, "table")
    hub.evaluate({"gas": 50, "air": 20})
    assert not mapped
    for changes in ({"ratio": 7}, {"ratio": 7, "air": 0}, {f"{SET}.firing_temperature": 950}):
        hub.evaluate(changes)
    assert (len(mapped), len(compiled)) == (2, 0)


@pytest.mark.parametrize(
    ("key", "text", "written"),
    [
        ("power", "size / 2 + 0.1 MW", "500 kW"),
        ("power", "700", "700 kW"),
        ("components.combustor.heat_loss", "ratio / 200", "3 %"),
        ("components.recovery.cold_end_difference", "flow - air", "70 K"),
        ("components.turbine.cost", "100 EUR/kW * size", "80000 EUR"),
        ("components.turbine.cost", "10 EUR/kW * power", "10 EUR/kW * power"),
        ("off_design.map.temperatures", ["air - 20 K", "air + 5 K"], ["-5 degC", "20 degC"]),
        ("return_temperature", "supply_temperature - 30 K", "55 degC"),
    ],
)
def test_an_expression_gives_what_its_value_does(load, key, text, written):
    found = load({f"{SET}.{key}": text, "size": 900, "air": 10}).evaluate({"size": 800, "air": 15})
    wanted = load({f"{SET}.{key}": written}).evaluate()
    assert found.metrics["total_cost"] == approx(wanted.metrics["total_cost"], rel=1e-9)
    assert found.metrics["total_cost"] != approx(load().evaluate().metrics["total_cost"], rel=1e-6)


def test_a_parameter_that_only_an_equation_names_moves_the_map(load):
    inner = {"parameters.hottest": "1000 degC", "off_design.full_load": "streams.fired.temperature = hottest"}
    hub = load({f"{SET}.{key}": text for key, text in inner.items()})
    made = [
        row_of(hub.evaluate({f"{SET}.parameters.hottest": t}), "periods", "turbine_electricity") for t in (1000, 950)
    ]
    assert made[0] == approx([800]) and made[1][0] < 760


def test_a_name_that_both_files_have(load):
    """It keeps the meaning that it has in the flowsheet, but where it is passed on under its own name."""
    both = {"parameters.supply_temperature": "70 degC", f"{SET}.return_temperature": "supply_temperature - 20 K"}
    kept = load(both)
    assert "which both files have" in " ".join(kept.warnings)
    assert kept.evaluate().metrics["total_cost"] == approx(load().evaluate().metrics["total_cost"])
    passed = load({**both, f"{SET}.supply_temperature": "supply_temperature"})
    assert not passed.warnings
    alone = turbine_alone(supply_temperature=70, return_temperature=50)
    assert row_of(passed.evaluate(), "periods", "turbine_heat") == approx([alone["components.recovery.heat"]])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({f"{SET}.power": "ratio"}, r"set\.power: a power needs a unit"),
        ({f"{SET}.power": "size * pressure_ratio / 6"}, "mixes parameters of this file with pressure_ratio"),
        ({f"{SET}.powre": "size"}, "in recuperated-turbine.yaml: unknown parameter 'powre'; did you mean 'power'"),
        ({"currency": "USD", "gas": "30 USD/MWh", "markets.electricity.buy": "1 USD/kWh"}, "reckons in EUR"),
        ({"units.boiler.cost": "flowsheet"}, "has no flowsheet"),
        ({"units.turbine.cost": "flowsheet", "economics": None}, "needs an 'economics' section"),
    ],
)
def test_refusals(load, changes, words):
    with pytest.raises(exergon.InputError, match=words):
        load(changes)


def test_an_impossible_turbine_is_an_impossible_hub_as_far_off(load):
    hub = load({"ratio": 22})
    for ratio in (20, 22):
        with pytest.raises(exergon.ImpossibleDesign) as inner:
            turbine_alone(pressure_ratio=ratio)
        with pytest.raises(exergon.ImpossibleDesign, match=r"units\.turbine\.part_load: in recup.*backwards") as outer:
            hub.evaluate({"ratio": ratio})
        assert outer.value.violation == approx(inner.value.violation)
    assert hub.evaluate({"ratio": 6}).margins == approx(model("recuperated-turbine").evaluate().margins)
    assert entries_of(hub).chooses_layout("with_it") and not entries_of(hub).chooses_layout("ratio")


def test_what_moves_the_cost(load):
    alone = turbine_alone()["purchase_cost"]
    copies = {"units.turbine.capacity": "400 kW", "units.turbine.count": 3, "units.turbine.cost_factor": 1.1}
    assert cost_of(load(copies).evaluate()) == approx(alone / 2 * 3 * 1.1)
    assert cost_of(load({"economics.year": 2014}).evaluate()) == approx(alone * 576.1 / 797.9)  # the plant cost index
    assert cost_of(load({"units.turbine.cost": "5 EUR"}).evaluate()) == 5
    annuities = [0.05 / (1 - 1.05**-years) for years in (20, 10)]
    for lifetime, annuity in zip(("20 years", "10 years"), annuities, strict=True):
        hub = load({"units.turbine.lifetime": lifetime})
        assert not hub.warnings and hub.evaluate().metrics["capital_cost"] == approx(alone * annuity)


def test_a_file_with_plain_numbers_is_told_of_the_cost(load):
    plain = {SET: {"power": "800 kW"}, "size": None, "ratio": None, "with_it": None}
    assert "is charged the purchase cost of recuperated-turbine.yaml" in " ".join(load(plain).warnings)
    assert not load({**plain, "units.turbine.cost": "flowsheet"}).warnings
    only_running = load({**plain, "economics": None})
    assert not only_running.warnings and only_running.evaluate().metrics["capital_cost"] == 0


def test_a_stage_sets_the_flowsheet_too(load):
    stages = {"now": {"duration": "10 years"}, "later": {"duration": "10 years", "set": {"size": "1.5 * size"}}}
    result = load({"stages": stages}).evaluate({"size": 600})
    costs = row_of(result, "purchases", "purchase_cost", equipment="turbine")
    assert costs == approx([turbine_alone(power=power)["purchase_cost"] for power in (600, 900)])


def test_a_region_follows_the_hub(load):
    unit = {"input": "gas", "region": {"model": "extraction-chp.yaml", "set": {"fuel_power": "5 * size"}}}
    hub = load({"units.turbine": unit})
    most = max(row_of(model("extraction-chp").evaluate(), "region", "electricity_output")) / 60_000
    for size in (800, 1000):
        assert hub.evaluate({"size": size}).metrics["equipment.turbine.capacity"] == approx(5 * size * most, rel=1e-4)


def pump_alone(supply, load):
    one_hour = {"periods": None, "streams.electricity.price": None, "economics.operating_hours": "8760 h", "size": 400}
    point = {"off_design.load": load, "off_design.at": {"outdoor_temperature": "5 degC", "supply_temperature": supply}}
    return exergon.run(MODELS / "heat-pump-year.yaml", one_hour | point).metrics


def test_a_grids_supply_temperature_reaches_the_map(load):
    grid = load(text=GRID)
    for supply, within in ((50, 1e-5), (47, 0.005)):  # on a point of the map, and between two
        result, alone = grid.evaluate({"flow": supply}), pump_alone(f"{supply} degC", 0.75)
        assert result.metrics["producers.pump.fuel"] / 8.76 == approx(-alone["net_power"], rel=within)
        assert result.metrics["purchase_cost"] == approx(alone["purchase_cost"]) and not result.warnings
    assert "beyond the map's 45 °C to 55 °C" in " ".join(grid.evaluate({"flow": 60}).warnings)


def test_a_makers_table_over_both_temperatures(load, write):
    """It lacks the hottest water on the coldest day, as such tables do."""
    rows = [(-10, 35, 3, 80), (10, 35, 5, 120), (0, 55, 2.5, 90), (10, 55, 3, 100)]
    lines = [f"{share},{','.join(map(str, row))}" for row in rows for share in (0.2, 1)]
    write("\n".join(["load,ambient [degC],supply [degC],cop,capacity [kW]", *lines]), "map.csv")
    pump = {"input": "electricity", "outputs": "heat", "part_load": {"file": "map.csv"}}
    hub = load({"units.turbine": pump, "gas": 500})
    result = hub.evaluate({"air": 5, "flow": 40})
    (hour,) = result.rows("periods")
    heat, cop = np.array([0.75, 0.25]) @ [[110, 4.5], [95, 2.75]]
    assert (hour["turbine_heat"], hour["turbine_electricity"]) == approx((heat, heat / cop))
    assert ["beyond the map" in " ".join(hub.evaluate({"air": -5, "flow": t}).warnings) for t in (35, 40)] == [0, 1]
    with pytest.raises(exergon.InputError, match="depends on the supply temperature"):
        load({"units.turbine": pump, "carriers": None})
