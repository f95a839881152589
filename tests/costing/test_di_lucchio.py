"""The example in section 2.4 of Di Lucchio (2015). Figures are as printed there."""

import pytest
from helpers import assert_within_rounding, matrix, model, printed, row_of
from pytest import approx

ROUNDED = {f"flows.{flow}.exergy": 0.5 for flow in (2, 3, 4, 5, 6, 7, 8, 9, 11)}


def assert_as_printed(read, values):
    assert_within_rounding(model("gt-cogeneration"), ROUNDED, read, values)


@pytest.fixture(scope="module")
def result():
    return model("gt-cogeneration").evaluate()


def test_table_2_7_transactions(result):
    assert matrix(result, "fuel_product")[1:].ravel().tolist() == printed("""
        0    0    0 1388 403  193
        0    0    0 4037 1174 561
        1000 2185 0 0    0    0
        1197 0    0 0    0    0
        523  0    0 0    0    0""")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("technical coefficients", "0 0 0.44 0.34 0.37  0 0 1.27 0.98 1.07  1.10 0 0 0 0" + " 0" * 10),
        ("residue coefficients", "0 " * 20 + "0.067 0.067 0 0 0"),
        (
            "Leontief inverse",
            "1.92 0 0.84 0.65 0.71  2.68 1.00 2.44 1.89 2.06  2.12 0 1.92 0.71 0.78  0 0 0 1 0  0 0 0 0 1",
        ),
        (
            "Leontief inverse with residues",
            "2.19 0.06 1.03 0.80 0.87  3.47 1.17 3.00 2.32 2.54  2.42 0.06 2.13 0.88 0.96  0 0 0 1 0  "
            "0.38 0.08 0.27 0.21 1.23",
        ),
    ],
)
def test_tables_2_8_to_2_11(name, values):
    values = " ".join(figure if "." in figure else f"{figure}.00" for figure in values.split())
    assert_as_printed(lambda result: matrix(result, "operators", matrix=name).ravel(), values)


def productive(key, factor=1):
    return lambda result: [factor * value for value in row_of(result, "components", key)[:4]]


def test_table_2_12_exergy_costs():
    assert_as_printed(productive("product_unit_exergy_cost"), "3.97 1.34 3.43 2.65")
    assert_as_printed(productive("fuel_unit_exergy_cost"), "3.61 1.17 2.01 2.01")
    assert_as_printed(lambda result: row_of(result, "products", "exergy_cost"), "3429 3176")
    assert_as_printed(productive("destruction_exergy_cost"), "798 1116 7682 1009")
    assert_as_printed(productive("relative_exergy_cost_increase", 100), "10.1 14.4 70.3 31.8")


def test_table_2_15_exergoeconomic_costs():
    assert_as_printed(productive("product_unit_cost"), "136.48 10.64 97.30 62.10")
    assert_as_printed(productive("fuel_unit_cost"), "123.93 9.30 57.12 47.13")
    assert_as_printed(productive("destruction_cost_rate"), "0.0249 0.0077 0.1280 0.0179")
    assert_as_printed(productive("cost_increase"), "0.0640 0.0138 0.2055 0.0247")
    assert_as_printed(productive("relative_cost_increase", 100), "10.1 14.4 70.3 31.8")
    assert_as_printed(productive("exergoeconomic_factor", 100), "61.1 43.8 37.7 27.4")


def test_the_fuel_convention_values_destruction_at_the_fuel_received(result):
    turbine = next(row for row in result.rows("conventions") if (row["name"], row["convention"]) == ("GT", "fuel"))
    assert turbine["fuel_unit_cost"] == approx(42.83, rel=1e-3)
    assert turbine["cost_increase"] == approx(42.83e-6 * 2240 + 0.0775, rel=1e-3)
