"""Di Lucchio (2015), chapters 4 and 5. The model file says which inputs were fitted, and to what."""

import pytest
from helpers import column, model, printed, row_of, rows_of
from pytest import approx

import exergon

BOILER = """
kind: flowsheet
fluids:
  coal: {analysis: {C: 0.8, H: 0.05, O: 0.05, ash: 0.1, moisture: 0.2}, basis: dry, heating_value: 25 MJ/kg}
  slag: {analysis: {ash: 1}}
components:
  furnace: {type: furnace, excess_air: 25 %, outlet_temperature: 25 degC}
streams:
  coal: {to: furnace.fuel, fluid: coal, mass_flow: 1 kg/s, temperature: 25 degC}
  air: {to: furnace.air, fluid: {O2: 0.21, N2: 0.79}, temperature: 25 degC, pressure: 1 bar}
  gas: {from: furnace.gas}
  slag: {from: furnace.ash, fluid: slag, temperature: 25 degC}
  feed: {to: furnace.water, fluid: water, temperature: 10 degC, pressure: 0.02 bar}
  steam: {from: furnace.water}
products: {steam: steam - feed}
dead_state: {temperature: 5 degC}
"""


@pytest.fixture(scope="module")
def result():
    return model("waste-to-energy").evaluate()


def test_tables_4_7_and_4_8(result):
    (waste,) = rows_of(result, "solids", name="waste")
    shares = [100 * waste[key] for key in ("C", "H", "O", "N", "S", "ash", "water")]
    assert shares == approx([29.38, 3.96, 19.94, 0.86, 0.11, 14.76, 30.99], rel=0.01, abs=0.005)
    energies = [waste[key] for key in ("chemical_exergy", "higher_heating_value", "lower_heating_value")]
    assert energies == approx([12_933, 12_551, 10_922], rel=0.01)


def test_a_furnace_by_hand(write):
    result = exergon.run(write(BOILER))
    flows, oxygen = column(result, "streams", "mass_flow"), 0.8 * (0.8 / 12.011 + 0.05 / 4.032 - 0.05 / 31.998)
    assert (flows["air"], flows["slag"]) == approx((1.25 * oxygen / 0.21 * 28.85, 0.08), rel=1e-3)
    assert result.metrics["components.furnace.heat"] == approx(25_000)
    with pytest.raises(exergon.NoSolution, match=r"a stream must leave furnace\.ash"):
        exergon.run(write(BOILER), {"streams.slag": None})


def test_wetness_costs_the_last_stage_efficiency(result):
    quality, efficiency = column(result, "streams", "quality"), column(result, "equipment", "isentropic_efficiency")
    assert efficiency["stage_4"] == approx(efficiency["stage_1"] * (quality["28f"] + quality["33"]) / 2)


def test_the_structure_of_table_5_1_and_the_ranking_of_table_a_6(result):
    assert sorted(row_of(result, "components", "dissipative")) == [False] * 15 + [True] * 5
    increase = column(result, "components", "cost_increase", dissipative=False)
    assert sorted(increase, key=increase.get)[:-3:-1] == ["furnace", "turbine"]
    assert max(row_of(result, "balances", "imbalance")) < 1e-8


def test_the_fitted_values_still_fit(result):
    assert (result.metrics["net_power"], result.metrics["unit_cost.electricity"]) == approx((10_270, 87.63), rel=1e-3)


def test_the_gate_fee_and_the_recovery_factor(result):
    assert result.metrics["resource_cost_rate"] == approx(-100 * 4.2 * 3.6)
    assert [100 * result.metrics["yearly_costs.capital recovery.cost"] / result.metrics["investment"]] == printed(
        "8.12"
    )
