"""A cost stays with the product that caused it. 100 kW for an hour at 10 EUR/MWh is 1 EUR."""

import pytest
from helpers import column, row_of
from pytest import approx

from exergon.costing import batches

SITE = """
    periods: {count: 2}
    demands: {heat: [100 kW, 0 kW], hydrogen: 100 kW}
    markets:
      gas: {buy: 20 EUR/MWh}
      hydrogen: {buy: 100 EUR/MWh}
      heat: {dump: 0 EUR/MWh}
    units:
      boiler: {input: gas, outputs: {heat: 1}}
    reference: [boiler]
    economics: {recovery_factor: 1, operating_hours: 2 h}
"""
CHP = {"input": "gas", "outputs": {"electricity": 0.4, "heat": 0.4}, "capacity": "100 kW"}
PUMP = {"input": "electricity", "outputs": {"heat": 2}, "capacity": "200 kW"}
BATTERY = {"carrier": "electricity", "capacity": "100 kWh", "charge_efficiency": 0.5}


@pytest.mark.parametrize(
    ("changes", "heat"),
    [
        ({"units.chp": CHP, "markets.electricity": {"sell": "90 EUR/MWh"}}, 2 * (5 - 9)),
        ({"units.chp": {**CHP, "cost": "7 EUR"}, "markets.electricity": {"sell": "1 EUR/MWh"}}, 2 + 7),
        ({"units.boiler.cost_rate": "3 EUR/h"}, 2 + 6),
        ({"units.pump": PUMP, "markets.electricity": {"buy": ["90 EUR/MWh", "-30 EUR/MWh"]}}, 2 - 3),
        ({"storages.tank": {"carrier": "heat", "capacity": "1 kWh", "loss": "0.5 / h", "cost": "4 EUR"}}, 2 + 4),
        (
            {
                "units.chp": CHP,
                "storages.battery": {**BATTERY, "charge_efficiency": 1, "cost": "1 EUR"},
                "markets.electricity": {"sell": ["0 EUR/MWh", "45 EUR/MWh"]},
            },
            5 - 4.5 + 1,
        ),
    ],
    ids=["exports", "standby CHP", "idle hour", "dumped at a negative price", "unused tank", "trading battery"],
)
def test_hydrogen_pays_for_nothing_that_is_there_for_heat(run, changes, heat):
    result = run(SITE, changes)
    for method in ("exergy", "equal_discount"):
        assert column(result, "bills", f"{method}_bill") == approx({"heat": heat, "hydrogen": 20})
    # All of it is in the price of the one hour's heat.
    assert row_of(result, "periods", "exergy_price_heat")[0] == approx(heat * 10)
    assert row_of(result, "allocation", "unit_cost", name="heat")[0] == approx(heat * 10)
    assert all(result.rows(table) is not None for table in result.builders)


@pytest.mark.parametrize("method", ["exergy", "cost", "hybrid", "resources", "irreversibility", "products"])
def test_an_hour_that_only_dumps_is_costed_by_any_rule_for_waste(run, method):
    changes = {"units.pump": PUMP, "markets.electricity": {"buy": ["90 EUR/MWh", "-30 EUR/MWh"]}}
    result = run(SITE, changes | {"costing.allocation": method})
    assert column(result, "bills", "exergy_bill") == approx({"heat": 2 - 3, "hydrogen": 20})


def test_two_batteries_that_only_waste_what_they_are_paid_to_take(run):
    # Each takes 200 kWh in one hour, of which the other gives 100.
    changes = {
        "demands": {"electricity": "0 kW", "heat": "100 kW"},
        "markets.electricity": {"buy": "-10 EUR/MWh"},
        "storages": {"one": BATTERY, "other": BATTERY},
    }
    bills = column(run(SITE, changes), "bills", "exergy_bill")
    assert bills == approx({"electricity": 0, "heat": 4 - 2})


def test_the_credit_of_two_exporters_is_shared_by_what_each_supplies(run):
    # They sell 100 and 300 kW.
    text = """
    demands: {north_heat: 100 kW, south_heat: 300 kW}
    markets: {gas: {buy: 20 EUR/MWh}, electricity: {sell: 30 EUR/MWh}}
    units:
      north: {input: gas, outputs: {electricity: 0.4, north_heat: 0.4}}
      south: {input: gas, outputs: {electricity: 0.4, south_heat: 0.4}}
    """
    assert column(run(text), "bills", "exergy_bill") == approx({"north_heat": 5 - 3, "south_heat": 15 - 9})


def test_a_horizon_that_is_costed_in_batches_has_the_same_bills(run, monkeypatch):
    changes = {"periods.count": 96, "demands.heat": ["100 kW"] + ["0 kW"] * 95, "units.boiler.cost_rate": "1 EUR/h"}
    monkeypatch.setattr(batches, "_MOST_CELLS", 100)
    assert column(run(SITE, changes), "bills", "exergy_bill") == approx({"heat": 2 + 96, "hydrogen": 960})


def test_the_reference_plant_pays_its_cost_rates(run):
    assert run(SITE, {"units.boiler.cost_rate": "3 EUR/h"}).metrics["total_saving"] == approx(0)
