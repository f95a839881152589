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


def test_aspens_pumps_draw_from_the_bus_that_they_are_drawn_into():
    result = run("ccpp_aspen")
    exported = json.loads(outside_data("exerpy/ccpp_aspen.json").read_text())["connections"]
    assert result.metrics["fuel_exergy"] * 1e3 == approx(exported["1"]["E"] + exported["3"]["E"])
    assert result.metrics["components.POWER.destruction"] == approx(0, abs=1e-2)
    assert run("hp_aspen", boundary__fuel="E1 + E2 + E3").metrics["fuel_exergy"] == approx(
        run("hp_aspen").metrics["fuel_exergy"]
    )


@pytest.mark.parametrize(
    "name", ["ccpp_aspen", "ccpp_tespy", "cgam_ebs", "cgam_tespy", "hp_aspen", "hp_cascade_ebs", "hp_tespy"]
)
def test_every_export_conserves_mass_and_energy(name):
    assert [text for text in run(name).warnings if not text.startswith(("The boundary is", "Left out E"))] == []


def test_the_difference_from_exerpys_costs_is_named():
    assert "dissipative components (VAL2)" in run("hp_cascade_ebs", costing__allocation="products").warnings[-1]


def water(source, target, temperature, mass_flow=1.0):
    """A liquid of 4 kJ/(kg K), at an ambient 300 K."""
    enthalpy = 4e3 * (temperature - 300)
    exergy = enthalpy - 4e3 * 300 * math.log(temperature / 300)
    ends = {"source_component": source, "target_component": target}
    return {"kind": "material", **ends, "m": mass_flow, "T": temperature, "h": enthalpy, "e_PH": exergy}


def energy(kind, source, target, rate):
    return {"kind": kind, "source_component": source, "target_component": target, "energy_flow": rate, "E": None}


@pytest.fixture
def export(write):
    def export(components, **connections):
        data = {"components": components, "connections": connections, "ambient_conditions": {"Tamb": 300}}
        return exergon.run(write(json.dumps(data), "plant.json"))

    return export


SUNLIGHT, GAIN = 1 - 400 / 5778, 400 - 1200 * math.log(4 / 3)


def test_solar_plants(export):
    streams = {"cold": water(None, "unit", 300), "hot": water("unit", None, 400)}
    tower = {"Heliostatfield": {"mirrors": {"Q_Solar": 8e5}}, "SolarTower": {"unit": {}}}
    metrics = export(tower, **streams, beam=energy("heat", "mirrors", "unit", 5e5)).metrics
    found = [metrics[key] for key in ("fuel_exergy", "components.unit.fuel", "product_exergy")]
    assert found == approx([800 * SUNLIGHT, 500 * SUNLIGHT, GAIN])
    metrics = export({"ParabolicTrough": {"unit": {"Q_Solar": 6e5, "num_branches": 3}}}, **streams).metrics
    assert [metrics["fuel_exergy"], metrics["product_exergy"]] == approx([1800 * SUNLIGHT, 3 * GAIN])
    assert (
        "unit gives 100 kW more energy"
        in export({"ParabolicTrough": {"unit": {"Q_Solar": 3e5}}}, **streams).warnings[0]
    )


def test_a_store_keeps_what_does_not_leave(export):
    result = export({"Storage": {"tank": {}}}, fill=water(None, "tank", 400, 3), draw=water("tank", None, 400))
    assert result.metrics["product_exergy"] == approx(2 * GAIN) and len(result.warnings) == 1


def test_mass_and_energy_from_nothing_are_named(export):
    pump, supply = {"Pump": {"unit": {}}}, energy("power", None, "unit", 2e5)
    result = export(pump, a=water(None, "unit", 300), b=water("unit", None, 400), supply=supply)
    assert "unit gives 200 kW more energy than it takes in" in result.warnings[0]
    result = export(pump, a=water(None, "unit", 300), b=water("unit", None, 320, 2), supply=supply)
    assert "1 kg/s enter unit, but 2 kg/s leave it" in result.warnings[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"T_unit": "C"}, "gives this in K, not C"),
        ({"e_CH": "much"}, "'much' is not a number"),
        ({"E": 1}, "add up to"),
    ],
)
def test_an_export_that_contradicts_itself_is_refused(export, change, words):
    with pytest.raises(exergon.InputError, match=words):
        export({"SimpleHeatExchanger": {"unit": {}}}, a=water(None, "unit", 300), b=water("unit", None, 400) | change)


BOILER = """
kind: structure
flows:
  gas: {type: resource, exergy: 104 kW, energy: 100 kW}
  heat: {type: product, exergy: 20 kW, energy: 90 kW}
  smoke: {type: waste, exergy: 5 kW}
components:
  boiler: {fuel: gas, product: heat + smoke}
"""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flows.heat.energy": "140 kW"}, "boiler gives 140 kW of energy but takes in 100 kW"),
        (
            {"flows.heat.exergy": "110 kW", "costing.tolerance": 0.2},
            "The product exceeds the fuel in boiler, by up to 11",
        ),
        ({"flows.heat.exergy": "120 kW", "flows.smoke.exergy": "-30 kW"}, "The products have 120 kW of exergy"),
    ],
)
def test_a_structure_that_makes_something_from_nothing(write, changes, words):
    assert exergon.run(write(BOILER)).warnings == ()
    assert words in exergon.run(write(BOILER), changes).warnings[0]
