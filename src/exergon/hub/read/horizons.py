"""Reads how far a hub's plans look ahead, and refuses what has no meaning on its kind of horizon."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from exergon.errors import InputError, OutOfRange
from exergon.horizon import Horizon
from exergon.hub import schema
from exergon.measures import NOT_NEGATIVE, POSITIVE, TIME
from exergon.planning.description import Site, Storage
from exergon.planning.foresight import Foresight
from exergon.planning.program import ROUND_OFF
from exergon.planning.state import Level
from exergon.reading.inputs import Values
from exergon.reading.series import Timeline

_OF_THE_ENDS = {
    "units": ("initially_on", "initially_on_for", "initially_off_for", "initial_output"),
    "storages": ("initial_level", "final_level"),
}
"""The keys on the time before the first period, or after the last."""
_MOST_PLANS = 50_000
"""A plan each quarter of an hour for a year is 35,040."""
_MOST_PLANNED = 20_000_000
"""Periods, in all the plans together."""


def check_representative_days(file: schema.HubFile, horizon: Horizon) -> None:
    if not horizon.day_length:
        return
    for section, keys in _OF_THE_ENDS.items():
        for name, entry in getattr(file, section).items():
            for key in keys:
                if getattr(entry, key):
                    message = "a representative day ends as it begins, and has no time before it; remove this"
                    raise InputError(message, (section, name, key))
    if file.solver.typical_days:
        raise InputError("the periods are representative days already; remove this", ("solver", "typical_days"))


class RollingEntry:
    def __init__(self, timeline: Timeline, file: schema.HubFile) -> None:
        inputs, horizon = timeline.inputs, timeline.horizon
        if not horizon.in_sequence:
            raise InputError("this needs periods that follow one another, not weights or days", ("rolling",))
        if file.solver.name != "highs":
            raise InputError("a rolling plan is made by highs, which keeps its model", ("solver", "name"))
        assert horizon.steps is not None
        self._horizon = horizon
        self._steps = horizon.steps
        self._step = inputs.add(("rolling", "step"), TIME, POSITIVE)
        self._look_ahead = inputs.value_or(("rolling", "look_ahead"), TIME, NOT_NEGATIVE, 0.0)
        if inputs.document.at(("rolling", "look_ahead")) is None:
            inputs.notes.assume("rolling.look_ahead", "0 h", "each plan sees nothing beyond its own step")

    def describe(self, values: Values) -> Foresight:
        foresight = Foresight(values[self._step], self._look_ahead(values))
        period = float(self._steps[0])
        for key in ("step", "look_ahead"):
            count = getattr(foresight, key) / period
            if (self._steps == period).all() and not np.isclose(count, round(count), rtol=ROUND_OFF, atol=0):
                raise OutOfRange(f"this must be a whole number of periods of {TIME.show(period)}", ("rolling", key))
        plans = foresight.plans(self._horizon)
        planned = sum(plan.end - plan.first for plan in plans)
        if len(plans) > _MOST_PLANS or planned > _MOST_PLANNED:
            raise OutOfRange(
                f"these are {len(plans):,} plans of {planned:,} periods in all, and there can be at most "
                f"{_MOST_PLANS:,} of {_MOST_PLANNED:,}; give a longer step, or a shorter look_ahead",
                ("rolling",),
            )
        return foresight


def with_first_levels(site: Site) -> Site:
    """The first rolling plan cannot know the last level, so a storage that has no first one begins at its lowest."""

    def begun(storage: Storage) -> Storage:
        if storage.initial_level:
            return storage
        return replace(storage, initial_level=Level(share=storage.min_level))

    return replace(site, storages=tuple(begun(storage) for storage in site.storages))
