import math

import pytest
from helpers import column, model
from pytest import approx

import exergon
from exergon.flowsheet import Equation, Passage, Port, quantity, register
from exergon.measures import POWER

GAS = "fluids: {gas: {cp: 1 kJ/(kg K), gamma: 1.4}}\ndead_state: {temperature: 300 K, pressure: 1 bar}"


def thermal(temperature):
    return temperature - 300 - 300 * math.log(temperature / 300)


def mechanical(ratio):
    return 300 * math.log(ratio) * 0.4 / 1.4


def machine(write, kind, inlet, ratio, rest=""):
    text = f"""kind: flowsheet\n{GAS}
components:
  it: {{type: {kind}{rest}}}
streams:
  a: {{to: it, fluid: gas, mass_flow: 1 kg/s, temperature: {inlet} K, pressure: 4 bar}}
  b: {{from: it, pressure: {4 * ratio} bar, type: product}}
"""
    result = exergon.run(write(text))
    return result.rows("components")[0], result.metrics["streams.b.temperature"] + 273.15


def test_a_compressor_above_ambient(write):
    row, outlet = machine(write, "compressor", 300, 2, ", isentropic_efficiency: 0.8")
    assert outlet == approx(300 * (1 + (2 ** (0.4 / 1.4) - 1) / 0.8))
    assert (row["fuel"], row["product"]) == approx((outlet - 300, thermal(outlet) + mechanical(2)))


def test_a_compressor_across_ambient_uses_up_the_cold(write):
    row, outlet = machine(write, "compressor", 270, 2, ", isentropic_efficiency: 0.8")
    assert (row["fuel"], row["product"]) == approx((outlet - 270 + thermal(270), thermal(outlet) + mechanical(2)))


def test_a_compressor_below_ambient_spends_thermal_exergy(write):
    row, outlet = machine(write, "compressor", 220, 2, ", isentropic_efficiency: 0.8")
    assert (row["fuel"], row["product"]) == approx((outlet - 220 + thermal(220) - thermal(outlet), mechanical(2)))


def test_an_expander_below_ambient_makes_cold_as_well_as_power(write):
    row, outlet = machine(write, "turbine", 280, 0.5, ", isentropic_efficiency: 0.8")
    assert (row["fuel"], row["product"]) == approx((mechanical(2), 280 - outlet + thermal(outlet) - thermal(280)))


def test_a_valve_is_dissipative_above_ambient(write):
    row, _ = machine(write, "valve", 400, 0.5)
    assert (row["fuel"], row["product"], row["dissipative"]) == (approx(mechanical(2)), 0, True)


def test_a_refrigerant_valve_makes_cold_from_pressure():
    result = model("heat-pump").evaluate()
    heat, pressure = (column(result, "streams", f"{part}_exergy") for part in ("thermal", "mechanical"))
    assert result.metrics["components.valve.product"] == approx(heat["expanded"])
    assert result.metrics["components.valve.fuel"] == approx(heat["liquid"] + pressure["liquid"] - pressure["expanded"])


def test_an_exchanger_has_the_textbook_conductance(write):
    text = f"""kind: flowsheet\n{GAS}
components:
  x: {{type: heat_exchanger, ua: 2 kW/K}}
streams:
  a: {{to: x.hot, fluid: gas, mass_flow: 1 kg/s, temperature: 500 K, pressure: 1 bar}}
  b: {{from: x.hot}}
  c: {{to: x.cold, fluid: gas, mass_flow: 2 kg/s, temperature: 300 K, pressure: 1 bar}}
  d: {{from: x.cold, type: product}}
"""
    decay = math.exp(-2 * (1 - 0.5))
    assert exergon.run(write(text)).metrics["components.x.heat"] == approx(200 * (1 - decay) / (1 - 0.5 * decay))


@register("test_coil")
class Coil(Passage):
    ports = (*Passage.ports, Port("in", "power", "power"))
    kept = 1.0

    @quantity(POWER)
    def power(self):
        return self.energy_in()[0].rate

    def equations(self):
        yield Equation("energy balance", self.kept * self.power(), self.enthalpy_gain)


@register("test_leaky_coil")
class LeakyCoil(Coil):
    kept = 0.9


def test_a_users_component_is_solved_and_costed(write):
    row, outlet = machine(write, "test_coil", 300, 1, ", power: 100 kW")
    assert (outlet, row["fuel"], row["product"]) == approx((400, 100, thermal(400)))


def test_a_users_component_that_loses_energy_is_caught(write):
    with pytest.raises(exergon.NoSolution, match=r"components\.it: its equations do not conserve energy"):
        machine(write, "test_leaky_coil", 300, 1, ", power: 100 kW")


def test_a_group_is_one_component_with_its_members_destruction_and_capital():
    apart, merged = model("cgam").evaluate(), model("cgam").evaluate({"groups.boiler": ["evaporator", "economiser"]})
    for key in ("destruction", "capital_cost_rate"):
        parts = column(apart, "components", key)
        assert merged.metrics[f"components.boiler.{key}"] == approx(parts["evaporator"] + parts["economiser"])
    exergy = column(apart, "flows", "exergy")
    assert merged.metrics["components.boiler.product"] == approx(exergy["9"] - exergy["8"])


def test_fuel_and_product_can_be_overridden():
    result = model("cgam").evaluate({"components.combustor.fuel": "3 + 10", "components.combustor.product": "4"})
    exergy = column(result, "flows", "exergy")
    assert result.metrics["components.combustor.efficiency"] == approx(exergy["4"] / (exergy["3"] + exergy["10"]))


def test_a_cost_formula_equals_the_named_correlation():
    formula = "39.5 * mass_flow / (0.9 - isentropic_efficiency) * pressure_ratio * ln(pressure_ratio)"
    result = model("cgam").evaluate({"components.compressor.cost": formula})
    price = 39.5 * result.metrics["streams.1.mass_flow"] / 0.04 * 10 * math.log(10)
    assert result.metrics["components.compressor.capital_cost_rate"] == approx(price * 0.182 * 1.06 / 8000)
    assert model("cgam").evaluate().metrics["components.compressor.purchase_cost"] == approx(price)


def test_a_species_called_co2_is_not_taken_for_a_price(write):
    text = """
    kind: flowsheet
    components: {fan: {type: fan, pressure_ratio: 1.1, isentropic_efficiency: 0.8}}
    streams:
      cold: {to: fan, fluid: {n2: 0.5, co2: 0.5}, mass_flow: 1 kg/s, temperature: 300 K, pressure: 1 bar}
      blown: {from: fan, type: product}
    """
    plant = exergon.load(write(text))
    before = plant.evaluate().metrics["components.fan.power"]
    assert plant.evaluate({"streams.cold.fluid.co2": 0.504}).metrics["components.fan.power"] < before
