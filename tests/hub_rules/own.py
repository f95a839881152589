"""The user's own constraints."""

import math
from collections import Counter

from hub_rules.frame import SLACK, Rule, intervals
from hub_rules.state import stored


def flows_of(hub):
    """The columns of the periods that the planner chooses."""
    flows = []
    for name, unit in hub["units"].items():
        flows += [f"{name}_{carrier}" for carrier in (unit["input"], *unit["outputs"]) if carrier]
    for name, market in hub["markets"].items():
        ways = (("buy", "bought"), ("sell", "sold"), ("dump", "dumped"))
        flows += [f"{name}_{done}" for way, done in ways if way in market]
    return flows + [f"{name}_{way}" for name in hub["storages"] for way in ("charge", "discharge")]


class OwnConstraint(Rule):
    """A sum of flows against a limit, in each period or in total."""

    def draw(self, dice, hub):
        self.hub, self.per = hub, dice.pick("period", "period", "horizon", "day")
        flows = flows_of(hub)
        if not flows:
            return False
        self.factors = {dice.one_of(flows): dice.pick(-1, 0.5, 2) for _ in range(dice.pick(0, 1, 2))}
        self.factors[dice.one_of(flows)] = 1
        self.relation = dice.pick("<=", "<=", "<=", ">=", "=")
        self.limits = dice.series(20, 60, 150) if self.relation == "<=" else dice.series(0, 10, 30)
        self.hours = 24 if self.per == "day" else hub["count"] * hub["step"]
        return True

    def write(self, file):
        flows = " + ".join(f"({factor}) * {name}" for name, factor in self.factors.items())
        if self.per == "period":
            entry = {"holds": f"{flows} {self.relation} most", "series": {"most": [f"{x} kW" for x in self.limits]}}
        else:
            entry = {"holds": f"total({flows}) {self.relation} {self.limits[0] * self.hours} kWh", "per": self.per}
        file.setdefault("constraints", []).append(entry)

    def rows(self):
        """The periods of each, and its least and most kWh."""
        if self.per == "period":
            limits = [([t], limit * self.hub["step"]) for t, limit in enumerate(self.limits)]
        else:
            limits = [(each, self.limits[0] * self.hours * share) for each, share in intervals(self.hub, self.per)]
        for periods, limit in limits:
            yield periods, -math.inf if self.relation == "<=" else limit, math.inf if self.relation == ">=" else limit

    def constrain(self, naive):
        for periods, least, most in self.rows():
            terms = Counter()
            for name, factor in self.factors.items():
                terms.update({column: factor * share for column, share in naive.energy(name, periods).items()})
            naive.row(terms, least, most)

    def check(self, plan):
        for periods, least, most in self.rows():
            total = sum(factor * plan.energy(name, periods) for name, factor in self.factors.items())
            assert least - SLACK <= total <= most + SLACK


class OwnReserve(Rule):
    """A storage's level stays above a share of its capacity, less 5 kWh."""

    def draw(self, dice, hub):
        self.name, self.shares = dice.one_of(hub["storages"]), dice.series(0, 0.3, 0.6)
        return self.name is not None

    def write(self, file):
        holds = f"{self.name}_level >= reserve * {self.name}_capacity - 5 kWh"
        file.setdefault("constraints", []).append({"holds": holds, "series": {"reserve": self.shares}})

    def constrain(self, naive):
        for level, share in zip(naive.levels[self.name], self.shares, strict=True):
            naive.row({naive.size_of[self.name]: share, level: -1}, upper=5)

    def check(self, plan):
        levels, capacity = stored(plan, self.name)
        for level, share in zip(levels, self.shares, strict=True):
            assert level >= share * capacity - 5 - SLACK
