import pytest
from helpers import MODELS, model
from pytest import approx

import exergon
from exergon import InputError

BOILER = """\
format: 1
kind: structure
title: Chaudière
parameters: {price: 20 €/MWh}
flows:
  NO: {type: resource, exergy: 1e3 kW, price: price}
  1: {type: product, exergy: 0.25 MW}
components:
  boiler: {fuel: NO, product: 1, cost_rate: 5 EUR/h}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_encodings_and_names_that_yaml_would_take_for_values(tmp_path, encoding, newline):
    (tmp_path / "a.yaml").write_bytes(BOILER.replace("\n", newline).encode(encoding))
    result = exergon.run(tmp_path / "a.yaml")
    assert (result.title, result.metrics["unit_cost.1"]) == ("Chaudière", approx(100))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "cost_rate",
            "cost_rat",
            "line 9: components.boiler.cost_rat: unknown key 'cost_rat'; did you mean 'cost_rate'",
        ),
        ("  1: {", "  NO: {", "line 7: flows: 'NO' is given twice"),
        ("  1: {", "\t1: {", "line 7: not valid YAML: YAML does not allow tabs"),
        ("0.25 MW", "0,25 MW", "line 7: flows.1: a comma ends the entry"),
        ("0.25 MW", "250", "line 7: flows.1.exergy: a power needs a unit"),
        ("price: price", "price: prize", "did you mean 'price'"),
        ("20 €/MWh", "2 * price", "defined in a circle"),
        ("format: 1", "format: 2", "this release reads format 1"),
        ("fuel: NO", "fuel: NO + NG", "line 9: components.boiler.fuel: unknown flow 'NG'"),
        ("0.25 MW", "!!python/object/apply:os.system [exit]", "unknown parameter 'exit'"),
    ],
)
def test_a_fault_is_named_with_its_line(write, old, new, words):
    with pytest.raises(InputError) as caught:
        exergon.run(write(BOILER.replace(old, new)))
    assert words in str(caught.value)


@pytest.mark.parametrize("price", [40, "40", "4 ct/kWh", "2 * 20 EUR/MWh"])
def test_a_change_is_in_the_declared_unit_unless_it_has_its_own(write, price):
    file = write(BOILER)
    assert exergon.load(file).evaluate({"price": price}).metrics["total_cost_rate"] == approx(45)
    assert exergon.run(file, {"price": price}).metrics["total_cost_rate"] == approx(45)


def test_a_change_by_dotted_path_does_not_stay_in_the_model(write):
    plant = exergon.load(write(BOILER))
    assert plant.evaluate({"flows.1.exergy": 0.5}).metrics["unit_cost.1"] == approx(50)
    assert plant.evaluate().metrics["unit_cost.1"] == approx(100)


def test_result_units_and_own_metrics(write):
    extra = "result_units: {power: MW, unit_cost: EUR/GJ}\nmetrics: {wasted: fuel_exergy - flows.1.exergy}\n"
    result = exergon.run(write(BOILER + extra))
    assert (result.metrics["wasted"], result.unit_of("wasted")) == (approx(0.75), "MW")
    assert result.metrics["unit_cost.1"] == approx(100 / 3.6)


def test_interest_and_lifetime_give_the_annuity(write):
    economics = "economics: {interest: 10 %, lifetime: 2 years, operating_hours: 1000 h}\n"
    result = exergon.run(write(BOILER.replace("cost_rate: 5 EUR/h", "cost: 21 kEUR") + economics))
    assert result.metrics["capital_cost_rate"] == approx(12.1)


def test_costing_works_without_prices():
    result = model("air-cycle-cooler").evaluate()
    assert "total_cost_rate" not in result.metrics
    assert result.rows("products")[0]["unit_cost"] is None
    assert result.metrics["unit_exergy_cost.cooling"] == approx(1 / result.metrics["exergy_efficiency"])


def test_an_unknown_parameter_is_refused():
    with pytest.raises(InputError, match="did you mean 'pressure_ratio'"):
        exergon.load(MODELS / "cgam.yaml", {"presure_ratio": 8})


@pytest.mark.parametrize(
    ("title", "encoding"), [("Fernwärmeübergabegröße hétérogène", "cp1252"), ("Котельная номер один", "cp1251")]
)
def test_words_in_a_windows_code_page(tmp_path, title, encoding):
    (tmp_path / "a.yaml").write_bytes(BOILER.replace("Chaudière", title).encode(encoding))
    assert exergon.run(tmp_path / "a.yaml").title == title
