"""A kind needs only its own keys, reader and chapter. Costing, studies and the report then work for it."""

from typing import Literal

import numpy as np
import pytest
from helpers import row_of
from pytest import approx

import exergon
from exergon.costing.ledger import Ledger
from exergon.costing.outcome import Outcome
from exergon.costing.structure import Component, Flow, Group, Structure
from exergon.kinds import kind as kinds
from exergon.kinds.schema import ModelFile
from exergon.measures import FRACTION, NUMBER, POWER
from exergon.pricing.pricing import Pricing
from exergon.reading.schema import Value
from exergon.reading.series import Timeline
from exergon.report.chapter import Chapter

ENGINE = Structure(
    (Flow("fuel", "resource"), Flow("power", "product")),
    (Component("engine", (Group(("fuel",)),), (Group(("power",)),)),),
)


class EngineFile(ModelFile):
    kind: Literal["engine"]
    power: Value
    efficiency: Value
    price: Value


def read_engine(file, inputs):
    power, efficiency = inputs.add(("power",), POWER), inputs.add(("efficiency",), NUMBER, FRACTION)
    pricing = Pricing(Timeline(inputs, None), file, ["engine"], ["engine"], {"fuel": False})
    pricing.add_resource("fuel", ("price",), "exergy")

    def physics(values, _):
        exergy = np.array([[values[power] / values[efficiency], values[power]]])
        return Outcome(Ledger(ENGINE, exergy), lambda name, basis: exergy[:, 0], lambda component, name: values[power])

    return kinds.Compiled(physics, pricing, "one engine")


class EngineChapter(Chapter):
    def verdict(self, result):
        return f"The engine burns {result.metrics['fuel_exergy']:g} kW."


@pytest.fixture
def engine(write, monkeypatch):
    monkeypatch.setattr(kinds, "_KINDS", dict(kinds._KINDS))
    kinds.register(kinds.Kind("engine", EngineFile, read_engine, EngineChapter(), lambda document, path: ["engine"]))
    return write("kind: engine\npower: 1 MW\nefficiency: 0.4\nprice: 30 EUR/MWh")


def test_it_is_costed_and_reported(engine, command, tmp_path):
    assert exergon.run(engine).metrics["total_cost_rate"] == approx(75)
    assert "The engine burns 2500 kW." in command("run", engine, "--out", tmp_path / "out").stdout
    assert "The engine burns 2500 kW." in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_it_can_be_studied(engine):
    study = {"format": 1, "kind": "study", "model": engine, "method": "sweep", "variables": {"efficiency": [0.3, 0.5]}}
    assert row_of(exergon.run(study), "trials", "total_cost_rate") == approx([100, 60])
