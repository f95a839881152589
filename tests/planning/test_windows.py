"""Long plans with on and off, which the windows must finish by themselves."""

import numpy as np
import pytest
from pytest import approx

from exergon.planning import solving

ENGINE = """
periods: {count: 240, step: 1 h}
demands: {electricity: 100 kW}
markets:
  gas: {buy: 40 EUR/MWh}
units:
  engine: {input: gas, outputs: {electricity: 0.4}, capacity: 100 kW, min_load: 1, start_cost: 0.01 EUR}
solver: {gap: 0.1 %}
"""


@pytest.mark.parametrize("hours", [5.5, 24])
def test_a_limit_on_each_day_is_kept_within_the_windows(run, monkeypatch, hours):
    """The engine makes a MWh for 100 EUR, in the dearest whole hours of each day."""
    monkeypatch.setattr(solving, "_all_at_once", lambda *_: pytest.fail("the windows found no plan"))
    prices = np.random.default_rng(0).uniform(50, 300, (10, 24)).round(1)
    changes = {
        "markets.electricity": {"buy": {"values": prices.ravel().tolist(), "unit": "EUR/MWh"}},
        "units.engine.production": {"max": f"{hours} h", "per": "day"},
    }
    savings = np.maximum(np.sort(prices)[:, -int(hours) :] - 100, 0)
    assert run(ENGINE, changes).metrics["operating_cost"] == approx((prices.sum() - savings.sum()) / 10, rel=1e-3)
