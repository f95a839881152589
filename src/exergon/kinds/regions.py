"""Takes the corners of an operating region from a flowsheet's physics."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, listing
from exergon.kinds.machine_schema import FromModel
from exergon.kinds.machines import table_of_model
from exergon.reading.inputs import Inputs

_FAR = 0.02
"""A region that is further than this share from the physics is worth a warning."""
_NOISE = 1e-7
"""A flow below this share of the input is the solver's round-off."""


def corners_of_model(
    inputs: Inputs, path: KeyPath, entry: FromModel, outputs: Sequence[str]
) -> tuple[Array, dict[str, Array]]:
    """The input and each output at the corners, in W. With no ``outputs``, all that the flowsheet has."""
    table = table_of_model(inputs, path, entry.set, "region")
    offered = [key.removesuffix("_output") for key in table if key.endswith("_output") and not key.startswith("at_")]
    if lacking := [name for name in outputs if name not in offered]:
        raise InputError(f"this has no {listing(lacking)}, only {listing(offered)}", path)
    is_corner = np.array(table["corner"], dtype=bool)
    taken = table["input"][is_corner]
    made = {}
    for name in outputs or offered:
        flows = table[f"{name}_output"][is_corner]
        made[name] = np.where(abs(flows) > _NOISE * taken, flows, 0.0)
        if (made[name] < 0).any():
            raise InputError(f"{name} is negative at a corner of the flowsheet's region; narrow that", path)
    _note_distance(inputs, ".".join(path), table, offered[0])
    return taken, made


def _note_distance(inputs: Inputs, key: str, table: Mapping[str, Array], first_output: str) -> None:
    promised, missed = float(table["promised"].max()), float(table["missed"].max())
    distance = (
        f"at {len(table['load'])} points of the physics, it promises up to {100 * promised:.1f} % of the highest "
        f"{first_output} too much, and misses a flow by up to {100 * missed:.1f} % of its highest"
    )
    inputs.notes.assume(key, f"any mix of {sum(table['corner'])} corners", distance)
    if max(promised, missed) > _FAR:
        advice = "Narrow its loads." if promised > missed else "Give the flowsheet's region more points."
        inputs.notes.warn(f"{key} is far from its flowsheet: {distance}. {advice}")
