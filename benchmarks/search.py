"""Measures the search methods: solves and time to the optimum, time by sampler, and the gain from workers."""

import argparse
import math
import statistics
import tempfile
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from race import timed
from scipy.optimize import minimize

import exergon
from exergon.study.methods.descent.terrain import Aim, Solver, Spent, Terrain
from exergon.study.methods.guided import guided_search
from exergon.study.read import read_study
from exergon.study.trials import Trials

STUDIES = Path(__file__).resolve().parents[1] / "studies"
SEARCHES = Path(__file__).resolve().parent / "searches"
TUNED_ON = [
    *(STUDIES / f"{name}-guided.yaml" for name in ("cgam-classic", "heat-pump", "waste-to-energy")),
    *(SEARCHES / f"{name}.yaml" for name in ("liquefier", "steam-cycle", "geothermal")),
]
"""The guided search's constants were chosen on these."""
HELD_BACK = sorted(set(SEARCHES.glob("*.yaml")) - set(TUNED_ON))
NEAR_ENOUGH = 1e-3
DIFFERENCE = 1e-6
"""As a share of a range. SciPy's own, 1.5e-8, is lost in the tolerance of a plant's solver."""
MOST = 400
"""Solves, after which SLSQP is stopped."""
IMPOSSIBLE = 1e3
"""What SLSQP is told of a design with no solution, in objectives at the start. Its line search then steps back."""


@dataclass(frozen=True)
class Run:
    costs: np.ndarray
    """Of each solve, to be minimised; infinite where the design is not feasible."""
    seconds: float
    """Of processor time."""

    def solves_to(self, target):
        reached = np.flatnonzero(self.costs <= target)
        return reached[0] + 1 if len(reached) else math.inf


def _slsqp(trials, with_slopes):
    """SciPy's, at its default tolerance. It sees the constraints and the physical margins, all scaled to about 1."""
    start = trials.evaluate(trials.study.base, "base")
    terrain = Terrain(Solver(trials, lambda designs, *_: trials.evaluate_all(designs, "polish"), MOST), start, Aim())
    origin = terrain.shares_of(start)
    sizes = np.ones(len(terrain.figures_of(start)))
    sizes[: terrain.constraints.stop] = abs(terrain.figures_of(start)[: terrain.constraints.stop])
    inside = np.where(np.arange(len(sizes)) > 0, DIFFERENCE, 0.0)  # so that its last designs are feasible

    def solve(shares):
        return terrain.solve(start, [shares - origin], "")[0]

    def values(shares):
        trial = solve(shares)
        return (
            terrain.figures_of(trial) / sizes - inside if trial.solved else np.r_[IMPOSSIBLE, -np.ones(len(sizes) - 1)]
        )

    def exact_slopes(shares):
        trial = solve(shares)
        if not trial.solved:
            return np.zeros((len(sizes), len(shares)))
        return terrain.point(trial).slopes[: len(sizes)] / sizes[:, None]

    def differences(shares):
        """Backwards at a bound, or where the design ahead is impossible."""
        columns = []
        for place, step in enumerate(np.eye(len(shares)) * DIFFERENCE):
            way = 1 if shares[place] + DIFFERENCE <= 1 and solve(shares + step).solved else -1
            columns.append((values(shares + way * step) - values(shares)) / (way * DIFFERENCE))
        return np.column_stack(columns)

    slopes = exact_slopes if with_slopes else differences
    minimize(
        lambda shares: values(shares)[0],
        origin,
        jac=lambda shares: slopes(shares)[0].copy(),
        method="SLSQP",
        bounds=[(0, 1)] * len(origin),
        constraints={"type": "ineq", "fun": lambda x: values(x)[1:], "jac": lambda x: slopes(x)[1:]},
    )


METHODS = {
    "Guided": guided_search,
    "SLSQP, differences": partial(_slsqp, with_slopes=False),
    "SLSQP, our derivatives": partial(_slsqp, with_slopes=True),
}


def _run(file, start, method):
    study, _ = read_study(file, start)
    began = time.process_time()
    with closing(Trials(study, None, None)) as trials, suppress(Spent):
        method(trials)
    costs = study.objectives[0].sign * np.array(trials.record.metrics[0])
    return Run(np.where(trials.record.feasible, costs, math.inf), time.process_time() - began)


def _starts(file, count):
    """The model's own design, then random ones. All are possible, since SLSQP cannot start from any other."""
    study, _ = read_study(file, {})
    random = np.random.default_rng(0)
    starts = [{}]
    with closing(Trials(study, None, None)) as trials:
        while len(starts) < count:
            design = study.at(random.random(len(study.variables)))
            if trials.evaluate(design, "global").solved:
                starts.append({variable.name: value for variable, value in zip(study.variables, design, strict=True)})
    return study, starts


def _in_words(runs, target):
    arrivals = [run.solves_to(target) for run in runs]
    to_arrive = statistics.median(arrivals)
    in_all = statistics.median(len(run.costs) for run in runs)
    seconds = statistics.median(run.seconds for run in runs)
    short = f"; {arrivals.count(math.inf)} short" if math.inf in arrivals else ""
    return f"{f'{to_arrive:g}' if to_arrive < math.inf else 'never'} / {in_all:g}, {seconds:.2f} s{short}"


def solves(starts=5, only=""):
    """Solves to within 0.1 % of the best that any run found, and solves and seconds until it stops. Medians."""
    print(f"| Plant | Variables | {' | '.join(METHODS)} |\n|{'---|' * (len(METHODS) + 2)}")
    for file in (each for each in (*TUNED_ON, *HELD_BACK) if only in each.stem):
        study, changes = _starts(file, starts)
        _run(file, {}, partial(guided_search, limit=3))  # loads the libraries
        runs = {name: [_run(file, start, method) for start in changes] for name, method in METHODS.items()}
        best = min(run.costs.min() for each in runs.values() for run in each)
        cells = " | ".join(_in_words(each, best + NEAR_ENOUGH * abs(best)) for each in runs.values())
        title = study.title.split(",")[0] + (" (tuned on)" if file in TUNED_ON else "")
        print(f"| {title} | {len(study.variables)} | {cells} |", flush=True)


def samplers():
    """The whole default study with each sampler, stored on disk. Medians of five seeds."""
    exergon.run(STUDIES / "cgam-design.yaml", {"trials": 12, "polish": 1})
    print("| Study | Sampler | Seconds | Solves | Worst objective |\n|---|---|---|---|---|")
    for study in ("cgam-design", "heat-pump-guided"):
        for sampler in ("tpe", "cmaes", "nsga2", "qmc", "random"):
            runs = []
            for seed in range(5):
                with tempfile.TemporaryDirectory() as folder:
                    ticks, start = [], time.perf_counter()
                    result = exergon.run(
                        STUDIES / f"{study}.yaml",
                        {"method": "optimize", "sampler": sampler, "seed": seed},
                        out=folder,
                        progress=lambda _, ticks=ticks: ticks.append(time.perf_counter()),
                    )
                runs.append((ticks[-1] - start, result.metrics["evaluations"], result.rows("objective")[0]["best"]))
            seconds, counts, found = zip(*runs, strict=True)
            cells = f"{statistics.median(seconds):.2f} | {statistics.median(counts):g} | {max(found):.6g}"
            print(f"| {study} | {sampler} | {cells} |", flush=True)


def workers():
    """A sweep of 10,000 CGAM designs, from reading the file to the result. Medians of three runs."""
    changes = {"method": "sweep", "samples": 10_000}
    exergon.run(STUDIES / "cgam-design.yaml", {**changes, "samples": 10})
    runs = [
        [timed(lambda n=n: exergon.run(STUDIES / "cgam-design.yaml", changes, workers=n))[0] for n in (1, 2)]
        for _ in range(3)
    ]
    one, two = map(statistics.median, zip(*runs, strict=True))
    print(f"One worker {one:.1f} s, two {two:.1f} s: {one / two:.2f} times as fast")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (solves, samplers, workers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--starts", type=int, default=5, help="for solves: from how many designs")
    parser.add_argument("--only", default="", help="for solves: a part of the name of a study's file")
    arguments = parser.parse_args()
    parts["solves"] = partial(solves, arguments.starts, arguments.only)
    parts[arguments.part]()
