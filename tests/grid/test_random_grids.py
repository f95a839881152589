"""Grids drawn at random: meshes, hills, valves, idle branches, prosumers, and producers that cannot always serve."""

import grids
import numpy as np
import pytest
from grids import BOILER, kilowatts
from helpers import column
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

PERIODS, RECOVERY = 20, 0.1
YEARS = PERIODS / 8760


def random_grid(folder, seed):
    """The plant's boiler is hot enough for all and can make all the heat, so every one of these can be served."""
    random = np.random.default_rng(seed)

    def series(low, high, unit):
        return [f"{value:.1f} {unit}" for value in random.uniform(low, high, PERIODS)]

    def node():
        return random.choice(["plant", *(f"n{i}" for i in range(1, 10))])

    night = random.random(PERIODS) < 0.15
    consumers = {}
    for i in range(2, 9):
        demand = 10 ** random.uniform(-1, 2.5, PERIODS) * (random.random(PERIODS) > 0.3) * ~night
        circuits = [{}, {"return_temperature": "45 degC"}, {"building_supply": "65 degC", "building_return": "40 degC"}]
        consumers[f"n{i}"] = kilowatts(*demand.round(3)) | random.choice(circuits)
    consumers["n4"]["prosumer"] = {"type": "heat_pump", "cop": 3, "capacity": "60 kW", "cost": "500 EUR/kW"}
    consumers["n5"]["backup"] = {**BOILER, "capacity": "100 kW", "cost": "9000 EUR"}
    consumers["vacant"] = {"node": node(), **kilowatts(0), "cost": "7000 EUR"}
    consumers["island"] = {
        "node": node(),
        **kilowatts(5),
        "prosumer": {**BOILER, "capacity": "5 kW", "cost": "3000 EUR"},
    }

    waste = {"type": "waste_heat", "price": "8 EUR/MWh", "supply_temperature": series(35, 85, "degC")}
    available = (random.random(PERIODS) > 0.2).astype(int).tolist()
    producers = {
        "works": {**waste, "node": node(), "capacity": f"{random.integers(50, 500)} kW"},
        "chips": {**BOILER, "node": node(), "capacity": "150 kW", "min_load": 0.4, "availability": available},
        "plant": {**BOILER, "capacity": "4 MW", "min_load": random.choice([0, 0.01])},
    }
    if random.random() < 0.3:
        producers["chips"]["share"] = 0.4
    if random.random() < 0.3:
        producers = {"dairy": {**waste, "node": node(), "supply_temperature": "58 degC"}, **producers}

    pipes = grids.random_mesh(random, 10, random.integers(4))
    pipes[-1] = (*pipes[-1][:2], 0, 80)
    return grids.load(
        *(folder, pipes, consumers, producers),
        periods={"count": PERIODS},
        nodes={name: {"elevation": f"{random.uniform(300, 320):.0f} m"} for pipe in pipes for name in pipe[:2]},
        network_costing=random.choice(["shared", "pipes"]),
        economics={"recovery_factor": RECOVERY},
    )


def random_operation(seed):
    """Changes to such a grid: bypasses, boosters, and mostly a plan with stores."""
    random = np.random.default_rng(seed)
    changes = {"defaults.pipes.cost": "400 EUR/m"}
    for i in range(2, 9):
        if random.random() < 0.3:
            changes[f"consumers.n{i}.min_flow"] = f"{random.uniform(0.01, 0.5):.3f} kg/s"
        if random.random() < 0.3:
            changes[f"consumers.n{i}.min_temperature"] = f"{random.integers(40, 73)} degC"
    for pipe in random.choice(9, random.integers(3), replace=False):
        changes[f"pipes.{pipe}.booster"] = f"{random.uniform(0.02, 0.6):.2f} bar"
    if random.random() < 0.7:
        tank = {"node": "plant", "capacity": "500 kWh", "loss": f"{random.choice([0, 0.01])} / h", "cost": "9 EUR/kWh"}
        changes |= {"dispatch": "least_cost", "producers.chips.share": None, "storages": {"tank": tank}}
        changes["producers.plant.price"] = [f"{price} EUR/MWh" for price in random.integers(5, 120, PERIODS)]
    return changes


def check_store(result):
    """It gives only what it holds, ends as it began, and is charged with what the producers make and do not feed in."""
    periods, lost = result.tables["periods"], result.metrics["storages.tank.loss"]
    level = periods.tank_level.to_numpy() * 1e3
    kept = np.roll(level, 1) * (0.99 if lost > 1e-6 else 1.0)
    assert list(level) == approx(list(kept + periods.tank_charge - periods.tank_fed), abs=0.02)
    assert level.min() >= 0 and level.max() < 500.001
    made = result.tables["producers"].heat.sum() * 1e3
    assert made - lost * 1e3 == approx(periods.filter(like="_fed").sum().sum(), abs=0.05)


def check_bypasses(result, changes):
    consumers = result.tables["consumers"]
    for name, rows in consumers.groupby("name"):
        least = float(changes.get(f"consumers.{name}.min_flow", "0 kg/s").split()[0])
        assert rows.mass_flow.min() >= least * (1 - 1e-6)
        if kept := changes.get(f"consumers.{name}.min_temperature"):
            assert rows.temperature.min() > float(kept.split()[0]) - 1e-3


def check(result):
    periods, bills, consumers = (result.tables[name] for name in ("periods", "bills", "consumers"))
    flows, pipes = result.tables["flows"], result.tables["pipes"]

    # Mass: what the pipes bring to a node is drawn there, or less where something feeds in.
    arriving = pipes.groupby(["state", "to"]).mass_flow.sum().rename_axis(["state", "node"])
    leaving = pipes.groupby(["state", "from"]).mass_flow.sum().rename_axis(["state", "node"])
    drawn = consumers.assign(node=consumers.name.map(column(result, "bills", "node")))
    fed = drawn.groupby(["state", "node"]).mass_flow.sum().sub(arriving, fill_value=0).add(leaving, fill_value=0)
    feeding = fed.index.get_level_values("node").isin(result.tables["producers"].node)
    assert abs(fed[~feeding]).max() < 1e-6 and fed.min() > -1e-6

    # Energy, within each producer's limits.
    heats = periods.filter(like="_fed")
    assert list(heats.sum(axis=1) + periods.local_heat) == approx(list(periods.demand + periods.heat_loss), abs=1e-3)
    assert heats.min().min() >= 0 and periods.chips_fed.max() < 150.1
    assert not periods.chips_fed.between(1e-9, 59.9).any() or any("dump" in text for text in result.warnings)
    served = consumers[consumers.heat_from_grid > 0]
    assert served.return_temperature.min() > 19.99 and (served.temperature >= served.return_temperature).all()
    assert served.pressure_difference.min() > 0.4999

    # Cost: the buildings' costs are all that is spent, and the bills are what the grid spends.
    is_bought = (flows.type == "resource") & ~flows.name.str.endswith(" at start")
    spent = flows[is_bought].groupby("name").cost_rate.sum()
    assert bills.cost.sum() == approx(spent.sum() + result.metrics["purchase_cost"] * RECOVERY * YEARS)
    own = dict(zip(bills.name, bills.cost - bills.bill, strict=True))
    assert own["n5"] == approx(spent["n5 backup fuel"] + 9000 * RECOVERY * YEARS)
    assert own["island"] == approx(5 * PERIODS * 0.045 / 0.9 + 3000 * RECOVERY * YEARS)
    assert column(result, "bills", "bill")["vacant"] == approx(7000 * RECOVERY * YEARS)
    assert column(result, "bills", "bill")["island"] == approx(0, abs=1e-9)
    assert bills.bill.min() > -1e-9


@settings(max_examples=5)
@given(seed=st.integers(0, 10**6))
def test_any_grid_conserves_mass_energy_and_cost(tmp_path_factory, seed):
    check(random_grid(tmp_path_factory.mktemp("grid"), seed).evaluate({"defaults.pipes.cost": "400 EUR/m"}))


@pytest.mark.parametrize("seed", [8, 10, 15])  # a store, a booster in a still ring, nights with only bypasses
def test_so_does_one_with_bypasses_boosters_and_a_store(tmp_path_factory, seed):
    changes = random_operation(seed)
    result = random_grid(tmp_path_factory.mktemp("grid"), seed).evaluate(changes)
    check(result)
    check_bypasses(result, changes)
    if "storages" in changes:
        check_store(result)
