"""Names each period's way of running."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from exergon.planning.plan import Plan

COGENERATION_MODES = np.array([["C1", "C2", "C3"], ["C4", "C5", "C6"], ["C7", "C8", "C9"]], dtype=object)
"""Lozano and others 2011, Table 4: a row for what is done about electricity, and a column for heat."""
_BUYS, _NO_TRADE, _SELLS = range(3)
_ADDS_HEAT, _JUST_ENOUGH, _DUMPS_HEAT = range(3)


def modes(plan: Plan) -> list[str]:
    """C1 to C9 for a hub that cogenerates; otherwise the units that run.

    The first output of the first unit with several stands for the paper's electricity, and its second for heat.
    """
    by_units = _units_that_run(plan)
    joint = next((unit for unit in plan.site.units if len(unit.outputs) > 1), None)
    if joint is None:
        return list(by_units)
    power, heat = joint.outputs[:2]
    buys = plan.traded_in_all(power, "buy") > 0
    sells = plan.traded_in_all(power, "sell") > 0
    dumps_heat = plan.traded_in_all(heat, "dump") > 0
    adds_heat = plan.traded_in_all(heat, "buy") > 0
    for unit in plan.site.units:
        if unit.outputs == [heat]:
            adds_heat |= plan.units[unit.name].made > 0
    row = np.select([buys, sells], [_BUYS, _SELLS], _NO_TRADE)
    column = np.select([adds_heat, dumps_heat], [_ADDS_HEAT, _DUMPS_HEAT], _JUST_ENOUGH)
    is_none_of_them = (adds_heat & dumps_heat) | (buys & sells)
    return list(np.where(is_none_of_them, by_units, COGENERATION_MODES[row, column]))


def _units_that_run(plan: Plan) -> NDArray[np.object_]:
    """Such as ``chp + boiler``, in each period. Each pattern is put into words only once."""
    if not plan.units:
        return np.full(len(plan.site), "idle", dtype=object)
    names = np.array(list(plan.units), dtype=object)
    is_running = np.array([running.all_made > 0 for running in plan.units.values()])
    patterns, pattern_of_period = np.unique(is_running, axis=1, return_inverse=True)
    words = np.array([" + ".join(names[pattern]) or "idle" for pattern in patterns.T], dtype=object)
    return words[pattern_of_period.ravel()]
