"""Measures the search methods: plant solves to a target, time to the optimum by sampler, and the gain from workers."""

import argparse
import math
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from race import timed

import exergon

STUDIES = Path(__file__).resolve().parents[1] / "studies"
MOST = 300
OPTUNA = {"method": "optimize", "trials": MOST, "polish": False}
METHODS = {
    "guided": {},
    "TPE": {**OPTUNA, "sampler": "tpe"},
    "CMA-ES": {**OPTUNA, "sampler": "cmaes"},
    "SLSQP": {"method": "optimize", "trials": 1, "polish": MOST},
}


def _best_so_far(study, changes):
    try:
        result = exergon.run(STUDIES / f"{study}.yaml", changes)
    except exergon.NoSolution:
        if changes.get("trials", MOST) >= MOST:
            raise
        # SLSQP cannot start from an impossible design, so it is given random ones until one is possible.
        return _best_so_far(study, {**changes, "sampler": "random", "trials": changes["trials"] + 1})
    trials = result.tables["trials"]
    return trials[result.rows("objective")[0]["name"]].where(trials.feasible, math.inf).cummin().to_numpy()


def _random_starts(study):
    rows = exergon.run(STUDIES / f"{study}.yaml").rows("variables")
    return [
        {row["name"]: np.random.default_rng([seed, i]).uniform(row["min"], row["max"]) for i, row in enumerate(rows)}
        for seed in range(10)
    ]


def solves():
    """Medians over seeds or starts. The target is above the best design that any method found."""
    problems = {
        "CGAM, base case": ("cgam-classic-guided", [{}] * 5),
        "CGAM, ten random starts": ("cgam-classic-guided", _random_starts("cgam-classic-guided")),
        "Heat pump": ("heat-pump-guided", [{}] * 5),
        "Waste to energy": ("waste-to-energy-guided", [{}] * 3),
    }
    print(f"| Solves to 0.5 % / 0.1 % | {' | '.join(METHODS)} |\n|{'---|' * (len(METHODS) + 1)}")
    for title, (study, starts) in problems.items():
        runs = {
            name: [
                _best_so_far(study, {**changes, **start, "seed": seed})
                for seed, start in enumerate(starts if "sampler" in changes or starts[0] else starts[:1])
            ]
            for name, changes in METHODS.items()
        }
        best = min(run[-1] for each in runs.values() for run in each)

        def needed(each, share, best=best):
            found = statistics.median(
                (np.flatnonzero(run <= best * (1 + share)) + 1).tolist()[0]
                if run[-1] <= best * (1 + share)
                else math.inf
                for run in each
            )
            return f"{found:g}" if found < math.inf else "never"

        cells = (f"{needed(each, 0.005)} / {needed(each, 0.001)}" for each in runs.values())
        print(f"| {title}, best {best:.6g} | {' | '.join(cells)} |", flush=True)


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
    parts[parser.parse_args().part]()
