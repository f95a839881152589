"""Takes the corners of an operating region from a flowsheet's physics."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, OutOfRange, listing
from exergon.kinds.inner import InnerFlowsheet
from exergon.kinds.machine_schema import FromModel
from exergon.notes import Notes
from exergon.reading.inputs import Inputs, Values

_FAR = 0.02
"""A region that is further than this share from the physics is worth a warning."""
_NOISE = 1e-7
"""A flow below this share of the input is the solver's round-off."""


class ModelRegion:
    """With no ``outputs``, it has all that the flowsheet has."""

    def __init__(self, inputs: Inputs, path: KeyPath, entry: FromModel, outputs: Sequence[str]) -> None:
        self.inner = InnerFlowsheet(inputs, path, entry.set, "region")
        self._offered = list(self.inner.section["outputs"])
        if lacking := [name for name in outputs if name not in self._offered]:
            raise InputError(f"this has no {listing(lacking)}, only {listing(self._offered)}", path)
        self.outputs = list(outputs or self._offered)

    def corners(self, values: Values) -> tuple[Array, dict[str, Array]]:
        """The input and each output at the corners, in W."""
        table = self.inner.table(values)
        is_corner = np.array(table["corner"], dtype=bool)
        taken = table["input"][is_corner]
        made = {}
        for name in self.outputs:
            flows = table[f"{name}_output"][is_corner]
            made[name] = np.where(abs(flows) > _NOISE * taken, flows, 0.0)
            if (made[name] < 0).any():
                message = f"{name} is negative at a corner of the flowsheet's region; narrow that"
                raise OutOfRange(message, self.inner.path)
        return taken, made

    def note(self, values: Values, notes: Notes) -> None:
        self.inner.note(values, notes)
        _note_distance(notes, ".".join(self.inner.path), self.inner.table(values), self._offered[0])


def _note_distance(notes: Notes, key: str, table: Mapping[str, Array], first_output: str) -> None:
    promised, missed = float(table["promised"].max()), float(table["missed"].max())
    distance = (
        f"at {len(table['load'])} points of the physics, it promises up to {100 * promised:.1f} % of the highest "
        f"{first_output} too much, and misses a flow by up to {100 * missed:.1f} % of its highest"
    )
    notes.assume(key, f"any mix of {sum(table['corner'])} corners", distance)
    if max(promised, missed) > _FAR:
        advice = "Narrow its loads." if promised > missed else "Give the flowsheet's region more points."
        notes.warn(f"{key} is far from its flowsheet: {distance}. {advice}")
