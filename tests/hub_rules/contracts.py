"""The rules of a market's contract."""

import math

from pytest import approx

from hub_rules.frame import SLACK, Rule, intervals


def markets_with(hub, way):
    return [name for name, market in hub["markets"].items() if way in market]


class PeakChargesByTimeOfUse(Rule):
    def draw(self, dice, hub):
        self.hub, self.market = hub, dice.one_of(markets_with(hub, "buy"))
        hub["markets"][self.market].pop("peak_charge", None)
        self.charges = [
            (dice.pick(0.02, 0.3), dice.series(0, 1, 1), dice.pick("horizon", "day")) for _ in range(dice.pick(1, 2, 3))
        ]
        return True

    def write(self, file):
        file["markets"][self.market]["peak_charge"] = [
            {"price": f"{price} EUR/kW", "during": during, "per": per} for price, during, per in self.charges
        ]

    def billed(self):
        """The price and the periods of each peak."""
        for price, during, per in self.charges:
            for periods, _ in intervals(self.hub, per):
                yield price, [t for t in periods if during[t]]

    def constrain(self, naive):
        for price, periods in self.billed():
            peak = naive.variable(price)
            for t in periods:
                naive.row({**naive.columns[f"{self.market}_bought", t], peak: -1})

    def check(self, plan):
        bought = plan[f"{self.market}_bought"]
        due = sum(price * bought[periods].max(initial=0) for price, periods in self.billed())
        assert plan.metric(f"markets.{self.market}.peak_cost") == approx(due, abs=SLACK)


class LimitsOnAmounts(Rule):
    def draw(self, dice, hub):
        way, self.key = dice.pick(("buy", "bought"), ("buy", "bought"), ("sell", "sold"), ("dump", "dumped"))
        self.hub, self.market = hub, dice.one_of(markets_with(hub, way))
        self.per = dice.pick("horizon", "day")
        hours = 24 if self.per == "day" else hub["count"] * hub["step"]
        self.least, self.most = (hours * mean for mean in dice.pick((0, 40), (0, 200), (20, math.inf), (30, 150)))
        return self.market is not None

    def write(self, file):
        ends = {key: f"{end} kWh" for key, end in (("min", self.least), ("max", self.most)) if 0 < end < math.inf}
        file["markets"][self.market][self.key] = ends | {"per": self.per}

    def constrain(self, naive):
        for periods, share in intervals(self.hub, self.per):
            naive.row(naive.energy(f"{self.market}_{self.key}", periods), self.least * share, self.most * share)

    def check(self, plan):
        for periods, share in intervals(self.hub, self.per):
            traded = plan.energy(f"{self.market}_{self.key}", periods)
            assert self.least * share - SLACK <= traded <= self.most * share + SLACK
