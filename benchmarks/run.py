"""Times each case beside its peer, after checking that both give the same answer."""

import argparse
import contextlib
import importlib
import io
import json
import sys

CASES = {
    "design": ("flowsheets", "TESPy + ExerPy", 60),
    "steam": ("flowsheets", "TESPy + ExerPy", 40),
    "design_batch": ("flowsheets", "TESPy + ExerPy", 1000),
    "steam_batch": ("flowsheets", "TESPy + ExerPy", 300),
    "heat_pump": ("flowsheets", "TESPy + ExerPy", 20),
    "orc": ("flowsheets", "TESPy + ExerPy", 20),
    "coal": ("flowsheets", "TESPy + ExerPy", 20),
    "sco2": ("flowsheets", "TESPy + ExerPy", 20),
    "costing": ("flowsheets", "ExerPy", 200),
    "off_design_year": ("off_design", "TESPy", 300),
    "dispatch": ("planning", "oemof.solph", 30),
    "commitment": ("planning", "oemof.solph", 15),
    "rolling": ("planning", "oemof.solph", 30),
    "grid": ("heat_grid", "pandapipes", 800),
    "plug_flow": ("heat_grid", "our own steady states", 0.2),
}
"""Each one's module, peer, and the ratio aimed at."""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}; all if none is named")
    parser.add_argument("--json", action="store_true", help="print only {case: {ours, peer, ratio}}, in seconds")
    given = parser.parse_args()
    if unknown := set(given.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(unknown)}; choose from {', '.join(CASES)}")
    found = {}
    for case in given.cases or CASES:
        module, peer, aim = CASES[case]
        try:
            with contextlib.redirect_stdout(io.StringIO()):
                times = getattr(importlib.import_module(module), case)()
        except ModuleNotFoundError as error:
            sys.exit(f"{error.name} is not installed; run 'make bench', or: pip install -e '.[bench]'")
        ratio = times.peer / times.ours
        found[case] = {"ours": times.ours, "peer": times.peer, "ratio": ratio, **(times.extra or {})}
        if not given.json:
            extra = "".join(f", {name} {value:.6g}" for name, value in (times.extra or {}).items())
            verdict = f"{ratio:.1f} times as fast; the aim of {aim} is {'met' if ratio >= aim else 'missed'}"
            print(f"{case:<12} {times.ours:.4g} s against {times.peer:.4g} s of {peer}: {verdict}{extra}", flush=True)
    if given.json:
        print(json.dumps(found, indent=1))


if __name__ == "__main__":
    main()
