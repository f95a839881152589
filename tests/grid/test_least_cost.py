"""Least-cost dispatch and stores, against hand calculations and a linear program that SciPy solves."""

import grids
import numpy as np
import pytest
from grids import BOILER, kilowatts
from helpers import column
from pytest import approx
from scipy.optimize import linprog

from exergon.errors import ExergonError

MAIN = [("plant", "town", 400, 125)]
LOSSLESS = {"defaults.pipes.heat_loss": "0 W/(m*K)"}
GAS = BOILER | {"node": "plant"}
"""Its heat costs 50 EUR/MWh."""
RIVER = {"type": "heat_pump", "node": "plant", "capacity": "400 kW", "cop": 3}
TANK = {"tank": {"capacity": "600 kWh"}}


def euros(*prices):
    return [f"{price} EUR/MWh" for price in prices]


@pytest.fixture
def planned(grid):
    def evaluate(loads, prices, producers, pipes=MAIN, town=None, **sections):
        market = {"price": euros(*prices), "sell": euros(*prices)}
        usual = {"dispatch": "least_cost", "periods": {"count": len(loads)}, "electricity": market}
        return grid(pipes, {"town": kilowatts(*loads) | (town or {})}, producers, **usual | sections)

    return evaluate


def fed(result, name):
    return list(result.tables["periods"][f"{name}_fed"])


def cost_of_heat(result, prices):
    """Without the pumps, in periods of an hour."""
    periods = result.tables["periods"]
    return periods.operating_cost.sum() - periods.pump_power @ np.array(prices) / 1e3


def test_the_cheapest_runs_first_in_each_period(planned):
    engine = GAS | {"type": "chp", "capacity": "300 kW", "efficiency": 0.5, "electrical_efficiency": 0.4}
    # The heat pump's heat costs 10, 40 and 100; the engine's 66, −6 and −150.
    result = planned([500] * 3, [30, 120, 300], {"gas": GAS, "river": RIVER, "engine": engine}, changes=LOSSLESS)
    assert fed(result, "river") == approx([400, 200, 0])
    assert fed(result, "engine") == approx([0, 300, 300])
    assert fed(result, "gas") == approx([100, 0, 200])
    assert list(result.tables["periods"].engine_heat_cost) == approx([66, -6, -150])


def test_of_two_that_cost_the_same_the_first_listed_runs(planned):
    result = planned([300, 300], [50, 50], {"one": GAS, "two": GAS})
    assert fed(result, "two") == [0, 0]


def test_a_change_of_price_is_planned_anew(tmp_path):
    sections = {"dispatch": "least_cost", "parameters": {"power": "90 EUR/MWh"}, "electricity": {"price": "power"}}
    model = grids.load(tmp_path, MAIN, {"town": kilowatts(300)}, {"gas": GAS, "river": RIVER}, **sections)
    runs = [model.evaluate({"power": price}).metrics["producers.river.heat"] > 0 for price in euros(90, 240)]
    assert runs == [True, False]


def test_a_cut_off_is_weighed_by_its_cost(planned):
    # At 450 kW: 250 of chips at 40 and 200 from the river at 30, or 400 from the river and 50 of gas at 50.
    chips = GAS | {"capacity": "500 kW", "min_load": 0.5, "price": "36 EUR/MWh"}
    result = planned([450, 620], [90, 90], {"gas": GAS, "chips": chips, "river": RIVER}, changes=LOSSLESS)
    assert fed(result, "chips") == approx([0, 250]) and fed(result, "gas") == approx([50, 0])


def test_a_part_load_map_is_weighed_at_its_load(planned):
    # Its heat costs 75 EUR/MWh at half load and 45 at full load.
    mapped = {"type": "boiler", "node": "plant", "capacity": "400 kW", "price": "45 EUR/MWh"}
    mapped["part_load"] = {"load": [0.5, 1], "heat": [0.6, 1.0]}
    result = planned([200, 400], [90, 90], {"mapped": mapped, "gas": GAS}, changes=LOSSLESS)
    assert fed(result, "mapped") == approx([0, 400])


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_a_lossy_store_is_run_as_a_linear_program_says(planned, costing):
    random = np.random.default_rng(3)
    loads, prices = random.integers(100, 600, 24), random.integers(-20, 300, 24)
    tank = {"capacity": "2 MWh", "power": "300 kW", "loss": "0.01 / h", "discharge_efficiency": 0.95}
    result = planned(loads, prices, {"gas": GAS, "river": RIVER}, storages={"tank": tank}, network_costing=costing)
    periods = result.tables["periods"]

    # The columns: gas, river, charge, discharge and level.
    one, none = np.eye(24), np.zeros((24, 24))
    rows = np.block([[one, one, -one, one, none], [none, none, -one, one / 0.95, one - 0.99 * np.roll(one, 1, 0)]])
    costs = np.concatenate([np.full(24, 50), prices / 3, np.zeros(72)]) / 1e3
    bounds = [(0, most) for most in np.repeat([None, 400, 300, 300, 2000], 24)]
    best = linprog(costs, A_eq=rows, b_eq=[*(loads + periods.heat_loss), *np.zeros(24)], bounds=bounds)
    assert cost_of_heat(result, prices) == approx(best.fun, 1e-4)
    assert result.metrics["bills.town.bill"] == approx(periods.operating_cost.sum())
    made = sum(column(result, "producers", "heat").values())
    assert made == approx((loads + periods.heat_loss).sum() / 1e3 + result.metrics["storages.tank.loss"], 1e-5)


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_stored_heat_is_billed_at_what_it_cost_to_make(grid, costing):
    consumers = {"bakery": {"node": "town", **kilowatts(100, 0)}, "bar": {"node": "town", **kilowatts(0, 100)}}
    sections = {"dispatch": "least_cost", "periods": {"count": 2}, "storages": TANK, "network_costing": costing}
    market = {"electricity": {"price": "0 EUR/MWh"}, "changes": LOSSLESS}
    result = grid(MAIN, consumers, {"river": RIVER | {"price": euros(60, 300)}}, **sections, **market)
    assert column(result, "bills", "bill") == approx({"bakery": 2.0, "bar": 2.0}, 1e-4)


def test_a_store_serves_a_peak_beyond_the_producers_and_pays_its_capital(planned):
    tank = {"tank": {"capacity": "600 kWh", "cost": "20 EUR/kWh"}}
    sections = {"storages": tank, "economics": {"recovery_factor": 0.1}, "changes": LOSSLESS}
    result = planned([100, 100, 900], [90, 60, 30], {"river": RIVER}, **sections)
    assert fed(result, "tank") == approx([0, 0, 500], 1e-5)
    assert list(result.tables["periods"].tank_charge) == approx([200, 300, 0])
    capital = 12_000 * 0.1 * 3 / 8760
    assert result.metrics["bills.town.bill"] == approx(result.metrics["operating_cost"] + capital)


def test_a_store_makes_no_exergy_when_the_supply_gets_hotter(planned):
    sections = {"storages": TANK, "supply_temperature": ["70 degC", "90 degC", "75 degC"]}
    result = planned([100, 200, 100], [30, 300, 300], {"river": RIVER}, **sections)
    assert result.tables["components"].query("name == 'tank'").destruction.min() > -1e-6
    assert "storages.tank.temperature" in [each.name for each in result.assumptions]


def test_with_plug_flow_a_store_gives_only_what_it_holds(planned):
    sections = {"storages": TANK, "transport": "plug_flow", "supply_temperature": ["70 degC"] * 2 + ["85 degC"] * 2}
    result = planned([100, 200, 300, 100], [30, 60, 300, 200], {"river": RIVER, "gas": GAS}, **sections)
    periods = result.tables["periods"]
    gained = 1e3 * (periods.tank_level - np.roll(periods.tank_level, 1))
    assert list(gained) == approx(list(periods.tank_charge - periods.tank_fed), abs=1e-2)
    assert periods.tank_fed[2] > 300 + periods.heat_loss[2] + 20  # it also warms the water in the pipes


def test_on_representative_days_nothing_is_kept_for_another_day(planned):
    sections = {"periods": {"days": {"cheap": 100, "dear": 265}, "step": "12 h"}, "changes": LOSSLESS}
    result = planned([20] * 4, [30, 60, 120, 90], {"river": RIVER}, storages=TANK, **sections)
    assert fed(result, "tank") == approx([0, 20, 20, 0])
    assert result.metrics["bills.town.bill"] == approx(0.48 * (100 * 10 + 265 * 30), 0.01)  # with the pumps


def test_a_store_spares_a_boiler_its_cut_off(planned):
    chips = {"chips": GAS | {"capacity": "400 kW", "min_load": 0.5}}
    result = planned([80] * 4, [90] * 4, chips, storages=TANK, changes=LOSSLESS)
    assert result.metrics["producers.chips.fuel"] == approx(0.32 / 0.9, 1e-5)
    assert not any("dumps" in warning for warning in result.warnings)


def test_only_the_producers_at_its_node_charge_a_store(planned):
    pipes = [*MAIN, ("works", "town", 900, 80)]
    works = {"type": "waste_heat", "capacity": "500 kW", "price": "5 EUR/MWh", "availability": [1, 0]}
    tank = {"tank": {"node": "plant", "capacity": "600 kWh", "loss": "0.01 / h"}}
    result = planned([200, 200], [90, 90], {"gas": GAS, "works": works}, pipes, storages=tank)
    assert fed(result, "tank") == [0, 0] and fed(result, "gas")[0] == 0


def test_the_store_covers_what_a_cool_source_cannot_give(planned):
    works = {"type": "waste_heat", "node": "plant", "price": "5 EUR/MWh", "supply_temperature": ["80 degC", "40 degC"]}
    producers = {"river": RIVER | {"supply_temperature": "85 degC"}, "works": works}
    result = planned([300, 600], [90, 90], producers, storages=TANK)
    assert fed(result, "works")[1] == 0 and fed(result, "tank")[1] > 200


def test_back_ups_come_last_whatever_they_cost(planned):
    backup = {"backup": BOILER | {"price": "1 EUR/MWh"}}
    result = planned([300, 700], [90, 90], {"river": RIVER}, town=backup, storages=TANK, changes=LOSSLESS)
    assert list(result.tables["periods"].local_heat) == approx([0, 200], abs=0.01)


def test_a_store_of_cold_is_charged_at_night(planned):
    cooling = {"service": "cooling", "supply_temperature": "6 degC"}
    cooling["defaults"] = {"consumers": {"temperature_rise": "8 K"}}
    chiller = {"plant": {"type": "chiller", "cop": 5}}
    result = planned([100, 900], [50, 250], chiller, storages=TANK, **cooling)
    assert cost_of_heat(result, [50, 250]) == approx((700 * 50 + 300 * 250) / 5 / 1e3, 1e-5)
    assert result.metrics["bills.town.bill"] == approx(result.metrics["operating_cost"])


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"dispatch": "listed"}, "add 'dispatch: least_cost'"),
        ({"storages.tank.node": "town"}, "charged by the producers at its node, and they are at plant"),
        ({"storages.river": {"capacity": "1 MWh"}}, "has this name"),
        ({"producers.river.share": 0.5}, "the costs decide the shares"),
        ({"periods": {"hours": {"winter": "1 h", "summer": "1 h"}}}, "periods that follow each other"),
        ({"producers.river.capacity": "250 kW"}, "the producers are short of heat"),
    ],
)
def test_what_cannot_be_planned_is_refused(planned, changes, refusal):
    with pytest.raises(ExergonError, match=refusal):
        planned([200, 400], [90, 90], {"river": RIVER}, storages=TANK, changes=changes)
