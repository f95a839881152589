"""A consumer or a node may have the name of a key that only tables and maps use."""

import pytest
from pytest import approx

import exergon


def street(name):
    pipe = {"length": "300 m", "diameter": "65 mm", "heat_loss": "0.3 W/(m*K)"}
    return {
        "format": 1,
        "kind": "grid",
        "supply_temperature": "80 degC",
        "pipes": [{"from": "plant", "to": name, **pipe}, {"from": name, "to": "school", **pipe}],
        "nodes": {name: {"elevation": "12 m"}},
        "consumers": {
            name: {"demand": "90 kW", "temperature_drop": "25 K"},
            "school": {"demand": "200 kW", "temperature_drop": "30 K"},
        },
        "producers": {"plant": {"type": "boiler", "efficiency": 0.9, "price": "50 EUR/MWh"}},
    }


@pytest.mark.parametrize("name", ["layer", "columns"])
def test_it_is_a_name_like_any_other(name):
    found, expected = exergon.run(street(name)), exergon.run(street("farm"))
    assert found.warnings == expected.warnings
    assert found.metrics[f"unit_cost.{name}"] == approx(expected.metrics["unit_cost.farm"])
    nodes, expected_nodes = (each.tables["nodes"].select_dtypes("number").to_numpy() for each in (found, expected))
    assert nodes == approx(expected_nodes, nan_ok=True)


def test_a_slip_in_its_keys_is_refused():
    grid = street("layer")
    grid["consumers"]["layer"]["demnd"] = "1 kW"
    with pytest.raises(exergon.InputError, match="demnd"):
        exergon.load(grid)
