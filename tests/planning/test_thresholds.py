"""Tiers that fall anew each day, on a horizon long enough to be solved a day at a time."""

import numpy as np
import pytest
from pytest import approx

from exergon.planning import thresholds

DAYS = 9
LOADS = np.random.default_rng(1).integers(20, 200, DAYS).repeat(24)
SITE = f"""
periods: {{count: {24 * DAYS}, step: 1 h}}
demands: {{heat: {[f"{load} kW" for load in LOADS]}}}
markets:
  district: {{carrier: heat, buy: 100 EUR/MWh, tier_interval: day, tiers: [{{above: 2 MWh, buy: 40 EUR/MWh}}]}}
  gas: {{buy: 80 EUR/MWh}}
units:
  boiler: {{input: gas, outputs: {{heat: 1}}}}
"""


@pytest.fixture
def found(monkeypatch):
    """What the intervals gave, before any search of the whole."""
    results, solve = [], thresholds.solve
    monkeypatch.setattr(thresholds, "solve", lambda *given: results.append(solve(*given)) or results[-1])
    return results


def test_each_day_takes_the_cheaper_way(run, found):
    energy = LOADS[::24] * 0.024
    least = np.minimum(80 * energy, 200 + 40 * (energy - 2)).sum()
    assert run(SITE).metrics["total_cost"] == approx(least)
    assert found[0].bound == approx(least)


@pytest.mark.parametrize(
    "changes",
    [
        {"storages.tank": {"carrier": "heat", "capacity": "1 MWh", "loss": "0.01 / h"}},
        {"markets.district.peak_charge": "0.3 EUR/kW"},
        {"markets.district.bought": {"max": "8 MWh"}},
        {"units.boiler.capacity": "200 kW", "units.boiler.min_load": 0.3},
    ],
)
def test_the_days_bracket_the_optimum_where_they_depend_on_each_other(run, found, monkeypatch, changes):
    by_days = run(SITE, changes).metrics
    monkeypatch.setattr(thresholds, "solve", lambda *given: None)
    least = run(SITE, changes | {"solver.gap": 0}).metrics["total_cost"]
    assert found and all(each.bound <= least + 1e-3 for each in found if each)
    assert least - 1e-3 <= by_days["total_cost"] <= least / (1 - by_days["gap"]) + 1e-3
    assert by_days["gap"] <= 0.005
