"""Prints pip constraints that hold each of Exergon's dependencies at the lowest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
TOOLS = ("all", "bench", "dev", "test")
"""The extras that are not for users, or that only gather others."""


def main():
    requirements = list(PROJECT["dependencies"])
    for extra, more in PROJECT["optional-dependencies"].items():
        if extra not in TOOLS:
            requirements += more
    for requirement in requirements:
        found = re.match(r"([\w.-]+)(?:\[.*\])?>=([\d.]+)", requirement)
        if found is None:
            raise SystemExit(f"pyproject.toml gives no lowest version in '{requirement}'")
        print(f"{found[1]}=={found[2]}")


if __name__ == "__main__":
    main()
