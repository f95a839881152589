import json

import grids
import pytest
from helpers import MODELS, column, model
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from random_hubs import as_file, draw

import exergon
from exergon.costing import batches
from exergon.errors import InputError, NoSolution
from exergon.flowsheet.machine import Machine
from exergon.report.html import sections

STORE = """
kind: hub
periods: {count: 2, step: 1 h}
carriers: {gas: {exergy: 1}, heat: {exergy: 0.2}}
demands: {heat: [0 kW, 720 kW]}
markets: {gas: {buy: [40 EUR/MWh, 1000 EUR/MWh]}}
units: {boiler: {input: gas, outputs: {heat: 0.9}, running_cost: 5 EUR/MWh}}
storages: {tank: {carrier: heat, capacity: 2 MWh, discharge_efficiency: 0.8, cost: 87600 EUR}}
economics: {recovery_factor: 10 %}
"""
TURBINE = f"""
kind: hub
periods: {{count: 3, step: 1 h}}
ambient_temperature: [0 degC, 7 degC, 22 degC]
carriers: {{gas: {{exergy: 1.04}}, heat: {{exergy: 0.2}}}}
demands: {{electricity: [1500 kW, 0 kW, 3000 kW]}}
markets: {{gas: {{buy: [30 EUR/MWh, 30 EUR/MWh, 50 EUR/MWh]}}, heat: {{sell: 10 EUR/MWh}}}}
units:
  chp:
    input: gas
    outputs: [electricity, heat]
    capacity: 2400 kW
    count: 2
    part_load: {{model: {json.dumps(str(MODELS / "gas-turbine-chp.yaml"))}}}
"""


def pieces(result, period=None, key="cost", product=None):
    return dict(result.cost_chain(period, product).set_index("name")[key])


def test_a_bill_is_followed_back_through_a_store(write):
    """1 MWh of gas makes 0.9 of heat in the first hour, with 0.18 of exergy. The tank gives back 0.8 of that."""
    result = exergon.run(write(STORE))
    by_hand = {
        "heat.boiler.destruction": 40 * 0.82,
        "heat.tank.destruction": 40 * 0.18 * 0.2,
        "heat.resources.delivered": 40 * 0.18 * 0.8,
        "heat.boiler.operation": 5 * 0.9,
        "heat.tank.capital": 2.0,
    }
    assert pieces(result) == approx(by_hand)
    assert pieces(result, "2") == approx(by_hand)
    assert result.metrics["cost_chain.heat.boiler.destruction.share"] == approx(32.8 / 46.5)


def real_turbine(ambient, power):
    plant = model("gas-turbine-chp").changed({"off_design.load": 1, "off_design.at": {"ambient": f"{ambient} degC"}})
    return plant.evaluate({"off_design.load": power / plant.evaluate().metrics["net_power"]}).metrics


def test_the_chain_and_the_maps_error_are_those_of_the_real_machine(write):
    """One machine of twice the flowsheet's size runs in the first hour, and two in the last."""
    result = exergon.run(write(TURBINE))
    first, last = real_turbine(0, 750), real_turbine(22, 750)
    periods = result.tables["periods"].set_index("name")
    assert list(periods["chp_on"]) == [1, 0, 2]

    def over_both(metric, in_first=1, in_last=1):
        return (2 * first[metric] * in_first + 4 * last[metric] * in_last) / 1e3

    found = pieces(result)
    destroyed = over_both("components.combustor.destruction", 30, 50) / 1.04
    assert found["electricity.chp.combustor.destruction"] == approx(destroyed)
    assert found["electricity.chp.stack.loss"] == approx(over_both("streams.stack.exergy", 30, 50) / 1.04)
    assert sum(found.values()) == approx(result.metrics["total_cost"])

    error = result.rows("map_error")[0]
    assert error["real_input"] == approx(over_both("components.combustor.fuel_power"))
    more_fuel = over_both("components.combustor.fuel_power", 30, 50) - periods["chp_gas"] @ [0.03, 0.03, 0.05]
    more_heat = over_both("components.recovery.heat") - periods["chp_heat"].sum() / 1e3
    assert error["cost_error"] == approx(more_fuel - 10 * more_heat, rel=1e-4)
    assert 1e-4 < abs(error["input_error_share"]) < 0.02
    titles = [section.title for section in sections(result)]
    assert {"Where the bills come from", "The maps against their flowsheets"} <= set(titles)


def test_the_capital_of_a_flowsheet_goes_by_its_components(write):
    costs = {"components.turbine.cost": "300000 EUR", "components.recovery.cost": "138000 EUR"}
    inner = model("gas-turbine-chp").changed(costs | {"economics": {"recovery_factor": 1, "operating_hours": "1 h"}})
    changes = {"units.chp.part_load.model": str(write(inner.to_yaml(), "inner.yaml")), "units.chp.cost": "flowsheet"}
    found = pieces(exergon.run(write(TURBINE), changes | {"economics": {"recovery_factor": "10 %"}}))
    assert found["electricity.chp.turbine.capital"] == approx(4 * 30_000 * 3 / 8760)
    assert found["electricity.chp.recovery.capital"] == approx(4 * 13_800 * 3 / 8760)


def test_a_planned_hour_that_the_machine_cannot_run_is_listed(write, command):
    """The map is held at its edge in any frost, but the flowsheet has no dead state below 200 K."""
    file = write(TURBINE.replace("[0 degC", "[-80 degC"))
    result = exergon.run(file)
    assert result.metrics["map_error.chp.failed_hours"] == 1
    assert [bool(row["reason"]) for row in result.rows("real_periods")] == [True, False]
    assert sum(pieces(result, "1").values()) == approx(result.rows("periods")[0]["total_cost"])
    printed = command("run", file, "--period", "3").output
    assert "Planned periods that the flowsheet cannot run" in printed
    assert "Where the bills come from in period 3" in printed


def test_nothing_is_solved_until_it_is_asked_for(write, monkeypatch):
    monkeypatch.delattr(Machine, "run")
    result = exergon.run(write(TURBINE))
    assert dict(result.metrics)
    with pytest.raises(AttributeError):
        result.table("map_error")


def test_a_grids_machine_gives_the_planned_heat():
    result = model("ring-grid").evaluate()
    bills = column(result, "products", "cost_rate")
    chain = result.cost_chain()
    assert dict(chain.groupby("product")["cost_rate"].sum()) == approx(bills)
    assert "chp.combustor" in set(chain["place"])
    assert abs(result.metrics["map_error.chp.input_error_share"]) < 0.01


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_the_pieces_add_up_to_a_random_hubs_bills(seed, tmp_path_factory):
    file = tmp_path_factory.mktemp("hub") / "hub.yaml"
    file.write_text(json.dumps(as_file(draw(seed))))
    try:
        result = exergon.run(file)
    except NoSolution:
        return
    for carrier, bill in column(result, "bills", "exergy_bill").items():
        assert sum(pieces(result, product=carrier).values()) == approx(bill, rel=1e-6, abs=1e-6)
        for row in result.rows("periods"):
            found = pieces(result, row["name"], "cost_rate", carrier)
            assert sum(found.values()) == approx(row[f"exergy_bill_{carrier}"], rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_the_pieces_add_up_in_a_grid_whole_and_in_batches(costing, tmp_path, monkeypatch):
    consumers = {"near": grids.kilowatts(100, 0, 50, 80), "far": grids.kilowatts(40, 30, 0, 60)}
    consumers["far"]["prosumer"] = {"type": "heat_pump", "cop": 3, "capacity": "35 kW", "cost": "9000 EUR"}
    sections = {"periods": {"count": 4}, "network_costing": costing, "economics": {"recovery_factor": 0.1}}
    plant = grids.load(tmp_path, [("plant", "near"), ("near", "far")], consumers, **sections)
    whole = plant.evaluate()
    bills = dict(whole.cost_chain().groupby("product")["cost_rate"].sum())
    assert bills == approx(column(whole, "mean_products", "cost_rate"))
    monkeypatch.setattr(batches, "_MOST_CELLS", 10)
    monkeypatch.setattr(batches, "_FEWEST_PERIODS", 3)
    large = plant.evaluate()
    assert "cost_chain" not in large.tables
    assert pieces(large) == approx(pieces(whole))
    assert pieces(large, "4") == approx(pieces(whole, "4"))


def test_what_is_not_there_is_named(write):
    result = exergon.run(write(STORE))
    with pytest.raises(InputError, match="no period '3'; they are named from '1' to '2'"):
        result.cost_chain("3")
    with pytest.raises(InputError, match="did you mean 'heat'"):
        result.cost_chain(product="heats")
    with pytest.raises(InputError, match="needs prices, and a hub"):
        model("cgam").evaluate().cost_chain()
