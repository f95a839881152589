"""Erlach, Tsatsaronis and Cziesla (2001), and splitting on other plants."""

import pytest
from helpers import assert_within_rounding, column, model, printed, row_of
from pytest import approx

import exergon


@pytest.fixture(scope="module")
def result():
    return model("cgam-splitting").evaluate()


ROUNDED = {f"flows.{flow}.exergy": 0.0005 for flow in range(2, 12)}
ROUNDED |= {f"components.{name}.cost_rate": 0.05 for name in ("AC", "CC", "APH", "GT", "HRSG")}


def assert_as_printed(table, key, values, **where):
    def read(result):
        return [value or 0.0 for value in row_of(result, table, key, **where)]

    assert_within_rounding(model("cgam-splitting"), ROUNDED, read, values)


def test_tables_1_2_and_4_without_splitting():
    assert_as_printed("flows", "cost_rate", "0 1894.2 2692.1 4128.2 1578.1 885.1 112.8 0 918.9 1398.3 1475.8 1492.7")
    assert_as_printed("components", "destruction_cost_rate", "105.7 419.2 107.0 122.5 253.5")
    assert_as_printed("components", "product_unit_cost", "19.107 6.703 15.393 13.821 20.024")
    assert_as_printed("components", "product_unit_exergy_cost", "1.805 1.428 1.887 1.676 2.376")


@pytest.mark.parametrize(
    ("serves", "table", "key", "values"),
    [
        ("electricity", "flows", "exergy", "0 27.538 36.924 75.719 13.047 1.946 1.946 0 0 55.402 29.662 30.000"),
        ("steam", "flows", "exergy", "0 0 5.014 25.735 25.735 19.806 0.827 0.062 12.810 29.592 0 0"),
        ("electricity", "flows", "cost_rate", "0 2145.0 2754.5 3690.6 635.9 94.9 94.9 0 0 911.5 1726.7 1746.4"),
        ("steam", "flows", "cost_rate", "0 0 197.2 697.2 697.2 536.6 22.4 0 660.8 486.9 0 0"),
        ("electricity", "components", "factor", "1.000 0.652 0.652 1.000 0.000"),
        ("electricity", "components", "destruction_cost_rate", "123.6 273.2 83.6 146.7 0.0"),
        ("steam", "components", "destruction_cost_rate", "0.0 145.9 24.8 0.0 168.8"),
        ("electricity", "components", "product_unit_cost", "21.637 6.703 18.037 16.170 0.000"),
        ("steam", "components", "product_unit_cost", "0.000 6.703 10.925 0.000 14.399"),
        ("electricity", "components", "product_unit_exergy_cost", "1.873 1.428 1.958 1.739 0.000"),
        ("steam", "components", "product_unit_exergy_cost", "0.000 1.428 1.767 0.000 2.224"),
    ],
)
def test_tables_1_2_and_4_with_splitting(serves, table, key, values):
    assert_as_printed(f"splitting_{table}", key, values, serves=serves)


def test_table_3(result):
    assert row_of(result, "products", "unit_cost", method="exergy") == printed("14.55 20.76")
    assert row_of(result, "products", "unit_cost", method="splitting") == printed("17.05 14.89")
    assert row_of(result, "products", "cost_rate", method="splitting") == printed("1841 683")
    assert row_of(result, "products", "unit_exergy_cost", method="exergy") == printed("1.780 2.479")
    assert row_of(result, "products", "unit_exergy_cost", method="splitting") == printed("1.847 2.321")


def test_energy_and_reference_price_methods(result):
    total, heat = 84.994 * 4.57 * 3.6 + 1126.1, 14 * 2.6916
    assert column(result, "products", "cost_rate", method="energy")["steam"] == approx(total * heat / (30 + heat))
    prices = column(result, "products", "cost_per_energy", method="reference_price")
    assert prices["electricity"] / 20 == approx(prices["steam"] / 6) == total / 3.6 / (20 * 30 + 6 * heat)


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ({"AC": "electricity"}, "too few splitting factors: 1 more needed among CC and APH"),
        ({"AC": "electricity", "CC": {"steam": 0.5}, "APH": "CC"}, "too many splitting factors: those of .*CC"),
        # The steam needs 19.806 MW = 0.1 × 59.516 MW − x × 2.63 MW.
        ({"AC": "electricity", "CC": {"steam": 0.1}}, "make that of APH for steam -5.27, outside 0–1"),
        ({"AC": {"steam": 1.2}}, "at most 1"),
        ({"AC": {"steam": 0.7, "electricity": 0.7}}, "add up to 1.4"),
        ({"AC": "electricty"}, "did you mean 'electricity'"),
    ],
)
def test_faulty_factors(factors, words):
    with pytest.raises(exergon.InputError, match=words):
        model("cgam-splitting").evaluate({"costing.splitting": factors})


def test_a_flowsheet_by_all_four_methods():
    costing = {
        "methods": ["energy", "splitting", "reference_price"],
        "splitting": {"compressor": "electricity", "preheater": "combustor"},
        "reference_prices": {"electricity": "70 USD/MWh", "steam": "20 USD/MWh"},
    }
    result = model("cgam").evaluate({"costing": costing})
    for method in ("exergy", *costing["methods"]):
        assert sum(row_of(result, "products", "cost_rate", method=method)) == approx(result.metrics["total_cost_rate"])
    assert row_of(result, "products", "energy", method="energy") == approx([30_000, 14 * 2691.6], rel=1e-4)
    assert result.metrics["unit_cost_by_splitting.steam"] < result.metrics["unit_cost.steam"]


def test_three_products_round_a_closed_loop(write):
    plant = """
    kind: structure
    flows:
      coal: {type: resource, exergy: 200 kW, price: 1 EUR/kWh}
      live: {exergy: 110 kW}
      a: {exergy: 60 kW}
      b: {exergy: 30 kW}
      feed: {exergy: 10 kW}
      power: {type: product, exergy: 40 kW}
      heat: {type: product, exergy: 20 kW}
      cold: {type: product, exergy: 5 kW}
    components:
      boiler: {fuel: coal, product: live - feed}
      turbine: {fuel: live - a, product: power, cost_rate: 7 EUR/h}
      heater: {fuel: a - b, product: heat}
      chiller: {fuel: b - feed, product: cold}
    costing: {methods: [splitting]}
    """
    assert row_of(exergon.run(write(plant)), "products", "cost_rate", method="splitting") == approx([107, 60, 40])
