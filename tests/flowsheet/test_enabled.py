"""Components and parts that can be left out."""

import math
from itertools import product

import pandas as pd
import pytest
from helpers import MODELS, model
from optional_recuperator import cost_rate
from pytest import approx

import exergon
from exergon import InputError

HEATING = """
kind: flowsheet
parameters: {topped: 1, branch: 1}
fluids:
  oil: {cp: 2 kJ/(kg K), gamma: 1.1}
components:
  fork: {type: splitter}
  base: {type: heater, heat: 100 kW}
  side: {type: heater, enabled: branch, heat: 60 kW, cost_rate: 3 EUR/h}
  top: {type: heater, enabled: topped, cost: 10000 EUR}
streams:
  return: {to: fork, fluid: oil, mass_flow: 2 kg/s, temperature: 320 K, pressure: 2 bar}
  main: {from: fork, to: base}
  aside: {from: fork, to: side, share: 0.5}
  other: {from: side, type: product}
  warm: {from: base, to: top}
  supply: {from: top, temperature: 400 K}
  base_fire: {to: base.heat, temperature: 900 K, price: 10 EUR/MWh}
  side_fire: {to: side.heat, temperature: 900 K, price: 20 EUR/MWh}
  top_fire: {to: top.heat, temperature: 900 K, price: 50 EUR/MWh}
products: {heat: supply}
groups: {heaters: [base, top]}
accounts:
  co2: {unit: kg/h, resources: {base_fire: 100 kg/MWh, top_fire: 200 kg/MWh}, components: {top: 1 kg/h}}
economics:
  recovery_factor: 0.1
  operating_hours: 1000 h
  yearly: {service: {cost: 2000 EUR, to: [top]}}
"""


@pytest.fixture
def plant():
    return model("optional-recuperator")


@pytest.mark.parametrize(("recuperated", "reheated"), list(product((0, 1), repeat=2)))
def test_each_layout_against_a_hand_calculation(plant, recuperated, reheated):
    result = plant.evaluate({"recuperated": recuperated, "reheated": reheated, "ratio": 7})
    assert result.metrics["total_cost_rate"] == approx(cost_rate(7, recuperated, reheated))
    assert result.warnings == ()


def test_rows_of_different_layouts_in_one_call(plant):
    designs = pd.DataFrame(product((4, 7, 10, 30), (0, 1), (1, 0)), columns=["ratio", "recuperated", "reheated"])
    answer = plant.evaluate_many(designs, ["total_cost_rate", "components.recuperator.heat"])
    expected = [cost_rate(*row) for row in designs.to_numpy()]
    assert answer.total_cost_rate.fillna(math.inf).tolist() == approx(expected)
    assert not answer.feasible.all()
    assert (answer["components.recuperator.heat"] > 0).equals(answer.feasible & (designs.recuperated == 1))


def test_parts_in_and_out_in_one_call():
    cycle, names = model("combined-cycle-from-parts"), ["parts.st.net_power", "parts.gt.product_unit_cost"]
    designs = pd.DataFrame(product((12, 14, 16), (0, 1)), columns=["pressure_ratio", "bottoming"])
    answer = cycle.evaluate_many(designs, names)
    for row, changes in enumerate(designs.to_dict("records")):
        assert answer.loc[row, names].tolist() == approx([cycle.evaluate(changes).metrics[name] for name in names])


def test_without_its_bottoming_cycle_the_plant_is_the_gas_turbine():
    simple = model("combined-cycle-from-parts").evaluate({"bottoming": 0}).metrics
    alone = exergon.run(MODELS / "parts" / "gas-turbine.yaml", {"power": "100 MW"}).metrics
    assert simple["total_cost_rate"] == approx(alone["total_cost_rate"])
    assert simple["parts.gt.product_unit_cost"] == approx(alone["unit_cost.electricity"])


@pytest.mark.parametrize("value", [False, "no", "OFF", "1 - 1", 0.0])
def test_the_ways_to_say_no(plant, value):
    for name in ("recuperated", "components.recuperator.enabled"):
        assert plant.evaluate({name: value}).metrics["total_cost_rate"] == approx(cost_rate(6, 0, 0))


def test_the_names_of_what_is_off_keep_working(plant):
    metrics = plant.evaluate({"recuperated": 0, "components.recuperator.effectiveness": 0.5}).metrics
    assert metrics["streams.warmed.temperature"] == metrics["streams.compressed.temperature"]
    assert metrics["components.recuperator.capital_cost_rate"] == metrics["flows.second_work.exergy"] == 0
    assert math.isnan(metrics["components.recuperator.pinch"])


def test_a_generator_that_is_off_passes_its_power(plant):
    result = plant.evaluate({"components.generator.enabled": 0})
    assert result.metrics["total_cost_rate"] == approx(cost_rate(6, 1, 0, generator=1))


def test_an_equation_drops_out_with_what_it_specifies(plant):
    equations = ["components.recuperator.effectiveness = 0.8", "net_power + components.second.power = 4 MW"]
    changes = {"components.recuperator.effectiveness": None, "streams.grid.power": None, "equations": equations}
    for recuperated in (0, 1):
        metrics = plant.evaluate(changes | {"recuperated": recuperated}).metrics
        assert metrics["total_cost_rate"] == approx(cost_rate(6, recuperated, 0))


def test_its_outlet_its_costs_and_its_accounts_drop_out(write):
    heating = exergon.load(write(HEATING, "heating.yaml"))
    on, off = heating.evaluate(), heating.evaluate({"topped": 0})
    assert on.metrics["total_cost_rate"] == approx(1 + 1.2 + 3 + 3 + 1 + 2)
    assert off.metrics["total_cost_rate"] == approx(1 + 1.2 + 3)
    assert (on.metrics["total_cost_rate_co2"], off.metrics["total_cost_rate_co2"]) == approx((10 + 12 + 1, 10))
    assert off.metrics["streams.supply.temperature"] == approx(370 - 273.15)
    assert off.metrics["purchase_cost"] == 0 and off.warnings == on.warnings
    assert ("streams.supply.temperature", "not used") in [(each.name, each.value) for each in off.assumptions]


def test_off_design_in_a_layout():
    changes = {"off_design.load": 0.7, "components.recovery.enabled": 0}
    metrics = exergon.run(MODELS / "gas-turbine-chp.yaml", changes).metrics
    alone = exergon.run(MODELS / "gas-turbine-chp.yaml", changes | {"off_design.load": 1}).metrics
    assert metrics["net_power"] == approx(0.7 * 1200) and alone["net_power"] == approx(1200)
    assert metrics["streams.exhaust.pressure"] == approx(1.01325) and math.isnan(metrics["unit_cost.heat"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recuperated": 0.5}, r"line 8: components.recuperator.enabled: this must be 0 or 1"),
        ({"components.second.isentropic_eficiency": 0.9}, "did you mean 'isentropic_efficiency'"),
        ({"components.turbine.enabled": 0}, "components.shaft: without turbine and second, this has no work"),
        ({"streams.stack.pressure": None}, "without reheater and second, 1 specification is missing"),
    ],
)
def test_what_is_refused(plant, changes, message):
    with pytest.raises(InputError, match=message):
        plant.evaluate(changes)


def test_streams_that_part_cannot_pass_unchanged(write):
    heating = exergon.load(write(HEATING, "heating.yaml"))
    with pytest.raises(InputError, match="Give the components of the side branch"):
        heating.evaluate({"components.fork.enabled": 0})
    metrics = heating.evaluate({"components.fork.enabled": 0, "branch": 0, "topped": 0}).metrics
    assert metrics["streams.supply.temperature"] == approx(345 - 273.15)


def test_a_feed_heater_goes_with_its_bleed():
    """As in a file that never had them."""
    names = ("hp_bleed", "hp_heater", "hp_trap")
    switched = model("reheat-rankine").evaluate({f"components.{name}.enabled": 0 for name in names})
    removed = {f"components.{name}": None for name in names} | {f"streams.{n}": None for n in (4, 17, "b1", "d1", "t1")}
    rewired = model("reheat-rankine").evaluate(removed | {"streams.3.to": "reheater", "streams.16.to": "boiler"})
    assert switched.metrics["exergy_efficiency"] == approx(rewired.metrics["exergy_efficiency"])
    assert switched.metrics["streams.b1.mass_flow"] == 0
