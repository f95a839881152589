"""Random hubs with idle hours, negative prices, exports and stores, and with the rules of ``hub_rules``.

EXERGON_HUBS sets how many are drawn.
"""

import json
import os
from itertools import count, islice

import numpy as np
import pytest
from helpers import column, row_of, rows_of
from hub_rules import RULES
from hub_rules.frame import Dice, Returned, start_of
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from random_hubs import GENEROUS, Naive, as_file, draw

import exergon

HUBS = int(os.environ.get("EXERGON_HUBS", 100))


def check_bills(hub, result, is_plain):
    periods, step, spent = result.rows("periods"), hub["step"], result.metrics["total_cost"]
    demands = {carrier: np.array([row[f"{carrier}_demand"] for row in periods]) for carrier in hub["demands"]}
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
        if (
            is_plain
            and "hydrogen" in demands
            and all(np.any(demands.get(c, 0)) for c in {*hub["markets"], "heat"} - {"gas"})
        ):
            own = demands["hydrogen"] @ hub["markets"]["hydrogen"]["buy"] * step / 1000
            assert bills["hydrogen"] == approx(own, **close)
    if "co2" in result.metrics:
        sold = sum(row["cost_rate_co2"] for row in rows_of(result, "flows", type="sold")) * step / 1000
        assert sum(column(result, "bills", "co2").values()) + sold == approx(result.metrics["co2"], abs=1e-9)


def with_rules(seed, names):
    """A hub, its file, and those of the named rules that it has a use for."""
    hub = draw(seed)
    dice = Dice([seed, 1], hub["count"])
    hub["midnight"] = dice.pick(*range(1, hub["count"] + 1))
    rules = {}
    for name in (name for name in RULES if name in names):
        rule = RULES[name]()
        is_refused = any(other in rule.refused_with or name in rules[other].refused_with for other in rules)
        if not is_refused and rule.draw(dice, hub):
            rules[name] = rule
    file = as_file(hub)
    if rules:
        file["periods"]["start"] = start_of(hub)
    for rule in rules.values():
        rule.write(file)
    return hub, file, list(rules.values())


def check(seed, folder, names=()):
    """Returns what became of the hub."""
    hub, file, rules = with_rules(seed, names)
    (folder / "hub.yaml").write_text(json.dumps(file))
    knows = {rule.naive for rule in rules} - {"holds"}
    naive = Naive(hub, rules=rules)
    least, is_held_back = (None, False) if "ignores" in knows else naive.solve()

    def larger_ones_pay():
        return Naive(hub, 100 * GENEROUS, rules).solve()[0] < least - 1

    try:
        result = exergon.run(folder / "hub.yaml")
    except exergon.NoSolution as refusal:
        if "profit has no end" in str(refusal):
            assert "ignores" in knows or larger_ones_pay()
            return "endless"
        assert "no plan" in str(refusal) and (least is None or knows)
        return "has no plan"
    for rule in rules:
        rule.check(Returned(hub, result))
    if "ignores" in knows:
        billed = sum(column(result, "bills", "exergy_bill").values())
        assert billed == approx(result.metrics["total_cost"], rel=1e-6, abs=1e-6)
        return "checked by its rules alone"
    assert least is not None, "the naive program has no plan"
    cost = result.metrics["total_cost"]
    if cost < least - 1e-3 and (is_held_back or larger_ones_pay()):
        return "beyond the naive bound"
    assert cost >= least - 1e-3 if knows else cost == approx(least, abs=1e-3)
    of_these_flows = naive.solve(result.rows("periods"))[0]
    assert of_these_flows is not None, "the plan breaks a rule"
    assert cost >= of_these_flows - 1e-3 if knows else cost == approx(of_these_flows, abs=1e-3)
    check_bills(hub, result, is_plain=not rules)
    return "solved"


@settings(max_examples=HUBS)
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


@pytest.mark.parametrize("name", RULES)
def test_each_rule_by_itself(name, tmp_path):
    seeds = (seed for seed in count() if with_rules(seed, [name])[2])
    outcomes = {check(seed, tmp_path, [name]) for seed in islice(seeds, HUBS // 20)}
    assert outcomes & {"solved", "checked by its rules alone"}


@settings(max_examples=HUBS // 2)
@given(seed=st.integers(0, 10**9))
def test_the_rules_together(seed, tmp_path_factory):
    check(seed, tmp_path_factory.getbasetemp(), some_rules(seed))


def some_rules(seed):
    """A few, many or all. The more there are, the likelier they clash."""
    dice = Dice([seed, 2], 0)
    share = dice.pick(0.2, 0.5, 1)
    return [name for name in RULES if dice.chance(share)]


def on_days(entry, length, days):
    """With each series once for each of the ``days``; backwards for one that is false."""
    if isinstance(entry, dict):
        return {key: on_days(inner, length, days) for key, inner in entry.items()}
    if isinstance(entry, list) and len(entry) == length and all(str(each)[0] in "-0123456789" for each in entry):
        return [value for forwards in days for value in (entry if forwards else entry[::-1])]
    return [on_days(inner, length, days) for inner in entry] if isinstance(entry, list) else entry


def drawn_days():
    others = [name for name, rule in RULES.items() if not rule.__module__.endswith("horizons")]
    for seed in count():
        hub, file, _ = with_rules(seed, ["RepresentativeDay", *(set(some_rules(seed)) & set(others))])
        if "days" in file["periods"] and hub["count"] > 1:
            yield hub, file


def test_a_day_that_stands_for_two_costs_what_two_such_days_do(tmp_path):
    """Two days can share a limit unevenly, which helps only where there are yes-or-no decisions."""
    compared = 0
    for hub, file in islice(drawn_days(), HUBS // 5):
        costs = []
        for weights, days in (({"a": 2, "b": 1}, (True, False)), ({"a": 1, "c": 1, "b": 1}, (True, True, False))):
            written = on_days(file, hub["count"], days) | {"periods": file["periods"] | {"days": weights}}
            (tmp_path / "hub.yaml").write_text(json.dumps(written))
            try:
                result = exergon.run(tmp_path / "hub.yaml")
            except exergon.NoSolution:
                break
            costs.append(result.metrics["total_cost"])
            assert sum(column(result, "bills", "exergy_bill").values()) == approx(costs[-1], abs=1e-6)
        if costs:
            weighted, one_by_one = costs
            shares_a_limit = any(word in json.dumps(file) for word in ("horizon", '"cap"', "total("))
            assert one_by_one == approx(weighted, abs=1e-2) or (shares_a_limit and one_by_one < weighted)
            compared += 1
    assert compared
