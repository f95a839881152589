"""Boosters, against the same grid without them and against pandapipes; and the pressures that pipes must bear."""

import re

import grids
import pytest
from grids import kilowatts
from helpers import column, row_of
from pytest import approx

from exergon.errors import InputError

LINE = [("plant", "town", 800, 125), ("town", "village", 2000, 65)]
BOTH = {"town": kilowatts(1200), "village": kilowatts(400)}
BOOSTED = {"pipes.1.booster": "2.5 bar"}
DENSITY = 972.5
"""kg/m³ at 80 °C and 16 bar."""


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_a_booster_relieves_the_plants_pump(grid, costing):
    plain, boosted = (grid(LINE, BOTH, changes=each, network_costing=costing).metrics for each in ({}, BOOSTED))
    assert boosted["pump_head"] == approx(plain["pump_head"] - 2.5)
    of_plant = plain["pump_power"] * boosted["pump_head"] / plain["pump_head"]
    of_booster = 2.5e5 * boosted["pipes.town-village.mass_flow"] / DENSITY / 0.75 / 1e3
    assert boosted["pump_power"] == approx(of_plant + of_booster, 1e-3)
    saved = (plain["pump_power"] - boosted["pump_power"]) * 8760 * 0.2
    assert boosted["total_heat_cost"] == approx(plain["total_heat_cost"] - saved)


def test_it_follows_its_series_and_stands_still_without_flow(grid):
    consumers = {"town": kilowatts(1200), "village": kilowatts(400, 400, 0)}
    result = grid(LINE, consumers, periods={"count": 3}, changes={"pipes.1.booster": ["2 bar", "1 bar", "2 bar"]})
    assert list(result.tables["pipes"].booster[1::2]) == [2, 1, 0]
    assert result.tables["periods"].pump_head.diff()[1] == approx(1)


def test_more_lift_than_is_needed_is_throttled_by_the_substation(grid):
    metrics = grid(LINE, {"village": kilowatts(50)}, changes=BOOSTED).metrics
    assert metrics["pump_head"] == 0 and 2.3 < metrics["consumers.village.pressure_difference"] < 2.5


def test_in_a_ring_it_shifts_the_flows_as_in_pandapipes(grid):
    pandapipes = pytest.importorskip("pandapipes")
    ring = [("plant", "a", 500, 100), ("a", "b", 400, 80), ("plant", "c", 600, 100), ("c", "b", 300, 80)]
    heats = {"a": 600, "b": 900, "c": 500}
    ours = grid(ring, {name: kilowatts(kw) for name, kw in heats.items()}, changes={"pipes.1.booster": "0.8 bar"})

    net = grids.in_pandapipes(ring, {name: 1e3 * kw for name, kw in heats.items()})
    outlet = pandapipes.create_junction(net, 10, 353.15)
    inlet, net.pipe.loc[1, "from_junction"] = net.pipe.from_junction[1], outlet
    pandapipes.create_pump_from_parameters(net, inlet, outlet, "constant", poly_coefficents=[0.8])
    pandapipes.pipeflow(net, mode="bidirectional", friction_model="colebrook", iter=100, use_numba=False)
    assert row_of(ours, "pipes", "mass_flow") == approx(list(net.res_pipe.mdot_from_kg_per_s[:4]), 5e-3)


def test_it_does_not_stir_a_ring_that_takes_nothing(grid):
    pipes = [("plant", "a"), ("a", "b"), ("b", "c"), ("c", "a")]
    sections = {"periods": {"count": 2}, "network_costing": "pipes", "changes": {"pipes.1.booster": "0.2 bar"}}
    result = grid(pipes, {"a": kilowatts(100), "c": kilowatts(100, 0)}, **sections)
    boosted = result.tables["pipes"].query("name == 'a-b'")
    assert list(boosted.booster) == [0.2, 0] and list(boosted.mass_flow > 0) == [True, False]


def test_the_pressure_just_after_it_counts_for_the_rating(grid):
    result = grid(LINE, BOTH, changes=BOOSTED | {"pipes.1.pressure_rating": "10 bar"})
    after = column(result, "nodes", "pressure")["town"] + 2.5
    assert result.metrics["max_pressure"] == approx(after)
    assert result.metrics["pressure_margin"] == approx(10 - after)
    assert "after a booster, above the pressure_rating of town-village" in result.warnings[0]


@pytest.mark.parametrize(
    ("hill", "advice"),
    [(0, r"return_pressure that is 1\.4\d* bar lower would keep to it\."), (25, "would leave hill below the atmos")],
)
def test_the_warning_says_whether_a_lower_held_pressure_would_do(grid, hill, advice):
    # The mill has 4 + 0.5 bar, and 3.9 bar for 40 m of water, against 7.01 bar.
    nodes = {name: {"elevation": f"{z} m"} for name, z in {"plant": 0, "hill": hill, "mill": -40}.items()}
    changes = {"defaults.pipes.pressure_rating": "5.97 barg"}
    result = grid([("plant", "hill"), ("hill", "mill")], {"mill": kilowatts(100)}, nodes=nodes, changes=changes)
    assert re.search(advice, result.warnings[0])


def test_one_that_points_the_wrong_way_is_named(grid):
    result = grid([LINE[0], ("village", "town", 2000, 65)], BOTH, changes=BOOSTED)
    assert "booster of village-town never runs" in result.warnings[0]
    assert result.metrics["pump_power"] == approx(grid(LINE, BOTH).metrics["pump_power"])


def test_a_table_can_have_boosters_but_the_defaults_cannot(grid, tmp_path):
    rows = "from,to,length [m],diameter [mm],booster [kPa]\nplant,town,800,125,\ntown,village,2000,65,250\n"
    (tmp_path / "pipes.csv").write_text(rows)
    tabled = grid(LINE, BOTH, changes={"pipes": {"file": "pipes.csv"}})
    assert tabled.metrics["pump_power"] == approx(grid(LINE, BOTH, changes=BOOSTED).metrics["pump_power"])
    with pytest.raises(InputError, match="a pump into every pipe"):
        grid(LINE, BOTH, changes={"defaults.pipes.booster": "1 bar"})
