import random
import re

import pytest
from drawn_designs import assert_conserved
from helpers import CGAM_BOUNDS, PLANTS, model
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from exergon import ImpossibleDesign


def test_a_thousand_random_designs_balance_or_are_refused_for_a_physical_reason():
    draw, solved, reasons = random.Random(1), 0, []
    for _ in range(1000):
        try:
            result = model("cgam").evaluate({name: draw.uniform(*ends) for name, ends in CGAM_BOUNDS.items()})
        except ImpossibleDesign as refusal:
            reasons.append(f"{refusal.path[1]}: {refusal.message}")
            continue
        solved += 1
        assert_conserved(result)
        rate = {row["name"]: row["mass_flow"] * row["enthalpy"] for row in result.rows("streams")}
        entering, leaving = rate["1"] + rate["8"] + rate["10"], rate["7"] + rate["9"] + 30_000
        fuel = result.metrics["components.combustor.fuel_power"]
        assert (entering - leaving) / fuel == approx(0.02, abs=1e-8)
    physical = r"(preheater|evaporator|economiser): (temperature cross|heat would flow backwards|negative exergy)"
    assert [reason for reason in reasons if not re.match(physical, reason)] == []
    assert solved > 200


@pytest.mark.parametrize("name", ["heat-pump", "orc", "combined-cycle", *sorted(p.stem for p in PLANTS.glob("*.yaml"))])
def test_loops_and_recycles_solve_with_no_starting_values(name):
    assert_conserved(model(name).evaluate())


@given(
    st.sampled_from(["propane", "R134a", "ammonia", "isobutane"]),
    st.floats(-20, 15),
    st.floats(42, 70),
    st.floats(2, 10),
)
def test_any_heat_pump_conserves_and_stays_below_carnot(refrigerant, outdoor, supply, pinch):
    changes = {"outdoor_temperature": outdoor, "supply_temperature": supply, "condenser_pinch": pinch}
    result = model("heat-pump").evaluate({"refrigerant": refrigerant, **changes})
    assert_conserved(result)
    assert 1 < result.metrics["cop"] < 308.15 / (35 - outdoor)
