"""What lies around the solver: the command's start, and the writing of a year. Needs Linux.

Each figure is the processor time of a fresh process. Memory is in scaling.py.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import exergon

MODELS = Path(__file__).resolve().parents[1] / "models"
YEARS = {"hub": "hospital.yaml", "grid": "ring-grid-year.yaml"}


def _command_seconds(model):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "exergon", "run", MODELS / model], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def start(rounds):
    """The two take turns. The first round compiles the bytecode, and does not count."""
    pairs = [(_command_seconds("cgam.yaml"), _command_seconds("tgas.yaml")) for _ in range(rounds + 1)][1:]
    flowsheet, structure = map(statistics.median, zip(*pairs, strict=True))
    print(f"start: {flowsheet:.2f} s for CGAM, {structure:.2f} s for a structure: {flowsheet / structure:.2f} times")


def save(model, folder):
    """The tables that solve the model again are timed apart, since the terminal shows them with no writing too."""
    result = exergon.run(MODELS / model)
    began = time.process_time()
    for table in {"levers", "capacity_worth"} & set(result.builders):
        result.table(table)
    solving, began = time.process_time() - began, time.process_time()
    exergon.save(result, folder)
    seconds = time.process_time() - began
    print(json.dumps([seconds, solving, {file.name: file.stat().st_size for file in Path(folder).iterdir()}]))


def _saved(model, source=None):
    """The seconds of writing and of the levers, and each file's size. ``source`` holds another version's package."""
    environment = os.environ | ({"PYTHONPATH": str(source.resolve())} if source else {})
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", "import sys, around; around.save(*sys.argv[1:])", model, folder]
        done = subprocess.run(command, cwd=Path(__file__).parent, env=environment, check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def writing(other):
    for kind, model in YEARS.items():
        seconds, solving, sizes = _saved(model)
        line = f"{kind}: {seconds:.1f} s for {len(sizes)} files, with a report of {sizes['report.html'] / 1e6:.1f} MB"
        if other:
            their_seconds, _, their_sizes = _saved(model, other)
            if lacking := their_sizes.keys() - sizes.keys():
                raise SystemExit(f"Only the other version writes {', '.join(sorted(lacking))}.")
            line += f"; {seconds / their_seconds:.2f} of the other version's {their_seconds:.1f} s"
        print(f"{line}; and {solving:.1f} s for the levers", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=["start", "writing"])
    parser.add_argument("--rounds", type=int, default=5, help="of the start")
    parser.add_argument("--against", type=Path, metavar="SRC", help="the src folder of another version")
    given = parser.parse_args()
    if given.case == "start":
        start(given.rounds)
    else:
        writing(given.against)


if __name__ == "__main__":
    main()
