"""State, units' rules and the user's own constraints, by hand.

A kWh of heat costs 5 ct from the boiler. From the CHP it costs 10 ct, less a kWh of electricity that is sold.
"""

import highspy
import pytest
from helpers import column, row_of, rows_of
from pytest import approx
from yaml import safe_load

import exergon

SITE = """
kind: hub
periods: {count: 4, step: 1 h, start: 2025-01-01 22:00}
demands: {heat: [100 kW, 200 kW, 50 kW, 100 kW]}
markets: {gas: {buy: 40 EUR/MWh}, electricity: {sell: 100 EUR/MWh}}
units:
  chp: {input: gas, outputs: {electricity: 0.4, heat: 0.4}, capacity: 200 kW}
  boiler: {input: gas, outputs: {heat: 0.8}, capacity: 200 kW}
"""
WORTHLESS = "markets.electricity.sell: 0 EUR/MWh"
DAYS = "periods: {days: {winter: 120, summer: 245}, step: 12 h}"
TANK = "storages.tank: {carrier: heat, capacity: 1000 kWh, power: 100 kW"
REGION = """units.chp: {input: gas, outputs: [electricity, heat], region: [
    {gas: 100 kW, electricity: 40 kW, heat: 0 kW},
    {gas: 200 kW, electricity: 70 kW, heat: 100 kW},
    {gas: 50 kW, electricity: 0 kW, heat: 50 kW}]"""


@pytest.fixture
def load(write):
    return lambda changes: exergon.load(write(SITE), safe_load(f"{{{changes}}}"))


def boiler(kwh):
    """EUR, where the rest of the heat is free."""
    return 0.05 * kwh


def chp(kwh):
    """EUR, where its electricity is worthless and the boiler makes the rest."""
    return 0.1 * kwh + boiler(450 - kwh)


COSTS = {
    f"{WORTHLESS}, units.chp.min_load: 0.2, units.chp.must_run: [true, 0, no, 1]": chp(80),
    f"{WORTHLESS}, units.chp.min_load: 0.2, units.chp.min_up: 3 h, units.chp.initially_on_for: 90 min": chp(80),
    f"{WORTHLESS}, units.chp.initial_output: 100 kW, units.chp.ramp: 40 kW/h": chp(60 + 20),
    f"{WORTHLESS}, units.chp.production: {{min: 1.5 h}}": chp(300),
    "units.chp.min_down: 3 h, units.chp.initially_off_for: 1 h": boiler(300),
    "units.chp.production: {max: 1200 kWh, per: day}": boiler(450 - 2 * 100),  # two hours of each day
    f"{DAYS}, units.chp.production: {{max: 1000 kWh, per: day}}": boiler(120 * 2600 + 245 * 800),
    f"{WORTHLESS}, {TANK}, initial_level: 30 %, final_level: 100 kWh}}": boiler(450 - 200),
    # A CHP that is not built need not start.
    f"{WORTHLESS}, units.chp.capacity: {{max: 1 MW}}, units.chp.min_load: 0.2, units.chp.must_run: true, "
    "units.chp.start_cost: 9 EUR": boiler(450),
    f"{WORTHLESS}, {REGION}}}, demands.heat: 50 kW": 4 * 50 * 0.04,
    "constraints: [chp_gas <= 250 kW]": boiler(100),
    "constraints: [total(boiler_heat) = 2 * total(chp_heat)]": boiler(300),
    "constraints: [total(gas_bought * 200 kg/MWh) <= 150 kg]": boiler(300),
    "constraints: [{holds: chp_heat <= most, series: {most: [0 kW, 1 MW, 0 kW, 60 kW]}}]": boiler(190),
    "constraints: [total(chp_on) <= 1 h], units.chp.min_load: 0.1": boiler(250),
    "constraints: [total(chp_starts) <= 1], units.chp.min_load: 0.4": boiler(150),
    f"{DAYS}, constraints: [total(chp_heat) <= 25 % * total(heat_demand)]": boiler(0.75 * (120 * 3600 + 245 * 1800)),
    "constraints: [chp_count + boiler_count <= 1], units.chp.capacity: {max: 150 kW}, "
    "units.boiler.capacity: {max: 1 MW}": boiler(450),
}


@pytest.mark.parametrize("changes", COSTS, ids=range(len(COSTS)))
def test_the_cost_and_the_bill(load, changes):
    result = load(changes).evaluate()
    assert result.metrics["total_cost"] == approx(COSTS[changes])
    assert row_of(result, "bills", "exergy_bill") == approx([COSTS[changes]])
    assert not result.warnings


@pytest.mark.parametrize("changes", COSTS, ids=range(len(COSTS)))
def test_the_exports_hold_the_rule(write, changes, tmp_path):
    for file in (tmp_path / "program.lp", tmp_path / "program.mps"):
        exergon.convert(write(SITE), file, safe_load(f"{{{changes}}}"))
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(file))
        solver.run()
        # A capacity that is free has a tiny cost in the program, so that it is no larger than is needed.
        assert solver.getObjectiveValue() == approx(COSTS[changes], abs=1e-3 if "capacity: {max" in changes else None)


def test_a_rolling_plan_keeps_the_rules_that_began_before_it(load):
    rules = "units.chp.min_load: 0.2, units.chp.min_up: 3 h, units.chp.must_run: [1, 0, 0, 0]"
    result = load(f"{WORTHLESS}, {rules}, rolling: {{step: 1 h}}").evaluate()
    assert row_of(result, "periods", "chp_heat") == approx([40, 40, 40, 0])


def test_a_turbine_that_makes_only_heat_is_running(load):
    result = load(f"{WORTHLESS}, {REGION}}}, demands.heat: 50 kW").evaluate()
    assert column(result, "equipment", "running_hours") == {"chp": 4, "boiler": 0}


def test_a_capacity_scales_a_region(load):
    result = load(f"{REGION}, capacity: 140 kW}}, demands.heat: 200 kW").evaluate()
    assert row_of(result, "periods", "chp_gas") == approx([400] * 4)
    assert column(result, "assumptions", "value")["units.chp.region"] == "scaled to the capacity"


def test_the_table_of_rules(load):
    own = "constraints: [{name: pipe, holds: chp_gas <= 200 kW}]"
    result = load(f"{DAYS}, {own}, units.chp.production: {{max: 9 h, per: day}}, demands.heat: 60 kW").evaluate()
    assert rows_of(result, "rules", name="production.max of chp")[0]["asks"] == "at most 9 h at full load per day"
    assert column(result, "rules", "applies") == {"production.max of chp": 2, "pipe": 4}
    assert column(load(own).evaluate(), "rules", "binds") == {"pipe": 3}


def test_a_constraint_follows_its_parameter(load):
    plant = load("parameters: {pipe: 250 kW}, constraints: [chp_gas <= pipe]")
    assert plant.evaluate({"pipe": "125 kW"}).metrics["total_cost"] == approx(boiler(250))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("constraints: [chp_heat * boiler_heat <= 1 kW * 1 kW]", "multiplies chp_heat by boiler_heat"),
        ("constraints: [total(chp_heat) / total(heat_demand) <= 0.4]", "multiply both sides"),
        ("constraints: ['max(chp_heat, boiler_heat) <= 1 kW']", "a constraint for each argument"),
        ("constraints: [chp_heat <= 0.4]", "is a unit missing"),
        ("constraints: [chp.heat <= 1 kW]", "did you mean 'chp_heat'"),
        ("constraints: [total(chp_heat) <= 1 h * boiler_heat]", "boiler_heat must be in a total"),
        ("constraints: [chp_on <= 0]", "give chp a min_load"),
        ("constraints: [total(chp_starts) >= 2], units.chp.min_load: 0.1", "only be limited from above"),
        ("constraints: [{holds: chp_heat <= 1 kW, per: day}]", "needs a total"),
        ("constraints: [chp_count >= 1], units.chp.capacity: {max: 1 MW}", "one of no size"),
        ("constraints: [1 kW <= 2 kW]", "names nothing"),
        ("units.chp.must_run: 0.5, units.chp.min_load: 0.1", "must be 0 or 1"),
        ("units.chp.must_run: [true, false]", "2 values, but there are 4 periods"),
        ("units.chp.production: {min: 2 h, max: 1 h}", "min must not be above max"),
        ("units.chp.production: {max: 1 h}, units.chp.capacity: null", "full-load hours need a capacity"),
        ("units.chp.initially_on_for: 1 h, units.chp.initially_off_for: 1 h", "both on and off"),
        ("units.chp.initial_output: 300 kW", "makes 0 kW to 200 kW"),
        (f"{TANK}, initial_level: 2 MWh}}", "holds at most 1 MWh"),
        (f"{TANK}, initial_level: 50}}", "give it a unit"),
        (f"{REGION}, min_load: 0.5}}", "takes no min_load"),
        (f"{REGION}, capacity: {{max: 1 MW}}}}", "let the planner choose a count"),
        ("units.chp: {input: gas, region: [{gas: 2 kW, electricity: 1 kW}, {gas: 1 kW}]}", "lacks electricity"),
        ("units.chp: {input: gas, region: [{gas: 0 kW, electricity: 1 kW}]}", "something from no gas"),
    ],
)
def test_refusals(load, changes, words):
    with pytest.raises(exergon.ExergonError, match=words):
        load(changes).evaluate()


PERIODS = ("2025-01-01 22:00", "2025-01-01 23:00", "2025-01-02 00:00", "2025-01-02 01:00")
MUST_RUN = "units.chp.must_run: true, units.chp.min_load: 0.2"


@pytest.mark.parametrize(
    ("changes", "rules", "period"),
    [
        ("units.chp.must_run: true, units.chp.min_load: 0.4", "must_run of chp and the balance of heat", 2),
        (f"{MUST_RUN}, units.chp.availability: [1, 0, 0, 1]", "availability of chp and must_run of chp", 1),
        (f"{MUST_RUN}, units.chp.production: {{max: 100 kWh}}", "must_run of chp and production.max of chp", 2),
        ("units.chp.production: {min: 3 h}", "production.min of chp and the balance of heat", 2),
        ("units.chp.initial_output: 200 kW, units.chp.ramp: 70 kW/h", "ramp_down of chp and the balance of heat", 0),
        (f"{TANK}, initial_level: 0, final_level: 1}}", "final_level of tank", 3),
        ("shiftable.wash: {carrier: heat, energy: 500 kWh, power: 100 kW}", "power of wash and energy of wash", 3),
        (
            "markets.gas.bought: {max: 400 kWh}",
            "bought.max of gas, the balance of heat and the balance of gas",
            2,
        ),
        (
            "constraints: [{name: a, holds: chp_heat <= 40 kW}, chp_gas <= 1 MW, boiler_heat <= 100 kW]",
            "the constraint 'a', the constraint 'boiler_heat <= 100 kW' and the balance of heat",
            1,
        ),
        (
            "units.chp.must_run: [1, 0, 0, 0], units.chp.min_load: 0.4, units.chp.min_up: 3 h, rolling: {step: 1 h}",
            "min_up of chp, must_run of chp and the balance of heat",
            2,
        ),
    ],
)
def test_a_clash_names_its_rules_and_its_first_period(load, changes, rules, period):
    with pytest.raises(exergon.NoSolution, match=f"(: |\n  ){rules} cannot hold.* first in period {PERIODS[period]}"):
        load(changes).evaluate()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (f"{MUST_RUN}, units.chp.min_down: 2 h, units.chp.initially_off_for: 1 h", "chp has been off for 1 h"),
        (f"{TANK}, initial_level: 1, loss: 0.5 / h}}", "tank holds 100 % of its capacity, which is its final_level"),
    ],
)
def test_a_clash_says_how_its_equipment_begins(load, changes, words):
    with pytest.raises(exergon.NoSolution, match=words):
        load(changes).evaluate()


def test_the_first_period_of_a_clash_in_a_long_plan(load):
    """40 kW in each hour use up 10 MWh in 250 hours."""
    long = "periods: {count: 300, start: 2025-01-01 00:00}, demands.heat: 100 kW"
    with pytest.raises(exergon.NoSolution, match=r"production\.max of chp cannot .* first in period 2025-01-11 10:00"):
        load(f"{long}, {MUST_RUN}, units.chp.production: {{max: 10 MWh}}").evaluate()


def test_a_demand_that_is_simply_too_large_is_blamed_on_no_rule(load):
    with pytest.raises(exergon.NoSolution, match="heat is short") as refusal:
        load(f"{MUST_RUN}, demands.heat: 500 kW").evaluate()
    assert "must_run" not in str(refusal.value)
