import pytest
from helpers import STUDIES, column
from pytest import approx

import exergon

# Fuel costs 10 / efficiency and capital 40 * efficiency: the least sum is 40, at 0.5.
PLANT = """
kind: structure
parameters: {efficiency: 0.8}
flows:
  fuel: {type: resource, exergy: 1 MW / efficiency, price: 10 EUR/MWh}
  heat: {type: product, exergy: 1 MW}
components:
  boiler: {fuel: fuel, product: heat, cost_rate: 40 EUR/h * efficiency}
"""


@pytest.fixture
def study(write):
    write(PLANT)
    start = "kind: study\nmodel: plant.yaml\nvariables: {efficiency: {min: 0.1, max: 3}}\n"
    return lambda rest: write(start + rest, "study.yaml")


def test_the_classic_benchmark_reaches_the_published_optimum():
    result = exergon.run(STUDIES / "cgam-classic-design.yaml")
    assert result.metrics["total_cost_rate"] == approx(1303.4, rel=5e-4)
    assert list(column(result, "variables", "best").values()) == approx(
        [8.507, 0.8467, 0.8787, 914.1, 1492.4], rel=2e-3
    )
    trials = result.tables["trials"]
    assert trials["total_cost_rate"][0] == approx(1409.6, abs=0.05)
    assert list(trials["evaluation"]) == list(range(1, int(result.metrics["evaluations"]) + 1))


def test_impossible_designs_are_recorded_and_do_not_stop_the_search(study):
    result = exergon.run(study("minimize: total_cost_rate"))
    assert result.metrics["total_cost_rate"] == approx(40)
    refused = [row for row in result.rows("trials") if not row["feasible"]]
    assert refused
    assert all("negative exergy destruction" in row["reason"] and row["total_cost_rate"] is None for row in refused)


def test_a_constraint_binds(study):
    result = exergon.run(study("minimize: total_cost_rate\nconstraints: [flows.fuel.exergy <= 1.25 MW]"))
    assert result.metrics["total_cost_rate"] == approx(12.5 + 32, rel=1e-5)
    assert result.rows("constraints")[0]["binding"]


def test_maximising_ends_on_a_bound(study):
    result = exergon.run(study("maximize: exergy_destruction"))
    assert (result.metrics["exergy_destruction"], result.rows("variables")[0]["at_bound"]) == (approx(9000), "min")


def test_the_seed_decides_the_trials(study):
    first, again, other = (
        exergon.run(study("minimize: total_cost_rate"), {"seed": seed}).rows("trials") for seed in (1, 1, 2)
    )
    assert first == again != other


def test_no_feasible_design_gives_no_number(study):
    with pytest.raises(exergon.NoSolution, match="designs tried is feasible"):
        exergon.run(study("minimize: total_cost_rate\nconstraints: [total_cost_rate <= 30 EUR/h]"))


def test_a_misspelt_objective_is_refused_at_once(study):
    seen = []
    with pytest.raises(exergon.InputError, match="did you mean 'total_cost_rate'"):
        exergon.run(study("minimize: total_cost_rat"), progress=seen.append)
    assert seen == []
