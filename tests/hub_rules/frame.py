"""What a rule of a random hub is made of. All numbers are plain, in kW, kWh, hours and EUR, as in ``random_hubs``."""

from datetime import datetime, timedelta

import numpy as np

SLACK = 1e-3
"""kW, kWh or EUR by which a plan may miss a rule."""


class Rule:
    """One is made for each hub that is given it, and keeps what it has drawn."""

    order = 0
    """Those with a higher one are drawn, written and put into the naive program later."""
    naive = "holds"
    """What the naive program knows of it, after ``constrain``.

    It ``holds`` the rule, and so has the least cost. It ``bounds`` the cost, if every plan that keeps the rule is one
    of its own. Or it ``ignores`` the rule, and says nothing of the hub.
    """
    refused_with = ()
    """The names of rules with which this one has no meaning. The two are never drawn together."""

    def draw(self, dice, hub):
        """Chooses its numbers, and may change the ``hub``. Returns False, with no change, if that has no use for it."""
        raise NotImplementedError

    def write(self, file):
        """Adds its keys to the model file."""
        raise NotImplementedError

    def constrain(self, naive):
        """Adds its variables and rows to the naive program, or drops some that it has."""

    def check(self, plan):
        """Asserts that the returned plan keeps the rule."""
        raise NotImplementedError


class Dice:
    def __init__(self, seed, count):
        self.random, self.count = np.random.default_rng(seed), count

    def chance(self, share):
        return self.random.random() < share

    def pick(self, *values):
        return values[self.random.integers(len(values))]

    def one_of(self, values):
        """None if there are none."""
        values = list(values)
        return self.pick(*values) if values else None

    def series(self, *values):
        """One of the values in each period."""
        return [self.pick(*values) for _ in range(self.count)]


def intervals(hub, per):
    """The periods of each interval, and their share of its amounts. ``per`` is horizon or day."""
    periods = list(range(hub["count"]))
    if per == "horizon":
        return [(periods, 1.0)]
    days = periods[: hub["midnight"]], periods[hub["midnight"] :]
    return [(day, len(day) * hub["step"] / 24) for day in days if day]


def start_of(hub):
    """So that a day ends after the number of periods that is its ``midnight``."""
    return f"{datetime(2025, 3, 12) - timedelta(hours=hub['midnight'] * hub['step']):%Y-%m-%d %H:%M}"


class Returned:
    """A plan as its tables give it. ``plan["boiler_heat"]`` is a column of the periods, in the table's units."""

    def __init__(self, hub, result):
        self.hub, self.result, self.step = hub, result, hub["step"]
        self._columns = result.columns("periods")

    def __getitem__(self, name):
        return np.asarray(self._columns[name], dtype=float)

    def energy(self, name, periods):
        """kWh of a flow."""
        return self[name][periods].sum() * self.step

    def metric(self, name):
        return self.result.metrics[name]
