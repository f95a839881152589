"""A hub's slopes and the worth of its capacity, against hand calculations and against planning again."""

import math

import numpy as np
import pytest
from pytest import approx

import exergon
from exergon.planning import solving

COST = "total_cost"


def series(values, unit):
    return {"values": np.array(values, dtype=float), "unit": unit}


def boiler_house(changes=None, heat=(100, 300, 500), **keys):
    """Heat costs 25 EUR/MWh from the wood boiler, and 50 from the gas boiler. A kW of the first costs 0.01 EUR/h."""
    file = {
        "format": 1,
        "kind": "hub",
        "parameters": {"size": "200 kW", "wood_price": "20 EUR/MWh", "efficiency": 0.8},
        "periods": {"count": len(heat), "step": "1 h"},
        "demands": {"heat": series(heat, "kW")},
        "markets": {"wood": {"buy": "wood_price"}, "gas": {"buy": "45 EUR/MWh", "co2": "180 kg/MWh"}},
        "units": {
            "wood_boiler": {"input": "wood", "outputs": {"heat": "efficiency"}, "capacity": "size"}
            | {"cost": "876 EUR/kW"},
            "gas_boiler": {"input": "gas", "outputs": {"heat": 0.9}, "capacity": "1000 kW"},
        },
        "economics": {"recovery_factor": 0.1, "operating_hours": "8760 h"},
    }
    return exergon.load(file | keys, changes)


def worth(model):
    return {row["name"]: row for row in model.evaluate().rows("capacity_worth")}


@pytest.fixture
def searches(monkeypatch):
    """The programs that are solved from nothing."""
    solved, solve = [], solving.solve_linear
    monkeypatch.setattr(solving, "solve_linear", lambda *arguments: solved.append(1) or solve(*arguments))
    return solved


def test_slopes_are_those_of_a_hand_calculation_for_one_solve(searches):
    """A kW more replaces gas in two hours. The wood boiler makes 500 kWh."""
    found = boiler_house().derivatives([COST, "co2", "markets.gas.bought"])
    assert found.loc[COST].tolist() == approx([-2 * 0.025 + 3 * 0.01, 0.5 / 0.8, -20 * 0.5 / 0.8**2], rel=1e-7)
    assert found.loc["co2"].tolist() == approx([-2e-3 * 0.2, 0, 0], rel=1e-7, abs=1e-9)
    assert found.loc["markets.gas.bought", "size"] == approx(-2e-3 / 0.9, rel=1e-7)
    assert not found.attrs["kinks"] and len(searches) == 1


def test_a_capacity_that_just_meets_a_demand_is_a_kink():
    with pytest.warns(exergon.KinkWarning, match="kink"):
        found = boiler_house().derivatives(["operating_cost"], ["size"], {"size": 300})
    (kink,) = found.attrs["kinks"]
    assert (kink["below"], kink["above"], found.iloc[0, 0]) == approx((-0.05, -0.025, -0.025), rel=1e-6)


def test_a_price_at_which_two_units_cost_the_same_is_a_kink():
    with pytest.warns(exergon.KinkWarning):
        found = boiler_house().derivatives([COST], ["wood_price"], {"wood_price": 40})
    (kink,) = found.attrs["kinks"]
    assert (kink["below"], kink["above"]) == approx((0.5 / 0.8, 0), abs=1e-6)


def test_a_tie_between_on_and_off_is_a_kink():
    """A start costs just what the wood boiler saves in its 500 kWh."""
    model = boiler_house({"units.wood_boiler.min_load": 0.4, "units.wood_boiler.start_cost": "12.5 EUR"})
    with pytest.warns(exergon.KinkWarning, match="a unit switches"):
        found = model.derivatives([COST], ["wood_price"])
    (kink,) = found.attrs["kinks"]
    assert (kink["below"], kink["above"]) == approx((0.5 / 0.8, 0), abs=1e-6)


def test_a_unit_that_has_to_stop_makes_a_jump_and_not_a_slope():
    """Its lowest load is just the first hour's demand."""
    with pytest.warns(exergon.KinkWarning, match="jump"):
        found = boiler_house({"units.wood_boiler.min_load": 0.5}).derivatives(["operating_cost"], ["size"])
    assert [found.attrs["kinks"][0][side] for side in ("below", "above")] == approx([-0.05, -0.05], rel=1e-6)


def test_with_a_gap_the_side_that_needs_other_decisions_has_no_slope():
    model = boiler_house({"units.wood_boiler.min_load": 0.5}, solver={"gap": "0.1 %"})
    with pytest.warns(exergon.KinkWarning, match="no slope for a rise of size .*yes-or-no"):
        found = model.derivatives(["operating_cost"], ["size"])
    assert found.iloc[0, 0] == approx(-0.05) and math.isnan(found.attrs["kinks"][0]["above"])


def with_a_tank(changes=None, hours=240, **keys):
    heat = 260 + 200 * np.sin(np.arange(hours) * 0.27) + np.random.default_rng(1).uniform(0, 80, hours)
    tank = {"carrier": "heat", "capacity": "700 kWh", "loss": "0.01 / h", "cost": "9 EUR/kWh", "cost_rate": "1 EUR/h"}
    return boiler_house({"size": 330, **(changes or {})}, heat, storages={"tank": tank}, **keys)


def test_the_gap_of_a_long_plan_is_no_slope():
    """Whatever the decisions are, a dearer fuel costs the plan what it buys of it."""
    changes = {"units.wood_boiler.min_load": 0.7, "units.wood_boiler.start_cost": "9 EUR"}
    model = with_a_tank(changes, solver={"gap": "5 %"})
    metrics = model.evaluate().metrics
    assert metrics["gap"] > 1e-4
    assert model.derivatives([COST], ["wood_price"]).iloc[0, 0] == approx(metrics["markets.wood.bought"], rel=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"hours": 24 * 7 * 5},
        {"reference": ["gas_boiler"]},
        {"hours": 72, "rolling": {"step": "12 h", "look_ahead": "12 h"}},
        {"solver": {"typical_days": 3}, "changes": {"storages.tank.capacity": {"max": "5000 kWh"}}},
        {"hours": 48, "changes": {"storages.tank.charge_efficiency": 0.9}},
        {"hours": 48, "economics": {"interest": "5 %", "lifetime": "20 years"}}
        | {"stages": {"now": {"duration": "5 years"}, "later": {"duration": "9 years", "set": {"size": "1.2 * size"}}}},
    ],
    ids=["days", "weeks", "reference", "rolling", "typical days", "losses", "stages"],
)
def test_slopes_are_those_of_planning_again(keys):
    model = with_a_tank(**keys)
    headline = model.evaluate().headline
    metrics = [name for name in (COST, "capital_cost", "co2", "present_cost", "total_saving") if name in headline]
    found = model.derivatives(metrics)
    assert found.attrs["values"] == approx({name: model.evaluate().metrics[name] for name in metrics}, rel=1e-10)
    for name, value in model.parameters.items():
        low, high = model.evaluate_many({name: [value * (1 - 1e-5), value * (1 + 1e-5)]}, metrics)[metrics].to_numpy()
        assert found[name].tolist() == approx((high - low) / (2e-5 * value), rel=1e-4, abs=1e-6), name


def test_the_worth_of_capacity_is_that_of_a_hand_calculation():
    found = worth(boiler_house())
    saved = 2 * 0.025 * 8760 / 3
    assert [found["wood_boiler"][key] for key in ("worth", "capital", "net_worth")] == approx(
        [saved, 87.6, saved - 87.6]
    )
    assert found["gas_boiler"]["worth"] == 0
    assert worth(boiler_house({"size": 0}))["wood_boiler"]["worth"] == approx(0.025 * 8760)
    assert worth(boiler_house({"size": 100, "units.wood_boiler.count": 2}))["wood_boiler"]["worth"] == approx(saved)


@pytest.mark.parametrize(("most", "capacity", "hours"), [(900, 300, 1), (250, 250, 2)])
def test_the_worth_of_a_size_that_the_planner_chose_is_that_of_the_next_kw(most, capacity, hours):
    found = worth(boiler_house({"units.wood_boiler.capacity": {"max": f"{most} kW"}}))["wood_boiler"]
    assert (found["capacity"], found["worth"], found["capital"]) == approx((capacity, hours * 0.025 * 2920, 87.6))


def test_the_worth_of_a_kwh_of_a_store_is_that_of_planning_again():
    model = with_a_tank()
    before, after = (model.evaluate({"storages.tank.capacity": size}).metrics for size in (700, 700.01))
    found = worth(model)["tank"]
    assert found["unit"] == "kWh" and found["worth"] > 0
    assert found["net_worth"] == approx((before[COST] - after[COST]) / 0.01 * 8760 / 240, rel=1e-5)


def test_a_hubs_advice_is_what_planning_again_gives():
    model = with_a_tank({"size": 200})
    result = model.evaluate()
    rows = {row["name"]: row for row in result.rows("levers")}
    assert [row["role"] for row in rows.values()] == ["choice", "price", "unpriced"]
    saved = result.metrics[COST] - model.evaluate({"size": rows["size"]["to"]}).metrics[COST]
    assert rows["size"]["advice"] == "raise" and rows["size"]["yearly_saving"] == approx(saved * 8760 / 240)


def test_a_capacity_with_no_price_is_not_advised():
    assert boiler_house({"units.wood_boiler.cost": None}).evaluate().rows("levers")[0]["role"] == "unpriced"


def test_on_representative_days_each_day_counts_as_often_as_it_comes():
    model = boiler_house(heat=(100, 300, 500, 150), periods={"days": {"workday": 250, "weekend": 115}, "step": "12 h"})
    saved = 0.025 * 12 * (250 + 115)
    assert model.derivatives(["operating_cost"], ["size"]).iloc[0, 0] == approx(-saved)
    assert worth(model)["wood_boiler"]["worth"] == approx(saved)
