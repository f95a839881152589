"""Lozano, Serra and Carvalho (2011). The paper's costs are per kWh, and ours per MWh."""

import pytest
from helpers import column, model, printed, row_of
from pytest import approx


@pytest.fixture(scope="module")
def result():
    return model("trigeneration").evaluate()


@pytest.mark.parametrize(
    ("key", "values"),
    {
        "electricity_bought": [100, 50, 0, 0],
        "electricity_sold": [0, 0, 130, 150],
        "chp_gas": [1000] * 4,
        "boiler_oil": [300, 0, 250, 0],
        "electric_chiller_electricity": [50, 0, 20, 0],
        "heat_dumped": [0, 140, 0, 140],
        "absorption_chiller_heat": [240, 160, 0, 160],
        "absorption_chiller_cooling": [150, 100, 0, 100],
        "operating_cost": [41, 30, 19.6, 13],
        "marginal_cost_electricity": [100, 100, 80, 80],
        "marginal_cost_heat": [25, 0, 25, 0],
        "marginal_cost_cooling": [40, 0, 16, 0],
    }.items(),
)
def test_table_5(result, key, values):
    assert row_of(result, "periods", key) == approx(values)


def test_modes_totals_and_payback(result):
    assert row_of(result, "periods", "mode") == ["C1", "C3", "C7", "C9"]
    names = ("operating_cost", "total_cost", "reference_total_cost", "operating_saving", "extra_investment", "gap")
    assert [result.metrics[name] for name in names] == approx([207_200, 277_450, 348_500, 120_800, 248_750, 0])
    assert [result.metrics["payback"]] == printed("2.06")


def test_tables_6_and_7(result):
    assert row_of(result, "reference_periods", "electricity_bought") == approx([480, 420, 220, 220])
    assert row_of(result, "reference_periods", "operating_cost") == approx([58, 44.5, 37, 24.5])
    assert row_of(result, "reference_periods", "total_cost") == printed("62.90 45.73 39.89 25.73")
    assert row_of(result, "reference_equipment", "capital_per_product") == printed("3.33 8.93")
    assert row_of(result, "reference_equipment", "load_factor") == printed("0.342 0.320")


def test_tables_9_and_10(result):
    assert row_of(result, "equipment", "capital_cost") == approx([52_500, 4000, 7500, 6250])
    assert row_of(result, "equipment", "capital_per_product") == printed("18.75 4.55 10.71 8.93")
    assert row_of(result, "equipment", "load_factor") == printed("0.913 0.251 0.320 0.320")
    assert row_of(result, "periods", "capital_cost") == printed("11.49 7.63 8.36 7.63")
    assert row_of(result, "periods", "total_cost") == printed("52.49 37.63 27.96 20.63")


@pytest.mark.parametrize(
    ("name", "key", "with_capital", "without"),
    [
        ("electricity", "discount", "0.273 0.199 0.365 0.198", "0.420 0.367 0.544 0.469"),
        ("electricity", "cogenerated_cost", "72.70 80.13 63.49 80.21", "57.97 63.29 45.63 53.06"),
        ("heat", "cogenerated_cost", "20.60 22.70 17.99 22.72", "14.49 15.82 11.41 13.27"),
        ("cooling", "cogenerated_cost", "21.03 23.18 23.20", "11.59 12.66 10.61"),
        ("boiler", "unit_cost", "29.55 29.55", "25.00 25.00"),
        ("absorption_chiller", "separate_cost", "57.99", "40.00"),
        ("absorption_chiller", "unit_cost", "34.89 23.18 23.20", "22.25 12.66 10.61"),
        ("electric_chiller", "unit_cost", "24.68 21.63", "13.46 9.13"),
        ("electricity", "unit_cost", "78.77 82.61 63.49 80.21", "67.31 67.88 45.63 53.06"),
        ("heat", "unit_cost", "23.95 22.70 21.84 22.72", "18.43 15.82 15.94 13.27"),
        ("cooling", "unit_cost", "28.51 23.18 21.63 23.20", "16.76 12.66 9.13 10.61"),
    ],
)
def test_tables_11_and_12(result, name, key, with_capital, without):
    for ending, figures in (("", with_capital), ("_without_capital", without)):
        found = row_of(result, "allocation", key + ending, name=name)
        # The paper goes on from a reference cost of heat that it has rounded to 28.33.
        scale = [1, 1, 1, 28.33 / (85 / 3)] if (name, ending) == ("heat", "") else [1] * 4
        assert [value * factor for value, factor in zip(found, scale, strict=True) if value] == printed(figures)


def test_the_split_of_heat(result):
    assert row_of(result, "allocation", "cogenerated_share", name="heat") == printed("0.625 1.000 0.667 1.000")
    assert row_of(result, "allocation", "demand_share", name="heat") == printed("0.625 0.385 1.000 0.385")


def test_bills_add_up(result):
    for key, total in (("exergy_bill", 277_450), ("equal_discount_bill", 277_450), ("reference_bill", 348_500)):
        assert sum(column(result, "bills", key).values()) == approx(total)
