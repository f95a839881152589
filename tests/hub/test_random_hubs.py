"""Random hubs with idle hours, negative prices, exports and stores. EXERGON_HUBS sets how many are drawn."""

import json
import os

import numpy as np
import pytest
from helpers import column, row_of, rows_of
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from random_hubs import GENEROUS, Naive, as_file, draw

import exergon


def check_bills(hub, result):
    periods, step, spent = result.rows("periods"), hub["step"], result.metrics["total_cost"]
    demands = {carrier: np.array(values) for carrier, values in hub["demands"].items()}
    close = {"rel": 1e-6, "abs": 1e-6}
    for row in periods:
        billed = sum(row[f"exergy_bill_{carrier}"] for carrier in demands)
        assert billed + row.get("cost_stored", 0) == approx(row["total_cost"], **close)
    by_period = {"exergy": {c: [row[f"exergy_price_{c}"] for row in periods] for c in demands}}
    if "allocation" in result.builders:
        by_period["equal_discount"] = {c: row_of(result, "allocation", "unit_cost", name=c) for c in demands}
    for method, prices in by_period.items():
        bills = column(result, "bills", f"{method}_bill")
        assert sum(bills.values()) == approx(spent, **close)
        if not any(demand.any() for demand in demands.values()):
            continue
        for carrier, demand in demands.items():
            paid = sum(price * power for price, power in zip(prices[carrier], demand, strict=True) if power)
            assert paid * step / 1000 == approx(bills[carrier], **close)
        # Nothing else makes or uses hydrogen, so it pays its own price as long as the rest has someone to pay.
        if "hydrogen" in demands and all(np.any(demands.get(c, 0)) for c in {*hub["markets"], "heat"} - {"gas"}):
            own = demands["hydrogen"] @ hub["markets"]["hydrogen"]["buy"] * step / 1000
            assert bills["hydrogen"] == approx(own, **close)
    if "co2" in result.metrics:
        sold = sum(row["cost_rate_co2"] for row in rows_of(result, "flows", type="sold")) * step / 1000
        assert sum(column(result, "bills", "co2").values()) + sold == approx(result.metrics["co2"], abs=1e-9)


def check(seed, folder):
    """Returns what became of the hub."""
    hub = draw(seed)
    (folder / "hub.yaml").write_text(json.dumps(as_file(hub)))
    naive = Naive(hub)
    least, is_held_back = naive.solve()
    if least is None:
        with pytest.raises(exergon.NoSolution, match="no plan"):
            exergon.run(folder / "hub.yaml")
        return "has no plan"
    try:
        result = exergon.run(folder / "hub.yaml")
    except exergon.NoSolution as refusal:
        assert "profit has no end" in str(refusal) and Naive(hub, 100 * GENEROUS).solve()[0] < least - 1
        return "endless"
    cost = result.metrics["total_cost"]
    if cost < least - 1e-3 and (is_held_back or Naive(hub, 100 * GENEROUS).solve()[0] < least - 1):
        return "beyond the naive bound"
    assert cost == approx(least, abs=1e-3)
    assert naive.solve(result.rows("periods"))[0] == approx(cost, abs=1e-3), "the plan breaks a rule"
    check_bills(hub, result)
    return "solved"


@settings(max_examples=int(os.environ.get("EXERGON_HUBS", 100)))
@example(seed=20)  # a battery of any size would pay if it could buy and sell at once
@example(seed=350)  # an endless profit, which begins only far above the demands
@example(seed=886)  # an outage stops a machine that has no minimum load
@example(seed=1278)  # a plant of any size would pay if the demand did not keep it at its minimum load
@example(seed=2207)  # the best plan is at limits of 1e9 kW
@example(seed=3828)  # electricity is free for an hour, and a chiller could waste any amount
@example(seed=4629)  # it has no plan, and panels whose profit would have no end
@given(seed=st.integers(0, 10**9))
def test_the_plan_is_feasible_and_cheapest_and_the_bills_add_up(seed, tmp_path_factory):
    check(seed, tmp_path_factory.getbasetemp())
