"""Plans with limited foresight, against hand calculations. The random hubs check that all state is handed on."""

import highspy
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import exergon

BATTERY = """
periods: {count: 4, step: 1 h}
demands: {electricity: 100 kW}
markets:
  electricity: {buy: [10 EUR/MWh, 20 EUR/MWh, 100 EUR/MWh, 300 EUR/MWh]}
storages:
  battery: {carrier: electricity, capacity: 300 kWh, initial_level: 0 kWh}
rolling: {step: 1 h, look_ahead: 1 h}
"""
BOILERS = """
periods: {count: 4, step: 1 h}
demands: {heat: 100 kW}
markets:
  gas: {buy: 40 EUR/MWh, co2: 200 kg/MWh}
  heat: {buy: [50 EUR/MWh, 50 EUR/MWh, 90 EUR/MWh, 90 EUR/MWh]}
units:
  boiler: {input: gas, outputs: {heat: 1}, capacity: 100 kW}
rolling: {step: 1 h, look_ahead: 0 h}
"""


def test_each_plan_buys_only_for_what_it_sees_and_the_gap_is_to_full_foresight(run):
    """Hour 1 buys for itself and hour 2. Each later one buys for the next. Knowing all, hour 1 would buy for all."""
    result = run(BATTERY)
    assert result.columns("periods")["electricity_bought"] == approx([200, 100, 100, 0])
    assert result.metrics["bills.electricity.exergy_bill"] == approx(2 + 2 + 10)
    assert result.metrics["gap"] == approx(1 - 4 / 14)
    assert result.metrics["plans"] == 4


def test_the_last_level_holds_only_once_it_is_in_sight(run):
    result = run(BATTERY, {"storages.battery.final_level": "100 kWh"})
    assert result.columns("periods")["electricity_bought"] == approx([200, 100, 200, 0])


@pytest.mark.parametrize(
    ("changes", "burnt", "rule"),
    [
        ({"co2.cap": "40 kg"}, [100, 100, 0, 0], "co2.cap"),
        ({"markets.gas.bought": {"max": "150 kWh"}}, [100, 50, 0, 0], "bought.max of gas"),
        (
            {"markets.gas.buy": 99, "units.boiler.production": {"min": "150 kWh"}},
            [0, 0, 50, 100],
            "production.min of boiler",
        ),
    ],
)
def test_a_limit_beyond_sight_holds_and_is_warned_of(run, changes, burnt, rule):
    result = run(BOILERS, changes)
    assert result.columns("periods")["boiler_heat"] == approx(burnt)
    assert any(f"all the time over which {rule} counts" in text for text in result.warnings)


def test_a_peak_that_is_paid_for_is_used_until_the_month_ends(run):
    """A kW of peak costs more than an hour's saving, so gas is burnt only up to what the first hour forced."""
    changes = {
        "periods.start": "2025-01-31 21:00",
        "markets.heat.buy_limit": ["40 kW", "100 kW", "100 kW", "100 kW"],
        "markets.gas.peak_charge": "1 EUR/kW",
        "markets.gas.peak_interval": "month",
    }
    result = run(BOILERS, changes)
    assert result.columns("periods")["boiler_heat"] == approx([60, 60, 60, 0])
    assert result.metrics["markets.gas.peak_cost"] == approx(60)


def test_a_dead_end_names_its_period_and_its_rule(run):
    changes = {"markets.gas.bought": {"max": "200 kWh"}, "markets.heat.buy_limit": ["100 kW"] * 3 + ["0 kW"]}
    with pytest.raises(exergon.NoSolution, match=r"in period 4 (.|\n)*bought.max of gas(.|\n)*Look further ahead"):
        run(BOILERS, changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rolling.step": "90 min"}, "a whole number of periods"),
        ({"periods": {"hours": ["1 h", "2 h", "3 h", "4 h"]}}, "periods that follow one another"),
        ({"solver.name": "cbc"}, "made by highs"),
    ],
)
def test_refusals(run, changes, message):
    with pytest.raises(exergon.InputError, match=message):
        run(BATTERY, changes)


def test_there_is_no_one_program_to_export(write):
    with pytest.raises(exergon.InputError, match="many programs"):
        exergon.load(write(f"kind: hub\n{BATTERY}")).to_pyomo()


def test_a_week_costs_what_a_loop_of_separate_programs_does_and_keeps_one_model(run, monkeypatch):
    random, count, step, sight = np.random.default_rng(1), 168, 12, 30
    prices, loads = random.uniform(10, 200, count).round(3), random.uniform(20, 100, count).round(3)
    level = cost = 0.0
    for first in range(0, count, step):
        price, load = prices[first : first + sight], loads[first : first + sight]
        one, kept = np.eye(len(price)), 0.99 * np.eye(len(price), k=-1)
        stored_before = np.append(0.99 * level, np.zeros(len(price) - 1))
        bounds = [(max(each - 80, 0), each + 80) for each in load] + [(0, 400)] * len(price)
        found = linprog(
            [*price, *0 * price], A_eq=np.hstack([-one, one - kept]), b_eq=stored_before - load, bounds=bounds
        )
        cost, level = cost + found.x[:step] @ price[:step] / 1000, found.x[len(price) + step - 1]

    models, pass_model = [], highspy.Highs.passModel
    monkeypatch.setattr(highspy.Highs, "passModel", lambda *given: models.append(pass_model(*given)))
    changes = {
        "periods.count": count,
        "demands.electricity": {"values": loads.tolist(), "unit": "kW"},
        "markets.electricity.buy": {"values": prices.tolist(), "unit": "EUR/MWh"},
        "storages.battery": {"carrier": "electricity", "capacity": "400 kWh", "power": "80 kW", "loss": "0.01 / h"},
        "rolling": {"step": f"{step} h", "look_ahead": f"{sight - step} h"},
    }
    assert run(BATTERY, changes).metrics["operating_cost"] == approx(cost)
    assert len(models) == 4  # the bound, twelve whole plans, and the two that the horizon's end cuts short
