from functools import cache
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest

import exergon

ROOT = Path(__file__).resolve().parents[1]
MODELS, STUDIES, PLANTS = ROOT / "models", ROOT / "studies", ROOT / "tests" / "plants"
CGAM_BOUNDS = {
    "pressure_ratio": (6, 16),
    "compressor_efficiency": (0.75, 0.895),
    "turbine_efficiency": (0.75, 0.915),
    "preheat_temperature": (700, 1000),
    "turbine_inlet_temperature": (1300, 1550),
}


def outside_data(name):
    """A file that others wrote, and that is not a part of this project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the outside data file {name} is not here")
    return path


@cache
def model(name):
    """A shipped model or a test plant."""
    shipped = MODELS / f"{name}.yaml"
    return exergon.load(shipped if shipped.exists() else PLANTS / f"{name}.yaml")


def write_file(path, text):
    text = dedent(text).lstrip("\n")
    path.write_text(f"format: 1\n{text}" if text.startswith("kind:") else text, encoding="utf-8")
    return path


def rows_of(result, table, **where):
    return [row for row in result.rows(table) if all(row[name] == value for name, value in where.items())]


def column(result, table, key, **where):
    """One column by row name, of the rows that have the values in ``where``."""
    return {row["name"]: row[key] for row in rows_of(result, table, **where)}


def row_of(result, table, key, **where):
    """The same as a list."""
    return [row[key] for row in rows_of(result, table, **where)]


def matrix(result, table, **where):
    """The numbers of a square table."""
    return np.array([[v for v in row.values() if isinstance(v, float)] for row in rows_of(result, table, **where)])


def printed(text):
    """Published figures, each to the digits that it was printed with."""
    return [pytest.approx(float(figure), abs=0.5001 * 10 ** -len(figure.partition(".")[2])) for figure in text.split()]


def assert_within_rounding(plant, inputs, read, text):
    """For a paper that computed with more digits than it printed for its inputs.

    ``inputs`` has half the last printed digit of each. A figure may differ by what those can move it.
    """
    found = np.array(read(plant.evaluate()), dtype=float)
    moved = (np.array(read(plant.evaluate({path: plant.value(path) + half}))) for path, half in inputs.items())
    slack = sum(abs(each - found) for each in moved)
    for value, room, figure in zip(found, slack, printed(text), strict=True):
        assert abs(value - figure.expected) <= room + figure.tolerance, (value, figure)


def exchanger_train(count, fluid, ua=6.0):
    """Exchangers in counterflow, which share `ua` kW/K. Their three equations each must all be solved together."""
    streams = {f"{side}{number}": {} for side in ("hot", "cold") for number in range(count + 1)}
    for number in range(count):
        streams[f"hot{number}"]["to"] = streams[f"hot{number + 1}"]["from"] = f"x{number}.hot"
        streams[f"cold{number + 1}"]["to"] = streams[f"cold{number}"]["from"] = f"x{number}.cold"
    streams["hot0"] |= {"fluid": fluid, "mass_flow": "3 kg/s", "temperature": "150 degC", "pressure": "20 bar"}
    streams[f"cold{count}"] |= {"fluid": fluid, "mass_flow": "2 kg/s", "temperature": "30 degC", "pressure": "20 bar"}
    return {
        "format": 1,
        "kind": "flowsheet",
        "components": {f"x{number}": {"type": "heat_exchanger", "ua": f"{ua / count} kW/K"} for number in range(count)},
        "streams": streams,
        "products": {"heat": f"cold0 - cold{count}"},
    }
