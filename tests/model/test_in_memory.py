"""Models, studies and tables that are given as Python data."""

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import MODELS, column
from pytest import approx

import exergon

HOURS = pd.date_range("2025-07-01 08:00", periods=3, freq="h", tz="Europe/Berlin")


def boiler_house(**keys):
    """Heat of 90, 180 and 270 kW takes 0.1, 0.2 and 0.3 MWh of gas."""
    return {
        "format": 1,
        "kind": "hub",
        "parameters": {"efficiency": 0.9},
        "periods": {"file": pd.DataFrame({"heat [kW]": [90, 180, 270]}, index=HOURS)},
        "demands": {"heat": {"column": "heat"}},
        "markets": {"gas": {"buy": "10 EUR/MWh"}},
        "units": {"boiler": {"input": "gas", "outputs": {"heat": "efficiency"}}},
        **keys,
    }


@pytest.mark.parametrize("name", ["cgam", "trigeneration", "ring-grid", "tgas"])
def test_a_mapping_gives_what_its_file_gives(name, monkeypatch):
    monkeypatch.chdir(MODELS)
    data = yaml.load((MODELS / f"{name}.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)
    assert exergon.run(data).to_dict() == exergon.run(f"{name}.yaml").to_dict()


@pytest.mark.parametrize(
    "price",
    [
        {"values": np.array([10.0, 20.0, 1.125]), "unit": "EUR/MWh"},
        {"values": pd.Series([1, 2, 0.1125], index=[7, 8, 9]), "unit": "ct/kWh"},
        {
            "values": pd.Series([99, 10, 20, 1.125], pd.date_range("2025-07-01 05:00Z", periods=4, freq="h")),
            "unit": "EUR/MWh",
        },
        {"file": pd.DataFrame({"time": HOURS, "gas": [10, 20, 1.125]}), "column": "gas", "unit": "EUR/MWh"},
        np.array(["10 EUR/MWh", "20 EUR/MWh", "1.125 EUR/MWh"]),
    ],
)
def test_a_series_in_any_form(price):
    built = exergon.run(boiler_house(markets={"gas": {"buy": price}}))
    changed = exergon.load(boiler_house()).evaluate({"markets.gas.buy": price})
    for result in (built, changed):
        assert (result.metrics["operating_cost"], result.warnings) == (approx(1 + 4 + 0.3375), ())


def test_the_model_keeps_its_own_copy():
    data = boiler_house()
    model = exergon.load(data)
    data["periods"]["file"].iloc[0, 0] = 0
    assert model.evaluate({"markets.gas.buy": "2 ct/kWh"}).metrics["operating_cost"] == approx(12)
    assert model.evaluate({"periods.file": data["periods"]["file"]}).metrics["operating_cost"] == approx(5)
    assert model.sources == ()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"periods": {"file": pd.DataFrame({"heat [kW]": [1, 2, None]}), "step": "1 h"}},
            r"periods.file.*row 2.*missing",
        ),
        ({"demands": {"heat": {"values": [1, np.inf, 2], "unit": "kW"}}}, r"demands.heat.*row 1.*not a number"),
        ({"demands": {"heat": {"values": np.ones(2), "unit": "kW"}}}, "has 2 rows, but there are 3 periods"),
        ({"demands": {"heat": {"values": np.ones(3)}}}, "give the unit"),
        ({"demands": {"heat": {"unit": "kW"}}}, "give either a 'column' of a table, or 'values'"),
        ({"demands": {"heat": pd.DataFrame({"heat": [1, 2, 3]})}}, "demands.heat: a DataFrame goes under 'file'"),
        ({"unitz": {}}, "unknown key 'unitz'"),
    ],
)
def test_what_is_wrong_is_named(keys, words):
    with pytest.raises(exergon.InputError, match=words):
        exergon.load(boiler_house(**keys))


def test_a_mapping_that_holds_itself_is_refused():
    data = boiler_house()
    data["units"]["again"] = data
    with pytest.raises(exergon.InputError, match="30 deep"):
        exergon.load(data)


def test_a_study_of_it_runs_on_workers_and_resumes_only_with_the_same_data(tmp_path):
    cases = pd.DataFrame({"efficiency": [0.9, 0.6]}, index=["new", "old"])
    study = {"format": 1, "kind": "study", "model": boiler_house(), "method": "sweep", "cases": {"file": cases}}
    study["metrics"] = ["operating_cost"]
    result = exergon.run(study, workers=2, out=tmp_path)
    assert column(result, "trials", "operating_cost") == approx({"new": 6, "old": 9})
    study["model"]["periods"]["file"] *= 2
    assert column(exergon.run(study, out=tmp_path), "trials", "operating_cost") == approx({"new": 12, "old": 18})
