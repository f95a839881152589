"""The rules that an operator sets a unit."""

import math

import numpy as np
from scipy.optimize import nnls

from hub_rules.frame import SLACK, Rule, intervals
from hub_rules.state import made_by


def sized_units(hub):
    return [name for name, unit in hub["units"].items() if "capacity" in unit or "max" in unit]


class MustRun(Rule):
    def draw(self, dice, hub):
        self.hub = hub
        self.name = dice.one_of(name for name in sized_units(hub) if hub["units"][name]["input"])
        if self.name is None:
            return False
        self.unit = hub["units"][self.name]
        self.unit["min_load"] = self.unit.get("min_load") or 0.2
        self.when = dice.pick(dice.series(0, 0, 1), dice.series(1))
        return True

    def write(self, file):
        file["units"][self.name]["must_run"] = all(self.when) or self.when

    def constrain(self, naive):
        is_built = naive.is_built.get(self.name)
        for t in np.flatnonzero(self.when):
            running = {on[t]: -1 for on in naive.on[self.name]}
            if is_built is None:
                naive.row(running, upper=-1)
            else:
                naive.row({**running, is_built: 1})

    def check(self, plan):
        capacity = self.unit.get("capacity") or plan.metric(f"equipment.{self.name}.capacity")
        lowest = np.array(self.when) * self.unit["min_load"] * capacity
        assert (plan[made_by(self.hub, self.name)] >= lowest - SLACK).all()


class ProductionLimits(Rule):
    """Each end is a number of kWh and of hours at full load, one of which is zero."""

    def draw(self, dice, hub):
        self.hub, self.name = hub, dice.one_of(sized_units(hub))
        self.per = dice.pick("horizon", "day")
        hours = 24 if self.per == "day" else hub["count"] * hub["step"]
        ends = {"min": dice.pick((10 * hours, 0), (0, 0.25 * hours))}
        ends["max"] = dice.pick((40 * hours, 0), (0, 0.5 * hours))
        self.ends = {key: ends[key] for key in dice.pick(["min"], ["max"], ["max"], ["min", "max"])}
        return self.name is not None

    def write(self, file):
        ends = {key: f"{energy} kWh" if energy else f"{hours} h" for key, (energy, hours) in self.ends.items()}
        file["units"][self.name]["production"] = ends | {"per": self.per}

    def limits(self):
        """The periods, 1 for a most or -1 for a least, and its kWh and hours."""
        for periods, share in intervals(self.hub, self.per):
            for key, (energy, hours) in self.ends.items():
                yield periods, 1 if key == "max" else -1, energy * share, hours * share

    def constrain(self, naive):
        count = self.hub["units"][self.name].get("count", 1)
        for periods, sign, energy, hours in self.limits():
            terms = naive.energy(made_by(self.hub, self.name), periods) | {naive.size_of[self.name]: -hours * count}
            naive.row(terms, *((-math.inf, energy) if sign > 0 else (energy, math.inf)))

    def check(self, plan):
        unit = self.hub["units"][self.name]
        capacity = (unit.get("capacity") or plan.metric(f"equipment.{self.name}.capacity")) * unit.get("count", 1)
        for periods, sign, energy, hours in self.limits():
            made = plan.energy(made_by(self.hub, self.name), periods)
            assert sign * (made - energy - hours * capacity) <= SLACK


class OperatingRegion(Rule):
    """One or two extraction turbines. The last corner bypasses the turbine, and makes only heat."""

    COST = 2
    CARRIERS = ("gas", "electricity", "heat")
    CORNERS = ((100, 40, 0), (200, 90, 0), (200, 75, 90), (100, 30, 45), (120, 0, 100))

    def draw(self, dice, hub):
        self.corners = [corner for corner in self.CORNERS if dice.chance(0.7)]
        self.count, self.start_cost = dice.pick(1, 1, 2), dice.pick(0, 3)
        self.must_run = dice.pick(dice.series(0), dice.series(0, 0, 1))
        return hub["markets"].keys() >= set(self.CARRIERS) and any(corner[1] for corner in self.corners)

    def write(self, file):
        region = [{c: f"{flow} kW" for c, flow in zip(self.CARRIERS, each, strict=True)} for each in self.corners]
        more = {"count": self.count, "start_cost": f"{self.start_cost} EUR", "must_run": self.must_run}
        more["cost"] = f"{self.COST} EUR"
        file["units"]["extraction"] = {"input": "gas", "outputs": ["electricity", "heat"], "region": region} | more

    def constrain(self, naive):
        naive.constant += self.COST * self.count
        machines = [[naive.binary() for _ in naive.times] for _ in range(self.count)]
        for t in naive.times:
            naive.row({on[t]: -1 for on in machines}, upper=-self.must_run[t])
            for on in machines:
                weights = [naive.variable() for _ in self.corners]  # in per cent, to be of a size with the flows
                naive.row({**dict.fromkeys(weights, 1), on[t]: -100}, 0, 0)
                naive.row({on[t]: 1, naive.variable(self.start_cost): -1} | ({on[t - 1]: -1} if t else {}))
                for weight, corner in zip(weights, self.corners, strict=True):
                    for carrier, flow in zip(self.CARRIERS, corner, strict=True):
                        sign = -1 if carrier == "gas" else 1
                        naive.flow(f"extraction_{carrier}", t, weight, carrier, sign, flow / 100)

    def check(self, plan):
        corners = np.array([(*corner, 100) for corner in self.corners], dtype=float).T
        points = np.column_stack([plan[f"extraction_{carrier}"] for carrier in self.CARRIERS])
        for point, least in zip(points, self.must_run, strict=True):
            misses = [nnls(corners, np.append(point, 100.0 * on))[1] for on in range(least, self.count + 1)]
            assert min(misses) < SLACK
