import csv

import pytest
import tespy_plants
from helpers import column, model, outside_data
from pytest import approx


def test_cgam_matches_ebsilon():
    with outside_data("cgam/cgam-ebsilon-results.csv").open() as file:
        reference = {row[""]: row for row in csv.DictReader(file)}
    result = model("cgam").evaluate()
    streams = result.rows("streams")
    assert len(streams) == 12
    for row in streams:
        expected = reference[row["name"]]
        assert row["mass_flow"] == approx(float(expected["m"]), rel=0.005)
        assert row["temperature"] + 273.15 == approx(float(expected["T"]), abs=2)
        assert row["pressure"] == approx(float(expected["p"]), rel=0.002)
    power = column(result, "components", "power")
    assert power["compressor"] == approx(float(reference["AC"]["P"]) / 1e3, rel=0.005)
    assert power["turbine"] == approx(-float(reference["EXP"]["P"]) / 1e3, rel=0.005)


def test_the_classic_base_case_costs_what_the_benchmark_says():
    assert model("cgam-classic").evaluate().metrics["total_cost_rate"] == approx(1409.6, abs=0.05)


@pytest.mark.parametrize(
    ("name", "changes", "peer"),
    [
        ("heat-pump", {}, tespy_plants.heat_pump),
        (
            "heat-pump",
            {"supply_temperature": 65, "outdoor_temperature": -10},
            lambda: tespy_plants.heat_pump(338.15, 263.15),
        ),
        ("orc", {}, tespy_plants.orc),
        ("combined-cycle", {}, tespy_plants.combined_cycle),
    ],
)
def test_agrees_with_tespy(name, changes, peer):
    result, network = model(name).evaluate(changes), peer()
    for row in result.rows("streams"):
        theirs = network.get_conn(row["name"])
        ours = (row["mass_flow"], row["temperature"] + 273.15, row["pressure"] * 1e5)
        assert ours == approx((theirs.m.val_SI, theirs.T.val_SI, theirs.p.val_SI), rel=0.005), row["name"]
    machines = [row for row in result.rows("equipment") if row["isentropic_efficiency"]]
    assert len(machines) >= 2
    for row in machines:
        assert row["power"] * 1e3 == approx(abs(network.get_comp(row["name"]).P.val_SI), rel=0.005), row["name"]
