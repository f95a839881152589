"""Who makes the heat. No heat is lost here, so every figure follows from a balance by hand."""

import numpy as np
import pytest
from grids import BOILER, kilowatts
from helpers import column, row_of
from pytest import approx

import exergon

LINE = [("plant", "a"), ("a", "b")]
RADIATORS = {"return_temperature": "50 degC", "building_supply": "70 degC", "building_return": "45 degC"}
BLEND = 70 + 20 / 9 + 0.5
"""°C. Half a kelvin above that at which the radiators' drop, ten times the excess over 70 °C, just reaches 50 °C."""
FLOOR = {"return_temperature": "35 degC", "building_supply": "40 degC", "building_return": "30 degC"}


def boiler(capacity=None, min_load=None, **keys):
    sized = {"capacity": f"{capacity} kW"} if capacity else {}
    return {**BOILER, "node": "plant", **sized, **({"min_load": min_load} if min_load else {}), **keys}


def waste(*temperatures, **keys):
    supply = [f"{each} degC" for each in temperatures]
    return {"type": "waste_heat", "node": "plant", "supply_temperature": supply, "price": "10 EUR/MWh", **keys}


@pytest.fixture
def run(grid):
    def run(consumers, producers, count=1, pipes=LINE):
        return grid(pipes, consumers, producers, periods={"count": count}, changes={"defaults.pipes.heat_loss": 0})

    return run


def fed(result, name):
    return row_of(result, "periods", f"{name}_fed")


def blended(demand, cool, hot):
    """The cool water's part of the blend, times its part of the rise from 50 °C."""
    return demand * (hot - BLEND) / (hot - cool) * (cool - 50) / (BLEND - 50)


def assumed(result):
    return " | ".join(f"{each.name}: {each.value}" for each in result.assumptions)


@pytest.mark.parametrize("substation", [{"return_temperature": "50 degC"}, {}])
@pytest.mark.parametrize("node", ["plant", "a"])
def test_a_source_cooler_than_the_return_stands_still(run, substation, node):
    producers = {"works": waste(45, 80, 49.9, capacity="100 kW", node=node), "gas": boiler()}
    result = run({"b": kilowatts(200) | substation}, producers, 3)
    assert fed(result, "works") == approx([0, 100, 0]) and fed(result, "gas") == approx([200, 100, 200])
    assert "works stands still in 2 of 3 periods" in assumed(result) and not result.warnings


@pytest.mark.parametrize("node", ["plant", "a", "b"])
@pytest.mark.parametrize("share", [{}, {"share": 0.9}])
def test_a_cool_source_is_blended_in_as_far_as_the_radiators_allow(run, node, share):
    producers = {"dairy": waste(62, node=node, **share), "gas": boiler(supply_temperature="95 degC")}
    result = run({"b": kilowatts(200) | RADIATORS}, producers)
    assert row_of(result, "consumers", "temperature") == approx([BLEND], abs=0.05)
    assert fed(result, "dairy") == approx([blended(200, 62, 95)], rel=0.01)
    assert "dairy gives way" in assumed(result)


def test_a_cool_source_serves_the_floor_heating_beside_it_and_tops_out_at_the_radiators(run):
    consumers = {"a": kilowatts(100, 0) | RADIATORS, "b": kilowatts(300, 300) | FLOOR}
    result = run(consumers, {"lake": waste(55, 55, node="b"), "gas": boiler()}, 2)
    assert fed(result, "lake") == approx([300 + blended(100, 55, 80), 300], rel=0.002)
    assert row_of(result, "consumers", "temperature", name="a")[0] > 71


def test_the_first_of_two_cool_sources_goes_first(run):
    producers = {"dairy": waste(62, capacity="20 kW"), "works": waste(60), "gas": boiler(supply_temperature="95 degC")}
    result = run({"b": kilowatts(200) | RADIATORS}, producers)
    # In kW/K: the dairy's flow is 20/12, and with the other two it carries 200 kW from 50 °C.
    dairy, whole = 20 / 12, 200 / (BLEND - 50)
    works = (45 * (whole - dairy) + 20 - 200) / (45 - 10)
    assert (*fed(result, "dairy"), *fed(result, "works")) == approx((20, 10 * works), rel=0.01)


def test_a_cool_source_gives_its_capacity_or_what_the_blend_allows(run):
    random = np.random.default_rng(0)
    temperatures, available = random.uniform(53, 70.9, 100).round(1), random.uniform(0.01, 1, 100).round(2)
    dairy = waste(*temperatures, capacity="150 kW", availability=available.tolist())
    result = run({"b": kilowatts(200) | RADIATORS}, {"dairy": dairy, "gas": boiler(supply_temperature="95 degC")}, 100)
    assert fed(result, "dairy") == approx(np.minimum(150 * available, blended(200, temperatures, 95)), rel=0.01)
    assert min(row_of(result, "consumers", "temperature")) > 71


def test_barely_warm_water_serves_only_when_nothing_else_can(run):
    producers = {"works": waste(56, 56), "gas": boiler(300, availability=[1, 0.05])}
    result = run({"b": kilowatts(200) | {"return_temperature": "50 degC"}}, producers, 2)
    assert fed(result, "works") == approx([200 * 10 / 24 * 6 / 20, 200], rel=0.01)


def test_a_lack_of_hot_water_names_the_cool_source(run):
    consumers = {"b": kilowatts(200) | RADIATORS}
    with pytest.raises(exergon.NoSolution, match=r"short of heat.*the water of dairy is too cool to give more"):
        run(consumers, {"dairy": waste(62), "gas": boiler(50)})
    with pytest.raises(exergon.NoSolution, match=r"in period 2.*the hottest supply that is available is 62 °C"):
        run(consumers, {"dairy": waste(62, 62), "gas": boiler(500, availability=[1, 0])}, 2)


def test_a_back_up_serves_while_only_cool_water_is_to_be_had(run):
    consumers = {"a": kilowatts(100) | RADIATORS | {"backup": BOILER}, "b": kilowatts(50) | FLOOR}
    result = run(consumers, {"gas": boiler(500, availability=[1, 0]), "dairy": waste(62, 62)}, 2)
    assert row_of(result, "periods", "local_heat") == approx([0, 100]) and fed(result, "dairy") == approx([0, 50])


@pytest.mark.parametrize(
    ("producers", "demand", "heats"),
    [
        ([(180,), (150, 0.4)], 200, [140, 60]),
        ([(180,), (150, 0.4), (100,)], 200, [180, 0, 20]),
        ([(180, 0.9), (300, 0.2)], 200, [0, 200]),
        ([(180, 0.5), (300, 0.3), (100, 0.3)], 200, [170, 0, 30]),
        ([(100, 0.8), (100, 0.5), (100, 0.5)], 205, [100, 55, 50]),
        ([(100, 0.5)] * 10, 520, [100, 100, 100, 100, 70, 50, 0, 0, 0, 0]),
    ],
)
def test_producers_give_way_to_a_cut_off(run, producers, demand, heats):
    result = run({"b": kilowatts(demand)}, {f"p{i}": boiler(*each) for i, each in enumerate(producers)})
    assert row_of(result, "producers", "peak") == approx(heats, rel=1e-5)
    assert result.metrics["total_heat_cost"] == approx(demand * 0.045 / 0.9, rel=0.01) and not result.warnings


def test_below_every_cut_off_the_least_is_dumped(run):
    result = run({"b": kilowatts(50)}, {"small": boiler(200, 0.4), "large": boiler(500, 0.3)})
    assert column(result, "producers", "fuel") == approx({"small": 0.08 / 0.9, "large": 0})
    assert "small stays at its cut-off and dumps heat" in result.warnings[0]


def test_the_only_hot_producer_keeps_running_at_its_cut_off(run):
    producers = {"dairy": waste(62), "gas": boiler(400, 0.4, supply_temperature="95 degC")}
    result = run({"b": kilowatts(200) | RADIATORS}, producers)
    assert row_of(result, "producers", "peak") == approx([40, 160], rel=1e-5) and not result.warnings


def test_a_prosumer_gives_way_too(run):
    solar = {"type": "solar", "capacity": "190 kW", "price": "10 EUR/MWh"}
    result = run({"a": kilowatts(0) | {"prosumer": solar}, "b": kilowatts(200)}, {"gas": boiler(300, 0.2)})
    assert row_of(result, "producers", "peak") == approx([60, 140], rel=1e-5)


def test_back_ups_share_a_lack_within_their_capacities(run):
    consumers = {
        "a": kilowatts(200) | {"backup": BOILER | {"capacity": "10 kW"}},
        "b": kilowatts(200) | {"backup": BOILER | {"capacity": "190 kW"}},
    }
    result = run(consumers, {"gas": boiler(300)})
    assert row_of(result, "consumers", "heat_from_grid") == approx([195, 105], rel=1e-5)


def test_a_share_is_of_heat_whichever_of_the_others_runs(run):
    producers = {
        "chips": boiler(share=0.3),
        "hot": boiler(500, supply_temperature="120 degC", availability=[1, 0, 0.1]),
        "gas": boiler(),
    }
    result = run({"b": kilowatts(200) | {"return_temperature": "50 degC"}}, producers, 3)
    assert fed(result, "chips") == approx([60, 60, 60], rel=1e-3)


def test_shares_that_fall_short_of_one_are_warned_of(run):
    result = run({"b": kilowatts(200)}, {"chips": boiler(share=0.5), "gas": boiler(share=0.3)})
    assert "add up to only 0.8" in result.warnings[0] and "producers.chips.share: not kept" in assumed(result)
    assert not run({"b": kilowatts(200)}, {"chips": boiler(share=0.7), "gas": boiler(share=0.3)}).warnings


@pytest.mark.parametrize("method", ["shared", "pipes"])
@pytest.mark.parametrize("role", ["backup", "prosumer"])
def test_a_buildings_idle_equipment_is_its_own_cost(grid, method, role):
    idle = {**BOILER, "capacity": "100 kW", "availability": 0, "cost": "50000 EUR"}
    consumers = {"a": kilowatts(100) | {role: idle}, "b": kilowatts(100)}
    consumers["vacant"] = {"node": "a", **kilowatts(0), "cost": "8000 EUR"}
    economics = {"recovery_factor": 0.1, "operating_hours": "8760 h"}
    sections = {"economics": economics, "electricity": {"price": 0}, "network_costing": method}
    result = grid(LINE, consumers, changes={"defaults.pipes.heat_loss": 0}, **sections)
    heat = 876 * 45 / 0.9
    assert row_of(result, "bills", "bill") == approx([heat, heat, 800], rel=1e-3)
    assert row_of(result, "bills", "cost") == approx([heat + 5000, heat, 800], rel=1e-3)
    assert row_of(result, "bills", "owed") == [0, 0, 0]
