"""Representative days: by hand. The random hubs compare them with the same days written out one by one."""

import pytest
from helpers import column
from pytest import approx

import exergon

ENGINE = """
periods: {days: {work: 200, rest: 165}, step: 6 h}
demands: {electricity: 100 kW}
markets:
  gas: {buy: 40 EUR/MWh}
  electricity: {buy: {values: [300, 20, 20, 300, 20, 20, 20, 20], unit: EUR/MWh}}
units:
  engine: {input: gas, outputs: {electricity: 0.4}, capacity: 100 kW, min_load: 1, start_cost: 10 EUR}
"""


def test_a_unit_that_runs_through_midnight_starts_once_on_each_such_day(run):
    result = run(ENGINE)
    assert column(result, "days", "operating_cost_a_day") == approx({"work": 120 + 24 + 10, "rest": 48})
    assert result.metrics["equipment.engine.starts"] == approx(200)
    assert result.metrics["bills.electricity.exergy_bill"] == approx(200 * 154 + 165 * 48)
    assert run(ENGINE, {"units.engine.min_up": "18 h"}).metrics["days.work.operating_cost_a_day"] == approx(202)


def test_nothing_is_stored_from_one_day_to_another(run):
    changes = {"units.engine": None, "markets.gas": None, "markets.electricity.buy.values": [300] * 4 + [20] * 4}
    result = run(ENGINE, changes | {"storages.battery": {"carrier": "electricity", "capacity": "9 MWh"}})
    assert result.metrics["operating_cost"] == approx(2.4 * (200 * 300 + 165 * 20))


def test_a_day_that_comes_every_other_year_pays_half_its_peak_charge(run):
    changes = {"periods.days.work": 0.5, "markets.gas.peak_charge": "0.01 EUR/kW", "markets.gas.peak_interval": "day"}
    assert run(ENGINE, changes).metrics["markets.gas.peak_cost"] == approx(0.5 * 250 * 0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units.engine.initially_on": True}, "has no time before it"),
        ({"rolling.step": "6 h"}, "periods that follow one another"),
        ({"markets.gas.bought": {"max": "1 MWh", "per": "month"}}, "needs periods with timestamps"),
        ({"periods.step": "5 h"}, "a whole number of steps"),
        (
            {"markets.electricity.buy_limit": "50 kW", "markets.gas.bought": {"max": "1 MWh", "per": "day"}},
            "bought.max of gas.* work",
        ),
    ],
)
def test_refusals(run, changes, message):
    with pytest.raises(exergon.ExergonError, match=message):
        run(ENGINE, changes)
