"""A large grid is solved in batches, and keeps only its peak's state. Here small ones are made to."""

import tracemalloc

import grids
import numpy as np
import pytest
from grids import kilowatts
from helpers import rows_of
from pandas.testing import assert_frame_equal
from pytest import approx

from exergon.costing import batches
from exergon.costing.ledger import CO2
from exergon.grid import running

PIPES = [("plant", "a"), ("a", "b", 300, 50), ("a", "c", 150, 50), ("c", "b", 400, 50), ("c", "d", 90, 32)]


@pytest.fixture
def as_if_large(monkeypatch):
    def shrink_limits(batch):
        monkeypatch.setattr(running, "_BATCH_CELLS", 1)
        monkeypatch.setattr(running, "_SHORTEST_BATCH", batch)
        monkeypatch.setattr(running, "MOST_ROWS", 1)

    return shrink_limits


@pytest.mark.parametrize("costing", ["shared", "pipes"])
def test_batches_change_no_result(grid, as_if_large, monkeypatch, costing):
    # Water stands across the batches' ends and the horizon's, and at d during the peak.
    consumers = {
        "b": kilowatts(0, 0, 50, 60, 0, 0, 0, 140, 70, 0) | {"backup": grids.BOILER | {"capacity": "50 kW"}},
        "d": kilowatts(0, 0, 20, 0, 0, 0, 30, 0, 0, 0),
    }
    producers = {"plant": grids.BOILER | {"capacity": "130 kW", "co2": "200 kg/MWh"}}
    whole = grid(PIPES, consumers, producers, periods={"count": 10}, network_costing=costing)
    expected = {name: whole.tables[name] for name in ("bills", "periods", "peak_pipes", "peak_nodes")}
    as_if_large(batch=3)
    monkeypatch.setattr(batches, "_MOST_CELLS", 10)
    large = grid(PIPES, consumers, producers, periods={"count": 10}, network_costing=costing)

    assert whole.metrics["standing_heat_loss"] > 0
    assert dict(large.metrics) == approx(dict(whole.metrics), nan_ok=True, abs=1e-6, rel=1e-6)
    assert (large.warnings, large.assumptions) == (whole.warnings, whole.assumptions)
    for name, table in expected.items():
        assert_frame_equal(large.tables[name], table, rtol=1e-6, atol=1e-6)
    assert {row["state"] for row in rows_of(large, "consumers")} == {"8"}
    assert large.costing.charges(CO2) == approx(whole.costing.charges(CO2))


@pytest.mark.parametrize(("step", "boils"), [("10 min", True), ("10 d", False)])
def test_standing_water_boils_only_while_it_is_hot(grid, as_if_large, step, boils):
    # At 135 °C it needs 3.13 bar. The pumps give it that only while they run.
    as_if_large(batch=1)
    sections = {"supply_temperature": "135 degC", "return_pressure": "2.8 bar", "periods": {"count": 2, "step": step}}
    result = grid([("plant", "b")], {"b": kilowatts(0, 500)}, **sections)
    assert any("would boil" in text for text in result.warnings) == boils


def test_a_solved_grid_holds_few_numbers_for_each_consumer_and_period(tmp_path, as_if_large, monkeypatch):
    count, periods = 30, 2400
    shape = np.random.default_rng(0).uniform(0.5, 1, periods)
    (tmp_path / "year.csv").write_text("shape\n" + "\n".join(f"{value:.4f}" for value in shape))
    consumers = {f"n{i}": kilowatts(50) | {"profile": "shape"} for i in range(count)}
    pipes = [("plant", name) for name in consumers]
    model = grids.load(tmp_path, pipes, consumers, periods={"file": "year.csv", "step": "1 h"})
    grids.load(tmp_path, pipes[:1], {"n0": kilowatts(5)}).evaluate()  # for the libraries
    as_if_large(batch=800)
    monkeypatch.setattr(batches, "_MOST_CELLS", 200_000)

    tracemalloc.start()
    try:
        result = model.evaluate()
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert result.metrics["heat_demand"] == approx(count * 50 * shape.mean(), rel=1e-4)
    assert held / (8 * count * periods) < 18, "the whole state alone has 18"
