from functools import cache
from pathlib import Path
from textwrap import dedent

import pytest

import exergon

ROOT = Path(__file__).resolve().parents[1]
MODELS, STUDIES, PLANTS = ROOT / "models", ROOT / "studies", ROOT / "tests" / "plants"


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


def column(result, table, key, **where):
    """One column by row name, of the rows that have the values in ``where``."""
    rows = (row for row in result.rows(table) if all(row[name] == value for name, value in where.items()))
    return {row["name"]: row[key] for row in rows}


def printed(text):
    """A published figure, to the digits that it was printed with."""
    decimals = len(text.partition(".")[2])
    return pytest.approx(float(text), abs=0.5001 * 10**-decimals)
