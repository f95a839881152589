"""Flowsheets from states to costs, and the cost engine alone, beside TESPy and ExerPy."""

import statistics
from pathlib import Path

import numpy as np
import tespy_peers
from exerpy import ExergoeconomicAnalysis
from race import Times, agree, race, timed

import exergon
from exergon.costing.engine import Costing
from exergon.costing.ledger import MONEY, Account, Ledger

MODELS = Path(__file__).resolve().parents[1] / "models"
CGAM = {
    "pressure_ratio": (9.5, 10.5),
    "compressor_efficiency": (0.85, 0.87),
    "turbine_efficiency": (0.85, 0.87),
    "preheat_temperature": (835, 855),
    "turbine_inlet_temperature": (1510, 1530),
}
STEAM = {"live_pressure": (110, 130), "live_temperature": (510, 540), "turbine_efficiency": (0.85, 0.89)}
"""Narrow ranges, which suit TESPy's warm starts."""


def _designs(ranges, count, seed):
    random = np.random.default_rng(seed)
    return [{name: random.uniform(*ends) for name, ends in ranges.items()} for _ in range(count)]


def _capital(result):
    return {f"{row['name']}_Z": row["capital_cost_rate"] for row in result.rows("components")}


def _their_costs(analysis, flows):
    return {name: analysis.connections[name]["C_TOT"] * 3600 for name in flows}


def _race(model, peer, ranges, flows, within):
    """ExerPy has no cost correlations, so it is handed each design's capital costs free of charge."""
    capital = {}

    def ours(design):
        result = capital[id(design)] = model.evaluate(design)
        return {name: result.metrics[f"{table}.cost_rate"] for name, table in flows.items()}

    def theirs(design):
        return _their_costs(peer.evaluate(design, capital[id(design)]), flows)

    def hand_over(designs):
        capital.update({id(design): _capital(capital[id(design)]) for design in designs})

    return race(ours, theirs, [_designs(ranges, 15, seed) for seed in range(6)], within, between=hand_over)


def design():
    """ExerPy charges the stack loss to the products, so we do too."""
    model = exergon.load(MODELS / "cgam.yaml", {"streams.7.allocation": "products"})
    flows = {"10": "flows.10", "4": "flows.4", "9": "products.steam", "grid": "products.electricity"}
    return _race(model, tespy_peers.Cgam(), CGAM, flows, 0.005)


def steam():
    model = exergon.load(MODELS / "steam-cycle.yaml")
    return _race(
        model, tespy_peers.SteamCycle(), STEAM, {n: f"flows.{n}" for n in ("live", "feedwater", "supply", "grid")}, 1e-4
    )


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
