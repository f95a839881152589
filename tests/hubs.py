"""Hubs for tests."""

from textwrap import dedent

import pytest
from helpers import outside_data, write_file

import exergon

COMMITMENT = {"units.chp.min_load": 0.5, "units.chp.start_cost": "20 EUR", "units.chp.min_up": "3 h"}


def atlanta(folder, changes=None):
    """A reference hospital's demands in 2017 with the German spot prices of 2019, row by row."""
    demands, prices = outside_data("buildings/atlanta.csv"), outside_data("market/district-heating-2019.csv")
    text = f"""
    kind: hub
    periods: {{file: "{demands.as_posix()}"}}
    demands:
      electricity: {{column: hospital_electricity_kW}}
      heat: {{column: hospital_heat_kW}}
      cooling: {{column: hospital_cooling_kW}}
    markets:
      gas: {{buy: 35 EUR/MWh}}
      electricity:
        sell: &spot {{file: "{prices.as_posix()}", column: el_spot_price, unit: EUR/MWh, align: rows}}
        buy: {{<<: *spot, plus: 50 EUR/MWh}}
      heat: {{dump: 0 EUR/MWh}}
    units:
      chp: {{input: gas, outputs: {{electricity: 0.35, heat: 0.40}}, capacity: 800 kW}}
      boiler: {{input: gas, outputs: {{heat: 0.8}}, capacity: 1500 kW}}
      absorption: {{input: heat, outputs: {{cooling: 0.625}}, capacity: 500 kW}}
      chiller: {{input: electricity, outputs: {{cooling: 5}}, capacity: 2500 kW}}
    storages:
      tank: {{carrier: heat, capacity: 3000 kWh, power: 500 kW, loss: 0.005 / h}}
    """
    return exergon.load(write_file(folder / "atlanta.yaml", text), changes)


@pytest.fixture(name="run")
def run_a_hub(write):
    """Runs a hub from the rest of its file."""
    return lambda text, changes=None: exergon.run(write(f"kind: hub\n{dedent(text)}"), changes)
