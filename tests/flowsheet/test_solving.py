"""Designs that are hard to find, and what is said of those that do not exist or leave their machines' range."""

import math

import pytest
from CoolProp.CoolProp import PropsSI
from helpers import PLANTS, column, exchanger_train, model
from pytest import approx

import exergon
from exergon.equations.algebra import Function
from exergon.equations.residuals import Trial

STEAM = PLANTS / "drawn" / "steam.yaml"


def test_supercritical_steam_slides_through_the_critical_pressure():
    plant = exergon.load(STEAM, {"live_pressure": 260, "live_temperature": 590})

    def swallowing(metrics):
        pressure, back = (metrics[f"streams.{name}.pressure"] * 1e5 for name in ("live", "x1"))
        density = PropsSI("D", "P", pressure, "T", 863.15, "water")
        return metrics["streams.live.mass_flow"] / math.sqrt(density * pressure * (1 - (back / pressure) ** 2))

    design = plant.evaluate({"load": 1}).metrics
    for load in (0.3, 0.6, 0.82, 0.9, 1.1):
        metrics = plant.evaluate({"load": load}).metrics
        assert metrics["net_power"] == approx(load * 150e3)
        assert swallowing(metrics) == approx(swallowing(design))


def test_a_refusal_names_specifications_that_mend_it():
    changes = {"off_design": None, "low_pressure": 5.5, "pinch": 1}
    with pytest.raises(exergon.ImpossibleDesign, match=r"components\.b3: negative flow.*a lower streams\.x4\.pressure"):
        exergon.run(STEAM, changes)
    assert exergon.run(STEAM, changes | {"low_pressure": 2}).metrics["streams.e3.mass_flow"] > 0


def test_a_cycle_with_no_net_work_is_told_to_get_some():
    with pytest.raises(exergon.ImpossibleDesign, match=r"negative flow.*a higher components.turbine.isentropic_eff"):
        model("cgam").evaluate({"turbine_efficiency": 0.3, "preheat_temperature": 700})


def test_a_flow_that_would_cool_where_it_must_warm_is_told_to_warm():
    with pytest.raises(exergon.ImpossibleDesign, match=r"negative flow.*a higher streams\.cooling_out\.temperature"):
        model("orc").evaluate({"streams.cooling_out.temperature": 12})


def test_a_refusal_takes_few_more_derivatives_than_a_solution(monkeypatch):
    taken, jacobian = [], Trial.jacobians
    monkeypatch.setattr(Trial, "jacobians", lambda *asked: taken.append(asked) or jacobian(*asked))
    plant = exergon.load(PLANTS / "drawn" / "cascade.yaml", {"off_design": None})
    plant.evaluate()
    solving = len(taken)
    with pytest.raises(exergon.ImpossibleDesign, match=r"components\.internal: temperature cross.*11\.superheat"):
        plant.evaluate({"superheat": 70})
    assert len(taken) - solving <= 5 * solving


def test_a_pinch_that_an_end_already_breaks_is_named():
    with pytest.raises(exergon.ImpossibleDesign, match=r"boiler: .* hot end would be 2 K below its pinch"):
        exergon.run(PLANTS / "drawn" / "organic.yaml", {"approach": 4})


def test_a_load_out_of_reach_is_blamed_on_the_load():
    with pytest.raises(exergon.NoSolution, match=r"at 200% load, .*What helps most: a lower load"):
        exergon.run(PLANTS / "drawn" / "recompression.yaml", {"load": 2})


@pytest.mark.parametrize(("temperature", "words"), [(200, "superheated"), (100, "subcooled")])
def test_a_drum_with_nothing_to_separate_says_why(write, temperature, words):
    text = f"""
    kind: flowsheet
    components: {{drum: {{type: drum}}}}
    streams:
      feed: {{to: drum, fluid: water, pressure: 5 bar, temperature: {temperature} degC, mass_flow: 1 kg/s}}
      liquid: {{from: drum.liquid}}
      vapour: {{from: drum.vapour, type: product}}
    """
    with pytest.raises(exergon.ImpossibleDesign, match=f"components.drum: .*{words}.*feed.temperature"):
        exergon.run(write(text))


def machine(kind, fluid, celsius, inlet, outlet, rest=""):
    return f"""
    kind: flowsheet
    parameters: {{flow: 1 kg/s}}
    components: {{it: {{type: {kind}, isentropic_efficiency: 0.8}}}}
    streams:
      a: {{to: it, fluid: "{fluid}", temperature: {celsius} degC, pressure: {inlet} bar, mass_flow: flow}}
      b: {{from: it, pressure: {outlet} bar, type: product}}
    {rest}
    """


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (("steam_turbine", "water", 200, 40, 5), "takes in liquid"),
        (("steam_turbine", "water", 300, 250, 150), "takes in liquid"),
        (("steam_turbine", "water", 335, 130, 0.04), "ends in liquid"),
        (("compressor", "R134a", 0, 5, 12), "takes in liquid"),
        (("compressor", "INCOMP::MEG-30%", 30, 2, 4), "takes in liquid"),
        (("compressor", "isopentane", 30, 1, 15), "delivers liquid"),
        (("pump", "water", 150, 2, 10), "takes in vapour"),
        (("pump", "air", 30, 1, 3), "takes in vapour"),
        (("steam_turbine", "water", 580, 250, 40), None),
        (("compressor", "CO2", 33, 80, 200), None),
        (("pump", "CO2", 20, 80, 200), None),
    ],
)
def test_a_machine_warns_of_the_wrong_phase(write, given, words):
    warnings = [text for text in exergon.run(write(machine(*given))).warnings if text.startswith("it ")]
    assert [words in text for text in warnings] == ([True] if words else [])


def test_a_pump_follows_its_curve_and_never_loses_all_efficiency(write):
    plant = exergon.load(write(machine("pump", "water", 30, 1, 20, "off_design: {at: {flow: 0.5 kg/s}}")))
    half = plant.evaluate()
    assert (column(half, "equipment", "isentropic_efficiency")["it"], half.warnings) == (approx(0.8 * 0.75), ())
    assert any("follows the head" in each.value for each in half.assumptions)
    for flow in (0.001, 4):
        far = plant.evaluate({"off_design.at.flow": flow})
        assert 0.2 * 0.8 <= column(far, "equipment", "isentropic_efficiency")["it"] < 0.5 * 0.8
        assert "efficiency_falloff" in far.warnings[0]


def test_a_map_marks_its_doubtful_points():
    assert "warning" not in model("gas-turbine-chp").evaluate().tables["map"]
    section = {"loads": [0.3, 1], "input": "components.high.power", "outputs": {"heat": "components.condenser.heat"}}
    table = exergon.run(PLANTS / "drawn" / "cascade.yaml", {"off_design.map": section}).tables["map"]
    assert ["far from its design point" in text for text in table.warning] == [True, False]


@pytest.mark.parametrize("at", [1e-12, 1e-3, 1e6])
def test_differences_suit_the_size_of_the_argument(at):
    assert Function(math.sqrt).derivatives(math.sqrt(at), [at], [0]) == approx([0.5 / math.sqrt(at)], rel=1e-4)
    assert Function(lambda x: 300 + x).derivatives(300 + at, [at], [0]) == approx([1], rel=1e-4)


def test_designs_that_share_values_keep_their_own_results():
    grid = {"pressure_ratio": [11, 11, 9, 9, 10, 10], "turbine_efficiency": [0.87, 0.85, 0.87, 0.85, 0.85, 0.87]}
    together = model("cgam").evaluate_many(grid, ["streams.2.pressure"])["streams.2.pressure"]
    inlet = model("cgam").evaluate().metrics["streams.1.pressure"]
    assert together.tolist() == approx([inlet * ratio for ratio in grid["pressure_ratio"]])


@pytest.mark.parametrize("count", [3, 80])
def test_a_train_of_exchangers_is_one_of_their_whole_surface(count):
    train = exchanger_train(count, "gas") | {"fluids": {"gas": {"cp": "1 kJ/(kg K)", "gamma": 1.4}}}
    transfer_units, capacity_ratio = 6 / 2, 2 / 3
    decay = math.exp(-transfer_units * (1 - capacity_ratio))
    effectiveness = (1 - decay) / (1 - capacity_ratio * decay)
    assert exergon.load(train).evaluate().metrics["streams.cold0.temperature"] == approx(30 + 120 * effectiveness)
