"""GLPK and CBC: through Pyomo, and on exported files."""

import re
import shutil
import subprocess

import highspy
import pyomo.environ as pyomo
import pytest
from helpers import MODELS
from hubs import COMMITMENT
from pytest import approx

import exergon

pytestmark = pytest.mark.skipif(
    not (shutil.which("glpsol") and shutil.which("cbc")), reason="needs Debian's glpk-utils and coinor-cbc"
)
both = pytest.mark.parametrize("solver", ["glpk", "cbc"])
SWITCHED = {**COMMITMENT, "gas_price": 48, "chp_capacity": 1500, "markets.electricity.peak_charge": "0.5 EUR/kW"}
LONG_NAME = "boiler " * 40 + "house"
BOILERS = f"""
kind: hub
periods: {{count: 2, step: 1 h}}
carriers: {{θερμότητα: {{temperature: 80 degC, return_temperature: 50 degC}}}}
demands: {{θερμότητα: [30 kW, 250 kW]}}
markets: {{gas: {{buy: 40 EUR/MWh}}}}
units:
  chaudière 1: {{input: gas, outputs: {{θερμότητα: 1.0}}, capacity: 100 kW, min_load: 0.5}}
  chaudiere_1: {{input: gas, outputs: {{θερμότητα: 0.8}}, capacity: 100 kW}}
  {LONG_NAME}: {{input: gas, outputs: {{θερμότητα: 0.5}}, capacity: 100 kW}}
  锅炉: {{input: gas, outputs: {{θερμότητα: 0.4}}, capacity: 100 kW}}
"""
COST = (30 / 0.8 + 100 + 100 / 0.8 + 50 / 0.5) * 0.04  # the best boiler cannot turn down to 30 kW


def by_highs(file):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(file))
    solver.run()
    return solver.getObjectiveValue()


def by_glpk(file):
    form, report = "--lp" if file.suffix == ".lp" else "--freemps", file.with_suffix(".txt")
    subprocess.run(["glpsol", form, file, "--output", report], check=True, capture_output=True)
    return float(re.search(r"OPTIMAL\nObjective: +\S+ = (\S+)", report.read_text())[1])


def by_cbc(file):
    report = file.with_suffix(".txt")
    subprocess.run(["cbc", file, "solve", "solution", report], check=True, capture_output=True)
    assert "output(" in report.read_text()  # it falls back to numbers if it dislikes one name
    return float(re.match(r"Optimal - objective value (\S+)", report.read_text())[1])


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_every_solver_reads_an_export(write, tmp_path, suffix):
    boilers, paper, sized = (tmp_path / f"{name}{suffix}" for name in ("boilers", "paper", "sized"))
    exergon.convert(write(BOILERS), boilers)
    exergon.convert(MODELS / "trigeneration.yaml", paper)
    changes = {**SWITCHED, "periods.count": 12, "units.boiler.capacity": {"max": "3 MW"}}
    exergon.convert(MODELS / "hospital.yaml", sized, changes)
    assert "output(chp_0)" in paper.read_text()
    assert "chaudiere_1.2 is 'chaudière 1'" in boilers.read_text(encoding="utf-8")
    for optimum in (by_highs, by_glpk, by_cbc):
        assert (optimum(boilers), optimum(paper), optimum(sized)) == approx((COST, 207_200, by_highs(sized)))


@both
def test_the_optimum_and_its_marginal_cost(write, solver):
    result = exergon.run(write(BOILERS), {"solver.name": solver})
    assert result.metrics["operating_cost"] == approx(COST)
    assert list(result.tables["periods"]["marginal_cost_θερμότητα"]) == approx([40 / 0.8, 40 / 0.5])


@both
def test_stopping_at_the_gap_is_no_failure(solver):
    plant = exergon.load(MODELS / "hospital.yaml", {**SWITCHED, "periods.count": 30})
    optimum = plant.evaluate({"solver.gap": 0}).metrics["operating_cost"]
    result = plant.evaluate({"solver.name": solver, "solver.gap": 0.2})
    cost, gap = result.metrics["operating_cost"], result.metrics["gap"]
    assert 0 < gap <= 0.2 and not result.warnings
    assert cost * (1 - gap) <= optimum <= cost * (1 + 1e-7)


@both
@pytest.mark.parametrize("min_load", [None, 0.5])
def test_no_plan_is_explained_as_for_highs(write, solver, min_load):
    plant = exergon.load(write(BOILERS), {"solver.name": solver, "units.chaudière 1.min_load": min_load})
    with pytest.raises(exergon.NoSolution, match=r"θερμότητα is short by 0\.2 MWh"):
        plant.evaluate({"demands.θερμότητα": "500 kW"})
    with pytest.raises(exergon.NoSolution, match="the profit has no end"):
        plant.evaluate({"units.锅炉.capacity": None, "markets.θερμότητα": {"sell": "500 EUR/MWh"}})


def test_cbc_stopping_early_is_explained():
    plant = exergon.load(MODELS / "hospital.yaml", {**SWITCHED, "periods.count": 30})
    for options, words in (({"seconds": 0}, "within the time limit"), ({"maxIterations": 1}, "cbc .*highs")):
        with pytest.raises(exergon.NoSolution, match=words):
            plant.from_pyomo(plant.to_pyomo(), pyomo.SolverFactory("cbc", options=options))


def test_a_crash_is_explained(write, tmp_path, capfd):
    broken = tmp_path / "cbc"
    broken.write_text('#!/bin/sh\necho "Version: 2.10.8"\necho "out of memory"\n[ "$1" = -stop ] || exit 1\n')
    broken.chmod(0o755)
    plant = exergon.load(write(BOILERS))
    with pytest.raises(exergon.NoSolution, match="cbc crashed after saying 'out of memory'"):
        plant.from_pyomo(plant.to_pyomo(), pyomo.SolverFactory("cbc", executable=str(broken)))
    assert capfd.readouterr().out == ""
