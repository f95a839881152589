"""An operating region from a flowsheet, and the utility that runs on it."""

import numpy as np
import pytest
from helpers import MODELS, model, row_of, rows_of
from pytest import approx

import exergon
from exergon.kinds.hull import Hull


def test_a_flat_region_has_only_its_four_corners():
    points = [(fuel, 0.4 * fuel - 0.2 * heat, heat) for fuel in (50, 75, 100) for heat in (0, 0.2 * fuel, 0.4 * fuel)]
    hull = Hull.around(np.array(points), candidates=9)
    assert sorted(hull.corners) == [0, 2, 6, 8]
    assert [(hull.promised(number), hull.missed(number)) for number in range(9)] == [approx((0, 0), abs=1e-9)] * 9


def test_the_errors_of_a_region_that_is_bent():
    """Midway the corners give 30 of at most 40. The last point is no candidate."""
    hull = Hull.around(np.array([(50.0, 20), (100, 40), (75, 26), (75, 39)]), candidates=3)
    assert sorted(hull.corners) == [0, 1]
    assert hull.promised(2) == approx((30 - 26) / 40)
    assert hull.missed(3) == approx((39 - 30) / 40 / 2)  # half by more input, and half by less output


def test_a_corner_is_the_plant_at_that_point():
    plant = model("extraction-chp")
    (corner,) = rows_of(plant.evaluate(), "region", load=0.6, at_extraction=0.7, corner=True)
    point = plant.evaluate({"off_design.load": 0.6, "off_design.at": {"extraction": 0.7}})
    assert (corner["input"], corner["electricity_output"]) == approx((0.6 * 60_000, point.metrics["net_power"]))


def test_extracted_heat_costs_less_electricity_than_its_exergy():
    """The steam condenses at 104.8 °C in place of 36.2 °C, which Carnot makes 18 % of the heat at most."""
    none, some, _ = rows_of(model("extraction-chp").evaluate(), "region", load=1.0)
    lost = (none["electricity_output"] - some["electricity_output"]) / some["heat_output"]
    assert 0.1 < lost < 1 - 309.3 / 377.9


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"off_design.region.vary": {"extractoin": [0]}}, "did you mean 'extraction'"),
        ({"off_design.region.loads": [1] * 100}, "at most 200 points"),
        ({"off_design.region.input": "streams.live.pressure"}, "must be a power"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(exergon.InputError, match=words):
        exergon.load(MODELS / "extraction-chp.yaml", changes)


def test_the_utility_runs_where_its_turbine_can():
    result = exergon.run(MODELS / "utility.yaml", {"periods.count": 48})
    assert not result.warnings
    assert row_of(result, "bills", "exergy_bill") == approx([result.metrics["total_cost"]])
    points = model("extraction-chp").evaluate().rows("region")

    def terms(fuel, heat):
        return [1, fuel, heat, fuel**2, fuel * heat, heat**2]

    known = [terms(row["input"] / 1e4, row["heat_output"] / 1e4) for row in points]
    surface = np.linalg.lstsq(known, [row["electricity_output"] for row in points])[0]
    for row in result.rows("periods"):
        assert 0.6 * 60_000 - 1 < row["chp_wood"] < 60_000 + 1
        physics = surface @ terms(row["chp_wood"] / 1e4, row["chp_heat"] / 1e4)
        assert row["chp_electricity"] == approx(physics, rel=0.02)
        assert 1000 * row["tank_level"] >= 2 * row["heat_demand"] - 1e-3
