"""Reads a unit's operating region: a list of corners, or a flowsheet that gives them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import InputError, KeyPath, OutOfRange, listing, unknown
from exergon.hub import schema
from exergon.kinds.machine_schema import FromModel
from exergon.kinds.regions import ModelRegion
from exergon.measures import NOT_NEGATIVE, POWER
from exergon.planning.unit_rules import Region
from exergon.reading.inputs import Values
from exergon.reading.series import Series, Timeline

_MOST_CORNERS = 100
_IN_ITS_PLACE = {
    "part_load": "give one of the two",
    "cop": "give one of the two",
    "min_load": "its lowest corners say how little the unit can make",
}
"""The keys that a region leaves no room for, each with the advice."""


class RegionEntry:
    """``path`` is the unit's."""

    def __init__(self, timeline: Timeline, path: KeyPath, entry: schema.Unit) -> None:
        self._path = (*path, "region")
        if entry.input is None:
            raise InputError("a region needs a unit with an input", self._path)
        for key, advice in _IN_ITS_PLACE.items():
            if getattr(entry, key) is not None:
                raise InputError(f"a unit with a region takes no {key}: {advice}", (*path, key))
        if isinstance(entry.outputs, dict):
            raise InputError(
                "beside a region give only names, as in 'outputs: [electricity, heat]'", (*path, "outputs")
            )
        if entry.input in entry.outputs:
            raise InputError(f"{entry.input} cannot be both the input and an output", (*path, "outputs"))
        self._input = entry.input
        self._period_count = len(timeline.horizon)
        assert entry.region is not None
        self.of_model: ModelRegion | None = None
        if isinstance(entry.region, FromModel):
            self.of_model = ModelRegion(timeline.inputs, self._path, entry.region, entry.outputs)
            self.outputs = self.of_model.outputs
        else:
            self._corners = self._listed(timeline, entry.region, entry.outputs)
            self.outputs = [carrier for carrier in self._corners if carrier != entry.input]

    def _listed(
        self, timeline: Timeline, corners: Sequence[Mapping[str, object]], outputs: Sequence[str]
    ) -> dict[str, list[Series]]:
        """For the input and each output, its flow at every corner."""
        if not 0 < len(corners) <= _MOST_CORNERS:
            raise InputError(f"a region has 1 to {_MOST_CORNERS} corners, and this has {len(corners):,}", self._path)
        carriers = list(dict.fromkeys([self._input, *(outputs or corners[0])]))
        if len(carriers) == 1:
            raise InputError("a corner needs the input and at least one output", (*self._path, "0"))
        flows: dict[str, list[Series]] = {carrier: [] for carrier in carriers}
        for number, corner in enumerate(corners):
            path = (*self._path, str(number))
            for carrier in corner:
                if carrier not in carriers:
                    raise InputError(unknown("input or output", carrier, carriers), (*path, carrier))
            if lacking := [carrier for carrier in carriers if carrier not in corner]:
                raise InputError(f"this corner lacks {listing(lacking)}; write 0 kW where there is none", path)
            for carrier in carriers:
                flows[carrier].append(timeline.series((*path, carrier), POWER, NOT_NEGATIVE))
        return flows

    def _flows(self, values: Values) -> dict[str, Array]:
        """Of the input and each output, periods × corners."""
        if self.of_model is None:
            return {name: np.column_stack([flow(values) for flow in flows]) for name, flows in self._corners.items()}
        taken, made = self.of_model.corners(values)
        return {name: np.tile(flows, (self._period_count, 1)) for name, flows in {self._input: taken, **made}.items()}

    def describe(self, values: Values) -> tuple[Region, float]:
        """With its rated capacity in W, which is the highest first output."""
        outputs = self._flows(values)
        taken = outputs.pop(self._input)
        is_free = (taken == 0) & np.any([flows > 0 for flows in outputs.values()], axis=0)
        if is_free.any():
            corner = str(is_free.any(axis=0).argmax())
            raise OutOfRange(f"this corner makes something from no {self._input}", (*self._path, corner))
        rated = float(outputs[self.outputs[0]].max())
        if not rated:
            raise OutOfRange(f"no corner makes {self.outputs[0]}, which is the first output", self._path)
        return Region.of_corners(taken, outputs, rated), rated
