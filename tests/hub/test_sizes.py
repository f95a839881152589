"""Optional sizes, lifetimes and a storage's power. Each answer is worked out by hand."""

import pytest
from pytest import approx

import exergon

BOILERS = """
periods: {hours: {winter: 1000 h, rest: 7760 h}}
demands: {heat: [500 kW, 100 kW]}
markets: {gas: {buy: 80 EUR/MWh}, wood: {buy: 20 EUR/MWh}}
units:
  wood:
    input: wood
    outputs: {heat: 1}
    capacity: {min: 200 kW, max: 1e9 kW, optional: true}
    cost: 100000 EUR + 2000 EUR/kW * capacity
  gas: {input: gas, outputs: {heat: 1}}
economics: {interest: 0 %, lifetime: 20 years}
"""
"""A kW on wood costs 100 EUR a year. It saves 525.6 EUR up to 100 kW, and 60 EUR above."""
ON_GAS = 1276 * 80
BATTERY = """
periods: {count: 4, step: 6 h}
demands: {electricity: [0 kW, 0 kW, 0 kW, 300 kW]}
markets:
  electricity: {buy: [40 EUR/MWh, 60 EUR/MWh, 500 EUR/MWh, 200 EUR/MWh]}
storages:
  battery:
    carrier: electricity
    capacity: {max: 10 MWh}
    power: {max: 1 MW}
    cost: 0.05 EUR/kWh * capacity + 0.2 EUR/kW * power
economics: {recovery_factor: 1, operating_hours: 24 h}
"""
"""A kW with its 6 kWh costs 0.5 EUR, and saves 0.96 EUR. With no battery the day costs 360 EUR."""


@pytest.mark.parametrize(
    ("changes", "capacity", "cost"),
    [
        ({}, 200, ON_GAS - 976 * 60 + 25_000),
        ({"units.wood.capacity.min": "50 kW"}, 100, ON_GAS - 876 * 60 + 15_000),
        ({"units.wood.capacity.min": "800 kW"}, 0, ON_GAS),
        ({"units.wood.capacity.min": "800 kW", "units.wood.capacity.optional": False}, 800, 1276 * 20 + 85_000),
        ({"units.wood.capacity.max": "200 kW"}, 200, ON_GAS - 976 * 60 + 25_000),
        ({"units.wood.min_load": 0.6}, 0, ON_GAS),  # the smallest cannot turn down to 100 kW
        ({"units.wood.min_load": 0.6, "units.wood.must_run": True}, 0, ON_GAS),
        ({"units.wood.lifetime": "40 years"}, 500, 1276 * 20 + 27_500),
        ({"units.wood.lifetime": "10 years"}, 200, ON_GAS - 976 * 60 + 50_000),
        ({"units.wood.lifetime": "8 years"}, 0, ON_GAS),
        ({"units.wood.production": {"max": "2000 h"}}, 638, 1276 * 20 + 68_800),  # each kW then saves 120 EUR
    ],
)
def test_none_is_built_or_at_least_the_smallest(run, changes, capacity, cost):
    metrics = run(BOILERS, changes).metrics
    assert metrics["equipment.wood.capacity"] * metrics["equipment.wood.count"] == approx(capacity)
    assert (metrics["total_cost"], metrics["bills.heat.exergy_bill"]) == approx((cost, cost))


def test_a_clash_names_the_least_size(run):
    changes = {"units.wood.min_load": 0.6, "units.gas.capacity": "90 kW", "demands.heat": "100 kW"}
    with pytest.raises(exergon.NoSolution, match=r"min_load of wood, capacity\.min of wood and the balance of heat"):
        run(BOILERS, changes)


def test_a_lifetime_is_worth_as_much_as_buying_again(run):
    """Against a plant on gas, the boiler saves 58,560 EUR a year. It is bought now, and again after ten years."""
    changes = {"economics.interest": "5 %", "units.wood.capacity": "200 kW", "units.wood.lifetime": "10 years"}
    metrics = run(BOILERS, changes | {"reference": ["gas"]}).metrics
    assert metrics["capital_cost"] == approx(500_000 * 0.05 / (1 - 1.05**-10))
    assert metrics["net_present_value"] == approx(58_560 * (1 - 1.05**-20) / 0.05 - 500_000 * (1 + 1.05**-10))
    assert metrics["equipment.wood.lifetime"] == approx(10)


def test_upkeep_follows_the_lifetime_and_other_investment_does_not(run):
    economics = {"economics.maintenance_factor": 1.1, "economics.investment": {"works": "0.4 * equipment"}}
    changes = {"units.wood.capacity": "200 kW", "units.wood.lifetime": "10 years"}
    assert run(BOILERS, changes | economics).metrics["capital_cost"] == approx(1.1 * (50_000 + 200_000 / 20))


def test_the_reference_plant_has_the_lifetime_too(run):
    changes = {"units.gas.cost": "100 EUR/kW", "units.gas.lifetime": "5 years", "reference": ["gas"]}
    assert run(BOILERS, changes).metrics["reference_total_cost"] == approx(ON_GAS + 500 * 100 / 5)


@pytest.mark.parametrize(
    ("changes", "energy", "power", "cost"),
    [
        ({}, 1.8, 300, 72 + 90 + 60),
        ({"power.max": "100 kW"}, 0.6, 100, 24 + 240 + 30 + 20),
        ({"power.min": "600 kW"}, 1.8, 600, 72 + 90 + 120),
        ({"power.min": "1 MW"}, 0, 0, 360),
        ({"capacity": "1200 kWh"}, 1.2, 200, 48 + 120 + 60 + 40),
        ({"capacity.min": "3 MWh", "capacity.optional": True}, 3, 300, 72 + 150 + 60),
        ({"capacity.min": "5 MWh", "capacity.optional": True}, 0, 0, 360),
        ({"duration": "8 h"}, 2.4, 300, 72 + 120 + 60),
        ({"charge_efficiency": 0.8}, 1.8, 300, 72 + 0.45 * 60 + 90 + 60),  # 75 kW more would save only 9 EUR
        ({"cost": "0.05 EUR/kWh"}, 1.8, 300, 72 + 90),
    ],
)
def test_energy_and_power_each_at_its_own_cost(run, changes, energy, power, cost):
    metrics = run(BATTERY, {f"storages.battery.{key}": value for key, value in changes.items()}).metrics
    found = [metrics[f"equipment.battery.{key}"] for key in ("storage_capacity", "storage_power")]
    assert [*found, metrics["total_cost"], metrics["bills.electricity.exergy_bill"]] == approx(
        [energy, power, cost, cost]
    )


def test_a_constraint_names_the_power(run):
    result = run(BATTERY, {"constraints": ["battery_capacity <= 4 h * battery_power"]})
    assert result.metrics["equipment.battery.storage_power"] == approx(450)
    assert result.metrics["total_cost"] == approx(72 + 90 + 90)
    assert result.rows("rules")[0]["binds"] == 1


def test_a_clash_names_the_power(run):
    changes = {"power.max": "100 kW", "initial_level": "0 kWh", "final_level": "3 MWh"}
    with pytest.raises(exergon.NoSolution, match=r"power\.max of battery and final_level of battery"):
        run(BATTERY, {f"storages.battery.{key}": value for key, value in changes.items()})


def test_a_parameter_named_power_keeps_its_meaning_beside_a_given_power(run):
    changes = {"parameters": {"power": "500 kW"}, "storages.battery.power": "300 kW"}
    assert run(BATTERY, changes).metrics["capital_cost"] == approx(90 + 100)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cost": "1 EUR/kWh * capacity * power / 1 MW"}, "needs a cost that is linear"),
        ({"charge_power": "50 kW"}, "holds for both ways"),
        ({"capacity": "1 MWh", "count": 2}, "a count needs a fixed power"),
        ({"power.min": "2 MW"}, "min must not be above max"),
        ({"lifetime": "10 years"}, "the interest, and the plant's lifetime"),
    ],
)
def test_a_storage_that_cannot_be_sized_is_refused(run, changes, words):
    with pytest.raises(exergon.InputError, match=words):
        run(BATTERY, {f"storages.battery.{key}": value for key, value in changes.items()})
