"""Chilled water grids, against hand calculations."""

import math

import grids
import numpy as np
import pytest
from grids import BOILER, kilowatts
from helpers import column, row_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from exergon.errors import ExergonError

CP = 4192
"""J/(kg·K) near 10 °C and 16 bar."""
MAIN = [("plant", "mall", 1000, 150)]
CHILLER = {"type": "chiller", "cop": 5}
COOLING = {
    "service": "cooling",
    "supply_temperature": "6 degC",
    "soil_temperature": "20 degC",
    "defaults": {"pipes": {"heat_loss": "0.5 W/(m*K)"}, "consumers": {"temperature_rise": "8 K"}},
}


@pytest.fixture
def chilled(grid):
    return lambda consumers, producers=None, **more: grid(
        MAIN, consumers, producers or {"plant": CHILLER}, **COOLING | more
    )


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_the_soil_warms_both_pipes_and_the_chiller_takes_that_out(chilled, costing):
    metrics = chilled({"mall": kilowatts(100)}, network_costing=costing).metrics
    flow = 100e3 / (8 * CP)
    kept = math.exp(-0.5 * 1000 / (flow * CP))
    arriving = 20 - 14 * kept
    returning = 20 - (20 - arriving - 8) * kept
    chilling = flow * CP * (returning - 6) / 1e3
    assert metrics["nodes.mall.temperature"] == approx(arriving, abs=2e-3)
    assert metrics["heat_loss"] == approx(chilling - 100, 2e-3)
    assert metrics["total_heat_cost"] == approx((chilling / 5 + metrics["pump_power"]) * 8760 * 0.2, 1e-4)


def test_cold_has_exergy_below_the_dead_state(chilled):
    circuit = {"building_supply": "10 degC", "building_return": "16 degC"}
    result = chilled({"mall": kilowatts(500) | circuit})
    mean = 6 / math.log(289.15 / 283.15)
    per_cooling = result.metrics["heat_cost"] / result.metrics["heat_unit_cost"]
    assert per_cooling == approx(303.15 / mean - 1)
    assert min(result.tables["components"].destruction.dropna()) > -1e-9


def test_a_chillers_cop_follows_the_water_and_the_air(chilled):
    plant = {"plant": {"type": "chiller", "cop": {"carnot_efficiency": 0.5}}}
    result = chilled({"mall": kilowatts(500)}, plant, ambient_temperature="32 degC")
    assert result.metrics["producers.plant.heat"] / result.metrics["producers.plant.fuel"] == approx(0.5 * 279.15 / 26)
    assert not result.warnings


def test_a_chillers_map_has_its_cooling(chilled):
    plant = {"type": "chiller", "capacity": "1 MW", "part_load": {"load": [0.5, 1], "cooling": [6, 4]}}
    result = chilled({"mall": kilowatts(500)}, {"plant": plant}, changes={"defaults.pipes.heat_loss": "0 W/(m*K)"})
    assert result.metrics["producers.plant.fuel"] == approx(500 / 6 * 8.76)


def test_a_thermostat_keeps_the_water_cold(chilled):
    result = chilled({"mall": kilowatts(0) | {"max_temperature": "9 degC"}})
    assert result.metrics["consumers.mall.mass_flow"] == approx(0.5 * 1000 / CP / math.log(14 / 11), 2e-3)


def test_a_soil_that_does_the_cooling_by_itself_is_named(chilled):
    result = chilled({"mall": kilowatts(300, 0.5)}, periods={"count": 2}, soil_temperature="2 degC")
    assert "soil cools the return below the supply temperature in 1 of 2 periods" in " ".join(result.warnings)


def test_a_lake_that_is_too_warm_stands_still(chilled):
    lake = {"type": "free_cooling", "node": "plant", "capacity": "200 kW", "supply_temperature": ["6 degC", "17 degC"]}
    result = chilled({"mall": kilowatts(500)}, {"lake": lake, "plant": CHILLER}, periods={"count": 2})
    assert list(result.tables["periods"].lake_fed) == approx([200, 0])


def test_a_buildings_own_chiller_takes_what_the_grid_lacks(chilled):
    mall = kilowatts(500) | {"backup": {"type": "chiller", "cop": 3}}
    result = chilled({"mall": mall}, {"plant": CHILLER | {"capacity": "300 kW"}})
    assert result.metrics["producers.plant.peak"] == approx(300, 1e-3)
    own = 500 - (result.metrics["producers.plant.peak"] - result.metrics["heat_loss"])
    assert column(result, "bills", "cost")["mall"] - row_of(result, "bills", "bill")[0] == approx(own / 3 * 1752, 1e-5)


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        (
            {"consumers.mall.temperature_drop": "8 K"},
            "for 'service: heating'; a cooling grid has 'temperature_rise'",
        ),
        ({"defaults.consumers.min_temperature": "9 degC"}, "a cooling grid has 'max_temperature'"),
        ({"service": "heating"}, "is for 'service: cooling'; a heating grid has 'temperature_drop'"),
        ({"producers.plant": BOILER}, "a boiler needs a grid with 'service: heating'"),
        ({"dead_state": {"temperature": "12 degC"}}, "only below the dead state.*for the return .* at least 15 °C"),
        ({"soil_temperature": "33 degC"}, "for the soil it must be at least 33 °C"),
        ({"consumers.mall.return_temperature": "5 degC"}, "needs water below 5 °C, but the supply is 6 °C"),
        ({"producers.plant.capacity": "100 kW"}, "short of cooling"),
    ],
)
def test_what_does_not_suit_cooling_is_refused(chilled, changes, refusal):
    with pytest.raises(ExergonError, match=refusal):
        chilled({"mall": kilowatts(500)}, changes=changes)


@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_any_chilled_grid_conserves_energy_and_cost(tmp_path_factory, seed):
    random = np.random.default_rng(seed)
    own = [{}, {"min_flow": "0.2 kg/s"}, {"max_temperature": "10 degC"}, {"return_temperature": "13 degC"}]
    own.append({"building_supply": "9 degC", "building_return": "15 degC"})
    consumers = {}
    for i in range(2, 7):
        demand = random.uniform(5, 150, 6) * (random.random(6) > 0.3)
        consumers[f"n{i}"] = kilowatts(*demand.round(1)) | random.choice(own)
    lake = {"type": "free_cooling", "node": "n1", "capacity": "90 kW", "price": "3 EUR/MWh"}
    lake["supply_temperature"] = [f"{celsius} degC" for celsius in random.integers(5, 16, 6)]
    sections = {
        "periods": {"count": 6},
        "dispatch": "least_cost",
        "storages": {"tank": {"node": "plant", "capacity": "200 kWh", "loss": "0.01 / h"}},
        "electricity": {"price": [f"{price} EUR/MWh" for price in random.integers(30, 300, 6)]},
        "network_costing": random.choice(["shared", "pipes"]),
    }
    pipes, producers = grids.random_mesh(random, 7, random.integers(3)), {"plant": CHILLER, "lake": lake}
    result = grids.load(tmp_path_factory.mktemp("grid"), pipes, consumers, producers, **COOLING, **sections).evaluate()

    periods, bills = result.tables["periods"], result.tables["bills"]
    assert list(periods.filter(like="_fed").sum(axis=1)) == approx(list(periods.demand + periods.heat_loss), abs=1e-3)
    assert bills.bill.sum() == approx(periods.operating_cost.sum()) and bills.bill.min() > -1e-9
    served = result.tables["consumers"].query("demand > 0")
    assert (served.temperature < served.return_temperature).all() and served.return_temperature.max() < 26.01


def test_the_report_speaks_of_cooling_and_shows_the_store(chilled):
    sections = {"periods": {"count": 2}, "dispatch": "least_cost", "storages": {"tank": {"capacity": "1 MWh"}}}
    result = chilled({"mall": kilowatts(100, 500)}, **sections)
    (chapter,) = result.chapters
    opening = {section.title: section for section in chapter.opening(result)}
    assert chapter.verdict(result).startswith("Cooling costs") and opening["Dispatch"].tables[0].rows[0][0] == "tank"
    tables = [table for section in opening.values() for table in section.tables]
    labels = [card[0] for card in chapter.cards(result)] + [header for table in tables for header in table.headers]
    assert "heat" not in " ".join(labels).lower()
