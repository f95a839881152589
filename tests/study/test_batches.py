"""A study that solves its designs many at once records what it would one by one."""

import sqlite3
from contextlib import closing

import pandas as pd
import pytest
from helpers import MODELS

import exergon
from exergon.study import read, trials
from exergon.study.varied import VariedModel

CGAM = {"format": 1, "kind": "study", "model": str(MODELS / "cgam.yaml")}
RANGES = {"pressure_ratio": {"min": 6, "max": 16}, "preheat_temperature": {"min": 700, "max": 1000}}
GRID = {"fuel_price": [3, 4, 5], "streams.7.allocation": ["products", "exergy"], "pressure_ratio": [12, 8, 30, 10]}
STUDIES = {
    "grid": {"method": "sweep", "variables": GRID},
    "front": {
        "method": "sweep",
        "samples": 40,
        "variables": RANGES,
        "minimize": "total_cost_rate",
        "maximize": "exergy_efficiency",
        "constraints": ["streams.7.temperature >= 420 K"],
    },
    "undefined": {"method": "sweep", "samples": 30, "variables": RANGES, "minimize": "log(pressure_ratio - 9)"},
    "uncertainty": {"method": "uncertainty", "samples": 30, "variables": RANGES},
}


@pytest.fixture
def batches(monkeypatch):
    """The size of each that was solved."""
    sizes, in_groups = [], VariedModel.in_groups

    def counted(self, designs, reader):
        groups = in_groups(self, designs, reader)
        sizes.append(len(designs))
        return groups

    monkeypatch.setattr(VariedModel, "in_groups", counted)
    return sizes


@pytest.mark.parametrize("name", STUDIES)
def test_as_one_by_one(name, batches, monkeypatch):
    together = exergon.run(CGAM | STUDIES[name])
    assert batches
    monkeypatch.setattr(read, "solves_together", lambda model: False)
    alone = exergon.run(CGAM | STUDIES[name])
    assert not together.tables["trials"]["feasible"].all()
    for table in {"trials", "pareto", "constraints", "correlations"} & set(alone.tables):
        pd.testing.assert_frame_equal(together.tables[table], alone.tables[table], rtol=1e-8)


@pytest.mark.parametrize("sampler", ["nsga2", "qmc"])
def test_a_sampler_proposes_the_same_by_generations(sampler, batches, monkeypatch):
    """So a search that was stored one design at a time finds its trials again."""
    study = CGAM | {"minimize": "total_cost_rate", "variables": RANGES, "trials": 45, "sampler": sampler, "polish": 0}
    exergon.run(study)
    assert batches
    # Designs that differ in their last digit are ranked by rounding, so both runs must solve alike.
    monkeypatch.setattr(read, "solves_together", lambda model: False)
    by_generations = exergon.run(study).rows("trials")
    monkeypatch.setattr("exergon.study.methods.global_search._generation", lambda study, count: 1)
    assert exergon.run(study).rows("trials") == by_generations


def test_a_parameter_at_its_base_value_still_follows_its_formula(write, batches):
    text = (MODELS / "cgam.yaml").read_text(encoding="utf-8")
    plant = exergon.load(write(text), {"fuel_price": "pressure_ratio * 0.4 USD/GJ"})
    write(plant.to_yaml())
    base = plant.value("fuel_price")
    variables = {"fuel_price": [base, 1], "pressure_ratio": {"min": 8, "max": 9, "steps": 10}}
    study = CGAM | {"model": str(plant.file), "method": "sweep", "variables": variables, "metrics": "total_cost_rate"}
    found = exergon.run(study).tables["trials"]["total_cost_rate"]
    assert batches
    assert found[9] == pytest.approx(plant.evaluate({"pressure_ratio": 9}).metrics["total_cost_rate"])


def test_stored_trials_are_not_solved_again(tmp_path, batches, monkeypatch):
    monkeypatch.setattr(trials, "_HELD_AT_ONCE", 16)
    study = CGAM | STUDIES["front"]
    first = exergon.run(study, out=tmp_path).tables["trials"]
    with closing(sqlite3.connect(tmp_path / "trials.sqlite")) as stored, stored:
        stored.execute("DELETE FROM trials WHERE rowid BETWEEN 17 AND 28")
    batches.clear()
    pd.testing.assert_frame_equal(exergon.run(study, out=tmp_path).tables["trials"], first, rtol=1e-9)
    assert batches == [11]  # the first of the twelve tells how long a design takes
