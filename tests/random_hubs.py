"""Small random hubs, and a naive program for their least cost that shares nothing with the planner.

A hub here is plain numbers in kW, kWh, hours and EUR. The program has a binary for each machine and each choice in
every period, and one generous bound for all that has none.
"""

import math
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

GENEROUS = 2e4
"""kW or kWh: fifty times the largest demand."""
UNITS = {
    "chp": ("gas", {"electricity": 0.35, "heat": 0.5}),
    "generator": ("gas", {"electricity": 0.4}),
    "heat_pump": ("electricity", {"heat": 3}),
    "turbine": ("heat", {"electricity": 0.1}),
    "chiller": ("electricity", {"cooling": 4}),
    "absorption": ("heat", {"cooling": 0.7}),
    "panels": (None, {"electricity": 1}),
    "boiler": ("gas", {"heat": 0.9}),
}


def draw(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(1, 7))

    def chance(share):
        return random.random() < share

    def pick(*values):
        return values[random.integers(len(values))]

    def series(low, high, idle=0.0):
        return (random.integers(low, high, count) * (random.random(count) >= idle)).tolist()

    def size():
        if chance(0.2):
            return {"max": pick(150, 1e9, 1e12), "fixed": pick(0, 5, 30), "per_size": pick(0.02, 0.1, 0.6)}
        return {"capacity": pick(50, 120, 300), "fixed": pick(0, 0, 4)}

    def unit(name):
        found = {"input": UNITS[name][0], "outputs": UNITS[name][1], **size()}
        if name == "panels":
            return found | {"availability": [pick(0, 0.3, 1) for _ in range(count)]}
        if chance(0.15):
            return {"input": UNITS[name][0], "outputs": UNITS[name][1]}
        if chance(0.4):
            found |= {"min_load": pick(0, 0.3, 0.7), "start_cost": pick(0, 2, 9), "initially_on": chance(0.3)}
            found |= {"min_up": pick(0, 0, 2, 3), "min_down": pick(0, 0, 2)}
        if "capacity" in found and chance(0.25):
            found |= {"count": 2, "availability": [pick(0, 0.5, 1, 1) for _ in range(count)]}
        elif "capacity" in found and chance(0.25):
            found |= {"ramp": pick(0.2, 0.5)}
        return found | {"running_cost": pick(0, 0, 0.008)}

    def storage(carrier):
        found = {"carrier": carrier, **size(), "loss": pick(0, 0, 0.05), "min_level": pick(0, 0, 0.2)}
        return found | {"efficiency": pick(1, 0.9), "power": pick(40, 200, math.inf)}

    names = [name for name in UNITS if chance(0.8 if name == "boiler" else 0.15 if name == "turbine" else 0.45)]
    demands = {"heat": series(1, 400, pick(0, 0.4, 0.7))}
    demands |= {carrier: series(1, 300, pick(0, 0.5, 1)) for carrier in ("electricity", "cooling") if chance(0.6)}
    demands |= {"hydrogen": series(1, 100, 0.3)} if chance(0.4) else {}
    markets = {
        "gas": {"buy": series(20, 60), "co2": 0.2},
        "electricity": {"buy": series(-60, 250), "sell": series(-40, 200), "limit": pick(250, 900, 1e9, math.inf)},
        "heat": {"buy": series(200, 400), "dump": [pick(0, 3)] * count},
        "cooling": {"buy": series(100, 300), "dump": [0] * count},
        "hydrogen": {"buy": series(100, 200)},
    }
    markets["electricity"] |= {"peak_charge": 0.05} if chance(0.2) else {}
    markets["electricity"] |= {"dump": [0] * count} if chance(0.2) else {}
    needed = {*demands, *(UNITS[name][0] for name in names)}
    made = {carrier for name in names for carrier in UNITS[name][1]}
    for carrier, way, share in (("heat", "buy", 0.5), ("heat", "dump", 0.3), ("electricity", "sell", 0.2)):
        if carrier in needed and carrier in made and chance(share):
            del markets[carrier][way]
    markets = {c: each for c, each in markets.items() if each and c in needed | made}
    stored = [carrier for carrier in ("heat", "electricity", "electricity") if carrier in markets and chance(0.3)]
    return {
        "count": count,
        "step": pick(0.5, 1, 1, 2),
        "demands": demands,
        "markets": markets,
        "units": {name: unit(name) for name in names},
        "storages": {f"store_{number}": storage(carrier) for number, carrier in enumerate(stored)},
        "co2_cap": pick(60, 400) if "gas" in markets and chance(0.15) else math.inf,
    }


def as_file(hub):
    """The model file. A purchase is charged in full to the horizon."""

    def listed(values, unit):
        return [f"{value} {unit}" for value in values]

    def written(entry, **units):
        given = {key: entry[key] for key in units if entry.get(key) not in (None, 0, math.inf)}
        return {key: f"{value} {units[key]}" for key, value in given.items()}

    def sized(entry, unit):
        if "max" in entry:
            cost = f"{entry['fixed']} EUR + {entry['per_size']} EUR/{unit} * capacity"
            return {"capacity": {"max": f"{entry['max']} {unit}"}, "cost": cost}
        return written(entry, capacity=unit) | ({"cost": f"{entry['fixed']} EUR"} if entry.get("fixed") else {})

    def market(entry):
        prices = {way: listed(entry[way], "EUR/MWh") for way in ("buy", "sell", "dump") if way in entry}
        return prices | written(entry, limit="kW", co2="kg/kWh", peak_charge="EUR/kW")

    def unit(entry):
        plain = {
            key: entry[key] for key in ("input", "outputs", "count", "availability", "initially_on") if key in entry
        }
        more = written(
            entry, min_load="", start_cost="EUR", min_up="h", min_down="h", ramp="/ h", running_cost="EUR/kWh"
        )
        return plain | more | sized(entry, "kW")

    def storage(entry):
        plain = {"carrier": entry["carrier"]} | dict.fromkeys(
            ("charge_efficiency", "discharge_efficiency"), entry["efficiency"]
        )
        return plain | written(entry, loss="/ h", min_level="", power="kW") | sized(entry, "kWh")

    file = {
        "format": 1,
        "kind": "hub",
        "periods": {"count": hub["count"], "step": f"{hub['step']} h"},
        "demands": {carrier: listed(values, "kW") for carrier, values in hub["demands"].items()},
        "markets": {carrier: market(entry) for carrier, entry in hub["markets"].items()},
        "units": {name: unit(entry) for name, entry in hub["units"].items()},
        "storages": {name: storage(entry) for name, entry in hub["storages"].items()},
        "economics": {"recovery_factor": 1, "operating_hours": f"{hub['count'] * hub['step']} h"},
    }
    if math.isfinite(hub["co2_cap"]):
        file["co2"] = {"cap": f"{hub['co2_cap']} kg"}
    if "buy" in hub["markets"].get("heat", ()):
        file["reference"] = {"units": {}}
    return file


class Naive:
    """``columns`` has the variables that make up each column of the table of periods, by its name and the period.

    For the ``rules`` to build on, there are by name each ``size_of``, whether it ``is_built``, the ``on`` of each
    machine in each period, and the ``levels``. A row with a tag can be dropped.
    """

    def __init__(self, hub, bound=GENEROUS, rules=()):
        self.bound = bound
        self.hub, self.times, self.step = hub, range(hub["count"]), hub["step"]
        self.costs, self.uppers, self.whole, self.rows, self.constant = [], [], [], [], 0.0
        self.columns, self.balances, self.sizes = defaultdict(dict), defaultdict(dict), []
        self.size_of, self.is_built, self.on, self.levels, self.emitted = {}, {}, {}, {}, {}
        for carrier, market in hub["markets"].items():
            self.market(carrier, carrier, market)
        for name, unit in hub["units"].items():
            size = self.size(name, unit)
            self.on[name] = machines = [self.machine(name, unit, size) for _ in range(unit.get("count", 1))]
            for t in self.times if "count" in unit else ():
                self.row({on[t]: 1 for on in machines}, upper=unit["availability"][t] * unit["count"])
        for name, storage in hub["storages"].items():
            self.storage(name, storage)
        for rule in rules:
            rule.constrain(self)
        self.row(self.emitted, upper=hub["co2_cap"])
        for (carrier, t), terms in self.balances.items():
            demand = hub["demands"][carrier][t] if carrier in hub["demands"] else 0
            self.row(terms, demand, demand)

    def variable(self, cost=0.0, upper=math.inf, whole=False):
        self.costs.append(cost)
        self.uppers.append(min(upper, self.bound))
        self.whole.append(whole)
        return len(self.costs) - 1

    def binary(self, cost=0.0):
        return self.variable(cost, 1, True)

    def row(self, terms, lower=-math.inf, upper=0.0, tag=None):
        self.rows.append((terms, lower, upper, tag))

    def drop(self, *tag):
        self.rows = [row for row in self.rows if row[3] != tag]

    def energy(self, column, periods):
        """The terms of a flow's kWh."""
        return {variable: share * self.step for t in periods for variable, share in self.columns[column, t].items()}

    def flow(self, column, t, variable, carrier, sign, share=1.0):
        self.columns[column, t][variable] = share
        self.balances[carrier, t][variable] = sign * share

    def either(self, these, those):
        which = self.binary()
        for variable in these:
            self.row({variable: 1, which: -self.bound})
        for variable in those:
            self.row({variable: 1, which: self.bound}, upper=self.bound)

    def market(self, name, carrier, market):
        peak = self.variable(market.get("peak_charge", 0))
        for t in self.times:
            bought, shed = [], []
            for way, done in (("buy", "bought"), ("sell", "sold"), ("dump", "dumped")):
                if way in market:
                    cost = market[way][t] / 1000 * self.step * (-1 if way == "sell" else 1)
                    flow = self.variable(cost, math.inf if way == "dump" else market.get("limit", math.inf))
                    self.flow(f"{name}_{done}", t, flow, carrier, 1 if way == "buy" else -1)
                    (bought if way == "buy" else shed).append(flow)
            if bought and shed:
                self.either(bought, shed)
            for flow in bought:
                self.row({flow: 1, peak: -1})
                self.emitted[flow] = market.get("co2", 0) * self.step

    def size(self, name, entry):
        if "max" not in entry:
            self.constant += entry.get("fixed", 0) * entry.get("count", 1)
            self.size_of[name] = size = self.variable()
            self.row({size: 1}, entry.get("capacity", self.bound), entry.get("capacity", self.bound))
            return size
        size, bought = self.variable(entry["per_size"], entry["max"]), self.binary(entry["fixed"])
        self.row({size: 1, bought: -self.bound})
        self.sizes.append(size)
        self.size_of[name], self.is_built[name] = size, bought
        return size

    def machine(self, name, unit, size):
        first, least = next(iter(unit["outputs"].values())), unit.get("min_load", 0)
        made = [self.variable(unit.get("running_cost", 0) * self.step) for _ in self.times]
        on = [self.binary() for _ in self.times]
        was_on = self.variable()
        self.row({was_on: 1}, *[unit.get("initially_on", False)] * 2)
        for t in self.times:
            for carrier, efficiency in unit["outputs"].items():
                self.flow(f"{name}_{carrier}", t, made[t], carrier, 1, efficiency / first)
            if unit["input"]:
                self.flow(f"{name}_{unit['input']}", t, made[t], unit["input"], -1, 1 / first)
            self.row({made[t]: 1, size: -unit["availability"][t] if name == "panels" else -1})
            self.row({made[t]: 1, on[t]: -self.bound})
            self.row({size: least, made[t]: -1, on[t]: self.bound}, upper=self.bound)
            before = on[t - 1] if t else was_on
            self.row({on[t]: 1, before: -1, self.variable(unit.get("start_cost", 0)): -1})
            for later in range(t + 1, len(on)):
                if (later - t) * self.step < unit.get("min_up", 0):
                    self.row({on[t]: 1, before: -1, on[later]: -1})
                if (later - t) * self.step < unit.get("min_down", 0):
                    self.row({before: 1, on[t]: -1, on[later]: 1}, upper=1)
        if "ramp" in unit:
            step = unit["ramp"] * self.step * unit["capacity"]
            jump = max(least * unit["capacity"], step)
            if not unit.get("initially_on"):
                self.row({made[0]: 1}, upper=jump, tag=("first ramp", name))
            for t in self.times[1:]:
                self.row({made[t]: 1, made[t - 1]: -1, on[t - 1]: jump - step}, upper=jump)
                self.row({made[t - 1]: 1, made[t]: -1, on[t]: jump - step}, upper=jump)
        return on

    def storage(self, name, storage):
        size, efficiency = self.size(name, storage), storage["efficiency"]
        self.levels[name] = levels = [self.variable() for _ in self.times]
        for t in self.times:
            charge, discharge = self.variable(upper=storage["power"]), self.variable(upper=storage["power"])
            self.flow(f"{name}_charge", t, charge, storage["carrier"], -1)
            self.flow(f"{name}_discharge", t, discharge, storage["carrier"], 1)
            self.either([charge], [discharge])
            self.row({levels[t]: 1, size: -1})
            self.row({size: storage["min_level"], levels[t]: -1})
            content = {levels[t]: -1, charge: efficiency * self.step, discharge: -self.step / efficiency}
            content[levels[t - 1]] = content.get(levels[t - 1], 0) + (1 - storage["loss"]) ** self.step
            self.row(content, 0, 0, tag=("content", name, t))

    def solve(self, periods=None):
        """The least cost, or None, and whether it came near the generous bound. ``periods`` fixes the flows."""
        rows = list(self.rows)
        for (name, t), terms in self.columns.items() if periods else ():
            rows.append((terms, periods[t][name] - 1e-5, periods[t][name] + 1e-5))
        matrix = np.zeros((len(rows), len(self.costs)))
        for number, (terms, *_) in enumerate(rows):
            matrix[number, list(terms)] = list(terms.values())
        limits = LinearConstraint(matrix, [row[1] for row in rows], [row[2] for row in rows])
        bounds = Bounds(0, self.uppers)
        options = {"mip_rel_gap": 0, "presolve": False}  # with it, SciPy's HiGHS misses the optimum of some of these
        found = milp(self.costs, integrality=self.whole, bounds=bounds, constraints=limits, options=options)
        if found.x is None:
            return None, False
        watched = [*self.sizes, *(variable for terms in self.columns.values() for variable in terms)]
        return found.fun + self.constant, found.x[watched].max() > self.bound / 20
