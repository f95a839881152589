import numpy as np
import pyomo.environ as pyomo
import pytest
from helpers import MODELS, column, model, row_of
from hubs import COMMITMENT, atlanta
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import exergon
from exergon.planning import solving

HOSPITAL = MODELS / "hospital.yaml"
SWITCHED = {**COMMITMENT, "units.chp.min_down": "2 h", "gas_price": 48, "markets.electricity.peak_charge": "0.5 EUR/kW"}


@pytest.mark.parametrize(("changes", "cost"), [({"storages.tank": None}, 776_681.72), ({}, 769_310.90)])
def test_a_real_year_costs_what_oemof_finds(tmp_path, changes, cost):
    result = atlanta(tmp_path, changes).evaluate()
    assert result.metrics["operating_cost"] == approx(cost, abs=0.005)
    assert sum(column(result, "bills", "exergy_bill").values()) == approx(cost, abs=0.005)


def test_a_real_year_with_starts_beats_oemof_and_keeps_its_rules(tmp_path):
    result = atlanta(tmp_path, COMMITMENT).evaluate()
    cost, periods = result.metrics["operating_cost"], result.tables["periods"]
    assert 774_790 < cost < 778_035  # oemof.solph's bound, and its plan
    assert 0 < result.metrics["gap"] < 0.005
    on = np.concatenate([[0], periods.chp_electricity > 0, [1, 1, 1, 0]])
    starts, stops = (np.flatnonzero(np.diff(on) == step) for step in (1, -1))
    assert (stops - starts).min() >= 3 and periods.chp_electricity[periods.chp_electricity > 0].min() > 399.999


def test_windows_bracket_the_true_optimum(monkeypatch):
    changes = {**SWITCHED, "periods.count": 204, "solver.gap": 0.004, "chp_capacity": 1500}
    windowed = exergon.run(HOSPITAL, changes).metrics
    hurried = exergon.run(HOSPITAL, {**changes, "solver.gap": 0, "solver.time_limit": "0.001 s"})
    monkeypatch.setattr(solving, "LONG", 1000)
    optimum = exergon.run(HOSPITAL, {**changes, "solver.gap": 0}).metrics["operating_cost"]
    for found in (windowed, hurried.metrics):
        assert found["operating_cost"] * (1 - found["gap"]) <= optimum + 1e-4 <= found["operating_cost"] + 2e-4
    assert 0 < windowed["gap"] <= 0.004
    assert "time limit" in hurried.warnings[0]


def test_pyomo_finds_the_same_optimum():
    plant = exergon.load(HOSPITAL, {**SWITCHED, "periods.count": 48, "storages.tank.charge_efficiency": 0.9})
    own, through = plant.evaluate(), plant.from_pyomo(plant.to_pyomo())
    assert through.metrics["total_cost"] == approx(own.metrics["total_cost"], rel=1e-6)


def test_a_users_own_constraint():
    plant = model("trigeneration")
    problem = plant.to_pyomo()
    problem.quiet = pyomo.Constraint(expr=problem.produced["chp", "electricity", 3] <= 280)
    result = plant.from_pyomo(problem)
    # In C9, each kW less from the engine loses a sale at 80 and saves gas at 25 / 0.35 EUR/MWh.
    assert result.metrics["operating_cost"] == approx(207_200 + 2000 * 0.07 * (80 - 25 / 0.35))
    assert row_of(result, "periods", "marginal_cost_cooling")[0] == approx(40)
    problem.never = pyomo.Constraint(expr=problem.buy["gas", 0] <= -1)
    with pytest.raises(exergon.NoSolution, match="constraints that were added"):
        plant.from_pyomo(problem)


def test_sizes_from_typical_days_are_close_to_those_from_all_days():
    changes = {
        "periods.count": 24 * 56,
        "units.chp.capacity": {"max": "2 MW"},
        "units.boiler.capacity": {"max": "2 MW"},
    }
    exact, typical = (exergon.run(HOSPITAL, changes | more) for more in ({}, {"solver.typical_days": 8}))
    assert 1 - 1e-9 <= typical.metrics["total_cost"] / exact.metrics["total_cost"] < 1.01
    assert any("typical days" in text for text in typical.warnings) and len(typical.tables["periods"]) == 24 * 56


def test_a_unit_runs_on_a_flowsheets_map():
    turbine = {"input": "gas", "part_load": {"model": "gas-turbine-chp.yaml"}}
    changes = {"units.chp": turbine, "periods.count": 2, "ambient_temperature": "0 degC", "gas_price": 1}
    (made, _), (fuel, _) = (
        row_of(exergon.run(HOSPITAL, changes), "periods", f"chp_{c}") for c in ("electricity", "gas")
    )
    point = model("gas-turbine-chp").evaluate({"off_design.at": {"ambient": "0 degC"}})
    assert made == approx(point.metrics["net_power"])
    assert fuel * 35e-3 == approx(point.metrics["resource_cost_rate"])


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_consumers_are_charged_what_is_spent(seed):
    random = np.random.default_rng(seed)

    def series(low, high, unit):
        return [f"{value:.0f} {unit}" for value in random.uniform(low, high, 8) * (random.random(8) > 0.2)]

    changes = {
        "periods": {"count": 8, "step": "2 h"},
        "ambient_temperature": series(-5, 30, "degC"),
        "demands": {name: series(0, 900, "kW") for name in ("electricity", "heat", "cooling")},
        "markets.electricity": {
            "buy": series(-40, 200, "EUR/MWh"),
            "sell": series(-60, 150, "EUR/MWh"),
            "co2": "0.3 t/MWh",
        },
        "markets.electricity.peak_charge": "0.1 EUR/kW",
        "markets.heat.dump": "3 EUR/MWh",
        "storages.battery": {
            "carrier": "electricity",
            "capacity": "400 kWh",
            "discharge_efficiency": 0.9,
            "min_level": 0.1,
        },
        "co2_price": 40,
        **(COMMITMENT if seed % 2 else {}),
    }
    result = exergon.run(HOSPITAL, changes)
    spent = result.metrics["total_cost"]
    assert sum(row_of(result, "periods", "total_cost")) * 2 == approx(spent)
    for key in ("exergy_bill", "equal_discount_bill"):
        assert sum(column(result, "bills", key).values()) == approx(spent, rel=1e-7)
    exported = sum(row_of(result, "flows", "cost_rate_co2", name="electricity sold")) * 2e-3
    assert sum(column(result, "bills", "co2").values()) + exported == approx(result.metrics["co2"])


def test_equipment_of_no_capacity_is_as_if_absent():
    empty = exergon.load(HOSPITAL, {"periods.count": 96, "tank_capacity": 0, "absorption_capacity": 0})
    absent = exergon.load(HOSPITAL, {"periods.count": 96, "storages.tank": None, "units.absorption_chiller": None})
    assert empty.evaluate().metrics["total_cost"] == approx(absent.evaluate().metrics["total_cost"])
