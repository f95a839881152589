"""Flowsheets from states to costs, and the cost engine alone, beside TESPy and ExerPy."""

import statistics
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import tespy_peers
from exerpy import ExergoeconomicAnalysis
from race import Times, agree, race, timed
from tespy_twin import Twin

import exergon
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY, Account, Ledger

MODELS = Path(__file__).resolve().parents[1] / "models"
PLANTS = Path(__file__).resolve().parent / "plants"
CGAM = {
    "pressure_ratio": (9.5, 10.5),
    "compressor_efficiency": (0.85, 0.87),
    "turbine_efficiency": (0.85, 0.87),
    "preheat_temperature": (835, 855),
    "turbine_inlet_temperature": (1510, 1530),
}
STEAM = {"live_pressure": (110, 130), "live_temperature": (510, 540), "turbine_efficiency": (0.85, 0.89)}
HEAT_PUMP = {
    "source_temperature": (33, 37),
    "supply_temperature": (77, 83),
    "evaporator_pinch": (3, 5),
    "condenser_pinch": (3, 5),
    "compressor_efficiency": (0.74, 0.78),
}
ORC = {
    "live_pressure": (47, 53),
    "live_temperature": (132, 138),
    "heater_pinch": (7, 9),
    "condenser_pinch": (4, 6),
    "turbine_efficiency": (0.83, 0.87),
}
COAL = {
    "live_pressure": (260, 280),
    "live_temperature": (580, 600),
    "reheat_pressure": (52, 58),
    "heater_pinch": (2, 3),
    "turbine_efficiency": (0.89, 0.91),
}
SCO2 = {
    "low_pressure": (83, 87),
    "high_pressure": (230, 250),
    "inlet_temperature": (580, 620),
    "recompressed_share": (0.32, 0.36),
    "low_pinch": (6, 8),
    "high_pinch": (9, 11),
}
"""Narrow ranges, which suit TESPy's warm starts."""
_SAME, _SAME_BUT_FOR_SLICES = 1e-6, 5e-4
"""The share by which two answers may differ. TESPy looks for a smooth pinch only between its sections."""
_POWER_AND_WARM_WATER = {"inputs": ["grid", "outfall"], "outputs": ["river"]}


def _designs(ranges, count, seed):
    random = np.random.default_rng(seed)
    return [{name: random.uniform(*ends) for name, ends in ranges.items()} for _ in range(count)]


def _capital(result):
    return {f"{row['name']}_Z": row["capital_cost_rate"] for row in result.rows("components")}


def _their_costs(analysis, flows):
    return {name: analysis.connections[name]["C_TOT"] * 3600 for name in flows}


@dataclass(frozen=True)
class Plant:
    """A model, its peer, and what both must agree on.

    ``costs`` has the table of our metrics for each flow whose cost is compared. Of ``flows`` it is the mass flow.
    """

    model: exergon.Model
    peer: object
    ranges: dict
    within: float
    costs: dict
    flows: tuple = ()

    @cached_property
    def metrics(self):
        return [f"{table}.cost_rate" for table in self.costs.values()] + [f"streams.{n}.mass_flow" for n in self.flows]

    def their_answer(self, design, capital):
        """ExerPy has no cost correlations, so it is handed each design's capital costs free of charge."""
        analysis = self.peer.evaluate(design, capital)
        found = [*_their_costs(analysis, self.costs).values(), *(analysis.connections[n]["m"] for n in self.flows)]
        return dict(zip(self.metrics, found, strict=True))


def _one_by_one(plant, count=15):
    """Six rounds of ``count`` designs."""
    capital = {}

    def ours(design):
        result = capital[id(design)] = plant.model.evaluate(design)
        return {name: result.metrics[name] for name in plant.metrics}

    def theirs(design):
        return plant.their_answer(design, capital[id(design)])

    def hand_over(designs):
        capital.update({id(design): _capital(capital[id(design)]) for design in designs})

    rounds = [_designs(plant.ranges, count, seed) for seed in range(6)]
    return race(ours, theirs, rounds, plant.within, between=hand_over)


def _in_batches(plant, count=2000, checked=6):
    """Six batches, of which the first warms up. The peer solves a few designs of each. Times are for one design."""
    ours, theirs = [], []
    for seed in range(6):
        designs = _designs(plant.ranges, count, seed)
        taken, found = timed(plant.model.evaluate_many, pd.DataFrame(designs), plant.metrics)
        if not found["feasible"].all():
            raise SystemExit(f"A design was refused: {found['reason'][~found['feasible']].iloc[0]}")
        ours.append(taken / count)
        for row in np.linspace(0, count - 1, checked, dtype=int):
            taken, expected = timed(plant.their_answer, designs[row], _capital(plant.model.evaluate(designs[row])))
            agree(found.loc[row], expected, plant.within)
            theirs.append(taken)
    return Times(statistics.median(ours[1:]), statistics.median(theirs[checked:]))


def _cgam():
    """ExerPy charges the stack loss to the products, so we do too."""
    model = exergon.load(MODELS / "cgam.yaml", {"streams.7.allocation": "products"})
    costs = {"10": "flows.10", "4": "flows.4", "9": "products.steam", "grid": "products.electricity"}
    return Plant(model, tespy_peers.Cgam(), CGAM, 0.005, costs)


def _steam_cycle():
    costs = {name: f"flows.{name}" for name in ("live", "feedwater", "supply", "grid")}
    return Plant(exergon.load(MODELS / "steam-cycle.yaml"), tespy_peers.SteamCycle(), STEAM, 1e-4, costs)


def _twins(name, ranges, costs, flows, *, cut, balance, sliced=()):
    path = PLANTS / f"{name}.yaml"
    model = exergon.load(path)
    peer = Twin(path, model.evaluate(), cut, balance, sliced)
    return Plant(model, peer, ranges, _SAME_BUT_FOR_SLICES if sliced else _SAME, costs, flows)


def design():
    return _one_by_one(_cgam())


def steam():
    return _one_by_one(_steam_cycle())


def design_batch():
    return _in_batches(_cgam())


def steam_batch():
    return _in_batches(_steam_cycle())


def heat_pump():
    """The two tools charge a valve's cost back by different rules, so the costs inside the plant are not compared."""
    fuel = {"inputs": ["electricity", "source"], "outputs": ["drain"]}
    balance = {"E_F": fuel, "E_P": {"inputs": ["supply"], "outputs": ["return"]}}
    costs, flows = {"supply": "products.heat"}, ("suction", "source")
    return _one_by_one(_twins("heat-pump", HEAT_PUMP, costs, flows, cut="suction", balance=balance), count=8)


def orc():
    balance = {"E_F": {"inputs": ["well"], "outputs": ["reinjected"]}, "E_P": _POWER_AND_WARM_WATER}
    costs = {name: f"flows.{name}" for name in ("grid", "live", "preheated", "outfall")}
    plant = _twins("orc", ORC, costs, ("live", "river"), cut="live", balance=balance, sliced=["heater"])
    return _one_by_one(plant, count=4)


def coal():
    """It has valves, as the heat pump has."""
    loss = {"inputs": ["outfall"], "outputs": ["river"]}
    balance = {"E_F": {"inputs": ["firing", "refiring"]}, "E_P": {"inputs": ["grid"]}, "E_L": loss}
    flows = ("live", "river", *(f"bleed_{number}" for number in range(1, 9)))
    return _one_by_one(_twins("coal", COAL, {"grid": "products.grid"}, flows, cut="live", balance=balance), count=4)


def sco2():
    balance = {"E_F": {"inputs": ["firing"]}, "E_P": _POWER_AND_WARM_WATER}
    costs = {name: f"flows.{name}" for name in ("grid", "live", "merged", "outfall")}
    plant = _twins("sco2", SCO2, costs, ("live", "river"), cut="live", balance=balance, sliced=["low"])
    return _one_by_one(plant, count=4)


def costing(states=8760, checked=20):
    """Every state is a design of its own. The peer's time is its median for one state, times their number."""
    model, peer, flows = exergon.load(MODELS / "steam-cycle.yaml"), tespy_peers.SteamCycle(), ("live", "supply", "grid")
    designs = _designs(STEAM, states, 0)
    ledgers = [model.evaluate(each).costing.ledger for each in designs]
    structure, accounts = ledgers[0].structure, [each.accounts[MONEY] for each in ledgers]
    exergy, prices = np.vstack([each.exergy for each in ledgers]), np.vstack([each.resources for each in accounts])
    labels, position = tuple(map(str, range(states))), [flow.name for flow in structure.flows].index

    def ours(factor):
        money = Account(prices * factor, accounts[0].components)
        return Costing(Ledger(structure, exergy * factor, labels, {MONEY: money})).costs[MONEY].flows * 3600

    found, capital, theirs = ours(1.0), _capital(model.evaluate()), []
    for state, each in enumerate(designs[:checked]):
        analysis = peer.exergies(each)
        theirs.append(timed(ExergoeconomicAnalysis(analysis).run, capital | peer.prices(analysis))[0])
        agree({name: found[position(name), state] for name in flows}, _their_costs(analysis, flows), 1e-4)
    size, random = len(structure.components), np.random.default_rng(0)
    matrices, sides = np.eye(size) - random.uniform(0, 1 / size, (states, size, size)), random.random((states, size, 1))
    runs = [(timed(ours, 1 + i / 100)[0], timed(np.linalg.solve, matrices, sides)[0]) for i in range(1, 16)]
    own, bare = map(statistics.median, zip(*runs, strict=True))
    return Times(own, statistics.median(theirs) * states, {"bare_solve": bare, "times_bare_solve": own / bare})
