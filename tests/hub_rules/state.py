"""The state in which a hub's equipment begins and ends."""

from pytest import approx

from hub_rules.frame import SLACK, Rule


def made_by(hub, name):
    """The column of a unit's first output."""
    return f"{name}_{next(iter(hub['units'][name]['outputs']))}"


def stored(plan, name):
    """A storage's levels and its capacity, which the tables give in MWh."""
    return 1000 * plan[f"{name}_level"], 1000 * plan.metric(f"equipment.{name}.storage_capacity")


class FirstAndLastLevel(Rule):
    """Each level is a share of the capacity and an energy, one of which is zero."""

    def draw(self, dice, hub):
        self.hub, self.name = hub, dice.one_of(hub["storages"])
        self.first = dice.pick(None, (0, 0), (0.5, 0), (1, 0), (0, 30))
        self.last = dice.pick((0, 0), (0.7, 0), (0, 45), *([None] if self.first else []))
        return self.name is not None

    def write(self, file):
        for key, level in (("initial_level", self.first), ("final_level", self.last)):
            if level:
                file["storages"][self.name][key] = f"{level[1]} kWh" if level[1] else level[0]

    def constrain(self, naive):
        storage, size, levels = self.hub["storages"][self.name], naive.size_of[self.name], naive.levels[self.name]
        share, energy = self.last or self.first
        naive.row({size: share, levels[-1]: -1}, upper=-energy)
        if not self.first:
            return
        first = naive.variable()
        naive.row({first: 1, size: -self.first[0]}, self.first[1], self.first[1])
        naive.row({first: 1, size: -1})
        (charge,), (discharge,) = (naive.columns[f"{self.name}_{way}", 0] for way in ("charge", "discharge"))
        flows = {charge: naive.step * storage["efficiency"], discharge: -naive.step / storage["efficiency"]}
        naive.drop("content", self.name, 0)
        naive.row({levels[0]: -1, first: (1 - storage["loss"]) ** naive.step, **flows}, 0, 0)

    def check(self, plan):
        storage = self.hub["storages"][self.name]
        levels, capacity = stored(plan, self.name)
        share, energy = self.last or self.first
        assert levels[-1] >= share * capacity + energy - SLACK
        if self.first:
            kept = (self.first[0] * capacity + self.first[1]) * (1 - storage["loss"]) ** plan.step
            put_in = plan.energy(f"{self.name}_charge", [0]) * storage["efficiency"]
            taken_out = plan.energy(f"{self.name}_discharge", [0]) / storage["efficiency"]
            assert levels[0] == approx(kept + put_in - taken_out, abs=SLACK)


class TimeOnOrOff(Rule):
    def draw(self, dice, hub):
        self.hub = hub
        self.name = dice.one_of(name for name, unit in hub["units"].items() if unit["input"] and "capacity" in unit)
        if self.name is None:
            return False
        self.unit = unit = hub["units"][self.name]
        unit.setdefault("min_load", dice.pick(0, 0.4))
        unit |= {"initially_on": dice.chance(0.5), "min_up": dice.pick(2, 3), "min_down": dice.pick(2, 3)}
        self.ago = dice.pick(0, 0.5, 1, 5)
        least = unit["min_up" if unit["initially_on"] else "min_down"]
        self.held = [t for t in range(hub["count"]) if self.ago + t * hub["step"] < least]
        return True

    def write(self, file):
        key = "initially_on_for" if self.unit["initially_on"] else "initially_off_for"
        file["units"][self.name][key] = f"{self.ago} h"

    def constrain(self, naive):
        for on in naive.on[self.name]:
            for t in self.held:
                naive.row({on[t]: 1}, *[int(self.unit["initially_on"])] * 2)

    def check(self, plan):
        made, unit = plan[made_by(self.hub, self.name)][self.held], self.unit
        if unit["initially_on"]:
            assert (made >= unit["min_load"] * unit["capacity"] * unit.get("count", 1) - SLACK).all()
        else:
            assert not made.any()


class WithEarlierOutput(Rule):
    order = 1  # after it is settled whether the unit was on

    def draw(self, dice, hub):
        units = hub["units"].items()
        fitting = (name for name, unit in units if unit["input"] and "capacity" in unit and "count" not in unit)
        self.name = dice.one_of(name for name in fitting if hub["units"][name].get("initially_on") is not False)
        if self.name is None:
            return False
        self.column, unit = made_by(hub, self.name), hub["units"][self.name]
        unit |= {"initially_on": True, "ramp": dice.pick(0.1, 0.3)}
        self.output = unit["capacity"] * max(unit.get("min_load", 0), dice.pick(0.1, 0.6, 1))
        self.step = unit["capacity"] * unit["ramp"] * hub["step"]
        self.jump = max(unit["capacity"] * unit.get("min_load", 0), self.step)
        return True

    def write(self, file):
        file["units"][self.name]["initial_output"] = f"{self.output} kW"

    def constrain(self, naive):
        (made,), (on,) = naive.columns[self.column, 0], naive.on[self.name]
        naive.row({made: 1}, upper=self.output + self.step)
        naive.row({made: -1, on[0]: self.jump - self.step}, upper=self.jump - self.output)

    def check(self, plan):
        made = plan[self.column][0]
        assert abs(made - self.output) <= (self.step if made else self.jump) + SLACK
