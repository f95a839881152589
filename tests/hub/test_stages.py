"""Investment in stages, against hand calculations and against a naive program that counts year by year."""

import copy
import json
import os
from itertools import pairwise

import highspy
import numpy as np
import pytest
from helpers import column
from pytest import approx
from random_hubs import Naive, as_file, draw

import exergon

HUBS = int(os.environ.get("EXERGON_HUBS", 100))
# Without interest, a kW of heat pump costs a tenth of its price a year, and saves 8760 h × 30 EUR/MWh = 263 EUR.
SITE = """
parameters: {load: 100 kW, price: 1000 EUR/kW}
periods: {hours: {year: 8760 h}}
demands: {heat: load}
markets:
  gas: {buy: 80 EUR/MWh, co2: 200 kg/MWh}
  electricity: {buy: 150 EUR/MWh}
units:
  pump: {input: electricity, outputs: {heat: 3}, capacity: {max: 1 MW}, cost: price}
  boiler: {input: gas, outputs: {heat: 1}}
economics: {interest: 0 %, lifetime: 10 years}
stages:
  now: {duration: 4 years}
  later: {duration: 6 years, set: {load: 300 kW, price: 500 EUR/kW}}
"""
BY_PUMP, BY_BOILER = 8.76 * 50, 8.76 * 80
"""EUR a year for each kW of load."""


def bought(result):
    return [(row["equipment"], row["start"], row["reason"], row["purchase_cost"]) for row in result.rows("purchases")]


def test_each_purchase_keeps_its_own_price_and_the_bills_come_to_each_stages_cost(run):
    result = run(SITE)
    now, later = 100 * BY_PUMP + 10_000, 300 * BY_PUMP + 10_000 + 10_000
    assert column(result, "stages", "pump_capacity") == approx({"now": 100, "later": 300})
    assert column(result, "stages", "heat_bill") == approx({"now": now, "later": later})
    assert result.metrics["present_cost"] == approx(4 * now + 6 * later)
    assert result.metrics["total_cost"] == approx(now)
    assert result.metrics["stage_periods.later.year.pump_heat"] == approx(300)
    assert not result.warnings
    assert run(SITE, {"stages.later.detailed": True}).metrics["bills.heat.exergy_bill"] == approx(later)


def test_it_buys_early_what_will_be_dearer(run):
    """Ten annuities of 100 EUR are less than six of 200."""
    result = run(SITE, {"stages.later.set.price": "2000 EUR/kW"})
    assert column(result, "stages", "pump_capacity") == approx({"now": 300, "later": 300})


def test_what_has_worn_out_is_gone_and_no_longer_paid_for(run):
    result = run(SITE, {"units.pump.lifetime": "4 years", "stages.later.duration": 4, "stages.later.set.load": 40})
    assert result.metrics["stages.later.pump_capacity"] == approx(40)
    assert result.metrics["stages.later.capital_cost"] == approx(40 * 500 / 4)


def test_what_wears_out_within_a_stage_is_bought_again_at_its_price(run):
    result = run(SITE, {"units.pump.lifetime": "7 years"})
    assert bought(result) == [
        ("pump", 0, "chosen", approx(100_000)),
        ("pump", 4, "chosen", approx(100_000)),
        ("pump", approx(7), "worn out", approx(50_000)),
    ]
    annuities = (7 * 100_000 + 3 * 50_000 + 6 * 100_000) / 7
    assert result.metrics["present_cost"] == approx((4 * 100 + 6 * 300) * BY_PUMP + annuities)
    assert "wears out after 7 years, within the stage later" in result.warnings[0]


def test_a_given_size_keeps_its_first_price_and_the_planner_can_add_to_it(run):
    given = {"units.pump.capacity": "60 kW"}
    assert run(SITE, given).metrics["stages.later.capital_cost"] == approx(6000)
    opened = {"load": "300 kW", "price": "500 EUR/kW", "units.pump.capacity": {"max": "1 MW"}}
    result = run(SITE, given | {"stages.later.set": opened})
    assert bought(result) == [("pump", 0, "given", 60_000), ("pump", 4, "chosen", approx(120_000))]


def test_a_unit_can_come_later_in_pieces_and_another_can_go(run):
    engine = {"input": "electricity", "outputs": {"heat": 3}, "capacity": "80 kW", "count": {"max": 5}, "cost": "price"}
    result = run(SITE, {"units.pump": None, "stages.later.set": {"units.new": engine, "units.boiler": None}})
    assert column(result, "stages", "new_count") == {"now": 0, "later": 2}
    assert result.metrics["present_cost"] == approx(4 * 100 * BY_BOILER + 6 * (100 * BY_PUMP + 16_000))
    assert result.metrics["co2_of_all_stages"] == approx(4 * 876 * 0.2)


def test_a_fixed_cost_is_paid_for_each_purchase(run):
    """Buying all at once costs 10 × 200 × 100 − 6 × 200 × 50 = 140,000 EUR more, and saves six annuities of this."""
    for fixed, now in ((230_000, 100), (240_000, 300)):
        changes = {"units.pump.cost": f"{fixed} EUR + price * capacity", "markets.gas.buy": 300}
        assert run(SITE, changes).metrics["stages.now.pump_capacity"] == approx(now)


@pytest.mark.parametrize("capacity", ["1200 kWh", "{max: 5 MWh}"])
def test_a_storages_power_grows(run, capacity):
    """It is charged for twelve hours, to serve the other twelve."""
    result = run(f"""
    parameters: {{load: 40 kW, price: 200 EUR/kW}}
    periods: {{count: 2, step: 12 h}}
    demands: {{electricity: [0 kW, load]}}
    markets: {{electricity: {{buy: [0 EUR/MWh, 900 EUR/MWh]}}}}
    storages:
      battery: {{carrier: electricity, capacity: {capacity}, power: {{max: 1 MW}},
                 cost: 10 EUR/kWh * capacity + price * power}}
    economics: {{interest: 0 %, lifetime: 10 years}}
    stages: {{now: {{duration: 5 years}}, later: {{duration: 5 years, set: {{load: 100 kW, price: 100 EUR/kW}}}}}}
    """)
    assert column(result, "stages", "battery_power") == approx({"now": 40, "later": 100})
    assert result.metrics["stages.later.total_cost"] == approx((12_000 + 40 * 200 + 60 * 100) / 10)


def test_new_numbers_reach_the_stages_that_do_not_set_them(write):
    text = SITE.replace("load: 300 kW, price: 500 EUR/kW", "load: 3 * load, price: 500")
    model = exergon.load(write(f"kind: hub\n{text}"))
    changes = {"load": 50, "price": 900, "markets.electricity.buy": 120, "stages.later.duration": 5}
    expected = 4 * 50 * (8.76 * 40 + 90) + 5 * (150 * 8.76 * 40 + 50 * 90 + 100 * 50)
    assert model.evaluate(changes).metrics["present_cost"] == approx(expected)
    assert model.changed(changes).evaluate().metrics["present_cost"] == approx(expected)


def test_a_parameter_that_is_named_like_a_unit(run):
    changes = {"parameters.h": "2000 h", "periods.hours.year": "h", "stages.later.set": {"h": "2 * h + 500 h"}}
    assert run(SITE, changes).metrics["stage_periods.later.year.hours"] == approx(4500)


def test_the_reference_plant_is_compared_over_all_the_years(run):
    result = run(SITE, {"reference": ["boiler"]})
    assert result.metrics["reference_present_cost"] == approx((4 * 100 + 6 * 300) * BY_BOILER)
    assert not {"payback", "net_present_value"} & result.headline.keys()


def test_a_column_that_only_a_later_stage_uses_is_not_warned_of(run, tmp_path):
    (tmp_path / "year.csv").write_text("hours,today [kW],then [kW]\n4000,100,200\n4760,50,80\n")
    changes = {"periods": {"file": "year.csv", "hours": "hours"}, "demands.heat": {"column": "today"}}
    result = run(SITE, changes | {"parameters.load": None, "stages.later.set": {"demands.heat.column": "then"}})
    assert result.metrics["stage_bills.later.heat.energy"] == approx(800 + 380.8)
    assert not result.warnings


def test_the_pyomo_model_has_all_the_stages(write):
    model = exergon.load(write(f"kind: hub\n{SITE}"))
    problem = model.to_pyomo()
    assert model.from_pyomo(problem).metrics["present_cost"] == approx(model.evaluate().metrics["present_cost"])
    assert problem.cost() == approx((4 * 100 + 6 * 300) * BY_PUMP + 160_000)
    assert problem.produced["later.pump", "heat", 1]() == approx(300)
    problem.capacity_bought["later.pump", 0].setub(0)
    assert model.from_pyomo(problem).metrics["stages.now.pump_capacity"] == approx(300)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_export_has_the_present_cost_as_its_optimum(write, tmp_path, suffix):
    exergon.convert(write(f"kind: hub\n{SITE}"), tmp_path / f"plan{suffix}")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / f"plan{suffix}"))
    solver.run()
    assert solver.getObjectiveValue() == approx((4 * 100 + 6 * 300) * BY_PUMP + 160_000)


@pytest.mark.parametrize("how", [{"solver.typical_days": 1}, {"rolling.step": "12 h"}])
def test_sizes_that_are_chosen_on_another_horizon_are_bought_in_stages(run, how):
    result = run(SITE, {"periods": {"count": 6, "step": "12 h"}, **how})
    assert result.metrics["present_cost"] == approx((4 * 100 + 6 * 300) * BY_PUMP + 160_000)


def test_the_report_has_the_stages_under_the_users_own_names(run, tmp_path):
    exergon.save(run(SITE, {"stages.<b>last": {"duration": "1 year"}}), tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "What stands" in page and "&lt;b&gt;last" in page and "<b>last" not in page


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"units.boiler.capacity": "10 kW", "stages.later.set.load": 2000}, "in the stage later, no plan meets the"),
        (
            {"units.boiler.capacity": "10 kW", "stages.later.set": {"load": 5, "units.pump.capacity.max": "50 kW"}},
            r"each stage has a plan by itself(.|\n)*capacity of later.pump",
        ),
        ({"stages.later.set": {"units.pump": None}}, "stages.later: pump: .* still stands"),
        ({"stages.later.set": {"lod": "1 kW"}}, "stages.later.set.lod: .*did you mean 'load'"),
        ({"stages.later.set": {"load": "1 kg"}}, "in the stage later, expected a power"),
        ({"stages.later.set": {"economics.interest": "3 %"}}, "the interest must be the same in every stage"),
        ({"stages.later.set": {"economics.maintenance_factor": 1.1}}, "charged each year must be the same"),
        ({"stages.later.set": {"solver.gap": 0.1}}, "'solver' holds for all the stages"),
        ({"economics.escalation": "2 %"}, "each stage has prices of its own"),
        ({"economics": {"recovery_factor": 0.1}}, "interest and lifetime"),
        ({"stages.later.duration": "3 h"}, "stages.later.duration: this must be"),
    ],
)
def test_refusals_name_the_stage_and_the_cause(run, changes, message):
    with pytest.raises(exergon.ExergonError, match=message):
        run(SITE, changes)


class NaiveStages(Naive):
    """A naive program for each stage's hub, in which a purchase is charged in each single year that it stands."""

    def __init__(self, hubs, starts, interest, lifetime):
        self.bound, self.constant = 2e4, 0.0
        self.costs, self.uppers, self.whole, self.rows, self.columns, self.sizes = [], [], [], [], {}, []
        years = [range(start, end) for start, end in pairwise(starts)]
        annuity = interest / (1 - (1 + interest) ** -lifetime)
        standing = [{} for _ in hubs]
        for number, hub in enumerate(hubs):
            for name, entry in (hub["units"] | hub["storages"]).items():
                stands = range(starts[number], min(starts[number] + lifetime, starts[-1]))
                worth = annuity * sum((1 + interest) ** -(year + 1) for year in stands)
                if "max" in entry:
                    size, is_bought = self.variable(worth * entry["per_size"]), self.binary(worth * entry["fixed"])
                    self.row({size: 1, is_bought: -self.bound})
                    for stage in (stage for stage, own in enumerate(years) if own[0] in stands):
                        standing[stage].setdefault(name, {})[size] = 1
        for hub, own_years, own_standing in zip(hubs, years, standing, strict=True):
            self.add(Naive(hub), sum((1 + interest) ** -(year + 1) for year in own_years), own_standing)

    def add(self, stage, worth, standing):
        first = len(self.costs)
        for name, purchases in standing.items():
            stage.costs[stage.size_of[name]] = stage.costs[stage.is_built[name]] = 0
            self.row({**purchases, first + stage.size_of[name]: -1}, 0, 0)
        self.costs += [cost * worth for cost in stage.costs]
        self.uppers += stage.uppers
        self.whole += stage.whole
        self.rows += [({first + key: each for key, each in terms.items()}, *rest) for terms, *rest in stage.rows]
        self.sizes += [first + size for size in stage.sizes] or [first]


def drawn_stages(seed):
    """Three hubs that differ in their demands and prices. Only what the planner chooses has a cost."""
    hub, random = draw(seed), np.random.default_rng([seed, 3])
    for entry in (hub["units"] | hub["storages"]).values():
        entry["fixed"] = 0
        if "max" in entry or ("capacity" in entry and not entry.keys() & {"count", "ramp"} and random.random() < 0.5):
            entry.pop("capacity", None)
            entry |= {"max": 500, "fixed": float(random.choice([0, 10])), "per_size": 0.1}
    hubs = [copy.deepcopy(hub) for _ in range(3)]
    for stage in hubs[1:]:
        stage["demands"] = {
            name: (np.array(each) * random.choice([0.5, 1, 2])).tolist() for name, each in hub["demands"].items()
        }
        for market in stage["markets"].values():
            market |= {"buy": (np.array(market["buy"]) * random.choice([1, 3])).tolist()} if "buy" in market else {}
        for entry in (stage["units"] | stage["storages"]).values():
            entry |= {"per_size": float(random.choice([0.03, 0.1, 0.3]))} if "max" in entry else {}
    return hubs, int(random.choice([2, 4, 20]))


@pytest.mark.parametrize("seed", range(HUBS // 10))
def test_random_stages_cost_what_the_naive_program_does(seed, tmp_path):
    (hubs, lifetime), starts = drawn_stages(seed), [0, 2, 4, 6]
    file = as_file(hubs[0])
    file["economics"] |= {"recovery_factor": None, "interest": 0.07, "lifetime": f"{lifetime} years"}
    file["stages"] = {}
    for number, own in enumerate(map(as_file, hubs)):
        changes = {section: own[section] for section in ("demands", "markets", "units", "storages")}
        file["stages"][f"stage_{number}"] = {"duration": "2 years", "set": changes}
    (tmp_path / "hub.yaml").write_text(json.dumps(file))
    least, _ = NaiveStages(hubs, starts, 0.07, lifetime).solve()
    if least is None:
        with pytest.raises(exergon.NoSolution, match=r"no plan|none with"):
            exergon.run(tmp_path / "hub.yaml")
        return
    result = exergon.run(tmp_path / "hub.yaml")
    assert result.metrics["present_cost"] == approx(least, abs=1e-2, rel=1e-6)
    for row in result.rows("stages"):
        assert sum(row[f"{carrier}_bill"] for carrier in hubs[0]["demands"]) == approx(row["total_cost"], abs=1e-6)
