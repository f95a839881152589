"""How a hub's periods are planned: with limited foresight, as a representative day, or in stages."""

import numpy as np
from pytest import approx

from hub_rules.frame import SLACK, Rule

WITH_A_PAST = ("FirstAndLastLevel", "TimeOnOrOff", "WithEarlierOutput")


class RollingPlans(Rule):
    """Plans that all see to the end must together cost what one does, so all state must have been handed on."""

    order = 5

    def draw(self, dice, hub):
        if dice.chance(0.5):  # the naive program knows less of such plans
            return False
        self.hub, self.step, self.ahead = hub, dice.pick(1, 1, 2), dice.pick(0, 1, hub["count"], hub["count"])
        self.naive = "holds" if self.step + self.ahead >= hub["count"] else "bounds"
        return True

    def write(self, file):
        storages = file["storages"]
        self.begin_lowest = [name for name, entry in storages.items() if "initial_level" not in entry]
        # The rule of a last level alone takes the storage to begin as it ends, which rolling plans do not.
        self.rolls = not any("final_level" in storages[name] for name in self.begin_lowest)
        if self.rolls:
            hours = self.hub["step"]
            file["rolling"] = {"step": f"{self.step * hours} h", "look_ahead": f"{self.ahead * hours} h"}

    def constrain(self, naive):
        for name in self.begin_lowest if self.rolls else ():
            storage = self.hub["storages"][name]
            (charge,), (discharge,) = (naive.columns[f"{name}_{way}", 0] for way in ("charge", "discharge"))
            flows = {charge: naive.step * storage["efficiency"], discharge: -naive.step / storage["efficiency"]}
            kept = storage["min_level"] * (1 - storage["loss"]) ** naive.step
            naive.drop("content", name, 0)
            naive.row({naive.levels[name][0]: -1, naive.size_of[name]: kept, **flows}, 0, 0)

    def check(self, plan):
        if self.rolls:
            assert plan.metric("plans") == -(-self.hub["count"] // self.step)


class RepresentativeDay(Rule):
    """The periods are one day, which ends as it begins. The naive program's units do not."""

    order = -5  # it sets the step, which other rules ask about
    refused_with = (*WITH_A_PAST, "RollingPlans")

    def draw(self, dice, hub):
        if dice.chance(0.7):  # it rules out so many others
            return False
        self.hub = hub
        hub |= {"step": 24 / hub["count"], "midnight": hub["count"]}
        for unit in hub["units"].values():
            unit.pop("initially_on", None)
            unit |= {key: unit[key] * hub["step"] for key in ("min_up", "min_down") if key in unit}
            unit |= {"ramp": unit["ramp"] / hub["step"]} if "ramp" in unit else {}
        memories = (
            unit.get(key) for unit in hub["units"].values() for key in ("start_cost", "min_up", "min_down", "ramp")
        )
        self.naive = "ignores" if any(memories) else "holds"
        return True

    def write(self, file):
        file["periods"] = {"days": {"day": 1}, "step": file["periods"]["step"]}

    def check(self, plan):
        for name, unit in self.hub["units"].items():
            if not unit.get("min_load") or "count" in unit:
                continue
            on = plan[f"{name}_on"]
            change = on - np.roll(on, 1)
            assert plan.metric(f"equipment.{name}.starts") == (change > 0).sum()
            for key, switch, state in (("min_up", 1, 1), ("min_down", -1, 0)):
                periods = round(unit.get(key, 0) / plan.step)
                for t in np.flatnonzero(change == switch):
                    assert (on.take(range(t, t + periods), mode="wrap") == state).all()


class StagesThatAreAlike(Rule):
    """Each must cost what the hub does without them. Stages that differ have a test of their own."""

    order = 6

    def draw(self, dice, hub):
        self.hub, self.detailed = hub, dice.pick("early", "late")
        return True

    def write(self, file):
        economics = file["economics"]
        if economics.pop("recovery_factor", None):
            economics |= {"interest": 0, "lifetime": "4 years", "cost_factor": 4}
        self.discount = 1 / (1 + economics["interest"])
        self.rolls = "rolling" in file
        file["stages"] = {"early": {"duration": "1 year"}, "late": {"duration": "2 years"}}
        file["stages"][self.detailed]["detailed"] = True

    def check(self, plan):
        early, late = (plan.metric(f"stages.{name}.total_cost") for name in ("early", "late"))
        assert plan.metric(f"stages.{self.detailed}.total_cost") == approx(plan.metric("total_cost"), abs=SLACK)
        assert early == approx(late, abs=SLACK, rel=1e-6) or self.rolls
        worth = early * self.discount + late * (self.discount**2 + self.discount**3)
        assert plan.metric("present_cost") == approx(worth, abs=SLACK)
