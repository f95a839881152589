import math

import grids
import numpy as np
import pytest
from grids import BOILER, kilowatts
from helpers import column, model, row_of, rows_of
from pytest import approx

import exergon
from exergon.costing import batches
from exergon.grid.hydraulics import friction_factor

LINE = [("plant", "a"), ("a", "b")]
PER_KILOGRAM = 335.05 - 209.42
"""kJ from 80 to 50 °C, by the steam tables."""


@pytest.mark.parametrize("seed", range(5))
def test_a_random_mesh_agrees_with_pandapipes(grid, seed):
    import pandapipes

    random = np.random.default_rng(seed)
    pipes = grids.random_mesh(random, 14, 4)
    demands = {f"n{i}": float(random.integers(150, 500)) for i in range(1, 14)}
    result = grid(pipes, {name: kilowatts(each) for name, each in demands.items()})
    net = grids.in_pandapipes(pipes, {name: 1e3 * each for name, each in demands.items()})
    pandapipes.pipeflow(net, mode="bidirectional", friction_model="colebrook", iter=200, use_numba=False)
    theirs, ours = net.res_pipe[: len(pipes)], result.tables["pipes"]
    # They keep to Colebrook's equation in laminar flow too, which shows in pipes that carry next to nothing.
    assert list(ours.mass_flow) == approx(list(theirs.mdot_from_kg_per_s), rel=0.01, abs=0.01)
    assert list(ours.pressure_drop) == approx(list(abs(theirs.p_from_bar - theirs.p_to_bar)), rel=0.01, abs=2e-5)


def test_a_hilly_tree_agrees_with_pandapipes_on_temperatures_losses_and_pressures(grid):
    import pandapipes

    random = np.random.default_rng(7)
    pipes = grids.random_mesh(random, 10, 0)
    demands = {f"n{i}": float(random.integers(100, 400)) for i in range(1, 10)}
    heights = {name: random.uniform(300, 340) for name in dict.fromkeys(name for pipe in pipes for name in pipe[:2])}
    nodes = {name: {"elevation": f"{each} m"} for name, each in heights.items()}
    result = grid(
        pipes, {name: kilowatts(each) for name, each in demands.items()}, nodes=nodes, return_pressure="6 bar"
    )
    net = grids.in_pandapipes(pipes, {name: 1e3 * each for name, each in demands.items()}, heights=heights)
    pandapipes.pipeflow(net, mode="bidirectional", friction_model="colebrook", iter=200, use_numba=False)
    ours, supply, back = result.tables["nodes"], net.res_junction[: len(heights)], net.res_junction[len(heights) :]
    assert list(ours.temperature) == approx(list(supply.t_k - 273.15), abs=0.02)
    assert list(ours.return_temperature) == approx(list(back.t_k - 273.15), abs=0.02)
    cooling = abs(net.res_pipe.mdot_from_kg_per_s) * (
        np.where(net.res_pipe.mdot_from_kg_per_s > 0, net.res_pipe.t_from_k, net.res_pipe.t_to_k)
        - net.res_pipe.t_outlet_k
    )
    assert result.metrics["heat_loss"] == approx(4.19 * cooling.sum(), rel=0.01)
    assert list(ours.return_pressure) == approx(list(back.p_bar), abs=0.02)


def test_friction_is_poiseuilles_then_colebrooks_with_no_jump():
    reynolds = np.geomspace(10, 1e8, 4000)
    for roughness in (0.0, 1e-4, 0.03):
        factor, slope = friction_factor(reynolds, np.array(roughness))
        turbulent = reynolds >= 4000
        assert factor[reynolds < 2300] == approx(64 / reynolds[reynolds < 2300])
        colebrook = -2 * np.log10(roughness / 3.7 + 2.51 / (reynolds * np.sqrt(factor)))
        assert (factor**-0.5)[turbulent] == approx(colebrook[turbulent], rel=1e-6)
        assert abs(np.diff(np.log(factor))).max() < 0.01 and slope.min() >= -1


def test_one_pipe_by_hand(grid):
    changes = {"pipes.0.fittings": 10, "defaults.pipes.heat_loss": 0, "nodes.a": {"elevation": "10 m"}}
    result = grid([("plant", "a", 100, 100)], {"a": kilowatts(10 * PER_KILOGRAM)}, changes=changes)
    (pipe,), velocity = result.rows("pipes"), 10 / 972.4 / (math.pi * 0.05**2)
    assert (pipe["mass_flow"], pipe["velocity"]) == approx((10, velocity), rel=1e-3)
    # Re = 3.6e5 and k/D = 5e-4 give λ = 0.0179 on Moody's chart.
    assert pipe["pressure_drop"] == approx((0.0179 * 1000 + 10) * 972.4 * velocity**2 / 2e5, rel=0.005)
    head = pipe["pressure_drop"] + pipe["return_pressure_drop"] + 0.5
    assert (result.metrics["pump_head"], result.metrics["pump_power"]) == approx(
        (head, 1e3 * head / 988.7 / 0.75), rel=1e-3
    )
    assert column(result, "nodes", "return_pressure")["a"] == approx(
        4 + pipe["return_pressure_drop"] - 0.9696, rel=1e-3
    )


def test_zero_demands_dead_ends_and_a_pipe_entered_backwards(grid):
    pipes = [("a", "plant"), ("a", "b"), ("b", "nowhere")]
    result = grid(pipes, {"a": kilowatts(300, 0), "b": kilowatts(0, 0)}, periods={"count": 2})
    assert row_of(result, "pipes", "mass_flow") == approx([-300 / PER_KILOGRAM, 0, 0, 0, 0, 0], rel=2e-3)
    assert row_of(result, "periods", "operating_cost")[1] == 0
    assert row_of(result, "nodes", "temperature", name="nowhere") == approx([10, 10], abs=1e-3)


def test_no_demand_at_all(grid):
    result = grid(LINE, {"b": kilowatts(0)})
    assert result.metrics["total_cost_rate"] == 0 and math.isnan(result.metrics["heat_cost"])


@pytest.mark.parametrize("demand", [3, 1e-3])
def test_at_low_load_the_flow_keeps_the_pipe_warm_enough(grid, demand):
    result = grid([("plant", "a", 2000)], {"a": {**kilowatts(demand), "return_temperature": "50 degC"}})
    (consumer,) = result.rows("consumers")
    arriving = 10 + 70 * math.exp(-0.3 * 2000 / (consumer["mass_flow"] * 4183))
    assert consumer["temperature"] == approx(arriving, abs=0.05)
    assert consumer["return_temperature"] == approx(50, abs=1e-3)
    assert consumer["mass_flow"] * 4.18 * (consumer["temperature"] - 50) == approx(demand, rel=0.01)


def test_a_second_producer_reverses_a_flow(grid):
    producers = {"plant": BOILER, "b": {"type": "waste_heat", "capacity": "200 kW", "availability": [0, 1], "price": 0}}
    result = grid(
        LINE,
        {"a": kilowatts(400, 400), "b": kilowatts(50, 50)},
        dict(reversed(producers.items())),
        periods={"count": 2},
    )
    first, second = row_of(result, "pipes", "mass_flow", name="a-b")
    assert first > 0 > second
    assert row_of(result, "periods", "b_fed") == approx([0, 200], rel=1e-6)


def test_a_heating_curve(grid):
    curve = {"ambient": ["-10 degC", "10 degC"], "supply": ["90 degC", "70 degC"]}
    weather = ["-20 degC", "5 degC", "30 degC"]
    result = grid(
        LINE, {"b": kilowatts(300)}, supply_temperature=curve, ambient_temperature=weather, periods={"count": 3}
    )
    assert row_of(result, "nodes", "temperature", name="plant") == approx([90, 75, 70], abs=1e-3)


def test_a_chp_stops_at_its_cut_off_and_back_up_takes_over(grid):
    chp = {"type": "chp", "efficiency": 0.5, "electrical_efficiency": 0.3, "capacity": "500 kW", "min_load": 0.4}
    backed = {"b": {**kilowatts(100, 300, 700), "backup": {"type": "heat_pump", "cop": 4}}}
    sections = {"periods": {"count": 3}, "changes": {"defaults.pipes.heat_loss": 0}}
    result = grid(LINE, backed, {"plant": chp}, **sections)
    assert row_of(result, "periods", "plant_electricity") == approx([0, 180, 300], rel=1e-5)
    assert row_of(result, "flows", "exergy", name="b backup fuel") == approx([25, 0, 50], rel=1e-5)
    alone = grid(LINE, {"b": kilowatts(100, 300, 400)}, {"plant": chp}, **sections)
    assert (
        row_of(alone, "periods", "plant_electricity") == approx([120, 180, 240]) and "dumps heat" in alone.warnings[0]
    )
    with pytest.raises(exergon.NoSolution, match=r"short of heat in 1 period: 3 \(200 kW\)"):
        grid(LINE, {"b": kilowatts(300, 300, 700)}, {"plant": chp}, **sections)


def test_a_prosumer_draws_and_feeds_in_turn(grid):
    solar = {"type": "solar", "capacity": "300 kW", "availability": [0.1, 0.5, 1], "price": "10 EUR/MWh"}
    consumers = {"a": kilowatts(100), "b": {**kilowatts(100), "prosumer": solar}}
    result = grid(LINE, consumers, periods={"count": 3}, changes={"defaults.pipes.heat_loss": 0})
    assert row_of(result, "periods", "b prosumer_fed") == approx([0, 50, 100], rel=1e-6)
    assert row_of(result, "periods", "plant_fed") == approx([170, 50, 0], rel=1e-6)


def test_pipe_by_pipe_the_far_and_the_badly_cooling_pay_more(grid):
    pipes = [("plant", "near", 100), ("near", "far", 1500)]
    circuit = {**kilowatts(300), "building_supply": "45 degC", "building_return": "35 degC"}
    consumers = {"near": circuit, "far": circuit, "bad": {**circuit, "node": "near", "temperature_drop": "10 K"}}
    shared, own = (grid(pipes, consumers, network_costing=method) for method in ("shared", "pipes"))
    before, after = (column(each, "bills", "bill") for each in (shared, own))
    assert before["far"] < before["near"] and after["far"] > 1.1 * after["near"] and after["bad"] > 1.1 * after["near"]
    assert sum(after.values()) == approx(sum(before.values()))


def test_pipes_consumers_and_demands_from_tables(grid, write):
    write("From;To;Length [km];Diameter [mm]\nplant;a;0,2;100\na;b;0,3;80\n", "pipes.csv")
    write("Building,Node,Demand [MW],Profile\nschool,a,0.4,day\nhall,b,,\n", "buildings.csv")
    write("hours,day,Hall [kW]\n10,1,50\n20,0.5,70\n", "year.csv")
    changes = {"pipes": {"file": "pipes.csv"}, "consumers": {"file": "buildings.csv"}, "periods": {"file": "year.csv"}}
    listed = {"school": {"node": "a", **kilowatts(400, 200)}, "hall": {"node": "b", **kilowatts(50, 70)}}
    parts = ([("plant", "a", 200, 100), ("a", "b", 300, 80)], listed)
    own, tabled = (grid(*parts, periods={"hours": ["10 h", "20 h"]}, changes=each) for each in (None, changes))
    assert dict(tabled.metrics) == approx(dict(own.metrics), nan_ok=True)
    write("from,to,length [m],diameter [mm]\nplant,a,200,100\na,b,,80\n", "pipes.csv")
    with pytest.raises(exergon.InputError, match=r"pipes.csv, row 3, column length \[m\]: 'length' is missing"):
        grid(*parts, periods={"count": 2}, changes=changes)


@pytest.mark.parametrize(
    ("pipes", "consumer", "error", "message"),
    [
        ([*LINE, ("c", "d")], {}, exergon.InputError, "no pipes lead from plant to c and d"),
        (LINE, {"node": "z"}, exergon.InputError, "consumers.b.node: no pipe reaches the node z"),
        (LINE, {"return_temperature": "85 degC"}, exergon.NoSolution, "consumers.b: this cannot be served.*above 85"),
        (LINE, {"building_supply": "60 degC"}, exergon.InputError, "both building_supply and building_return"),
    ],
)
def test_what_cannot_be_served_is_named(grid, pipes, consumer, error, message):
    with pytest.raises(error, match=message):
        grid(pipes, {"b": kilowatts(10) | consumer})


def test_a_year_costed_in_batches_gives_the_same(monkeypatch):
    whole = model("ring-grid-year").evaluate()
    monkeypatch.setattr(batches, "_MOST_CELLS", 50_000)
    batched = model("ring-grid-year").evaluate()
    assert len(batched.costing.ledger.states) == 1
    assert dict(batched.metrics) == approx(dict(whole.metrics), nan_ok=True, abs=1e-9, rel=1e-13)  # the order of sums
    for ours, theirs in zip(rows_of(batched, "bills"), rows_of(whole, "bills"), strict=True):
        assert ours == approx(theirs)
    assert sum(row_of(whole, "bills", "cost")) == approx(whole.metrics["total_cost"])
