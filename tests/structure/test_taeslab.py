import json

import pytest
from helpers import column, outside_data, row_of
from pytest import approx

import exergon

PLANTS = ["H2SO4", "bfgt", "ccplant", "cgam", "eggs", "gturbo", "orcerc", "orcvcr", "rankine", "rorc", "tgas", "tlpcc"]

# A plant of our own, with every section at its shortest.
KETTLE = {
    "ProductiveStructure": {
        "flows": [{"key": "NO", "type": "RESOURCE"}, {"key": "1", "type": "OUTPUT"}],
        "processes": {"key": "K", "type": "PRODUCTIVE", "fuel": "(NO)", "product": "1"},
    },
    "ExergyStates": {"States": {"stateId": "on", "exergy": [{"key": "NO", "value": 4}, {"key": "1", "value": 1}]}},
    "WasteDefinition": [],
    "ResourcesCost": {"Samples": {"sampleId": "day", "flows": {"key": "NO", "value": 3}}},
}


@pytest.mark.parametrize("converted", [False, True])
@pytest.mark.parametrize("plant", PLANTS)
def test_every_expected_value(plant, converted, tmp_path):
    file = outside_data(f"taeslab/{plant}_model.json")
    if converted:
        exergon.convert(file, file := tmp_path / "plant.yaml")
    result = exergon.run(file)
    for state, expected in json.loads(outside_data(f"taeslab/expected/{plant}_model.json").read_text()).items():
        samples = expected.get("flow_unit_cost") or {}
        wanted = {("flows", "unit_exergy_cost"): expected["flow_unit_exergy_cost"]}
        wanted["components", "product_unit_exergy_cost"] = expected["product_unit_exergy_cost"]
        wanted |= {("flows", f"unit_cost_{name}"): values for name, values in samples.items() if len(samples) > 1}
        wanted["flows", "unit_cost"] = next(iter(samples.values()), {})
        for (table, key), values in wanted.items():
            found = column(result, table, key, state=state)
            assert {name: found[name] for name in values} == approx(values, rel=1e-6), (state, key)


@pytest.mark.parametrize("name", ["tgas_model.xlsx", "tgas_model.xml", "tgas_model.csv", "tgas_model_csv"])
def test_the_other_formats_hold_the_same_plant(name):
    expected = json.loads(outside_data("taeslab/expected/tgas_model.json").read_text())
    result = exergon.run(outside_data(f"taeslab/{name}"), {"sample": "STACK"})
    for state, values in expected.items():
        found, wanted = column(result, "flows", "unit_cost", state=state), values["flow_unit_cost"]["STACK"]
        assert {name: found[name] for name in wanted} == approx(wanted, rel=1e-6)


@pytest.mark.parametrize("plant", PLANTS[:-1])
def test_every_workbook_conserves_cost(plant):
    result = exergon.run(outside_data(f"taeslab/{plant}_model.xlsx"))
    resources = row_of(result, "flows", "exergy", type="resource")
    assert sum(row_of(result, "products", "exergy_cost")) == approx(sum(resources))


def test_units_stay_the_models_own():
    units = exergon.run(outside_data("taeslab/eggs_model.json")).units
    assert [units[f"flows.{key}"] for key in ("exergy", "cost_rate", "unit_cost")] == ["dzn", "€", "€/dzn"]


def test_a_dead_end_is_named():
    with pytest.raises(exergon.InputError, match="no final product is reached from PC, PD and PE"):
        exergon.run(outside_data("taeslab/dead_end_model.json"))


def test_the_diagnosis_points_at_the_turbine_and_the_compressor():
    result = exergon.run(outside_data("taeslab/tgas_model.json"))
    causes = {row["state"]: row["main_cause"] for row in result.rows("fuel_impact")}
    assert (causes["Reference"], causes["TURB86"], causes["COMP86"]) == (None, "GTRB", "COMP")
    fuel = {row["state"]: row["exergy"] for row in result.rows("flows") if row["name"] == "NG"}
    for state, exergy in fuel.items():
        assert sum(row_of(result, "diagnosis", "fuel_impact", state=state)) == approx(exergy - 36620, abs=1e-9)


def test_single_items_and_missing_sections(write, command, tmp_path):
    file = write(json.dumps(KETTLE), "kettle.json")
    assert exergon.run(file).metrics["unit_cost.1"] == approx(12)
    assert command("convert", file, tmp_path / "k.yaml", "--set", "flows.NO.price=5").exit_code == 0
    assert exergon.run(tmp_path / "k.yaml").metrics["unit_cost.1"] == approx(20)
    assert "already here" in command("convert", file, tmp_path / "k.yaml").stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"value": 4', '"value": "x"', "ExergyStates.States.exergy.0.value: 'x' is not a number"),
        ('"OUTPUT"', '"OUTPT"', "did you mean 'OUTPUT'"),
        (', {"key": "1", "value": 1}', "", "flows.1: 'exergy' is missing"),
        ('"WasteDefinition": []', '"WasteDefinition": [', "not valid JSON"),
    ],
)
def test_faults(write, old, new, words):
    with pytest.raises(exergon.InputError, match=words):
        exergon.run(write(json.dumps(KETTLE).replace(old, new), "kettle.json"))


def test_xml_entities_are_not_expanded(write):
    with pytest.raises(exergon.InputError, match="entities"):
        exergon.run(write('<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><r>&b;</r>', "plant.xml"))


@pytest.mark.parametrize(
    "name", [*(f"{plant}_model.xlsx" for plant in PLANTS[:-1]), "tgas_model.xml", "tgas_model_csv"]
)
def test_a_sound_model_leaves_nothing_unread(name):
    assert not [text for text in exergon.run(outside_data(f"taeslab/{name}")).warnings if "TaesLab" in text]


def test_what_is_left_unread_is_named(write, tmp_path):
    misspelt = json.dumps(KETTLE).replace("ResourcesCost", "ResourceCosts").replace('"fuel"', '"size": 3, "fuel"')
    assert "ResourceCosts and ProductiveStructure.processes.size" in exergon.run(write(misspelt, "k.json")).warnings[0]
    write("key,type,colour,description\nNO,RESOURCE,red,gas\n1,OUTPUT,,tea\n", "Flows.csv")
    write("key,fuel,product\nK,NO,1\n", "Processes.csv")
    write("key,on\nNO,4\n1,1\n", "Exergy.csv")
    write("key,day\nNO,3\n", "Prices.csv")
    columns, tables = exergon.run(tmp_path).warnings
    assert "no such column: colour." in columns and "no such table: Prices.csv" in tables
    write("key,day\nNO,3\nNO,4\n", "ResourcesCost.csv")
    with pytest.raises(exergon.InputError, match="row 3: 'NO' is given twice"):
        exergon.run(tmp_path)
