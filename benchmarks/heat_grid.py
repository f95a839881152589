"""An hourly year of a meshed network with five buildings, beside pandapipes with numba."""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandapipes
import pandas as pd
from race import Times, agree, timed

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
import grids

PIPES = [("plant", "a", 220, 150), ("a", "b", 300, 125), ("b", "c", 250, 100), ("a", "d", 400, 125)]
PIPES += [("d", "e", 180, 100), ("c", "e", 350, 80)]
PEAKS = {"a": 900e3, "b": 600e3, "c": 500e3, "d": 700e3, "e": 400e3}
HOURS = 8760


def _year(seed):
    hours, random = np.arange(HOURS), np.random.default_rng(seed)
    shape = 0.6 + 0.25 * np.cos(2 * np.pi * hours / HOURS) + 0.1 * np.sin(2 * np.pi * hours / 24)
    return pd.DataFrame({name: peak * shape * random.uniform(0.9, 1.1, HOURS) for name, peak in PEAKS.items()})


def grid(sampled=200):
    """Ours reads the year from a file and costs it too. The peer's time is its median hour, times their number."""
    net, ours, theirs = grids.in_pandapipes(PIPES, PEAKS), [], []
    consumers = {name: {"demand": {"column": name, "unit": "W"}} for name in PEAKS}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed in range(6):
            (year := _year(seed)).to_csv(folder / "year.csv", index=False, float_format="%.1f")
            periods = {"file": "year.csv", "step": "1 h"}
            seconds, result = timed(lambda: grids.load(folder, PIPES, consumers, periods=periods).evaluate())  # noqa: B023
            ours.append(seconds)
    flows = result.tables["pipes"].mass_flow.to_numpy().reshape(HOURS, len(PIPES))
    for hour in range(sampled):
        net.heat_consumer["qext_w"] = year.iloc[hour].to_numpy()
        theirs.append(timed(lambda: pandapipes.pipeflow(net, **_OPTIONS))[0])
        found = net.res_pipe.mdot_from_kg_per_s.to_numpy()
        agree(dict(enumerate(flows[hour, :5])), dict(enumerate(found[:5])), 0.01)
        net.junction["pn_bar"], net.junction["tfluid_k"] = net.res_junction.p_bar, net.res_junction.t_k
    return Times(statistics.median(ours[1:]), statistics.median(theirs[1:]) * HOURS)


_OPTIONS = {"mode": "sequential", "use_numba": True, "friction_model": "colebrook", "iter": 50}
