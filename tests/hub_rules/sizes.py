"""The rules on what is built: optional sizes, a storage's power, and lifetimes."""

from pytest import approx

from hub_rules.frame import SLACK, Rule


def equipment(hub):
    """The section, the name and the entry of each piece."""
    return [(section, name, entry) for section in ("units", "storages") for name, entry in hub[section].items()]


class OptionalSize(Rule):
    order = -1  # it can make a given capacity an open one, which other rules ask about

    def draw(self, dice, hub):
        can_be_open = [each for each in equipment(hub) if not each[2].keys() & {"count", "ramp"}]
        if not can_be_open:
            return False
        self.section, self.name, entry = dice.one_of(can_be_open)
        entry.pop("capacity", None)
        entry |= {"max": dice.pick(300, 600, 1e9), "fixed": dice.pick(0, 0, 5), "per_size": dice.pick(0.005, 0.05)}
        self.least = min(entry["max"], dice.pick(100, 300, 550))
        return True

    def write(self, file):
        file[self.section][self.name]["capacity"] |= {
            "min": f"{self.least} {'kW' if self.section == 'units' else 'kWh'}",
            "optional": True,
        }

    def constrain(self, naive):
        naive.row({naive.is_built[self.name]: self.least, naive.size_of[self.name]: -1})

    def check(self, plan):
        row = f"equipment.{self.name}"
        size = (
            plan.metric(f"{row}.capacity") if self.section == "units" else plan.metric(f"{row}.storage_capacity") * 1000
        )
        if plan.metric(f"{row}.count"):
            assert size >= self.least - SLACK
        else:
            assert plan.metric(f"{row}.production") == plan.metric(f"{row}.purchase_cost") == 0


class PowerSizedApart(Rule):
    order = -1

    def draw(self, dice, hub):
        self.name = dice.one_of(hub["storages"])
        if self.name is None:
            return False
        self.least, self.most, self.price = dice.pick(0, 0, 70), dice.pick(90, 400, 1e9), dice.pick(0, 0.01, 0.08)
        hub["storages"][self.name]["power"] = self.most
        return True

    def write(self, file):
        storage = file["storages"][self.name]
        storage["power"] = {"min": f"{self.least} kW", "max": f"{self.most} kW"}
        storage["cost"] = f"{storage.get('cost', '0 EUR')} + {self.price} EUR/kW * power"

    def constrain(self, naive):
        power = naive.variable(self.price, self.most)
        naive.sizes.append(power)
        for t in naive.times:
            for way in ("charge", "discharge"):
                naive.row({**naive.columns[f"{self.name}_{way}", t], power: -1})
        if self.name in naive.is_built:
            naive.row({naive.is_built[self.name]: self.least, power: -1})
        else:
            naive.row({power: -1}, upper=-self.least)

    def check(self, plan):
        power, count = (plan.metric(f"equipment.{self.name}.{key}") for key in ("storage_power", "count"))
        used = max(plan[f"{self.name}_charge"].max(), plan[f"{self.name}_discharge"].max())
        is_all_used = self.price and "plans" not in plan.result.headline  # rolling plans did not choose it
        assert power == approx(max(used, self.least * count), abs=SLACK, rel=1e-6) or not is_all_used
        assert used - SLACK <= power <= self.most + SLACK


class OwnLifetime(Rule):
    """Each cost is scaled so that the horizon still pays what the hub says, and the naive program needs no change."""

    INTEREST = 0.08

    def draw(self, dice, hub):
        bought = [each for each in equipment(hub) if each[2].get("fixed") or "max" in each[2]]
        if not bought:
            return False
        self.section, self.name, _ = dice.one_of(bought)
        self.years = dice.pick(0.5, 4, 30)
        self.annuity = self.INTEREST / (1 - (1 + self.INTEREST) ** -self.years)
        return True

    def write(self, file):
        of_a_year = 1 + self.INTEREST
        del file["economics"]["recovery_factor"]
        file["economics"] |= {"interest": self.INTEREST, "lifetime": "1 year", "cost_factor": 1 / of_a_year}
        file[self.section][self.name] |= {"lifetime": f"{self.years} years", "cost_factor": of_a_year / self.annuity}

    def check(self, plan):
        row = f"equipment.{self.name}"
        assert plan.metric(f"{row}.capital_cost") == approx(plan.metric(f"{row}.purchase_cost") * self.annuity)
        assert plan.metric(f"{row}.lifetime") == approx(self.years)
