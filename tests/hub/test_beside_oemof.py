"""Sites with many rules at once, each written for oemof.solph in its own terms. Both must find the same least cost."""

import numpy as np
import pytest
from pyomo import environ as pyomo
from pytest import approx

solph = pytest.importorskip("oemof.solph")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

HOURS = 48
DAYS = (range(24), range(24, 48))
Flow, parts = solph.Flow, solph.components


def weather(seed):
    """A load around one, the sun's share of its peak, and a spot price in EUR/kWh."""
    random, hour = np.random.default_rng(seed), np.arange(HOURS)
    load = 1 + 0.4 * np.sin(hour / 24 * 2 * np.pi) + random.uniform(-0.2, 0.2, HOURS)
    sun = np.maximum(-np.cos(hour / 24 * 2 * np.pi), 0) * random.uniform(0.5, 1, HOURS)
    spot = 0.08 + 0.06 * np.sin(hour / 12 * 2 * np.pi) + random.uniform(-0.03, 0.03, HOURS)
    return load.round(3), sun.round(3), spot.round(4)


def series(values, unit):
    return [f"{value} {unit}" for value in values]


def model_of(*nodes):
    system = solph.EnergySystem(timeindex=solph.create_time_index(2025, number=HOURS), infer_last_interval=False)
    system.add(*nodes)
    model = solph.Model(system)
    model.ours = pyomo.ConstraintList()
    return model


def least_cost(model):
    model.solve(solver="highs", cmdline_options={"mip_rel_gap": 0})
    return float(model.objective())


def demand(bus, values):
    return parts.Sink(f"{bus.label} demand", inputs={bus: Flow(fix=values, nominal_capacity=1)})


def yearly(interest, years):
    """The share of a purchase that the horizon pays."""
    from oemof.tools.economics import annuity

    return annuity(1, years, interest) * HOURS / 8760


@pytest.mark.parametrize("seed", [1, 2])
def test_a_factory_with_a_battery_peak_charges_and_pumps(run, seed):
    load, sun, spot = weather(seed)
    by_day = np.isin(np.arange(HOURS) % 24, range(8, 20)).astype(int)
    ours = run(f"""
        periods: {{count: {HOURS}, step: 1 h}}
        demands: {{electricity: {series(300 * load, "kW")}}}
        shiftable: {{pumps: {{carrier: electricity, energy: 900 kWh, per: day, power: 120 kW}}}}
        markets:
          electricity:
            buy: {series(spot + 0.05, "EUR/kWh")}
            peak_charge: [{{price: 0.2 EUR/kW}}, {{price: 0.5 EUR/kW, during: {by_day.tolist()}}}]
          contract: {{carrier: electricity, buy: 0.09 EUR/kWh, limit: 150 kW, bought: {{max: 5 MWh}}, separate: true}}
          feed_in: {{carrier: electricity, sell: 0.1 EUR/kWh, sell_limit: {series(400 * sun, "kW")}, separate: true}}
        units:
          panels: {{outputs: electricity, capacity: 400 kW, availability: {sun.tolist()}}}
        storages:
          battery:
            carrier: electricity
            capacity: {{min: 800 kWh, max: 5 MWh, optional: true}}
            power: {{max: 2 MW}}
            charge_efficiency: 0.95
            discharge_efficiency: 0.95
            cost: 10000 EUR + 150 EUR/kWh * capacity + 120 EUR/kW * power
            lifetime: 12 years
        economics: {{interest: 5 %, lifetime: 25 years}}
    """).metrics

    power, grid, metered = (solph.Bus(name) for name in ("power", "grid", "metered"))
    share = yearly(0.05, 12)

    def line(name, source, target, **limits):
        """A peak charge is the price of a line's capacity. The hours that do not count have a free one beside it."""
        return parts.Converter(name, inputs={source: Flow()}, outputs={target: Flow(**limits)})

    pumps = parts.Sink("pumps", inputs={power: Flow(nominal_capacity=120)})
    cells = solph.Investment(minimum=800, maximum=5000, ep_costs=150 * share, offset=1e4 * share, nonconvex=True)
    contract = Flow(nominal_capacity=150, variable_costs=0.09, full_load_time_max=5000 / 150)
    model = model_of(
        *(power, grid, metered, pumps, demand(power, 300 * load)),
        parts.Source("spot", outputs={grid: Flow(variable_costs=spot + 0.05)}),
        line("always", grid, metered, nominal_capacity=solph.Investment(ep_costs=0.2)),
        line("by day", metered, power, nominal_capacity=solph.Investment(ep_costs=0.5)),
        line("by night", metered, power, nominal_capacity=1e4, maximum=1 - by_day),
        parts.Source("contract", outputs={power: contract}),
        parts.Sink("feed in", inputs={power: Flow(nominal_capacity=400, maximum=sun, variable_costs=-0.1)}),
        parts.Source("panels", outputs={power: Flow(nominal_capacity=400, maximum=sun)}),
        parts.GenericStorage(
            "battery",
            inputs={power: Flow(nominal_capacity=solph.Investment(ep_costs=120 * share, maximum=2000))},
            outputs={power: Flow(nominal_capacity=solph.Investment())},
            nominal_capacity=cells,
            invest_relation_input_output=1,
            inflow_conversion_factor=0.95,
            outflow_conversion_factor=0.95,
        ),
    )
    for day in DAYS:
        model.ours.add(sum(model.flow[power, pumps, t] for t in day) == 900)
    assert ours["equipment.battery.count"] == 1 and ours["markets.contract.bought"] == approx(5)
    assert ours["total_cost"] == approx(least_cost(model), rel=1e-6)


@pytest.mark.parametrize(("seed", "smallest", "is_built"), [(3, 250, True), (4, 1500, False)])
def test_a_heat_plant_with_tiers_a_past_and_limits_on_fuel(run, seed, smallest, is_built):
    load, _, spot = weather(seed)
    must_run = (np.arange(HOURS) % 24 == 21).astype(int)
    ours = run(f"""
        periods: {{count: {HOURS}, step: 1 h}}
        demands: {{heat: {series(1000 * load, "kW")}}}
        markets:
          gas: {{buy: 40 EUR/MWh, tiers: [{{above: 20 MWh, buy: 55 EUR/MWh}}]}}
          wood: {{buy: 20 EUR/MWh, bought: {{max: 15 MWh}}}}
          oil: {{buy: 90 EUR/MWh, bought: {{min: 2 MWh}}}}
          electricity: {{sell: {series(spot, "EUR/kWh")}}}
        units:
          chp:
            input: gas
            outputs: {{electricity: 0.4, heat: 0.45}}
            capacity: 600 kW
            min_load: 0.5
            start_cost: 15 EUR
            initially_on: true
            must_run: {must_run.tolist()}
            production: {{max: 25 h}}
          wood_boiler:
            input: wood
            outputs: {{heat: 0.85}}
            capacity: {{min: {smallest} kW, max: 2 MW, optional: true}}
            cost: 50000 EUR + 700 EUR/kW * capacity
            lifetime: 15 years
          gas_boiler: {{input: gas, outputs: {{heat: 0.9}}}}
          oil_boiler: {{input: oil, outputs: {{heat: 0.88}}}}
        storages:
          tank: {{carrier: heat, capacity: 2 MWh, power: 500 kW, loss: 0.005 / h, initial_level: 0.3, final_level: 0.6}}
        constraints: [gas_boiler_heat + oil_boiler_heat <= 1100 kW]
        economics: {{interest: 6 %, lifetime: 30 years}}
    """).metrics

    gas, wood, oil, power, heat = buses = [solph.Bus(name) for name in ("gas", "wood", "oil", "power", "heat")]
    share, large = yearly(0.06, 15), 1e4

    def boiler(fuel, efficiency, capacity=None):
        outputs = {heat: Flow(nominal_capacity=capacity)}
        return parts.Converter(f"{fuel} boiler", {fuel: Flow()}, outputs, conversion_factors={heat: efficiency})

    def supply(name, bus, price, **hours):
        return parts.Source(name, outputs={bus: Flow(nominal_capacity=large, variable_costs=price, **hours)})

    switched = solph.NonConvex(startup_costs=15, initial_status=1)
    engine = Flow(nominal_capacity=600, minimum=0.5, nonconvex=switched, full_load_time_max=25)
    chp = parts.Converter(
        "chp", {gas: Flow()}, {power: engine, heat: Flow()}, conversion_factors={power: 0.4, heat: 0.45}
    )
    size = solph.Investment(minimum=smallest, maximum=2000, ep_costs=700 * share, offset=5e4 * share, nonconvex=True)
    gas_boiler, oil_boiler = boiler(gas, 0.9), boiler(oil, 0.88)
    tank = parts.GenericStorage(
        "tank",
        inputs={heat: Flow(nominal_capacity=500)},
        outputs={heat: Flow(nominal_capacity=500)},
        nominal_capacity=2000,
        loss_rate=0.005,
        initial_storage_level=0.3,
        min_storage_level=[0] * HOURS + [0.6],
        balanced=False,
    )
    model = model_of(
        *(*buses, chp, gas_boiler, oil_boiler, tank, boiler(wood, 0.85, size), demand(heat, 1000 * load)),
        supply("first tier", gas, 0.04, full_load_time_max=20_000 / large),
        supply("second tier", gas, 0.055),
        supply("forest", wood, 0.02, full_load_time_max=15_000 / large),
        supply("tanker", oil, 0.09, full_load_time_min=2000 / large),
        parts.Sink("spot", inputs={power: Flow(variable_costs=-spot)}),
    )
    for t in range(HOURS):
        model.ours.add(model.flow[gas_boiler, heat, t] + model.flow[oil_boiler, heat, t] <= 1100)
        model.ours.add(model.NonConvexFlowBlock.status[chp, power, t] >= must_run[t])
    assert ours["equipment.wood_boiler.count"] == is_built and ours["markets.gas.bought"] > 20
    assert ours["total_cost"] == approx(least_cost(model), rel=1e-6)


@pytest.mark.parametrize(("above", "is_reached"), [(20, True), (150, False)])
def test_an_extraction_turbine_with_a_falling_tier(run, above, is_reached):
    """It makes 0.5 of its gas as power; or, at full extraction, 0.4 as power and 0.5 as heat."""
    load, _, spot = weather(5)
    ours = run(f"""
        periods: {{count: {HOURS}, step: 1 h}}
        demands: {{heat: {series(1000 * load, "kW")}}}
        markets:
          gas: {{buy: 60 EUR/MWh, tiers: [{{above: {above} MWh, buy: 35 EUR/MWh}}]}}
          electricity: {{sell: {series(spot, "EUR/kWh")}, sold: {{max: 25 MWh, per: day}}}}
          heat: {{buy: 50 EUR/MWh}}
        units:
          turbine:
            input: gas
            outputs: [electricity, heat]
            region:
              - {{gas: 1200 kW, electricity: 600 kW, heat: 0 kW}}
              - {{gas: 4000 kW, electricity: 2000 kW, heat: 0 kW}}
              - {{gas: 4000 kW, electricity: 1600 kW, heat: 2000 kW}}
              - {{gas: 1200 kW, electricity: 480 kW, heat: 600 kW}}
    """).metrics

    gas, power, heat = buses = [solph.Bus(name) for name in ("gas", "power", "heat")]
    dear = parts.Source("dear", outputs={gas: Flow(variable_costs=0.06)})
    cheap = parts.Source("cheap", outputs={gas: Flow(variable_costs=0.035)})
    market = parts.Sink("spot", inputs={power: Flow(variable_costs=-spot)})
    turbine = parts.ExtractionTurbineCHP(
        label="turbine",
        inputs={gas: Flow(nominal_capacity=4000, minimum=0.3, nonconvex=solph.NonConvex())},
        outputs={power: Flow(), heat: Flow()},
        conversion_factors={power: 0.4, heat: 0.5},
        conversion_factor_full_condensation={power: 0.5},
    )
    bought_heat = parts.Source("bought heat", outputs={heat: Flow(variable_costs=0.05)})
    model = model_of(*buses, dear, cheap, market, turbine, bought_heat, demand(heat, 1000 * load))
    model.reached = pyomo.Var(domain=pyomo.Binary)
    model.ours.add(sum(model.flow[dear, gas, t] for t in range(HOURS)) >= 1000 * above * model.reached)
    model.ours.add(sum(model.flow[cheap, gas, t] for t in range(HOURS)) <= 4000 * HOURS * model.reached)
    for day in DAYS:
        model.ours.add(sum(model.flow[power, market, t] for t in day) <= 25_000)
    assert (ours["markets.gas.bought"] > above) == is_reached
    assert ours["total_cost"] == approx(least_cost(model), rel=1e-6)
