"""Draws designs from wide ranges, and checks each refusal by a slow walk from a solved neighbour."""

import random
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from helpers import PLANTS
from pytest import approx

import exergon
from exergon.equations.blocks import Approach
from exergon.equations.sequence import Stuck
from exergon.flowsheet.solver import Solver

LOADS = (0.25, 1.15)
RANGES = {
    "steam": (
        {
            "live_pressure": (60, 320),
            "live_temperature": (420, 640),
            "reheat_pressure": (12, 70),
            "tank_pressure": (2, 12),
            "low_pressure": (0.1, 3),
            "pinch": (0.5, 15),
            "cooling_flow": (1200, 9000),
            "cooling": (4, 35),
        },
        {"load": LOADS, "new_cooling": (4, 35)},
    ),
    "carbon-dioxide": (
        {
            "water_in": (6, 30),
            "water_out": (45, 95),
            "approach": (0.5, 12),
            "pinch": (1, 10),
            "internal_effectiveness": (0.05, 0.9),
            "efficiency": (0.55, 0.85),
            "source": (-20, 20),
        },
        {"load": LOADS, "new_source": (-20, 20)},
    ),
    "organic": (
        {
            "pressure": (8, 48),
            "source": (120, 210),
            "approach": (4, 45),
            "pinch": (1, 15),
            "recuperator_pinch": (2, 20),
            "cooling_flow": (120, 900),
            "cooling": (5, 30),
        },
        {"new_flow": (15, 80), "new_cooling": (5, 35)},
    ),
    "gas-turbine": (
        {
            "ratio": (2.5, 22),
            "firing": (700, 1350),
            "recuperator_ua": (2, 400),
            "steam_pressure": (2, 60),
            "pinch": (2, 40),
            "efficiency": (0.72, 0.92),
        },
        {"load": LOADS, "new_ambient": (-25, 45)},
    ),
    "cascade": (
        {
            "supply": (65, 150),
            "warming": (5, 45),
            "superheat": (3, 35),
            "condenser_ua": (15, 400),
            "middle_ua": (15, 400),
            "evaporator_ua": (15, 400),
            "middle": (25, 75),
            "source": (8, 35),
        },
        {"load": LOADS, "new_source": (8, 35)},
    ),
    "recompression": (
        {
            "low_pressure": (75, 100),
            "high_pressure": (150, 320),
            "hottest": (380, 750),
            "share": (0.05, 0.5),
            "pinch": (2, 25),
            "high_ua": (100, 5000),
            "coldest": (32, 55),
        },
        {"load": LOADS, "new_coldest": (32, 55)},
    ),
}
"""For each plant: the ranges of its design, and those of the point at which it is then run."""


@dataclass
class Draw:
    changes: dict
    result: object = None
    refusal: Exception | None = None
    solves: list = field(default_factory=list)
    """The solver, its givens, and its solution or None, for the design and then for the point off design."""


def draw_designs(name, count, seed, off_design, monkeypatch):
    """The file's own design first. No solve is told of it: each design has only its own starting values."""
    draws = []

    def recorded(method, givens_of):
        def solve(solver, *arguments):
            givens = givens_of(arguments)
            draws[-1].solves.append([solver, givens, None])
            solutions = method(solver, *arguments[: 1 if method is cold else None])
            draws[-1].solves[-1][2] = None if solutions.refusals else solutions.solved
            return solutions

        return solve

    cold, warm = Solver.solve, Solver.follow
    plant = exergon.load(PLANTS / "drawn" / f"{name}.yaml", {} if off_design else {"off_design": None})
    ranges, numbers = RANGES[name][0] | (RANGES[name][1] if off_design else {}), random.Random(seed)
    with monkeypatch.context() as patch:
        patch.setattr(Solver, "solve", recorded(cold, lambda arguments: arguments[0]))
        patch.setattr(Solver, "follow", recorded(warm, lambda arguments: arguments[2]))
        for number in range(count + 1):
            draws.append(Draw({key: numbers.uniform(*ends) for key, ends in ranges.items()} if number else {}))
            try:
                draws[-1].result = plant.evaluate(draws[-1].changes)
            except exergon.NoSolution as refusal:
                draws[-1].refusal = refusal
    return draws


def walks_there(refused, draws, steps):
    """Whether small steps from the nearest solved design end at the refused one, within all its limits."""
    solver, end, solution = refused.solves[-1]
    if solution is not None:  # the equations were solved, and the costing refused
        return False
    solved = [each for draw in draws for each in draw.solves if each[0] is solver and each[2] is not None]

    def distance(givens):
        return sum(((a - b) / (abs(a) + abs(b))) ** 2 for a, b in zip(givens, end, strict=True) if a != b)

    _, start, solution = min(solved, key=lambda each: distance(each[1]))
    values = solution.values
    for step in range(1, steps + 1):
        givens = [a + step / steps * (b - a) for a, b in zip(start, end, strict=True)]
        with np.errstate(all="ignore"):
            (reached,) = solver.sequence.run(givens, Approach(near=values), checked=step == steps)
        if isinstance(reached, Stuck):
            return False
        values = reached.floats()
    return True


def assert_conserved(result):
    """From the published tables, and then from the plant's own checks."""
    mass = defaultdict(list)
    for row in result.rows("streams"):
        mass[row["to"]].append(row["mass_flow"])
        mass[row["from"]].append(-row["mass_flow"])
    assert all(abs(sum(flows)) <= 1e-8 * max(flows) for flows in mass.values())
    metrics = result.metrics
    spent = metrics["product_exergy"] + metrics["exergy_destruction"] + metrics["exergy_loss"]
    assert spent == approx(metrics["fuel_exergy"], rel=1e-8)
    products = result.rows("products")
    assert sum(row["exergy_cost"] for row in products) == approx(metrics["fuel_exergy"], rel=1e-8)
    if "total_cost_rate" in result.headline:
        assert sum(row["cost_rate"] for row in products) == approx(metrics["total_cost_rate"], rel=1e-8)
    assert all(row["imbalance"] < 1e-8 for row in result.rows("balances"))
