"""A Pyomo model as an LP or MPS file that GLPK, CBC and HiGHS all read."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

_LONGEST_OWNER = 50
"""CBC takes names of up to 100 characters, which also hold the kind, the period and Pyomo's affixes."""


class _Names:
    """``output["gas-boiler", 3]`` becomes ``output(gas_boiler_3)``: ASCII, short, and like no other name."""

    def __init__(self, model: Any) -> None:
        from pyomo.environ import Constraint, Var

        keys = (each.index() for each in model.component_data_objects((Var, Constraint)))
        owners = dict.fromkeys(key[0] for key in keys if isinstance(key, tuple))
        self.spellings = {owner: owner for owner in owners if _spelt(owner) == owner}
        taken = set(self.spellings)
        for owner in owners:
            if owner in self.spellings:
                continue
            spelling, number = _spelt(owner), 1
            while spelling in taken:
                number += 1
                spelling = f"{_spelt(owner)}.{number}"
            self.spellings[owner] = spelling
            taken.add(spelling)

    def __call__(self, part: Any) -> str:
        kind, key = part.parent_component().local_name, part.index()
        return f"{kind}({self.spellings[key[0]]}_{key[1]})" if isinstance(key, tuple) else str(kind)

    def legend(self, comment: str) -> str:
        lines = []
        for owner, spelling in self.spellings.items():
            if owner != spelling:
                shown = "".join(each if each.isprintable() else " " for each in owner[:_LONGEST_OWNER])
                lines.append(f"{comment} {spelling} is '{shown}'\n")
        return "".join(lines)


def _spelt(name: str) -> str:
    """Accents are dropped. Of a name in another alphabet nothing is left, so it is only numbered."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    spelling = re.sub(r"\W", "_", letters, flags=re.ASCII)[:_LONGEST_OWNER]
    return spelling if spelling.strip("_") else "name"


def program_file(model: Any, suffix: str) -> bytes:
    """Comments at the top say which names had to be respelt."""
    names = _Names(model)
    options: dict[str, Any] = {"labeler": names}
    if suffix == ".mps":
        options["skip_objective_sense"] = True  # GLPK stops at OBJSENSE, and MPS minimises without it
    with TemporaryDirectory() as folder:
        file = Path(folder) / f"program{suffix}"
        model.write(str(file), io_options=options)
        return names.legend("*" if suffix == ".mps" else "\\").encode() + file.read_bytes()
