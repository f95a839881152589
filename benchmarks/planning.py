"""A hospital's hourly year with a tank, from its file to its results, beside oemof.solph. Both use HiGHS."""

import logging
import os
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from oemof import solph
from race import Times, agree, race, timed

import exergon

SYNTHETIC = Path(__file__).resolve().parents[1] / "models" / "hospital-synthetic.csv"
GAP = 0.005
logging.disable(logging.WARNING)
PLANT = """
format: 1
kind: hub
parameters: {gas_price: 35 EUR/MWh}
periods: {file: year.csv}
demands:
  electricity: {column: electricity, unit: kW}
  heat: {column: heat, unit: kW}
  cooling: {column: cooling, unit: kW}
markets:
  gas: {buy: gas_price}
  electricity: {buy: {column: spot, unit: EUR/MWh, plus: 50 EUR/MWh}, sell: {column: spot, unit: EUR/MWh}}
  heat: {dump: 0 EUR/MWh}
units:
  chp: {input: gas, outputs: {electricity: 0.35, heat: 0.40}, capacity: 800 kW}
  boiler: {input: gas, outputs: {heat: 0.8}, capacity: 1500 kW}
  absorption: {input: heat, outputs: {cooling: 0.625}, capacity: 500 kW}
  chiller: {input: electricity, outputs: {cooling: 5}, capacity: 2500 kW}
storages:
  tank: {carrier: heat, capacity: 3000 kWh, power: 500 kW, loss: 0.005 / h}
"""
ON_OFF = {"units.chp.min_load": 0.5, "units.chp.start_cost": "20 EUR", "units.chp.min_up": "3 h", "solver.gap": GAP}

LOOK_AHEAD = 24
"""Hours beyond the day that is carried out, so that each plan sees two days."""
ROLLING = {"rolling.step": "24 h", "rolling.look_ahead": f"{LOOK_AHEAD} h", "storages.tank.initial_level": "0 kWh"}


def _write(folder):
    """EXERGON_YEAR can name another CSV with the columns time, electricity, heat, cooling and spot."""
    year = pd.read_csv(os.environ.get("EXERGON_YEAR", SYNTHETIC), comment="#")
    year.rename(columns=lambda name: name.split()[0]).to_csv(folder / "year.csv", index=False)
    (folder / "plant.yaml").write_text(PLANT)


def _ours(folder, changes):
    result = exergon.load(folder / "plant.yaml", changes).evaluate()
    assert len(result.tables["periods"]) == 8760
    return {"cost": result.metrics["operating_cost"]}


def _solved_by_oemof(year, gas_price, switched=False, **of_the_tank):
    flow, parts = solph.Flow, solph.components
    system = solph.EnergySystem(timeindex=solph.create_time_index(2019, number=len(year)), infer_last_interval=False)
    gas, power, heat, cold = buses = [solph.Bus(name) for name in ("gas", "electricity", "heat", "cooling")]
    on_off = {"minimum": 0.5, "nonconvex": solph.NonConvex(startup_costs=20, minimum_uptime=3)} if switched else {}
    spot = year.spot.to_numpy() / 1e3

    def unit(name, source, factors, capacity, **more):
        first, *others = factors
        outputs = {first: flow(nominal_capacity=capacity, **more)} | {bus: flow() for bus in others}
        return parts.Converter(name, inputs={source: flow()}, outputs=outputs, conversion_factors=factors)

    def demand(bus):
        return parts.Sink(f"{bus.label} demand", inputs={bus: flow(fix=year[bus.label].to_numpy(), nominal_capacity=1)})

    system.add(
        *buses,
        *(demand(bus) for bus in buses[1:]),
        parts.Source("gas supply", outputs={gas: flow(variable_costs=gas_price / 1e3)}),
        parts.Source("buy", outputs={power: flow(variable_costs=spot + 0.05)}),
        parts.Sink("sell", inputs={power: flow(variable_costs=-spot)}),
        parts.Sink("dump", inputs={heat: flow()}),
        unit("chp", gas, {power: 0.35, heat: 0.40}, 800, **on_off),
        unit("boiler", gas, {heat: 0.8}, 1500),
        unit("absorption", heat, {cold: 0.625}, 500),
        unit("chiller", power, {cold: 5}, 2500),
        parts.GenericStorage(
            "tank",
            inputs={heat: flow(nominal_capacity=500)},
            outputs={heat: flow(nominal_capacity=500)},
            nominal_capacity=3000,
            loss_rate=0.005,
            **of_the_tank,
        ),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = solph.Model(system)
        results = model.solve(solver="highs", cmdline_options={"mip_rel_gap": GAP})
        assert len(results["flow"]) == len(year)
    return model, results


def _oemof(folder, gas_price, switched):
    model, _ = _solved_by_oemof(pd.read_csv(folder / "year.csv"), gas_price, switched)
    return {"cost": float(model.objective())}


def _oemof_day_by_day(folder, gas_price, days=365):
    """Each day's model is built anew, and begins with what the day before left in the tank."""
    year, level, cost = pd.read_csv(folder / "year.csv"), 0.0, 0.0
    for first in range(0, 24 * days, 24):
        sight = year[first : first + 24 + LOOK_AHEAD]
        _, results = _solved_by_oemof(sight, gas_price, initial_storage_level=level, balanced=False)
        flows = {
            (source.label, target.label): flow[:24].to_numpy() for (source, target), flow in results["flow"].items()
        }
        spot = sight.spot[:24].to_numpy() / 1e3
        cost += flows["gas supply", "gas"].sum() * gas_price / 1e3
        cost += flows["buy", "electricity"] @ (spot + 0.05) - flows["electricity", "sell"] @ spot
        level = float(np.clip(results["storage_content"].iloc[24, 0] / 3000, 0, 1))
    return {"cost": cost}


def dispatch():
    with tempfile.TemporaryDirectory() as name:
        _write(folder := Path(name))
        _ours(folder, {})  # loads the libraries, as importing oemof has done for the peer
        prices = [[price] for price in np.linspace(34, 36, 3)]
        return race(lambda x: _ours(folder, {"gas_price": x}), lambda x: _oemof(folder, x, False), prices, 1e-7, False)


def commitment():
    """One run each. Both stop at the same gap, and our plan must cost no more than the peer's."""
    with tempfile.TemporaryDirectory() as name:
        _write(folder := Path(name))
        _ours(folder, {})
        (ours, found), (peer, expected) = timed(_ours, folder, ON_OFF), timed(_oemof, folder, 35, True)
    if not (1 - GAP) * expected["cost"] <= found["cost"] <= expected["cost"]:
        raise SystemExit(f"Our plan costs {found['cost']:,.0f} against the peer's {expected['cost']:,.0f}.")
    return Times(ours, peer, {"our_cost": found["cost"], "peer_cost": expected["cost"]})


def rolling():
    """One run each. Plans that cost the same may leave the tank at other levels, so the years agree to 0.001 %."""
    with tempfile.TemporaryDirectory() as name:
        _write(folder := Path(name))
        _ours(folder, {})
        _oemof_day_by_day(folder, 34, days=2)
        (ours, found), (peer, expected) = timed(_ours, folder, ROLLING), timed(_oemof_day_by_day, folder, 35)
    agree(found, expected, 1e-5)
    return Times(ours, peer, {"our_cost": found["cost"], "peer_cost": expected["cost"]})
