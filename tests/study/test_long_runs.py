"""Interruptions, failures, and more than one process."""

import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from helpers import row_of

import exergon

PLANT = """
kind: flowsheet
parameters: {x: 1}
levers: {solves: 0}  # so that all the solves are the trials
components:
  fan: {type: fan, pressure_ratio: 1.1, isentropic_efficiency: 0.8}
  trap: {type: trap, x: x}
streams:
  air: {to: fan, fluid: air, mass_flow: 1 kg/s, temperature: 300 K, pressure: 1 bar}
  blown: {from: fan, to: trap}
  out: {from: trap, type: product}
"""
TRAP = '''
"""A component that notes each solve, and misbehaves for some values."""
import os, time
from exergon.flowsheet import Equation, Passage, Setting, call, register
from exergon.measures import NUMBER

def behave(x):
    with open(os.environ["SOLVES"], "a") as file:
        print(x, file=file)
    time.sleep(float(os.environ.get("PAUSE", 0)))
    while x == -1:
        pass
    if x == -2:
        os._exit(1)
    return [][0] if x == -3 else 1 - x / 1e4

@register("trap")
class Trap(Passage):
    settings = {"x": Setting(NUMBER)}
    def equations(self):
        yield Equation("pressure", self.outlet.pressure, self.inlet.pressure * call(behave, self.setting["x"]))
        yield Equation("state", self.outlet.state, self.inlet.state)
'''


def assert_same(trials, others):
    """To the solver's tolerance: the batches are others."""
    pd.testing.assert_frame_equal(trials, others, rtol=1e-9, atol=0)


class Bench:
    def __init__(self, write, folder):
        self.folder = folder
        write(PLANT)
        write(TRAP, "trap.py")
        write(
            "kind: study\nmodel: plant.yaml\nmethod: sweep\nvariables: {x: {min: 2, max: 101, step: 1}}\n", "study.yaml"
        )
        path = os.pathsep.join([str(folder), str(Path(exergon.__file__).parents[1])])  # the copy that is being tested
        self.environment = {**os.environ, "SOLVES": str(folder / "solves"), "PYTHONPATH": path}

    def start(self, *words, pause=0.0, before=""):
        code = f"import trap; {before}from exergon.cli import main; main()"
        command = [sys.executable, "-c", code, "run", "study.yaml", "--out", "out", *words]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=self.environment | {"PAUSE": str(pause)}, **options)

    def run(self, *words, **options):
        process = self.start(*words, **options)
        return (*process.communicate(timeout=120), process.returncode)

    def solves(self):
        file = self.folder / "solves"
        return [x for x in map(float, file.read_text().split()) if x != 1] if file.exists() else []

    def wait_for(self, count):
        deadline = time.monotonic() + 90
        while len(self.solves()) < count:
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def stored(self):
        with closing(sqlite3.connect(self.folder / "out" / "trials.sqlite")) as db:
            return {float(design[1:-1]) for (design,) in db.execute("SELECT design FROM trials")}

    def trials(self):
        return (self.folder / "out" / "trials.csv").read_text()


@pytest.fixture
def bench(write, tmp_path):
    return Bench(write, tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
@pytest.mark.parametrize(
    ("name", "workers", "pause"), [("SIGINT", "1", 0.03), ("SIGKILL", "1", 0.2), ("SIGKILL", "2", 0.03)]
)
def test_an_interrupted_study_goes_on(bench, name, workers, pause):
    """Slow designs are stored one by one, and quick ones by the second."""
    is_slow = pause > 0.1
    process = bench.start("--workers", workers, pause=pause)
    bench.wait_for(10 if is_slow else 45)
    process.send_signal(getattr(signal, name))
    _, message = process.communicate(timeout=30)  # which also waits for every worker to end
    stored, before = bench.stored(), len(bench.solves())
    assert len(stored) >= (before - 1 if is_slow else 1) and "Traceback" not in message
    assert bench.run()[2] == 0
    assert sorted([*stored, *bench.solves()[before:]]) == list(range(2, 102))


@pytest.mark.skipif(os.name == "nt", reason="limits the size of files")
def test_a_full_disk_loses_nothing(bench):
    many = ("--set", "variables.x={min: 2, max: 2001, step: 1}")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200_000,) * 2); "
    _, message, code = bench.run(*many, before=limit)
    stored, before = bench.stored(), len(bench.solves())
    assert code == 2 and "cannot store a trial" in message and len(stored) > 1
    assert bench.run(*many)[2] == 0
    assert sorted([*stored, *bench.solves()[before:]]) == list(range(2, 2002))


def test_a_changed_model_starts_afresh_and_keeps_the_old_trials(bench, write):
    bench.run()
    first = bench.trials()
    write(PLANT.replace("0.8}", "0.7}"))
    assert "100 trials stored before are not used" in bench.run()[0] and bench.trials() != first
    write(PLANT)
    bench.run()
    assert bench.trials() == first and len(bench.solves()) == 200


@pytest.mark.parametrize(("workers", "values"), [("1", "[2, -1, -3, 3]"), ("2", "[2, -1, -3, -2, 3]")])
def test_designs_that_hang_raise_or_crash_are_recorded(bench, workers, values):
    assert bench.run("--workers", workers, "--set", f"variables.x={values}", "--set", "timeout=0.5 s")[2] == 0
    rows = bench.trials().splitlines()[1:]
    assert "given up after 0.5 s" in rows[1] and "IndexError" in rows[2] and "True" in rows[0] and "True" in rows[-1]
    assert ("crashed" in rows[3]) == (workers == "2")


def test_a_cluster_without_the_files_that_loses_a_worker_gives_the_same(bench, tmp_path_factory):
    import distributed

    bench.run()
    table = bench.folder / "out" / "trials.csv"
    alone, elsewhere = pd.read_csv(table), tmp_path_factory.mktemp("worker")
    (bench.folder / "out" / "trials.sqlite").unlink()
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
    ) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--preload", "trap"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        workers = [
            subprocess.Popen(command, cwd=elsewhere, env=bench.environment | {"PAUSE": "0.05"}) for _ in range(2)
        ]
        try:
            cluster.wait_for_workers(2, timeout=60)
            process = bench.start("--scheduler", cluster.scheduler_address)
            bench.wait_for(130)
            workers[0].kill()
            assert process.wait(timeout=120) == 0
        finally:
            for worker in workers:
                worker.kill()
    assert_same(pd.read_csv(table), alone)


def test_workers_change_no_sweep_and_no_seeded_search(write):
    write(PLANT.replace("type: trap, x: x", "type: pipe, pressure_drop: x * 1 mbar"))
    start = "kind: study\nmodel: plant.yaml\nvariables: {x: {min: 0, max: 200}}\n"
    sweep = write(f"{start}method: sweep\nsamples: 300\n", "sweep.yaml")
    assert_same(exergon.run(sweep).tables["trials"], exergon.run(sweep, workers=2).tables["trials"])
    search = write(f"{start}maximize: exergy_efficiency\ntrials: 12\n", "search.yaml")
    first, again = (row_of(exergon.run(search, workers=2), "trials", "x") for _ in range(2))
    assert first == again and min(first) == 0
