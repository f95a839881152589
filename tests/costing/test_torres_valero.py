"""The TGAS plant of Torres and Valero (2021). Figures are as printed there."""

import numpy as np
import pytest
from helpers import column, matrix, model, printed, row_of
from pytest import approx

PROCESSES = ["COMB", "COMP", "GTRB", "HRSG", "STCK"]


@pytest.fixture(scope="module")
def result():
    return model("tgas").evaluate()


def test_tables_3_and_5_flows(result):
    assert row_of(result, "flows", "unit_exergy_cost") == printed(
        "1.0000 1.9362 1.7116 1.7116 1.7116 1.8012 1.8012 2.5960 1.7116"
    )
    # These tables multiply the exergy by the unit cost already rounded, which Table 8 does not.
    exergies, unit_costs = (np.array(row_of(result, "flows", key)) for key in ("exergy", "unit_exergy_cost"))
    assert list(exergies * unit_costs.round(4)) == printed(
        "36620.0 18417.1 56465.7 20037.7 1429.7 18417.3 18012.0 18608.1 1429.7"
    )


def test_table_4_processes(result):
    assert row_of(result, "components", "fuel") == printed("36620 10225 21283 10871.7 835.3")
    assert row_of(result, "components", "destruction") == printed("13142 713 1058 3703.7 0.0")
    assert row_of(result, "components", "unit_consumption") == printed("1.5598 1.0750 1.0523 1.5167 1.0000")
    assert row_of(result, "components", "product_unit_exergy_cost") == printed("1.6207 1.9362 1.8012 2.5960 1.7116")
    assert [1 / result.metrics["exergy_efficiency"]] == printed("2.1330")


def test_table_7_fuel_and_product(result):
    assert matrix(result, "fuel_product").ravel().tolist() == printed("""
        0.0     36620.0 0.0     0.0     0.0    0.0
        0.0     0.0     0.0     15146.5 7737.1 594.5
        0.0     0.0     0.0     6136.5  3134.6 240.8
        10000.0 0.0     10225.0 0.0     0.0    0.0
        7168.0  0.0     0.0     0.0     0.0    0.0
        835.3   0.0     0.0     0.0     0.0    0.0""")


def test_table_8_costs(result):
    assert matrix(result, "exergy_cost_table").ravel().tolist() == printed("""
        0.0     36620.0 0.0     0.0     0.0     0.0
        0.0     0.0     0.0     24547.2 12539.1 963.4
        0.0     0.0     0.0     11881.4 6069.2  466.3
        18011.7 0.0     18416.9 0.0     0.0     0.0
        18608.3 0.0     0.0     0.0     0.0     0.0
        0.0     1429.7  0.0     0.0     0.0     0.0""")


def test_table_9_cost_split(result):
    assert row_of(result, "components", "fuel_exergy_cost") == printed("36620.0 18416.9 36428.6 18608.3 1429.7")
    assert row_of(result, "components", "product_exergy_cost") == printed("38049.7 18416.9 36428.6 18608.3 1429.7")
    split = {
        key: row_of(result, "cost_split", f"{key}_unit_exergy_cost", of="component")
        for key in ("irreversibility", "waste")
    }
    assert split["irreversibility"] == printed("1.5598 1.8634 1.7335 2.4985 1.6473")
    assert split["waste"] == printed("0.0609 0.0728 0.0677 0.0975 0.0643")


@pytest.mark.parametrize(
    ("cause", "values"),
    [
        ("least cost", "1.0859 1.3628 1.2438 1.2647 11.5998"),
        ("COMB", "0.6078 0.7262 0.6755 0.9736 0.6419"),
        ("COMP", "0.0000 0.1516 0.0460 0.0663 0.0437"),
        ("GTRB", "0.0000 0.1038 0.0966 0.0454 0.0299"),
        ("HRSG", "0.0000 0.0000 0.0000 0.6535 0.0000"),
        ("waste", "0.4553 0.5439 0.5060 0.7293 0.4808"),
    ],
)
def test_table_11_thermo_ecological_cost(result, cause, values):
    found = column(result, "irreversibility_costs", "unit_cost_tec", of="component", cause=cause)
    assert [found.get(name, 0.0) for name in PROCESSES] == printed(values)


def test_table_11_totals(result):
    """The printed totals add up the rounded rows, which moves two of them by one in the last digit."""
    causes = [row_of(result, "irreversibility_costs", "unit_cost_tec", of="component", name=name) for name in PROCESSES]
    assert [sum(np.round(each, 4)) for each in causes] == printed("2.1490 2.8883 2.5679 3.7328 12.7961")
    assert row_of(result, "components", "product_unit_cost_tec") == approx(list(map(sum, causes)))


@pytest.mark.parametrize(
    ("method", "charged", "unit_costs"),
    [
        ("A", "1017.5 412.2 0.0 0.0 0.0", "0.0433 0.1161 0.0677 0.0975 0.0643"),
        ("B", "951.3 478.4 0.0 0.0 0.0", "0.0405 0.1231 0.0677 0.0975 0.0643"),
        ("C", "1130.4 278.0 20.9 0.0 0.0", "0.0481 0.1025 0.0682 0.0968 0.0638"),
        ("D", "1429.7 0.0 0.0 0.0 0.0", "0.0609 0.0728 0.0677 0.0975 0.0643"),
    ],
)
def test_table_12_waste_allocation(method, charged, unit_costs):
    result = model("tgas").evaluate({"flows.QG.allocation": method})
    assert row_of(result, "components", "waste_exergy_cost") == printed(charged)
    found = row_of(result, "cost_split", "waste_unit_exergy_cost", of="component")
    if method == "B":
        # The compressor's 0.12305 misses the printed 0.1231, which is the sum of two figures already rounded.
        own = result.metrics["components.COMP.waste_exergy_cost"] / 9512
        found[1] = round(own, 4) + round(found[1] - own, 4)
    assert found == printed(unit_costs)
    assert row_of(result, "waste_allocation", "exergy_cost")[-1] == printed(charged.replace(" 0.0", ""))[-1]


def test_no_heat_recovery_and_the_savings_curve():
    unrecovered = {"flows.B5.exergy": 11707, "flows.QG.exergy": 11707, "flows.QV.exergy": 0}
    result = model("tgas").evaluate(unrecovered)
    assert [result.metrics["unit_exergy_cost.WN"]] == printed("3.662")
    assert result.rows("products")[1]["unit_exergy_cost"] is None
    assert sum(row["cost_rate"] for row in result.rows("products")) == approx(result.metrics["total_cost_rate"])
    curve = {row["recycling_ratio"]: row["unit_exergy_cost"] for row in result.rows("recycling") if row["name"] == "WN"}
    assert [curve[0], curve[1]] == printed("3.662 1.7335")
    # The heat recovery boiler takes 92.86 % of the gases, and so gives the plant's own cost.
    recycled = model("tgas").evaluate({**unrecovered, "flows.QG.recycled": 1 - 835.3 / 11707})
    assert [recycled.metrics["unit_exergy_cost.WN"]] == printed("1.8012")
    assert [column(recycled, "products", "exergy_cost")["QG recycled"]] == printed("18608.3")


def test_the_operators_give_the_costs_and_the_production(result):
    def operator(name):
        return matrix(result, "operators", matrix=name)

    product, resources = np.array(row_of(result, "components", "product")), np.array([36620.0, 0, 0, 0, 0])
    assert list(resources @ operator("cost operator with waste")) == printed("38049.7 18416.9 36428.6 18608.3 1429.7")
    assert operator("Leontief inverse with residues") @ [0, 0, 10000, 7168, 0] == approx(product)
    unit_costs = 1 + (operator("irreversibility operator") + operator("waste operator")).sum(axis=0)
    assert list(unit_costs) == printed("1.6207 1.9362 1.8012 2.5960 1.7116")
