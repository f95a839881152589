"""Only the file's limits shape a plan. Each best plan is worked out by hand in the comments."""

import shutil

import numpy as np
import pytest
from helpers import row_of
from pytest import approx

import exergon

TWO_BOILERS = """
    periods: {hours: [1000 h, 1000 h]}
    demands: {heat: [200 kW, 20 kW]}
    markets: {heat: {buy: 100 EUR/MWh}, wood: {buy: 20 EUR/MWh}}
    units:
      boiler: {input: wood, outputs: {heat: 1}}
    economics: {recovery_factor: 1, operating_hours: 2000 h}
"""


@pytest.mark.parametrize("most", ["500 kW", "1e9 kW", "1e18 kW"])
@pytest.mark.parametrize(
    ("boiler", "size", "cost"),
    [
        ({"cost": "5000 EUR + 10 EUR/kW * capacity"}, 200, 4400 + 5000 + 2000),
        ({"cost": "16000 EUR + 10 EUR/kW * capacity"}, 0, 22_000),
        ({"cost": "10 EUR/kW", "min_load": 0.5}, 200, 4000 + 2000 + 2000),
        ({"cost": "5000 EUR + 10 EUR/kW * capacity", "availability": 0.001}, 0, 22_000),
        ({"cost": "5000 EUR + 0.01 EUR/kW * capacity", "availability": 0.5}, 400, 4400 + 5000 + 4),
    ],
)
def test_a_max_that_is_not_reached_changes_nothing(run, most, boiler, size, cost):
    changes = {f"units.boiler.{key}": value for key, value in {**boiler, "capacity": {"max": most}}.items()}
    result = run(TWO_BOILERS, changes)
    assert (result.metrics["equipment.boiler.capacity"], result.metrics["total_cost"]) == approx((size, cost))
    assert not result.warnings


@pytest.mark.parametrize("cost", ["0 EUR", "5000 EUR"])
def test_a_size_that_costs_nothing_is_the_one_that_is_needed(run, cost):
    result = run(TWO_BOILERS, {"units.boiler.capacity": {"max": "1e9 kW"}, "units.boiler.cost": cost})
    assert result.metrics["equipment.boiler.capacity"] == approx(200)


def test_a_huge_max_does_not_hide_that_a_cost_is_curved(run):
    cost = "10 EUR/kW * capacity + 900 EUR * (capacity / (1 kW)) ** 0.1"
    with pytest.raises(exergon.InputError, match="linear in the capacity"):
        run(TWO_BOILERS, {"units.boiler.capacity": {"max": "1e15 kW"}, "units.boiler.cost": cost})


def test_a_huge_capacity_still_pays_for_its_start(run):
    result = run(TWO_BOILERS, {"units.boiler.capacity": "1e12 kW", "units.boiler.start_cost": "70 EUR"})
    assert result.metrics["total_cost"] == approx(4400 + 70)


def test_a_plant_that_only_pays_at_ten_thousand_times_the_demand(run, tmp_path):
    # Each kW earns 2000 h × (30 − 20) EUR/MWh − 10 EUR, so that the fixed cost is met at 1 GW.
    changes = {
        "markets.heat": {"buy": "25 EUR/MWh", "sell": "30 EUR/MWh", "sell_limit": "2 GW"},
        "demands.heat": "200 kW",
        "units.boiler.capacity": {"max": "1e12 kW"},
        "units.boiler.cost": "1e7 EUR + 10 EUR/kW * capacity",
    }
    expected = 1e7 - 2e6 * 10 + 200 * (40 + 10)
    assert run(TWO_BOILERS, changes).metrics["total_cost"] == approx(expected)
    plant = exergon.load(tmp_path / "plant.yaml", changes)
    assert plant.from_pyomo(plant.to_pyomo()).metrics["total_cost"] == approx(expected)


def test_an_endless_profit_is_seen_however_thin(run):
    # Selling pays for what the demand loses by it only beyond 400 GW.
    market = {"buy": "0 EUR/MWh", "sell": "20.01 EUR/MWh"}
    with pytest.raises(exergon.NoSolution, match="profit has no end; give boiler a capacity"):
        run(TWO_BOILERS, {"markets.heat": market})


def test_a_plan_that_fills_a_huge_max_is_doubted(run):
    changes = {"markets.heat.sell": "50 EUR/MWh", "units.boiler.capacity": {"max": "1e9 kW"}}
    assert "as large as its max" in run(TWO_BOILERS, changes).warnings[0]


def test_a_store_with_a_huge_max_cannot_resell_within_a_period(run):
    # A kWh of store costs 0.05 EUR, and would earn 0.08 only by buying and selling in both hours.
    text = """
    periods: {count: 2}
    demands: {electricity: 10 kW}
    markets: {electricity: {buy: 50 EUR/MWh, sell: 90 EUR/MWh}}
    storages: {battery: {carrier: electricity, capacity: {max: 1e12 kWh}, cost: 0.05 EUR/kWh}}
    economics: {recovery_factor: 1, operating_hours: 2 h}
    """
    assert run(text).metrics["total_cost"] == approx(1)


ENGINES = """
    periods: {count: 3}
    demands: {electricity: 300 kW}
    markets: {gas: {buy: 50 EUR/MWh}, electricity: {buy: 400 EUR/MWh}}
    units:
      engine: {input: gas, outputs: {electricity: 0.5}, capacity: 100 kW}
    economics: {recovery_factor: 1, operating_hours: 3 h}
"""
CURVE = {"outputs": None, "part_load": {"load": [0.6, 1], "electricity": [0.5, 0.5]}}


@pytest.mark.parametrize(
    ("engine", "made"),
    [
        ({"ramp": "40 kW/h"}, [40, 80, 100]),
        ({"ramp": "40 kW/h", "initially_on": True}, [100, 100, 100]),
        ({"ramp": "10 kW/h", "min_load": 0.5}, [50, 60, 70]),
        ({"ramp": "10 kW/h", "count": 2, **CURVE}, [120, 140, 160]),
        ({"count": 3, "min_load": 0.9, "availability": [0.33334, 0.66667, 0]}, [100, 200, 0]),
        ({"count": 2, "min_load": 0.6, "availability": [0.9, 0.55, 0.25]}, [180, 100, 0]),
        ({"count": 2, "availability": [1, 0.5, 0.25], **CURVE}, [200, 100, 0]),
        ({"count": {"max": 9}, "cost": "1 EUR", "min_load": 0.9, "availability": [1, 0.5, 0.25]}, [300, 300, 200]),
        ({"count": {"max": 1e9}, "cost": "1 EUR", "min_load": 0.9, "availability": [1, 0.5, 0.25]}, [300, 300, 300]),
    ],
)
def test_ramps_from_the_start_and_whole_machines(run, engine, made):
    result = run(ENGINES, {f"units.engine.{key}": value for key, value in engine.items()})
    assert row_of(result, "periods", "engine_electricity") == approx(made)


def test_a_machine_that_was_out_starts_again(run):
    engine = {"count": 2, "start_cost": "1 EUR", "availability": [1, 0.5, 1]}
    result = run(ENGINES, {f"units.engine.{key}": value for key, value in engine.items()})
    assert result.metrics["equipment.engine.starts"] == 3


def test_machines_that_are_not_built_were_not_on(run):
    engine = {"count": {"max": 9}, "cost": "1 EUR", "min_load": 0.5, "min_down": "2 h", "initially_on": True}
    result = run(ENGINES, {f"units.engine.{key}": value for key, value in engine.items()})
    assert result.metrics["equipment.engine.count"] == 3


def test_a_ramp_that_cannot_meet_the_first_period_is_named(run):
    changes = {"units.engine.ramp": "40 kW/h", "markets.electricity.limit": "200 kW"}
    with pytest.raises(exergon.NoSolution, match="ramp of engine begins at no output"):
        run(ENGINES, changes)


def test_small_prices_still_move_a_battery(run):
    text = """
    periods: {count: 2}
    demands: {electricity: 1000 MW}
    markets: {electricity: {buy: [0.0004 EUR/MWh, 0.001 EUR/MWh]}}
    storages: {battery: {carrier: electricity, capacity: 800 MWh, charge_efficiency: 0.8}}
    """
    assert run(text).metrics["operating_cost"] == approx(2000 * 0.0004 + 200 * 0.001)


def write_series(folder, start, step, **columns):
    count = len(next(iter(columns.values())))
    times = np.datetime64(start) + np.arange(count) * step
    stamps = np.datetime_as_string(times.astype("datetime64[m]"))
    rows = [",".join(map(str, row)) for row in zip(stamps, *columns.values(), strict=True)]
    (folder / "series.csv").write_text("\n".join([",".join(["time", *columns]), *rows]))


PEAKS = """
    periods: {file: series.csv}
    demands: {electricity: {column: load, unit: kW}}
    markets: {electricity: {buy: 0 EUR/MWh, peak_charge: 1 EUR/kW, peak_interval: year}}
"""


@pytest.mark.parametrize(
    ("start", "loads", "paid"),
    [
        ("2025-04-01", [10] * 73, 10 * 73 / 365),
        ("2025-04-01", [10] * 364 + [50], 50),
        ("2024-01-01", [10] * 366, 10),
        ("2025-04-01", [10] * 365 + [50] * 61, 10 + 50 * 61 / 365),
    ],
)
def test_a_yearly_charge_follows_the_horizon(run, tmp_path, start, loads, paid):
    write_series(tmp_path, start, np.timedelta64(1, "D"), load=loads)
    result = run(PEAKS)
    assert result.metrics["total_cost"] == approx(paid)
    listed = "markets.electricity.peak_interval" in [each.name for each in result.assumptions]
    assert listed == (start != "2024-01-01")


@pytest.mark.parametrize("charge", ["1 EUR/kW", "1 EUR/kW/year"])
def test_weighted_periods_pay_the_year_that_they_stand_for(run, charge):
    changes = {"periods": {"hours": ["4000 h", "2000 h"]}, "demands.electricity": ["10 kW", "30 kW"]}
    assert run(PEAKS, changes | {"markets.electricity.peak_charge": charge}).metrics["total_cost"] == approx(30)


def test_months_pay_for_each_of_their_days(run, tmp_path):
    write_series(tmp_path, "2025-01", np.timedelta64(1, "M"), load=[10, 20, 30])
    result = run(PEAKS, {"markets.electricity.peak_interval": "day"})
    assert result.metrics["total_cost"] == approx(31 * 10 + 28 * 20 + 31 * 30)


@pytest.mark.parametrize(("days", "is_short"), [(59, False), (40, True)])
def test_a_whole_charge_for_a_part_of_a_month_is_named(run, tmp_path, days, is_short):
    write_series(tmp_path, "2025-01-01", np.timedelta64(1, "D"), load=[10] * days)
    result = run(PEAKS, {"markets.electricity.peak_interval": "month"})
    assert result.metrics["total_cost"] == approx(20)
    assert any("only a part" in text for text in result.warnings) == is_short


STORE = """
    periods: {file: series.csv}
    demands: {heat: 100 kW}
    markets: {heat: {buy: {column: price, unit: EUR/MWh}}}
    storages: {pit: {carrier: heat, capacity: {max: 1000 MWh}, cost: 0.01 EUR/kWh}}
    economics: {recovery_factor: 1, operating_hours: 288 h}
    solver: {typical_days: 2}
"""


def test_typical_days_carry_a_store_from_day_to_day(run, tmp_path):
    # All heat is bought at 10 EUR/MWh. The store bridges five dear days of 2.4 MWh, less what the one cheap day
    # among them puts back, which is a seventh of that: days of one kind all do the same.
    days = [10, 10, 90, 90, 90, 90, 10, 90, 10, 10, 10, 10]
    write_series(tmp_path, "2025-01-01", np.timedelta64(12, "h"), price=np.repeat(days, 2))
    result = run(STORE)
    size = 12 * 6 / 7
    assert result.metrics["equipment.pit.storage_capacity"] == approx(size)
    assert result.metrics["total_cost"] == approx(288 + 10 * size)


def test_typical_days_that_are_exact_give_the_exact_size_of_a_lossy_store(run, tmp_path):
    # Only one day can charge, so that no two days of a kind need to act differently.
    write_series(tmp_path, "2025-01-01", np.timedelta64(12, "h"), price=[10, 5] + [900, 900] * 11)
    changes = {"storages.pit.loss": "0.002 / h", "storages.pit.min_level": 0.1}
    typical, whole = (run(STORE, changes | more) for more in ({}, {"solver.typical_days": None}))
    size = "equipment.pit.storage_capacity"
    assert typical.metrics[size] == approx(whole.metrics[size]) and whole.metrics[size] > 26.4
    assert "were chosen on 2 typical days" in typical.warnings[0]


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_typical_days_pay_the_peak_of_every_month(run, tmp_path, solver):
    # A kW off the peak takes 12 kWh of store, for 12 × 0.2 EUR, and saves 1 EUR in each of three months.
    if solver != "highs" and not shutil.which(solver):
        pytest.skip(f"{solver} is not installed")
    write_series(tmp_path, "2025-01-01", np.timedelta64(12, "h"), load=[100, 300] * 90)
    changes = {
        "demands.heat": {"column": "load", "unit": "kW"},
        "markets.heat": {"buy": "0 EUR/MWh", "peak_charge": "1 EUR/kW", "peak_interval": "month"},
        "storages.pit.cost": "0.2 EUR/kWh",
        "economics.operating_hours": "2160 h",
        "solver": {"typical_days": 1, "name": solver},
    }
    assert run(STORE, changes).metrics["total_cost"] == approx(3 * 200 + 1200 * 0.2)
