"""How the lines of a map become a network."""

import io
import json
import math
import tempfile
from pathlib import Path

import drawings
import pytest
from drawings import box, by_name, feature, line, point
from helpers import MODELS
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import exergon
from exergon.errors import InputError
from exergon.grid.maps.export import write_geojson

PLANT, HOUSE = point("plant", 0, 0), point("house", 300, 0)
MAIN = line("main", (0, 0), (300, 0))
TWO = {"house": {"demand": "100 kW"}, "shop": {"demand": "50 kW"}}
FROM_THE_MAP = {"file": "map.geojson"}


@pytest.fixture
def run(tmp_path):
    return lambda *features, **sections: drawings.run(tmp_path, features, **sections)


def lengths(result):
    return by_name(result, "pipes", "length")


def findings(result):
    return [(row["finding"], row["name"], row["other"], round(row["gap"], 2)) for row in result.rows("map_findings")]


def test_a_drawn_grid_is_the_typed_one(run, grid):
    branch = line("branch", (100, -80), (100, -0.2), **{"diameter [mm]": 50})
    drawn = run(MAIN, branch, PLANT, HOUSE, point("shop", 100, -80.3), consumers=TWO)
    typed = grid([("plant", "tee", 100, 80), ("tee", "house", 200, 80), ("shop", "tee", 79.8, 50)], TWO)
    for metric in ("heat_loss", "pump_head", "heat_cost"):
        assert drawn.metrics[metric] == approx(typed.metrics[metric], rel=1e-9)
    assert lengths(drawn) == approx({"main (1)": 100, "main (2)": 200, "branch": 79.8})
    assert findings(drawn) == [("pipe split", "branch", "main", 0.2)]
    assert not drawn.warnings


def test_ends_within_the_snap_are_joined_and_others_are_not(run):
    parts = line("a", (0, 0), (100, 0)), line("b", (100.8, 0), (300, 0)), PLANT, HOUSE
    with pytest.raises(InputError, match=r"house is not connected. The gap is 0.8 m, between b and a, at \(500100.8, "):
        run(*parts)
    assert findings(run(*parts, pipes={"snap": "1 m"})) == [("ends joined", "b", "a", 0.8)]


def test_a_curve_of_lines_shorter_than_the_snap_keeps_its_length(run):
    steps = [line(f"bit {i}", (100 + 0.2 * i, 0), (100 + 0.2 * (i + 1), 0)) for i in range(50)]
    result = run(line("a", (0, 0), (100, 0)), *steps, line("b", (110, 0), (300, 0)), PLANT, HOUSE)
    assert len(lengths(result)) == 52 == len(result.rows("nodes")) - 1
    assert sum(lengths(result).values()) == approx(300)


def test_branches_from_both_sides_share_a_node_and_a_stub_closes_no_loop(run):
    cross = line("north", (100, 0.4), (100, 50)), line("south", (100, -0.4), (100, -50))
    result = run(MAIN, *cross, line("stub", (200, 0), (200.2, 0.3)), PLANT, HOUSE)
    assert (len(result.rows("pipes")), len(result.rows("nodes"))) == (6, 7)


def test_a_line_that_comes_back_is_a_ring(run):
    ring = line("ring", (0, 0), (300, 0), (300, 300), (0, 300), (0, 0))
    flows = by_name(run(ring, PLANT, point("house", 300, 300)), "pipes", "mass_flow")
    assert flows["ring (1)"] == approx(-flows["ring (2)"])
    lasso = run(line("lasso", (0, 0), (300, 0), (300, 90), (100, 90), (100, 0.1)), PLANT, HOUSE)
    assert list(lengths(lasso).values()) == approx([100, 200, 379.9])


def test_the_pieces_share_a_stated_length_and_the_fittings_and_have_one_booster(run, grid):
    main = line("main", (0, 0), (300, 0), **{"length [m]": 330, "fittings": 30, "booster [bar]": 0.1})
    result = run(main, PLANT, HOUSE, point("shop", 100, 0), consumers=TWO)
    assert lengths(result) == approx({"main (1)": 110, "main (2)": 220})
    assert list(by_name(result, "pipes", "booster").values()) == approx([0.1, 0])
    assert result.subject.grid.pipes.fittings[:, 0] == approx([10, 20])


def test_a_length_without_a_unit_gives_way_and_an_odd_one_is_named(run):
    assert lengths(run(line("main", (0, 0), (300, 0), length=0.0042), PLANT, HOUSE)) == {"main": 300}
    odd = run(line("main", (0, 0), (300, 0), **{"length [m]": 467}), PLANT, HOUSE)
    assert "main (467 m, drawn 300 m)" in odd.warnings[0]


def test_several_parts_null_properties_and_features_without_a_shape(run):
    parts = feature("MultiLineString", [[(0, 0), (100, 0)], [(300, 0), (100, 0)]], name=None, roughness=None)
    blank = {"type": "Feature", "properties": None, "geometry": None}
    result = run(parts, blank, PLANT, HOUSE, line("dot", (50, 50), (50, 50)), feature("Point", (7, 7)))
    assert lengths(result) == {"line 1 (1)": 100, "line 1 (2)": 200}
    assert result.warnings == ("map.geojson: these features have no shape, and are no pipes: 2.",)
    assert findings(result) == [("left out: no length", "dot", "dot", 0)]


@pytest.mark.parametrize(("low", "high", "rise"), [(400, 420, 20), (0, 20, 20), (0, 0, 0), (400, 0, 0), (5, -9999, 0)])
def test_z_is_the_elevation_unless_it_stands_for_none(run, low, high, rise):
    level = run(MAIN, PLANT, HOUSE).metrics["nodes.house.pressure"]
    result = run(line("main", (0, 0, low, 7), (300, 0, high, 8)), PLANT, HOUSE)
    assert level - result.metrics["nodes.house.pressure"] == approx(972 * 9.81 * rise / 1e5, rel=0.02, abs=1e-9)
    assert lengths(result) == {"main": 300}


def test_a_footprint_takes_the_pipe_that_ends_in_it_and_not_its_neighbours(run):
    services = line("to shop", (109.8, 0), (109.8, 12)), line("to house", (118, 0), (118, 9.7))
    terrace = box("shop", 100, 10, 110, 20), box("house", 110, 10, 120, 20)
    result = run(MAIN, *services, *terrace, box("plant", -20, -5, 2, 5), consumers=TWO)
    ends = by_name(result, "pipes", "to")
    assert (ends["to shop"], ends["to house"]) == ("shop", "house")


def test_service_pipes_are_laid_only_on_request(run):
    features = MAIN, PLANT, point("house", 250, -12), box("shop", 95, 8, 105, 30)
    with pytest.raises(InputError, match=r"12 m, between house and main.*Also not connected: shop.*'connect'"):
        run(*features, consumers=TWO)
    found = lengths(run(*features, consumers=TWO, pipes={"connect": "15 m"}))
    assert (found["house service"], found["shop service"]) == approx((12, 8))
    with pytest.raises(InputError, match="for the pipe house service, 'diameter' is missing"):
        main = line("main", (0, 0), (300, 0), **{"diameter [mm]": 80})
        run(main, *features[1:], pipes={"connect": "15 m"}, defaults={"pipes": {"diameter": None}})


def test_places_at_one_node_all_have_it(run):
    result = run(MAIN, PLANT, HOUSE, point("shop", 300.1, 0), consumers=TWO, nodes={"shop": {"elevation": "3 m"}})
    assert by_name(result, "bills", "node") == {"house": "house", "shop": "house"}


def test_consumers_come_from_the_map_with_their_own_columns(run):
    buildings = [
        feature("Point", (300, 0), Kunde="Müller", kW=40),
        feature("Point", (200, 0), Kunde=None, kW="12,5"),
        feature("Point", (100, 0), Kunde="Schieber", kW=None),
        feature("Point", (100, 900), Kunde="Hof", kW=5),
    ]
    consumers = FROM_THE_MAP | {"columns": {"name": "Kunde", "demand": {"column": "kW", "unit": "kW"}}}
    with pytest.raises(InputError, match=r"Hof is not connected.*unconnected: leave_out"):
        run(MAIN, PLANT, *buildings, consumers=consumers)
    result = run(MAIN, PLANT, *buildings, consumers=consumers, pipes={"unconnected": "leave_out"})
    assert by_name(result, "consumers", "demand") == {"Müller": 40, "building 4": 12.5}
    assert ["Schieber" in text or "1 consumer, Hof" in text for text in result.warnings] == [True, True]


def test_a_demand_that_nothing_reads_is_named(run):
    [warning] = run(MAIN, PLANT, point("house", 300, 0, **{"demand [kW]": 7, "fid": 31})).warnings
    assert "nothing uses the column demand." in warning


def test_slips_of_the_drawing_are_named(run):
    open_ring = line("ring", (0, 0), (0, 50), (150, 50), (200, 50), (200, 2))
    others = line("over", (150, 0), (150, 50), (150, 90)), line("again", (300, 0), (300, 40))
    doubled, island = line("return", (300.3, 0), (300.3, 40)), line("island", (0, -30), (70, -30))
    result = run(MAIN, open_ring, *others, doubled, island, PLANT, HOUSE)
    assert {
        ("near, but not joined", "ring", "main", 2),
        ("crossing, not joined", "over", "ring", 0),
        ("drawn twice", "return", "again", 0.3),
        ("left out: not connected", "island", "main", 30),
    } == set(findings(result)[:4])
    assert len(result.warnings) == 4 and "70 m of pipe are not connected" in result.warnings[3]
    assert "island" not in lengths(result)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ([MAIN, HOUSE, point("Plant", 0, 0)], r"producers.plant: .*did you mean 'Plant'"),
        ([MAIN], "the map has no point or polygon with a 'name'"),
        ([PLANT, HOUSE], "this map has no lines"),
        ([MAIN, PLANT, HOUSE, point("house", 9, 0)], "feature 4, column name: two places are called house"),
        ([PLANT, HOUSE, line("main", (0, 0), (300, 0), **{"diameter [m]": 80})], r"feature 3, column diameter \[m\]"),
        ([PLANT, HOUSE, line("main", (0, 0), (300, 0), diameter=80)], "give the unit of column diameter.*columns"),
        ([MAIN, PLANT, HOUSE, line("far", (0, 0), (0, -5e6))], "feature 4: .* more than 200 km"),
        ([line("dot", (0, 0), (0, 0)), PLANT, point("house", 0, 0)], "no length"),
    ],
)
def test_refusals(run, features, message):
    with pytest.raises(InputError, match=message):
        run(*features)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(1, 59), st.integers(-90, 90).filter(lambda y: abs(y) > 5), st.booleans())))
def test_no_length_is_lost_and_a_tree_stays_one(branches):
    """Branches on a slanting main, drawn in either direction, that miss it by up to 0.3 m."""
    features, total = [MAIN, PLANT, HOUSE], 300
    for place, far, is_reversed in {(each[0], each[1] > 0): each for each in branches}.values():
        ends = [(5 * place, far / 300), (5 * place, far)]
        features.append(line("branch", *ends[:: -1 if is_reversed else 1]))
        total += abs(far - far / 300)

    def slanted(x, y):
        return drawings.in_utm(0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y)

    with tempfile.TemporaryDirectory() as folder:
        result = drawings.run(Path(folder), features, move=slanted)
    assert sum(lengths(result).values()) == approx(total)
    assert len(result.rows("nodes")) == len(result.rows("pipes")) + 1


def test_own_columns_serve_their_key_only(tmp_path):
    (tmp_path / "pipes.csv").write_text("A;B;Diameter [km];Innen [mm]\nplant;house;0,25;54,5\n")
    columns = {"from": "A", "to": "B", "length": "Diameter", "diameter": "Innen"}
    result = exergon.run(drawings.model(tmp_path, {"file": "pipes.csv", "columns": columns}))
    assert result.metrics["pipes.plant-house.length"] == approx(250)
    assert result.metric("pipes.plant-house.diameter").value == approx(0.0545)
    del columns["diameter"]
    result = exergon.run(drawings.model(tmp_path, {"file": "pipes.csv", "columns": columns, "snap": "1 m"}))
    assert result.metric("pipes.plant-house.diameter").value == approx(0.08)
    assert "pipes does not use snap, because pipes.csv is not a map." in result.warnings
    for wrong, message in (
        ({"diameter": "Inen"}, "pipes.columns.diameter: .*unknown column 'Inen'"),
        ({"diamter": "Innen"}, "did you mean 'diameter'"),
        ({"diameter": {"column": "Innen", "unit": "cm"}}, "both as cm and as mm"),
    ):
        with pytest.raises(InputError, match=message):
            exergon.run(drawings.model(tmp_path, {"file": "pipes.csv", "columns": columns | wrong}))


def test_the_towns_bills_add_up_and_its_results_lie_on_its_map():
    result = exergon.load(MODELS / "town.yaml").evaluate()
    write_geojson(result, file := io.StringIO())
    assert not result.warnings
    drawn = json.loads((MODELS / "town-synthetic.geojson").read_text("utf-8"))
    written = json.loads(file.getvalue())
    assert written["crs"] == drawn["crs"]
    outlines = {each["properties"]["name"]: each["geometry"]["coordinates"] for each in drawn["features"]}
    bills = 0
    for each in written["features"]:
        about, shape = each["properties"], each["geometry"]["coordinates"]
        if about["kind"] == "consumer":
            assert shape == [outlines[about["name"]]]
            bills += about["bill [EUR]"]
        elif about["kind"] == "pipe":
            assert sum(map(math.dist, shape, shape[1:])) == approx(about["length [m]"])
    assert bills == approx(result.metric("total_cost_rate").value * 8760 * 3600)
