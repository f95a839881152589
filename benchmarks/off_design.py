"""A built heat pump through 8,760 hours that all differ, beside TESPy's off-design mode."""

import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from race import Times, agree, timed
from tespy import components as parts
from tespy_peers import network, solve

import exergon

PLANT = Path(__file__).resolve().parent / "plants" / "heat-pump-year.yaml"
_HOURS = 8760
_RUNS, _HOURS_OF_A_RUN = 3, 8
"""The peer solves so many runs of consecutive hours of each year. The first of a run, a jump away, is not timed."""
_SAME = 5e-4
"""The share by which the answers may differ. TESPy takes temperatures as straight between its moving boundaries."""
_KELVIN = 273.15


def _year(seed):
    """Smooth enough to suit TESPy's warm starts."""
    random = np.random.default_rng(seed)
    hours = np.arange(_HOURS)
    winter = (1 + np.cos(2 * np.pi * hours / _HOURS)) / 2
    daytime = np.sin(2 * np.pi * hours / 24)

    def noise(size):
        return random.uniform(-size, size, _HOURS)

    return pd.DataFrame(
        {
            "time": pd.date_range("2025-01-01", periods=_HOURS, freq="h"),
            "source [degC]": 18 - 10 * winter + noise(0.3),
            "supply [degC]": 50 + 12 * winter + noise(1.0),
            "load": 0.45 + 0.45 * winter + 0.08 * daytime + noise(0.03),
            "price [EUR/MWh]": 150 + 40 * daytime + noise(20),
        }
    )


class Peer:
    """It solves the states alone, where we also cost every hour. Each solve starts from the last."""

    def __init__(self, folder):
        closer, valve = parts.CycleCloser("closer"), parts.Valve("valve")
        self.compressor = parts.Compressor("compressor", eta_s=0.76)
        built = {"pr1": 1, "pr2": 1, "td_pinch": 4, "design": ["td_pinch"], "offdesign": ["UA"]}
        self.condenser = parts.MovingBoundaryHeatExchanger("condenser", Q=-1e6, **built)
        evaporator = parts.MovingBoundaryHeatExchanger("evaporator", **built)
        self.net, self.links = network(
            [
                ("suction", evaporator, "out2", closer, "in1"),
                ("closed", closer, "out1", self.compressor, "in1"),
                ("discharge", self.compressor, "out1", self.condenser, "in1"),
                ("liquid", self.condenser, "out1", valve, "in1"),
                ("expanded", valve, "out1", evaporator, "in2"),
                ("source", None, "out1", evaporator, "in1"),
                ("drain", evaporator, "out1", None, "in1"),
                ("return", None, "out1", self.condenser, "in2"),
                ("supply", self.condenser, "out2", None, "in1"),
            ],
            [],
        )
        links = self.links
        links["suction"].set_attr(fluid={"propane": 1}, x=1, p0=5e5)
        links["liquid"].set_attr(x=0, p0=21e5)
        links["discharge"].set_attr(p0=21e5, h0=6.7e5)
        links["source"].set_attr(fluid={"water": 1}, T=10 + _KELVIN, p=3e5, m=50)
        links["return"].set_attr(fluid={"water": 1}, T=35 + _KELVIN, p=6e5)
        links["supply"].set_attr(T=60 + _KELVIN)
        solve(self.net)
        self._design = str(Path(folder) / "design.json")
        self.net.save(self._design)

    def hour(self, row):
        self.links["source"].set_attr(T=row["source [degC]"] + _KELVIN)
        self.links["supply"].set_attr(T=row["supply [degC]"] + _KELVIN)
        self.condenser.set_attr(Q=-1e6 * row["load"])
        self.net.solve("offdesign", design_path=self._design, init_previous=True, print_results=False)
        self.net.assert_convergence()
        power = self.compressor.P.val_SI / 0.96 / 1e3
        return {"electricity_input": power, "operating_cost": power * row["price [EUR/MWh]"] / 1e3}


def _model(year):
    changes = {
        "periods": {"file": year},
        "off_design.load": {"column": "load"},
        "off_design.at": {"source_temperature": {"column": "source"}, "supply_temperature": {"column": "supply"}},
        "streams.electricity.price": {"column": "price"},
    }
    return exergon.load(PLANT, changes)


def _ours(model):
    """From the design to each hour's costs. As for the peer, setting the plant up is not timed."""
    return model.evaluate().tables["periods"]


def off_design_year():
    """Four years, of which the first warms up."""
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        peer = Peer(folder)
        for seed in range(4):
            year = _year(seed)
            taken, found = timed(_ours, _model(year))
            ours.append(taken)
            for first in np.random.default_rng(seed).integers(_HOURS - _HOURS_OF_A_RUN, size=_RUNS):
                for hour in range(first, first + _HOURS_OF_A_RUN):
                    taken, expected = timed(peer.hour, year.loc[hour])
                    agree(found.loc[hour], expected, _SAME)
                    if seed and hour > first:
                        theirs.append(taken)
    return Times(statistics.median(ours[1:]), _HOURS * statistics.median(theirs))
