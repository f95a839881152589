"""The layout as a study's variable."""

import pickle
from itertools import product

import pytest
from helpers import PLANTS, row_of
from optional_recuperator import cost_rate
from pytest import approx
from scipy.optimize import minimize_scalar

import exergon
from exergon import InputError
from exergon.study.read import read_study

RATIOS = {"min": 2, "max": 25}


def run(method, variables, **keys):
    study = {"format": 1, "kind": "study", "model": str(PLANTS / "optional-recuperator.yaml"), "method": method}
    return exergon.run({**study, "variables": variables, **keys})


def least_cost(recuperated, reheated, exchanger_cost):
    highest = 12 if recuperated else RATIOS["max"]
    layout = (recuperated, reheated, exchanger_cost)
    return minimize_scalar(cost_rate, bounds=(RATIOS["min"], highest), args=layout, method="bounded").fun


@pytest.mark.parametrize(("method", "keys"), [("guided", {}), ("optimize", {"trials": 6})])
@pytest.mark.parametrize(("exchanger_cost", "start"), [(60, 0), (200, 1)])
def test_a_search_finds_the_optimum_of_every_layout(method, keys, exchanger_cost, start):
    """It starts in the wrong layout. At the simple cycle's best ratio, a recuperator is of no use."""
    variables = {"ratio": RATIOS, "recuperated": [0, 1], "reheated": {"min": 0, "max": 1, "integer": True}}
    changes = {"exchanger_cost": exchanger_cost, "recuperated": start}
    result = run(method, variables, minimize="total_cost_rate", set=changes, **keys)
    expected = {layout: least_cost(*layout, exchanger_cost) for layout in product((0, 1), repeat=2)}
    found = {(row["recuperated"], row["reheated"]): row["total_cost_rate"] for row in result.rows("layouts")}
    assert found == approx(expected, rel=1e-4)
    assert result.metrics["total_cost_rate"] == min(found.values()) and result.warnings == ()


def test_a_search_that_is_cut_short_says_so():
    result = run("guided", {"ratio": RATIOS, "recuperated": [0, 1]}, minimize="total_cost_rate", trials=3)
    assert "(recuperated = 0)" in result.warnings[0]


def test_a_limit_on_what_is_not_enabled_is_met():
    variables = {"ratio": RATIOS, "recuperated": [0, 1]}
    result = run("guided", variables, minimize="total_cost_rate", constraints=["components.recuperator.pinch >= 300 K"])
    assert result.metrics["total_cost_rate"] == approx(least_cost(0, 0, 0), rel=1e-4)
    assert row_of(result, "constraints", "slack") == [None]


def test_a_front_has_the_ends_of_both_layouts():
    objectives = ["capital_cost_rate", "resource_cost_rate"]
    front = run("optimize", {"ratio": RATIOS, "recuperated": [0, 1]}, minimize=objectives, trials=12).tables["pareto"]
    least_fuel = minimize_scalar(lambda ratio: cost_rate(ratio, 1, 0, 0) - 5 * ratio, bounds=(2, 12), method="bounded")
    assert (front.capital_cost_rate.min(), front.resource_cost_rate.min()) == approx((10, least_fuel.fun), rel=1e-4)


@pytest.mark.parametrize(
    ("method", "keys"),
    [
        ("sweep", {}),
        ("uncertainty", {"samples": 32}),
        ("sensitivity", {}),
        ("sensitivity", {"analysis": "morris", "samples": 4}),
        ("sensitivity", {"analysis": "sobol", "samples": 8}),
    ],
)
def test_the_other_methods_take_layouts(method, keys):
    variables = {"ratio": {"min": 4, "max": 9}, "recuperated": [0, 1]}
    trials = run(method, variables, metrics=["total_cost_rate"], **keys).tables["trials"]
    assert set(trials.recuperated) == {0, 1}
    expected = [cost_rate(row.ratio, row.recuperated, 0) for row in trials.itertuples()]
    assert trials.total_cost_rate.tolist() == approx(expected)


def test_a_range_is_no_layout():
    with pytest.raises(InputError, match=r"list its values, as in \[0, 1\]"):
        run("guided", {"recuperated": {"min": 0, "max": 1}}, minimize="total_cost_rate")


@pytest.fixture
def choice_of_parts(write):
    text = (PLANTS / "optional-recuperator.yaml").read_text("utf-8")
    write(text.replace("recuperated: 1", "recuperated: 0"), "plain.yaml")
    write(text, "better.yaml")
    write("kind: flowsheet\ncomponents: {gt: {model: plain.yaml}}", "plant.yaml")
    variables = "{components.gt.model: [plain.yaml, better.yaml], gt.ratio: [5, 7]}"
    keys = f"kind: study\nmodel: plant.yaml\nmethod: sweep\nminimize: total_cost_rate\nvariables: {variables}"
    return write(keys, "study.yaml")


def test_a_stored_study_notices_a_changed_part(choice_of_parts, tmp_path):
    def best():
        return exergon.run(choice_of_parts, out=tmp_path / "out")

    assert best().metrics["total_cost_rate"] == approx(cost_rate(5, 1, 0))
    part = tmp_path / "better.yaml"
    part.write_text(part.read_text("utf-8").replace("60 EUR/h", "900 EUR/h"), encoding="utf-8")
    again = best()
    assert again.metrics["total_cost_rate"] == approx(cost_rate(7, 0, 0)) and "have changed" in again.warnings[0]


def test_a_worker_needs_no_file_of_a_part(choice_of_parts, tmp_path):
    sent = pickle.dumps(read_study(choice_of_parts, {})[0].recipe)
    for file in tmp_path.glob("*.yaml"):
        file.unlink()
    study = pickle.loads(sent)()
    assert study.evaluate(("better.yaml", 7.0)).metrics["total_cost_rate"] == approx(cost_rate(7, 1, 0))


def test_of_many_layouts_those_beside_the_best_are_searched(write):
    """Each of five heaters earns 1 EUR/h or costs that much, whatever the others do."""
    rates = {"a": -1, "b": 1, "c": -1, "d": -1, "e": 1}
    stage = """
    kind: flowsheet
    parameters: {rate: 1 EUR/h}
    fluids: {gas: {cp: 1 kJ/(kg K), gamma: 1.4}}
    components: {heater: {type: heater, heat: 10 kW, cost_rate: rate}}
    streams:
      inlet: {to: heater, fluid: gas, mass_flow: 1 kg/s, temperature: 400 K, pressure: 1 bar}
      outlet: {from: heater, type: product}
    metrics: {rise: components.heater.heat / streams.inlet.mass_flow}
    """
    file = str(write(stage, "stage.yaml"))
    parts = {name: {"model": file, "enabled": 1, "set": {"rate": rate}} for name, rate in {"main": 9, **rates}.items()}
    plant = {"format": 1, "kind": "flowsheet", "components": parts}
    variables = {f"components.{name}.enabled": [0, 1] for name in rates}
    result = run("guided", variables, model=plant, minimize="total_cost_rate", constraints=["b.rise >= 1 kJ/kg"])
    assert result.metrics["total_cost_rate"] == approx(9 - 3)
    assert "of the 32 layouts were searched" in result.warnings[0]
