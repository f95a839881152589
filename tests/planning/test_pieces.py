"""A long program in pieces has the optimum and the duals of the whole one."""

import numpy as np
import pytest
from pytest import approx

from exergon.planning import highs, pieces
from exergon.planning.highs import Effort

HOURS = 1000


@pytest.fixture
def compared(monkeypatch):
    """Each long program is solved in short pieces, and at once. Gathers whether it could be cut."""
    monkeypatch.setattr(pieces, "PIECE", 250)
    monkeypatch.setattr(pieces, "_AROUND", 120)
    in_pieces, were_cut = pieces.solve, []

    def both(program, *rest):
        solved = in_pieces(program, *rest)
        were_cut.append(solved is not None)
        if solved:
            assert solved.bound == approx(highs.solve(program, Effort()).bound, rel=1e-9)
            sums = program.matrix @ solved.x
            assert (sums > program.row_lower - 1e-6).all() and (sums < program.row_upper + 1e-6).all()
            reduced = program.cost - program.matrix.T @ solved.duals
            assert solved.x[reduced > 1e-7] == approx(program.lower[reduced > 1e-7], abs=1e-6)
            assert solved.x[reduced < -1e-7] == approx(program.upper[reduced < -1e-7], abs=1e-6)
        return solved

    monkeypatch.setattr(pieces, "solve", both)
    return were_cut


def plant(seed, tank="400 kWh", more=""):
    random = np.random.default_rng(seed)
    day = np.sin(np.arange(HOURS) * 2 * np.pi / 24)
    prices = (100 + 50 * day + random.normal(0, 20, HOURS)).round(2).tolist()
    heat = (200 - 80 * day + random.uniform(0, 90, HOURS)).round(1).tolist()
    return f"""
    periods: {{count: {HOURS}, step: 1 h}}
    demands: {{heat: {{values: {heat}, unit: kW}}, electricity: 150 kW}}
    markets:
      gas: {{buy: 45 EUR/MWh}}
      electricity: {{buy: {{values: {prices}, unit: EUR/MWh}}}}
    units:
      chp: {{input: gas, outputs: {{electricity: 0.35, heat: 0.5}}, capacity: 200 kW{more}}}
      boiler: {{input: gas, outputs: {{heat: 0.9}}}}
    storages:
      tank: {{carrier: heat, capacity: {tank}, loss: 0.002 / h}}
      battery: {{carrier: electricity, capacity: 200 kWh, power: 60 kW, charge_efficiency: 0.9}}
    """


@pytest.mark.parametrize("seed, more", [(1, ""), (2, ", ramp: 0.3 / h")])
def test_pieces_have_the_optimum_of_the_whole(run, compared, seed, more):
    run(plant(seed, more=more))
    assert compared == [True]


def test_a_cut_at_which_the_pieces_do_not_agree_is_taken_back(run, compared):
    """Electricity is dear only in the last hours, which no trial near the cuts before them can see."""
    prices = [50 + hour % 7 + (500 if hour > 900 else 0) for hour in range(HOURS)]
    result = run(f"""
    periods: {{count: {HOURS}, step: 1 h}}
    demands: {{electricity: 100 kW}}
    markets: {{electricity: {{buy: {{values: {prices}, unit: EUR/MWh}}}}}}
    storages: {{cavern: {{carrier: electricity, capacity: 50 MWh, charge_power: 30 kW, charge_efficiency: 0.5}}}}
    """)
    assert compared and not any(row["electricity_bought"] for row in result.rows("periods")[901:])
