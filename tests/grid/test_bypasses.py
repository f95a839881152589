"""Bypasses, against exponential cooling worked out by hand."""

import math

import pytest
from grids import BOILER, kilowatts
from helpers import column, row_of
from pytest import approx

from exergon.errors import ImpossibleDesign

CP = 4186
SPUR = [("plant", "club", 600, 40)]
STREET = [("plant", "a", 300, 80), ("a", "b", 300, 50), ("b", "c", 300, 40)]
WARM = {"min_temperature": "60 degC"}


def flow_that_keeps(celsius, metres):
    """From 80 °C, in soil at 10 °C, with 0.3 W/(m·K)."""
    return 0.3 * metres / CP / math.log(70 / (celsius - 10))


def test_a_least_flow_returns_uncooled_and_is_shut_at_load(grid):
    result = grid(SPUR, {"club": kilowatts(0, 3, 100) | {"min_flow": "0.1 kg/s"}}, periods={"count": 3})
    kept = math.exp(-0.3 * 600 / (0.1 * CP))
    arriving = 70 * kept
    returning = [(arriving - watts / (0.1 * CP)) * kept for watts in (0, 3000)]
    club = result.tables["consumers"]
    assert list(result.tables["periods"].plant_fed[:2]) == approx([0.1 * CP * (70 - t) / 1e3 for t in returning], 2e-3)
    assert list(club.mass_flow) == approx([0.1, 0.1, 100e3 / (30 * CP)], 2e-3)
    assert list(club.bypass_flow) == approx([0.1, 0.1 - 3000 / (30 * CP), 0], 2e-3)
    assert not result.warnings


def test_a_thermostat_draws_what_keeps_it_warm_and_no_more(grid):
    result = grid(SPUR, {"club": kilowatts(0, 3, 100) | WARM}, periods={"count": 3})
    club = result.tables["consumers"]
    assert list(club.mass_flow) == approx([flow_that_keeps(60, 600)] * 2 + [100e3 / (30 * CP)], 3e-3)
    assert list(club.temperature[:2]) == approx([60, 60], abs=1e-4) and club.bypass_flow[2] == 0


def test_along_a_street_only_the_last_thermostat_opens(grid):
    result = grid(STREET, {name: kilowatts(0) | WARM for name in "abc"})
    assert row_of(result, "consumers", "bypass_flow") == approx([0, 0, flow_that_keeps(60, 900)], 3e-3)


def test_a_nearer_thermostat_that_wants_more_opens_too(grid):
    result = grid(STREET, {"a": kilowatts(0) | {"min_temperature": "78 degC"}, "c": kilowatts(0) | WARM})
    flows = column(result, "pipes", "mass_flow")
    assert flows["plant-a"] == approx(flow_that_keeps(78, 300), 3e-3)
    assert flows["b-c"] == approx(0.3 * 600 / CP / math.log(68 / 50), 3e-3)


def test_two_sides_of_a_ring_share_the_flow(grid):
    ring = [("plant", "a"), ("a", "club"), ("plant", "b"), ("b", "club")]
    result = grid(ring, {"club": kilowatts(0) | WARM, "twin": {"node": "club", **kilowatts(0), **WARM}})
    assert row_of(result, "pipes", "mass_flow") == approx([flow_that_keeps(60, 400)] * 4, 3e-3)


def test_pipes_that_lose_nothing_need_no_bypass(grid):
    result = grid(SPUR, {"club": kilowatts(0) | WARM}, changes={"defaults.pipes.heat_loss": "0 W/(m*K)"})
    assert result.metrics["consumers.club.bypass_flow"] == 0
    assert result.metrics["nodes.club.temperature"] == approx(80)


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_keeping_warm_is_paid_for_even_while_nobody_takes_heat(grid, costing):
    consumers = {"a": kilowatts(0, 50), "c": kilowatts(0, 50) | WARM}
    result = grid(STREET, consumers, periods={"count": 2}, network_costing=costing)
    periods = result.tables["periods"]
    spent = (periods.plant_fed * 0.045 / 0.9 + periods.pump_power * 0.2).sum()
    assert periods.plant_fed[0] > 20 and sum(row_of(result, "bills", "bill")) == approx(spent)


def test_what_nobody_takes_is_shared_by_the_heat_of_the_horizon(grid):
    consumers = {"a": kilowatts(0, 10), "b": kilowatts(0, 0), "c": kilowatts(0, 90) | WARM}
    result = grid(STREET, consumers, periods={"count": 2}, costing={"every_period": True})
    idle = result.tables["periods"].operating_cost[0]
    paid_in_use = result.tables["consumers"].heat_cost[3:].fillna(0) * [0.01, 0, 0.09]
    assert list(result.tables["bills"].bill - list(paid_in_use)) == approx([0.1 * idle, 0, 0.9 * idle])


def test_a_source_that_is_too_cool_for_the_thermostat_gives_way(grid):
    works = {"type": "waste_heat", "node": "plant", "supply_temperature": "58 degC", "price": "5 EUR/MWh"}
    result = grid(STREET, {"a": kilowatts(200), "c": kilowatts(0) | WARM}, {"works": works, "plant": BOILER})
    assert result.metrics["nodes.c.temperature"] == approx(60, abs=0.01)
    assert min(row_of(result, "producers", "heat")) > 0


def test_bypasses_are_shut_while_the_plant_is(grid):
    plant = {"plant": BOILER | {"availability": [1, 0]}}
    result = grid(SPUR, {"club": kilowatts(50, 0) | WARM}, plant, periods={"count": 2})
    assert result.tables["consumers"].mass_flow[1] == 0
    assert ("bypasses", "shut in 1 of 2 periods") in [(each.name, each.value) for each in result.assumptions]


def test_a_temperature_that_the_supply_lacks_is_refused(grid):
    with pytest.raises(ImpossibleDesign, match=r"needs water above 85 °C, but the supply is 80 °C"):
        grid(SPUR, {"club": kilowatts(0) | {"min_temperature": "85 degC"}})
