import pytest
from helpers import MODELS, model
from pytest import approx

import exergon
from exergon import ImpossibleDesign, InputError, NoSolution


def refusal(name, changes, kind=InputError):
    with pytest.raises(kind) as caught:
        model(name).evaluate(changes)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "removed", "added"),
    [
        ("cgam", "streams.grid.power", "streams.1.mass_flow"),
        ("cgam", "streams.4.temperature", "streams.10.mass_flow"),
        ("cgam", "streams.3.temperature", "components.preheater.ua"),
        ("cgam", "streams.8.mass_flow", "components.evaporator.pinch"),
        ("cgam", "components.turbine.isentropic_efficiency", "streams.5.temperature"),
        ("heat-pump", "components.condenser.heat", "components.compressor.power"),
        ("heat-pump", "components.evaporator.pinch", "components.evaporator.ua"),
        ("orc", "streams.brine_in.mass_flow", "components.turbine.power"),
        ("reheat-rankine", "streams.grid.power", "streams.1.mass_flow"),
        ("recirculation", "streams.water.mass_flow", "components.boiler.pinch"),
    ],
)
def test_another_sufficient_set_describes_the_same_plant(name, removed, added):
    first = model(name).evaluate()
    second = model(name).evaluate({removed: None, added: f"{first.metrics[added]!r} {first.unit_of(added)}"})
    for key in ("mass_flow", "temperature", "pressure"):
        assert list(second.tables["streams"][key]) == approx(list(first.tables["streams"][key]), rel=1e-6, abs=1e-6)


def test_a_missing_size_names_the_free_flows():
    message = refusal("cgam", {"streams.grid.power": None})
    assert "1 specification is missing" in message
    assert "the mass flow of 1, 2, 3" in message
    assert "net_power" in message


def test_a_missing_efficiency_is_the_first_suggestion():
    message = refusal("cgam", {"components.turbine.isentropic_efficiency": None})
    assert "for instance: components.turbine.isentropic_efficiency" in message


def test_a_surplus_names_what_conflicts_and_nothing_else():
    message = refusal("cgam", {"streams.2.pressure": "9 bar"})
    assert "1 specification is too many" in message
    assert all(name in message for name in ("streams.1.pressure", "streams.2.pressure", "compressor.pressure_ratio"))
    assert "temperature" not in message


def test_one_too_many_here_and_one_too_few_there_are_both_named():
    message = refusal("cgam", {"streams.2.pressure": "9 bar", "streams.8.mass_flow": None})
    assert "is missing" in message
    assert "is too many" in message


def test_specifications_that_follow_from_each_other_are_named():
    twice = [
        "streams.1.mass_flow = 90 kg/s + streams.8.mass_flow",
        "streams.2.mass_flow = 90 kg/s + streams.9.mass_flow",
    ]
    message = refusal("cgam", {"streams.grid.power": None, "streams.8.mass_flow": None, "equations": twice})
    assert "some follow from the others" in message
    assert twice[0] in message
    assert "singular" not in message.lower()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"preheat_temperature": 1100}, "components.preheater: temperature cross"),
        ({"preheat_temperature": 500}, "components.preheater: heat would flow backwards"),
        ({"streams.8.mass_flow": 19}, "components.evaporator: temperature cross"),
        ({"turbine_efficiency": 0.3, "preheat_temperature": 700}, "negative flow"),
        ({"turbine_inlet_temperature": 3200}, "components.combustor: there is too little air"),
        (
            {"components.compressor.isentropic_efficiency": None, "streams.2.temperature": "200 degC"},
            "components.compressor",
        ),
    ],
)
def test_an_impossible_design_names_its_component(changes, words):
    assert words in refusal("cgam", changes, ImpossibleDesign)


def test_a_cross_inside_an_exchanger_is_found_though_both_ends_are_fine():
    changes = {"components.evaporator.pinch": None, "streams.brine_out.temperature": "60 degC"}
    assert "inside the exchanger" in refusal("orc", changes, ImpossibleDesign)


@pytest.mark.parametrize(
    ("name", "wanted", "other", "failing"),
    [
        ("cgam", {"pressure_ratio": 9}, {"pressure_ratio": 12}, {"preheat_temperature": 1100}),
        ("heat-pump", {"supply_temperature": 60}, {"outdoor_temperature": -15}, {"supply_temperature": 130}),
    ],
)
def test_a_result_does_not_depend_on_what_was_solved_before(name, wanted, other, failing):
    fresh, used = (exergon.load(MODELS / f"{name}.yaml") for _ in range(2))
    expected = fresh.evaluate(wanted).to_dict()
    used.evaluate(other)
    with pytest.raises(NoSolution):
        used.evaluate(failing)
    assert used.evaluate(wanted).to_dict() == expected


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"components.turbine.type": "turbin"}, "did you mean 'turbine'"),
        ({"streams.2.to": "preheater"}, "preheater.hot or preheater.cold"),
        ({"streams.2": None}, "no stream has 'from: compressor'"),
        ({"streams.1.fluid": None}, "a fluid"),
        ({"streams.8.fluid": "watr"}, "did you mean 'water'"),
        ({"compressor_efficiency": 86}, "at most 1"),
    ],
)
def test_a_fault_in_the_file_is_explained(changes, words):
    assert words in refusal("cgam", changes)
