"""Studies of plants whose answers are known in closed form."""

import math

import numpy as np
import pytest
from helpers import MODELS, column, row_of
from pytest import approx

import exergon
from exergon.flowsheet.solver import Solver
from exergon.study.read import read_study
from exergon.study.running import expected_tables

FUNCTIONS = """
kind: structure
parameters: {x: 0, y: 0, z: 0, size: 100 kW, warm: 20 degC}
flows:
  fuel: {type: resource, exergy: 200 kW}
  heat: {type: product, exergy: size}
components:
  boiler: {fuel: fuel, product: heat}
metrics:
  ishigami: sin(x) + 7 * sin(y)^2 + 0.1 * z^4 * sin(x)
  linear: 2 * x - 5 * y
  bowl: (x - 3.3)^2 + (y - 7.4)^2 + (ln(z + 1e-9) + 5)^2
"""
CIRCLE = {name: {"min": -math.pi, "max": math.pi} for name in "xyz"}
SQUARE = {name: {"min": 0, "max": 1} for name in "xy"}


@pytest.fixture
def study(write):
    write(FUNCTIONS)
    file = write("kind: study\nmodel: plant.yaml\nseed: 0\n", "study.yaml")
    return lambda **keys: exergon.run(file, keys)


@pytest.mark.parametrize(
    "how", [{"sampler": name} for name in ("tpe", "cmaes", "nsga2", "qmc", "random")] + [{"method": "guided"}]
)
def test_integer_catalogue_and_logarithmic_variables(study, how):
    variables = {
        "x": {"min": 0, "max": 9, "integer": True},
        "y": [9, 1, 7, 4],
        "z": {"min": 1e-6, "max": 1, "log": True},
    }
    result = study(variables=variables, minimize="bowl", **how)
    assert list(column(result, "variables", "best").values()) == approx([3, 7, math.exp(-5)], rel=0.02)


def test_a_catalogue_of_fluids(study):
    fluids = {"refrigerant": ["R134a", "ammonia", "no_such_fluid"]}
    result = study(model=MODELS / "heat-pump.yaml", variables=fluids, maximize="exergy_efficiency")
    assert result.rows("variables")[0]["best_choice"] == "ammonia"
    assert "unknown fluid" in row_of(result, "trials", "reason")[-1]


def test_a_front_and_its_knee(study):
    result = study(variables=SQUARE, minimize=["x^2 + y", "(1 - x)^2 + y"], trials=100)
    front = result.tables["pareto"]
    exact = front[front.y < 1e-6]
    assert (exact.x.min(), exact.x.max()) == approx((0, 1), abs=1e-3) and len(exact) > 10
    assert column(result, "variables", "best") == approx({"x": 0.5, "y": 0}, abs=0.06)
    costs = front.iloc[:, 3:5].to_numpy()
    assert (np.diff(costs[:, 0]) > 0).all() and (np.diff(costs[:, 1]) < 0).all()


def test_a_grid_in_its_own_units(study):
    variables = {"warm": {"min": "283.15 K", "max": 30, "step": "10 K"}, "size": ["0.1 MW", 300]}
    result = study(method="sweep", variables=variables)
    assert row_of(result, "trials", "warm") == approx([10, 10, 20, 20, 30, 30])
    assert row_of(result, "trials", "exergy_efficiency") == [0.5, None] * 3
    assert "3 of 6 designs are not feasible" in result.warnings[0]


def test_listed_and_tabled_cases(study, write):
    write("Case;Size [MW];X\nsmall;0,05;1\nsame;;2\n", "cases.csv")
    listed = {"small": {"size": "50 kW", "x": 1}, "same": {"x": 2}}
    with pytest.raises(exergon.InputError, match=r"row 3, column Size \[MW\]: the value is missing"):
        study(method="sweep", cases={"file": "cases.csv"})
    for cases in (listed, {"file": "cases.csv", "missing": "unchanged"}):
        result = study(method="sweep", cases=cases)
        assert column(result, "trials", "exergy_efficiency") == {"small": 0.25, "same": 0.5}
        assert row_of(result, "trials", "linear") == [2, 4]
    assert row_of(study(method="sweep", cases=listed, cumulative=True), "trials", "size") == [50, 50]


def test_a_latin_hypercube_uses_every_slice_once(study):
    trials = study(method="sweep", variables=SQUARE, samples=20).tables["trials"]
    assert sorted((20 * trials.x).astype(int)) == sorted((20 * trials.y).astype(int)) == list(range(20))


def test_sobols_indices_of_the_ishigami_function(study):
    result = study(method="sensitivity", analysis="sobol", variables=CIRCLE, metrics="ishigami", samples=1024)
    assert row_of(result, "sensitivity", "first_order") == approx([0.3139, 0.4424, 0], abs=0.03)
    assert row_of(result, "sensitivity", "total_order") == approx([0.5576, 0.4424, 0.2437], abs=0.03)


def test_morris_finds_what_acts_only_with_another(study):
    result = study(
        method="sensitivity", analysis="morris", variables=CIRCLE, metrics=["linear", "ishigami"], samples=200
    )
    assert row_of(result, "sensitivity", "mean_effect", metric="linear") == approx([4 * math.pi, -10 * math.pi, 0])
    (z,) = (row for row in result.rows("sensitivity") if (row["name"], row["metric"]) == ("z", "ishigami"))
    assert abs(z["mean_effect"]) < z["mean_absolute_effect"] / 3 < z["spread"]


def test_a_tornado(study):
    result = study(method="sensitivity", variables=CIRCLE, metrics=["linear", "ishigami"])
    assert row_of(result, "sensitivity", "at_max", metric="linear") == approx([2 * math.pi, -5 * math.pi, 0])
    assert row_of(result, "sensitivity", "swing", metric="ishigami") == approx([0, 0, 0], abs=1e-9)


def test_a_search_turned_into_a_tornado_does_not_start_with_the_guided_loop(study):
    result = study(method="sensitivity", start="guided", variables=SQUARE, minimize="linear", metrics="linear")
    assert row_of(result, "sensitivity", "at_max") == approx([2, -5] * 2)
    assert result.metrics["evaluations"] == 5


def test_percentiles_of_known_distributions(study):
    variables = {
        "x": {"mean": 1, "sd": 2},
        "y": {"mean": 0, "sd": 0.6},
        "z": {"distribution": "triangular", "min": 0, "max": 1, "mode": 1},
        "size": {"distribution": "lognormal", "sd": "10 kW"},
    }
    rows = study(method="uncertainty", variables=variables, metrics=["linear", "z", "size"], samples=3000).rows(
        "percentiles"
    )
    assert (rows[0]["p50"], rows[0]["p95"]) == approx((2, 2 + 1.645 * 5), abs=0.35)
    assert (rows[1]["p25"], rows[2]["mean"], rows[2]["sd"]) == approx((0.5, 100, 10), rel=0.005)


def test_where_only_prices_change_the_physics_is_solved_once(study, monkeypatch):
    solves, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *arguments: solves.append(1) or solve(*arguments))
    variables = {"fuel_price": [3, 5], "components.turbine.cost_factor": [1, 2], "pressure_ratio": [9, 11]}
    trials = study(model=MODELS / "cgam.yaml", method="sweep", variables=variables).tables["trials"]
    assert len(solves) == 3  # the base design, and one for each pressure ratio
    alone = exergon.run(
        MODELS / "cgam.yaml", {"fuel_price": 5, "components.turbine.cost_factor": 2, "pressure_ratio": 11}
    )
    assert trials.total_cost_rate.iloc[-1] == alone.metrics["total_cost_rate"]


@pytest.mark.parametrize(
    "keys",
    [
        {"method": "optimize", "minimize": ["linear", "ishigami"], "trials": 4, "polish": False},
        {"method": "optimize", "minimize": "linear", "start": "guided", "trials": 4, "constraints": ["x >= 0.5"]},
        {"method": "guided", "minimize": "linear"},
        {"method": "sweep"},
        {"method": "sweep", "minimize": "linear"},
        {"method": "sensitivity", "minimize": "linear"},
        {"method": "uncertainty", "samples": 5},
    ],
)
def test_a_study_knows_its_tables_before_it_runs(study, tmp_path, keys):
    unrun, _ = read_study(tmp_path / "study.yaml", {"variables": SQUARE, **keys})
    assert sorted(expected_tables(unrun)) == sorted(study(variables=SQUARE, **keys).builders)


def test_a_front_of_a_variable_against_a_metric_has_a_report(study):
    result = study(method="sweep", variables=SQUARE, minimize=["x", "(1 - x)^2 + y"], metrics=["x"])
    assert row_of(result, "pareto", "x") == [0, 0.25, 0.5, 0.75, 1]
    assert "Pareto front" in exergon.figures(result)


def test_the_dashboard_file_opens_in_optuna(write, tmp_path):
    from optuna import load_study
    from optuna.storages import journal

    write(FUNCTIONS)
    file = write("kind: study\nmodel: plant.yaml\nminimize: linear\ntrials: 7\ndashboard: true\n", "study.yaml")
    exergon.run(file, {"variables": SQUARE}, out=tmp_path / "out")
    storage = journal.JournalStorage(journal.JournalFileBackend(str(tmp_path / "out" / "optuna.log")))
    assert len(load_study(study_name=None, storage=storage).trials) == 7


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"method": "sweep", "variables": {n: {"min": 0, "max": 1, "steps": 1000} for n in "xyz"}},
            "at most 2,000,000",
        ),
        ({"minimize": "linear", "variables": {"x": {"min": 0, "max": 1, "log": True}}}, "variables.x: a logarithm"),
        ({"minimize": "linear", "variables": {"size": {"min": "1 kg", "max": 2}}}, "expected a power"),
        ({"minimize": "linear", "variables": {"x": {"sd": 1}}}, "needs method: uncertainty"),
        (
            {"method": "guided", "minimize": "linear", "variables": {"x": {"min": 0, "max": 1, "acts_on": "boiller"}}},
            "'boiler'",
        ),
    ],
)
def test_a_fault_in_the_study(study, keys, message):
    with pytest.raises(exergon.InputError, match=message):
        study(**keys)
