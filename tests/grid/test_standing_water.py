import math

import numpy as np
import pytest
from grids import BOILER, kilowatts
from helpers import column, row_of
from pytest import approx

SPUR = [("plant", "office", 400, 50)]
AREA, CONDUCTANCE = math.pi * 0.025**2, 0.3
HOURS_TO_COOL = 980 * 4185 * AREA / CONDUCTANCE / 3600


def plug_flow(demands, step=60.0, cells=200):
    """The mean kW that the spur loses in its second day, with water that moves from cell to cell."""
    mass, supply, back, lost = 980 * AREA * 400 / cells, np.full(cells, 80.0), np.full(cells, 50.0), 0.0
    kept, pushed = math.exp(-step / 3600 / HOURS_TO_COOL), 0.0
    for is_counted in (False, True):
        for demand in np.repeat(demands, 3600 / step):
            pushed += demand / (4.185 * 30) * step / mass
            for _ in range(int(pushed)):
                back = np.append(max(supply[-1] - 30, 20), back[:-1])
                supply = np.append(80, supply[:-1])
            pushed %= 1
            lost += is_counted * ((supply - 10).sum() + (back - 10).sum()) * (1 - kept) * mass * 4.185
            supply, back = 10 + (supply - 10) * kept, 10 + (back - 10) * kept
    return lost / (3600 * len(demands))


@pytest.mark.parametrize("day", [[100] * 16 + [0] * 8, [0] * 7 + [100] * 9 + [0] * 8, [100, 100, 0] * 8])
def test_the_loss_is_that_of_a_plug_flow(grid, day):
    result = grid(SPUR, {"office": kilowatts(*day)}, periods={"count": 24})
    assert result.metrics["heat_loss"] == approx(plug_flow(day), rel=0.05)
    assert sum(row_of(result, "periods", "plant_fed")) == approx(sum(day) + 24 * result.metrics["heat_loss"])
    assert not result.warnings


def test_it_is_made_up_within_the_capacity_and_the_nodes_cool_meanwhile(grid):
    small = {"plant": {**BOILER, "capacity": "130 kW"}}
    free, tight = (
        grid(SPUR, {"office": kilowatts(0, 0, 0, 0, 100, 100, 100, 100)}, each, periods={"count": 8})
        for each in (None, small)
    )
    running = row_of(free, "periods", "heat_loss")[-1]
    lost = running * HOURS_TO_COOL * (1 - math.exp(-4 / HOURS_TO_COOL))
    assert row_of(free, "periods", "standing_heat_loss") == approx([0, 0, 0, 0, lost, 0, 0, 0], rel=0.005)
    assert row_of(tight, "periods", "plant_fed")[4:6] == approx([130, 130])
    assert tight.metrics["heat_loss"] == approx(free.metrics["heat_loss"])
    cooled = [10 + 70 * math.exp(-(hour + 0.5) / HOURS_TO_COOL) for hour in range(4)]
    assert row_of(free, "nodes", "temperature", name="plant")[:4] == approx(cooled, abs=0.1)


def test_what_no_producer_has_room_for_is_named(grid):
    producers = {"plant": {**BOILER, "capacity": "115 kW"}}
    result = grid(SPUR, {"office": kilowatts(100, 0, 0, 0)}, producers, periods={"count": 4})
    assert "No running producer has the capacity to make up" in result.warnings[0]


def test_periods_in_no_order_need_the_length_of_a_stand(grid):
    parts, periods = (SPUR, {"office": kilowatts(100, 0)}), {"hours": {"days": "5840 h", "nights": "2920 h"}}
    assert "give 'standstill'" in grid(*parts, periods=periods).warnings[0]
    told = grid(*parts, periods=periods, standstill="8 h")
    in_order = grid(SPUR, {"office": kilowatts(100, 100, 0)}, periods={"count": 3, "step": "8 h"})
    assert told.metrics["heat_loss"] == approx(in_order.metrics["heat_loss"]) and not told.warnings


@pytest.mark.parametrize("method", ["shared", "pipes"])
def test_water_that_circulates_unheated_cools_too(grid, method):
    ring = [*SPUR, ("office", "plant", 400, 50)]
    changes = {"pipes.1.fixed_flow": "0.5 kg/s", "network_costing": method}
    result = grid(ring, {"office": kilowatts(100, 100, 100, 0)}, periods={"count": 4}, changes=changes)
    running = row_of(result, "periods", "heat_loss")[1]
    lost = running * HOURS_TO_COOL * (1 - math.exp(-1 / HOURS_TO_COOL))
    assert row_of(result, "periods", "standing_heat_loss") == approx([lost, 0, 0, 0], rel=0.005)
    assert row_of(result, "bills", "bill") == approx([sum(row_of(result, "periods", "operating_cost"))])


def test_pipe_by_pipe_the_spur_that_stood_pays_for_it(grid):
    consumers = {"office": kilowatts(100, 0), "plant": kilowatts(100, 100)}
    sections = {"periods": {"count": 2, "step": "8 h"}, "electricity": {"price": 0}, "network_costing": "pipes"}
    result = grid(SPUR, consumers, **sections)
    assert result.metrics["standing_heat_loss"] > 3
    assert column(result, "bills", "cost_per_energy")["plant"] == approx(45 / 0.9, rel=0.02)
