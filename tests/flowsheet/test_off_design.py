import pytest
from helpers import column, model, row_of
from pytest import approx

import exergon

STAGE = """
kind: flowsheet
parameters: {flow: 10 kg/s}
components:
  turbine: {type: steam_turbine, isentropic_efficiency: 0.85, efficiency_falloff: 0}
  heater: {type: heat_exchanger, cold_end_difference: 60 K, ua_exponent: 0}
streams:
  live: {to: turbine, fluid: water, mass_flow: flow, temperature: 520 degC, pressure: 40 bar}
  exhaust: {from: turbine, to: heater.hot, pressure: 8 bar}
  process: {from: heater.hot}
  cold: {to: heater.cold, fluid: Nitrogen, mass_flow: 30 kg/s, temperature: 200 degC, pressure: 5 bar}
  warm: {from: heater.cold}
off_design: {release: [streams.live.pressure], at: {flow: 7 kg/s}}
"""


def test_the_cone_law_and_a_fixed_ua_agree_with_tespy(write):
    from tespy.components import SectionedHeatExchanger, Sink, Source, Turbine
    from tespy.connections import Connection
    from tespy.networks import Network

    network, turbine, heater = Network(iterinfo=False), Turbine("turbine", eta_s=0.85), SectionedHeatExchanger("heater")
    heater.set_attr(pr1=1, pr2=1, ttd_l=60, design=["ttd_l"], offdesign=["UA"])
    turbine.set_attr(offdesign=["cone"])
    live = Connection(Source("a"), "out1", turbine, "in1", fluid={"water": 1}, m=10, T=793.15, p=40e5, design=["p"])
    cold = Connection(Source("b"), "out1", heater, "in2", fluid={"N2": 1}, m=30, T=473.15, p=5e5)
    warm = Connection(heater, "out2", Sink("c"), "in1")
    others = Connection(turbine, "out1", heater, "in1", p=8e5), Connection(heater, "out1", Sink("d"), "in1")
    network.add_conns(live, cold, warm, *others)
    network.solve("design")
    network.save(saved := str(write("", "design.json")))
    live.set_attr(m=7)
    network.solve("offdesign", design_path=saved)
    result = exergon.run(write(STAGE))
    assert column(result, "streams", "pressure")["live"] == approx(live.p.val_SI / 1e5, rel=1e-5)
    assert column(result, "streams", "temperature")["warm"] == approx(warm.T.val_SI - 273.15, rel=1e-5)
    assert result.metrics["net_power"] == approx(-turbine.P.val_SI / 1e3, rel=1e-5)


def test_ua_and_friction_follow_the_flows(write):
    changes = {"components.heater.ua_exponent": 0.8, "components.heater.cold_pressure_drop": "0.4 bar"}
    changes |= {"streams.cold.mass_flow": "3 * flow"}
    design, part = (exergon.run(write(STAGE), changes | more).metrics for more in ({"off_design": None}, {}))
    assert part["equipment.heater.ua"] == approx(design["equipment.heater.ua"] * 0.7**0.8)
    assert part["equipment.heater.cold_pressure_drop"] == approx(0.4 * 0.7**2)


def test_full_load_at_the_design_ambient_is_the_design():
    plant = model("gas-turbine-chp")
    design, again = plant.evaluate(), plant.evaluate({"off_design.load": 1})
    assert row_of(again, "streams", "exergy") == approx(row_of(design, "streams", "exergy"), rel=1e-6)


def test_the_map_behaves_as_gas_turbines_do():
    table = model("gas-turbine-chp").evaluate().tables["map"]
    efficiency = table.pivot_table("electricity_efficiency", "ambient_temperature", table.load.round(3))
    assert (efficiency.diff(axis=1).iloc[:, 1:] > 0).all(axis=None) and (efficiency.diff().iloc[1:] < 0).all(axis=None)
    assert table.capacity.is_monotonic_decreasing


def test_a_specification_that_should_give_way_is_named(write):
    with pytest.raises(exergon.InputError, match=r"(?s)off design, .*streams.live.pressure"):
        exergon.run(write(STAGE), {"off_design.release": "[]"})


def test_a_map_that_varies_no_temperature_says_what_it_takes():
    changes = {"off_design.map.ambient": None, "off_design.map.temperatures": None}
    assert "off_design.map.ambient" in [each.name for each in model("gas-turbine-chp").evaluate(changes).assumptions]
