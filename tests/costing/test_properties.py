import random
from dataclasses import replace

import numpy as np
import pytest
from costing.random_plants import random_ledger
from helpers import matrix, model, row_of
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import exergon
from exergon.costing.choices import Choices
from exergon.costing.engine import Costing
from exergon.costing.ledger import EXERGY, MONEY, Account
from exergon.costing.outcome import Outcome
from exergon.costing.structure import Structure
from exergon.costing.summary import summarise

seeds, sizes = st.integers(0, 10**6), st.integers(1, 12)


def result_of(ledger):
    return summarise("", Outcome(ledger, None, None), {}, Choices())


@given(seeds, sizes, st.booleans())
def test_cost_is_conserved_and_no_exergy_is_cheaper_than_itself(seed, size, recycling):
    ledger = random_ledger(seed, size, recycling=recycling)
    result, resources, money = result_of(ledger), ledger.structure.of_type("resource"), ledger.accounts[MONEY]
    assert sum(row_of(result, "products", "exergy_cost")) * 1e3 == approx(ledger.exergy[0, resources].sum())
    spent = money.resources[0, resources].sum() + money.components.sum()
    assert sum(row_of(result, "products", "cost_rate")) / 3600 == approx(spent)
    assert min(row_of(result, "flows", "unit_exergy_cost")) >= 1 - 1e-12


@given(seeds, sizes, st.sampled_from([1e-6, 1e6]))
def test_order_and_units_change_nothing(seed, size, factor):
    ledger = random_ledger(seed, size)
    structure, money = ledger.structure, ledger.accounts[MONEY]
    f, c = (
        random.Random(seed).sample(range(len(items)), len(items)) for items in (structure.flows, structure.components)
    )
    other = replace(
        ledger,
        structure=Structure(tuple(structure.flows[i] for i in f), tuple(structure.components[i] for i in c)),
        exergy=ledger.exergy[:, f] * factor,
        accounts={MONEY: Account(money.resources[:, f] * factor, money.components[:, c] * factor)},
    )
    for account in (EXERGY, MONEY):
        expected = Costing(ledger).costs[account].flows[f]
        assert Costing(other).costs[account].flows / factor == approx(expected, rel=1e-9)


@pytest.mark.parametrize("size", [8, 60])
def test_many_states_at_once_cost_what_each_does_alone(size):
    """Alone, the small plant is solved densely and the large one sparsely."""
    ledger = random_ledger(3, size, states=40)
    together = Costing(ledger).costs[MONEY].flows
    for state in (0, 17, 39):
        assert Costing(ledger.select([state])).costs[MONEY].flows[:, 0] == approx(together[:, state], rel=1e-10)


@given(seeds, sizes, st.booleans())
def test_the_explanations_add_up_to_the_costs(seed, size, recycling):
    result = result_of(random_ledger(seed, size, recycling=recycling))
    assert matrix(result, "fuel_product").sum(axis=0)[1:] == approx(row_of(result, "components", "fuel"))
    assert matrix(result, "cost_table").sum(axis=0)[1:] == approx(row_of(result, "components", "product_cost_rate"))
    shares = result.tables["resource_shares"].groupby("name")["share_of_exergy_cost"].sum()
    assert list(shares) == approx([1] * len(shares))
    # Nothing can cost less exergy than it has; the irreversibility-cost formula must arrive at that by itself.
    least = row_of(result, "irreversibility_costs", "unit_exergy_cost", cause="least cost")
    assert least == approx([1] * len(least))


@given(seeds, sizes, st.booleans())
def test_a_diagnosis_adds_up_to_the_change_in_fuel(seed, size, recycling):
    ledger = random_ledger(seed, size, states=2, recycling=recycling)
    before, after = (result_of(ledger.select([state])) for state in (0, 1))
    diagnosed = exergon.diagnose(after, before)
    change = after.metrics["fuel_exergy"] - before.metrics["fuel_exergy"]
    assert sum(row_of(diagnosed, "diagnosis", "fuel_impact")) == approx(change, abs=1e-9)
    destroyed = np.subtract(*(row_of(each, "components", "destruction") for each in (after, before)))
    assert row_of(diagnosed, "diagnosis", "destruction_change")[: len(destroyed)] == approx(destroyed, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "changes", "component"),
    [
        ("cgam", {"turbine_efficiency": 0.85}, "turbine"),
        ("heat-pump", {"compressor_efficiency": 0.7}, "compressor"),
        ("combined-cycle", {"components.lp_turbine.isentropic_efficiency": 0.7}, "lp_turbine"),
    ],
)
def test_a_flowsheet_is_diagnosed_against_its_own_reference(name, changes, component):
    plant = model(name)
    result = plant.evaluate({**changes, "diagnosis.reference": {key: plant.value(key) for key in changes}})
    change = result.metrics["fuel_exergy"] - plant.evaluate().metrics["fuel_exergy"]
    assert sum(row_of(result, "diagnosis", "fuel_impact")) == approx(change, rel=1e-9)
    assert result.rows("fuel_impact")[0]["main_cause"] == component


def test_several_kinds_of_cost_in_one_solve():
    result = model("cgam").evaluate({"accounts.co2": {"unit": "t/h", "resources": {"10": "2.743 kg/kg"}}})
    emitted = result.metrics["streams.10.mass_flow"] * 2.743 * 3.6
    assert sum(row_of(result, "products", "cost_rate_co2")) == approx(emitted) == result.metrics["total_cost_rate_co2"]
    assert result.unit_of("unit_cost_co2.steam") == "kg/MWh"


LOOP = """
kind: structure
flows:
  fuel: {type: resource, exergy: 100 kW}
  a: {exergy: 50 kW}
  power: {type: product, exergy: 0 kW}
  back: {exergy: 20 kW}
components:
  boiler: {fuel: fuel + back, product: a}
  engine: {fuel: a, product: power + back}
"""


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({}, exergon.NoSolution, "cost circulates through boiler and engine"),
        ({"flows.power.exergy": 40}, exergon.ImpossibleDesign, "components.engine: negative exergy destruction"),
        ({"flows.fuel.type": "internal"}, exergon.InputError, "flows.fuel: it enters boiler but leaves no component"),
    ],
)
def test_a_structure_with_no_solution_names_what_is_at_fault(write, changes, error, words):
    with pytest.raises(error, match=words):
        exergon.run(write(LOOP), changes)
