"""Names each period's way of running."""

from __future__ import annotations

import numpy as np

from exergon.planning.plan import Plan


def modes(plan: Plan) -> list[str]:
    """C1 to C9 (Lozano and others 2011, Table 4) for a hub that cogenerates; otherwise the units that run.

    The first output of the first unit with several stands for the paper's electricity, and its second for heat.
    """
    site = plan.site
    names = np.array(list(plan.units), dtype=object)
    running = np.array([each.made > 0 for each in plan.units.values()] + [np.ones(len(site), dtype=bool)])
    patterns, which = np.unique(running, axis=1, return_inverse=True)
    found = np.array([" + ".join(names[pattern[:-1]]) or "idle" for pattern in patterns.T], dtype=object)[which.ravel()]
    joint = next((unit for unit in site.units if len(unit.outputs) > 1), None)
    if joint is None:
        return list(found)
    power, heat = joint.outputs[:2]

    def traded(carrier: str, *ways: str) -> np.ndarray:
        flows = [plan.traded(market, way) for market in site.markets if market.carrier == carrier for way in ways]
        return np.asarray(sum(flows, np.zeros(len(site))) > 0)

    auxiliary = traded(heat, "buy")
    for unit in (unit for unit in site.units if unit.outputs == [heat]):
        auxiliary = auxiliary | (plan.units[unit.name].made > 0)
    wasted = traded(heat, "dump")
    column = np.where(traded(power, "buy"), 0, np.where(traded(power, "sell"), 2, 1))
    number = 3 * column + np.where(auxiliary, 0, np.where(wasted, 2, 1))
    return list(np.where(auxiliary & wasted, found, np.array([f"C{i + 1}" for i in range(9)], dtype=object)[number]))
