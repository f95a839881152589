"""Contracts and sizes on each kind of horizon, and in the exports. Each answer is worked out by hand."""

import highspy
import pytest
from helpers import column, row_of
from pytest import approx

import exergon

TWO_DAYS = """
periods: {start: 2025-01-31, count: 4, step: 12 h}
demands: {heat: 100 kW}
markets:
  district: {carrier: heat, buy: [60 EUR/MWh, 70 EUR/MWh, 20 EUR/MWh, 30 EUR/MWh]}
  gas: {buy: 80 EUR/MWh}
units:
  boiler: {input: gas, outputs: {heat: 1}}
"""
"""Each period needs 1.2 MWh."""
EVERY_DAY = {"rolling": {"step": "1 day", "look_ahead": "0 h"}}
EVERY_PERIOD = {"rolling": {"step": "12 h", "look_ahead": "0 h"}}
PUMPS = {"carrier": "heat", "energy": "900 kWh", "per": "day", "power": "50 kW"}
SEASONS = """
periods: {days: {winter: 100, summer: 265}, step: 12 h}
demands: {heat: [200 kW, 100 kW, 50 kW, 50 kW]}
markets:
  district: {carrier: heat, buy: [60 EUR/MWh, 70 EUR/MWh, 20 EUR/MWh, 30 EUR/MWh]}
  gas: {buy: 80 EUR/MWh}
units:
  boiler: {input: gas, outputs: {heat: 1}}
economics: {recovery_factor: 0.1}
"""
"""The four periods need 240, 120, 159 and 159 MWh a year."""
ALL_BOUGHT = 240 * 60 + 120 * 70 + 159 * 50
BATTERY = {
    "carrier": "heat",
    "capacity": {"min": "1500 kWh", "max": "9 MWh", "optional": True},
    "power": {"max": "1 MW"},
    "cost": "5 EUR/kWh * capacity + 10 EUR/kW * power",
}


def district(**keys):
    return {f"markets.district.{key}": value for key, value in keys.items()}


def cost(result):
    """Which the bills must come to."""
    assert sum(column(result, "bills", "exergy_bill").values()) == approx(result.metrics["total_cost"])
    return result.metrics["total_cost"]


@pytest.mark.parametrize(
    ("changes", "with_foresight", "rolling"),
    [
        # The first day uses up what the second would have had more use for.
        (district(bought={"max": "2400 kWh"}), 1.2 * (160 + 50), 1.2 * (130 + 160)),
        (district(tiers=[{"above": "2400 kWh", "plus": "55 EUR/MWh"}]), 1.2 * 210, 1.2 * (130 + 75 + 80)),
        # The first day does not see that the second would repay its way to the cheap tier.
        (district(buy="90 EUR/MWh", tiers=[{"above": "2400 kWh", "buy": "10 EUR/MWh"}]), 2.4 * 100, 4.8 * 80),
        (district(buy="90 EUR/MWh", tiers=[{"above": "1200 kWh", "buy": "10 EUR/MWh"}]), 1.2 * 120, 1.2 * 120),
        # A kW saves 0.36 EUR on the first day and 1.32 EUR on the second.
        (district(peak_charge="1 EUR/kW"), 1.2 * 180 + 100, 1.2 * (160 + 50) + 100),
        (district(peak_charge="0.3 EUR/kW", peak_interval="month"), 1.2 * 180 + 60, 1.2 * 180 + 60),
        (district(peak_charge=[{"price": "0.3 EUR/kW", "during": [0, 1, 0, 1]}]), 216 + 30, 228 + 30),
        ({"shiftable": {"pumps": PUMPS}}, 216 + 0.6 * 80 + 0.3 * 100, 216 + 0.6 * 80 + 0.3 * 100),
        (district(buy="90 EUR/MWh", bought={"min": "3 MWh"}), 4.8 * 80 + 30, 4.8 * 80 + 30),
    ],
)
def test_a_rolling_plan_keeps_count(run, changes, with_foresight, rolling):
    assert cost(run(TWO_DAYS, changes)) == approx(with_foresight)
    assert cost(run(TWO_DAYS, changes | EVERY_DAY)) == approx(rolling)
    far_sighted = {"rolling": {"step": "12 h", "look_ahead": "2 days"}}
    assert cost(run(TWO_DAYS, changes | far_sighted)) == approx(with_foresight)


def test_a_shiftable_demand_is_put_off_until_it_is_due(run):
    result = run(TWO_DAYS, {"shiftable": {"pumps": PUMPS}} | EVERY_PERIOD)
    assert list(result.tables["periods"].pumps_shifted) == approx([25, 50, 25, 50])


def test_a_rolling_plan_runs_the_power_that_was_chosen(run):
    """It charges 100 kW at 20 EUR/MWh for the last period, whose 1.2 MWh it can see only within the day."""
    changes = {"storages": {"tank": BATTERY | {"cost": "0.001 EUR/kWh * capacity + 0.01 EUR/kW * power"}}}
    changes |= {"economics": {"recovery_factor": 1, "operating_hours": "48 h"}}
    result = run(TWO_DAYS, changes | EVERY_DAY)
    assert result.metrics["equipment.tank.storage_power"] == approx(100)
    assert cost(result) == approx(2.4 * (60 + 20) + 1.5 + 1)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (district(bought={"max": "400 MWh", "per": "year"}), 159 * 50 + 82 * 60 + 278 * 80),
        (district(bought={"max": "2400 kWh", "per": "day"}), ALL_BOUGHT + 120 * 10),
        (district(tiers=[{"above": "500 MWh", "plus": "-15 EUR/MWh"}], tier_interval="year"), ALL_BOUGHT - 178 * 15),
        (district(tiers=[{"above": "3 MWh", "plus": "-15 EUR/MWh"}], tier_interval="day"), ALL_BOUGHT - 60 * 15),
        # The second 100 kW of the winter's peak save 24 EUR a kW in the year.
        (district(peak_charge="30 EUR/kW", peak_interval="year"), ALL_BOUGHT + 120 * 20 + 3000),
        (district(peak_charge="0.1 EUR/kW", peak_interval="day"), ALL_BOUGHT + 100 * 20 + 265 * 5),
        ({"shiftable": {"pumps": PUMPS}}, ALL_BOUGHT + 100 * (36 + 21) + 265 * (12 + 9)),
        ({"shiftable": {"pumps": PUMPS | {"energy": "200 MWh", "per": "year"}}}, ALL_BOUGHT + 159 * 20 + 41 * 30),
        ({"storages": {"tank": BATTERY}}, ALL_BOUGHT - 279 * 10 + 750 + 100),
    ],
)
def test_a_representative_day_counts_for_all_its_days(run, changes, expected):
    assert cost(run(SEASONS, changes)) == approx(expected)


def test_typical_days_keep_each_day_s_contract(run):
    """All days are alike. The tank moves 1.2 MWh to the cheap half, which the day's tier does not see."""
    changes = {"periods.count": 20, "solver.typical_days": 2, "storages": {"tank": BATTERY}}
    changes |= {"economics": {"recovery_factor": 0.1}, "shiftable": {"pumps": PUMPS | {"power": None}}}
    tier = {"above": "3 MWh", "plus": "-10 EUR/MWh"}
    changes |= district(buy=["20 EUR/MWh", "30 EUR/MWh"] * 10, tiers=[tier], tier_interval="day")
    result = run(TWO_DAYS, changes)
    assert "typical days" in result.warnings[0] and "No sizes" not in result.warnings[0]
    assert cost(result) == approx(10 * (3.3 * 20 - 0.3 * 10) + 850 * 10 / 365)
    assert row_of(result, "tiers", "energy") == approx([3, 0.3] * 10)


EVERYTHING = {
    **district(
        tiers=[{"above": "1 MWh", "plus": "5 EUR/MWh"}, {"above": "4 MWh", "plus": "-15 EUR/MWh"}],
        peak_charge=[{"price": "0.01 EUR/kW"}, {"price": "0.02 EUR/kW", "during": [0, 0, 1, 1], "per": "day"}],
        bought={"min": "3 MWh", "max": "4 MWh", "per": "day"},
    ),
    "markets.neighbour": {"carrier": "heat", "sell": "40 EUR/MWh", "sell_limit": "20 kW", "separate": True},
    "shiftable": {"pumps": PUMPS},
    "storages": {"tank": BATTERY | {"lifetime": "8 years", "charge_efficiency": 0.95}},
    "economics": {"interest": "4 %", "lifetime": "20 years"},
}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_export_has_the_same_optimum(write, tmp_path, suffix):
    file = write(f"kind: hub\n{TWO_DAYS}")
    exergon.convert(file, tmp_path / f"plan{suffix}", EVERYTHING)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / f"plan{suffix}"))
    solver.run()
    result = exergon.run(file, EVERYTHING)
    assert result.metrics["equipment.tank.count"] == 1 and result.metrics["markets.neighbour.sold"] > 0
    assert solver.getObjectiveValue() == approx(cost(result), rel=1e-5)


def test_pyomo_gives_the_same_plan(write):
    plant = exergon.load(write(f"kind: hub\n{TWO_DAYS}"), EVERYTHING)
    assert cost(plant.from_pyomo(plant.to_pyomo(), "highs")) == approx(cost(plant.evaluate()))


def test_a_plan_without_them_gains_no_variable(write):
    model = exergon.load(write(f"kind: hub\n{TWO_DAYS}")).to_pyomo()
    assert (model.nvariables(), model.nconstraints()) == (3 * 4, 2 * 4)  # two purchases and the boiler; two balances


def test_the_report_shows_them(run, tmp_path):
    exergon.save(run(TWO_DAYS, EVERYTHING), tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    for words in ("Peak charges", "Tiers", "Limits on amounts", "Shiftable demands", "Storage power", "Lifetime"):
        assert words in page


def test_each_stage_has_its_own_contract_and_builds_no_less_than_the_smallest(run):
    """A pump's kW makes 8.76 MWh a year for 87.6 EUR, and costs 200 EUR a year over its ten.

    At first the 876 MWh are bought at 50 EUR/MWh, which is less than the smallest pump's 60,000 EUR. Later, 4380 MWh
    would cost 1000 × 50 + 3380 × 35 = 168,300 EUR, and a pump for all of it 143,800 EUR. But 1 GWh must then be taken,
    which leaves 3380 MWh to the pump, for 110,968 EUR. That is 160,968 EUR in all.
    """
    result = run("""
        periods: {hours: {year: 8760 h}}
        demands: {heat: 100 kW}
        markets:
          district: {carrier: heat, buy: 50 EUR/MWh, tiers: [{above: 1 GWh, buy: 35 EUR/MWh}], tier_interval: year}
          electricity: {buy: 40 EUR/MWh}
        units:
          pump:
            input: electricity
            outputs: {heat: 4}
            capacity: {min: 300 kW, max: 1 MW, optional: true}
            cost: 2000 EUR/kW
            lifetime: 10 years
        economics: {interest: 0 %, lifetime: 40 years}
        stages:
          now: {duration: 5 years}
          later: {duration: 10 years, set: {demands.heat: 500 kW, markets.district.bought: {min: 1 GWh, per: year}}}
    """)
    size = 3380 / 8.76
    assert column(result, "stages", "pump_capacity") == approx({"now": 0, "later": size})
    assert result.metrics["present_cost"] == approx(5 * 43_800 + 10 * (50_000 + 33_800 + 200 * size))
