"""Plants that other simulators have solved: ExerPy's files, and TESPy's networks."""

import json
import math

import pytest
import tespy_plants
from helpers import column, model, outside_data, row_of
from pytest import approx

import exergon


def run(name, **changes):
    return exergon.run(outside_data(f"exerpy/{name}.json"), {key.replace("__", "."): v for key, v in changes.items()})


@pytest.mark.parametrize("converted", [False, True])
@pytest.mark.parametrize("name", ["cgam_tespy", "ccpp_tespy", "hp_tespy"])
def test_the_stored_results(name, converted, tmp_path):
    file = outside_data(f"exerpy/{name}.json")
    stored = json.loads(file.read_text())
    if converted:
        exergon.convert(file, file := tmp_path / "plant.yaml")
    metrics, compared = exergon.run(file).metrics, 0
    for members in stored["components"].values():
        for component, entry in members.items():
            for theirs, ours in (("E_F", "fuel"), ("E_P", "product"), ("E_D", "destruction")):
                if (value := entry["exergy_results"][theirs]) is not None and not math.isnan(value):
                    assert metrics[f"components.{component}.{ours}"] * 1e3 == approx(value, rel=1e-3, abs=1e-3)
                    compared += 1
    assert compared > 20
    totals = [metrics[key] * 1e3 for key in ("fuel_exergy", "product_exergy", "exergy_destruction", "exergy_loss")]
    assert totals == approx([stored["system_results"][key] for key in ("E_F", "E_P", "E_D", "E_L")], rel=1e-3)


@pytest.mark.parametrize(("name", "peer"), [("cgam_ebs", "cgam_tespy"), ("hp_aspen", "hp_tespy")])
def test_ebsilon_and_aspen_give_the_efficiency_that_tespy_does(name, peer):
    stored = json.loads(outside_data(f"exerpy/{peer}.json").read_text())["system_results"]
    assert run(name).metrics["exergy_efficiency"] == approx(stored["epsilon"], rel=2e-3)


def test_a_boundary_is_proposed_and_a_given_one_is_checked():
    assert "fuel e1; product 23 - 21; loss 13 - 11" in run("hp_tespy").warnings[0]
    given = {"boundary__fuel": "1 + 3", "boundary__product": "e15 + h1"}
    (warning,) = run("ccpp_tespy", **given, boundary__loss="8").warnings
    assert "14 (counted in the loss) and 15 (counted in the loss)" in warning
    assert run("ccpp_tespy", **given, boundary__loss="8 + 15 - 14").warnings == ()
    with pytest.raises(exergon.InputError, match="5 does not cross the boundary"):
        run("ccpp_tespy", boundary__loss="5")


def test_a_condenser_can_be_marked_productive():
    assert run("ccpp_tespy").metrics["components.COND.product"] == 0
    result = run("ccpp_tespy", productive="COND")
    assert result.metrics["components.COND.product"] == approx(4330.0 - 2950.1, rel=1e-4)
    assert "15" in column(result, "products", "exergy")


def test_prices_can_be_set_on_an_import():
    result = run("cgam_tespy", flows__10__price="10 EUR/MWh", components__AC__cost_rate="50 EUR/h")
    assert sum(row_of(result, "products", "cost_rate")) == approx(852.347 + 50, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "network", "ambient", "machines"),
    [
        ("heat-pump", tespy_plants.heat_pump, 7, ["compressor", "valve"]),
        ("orc", tespy_plants.orc, 15, ["turbine", "evaporator", "recuperator", "condenser"]),
        ("combined-cycle", tespy_plants.combined_cycle, 15, ["gas_turbine", "combustor", "lp_turbine", "deaerator"]),
    ],
)
def test_a_tespy_network_destroys_what_the_flowsheet_does(name, network, ambient, machines):
    theirs = exergon.from_tespy(network(), ambient_temperature=ambient, ambient_pressure=1.013).evaluate()
    found, expected = (column(result, "components", "destruction") for result in (theirs, model(name).evaluate()))
    for key in machines:
        # The two agree on each flow to 0.5 %, and a destruction is the difference of two such flows.
        assert found[key] == approx(expected[key], abs=0.005 * theirs.metrics[f"components.{key}.fuel"])
    assert sum(row_of(theirs, "products", "exergy_cost")) == approx(theirs.metrics["fuel_exergy"])


def test_an_unsolved_network_is_refused():
    with pytest.raises(exergon.InputError, match="not solved"):
        exergon.from_tespy(tespy_plants.Network())
