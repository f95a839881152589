"""Tiers, peak charges, limits on amounts, meters and shiftable demands. Each answer is worked out by hand."""

import pytest
from helpers import column, row_of
from pytest import approx

import exergon

HEAT = """
periods: {hours: {winter: 1000 h, rest: 7760 h}}
demands: {heat: [500 kW, 100 kW]}
markets:
  district: {carrier: heat, buy: 100 EUR/MWh, tier_interval: year, tiers: [{above: 400 MWh, buy: 40 EUR/MWh}]}
  gas: {buy: 64 EUR/MWh}
units:
  boiler: {input: gas, outputs: {heat: 0.8}}
"""
"""It needs 1276 MWh, which the boiler makes at 80 EUR/MWh."""
POWER = """
periods: {start: 2025-01-31, count: 4, step: 12 h}
demands: {electricity: [100 kW, 200 kW, 50 kW, 80 kW]}
markets:
  electricity: {buy: [50 EUR/MWh, 100 EUR/MWh, 70 EUR/MWh, 60 EUR/MWh]}
"""
ENERGY_COST = 12 * (5 + 20 + 3.5 + 4.8)
PUMPS = {"carrier": "electricity", "energy": "900 kWh", "per": "day", "power": "50 kW"}


def cost(result):
    """Which the bills must come to."""
    assert sum(column(result, "bills", "exergy_bill").values()) == approx(result.metrics["total_cost"])
    return result.metrics["total_cost"]


def tiers(*pairs):
    return {"markets.district.tiers": [{"above": f"{above} MWh", "buy": f"{buy} EUR/MWh"} for above, buy in pairs]}


@pytest.mark.parametrize(
    ("changes", "energies", "expected"),
    [
        ({}, [400, 876], 400 * 100 + 876 * 40),
        (tiers((900, 40)), [0, 0], 1276 * 80),  # 105,040 through the dear tier
        (tiers((200, 20), (700, 90)), [200, 500, 0], 200 * 100 + 500 * 20 + 576 * 80),
        (tiers((100, 120), (300, 30)), [100, 200, 976], 100 * 100 + 200 * 120 + 976 * 30),
        ({"markets.district.bought": {"max": "590 MWh"}}, [0, 0], 1276 * 80),  # it pays from 600 MWh
        ({"markets.district.bought": {"max": "610 MWh"}}, [400, 210], 400 * 100 + 210 * 40 + 666 * 80),
        ({"markets.district.bought": {"min": "100 MWh", "max": "500 MWh"}}, [100, 0], 100 * 100 + 1176 * 80),
        ({"markets.district.bought": {"min": "300 MWh", "max": "560 MWh"}}, [400, 160], 46_400 + 716 * 80),
    ],
)
def test_a_tier_is_reached_only_through_those_before_it(run, changes, energies, expected):
    result = run(HEAT, changes)
    assert cost(result) == approx(expected)
    assert row_of(result, "tiers", "energy") == approx(energies)
    assert sum(row_of(result, "tiers", "cost")) == approx(result.metrics["markets.district.cost"])


def test_a_least_amount_is_not_reached_by_dumping_what_is_bought(run):
    changes = {"markets.district.dump": "0 EUR/MWh", "markets.district.bought": {"min": "1300 MWh"}}
    with pytest.raises(exergon.NoSolution, match=r"bought\.min of district"):
        run(HEAT, changes)


def test_each_day_has_its_own_tiers_on_top_of_a_changing_price(run):
    contract = {"tiers": [{"above": "2 MWh", "plus": "30 EUR/MWh"}], "tier_interval": "day"}
    result = run(POWER, {f"markets.electricity.{key}": value for key, value in contract.items()})
    assert cost(result) == approx(ENERGY_COST + 1.6 * 30)
    assert row_of(result, "tiers", "energy") == approx([2, 1.6, 1.56, 0])


def test_each_peak_charge_has_its_own_periods_and_interval(run):
    charges = [{"price": "1 EUR/kW"}, {"price": "3 EUR/kW", "during": [1, 0, 1, 0], "per": "day"}]
    result = run(POWER, {"markets.electricity.peak_charge": charges})
    assert row_of(result, "peaks", "peak") == approx([200, 100, 50])
    assert cost(result) == approx(ENERGY_COST + 200 + 3 * 150)


def test_a_shiftable_demand_keeps_out_of_a_peak(run):
    """Each kW more in the last period would save 0.12 EUR, and cost 1 EUR."""
    charges = [{"price": "1 EUR/kW", "during": [0, 0, 0, 1]}]
    result = run(POWER, {"shiftable": {"pumps": PUMPS}, "markets.electricity.peak_charge": charges})
    assert list(result.tables["periods"].pumps_shifted) == approx([50, 25, 50, 25])
    assert cost(result) == approx(ENERGY_COST + 12 * (2.5 + 2.5 + 3.5 + 1.5) + 105)
    assert result.metrics["shiftable.pumps.exergy_bill"] == approx(120 + 25)


def test_a_shiftable_demand_takes_no_more_at_a_negative_price(run):
    result = run(POWER, {"shiftable": {"pumps": PUMPS}, "demands": None, "markets.electricity.buy": "-10 EUR/MWh"})
    assert cost(result) == approx(-18)


def test_only_a_separate_meter_sells_while_another_buys(run):
    taker = {"carrier": "electricity", "sell": "80 EUR/MWh", "sell_limit": "10 kW"}
    assert cost(run(POWER, {"markets.taker": taker})) == approx(ENERGY_COST)
    assert cost(run(POWER, {"markets.taker": taker | {"separate": True}})) == approx(ENERGY_COST - 0.12 * 60)
    limited = taker | {"separate": True, "sold": {"max": "150 kWh"}}
    assert cost(run(POWER, {"markets.taker": limited})) == approx(ENERGY_COST - 0.12 * 30 - 0.03 * 20)
    with pytest.raises(exergon.NoSolution, match="what is bought from electricity is sold to taker"):
        run(POWER, {"markets.taker": {"carrier": "electricity", "sell": "80 EUR/MWh", "separate": True}})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"markets.electricity.bought": {"max": "3 MWh", "per": "day"}},
            r"bought\.max of electricity and the balance of electricity .* period 2025-01-31 12:00",
        ),
        ({"shiftable": {"pumps": PUMPS | {"power": ["50 kW", "50 kW", "0 kW", "50 kW"]}}}, "power of pumps and energy"),
        (
            {"shiftable": {"pumps": PUMPS}, "markets.electricity.limit": ["120 kW", "220 kW", "1 MW", "1 MW"]},
            "buy_limit of electricity, energy of pumps and the balance",
        ),
    ],
)
def test_the_rules_that_clash_are_named(run, changes, words):
    with pytest.raises(exergon.NoSolution, match=words):
        run(POWER, changes)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("tiers", [{"above": "2 MWh", "plus": "1 EUR/MWh"}] * 2, "more than the 2 MWh of the tier before"),
        ("tiers", [{"above": "2 MWh", "buy": "30 EUR/MWh"}], "give one value as 'plus'"),
        ("tiers", [{"above": "2 MWh"}], "give either"),
        ("tiers", [{"above": f"{n} MWh", "plus": "1 EUR/MWh"} for n in range(101)], "from 1 to 100 tiers"),
        ("peak_charge", [{"price": "1 EUR/kW", "during": [0, 0.5, 1, 1]}], "0 or 1, but it is 0.5"),
        ("peak_charge", [{"price": "1 EUR/kW"}] * 101, "from 1 to 100 charges"),
        ("bought", {"min": "2 MWh", "max": "1 MWh"}, "min must not be above max"),
        ("bought", {"per": "day"}, "give a 'min' or a 'max'"),
        ("sold", {"max": "1 MWh"}, "needs a price under 'sell'"),
    ],
)
def test_a_contract_that_makes_no_sense_is_refused(run, key, value, words):
    with pytest.raises(exergon.InputError, match=words):
        run(POWER, {f"markets.electricity.{key}": value})
