"""Many designs in one call: each row is what ``evaluate`` gives for it, whatever its neighbours are."""

import numpy as np
import pandas as pd
import pytest
from helpers import CGAM_BOUNDS, model
from hypothesis import given, settings
from hypothesis import strategies as st

import exergon
from exergon.model import batches, frames

CGAM_METRICS = [
    "total_cost_rate",
    "unit_cost.steam",
    "components.turbine.cost_increase",
    "components.compressor.power",
    "streams.4.temperature",
    "flows.7.exergy_cost",
    "products.steam.cost_per_energy",
]
WIDE = CGAM_BOUNDS | {"compressor_efficiency": (0.75, 1.05), "fuel_price": (0, 9)}
"""With designs that are out of range, beyond a cost formula, and impossible."""
cgam_designs = st.fixed_dictionaries({name: st.floats(*ends) for name, ends in WIDE.items()})


def assert_as_one_by_one(plant, designs, metrics=None):
    found = plant.evaluate_many(designs, metrics, warnings=True)
    names = list(found.columns[:-3])
    for (_, row), design in zip(found.iterrows(), pd.DataFrame(designs).to_dict("records"), strict=True):
        try:
            result = plant.evaluate(design)
        except exergon.ExergonError as error:
            assert (row["feasible"], row["reason"]) == (False, str(error))
            assert row[names].isna().all()
        else:
            assert (row["feasible"], row["reason"], row["warnings"]) == (True, "", "\n".join(result.warnings))
            alone = [result.metrics[name] for name in names]
            np.testing.assert_allclose(row[names].to_numpy(float), alone, rtol=1e-7, atol=1e-6)
    return found


def drawn(ranges, count):
    random = np.random.default_rng(0)
    return pd.DataFrame({name: random.uniform(*ends, count) for name, ends in ranges.items()})


@settings(max_examples=15)
@given(st.lists(cgam_designs, min_size=1, max_size=12))
def test_each_row_is_the_design_alone(designs):
    assert_as_one_by_one(model("cgam"), pd.DataFrame(designs), CGAM_METRICS)


@settings(max_examples=10)
@given(st.permutations(range(40)), st.integers(1, 40))
def test_neither_order_nor_neighbours_matter(order, kept):
    designs = drawn(WIDE, 40)
    whole = model("cgam").evaluate_many(designs, CGAM_METRICS)
    some = model("cgam").evaluate_many(designs.loc[order[:kept]], CGAM_METRICS)
    assert 0 < whole["feasible"].sum() < 40
    pd.testing.assert_frame_equal(some, whole.loc[order[:kept]], rtol=1e-9)


@settings(max_examples=10)
@given(st.lists(st.tuples(*map(st.sampled_from, ([8, 11, 30], [780, 850], [3, 5]))), min_size=2, max_size=14))
def test_designs_that_share_a_plant_in_any_order(points):
    """Each plant is solved once, and must then come to its own rows."""
    designs = pd.DataFrame(points, columns=["pressure_ratio", "preheat_temperature", "fuel_price"])
    assert_as_one_by_one(model("cgam"), designs, CGAM_METRICS)


@pytest.mark.parametrize("name", ["cgam-splitting", "tgas", "steam-cycle", "heat-pump", "waste-to-energy"])
def test_every_metric_of_a_plant(name):
    plant = model(name)
    entries = plant._entries
    paths = [".".join(entry.path) for entry in plant._inputs.entries]
    values = {path: plant.value(path) for path in paths if entries.is_plain_number(path)}
    ranges = {path: sorted((0.998 * value, value)) for path, value in list(values.items())[:12]}
    assert assert_as_one_by_one(plant, drawn(ranges, 3), list(plant.evaluate().metrics))["feasible"].all()


def test_a_hub():
    path = "markets.electricity.buy"
    price = model("trigeneration").value(path)
    found = assert_as_one_by_one(model("trigeneration"), {path: [price, 2 * price]}, ["operating_cost"])
    assert found["operating_cost"][1] > found["operating_cost"][0]


def test_designs_that_differ_only_in_prices():
    found = model("cgam").evaluate_many({"fuel_price": [0, 4, 8], "pressure_ratio": 9}, ["resource_cost_rate"])
    free, cheap, dear = found["resource_cost_rate"]
    assert free == 0 and dear == pytest.approx(2 * cheap) and cheap > 0


def test_columns_of_text_and_numbers():
    designs = {
        "fuel_price": [4, "5 USD/GJ", "6", 7, "7 kg", 8],
        "streams.7.allocation": ["products", "exergy", "products", "products", "exergy", "nobody"],
    }
    found = assert_as_one_by_one(model("cgam"), designs, CGAM_METRICS)
    assert found["feasible"].tolist() == [True, True, True, True, False, False]


def test_a_missing_number_refuses_its_row_alone():
    found = model("cgam").evaluate_many({"pressure_ratio": [9, np.nan, np.inf, 10]})
    assert found["feasible"].tolist() == [True, False, False, True]
    assert "must be a finite number" in found["reason"][1]


def test_the_index_and_the_units_are_kept():
    designs = pd.DataFrame({"pressure_ratio": [9, 10, 11]}, index=["b", "a", "b"])
    found = model("cgam").evaluate_many(designs)
    assert found.index.equals(designs.index)
    assert found.attrs["units"]["total_cost_rate"] == model("cgam").evaluate().units["total_cost_rate"]
    assert list(model("cgam").evaluate_many(designs[:0], ["net_power"])) == ["net_power", "feasible", "reason"]


def test_chunks_change_nothing(monkeypatch):
    designs = drawn(WIDE, 50)
    whole = model("cgam").evaluate_many(designs)
    monkeypatch.setattr(batches, "_LONGEST_CHUNK", 7)
    pd.testing.assert_frame_equal(model("cgam").evaluate_many(designs), whole, rtol=1e-9)


def test_possible_designs_stay_together(monkeypatch):
    """Rows go one by one wherever something takes only floats. That gives the right numbers, but slowly."""
    sizes, read = [], frames.Answers.read
    monkeypatch.setattr(frames.Answers, "read", lambda *args: sizes.append(args[1].designs) or read(*args))
    found = model("cgam").evaluate_many(drawn(WIDE, 60), CGAM_METRICS)
    assert sizes == [found["feasible"].sum()] and sizes[0] < 60


@pytest.mark.parametrize(
    ("designs", "metrics", "message"),
    [
        ([{"pressure_ratio": 9}], None, "as a DataFrame, or as a mapping"),
        ({"pressure_ratio": 9}, None, "for a single design there is evaluate"),
        ({"pressure_ratio": [9, 10], "fuel_price": [4]}, None, "pressure_ratio has 2 and fuel_price has 1"),
        ({"pressure_ratio": np.ones((2, 2))}, None, "one dimension"),
        ({"presure_ratio": [9, 10]}, None, "did you mean 'pressure_ratio'"),
        ({"components.turbine.eficiency": [0.8, 0.9]}, None, "eficiency"),
        (pd.DataFrame([[9, 10]]), None, "needs the name of a parameter"),
        (pd.DataFrame([[9, 10]], columns=["pressure_ratio"] * 2), None, "more than one column pressure_ratio"),
        ({"pressure_ratio": [9, 10]}, ["total_cost_rat"], "did you mean 'total_cost_rate'"),
        ({"pressure_ratio": [9, 10]}, [1], "list of their names"),
        (pd.DataFrame(index=range(frames.MOST_DESIGNS + 1)), None, "at most 10,000,000"),
    ],
)
def test_bad_input(designs, metrics, message):
    with pytest.raises(exergon.InputError, match=message):
        model("cgam").evaluate_many(designs, metrics)
