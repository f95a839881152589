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


class Tiers(Rule):
    """Rising, falling or both. The naive program chooses the one tier in which the amount ends."""

    def draw(self, dice, hub):
        made = {carrier for unit in hub["units"].values() for carrier in unit["outputs"]}
        with_a_rival = [name for name in markets_with(hub, "buy") if name in made or name == "gas"]
        self.hub, self.market = hub, dice.one_of(with_a_rival or markets_with(hub, "buy"))
        self.per = dice.pick("horizon", "day")
        hours = 24 if self.per == "day" else hub["count"] * hub["step"]
        means = sorted({dice.pick(0, 5, 20, 70, 200) for _ in range(dice.pick(1, 2, 3))})
        self.tiers = [(hours * mean, dice.pick(-90, -15, 10, 120, 600)) for mean in means]
        return True

    def write(self, file):
        tiers = [{"above": f"{above} kWh", "plus": f"{plus} EUR/MWh"} for above, plus in self.tiers]
        file["markets"][self.market] |= {"tiers": tiers, "tier_interval": self.per}

    def bands(self, share):
        """From and to how many kWh each one goes, and what it adds in EUR/kWh."""
        edges = [0, *(above * share for above, _ in self.tiers), math.inf]
        return zip(edges[:-1], edges[1:], [0, *(plus / 1000 for _, plus in self.tiers)], strict=True)

    def added(self, energy, share):
        return sum(plus * max(min(energy, high) - low, 0) for low, high, plus in self.bands(share))

    def constrain(self, naive):
        for periods, share in intervals(self.hub, self.per):
            total, choices = naive.energy(f"{self.market}_bought", periods), {}
            for low, high, plus in self.bands(share):
                chosen, within = naive.binary(self.added(low, share)), naive.variable(plus)
                naive.uppers[within] = min(high - low, naive.bound * len(periods) * naive.step)
                naive.row({within: 1, chosen: -naive.uppers[within]})
                total |= {chosen: -low, within: -1}
                choices[chosen] = 1
            naive.row(total, 0, 0)
            naive.row(choices, 1, 1)

    def check(self, plan):
        bought, market = f"{self.market}_bought", self.hub["markets"][self.market]
        due = plan[bought] @ market["buy"] * plan.step / 1000
        due += sum(self.added(plan.energy(bought, periods), share) for periods, share in intervals(self.hub, self.per))
        assert sum(row["cost"] for row in plan.result.rows("tiers")) == approx(due, abs=SLACK)
        if "dump" in market:
            due += plan[f"{self.market}_dumped"] @ market["dump"] * plan.step / 1000
        paid = plan.metric(f"markets.{self.market}.cost") - plan.metric(f"markets.{self.market}.peak_cost")
        assert paid == approx(due, abs=SLACK)


class SeparateMeter(Rule):
    def draw(self, dice, hub):
        if "electricity" not in hub["markets"]:
            return False
        prices = {"buy": dice.series(40, 90, 160), "sell": dice.series(30, 130)}
        self.market = {way: prices[way] for way in dice.pick(["buy"], ["sell"], ["buy", "sell"])}
        self.market["limit"] = dice.pick(60, 250)
        return True

    def write(self, file):
        prices = {way: [f"{each} EUR/MWh" for each in self.market[way]] for way in self.market.keys() - {"limit"}}
        more = {"carrier": "electricity", "separate": True, "limit": f"{self.market['limit']} kW"}
        file["markets"]["contract"] = prices | more

    def constrain(self, naive):
        naive.market("contract", "electricity", self.market)

    def check(self, plan):
        for name, market in (("contract", self.market), ("electricity", plan.hub["markets"]["electricity"])):
            if "buy" in market and "sell" in market:
                assert not (plan[f"{name}_bought"] * plan[f"{name}_sold"]).any()


class ShiftableDemand(Rule):
    def draw(self, dice, hub):
        self.hub, self.per = hub, dice.pick("horizon", "day")
        self.carrier = dice.one_of(sorted(hub["markets"].keys() - {"gas"}))
        if self.carrier not in hub["demands"] and "buy" not in hub["markets"].get(self.carrier, ()):
            return False
        hub["demands"].setdefault(self.carrier, [0] * hub["count"])
        self.energy = dice.pick(10, 45) * (24 if self.per == "day" else hub["count"] * hub["step"])
        self.power = dice.pick([math.inf] * hub["count"], dice.series(0, 60, 120, 120))
        return True

    def write(self, file):
        entry = {"carrier": self.carrier, "energy": f"{self.energy} kWh", "per": self.per}
        if math.inf not in self.power:
            entry["power"] = [f"{power} kW" for power in self.power]
        file["shiftable"] = {"pumps": entry}

    def constrain(self, naive):
        for t, power in enumerate(self.power):
            naive.flow("pumps_shifted", t, naive.variable(upper=power), self.carrier, -1)
        for periods, share in intervals(self.hub, self.per):
            naive.row(naive.energy("pumps_shifted", periods), self.energy * share, self.energy * share)

    def check(self, plan):
        taken = plan["pumps_shifted"]
        assert (taken - SLACK <= self.power).all()
        assert plan[f"{self.carrier}_demand"] == approx(taken + self.hub["demands"][self.carrier])
        for periods, share in intervals(self.hub, self.per):
            assert plan.energy("pumps_shifted", periods) == approx(self.energy * share, abs=SLACK)
