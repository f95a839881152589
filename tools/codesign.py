"""What the hospital saves by designing its turbine for its year, against designing it at full load and sizing it then.

Each design is found on the representative days. It is then built as found, and planned over all 8,760 hours.
"""

import math
from pathlib import Path

import exergon

ROOT = Path(__file__).parents[1]
CODESIGN, FULL_LOAD = ROOT / "studies" / "hospital-codesign.yaml", ROOT / "studies" / "turbine-full-load.yaml"
SITE = ROOT / "models" / "hospital-turbine.yaml"
INSIDES = ("pressure_ratio", "recuperated")
CRITERIA = {
    "its heat credited as a boiler's": "net_cost_of_power",
    "its cost shared by exergy": "unit_cost.electricity",
    "its heat worth nothing": "total_cost_rate",
}
"""Three usual ways to ask for the cheapest electricity at full load."""


def best(result, names):
    return {name: result.metric(name).value for name in names}


def sized_afterwards(criterion):
    insides = best(exergon.run(FULL_LOAD, {"minimize": criterion}), INSIDES)
    only_the_size = {f"variables.{name}": None for name in INSIDES}
    return exergon.run(CODESIGN, {**only_the_size, "set": insides})


def over_the_year(found, turbine):
    """The total cost. Capacities are rounded up to whole kW, so that no peak is missed by round-off."""
    built = {**turbine, "storages.tank.capacity": f"{found.metrics['equipment.tank.storage_capacity']} MWh"}
    for chiller in ("absorption_chiller", "electric_chiller"):
        built[f"units.{chiller}.capacity"] = f"{math.ceil(found.metrics[f'equipment.{chiller}.capacity'])} kW"
    return exergon.run(SITE, {**built, "periods": {"file": "hospital-synthetic.csv"}}).metrics["total_cost"]


def turbine_of(found):
    return {"turbine_size": found.metrics["equipment.turbine.capacity"], **best(found, INSIDES)}


def rows():
    """Each has its name, what was found on the days, and the changes that give the site its turbine."""
    found = exergon.run(CODESIGN)
    yield "For the year", found, turbine_of(found)
    for words, criterion in CRITERIA.items():
        found = sized_afterwards(criterion)
        yield f"At full load, {words}", found, turbine_of(found)
    none = {"units.turbine": None}
    yield "None", exergon.run(SITE, none), none


def main():
    print("| Turbine | kW | Pressure ratio | Recuperator | On the days, EUR | On the year, EUR | The first saves |")
    print("|---|---|---|---|---|---|---|")
    of_codesign = None
    for name, found, turbine in rows():
        cost = over_the_year(found, turbine)
        of_codesign = of_codesign or cost
        design = ["", "", ""]
        if "turbine_size" in turbine:
            size, ratio, recuperated = turbine.values()
            design = [f"{size:.0f}", f"{ratio:.1f}", "yes" if recuperated else "no"]
        costs = [f"{found.metrics['total_cost']:,.0f}", f"{cost:,.0f}", f"{100 * (1 - of_codesign / cost):.2f} %"]
        print(f"| {' | '.join([name, *design, *costs])} |", flush=True)


if __name__ == "__main__":
    main()
