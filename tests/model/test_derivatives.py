"""Slopes against closed forms, and against differences of whole solves."""

import math

import numpy as np
import pytest
from helpers import PLANTS, model
from pytest import approx

import exergon
from exergon.model.model import differentiator_of


def two_streams(**entries):
    """Hot air heats cold air. Their heat capacity rates are `hot` and 2 kW/K."""
    return exergon.load(
        {
            "format": 1,
            "kind": "flowsheet",
            "parameters": {"hot": "3 kg/s", "inlet": "200 degC", "pinch": "10 K", "price": "20 EUR/MWh", "loss": 0},
            "fluids": {"air": {"cp": "1 kJ/(kg K)", "gamma": 1.4}},
            "components": {"exchanger": {"type": "heat_exchanger", "pinch": "pinch", "hot_pressure_loss": "loss"}},
            "streams": {
                "a": {"to": "exchanger.hot", "fluid": "air", "mass_flow": "hot", "temperature": "inlet"}
                | {"pressure": "2 bar", "price": "price"},
                "b": {"from": "exchanger.hot"},
                "c": {"to": "exchanger.cold", "fluid": "air", "mass_flow": "2 kg/s", "temperature": "40 degC"}
                | {"pressure": "2 bar", "price": "0 EUR/MWh"},
                "d": {"from": "exchanger.cold"},
            },
            "products": {"heat": "d - c"},
        },
        entries,
    )


HEAT = "components.exchanger.heat"


def test_slopes_through_a_pinch_are_those_of_the_closed_form():
    """The heat is the smaller capacity rate times (inlet − 40 °C − pinch)."""
    found = two_streams().derivatives([HEAT, "streams.b.temperature"], ["hot", "inlet", "pinch", "price"])
    assert found.loc[HEAT].tolist() == approx([0, 2, -2, 0], rel=1e-9, abs=1e-8)
    assert found.loc["streams.b.temperature"].tolist() == approx([300 / 9, 1 / 3, 2 / 3, 0], rel=1e-9)
    assert found.attrs["values"][HEAT] == approx(300) and found.attrs["units"]["hot"] == "kg/s"
    assert two_streams().derivatives(HEAT, "hot", {"hot": "1500 g/s"}).iloc[0, 0] == approx(150 / 1000)


def test_a_pinch_that_changes_ends_is_a_kink():
    with pytest.warns(exergon.KinkWarning, match=r"heat has a kink .* hot .*exchanger\.pinch.* 150 below"):
        found = two_streams().derivatives([HEAT], ["hot", "inlet"], {"hot": 2})
    assert found.loc[HEAT].tolist() == approx([0, 2], abs=1e-4)
    (kink,) = found.attrs["kinks"]
    assert (kink["parameter"], kink["below"], kink["above"]) == ("hot", approx(150, rel=1e-5), approx(0, abs=1e-4))


@pytest.mark.filterwarnings("ignore::exergon.KinkWarning")
@pytest.mark.parametrize("distance", [1e-9, 1e-6, 1.5e-5, 6e-5, 1.4e-4, 2e-4, 3e-4, 4e-4, 1e-3])
@pytest.mark.parametrize("side", [-1, 1])
def test_beside_a_kink_the_slope_is_that_of_one_side(distance, side):
    slope = two_streams().derivatives([HEAT], ["hot"], {"hot": 2 + side * distance}).iloc[0, 0]
    assert slope == approx(150, rel=1e-3) or slope == approx(0, abs=0.15)


def test_a_kink_in_a_cost_is_found_too():
    plant = two_streams(**{"components.exchanger.cost_rate": "max(3 EUR/h, hot * 1 EUR/h / (1 kg/s))"})
    with pytest.warns(exergon.KinkWarning):
        found = plant.derivatives(["capital_cost_rate"], ["hot"])
    assert [found.attrs["kinks"][0][side] for side in ("below", "above")] == approx([0, 1], abs=1e-7)


def test_a_parameter_at_its_bound_has_the_slope_of_its_one_side():
    with pytest.warns(exergon.KinkWarning, match="no slope for a fall of loss"):
        found = two_streams().derivatives(["streams.b.pressure"], ["loss"])
    assert found.iloc[0, 0] == approx(-2)


def test_a_parameter_takes_along_those_that_are_worked_out_from_it():
    plant = two_streams(pinch="hot * 4 K / (1 kg/s)")
    found = plant.derivatives([HEAT], ["pinch", "hot", "components.exchanger.pinch"])
    assert found.loc[HEAT].tolist() == approx([-2, -8, -2], rel=1e-8)
    assert plant.derivatives([HEAT], ["hot"], {"pinch": 12}).iloc[0, 0] == approx(0, abs=1e-8)


def test_an_impossible_design_and_an_unknown_name_are_refused():
    with pytest.raises(exergon.NoSolution):
        two_streams().derivatives([HEAT], ["hot"], {"inlet": 45})
    with pytest.raises(exergon.InputError, match="total_cost_rate"):
        two_streams().derivatives(["total_cost_rat"], ["hot"])
    with pytest.raises(exergon.InputError, match="pinch"):
        two_streams().derivatives([HEAT], ["pinsh"])


def _plants():
    yield from ("cgam", "steam-cycle", "waste-to-energy", "orc", "heat-pump")
    yield from (PLANTS / "drawn" / f"{name}.yaml" for name in ("gas-turbine", "carbon-dioxide", "recompression"))


@pytest.mark.parametrize("source", list(_plants()), ids=lambda source: getattr(source, "stem", source))
def test_one_solve_gives_what_differences_of_whole_solves_do(source):
    plant = model(source) if isinstance(source, str) else exergon.load(source)
    names = [name for name, value in plant.parameters.items() if value and not isinstance(value, str)][:8]
    metrics = [name for name, metric in plant.evaluate().headline.items() if math.isfinite(metric.value)]
    found = plant.derivatives(metrics, names)
    assert not found.attrs["kinks"]
    for name in names:
        value = plant.value(name)
        step = 2e-4 * abs(value)
        low, high = plant.evaluate_many({name: [value - step, value + step]}, metrics)[metrics].to_numpy()
        missed = abs(found[name].to_numpy() * 2 * step - (high - low))
        assert np.all(missed <= 3e-4 * abs(high - low) + 1e-9 * abs(high)), name
    slopes = differentiator_of(plant, {}).slopes(lambda result: [result.metric(metrics[0]).value], names)
    assert slopes.solves == 1


def assert_as_whole_solves_do(plant, names, metrics=("total_cost_rate", "exergy_efficiency")):
    found = plant.derivatives(metrics, names)
    for name in names:
        value = plant.value(name)
        low, high = plant.evaluate_many({name: [0.9997 * value, 1.0003 * value]}, metrics)[list(metrics)].to_numpy()
        assert found[name].tolist() == approx((high - low) / (6e-4 * value), rel=1e-3, abs=1e-9), name


@pytest.mark.parametrize(
    ("source", "changes", "names"),
    [
        ("combined-cycle-from-parts", {}, ["pressure_ratio", "hrsg.approach", "gt.pressure_ratio"]),
        ("combined-cycle-from-parts", {"bottoming": 0}, ["pressure_ratio", "gas_price"]),
        ("gas-turbine-chp", {"off_design.load": 0.7}, ["off_design.load", "pressure_ratio", "ambient"]),
        ("extraction-chp", {"extraction": 0}, ["live_pressure", "extraction_pressure"]),
        ("cgam", {}, ["streams.8.mass_flow", "economics.recovery_factor", "dead_state.temperature"]),
        ("ring-grid", {}, ["supply_temperature", "diameter"]),
    ],
    ids=["parts", "not enabled", "off design", "no flow", "dotted paths", "grid"],
)
def test_slopes_of_other_plants(source, changes, names):
    assert_as_whole_solves_do(model(source).changed(changes), names)


def test_a_switch_has_no_slope():
    with pytest.warns(exergon.KinkWarning, match="no slope by bottoming"):
        found = model("combined-cycle-from-parts").derivatives(["total_cost_rate"], ["bottoming", "gas_price"])
    assert math.isnan(found.iloc[0, 0]) and found.iloc[0, 1] > 0


def test_a_side_with_no_steady_slope_has_none():
    """A root rises ever more steeply towards zero."""
    plant = two_streams(**{"components.exchanger.cost_rate": "1 EUR/h * loss ^ 0.5"})
    with pytest.warns(exergon.KinkWarning, match="no slope by loss"):
        assert math.isnan(plant.derivatives(["capital_cost_rate"], ["loss"]).iloc[0, 0])
