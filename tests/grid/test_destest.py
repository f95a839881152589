"""IBPSA Project 1's DESTEST, first network exercise, from its own files. The published figures are from its results."""

import math

import pandas as pd
from helpers import ROOT, outside_data
from pytest import approx

import exergon

TRICKLE = {"defaults.consumers.min_flow": "0.0007 kg/s"}
"""Fitted: 0.94 kW are fed in as a pause begins, for sixteen houses and a return that is 20 K cooler."""


def network(data):
    """The files' U-value is the insulation's conductivity. The temperatures are those of the example model."""
    pipes = []
    for end, start, length, diameter, thickness, *_, conductivity in pd.read_csv(data / "Pipe_data.csv").to_numpy():
        conductance = 2 * math.pi * conductivity / math.log(1 + 2 * thickness / diameter)
        sizes = {"length": f"{length} m", "diameter": f"{diameter} m", "heat_loss": f"{conductance} W/(m*K)"}
        pipes.append({"from": start, "to": end, **sizes})
    demand = {"column": "Building heat demand", "unit": "W"}
    return {
        "format": 1,
        "kind": "grid",
        "periods": {"file": str(data / "heat_profile_week_1.csv"), "step": "10 min"},
        "transport": "plug_flow",
        "supply_temperature": "50 degC",
        "soil_temperature": "12 degC",
        "defaults": {"consumers": {"temperature_drop": "20 K"}},
        "pipes": pipes,
        "consumers": {f"SimpleDistrict_{number}": {"demand": demand} for number in range(1, 17)},
        "producers": {"i": {"type": "boiler", "efficiency": 1}},
    }


def test_the_first_week():
    model = exergon.load(network(outside_data("destest")))
    trickling, shut, steady = (model.evaluate(changes) for changes in (TRICKLE, {}, {"transport": "steady"}))
    periods = trickling.tables["periods"]
    under_load = periods.heat_loss[12_600 // 600]
    pausing = periods.heat_loss[[547_200 // 600, 558_000 // 600, 567_000 // 600]].tolist()
    assert under_load == approx(3.735, rel=0.01)
    assert pausing == approx([3.222, 2.457, 2.185], rel=0.06)
    assert 3.18 < trickling.metrics["heat_loss"] < 3.41

    page = (ROOT / "docs" / "validation.md").read_text("utf-8").partition("## DESTEST")[2]
    shown = [row.split("|")[3].strip() for row in page.splitlines() if row.startswith("| ")][1:]
    means = [[result.metrics["heat_loss"]] for result in (trickling, shut, steady)]
    moving = steady.metrics["heat_loss"] - steady.metrics["standing_heat_loss"]
    found = [[under_load], [periods.i_fed[26_400 // 600]], pausing, *means, [moving]]
    assert shown == [", ".join(f"{figure:.2f}" for figure in row) for row in found]
