"""Horizons that do not fit the calendar, and files as planners write them. Each answer is worked out by hand."""

import pandas as pd
import pytest
from helpers import column, row_of
from pytest import approx

from exergon.errors import InputError, NoSolution

PUMPS = """
shiftable: {pumps: {carrier: electricity, energy: 240 kWh, per: day}}
markets: {electricity: {buy: 1 EUR/kWh}}
"""
BOILERS = """
periods: {start: 2025-01-01, count: 3, step: 1 h}
demands: {heat: 100 kW}
markets: {gas: {buy: 1 EUR/kWh}}
units:
  1st boiler: {input: gas, outputs: {heat: 1}}
  old: {input: gas, outputs: {heat: 0.5}, capacity: 100 kW, min_load: 0.2}
"""
TANK = {"carrier": "heat", "capacity": {"max": "100 kWh"}, "cost": "1 EUR/kWh"}
ECONOMICS = {"interest": "0 %", "lifetime": "10 years"}
BERLIN = {"time_zone": "Europe/Berlin"}


@pytest.mark.parametrize(
    ("periods", "days"),
    [
        ({"start": "2025-01-01 01:00", "count": 24, "step": "1 h"}, 1),
        ({"count": 92, "step": "15 min"}, 23 / 24),
        ({"start": "2025-01-01", "count": 24, "step": "5 h"}, 5),
        ({"start": "2025-03-29", "count": 71, "step": "1 h", **BERLIN}, 3),
        ({"start": "2025-10-26", "count": 100, "step": "15 min", **BERLIN}, 1),
    ],
)
def test_only_a_clock_change_makes_a_day_of_23_or_25_hours(run, periods, days):
    assert run(PUMPS, {"periods": periods}).metrics["operating_cost"] == approx(240 * days)


def test_weekly_periods_pay_one_peak_charge_a_month(run):
    result = run("""
    periods: {start: 2025-01-01, count: 52, step: 7 d}
    demands: {electricity: 10 kW}
    markets: {electricity: {buy: 0 EUR/MWh, peak_charge: 1 EUR/kW, peak_interval: month}}
    """)
    assert result.metrics["operating_cost"] == approx(12 * 10)
    assert "in full for 1 month of" in result.warnings[0]  # the last day of December is missing


@pytest.mark.parametrize("marks", [[True, False, False], ["YES", "no", "No"]])
@pytest.mark.parametrize("form", ["list", "values", "column", "timed"])
def test_true_and_false_are_one_and_zero(run, marks, form):
    timed = pd.Series(marks, index=pd.date_range("2025-01-01", periods=3, freq="h"))
    series = {
        "list": marks,
        "values": {"values": marks},
        "column": {"file": pd.DataFrame({"on": marks}), "column": "on"},
        "timed": timed,
    }[form]
    changes = {"units.old.must_run": series, "markets.gas.peak_charge": [{"price": "1 EUR/kW", "during": series}]}
    assert run(BOILERS, changes).metrics["operating_cost"] == approx(320 + 120)


def test_a_name_that_begins_with_a_digit(run):
    assert run(BOILERS, {"constraints": ["_1st_boiler_heat <= 50 kW"]}).metrics["operating_cost"] == approx(450)
    with pytest.raises(InputError, match="write _1st_boiler_heat"):
        run(BOILERS, {"constraints": ["1st_boiler_heat <= 50 kW"]})


def test_two_comparisons_in_one(run):
    with pytest.raises(InputError, match="more than one comparison"):
        run(BOILERS, {"constraints": ["30 kW <= old_heat <= 50 kW"]})


def test_free_content_is_warned_of_where_it_sizes_or_saves(run):
    def warnings(tank, **changes):
        return " ".join(run(BOILERS, {"storages": {"tank": tank}, "economics": ECONOMICS, **changes}).warnings)

    drained = {**TANK, "initial_level": "50 %", "final_level": 0}
    assert "may build it too large" in warnings(drained)
    assert "saving against the reference" in warnings({**drained, "capacity": "100 kWh"}, reference=["old"])
    assert not warnings({**drained, "capacity": "100 kWh"})
    assert not warnings({**TANK, "initial_level": "50 %"}, reference=["old"])


def test_sizes_that_were_chosen_before_rolling_say_so(run):
    result = run(BOILERS, {"storages": {"tank": TANK}, "economics": ECONOMICS, "rolling": {"step": "1 h"}})
    assert row_of(result, "equipment", "sized_by_planner") == [False, False, True]


def test_must_run_does_not_apply_to_what_is_not_built(run):
    result = run(BOILERS, {"units.old.count": {"max": 1}, "units.old.must_run": True})
    assert column(result, "rules", "applies")["must_run of old"] == 0


@pytest.mark.parametrize(("start", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
def test_daily_plans_stay_at_midnight_when_the_clocks_change(run, start, hours):
    periods = {"start": start, "count": 4 * (hours + 48), "step": "15 min", **BERLIN}
    peaks = {"markets.electricity.peak_charge": [{"price": "1 EUR/kW", "per": "day"}]}
    result = run(PUMPS, {"periods": periods, "rolling": {"step": "1 day"}, **peaks})
    assert result.metrics["plans"] == 3
    assert row_of(result, "peaks", "peak") == approx([240 / hours, 10, 10])


def test_a_shortfall_counts_all_the_days_that_one_stands_for(run):
    changes = {"periods": {"days": {"cold": 100, "mild": 265}, "step": "24 h"}, "demands.heat": ["110 kW", "50 kW"]}
    with pytest.raises(NoSolution, match="heat is short by 24 MWh"):
        run(BOILERS, {**changes, "units.1st boiler": None})
