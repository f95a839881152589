"""An hourly year of a meshed network with five buildings, beside pandapipes with numba."""

import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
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


def _ours(folder, **sections):
    """From the files to the costs."""
    consumers = {name: {"demand": {"column": name, "unit": "W"}} for name in PEAKS}
    return grids.load(folder, PIPES, consumers, periods={"file": "year.csv", "step": "1 h"}, **sections).evaluate()


def _years(count):
    """Each in its turn, with the folder in which it is a file."""
    with tempfile.TemporaryDirectory() as name:
        for seed in range(count):
            year = _year(seed)
            year.to_csv(Path(name) / "year.csv", index=False, float_format="%.1f")
            yield Path(name), year


def grid(rounds=11, hours_a_round=20):
    """Ours reads the year from a file and costs it too. The peer's time is its median hour, times their number.

    The two take turns, so that a spell of load on the machine slows both. The first round warms them up.
    """
    import pandapipes

    net, ours, theirs = grids.in_pandapipes(PIPES, PEAKS), [], []
    for number, (folder, year) in enumerate(_years(rounds)):
        seconds, result = timed(_ours, folder)
        flows = result.tables["pipes"].mass_flow.to_numpy().reshape(HOURS, len(PIPES))
        hours = []
        for hour in range(number * hours_a_round, (number + 1) * hours_a_round):
            net.heat_consumer["qext_w"] = year.iloc[hour].to_numpy()
            hours.append(timed(lambda: pandapipes.pipeflow(net, **_OPTIONS))[0])
            found = net.res_pipe.mdot_from_kg_per_s.to_numpy()
            agree(dict(enumerate(flows[hour, :5])), dict(enumerate(found[:5])), 0.01)
            net.junction["pn_bar"], net.junction["tfluid_k"] = net.res_junction.p_bar, net.res_junction.t_k
        if number:
            ours.append(seconds)
            theirs += hours
    return Times(statistics.median(ours), statistics.median(theirs) * HOURS)


def plug_flow(rounds=8):
    """The same year through time, in which the ring's last pipe often reverses. It loses nearly the same heat."""
    seconds, losses = {"plug_flow": [], "steady": []}, {}
    for folder, _ in _years(rounds):
        for transport, taken in seconds.items():
            time, result = timed(partial(_ours, folder, transport=transport))
            taken.append(time)
            losses[transport] = {"heat_loss": result.metrics["heat_loss"]}
        agree(losses["plug_flow"], losses["steady"], 0.01)
    return Times(*(statistics.median(taken[1:]) for taken in seconds.values()))


_OPTIONS = {"mode": "sequential", "use_numba": True, "friction_model": "colebrook", "iter": 50}
