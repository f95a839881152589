"""Water that takes its time: against hand calculations, a simulation drop by drop, and the conservation laws."""

from collections import deque
from functools import partial

import grids
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from grids import BOILER, kilowatts
from helpers import column
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import exergon
from exergon.costing import batches, transit
from exergon.errors import ImpossibleDesign, InputError
from exergon.grid import running
from exergon.grid.plug_flow.parcels import Parcels, Pieces

MAIN = [("plant", "town", 2000, 100)]
VOLUME = np.pi / 4 * 0.1**2 * 2000
LOSSLESS = {"consumers": {"temperature_drop": "30 K"}}


def of_water(key, celsius):
    return PropsSI(key, "T", celsius + 273.15, "P", 16e5, "Water")


def in_time(count, step="15 min"):
    return {"periods": {"count": count, "step": step}, "transport": "plug_flow"}


def celsius(*values):
    return [f"{value} degC" for value in values]


def of(result, table, name):
    return result.tables[table].query("name == @name")


@given(
    moved=st.lists(st.lists(st.integers(-9, 9), min_size=12, max_size=12), min_size=1, max_size=3),
    masses=st.lists(st.integers(0, 20), min_size=3, max_size=3),
)
def test_each_kilogram_leaves_when_a_queue_of_them_says(moved, masses):
    expected = np.zeros((len(moved), 13, 13))
    for pipe, periods in enumerate(moved):
        queue = deque([-1] * masses[pipe])
        for period, kilograms in enumerate(periods):
            enter, leave = (queue.appendleft, queue.pop) if kilograms > 0 else (queue.append, queue.popleft)
            for _ in range(abs(kilograms)):
                enter(period)
                expected[pipe, leave(), period] += 1
        for entered in queue:
            expected[pipe, entered, 12] += 1

    filled = np.flatnonzero(masses[: len(moved)])
    pieces = Pieces(np.array(moved, dtype=float), Parcels(filled, np.array(masses, dtype=float)[filled]))
    found = np.zeros(expected.shape)
    np.add.at(found, (pieces.pipe, pieces.entered_in, pieces.left_in), pieces.mass)
    assert abs(found - expected).max() < 1e-9


def test_a_step_arrives_after_the_mass_over_the_flow(grid):
    supply = celsius(70, 70, *[90] * 12)
    result = grid(MAIN, {"town": kilowatts(300)}, supply_temperature=supply, defaults=LOSSLESS, **in_time(14))
    flow = 300e3 / (of_water("H", 70) - of_water("H", 40))
    hours = VOLUME * of_water("D", 70) / flow / 3600
    share_of_tenth = (2.5 - 0.5 - hours) / 0.25
    assert list(of(result, "consumers", "town").temperature) == approx(
        [*[70] * 9, 70 + 20 * share_of_tenth, *[90] * 4], abs=0.03
    )
    assert column(result, "delays", "shortest_delay")["town"] == approx(hours, rel=1e-3)

    # The plant heats the same return by 20 K more, and that heat is in the pipes.
    periods = result.tables["periods"]
    more = flow * (of_water("H", 90) - of_water("H", 70)) / 1e3
    assert list(periods.heat_into_pipes[:9]) == approx([0, 0, *[more] * 7], abs=0.02)
    assert result.metrics["stored_heat"] * 1e3 == approx((periods.plant_fed - periods.demand).sum() / 4)


def test_standing_water_cools_exponentially(grid):
    result = grid([("plant", "office", 400, 50)], {"office": kilowatts(150, 0, 0, 0)}, **in_time(4, "3 h"))
    heat_capacity = (of_water("H", 80) - of_water("H", 10)) / 70
    rate = 0.3 * 3 * 3600 / (of_water("D", 80) * heat_capacity * np.pi / 4 * 0.05**2)
    losses = of(result, "pipes", "plant-office").heat_loss.to_numpy()
    assert losses[1:] == approx(losses[0] * -np.diff(np.exp(-rate * np.arange(4))) / rate, rel=1e-3)
    periods = result.tables["periods"]
    assert list(periods.standing_heat_loss) == approx([0, *periods.heat_loss[1:]])
    assert list(of(result, "nodes", "office").temperature[1:]) == approx(10 + losses[1:] / 0.12, abs=0.1)


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_an_even_load_gives_the_steady_state(grid, costing):
    """In a mesh, with a valve, and in a ring that a pump drives."""
    pipes = [*grids.random_mesh(np.random.default_rng(1), 7, 2), ("n6", "shed", 0, 50)]
    consumers = {name: kilowatts(90) for name in ("n2", "n4", "n5", "shed")}
    for changes in ({}, {"pipes.7.recirculation": 0.3}):
        steady, plug = (
            grid(pipes, consumers, changes=changes, network_costing=costing, **in_time(6) | {"transport": transport})
            for transport in ("steady", "plug_flow")
        )
        for table, key in (("nodes", "temperature"), ("nodes", "return_temperature"), ("consumers", "heat_cost")):
            assert list(plug.tables[table][key]) == approx(list(steady.tables[table][key]), rel=1e-5)
        assert list(plug.tables["periods"].heat_loss) == approx(list(steady.tables["periods"].heat_loss), rel=1e-5)


def drop_by_drop(flows, fed, soil, seconds, drops=3000):
    """Of the main, with so many drops in it. Gives the mean °C of what leaves in each period, and the kW lost."""
    mass = VOLUME * of_water("D", 80)
    rate = 0.3 * 2000 / (mass * 4186)
    water = soil[0] + (fed[0] - soil[0]) * np.exp(-rate * mass / flows[0] * (np.arange(drops) + 0.5) / drops)
    leaving, lost = [], []
    for flow, entering, ground in zip(flows, fed, soil, strict=True):
        count = round(abs(flow) * seconds / mass * drops)
        before, gone = water.sum(), []
        for _ in range(count):
            water = ground + (water - ground) * np.exp(-rate * seconds / count)
            gone.append(water[-1 if flow > 0 else 0])
            water = np.append(entering, water[:-1]) if flow > 0 else np.append(water[1:], entering)
        if not count:
            water = ground + (water - ground) * np.exp(-rate * seconds)
        leaving.append(np.mean(gone) if count else np.nan)
        lost.append((before + count * entering - sum(gone) - water.sum()) * mass / drops * 4.186 / seconds)
    return np.array(leaving), np.array(lost)


def test_reversing_flows_against_a_simulation_drop_by_drop(grid):
    """A plant at each end takes turns in serving the other end, and the soil's temperature jumps."""
    way = np.array([1, 1, -1, 0, 0, 1, -1, -1, -1, 1, 0, -1, 1, 1, 1, 1])
    demand = np.random.default_rng(0).uniform(100, 500, 16).round()
    fed, soil = 80 - np.arange(16) % 5 * 3, np.repeat([10, 2], 8)
    result = grid(
        MAIN,
        {"town": kilowatts(*demand * (way > 0)), "plant": kilowatts(*demand * (way < 0))},
        {
            "plant": {**BOILER, "capacity": "2 MW", "availability": (way > 0).astype(int).tolist()},
            "town": {**BOILER, "capacity": "2 MW", "availability": (way < 0).astype(int).tolist()},
        },
        supply_temperature=celsius(*fed),
        soil_temperature=celsius(*soil),
        **in_time(16, "1 h"),
    )
    pipe = of(result, "pipes", "plant-town")
    assert list(np.sign(pipe.mass_flow)) == list(way)
    leaving, lost = drop_by_drop(pipe.mass_flow.to_numpy(), fed, soil, 3600)
    assert list(result.tables["periods"].arriving_temperature) == approx(leaving, abs=0.15, nan_ok=True)
    assert list(pipe.heat_loss) == approx(lost, rel=0.005)


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_cost_and_co2_arrive_with_the_water(grid, costing):
    """One dear and dirty quarter of an hour reaches the town 1.79 h later."""
    prices = [f"{price} EUR/MWh" for price in (45, 45, 450, *[45] * 11)]
    boiler = {**BOILER, "price": prices, "co2": [price.replace("EUR", "kg") for price in prices]}
    sections = {"supply_temperature": "70 degC", "defaults": LOSSLESS, "electricity": {"price": "0 EUR/MWh"}}
    result = grid(MAIN, {"town": kilowatts(300)}, {"plant": boiler}, network_costing=costing, **sections, **in_time(14))
    late = VOLUME * of_water("D", 70) * (of_water("H", 70) - of_water("H", 40)) / 300e3 / 900 - 7
    expected = [*[50] * 9, 50 + 450 * (1 - late), 50 + 450 * late, *[50] * 3]
    assert list(result.tables["periods"].heat_cost) == approx(expected, rel=0.003)
    money, co2 = (result.costing.charges(account) for account in ("money", "co2"))
    assert co2 == approx(money)


def test_an_emission_that_dies_away_leaves_the_balances_whole(grid):
    """The network's share of it goes round through the plant, and shrinks in every period."""
    boiler = {**BOILER, "co2": ["200 kg/MWh", *["0 kg/MWh"] * 599]}
    result = grid([("plant", "town")], {"town": kilowatts(300)}, {"plant": boiler}, **in_time(600, "1 h"))
    fuel = result.tables["periods"].plant_fed[0] / 0.9
    assert result.tables["bills"].co2.sum() * 1e3 == approx(0.2 * fuel)


def test_a_producer_at_its_capacity_feeds_cooler_water(grid):
    """It cannot follow a step of 20 K, which would take 500 kW."""
    sections = {"supply_temperature": celsius(70, *[90] * 7), "defaults": LOSSLESS, **in_time(8)}
    result = grid(MAIN, {"town": kilowatts(300)}, {"plant": {**BOILER, "capacity": "400 kW"}}, **sections)
    assert list(result.tables["periods"].plant_fed) == approx([300, *[400] * 7], rel=2e-4)
    assert list(of(result, "nodes", "plant").temperature) == approx([70, *[80] * 7], abs=0.05)
    assert any("miss their supply temperature in 7 of 8 periods" in text for text in result.warnings)


def test_a_slightly_cooler_producer_steps_in_before_the_water_sags(grid):
    sections = {"supply_temperature": celsius(70, 90, 90), "defaults": LOSSLESS, **in_time(3)}
    spare = {**BOILER, "node": "plant", "supply_temperature": celsius(69, 89, 89)}
    producers = {"plant": {**BOILER, "capacity": "400 kW"}, "spare": spare}
    result = grid(MAIN, {"town": kilowatts(300)}, producers, **sections)
    assert list(result.tables["periods"].spare_fed) == approx([0, 98, 98], abs=1)  # a fifth of the flow, by 49 K


def test_a_backup_takes_over_before_the_water_sags(grid):
    sections = {"supply_temperature": celsius(70, *[90] * 5), "defaults": LOSSLESS, **in_time(6)}
    town = {**kilowatts(300), "backup": BOILER}
    result = grid(MAIN, {"town": town}, {"plant": {**BOILER, "capacity": "400 kW"}}, **sections)
    assert list(result.tables["periods"].local_heat) == approx([0, *[300 - 400 * 30 / 50] * 5], abs=0.5)
    assert not result.warnings


def test_a_producer_does_not_cool_a_hot_return(grid):
    sections = {"supply_temperature": celsius(110, *[60] * 3), "defaults": LOSSLESS, **in_time(4)}
    result = grid(MAIN, {"town": kilowatts(300)}, **sections)
    assert list(result.tables["periods"].plant_fed) == approx([300, 0, 0, 0], abs=1e-3)
    assert list(of(result, "nodes", "plant").temperature) == approx([110, 80, 80, 80], abs=0.01)


def test_a_start_from_cold_that_the_producer_cannot_make_is_refused(grid):
    with pytest.raises(ImpossibleDesign, match=r"short of heat in period 2: .* bring the water in the pipes"):
        grid(MAIN, {"town": kilowatts(0, 300, 300)}, {"plant": {**BOILER, "capacity": "400 kW"}}, **in_time(3))


@pytest.mark.parametrize("periods", [{}, {"periods": {"hours": {"winter": "4000 h", "summer": "4000 h"}}}])
def test_periods_that_do_not_follow_each_other_are_refused(grid, periods):
    with pytest.raises(InputError, match="plug_flow needs periods that follow each other"):
        grid(MAIN, {"town": kilowatts(300)}, transport="plug_flow", **periods)


def test_chilled_water_warms_while_it_stands(grid):
    sections = {"service": "cooling", "supply_temperature": "6 degC", "soil_temperature": "20 degC"}
    sections |= {"dead_state": {"temperature": "30 degC"}, **in_time(2, "24 h")}
    defaults = {"pipes": {"heat_loss": "0.3 W/(m*K)"}, "consumers": {"temperature_rise": "8 K"}}
    chiller = {"plant": {"type": "chiller", "cop": 5}}
    result = grid(MAIN, {"town": kilowatts(300, 0)}, chiller, defaults=defaults, **sections)
    rate = 0.3 * 2000 * 86400 / (VOLUME * of_water("D", 6) * (of_water("H", 20) - of_water("H", 6)) / 14)
    running_loss, standing_loss = of(result, "pipes", "plant-town").heat_loss
    assert standing_loss == approx(running_loss * -np.expm1(-rate) / rate, rel=1e-4)


def test_a_thermostat_keeps_its_steady_flow_and_says_so(grid):
    consumers = {"town": {**kilowatts(0), "min_temperature": "60 degC"}}
    result = grid(MAIN, consumers, **in_time(3))
    assert list(of(result, "nodes", "town").temperature) == approx([60] * 3, abs=0.01)
    assert "consumers.min_temperature" in set(result.tables["assumptions"].name)


def test_the_report_shows_the_delays(grid, tmp_path):
    exergon.save(grid(MAIN, {"town": kilowatts(300, 0, 200)}, **in_time(3)), tmp_path / "out")
    assert "The water is under way for" in (tmp_path / "out" / "report.html").read_text("utf-8")


def random_grid(folder, seed, count=24):
    """A tree or a mesh with two plants, idle hours, and supply and soil temperatures that move."""
    random = np.random.default_rng(seed)
    night = random.random(count) < 0.2
    circuits = [{}, {"return_temperature": "40 degC"}, {"building_supply": "55 degC", "building_return": "35 degC"}]
    consumers = {
        f"n{i}": kilowatts(*(random.uniform(20, 300, count) * (random.random(count) > 0.2) * ~night).round(1))
        | random.choice(circuits)
        for i in range(2, 8)
    }
    prices = [f"{price:.0f} EUR/MWh" for price in random.uniform(10, 90, count)]
    available = (random.random(count) > 0.4).astype(int).tolist()
    producers = {
        "chips": {**BOILER, "node": "n7", "capacity": "600 kW", "availability": available, "price": prices},
        "plant": {**BOILER, "co2": "200 kg/MWh"},
    }
    pipes = grids.random_mesh(random, 8, random.integers(3))
    pipes[3] = (*pipes[3][:2], 0, 80)
    return grids.load(
        *(folder, pipes, consumers, producers),
        supply_temperature=celsius(*random.uniform(75, 90, count).round()),
        soil_temperature=celsius(*random.uniform(5, 12, count).round()),
        network_costing=random.choice(["shared", "pipes"]),
        **in_time(count, "1 h"),
    )


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6))
def test_any_grid_conserves_energy_and_cost(tmp_path_factory, seed):
    result = random_grid(tmp_path_factory.mktemp("grid"), seed).evaluate()
    periods, bills, producers = (result.tables[name] for name in ("periods", "bills", "producers"))
    fed = periods.chips_fed + periods.plant_fed
    assert abs(fed - periods.demand - periods.heat_loss - periods.heat_into_pipes).max() < 1e-10 * fed.max()
    assert periods.chips_fed.max() < 600.1 and result.tables["pipes"].heat_loss.min() > -1

    assert bills.bill.sum() == approx(periods.operating_cost.sum(), rel=1e-9)
    assert bills.co2.sum() == approx(
        0.2 * producers.fuel.iloc[1] * (1e3 if result.unit_of("bills", "co2") == "kg" else 1)
    )
    assert result.tables["consumers"].heat_cost.min() >= 0
    chain = result.tables["cost_chain"].groupby("product").cost.sum()
    assert list(chain[bills.name]) == approx(list(bills.cost), rel=1e-7)


@pytest.mark.parametrize("few_stocks", [0, 100])
def test_batches_change_nothing(tmp_path, monkeypatch, few_stocks):
    """Nor does the way in which the cost under way is solved for."""
    model = partial(random_grid, tmp_path, 4)
    whole = model().evaluate({"network_costing": "pipes"})
    monkeypatch.setattr(transit, "_FEW_STOCKS", few_stocks)
    monkeypatch.setattr(running, "_BATCH_CELLS", 1)
    monkeypatch.setattr(running, "_SHORTEST_BATCH", 7)
    monkeypatch.setattr(batches, "_MOST_CELLS", 1)
    monkeypatch.setattr(batches, "_FEWEST_PERIODS", 5)
    parts = model().evaluate({"network_costing": "pipes"})
    for table, key in (("periods", "heat_loss"), ("periods", "delay"), ("periods", "heat_cost"), ("bills", "bill")):
        assert list(parts.tables[table][key]) == approx(list(whole.tables[table][key]), rel=1e-3, nan_ok=True)
