"""The models of the two studies that join a machine to its site."""

import numpy as np
import pandas as pd
from helpers import MODELS, model, row_of
from pytest import approx

import exergon


def test_the_hospitals_days_have_the_years_energy_and_peaks():
    days, year = (pd.read_csv(MODELS / f"hospital-{name}.csv", comment="#") for name in ("days", "synthetic"))
    for column in ("electricity [kW]", "heat [kW]", "cooling [kW]"):
        assert days[column] @ days["days"] == approx(year[column].sum(), rel=1e-4)
    assert all(days[column].max() == year[column].max() for column in ("heat [kW]", "cooling [kW]"))


def test_the_rings_heat_bears_the_electricity_that_it_costs():
    plain = model("waste-to-energy").evaluate().metrics
    ring = exergon.load(MODELS / "waste-heat-ring.yaml", {"periods.count": 24})
    assert ring.value("plain_efficiency") == approx(plain["net_power"] / plain["components.furnace.fuel_power"], 2e-6)

    cheap, dear = (ring.evaluate({"power_price": price}) for price in (100, 200))
    lost = 24 * plain["net_power"] / 1000 - cheap.metrics["producers.incinerator.electricity"]
    assert dear.metrics["total_heat_cost"] - cheap.metrics["total_heat_cost"] == approx(100 * lost, rel=2e-3)
    # Steam that condenses at 97 °C in place of 53.5 °C could have given 12 % of its heat as work, by Carnot.
    assert 0.05 < lost / cheap.metrics["producers.incinerator.heat"] < 0.12
    assert np.ptp(row_of(model("waste-to-energy-extraction").evaluate(), "map", "input")) == approx(0, abs=1e-3)
