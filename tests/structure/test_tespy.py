"""TESPy's networks, in memory and as JSON, against the balances of energy and entropy."""

import json
from functools import cache

import pytest
import tespy_plants
from CoolProp.CoolProp import HAPropsSI, PropsSI
from helpers import column
from pytest import approx
from tespy import components as parts
from tespy.components.component import Component, component_registry
from tespy.connections.connection import connection_registry
from tespy_networks import NETWORKS, STEAM, flow, heat, solved, through, water, wire

import exergon
from exergon.structure.importers.tespy import snapshot

pytestmark = pytest.mark.filterwarnings("ignore:.*connected via PowerConnection")
AMBIENT = 298.15
TOTALS = ("fuel_exergy", "product_exergy", "exergy_destruction", "exergy_loss")
ADIABATIC = (parts.Turbine, parts.Compressor, parts.Pump, parts.Valve, parts.HeatExchanger, parts.Merge, parts.Drum)


@cache
def network(name):
    return NETWORKS[name]()


@cache
def costed(name):
    return exergon.from_tespy(network(name)).evaluate()


def assumed(result):
    return {each.name: each.value for each in result.assumptions}


def test_every_type_of_the_installed_tespy_is_costed_or_refused():
    theirs = {name for name, kind in component_registry.items.items() if kind.__module__.startswith("tespy.")}
    assert theirs <= {*snapshot.COMPONENTS, *snapshot.ABSTRACT}
    assert set(connection_registry.items) <= set(snapshot.CONNECTIONS)
    tried = {type(each).__name__ for name in NETWORKS for each in network(name).comps["object"]}
    tried |= {type(each).__name__ for name in NETWORKS for each in network(name).conns["object"]}
    assert tried == theirs - set(snapshot.ABSTRACT) | set(connection_registry.items)


@pytest.mark.parametrize("name", NETWORKS)
def test_exergy_balances_and_destruction_is_the_entropy_that_tespy_finds(name):
    result = costed(name)
    fuel, *rest = (result.metrics[key] for key in TOTALS)
    assert fuel == approx(sum(rest)) and 0 < result.metrics["product_exergy"] <= fuel * (1 + 1e-9)
    assert len(result.warnings) == 1 + (name == "air_separation")
    for unit in (each for each in network(name).comps["object"] if isinstance(each, ADIABATIC)):
        made = sum(c.m.val_SI * c.s.val_SI for c in unit.outl) - sum(c.m.val_SI * c.s.val_SI for c in unit.inl)
        # A mixture's condensate has the latent heat of Clausius and Clapeyron here, and CoolProp's in TESPy.
        within = 0.003 if any(len(c.fluid.val) > 1 for c in unit.inl + unit.outl) else 1e-4
        found = column(result, "components", "destruction")[unit.label]
        assert found == approx(AMBIENT * made / 1e3, rel=within, abs=1e-4), unit.label


@pytest.mark.parametrize("way", ["export", "save"])
@pytest.mark.parametrize("name", NETWORKS)
def test_both_files_give_what_the_network_does(name, way, tmp_path):
    if (name, way) == ("dehumidifier", "export"):
        pytest.skip("TESPy 0.11 cannot export humid air")
    getattr(network(name), way)(str(tmp_path / "plant.json"))
    found, expected = (column(r, "flows", "exergy") for r in (exergon.run(tmp_path / "plant.json"), costed(name)))
    if (name, way) == ("chiller", "save"):  # a saved network does not say what is dissipative
        del found["condenser heat"], expected["condenser heat"]
    assert found == approx(expected, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("name", ["engine", "electrolyser", "fuel_cell", "scroll", "cooled_scroll", "collector"])
def test_a_connection_for_power_or_heat_changes_nothing(name):
    alone, connected = costed(name).metrics, costed(f"connected_{name}").metrics
    assert [alone[key] for key in TOTALS] == approx([connected[key] for key in TOTALS])


def test_reactors_against_szarguts_table():
    gas = network("engine").get_conn("gas").m.val_SI
    assert costed("engine").metrics["fuel_exergy"] == approx(gas * 831.65e3 / 16.043, rel=3e-3)
    assert costed("engine").metrics["flows.engine power.exergy"] == approx(500)
    hydrogen = network("fuel_cell").get_conn("hydrogen").m.val_SI
    compressed = 8.314e-3 * AMBIENT * 0.68  # kJ/mol, from 1.013 to 2 bar
    assert costed("fuel_cell").metrics["flows.hydrogen.exergy"] == approx(
        hydrogen * (236.09 + compressed) / 2.016e-3, rel=1e-3
    )
    assert costed("electrolyser").metrics["fuel_exergy"] == approx(1000)
    assert (
        costed("electrolyser").metrics["flows.cooling in.exergy"]
        < 0.1 * costed("electrolyser").metrics["flows.hydrogen.exergy"]
    )


def test_a_compressor_pays_for_the_heat_that_it_sheds():
    unit = network("scroll").get_comp("scroll")
    taken_up = unit.outl[0].h.val_SI - unit.inl[0].h.val_SI
    assert costed("scroll").metrics["fuel_exergy"] == approx(taken_up / 0.9 / 1e3)
    assert "components.scroll.heat_loss" in assumed(costed("scroll"))


def test_a_solar_field_spends_the_sunlight():
    assert costed("trough").metrics["components.field.fuel"] == approx(80 * (1 - 4 / 3 * AMBIENT / 5778))
    unlit = solved(*through(parts.SolarCollector("field", pr=1), water(320, m=1), {"T": 350}))
    assert "field (SolarCollector) has no irradiance" in exergon.from_tespy(unlit).evaluate().warnings[0]


def test_heat_that_passes_between_heaters_is_destroyed_as_in_an_exchanger():
    streams = {c.label: c for c in network("heat_link").conns["object"] if c.label != "link"}
    made = sum(c.m.val_SI * c.s.val_SI * (1 if label.endswith("out") else -1) for label, c in streams.items())
    assert costed("heat_link").metrics["components.taker.destruction"] == approx(AMBIENT * made / 1e3)


def test_a_pipes_friction_is_no_heat_and_its_heat_no_product():
    metrics = costed("district_pipe").metrics
    assert metrics["exergy_loss"] == approx(2 * (1 - AMBIENT / 370), rel=2e-3)
    assert metrics["components.pipe.destruction"] == approx(10 * 3e5 / 960.6 * AMBIENT / 370 / 1e3, rel=2e-3)


def test_waste_heat_is_proposed_as_a_loss_and_negative_power_turned_round():
    assert assumed(costed("rankine"))["boundary.loss"] == "rejected"
    assert assumed(costed("chiller"))["boundary.product"] == "cooling"
    made = network("export_drawn_as_import").get_conn("made").E.val_SI / 1e3
    assert costed("export_drawn_as_import").metrics["product_exergy"] == approx(made)


def test_humid_air_against_coolprop():
    def availability(temperature):
        humidity = min(0.016, HAPropsSI("W", "T", temperature, "P", 101325, "R", 1))
        air = [HAPropsSI(key, "T", temperature, "P", 101325, "W", humidity) for key in "HS"]
        liquid = [PropsSI(key, "T", temperature, "P", 101325, "water") for key in "HS"]
        return air[0] - AMBIENT * air[1] + (0.016 - humidity) * (liquid[0] - AMBIENT * liquid[1])

    gained = (availability(280) - availability(AMBIENT)) / 1e3
    assert costed("dehumidifier").metrics["product_exergy"] == approx(gained, rel=0.01)


def test_what_comes_from_nothing_is_named():
    assert "separator (Separator) makes 44." in costed("air_separation").warnings[0]
    burner = parts.DiabaticCombustionChamber("burner", lamb=2, eta=1.1, pr=1)
    hot = solved(
        flow("air", None, burner, fluid={"N2": 0.768, "O2": 0.232}, T=300, p=1e5),
        flow("gas", None, burner, into=2, fluid={"CH4": 1}, T=300, p=1e5, m=0.1),
        flow("hot", burner, None),
    )
    assert any("burner gives 500" in text for text in exergon.from_tespy(hot).evaluate().warnings)
    giver, taker = parts.SimpleHeatExchanger("giver", pr=1), parts.SimpleHeatExchanger("taker", pr=1)
    uphill = solved(
        *through(giver, water(340, m=1), {"T": 320}),
        *through(taker, water(380, m=1)),
        heat("link", giver, "heat", taker, "heat"),
    )
    with pytest.raises(exergon.NoSolution, match="taker: negative exergy destruction"):
        exergon.from_tespy(uphill).evaluate()


def test_heat_is_not_passed_off_as_work():
    cooler, generator = parts.SimpleHeatExchanger("cooler", pr=1), parts.Generator("generator", eta=0.9)
    links = wire("a", cooler, "heat", generator, "power_in"), wire("b", generator, "power_out", None, None)
    with pytest.raises(exergon.InputError, match="cooler: a joins its heat to machines"):
        exergon.from_tespy(solved(*through(cooler, STEAM, {"T": 600}), *links))


def test_a_class_of_the_users_own_is_refused_if_energy_passes_unseen():
    class Booster(Component):
        inlets, outlets = staticmethod(lambda: ["in1"]), staticmethod(lambda: ["out1"])

    with pytest.raises(exergon.InputError, match=r"the type Booster is not known here, and 125\.\d+ kW enter it"):
        exergon.from_tespy(solved(*through(Booster("booster"), water(320, m=1), {"T": 350, "p": 5e5})))


def test_saved_fluids_under_each_others_names(tmp_path):
    data = network("engine").save(as_dict=True)
    names = ["water", "CH4", "CO2", "H2O", "O2", "N2"]
    expected = costed("engine").metrics["exergy_destruction"]
    for _ in names:
        for entry in data["Connection"]["Connection"].values():
            entry.update(zip(names, [entry[name] for name in names[1:] + names[:1]], strict=True))
        (tmp_path / "plant.json").write_text(json.dumps(data))
        assert exergon.run(tmp_path / "plant.json").metrics["exergy_destruction"] == approx(expected)


@pytest.mark.filterwarnings("ignore:You are changing default units")
def test_a_whole_saved_plant_in_the_users_units(tmp_path):
    plant = tespy_plants.combined_cycle()
    plant.units.set_defaults(
        pressure="psi", pressure_difference="psi", temperature="degF", enthalpy="kJ/kg", power="MW"
    )
    plant.solve("design")
    plant.save(str(tmp_path / "plant.json"))
    changes = {"dead_state.temperature": "15 degC", "dead_state.environment": "ahrendts"}
    found = exergon.run(tmp_path / "plant.json", changes)
    expected = exergon.from_tespy(plant, ambient_temperature=15, environment="ahrendts").evaluate()
    assert column(found, "components", "destruction") == approx(column(expected, "components", "destruction"), abs=0.01)
    assert assumed(found)["components.drum"] == "Drum"


@pytest.mark.parametrize(
    ("way", "old", "new", "words"),
    [
        ("export", '"status": 0', '"status": 2', "not solved"),
        ("export", '"PowerConnection"', '"SteamConnection"', "of type SteamConnection cannot be costed"),
        ("export", '"Pump"', '"NodeBase"', "NodeBase has no equations"),
        ("save", '"watt"', '"9**9**9"', "is not a unit like W"),
        ("save", '"eta": 0.97', '"eta": 0.5', r"generator: no two connections fit .* network\.export"),
    ],
)
def test_faults(way, old, new, words, tmp_path):
    getattr(network("rankine"), way)(str(file := tmp_path / "plant.json"))
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(exergon.InputError, match=words):
        exergon.run(file)
