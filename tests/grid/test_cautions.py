"""What a grid warns of, and what it lists as assumed."""

import re

import pytest
from grids import BOILER, kilowatts
from helpers import column, model, row_of
from pytest import approx

import exergon

LINE = [("plant", "a"), ("a", "b")]
SCHOOL = {"b": kilowatts(300)}


def heights(**metres):
    return {name: {"elevation": f"{each} m"} for name, each in metres.items()}


def assumed(result):
    return {each.name: each.value for each in result.assumptions}


@pytest.mark.parametrize("name", ["ring-grid", "ring-grid-year"])
def test_the_shipped_grids_are_quiet(name):
    assert model(name).evaluate().warnings == ()


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"pipes.1.diameter": "15 mm"}, "above the pressure_rating.*most is lost in a-b"),
        ({"pipes.1.diameter": "20 mm", "pipes.1.length": "1 m"}, "velocity reaches 7.* in a-b"),
        ({"nodes": heights(plant=300, b=50)}, "reaches 28.* bar at b.*rating of a-b .*elevations"),
        ({"nodes": heights(plant=40, b=0), "defaults.pipes.pressure_rating": "6 barg"}, "reaches 8.* bar at b"),
        ({"nodes": heights(plant=0, a=35, b=0)}, "below the atmosphere's at a, to 0.6.*draw in air"),
        ({"nodes": heights(plant=0, b=60)}, "would not stay in the pipes; raise the return_pressure by 2.79"),
        ({"supply_pressure": "1.5 bar"}, "below the atmosphere's at plant.*raise the supply_pressure"),
        ({"supply_temperature": "160 degC"}, "would boil at plant, a and b: at 160 °C it needs a pressure of 6.18"),
        ({"nodes": heights(a=2)}, "held at plant, which has no elevation; it is put at 0 m"),
        ({"nodes.a": {"x": 1, "y": 2}}, "does not use the nodes' x and y, since plant and b lack them"),
        ({"dead_state": {"pressure": "1 bar"}}, "uses dead_state.pressure"),
        ({"dead_state": {"environment": "ahrendts"}}, "dead_state.environment has no effect"),
        ({"ambient_temperature": "5 degC"}, "ambient_temperature has no effect"),
        ({"electricity.sell": "50 EUR/MWh"}, "electricity.sell has no effect"),
        ({"standstill": "8 h"}, "standstill has no effect"),
        ({"costing": {"allocation": "exergy"}}, "costing.allocation has no effect"),
        ({"defaults.consumers.node": "a"}, "defaults.consumers.node has no effect"),
        ({"producers.plant.availability": 0.5}, "producers.plant.availability has no effect"),
        ({"producers.plant.price": None}, "free of charge: plant fuel"),
        ({"producers.plant": {"type": "heat_pump", "cop": {"sink": "50 degC"}}}, "sink at 50 °C, but it feeds .* 80"),
        (
            {"consumers.b": {**kilowatts(9), "return_temperature": "40 degC", "building_supply": "60 degC"}}
            | {"consumers.b.building_return": "45 degC"},
            "return_temperature of b has no effect",
        ),
    ],
)
def test_what_is_probably_wrong_is_named(grid, changes, warning):
    assert re.search(warning, " ".join(grid(LINE, SCHOOL, changes=changes).warnings))


def test_hot_water_under_enough_pressure_does_not_boil(grid):
    # The return is at 3 bar, at which the supply's 140 °C would boil, but it is far cooler.
    consumers = {"b": kilowatts(300) | {"return_temperature": "60 degC", "pressure_difference": "1 bar"}}
    assert not grid(LINE, consumers, supply_temperature="140 degC", return_pressure="3 bar").warnings


def test_a_plant_without_an_elevation_is_level_with_heights_above_the_sea(grid):
    given, missing = (grid(LINE, SCHOOL, nodes=heights(**each, a=400, b=405)) for each in ({"plant": 400}, {}))
    assert row_of(missing, "nodes", "pressure") == approx(row_of(given, "nodes", "pressure"))
    assert "it is put at 400 m, like a" in missing.warnings[0] and not given.warnings


@pytest.mark.parametrize(
    ("right", "slip"),
    [("market", "Market"), ("Süd 1", "sud_01"), ("7", "7.0"), ("square", "sqaure"), ("mill lane", "mil lane")],
)
def test_a_node_that_is_spelt_two_ways_is_named(grid, right, slip):
    ring = [("plant", "a"), ("a", right), ("plant", "b"), ("b", slip)]
    assert f"{right!r} / {slip!r}" in grid(ring, {right: kilowatts(100)}).warnings[0]


def test_names_that_are_only_alike_are_not(grid):
    pipes = [("plant", name) for name in ("1.11", "11.1", "house 1", "house 2", "north", "south")]
    result = grid(pipes, {name: kilowatts(100) for name in ("1.11", "house 1", "north")})
    assert not result.warnings and assumed(result)["pipes"] == "dead ends at 11.1, house 2 and south"


def test_a_slip_that_cuts_the_grid_is_named_in_the_refusal(grid):
    with pytest.raises(exergon.InputError, match=r"no pipes lead from plant to A and b.*'a' / 'A'"):
        grid([("plant", "a"), ("A", "b")], SCHOOL)


def test_the_defaults_that_move_a_number_are_listed_until_they_are_given(grid):
    bare = assumed(grid(LINE, SCHOOL, changes={"soil_temperature": None, "pipes.0.roughness": "0.1 mm"}))
    assert bare["soil_temperature"] == "10 °C" and bare["dead_state.temperature"] == "15 °C"
    assert bare["pumps.efficiency"] == "0.75" and bare["return_pressure"] == "4 bar"
    assert bare["pipes.roughness"] == "0.05 mm for a-b" and bare["nodes.elevation"] == "all level"
    circuit = {"building_supply": "60 degC", "building_return": "40 degC", "pressure_difference": "1 bar"}
    result = grid(
        *(LINE, {"b": kilowatts(300) | circuit}, {"plant": {**BOILER, "fuel_exergy": 1.04}}),
        changes={"defaults.pipes.roughness": "0.1 mm", "defaults.pipes.fittings": 2},
        periods={"count": 1},
        dead_state={"temperature": "10 degC"},
        supply_pressure="6 bar",
        pumps={"efficiency": 0.7},
        nodes=heights(plant=0, a=1, b=2),
        network_costing="shared",
    )
    assert not assumed(result).keys() & bare.keys()


def test_valves_of_no_length_share_a_flow_by_their_fittings(grid, tmp_path):
    pipes = [("plant", "a"), ("a", "b", 0, 50), ("a", "b", 0, 50), ("b", "c", 0, 50), ("b", "c", 0, 50)]
    result = grid(pipes, {"c": kilowatts(300)}, changes={"pipes.1.fittings": 2, "pipes.2.fittings": 8})
    main, wide, narrow, *joints = row_of(result, "pipes", "mass_flow")
    assert (wide, narrow, *joints) == approx((main * 2 / 3, main / 3, main / 2, main / 2), rel=1e-3)
    velocity = column(result, "pipes", "velocity")["a-b"]
    assert column(result, "pipes", "pressure_drop")["a-b"] == approx(2 * 973 * velocity**2 / 2e5, rel=0.002)
    assert result.metrics["max_pressure_gradient"] == column(result, "pipes", "pressure_gradient")["plant-a"]
    exergon.save(result, tmp_path / "out")
