"""Small hubs whose best plans are worked out by hand in the comments. 100 kW for an hour at 10 EUR/MWh is 1 EUR."""

import json

import pytest
from helpers import column, row_of
from pytest import approx

import exergon


def series(values, unit):
    return [f"{value} {unit}" for value in values]


@pytest.fixture
def hub(write):
    """Electricity from the grid at ``prices``, or from a generator at 50 EUR/MWh."""

    def planned(prices, demand=100, generator=None, market=None, **sections):
        demand = demand if isinstance(demand, list) else [demand] * len(prices)
        engine = {"input": "gas", "outputs": {"electricity": 0.5}, "capacity": "100 kW", **(generator or {})}
        file = {
            "format": 1,
            "kind": "hub",
            "periods": {"count": len(prices)},
            "demands": {"electricity": series(demand, "kW")},
            "markets": {
                "gas": {"buy": "25 EUR/MWh", "co2": "200 kg/MWh"},
                "electricity": {"buy": series(prices, "EUR/MWh"), **(market or {})},
            },
            "units": {} if generator is None else {"engine": engine},
            "economics": {"recovery_factor": 1, "operating_hours": f"{len(prices)} h"},
        }
        return exergon.run(write(json.dumps(file | sections, indent=1)))

    return planned


@pytest.mark.parametrize(
    ("generator", "made", "cost"),
    [
        ({}, [0, 100, 0, 100, 0], 4 + 5 + 3 + 5 + 2),
        ({"start_cost": "0.5 EUR", "min_load": 1}, [0, 100, 0, 100, 0], 20),
        ({"start_cost": "3 EUR", "min_load": 1}, [0, 100, 100, 100, 0], 4 + 15 + 2 + 3),
        ({"start_cost": "3 EUR", "min_load": 0.5}, [0, 100, 50, 100, 0], 4 + 5 + 4 + 5 + 2 + 3),
        ({"start_cost": "3 EUR", "min_load": 1, "initially_on": True}, [100, 100, 100, 100, 0], 22),
        ({"min_up": "4 h", "min_load": 1}, [100, 100, 100, 100, 0], 22),
        ({"min_down": "2 h", "min_load": 1}, [0, 100, 100, 100, 0], 21),
        ({"ramp": "0.5 / h"}, [50, 100, 50, 100, 50], 4.5 + 5 + 4 + 5 + 3.5),
        ({"ramp_up": "50 kW/h"}, [50, 100, 50, 100, 0], 4.5 + 5 + 4 + 5 + 2),
        ({"availability": [1, 0.4, 1, 0, 1]}, [0, 40, 0, 0, 0], 4 + 8 + 3 + 10 + 2),
        ({"availability": [1, 0.4, 1, 1, 1], "min_load": 0.5}, [0, 0, 0, 100, 0], 24),
        ({"running_cost": "60 EUR/MWh"}, [0] * 5, 29),
    ],
)
def test_a_units_limits(hub, generator, made, cost):
    result = hub([40, 100, 30, 100, 20], generator=generator)
    assert row_of(result, "periods", "engine_electricity") == approx(made)
    assert (result.metrics["operating_cost"], result.metrics["gap"]) == approx((cost, 0), abs=1e-6)


def test_minimum_up_time_is_in_hours_at_any_step(hub):
    result = hub(
        [10, 500, 20, 30, 30], generator={"min_up": "45 min", "min_load": 1}, periods={"count": 5, "step": "15 min"}
    )
    assert row_of(result, "periods", "engine_on") == [0, 1, 1, 1, 0]
    assert result.metrics["operating_cost"] == approx((1 + 15 + 3) / 4)


def test_a_curve_is_followed_where_mixing_its_ends_would_be_cheaper(hub):
    curve = {"load": [0.2, 0.6, 1], "electricity": [0.2, 0.25, 0.4]}
    result = hub([999] * 4, [10, 40, 60, 80], {"outputs": None, "part_load": curve})
    assert row_of(result, "periods", "engine_gas") == approx([0, (100 + 240) / 2, 240, (240 + 250) / 2])


def test_a_manufacturers_table_over_ambient_temperature(hub, tmp_path):
    rows = "0;50;120;30\n0;100;120;40\n30;100;80;36\n30;50;80;28\n"
    (tmp_path / "map.csv").write_text(
        f"Engine 7\nAmbient [°C];Load [%];Capacity [kW];Electricity [%]\n{rows}", "cp1252"
    )
    generator = {"outputs": "electricity", "capacity": None, "part_load": {"file": "map.csv"}}
    result = hub([999] * 4, 500, generator, ambient_temperature=series([0, 15, 30, 40], "degC"))
    assert row_of(result, "periods", "engine_electricity") == approx([120, 100, 80, 80])
    assert row_of(result, "periods", "engine_gas") == approx([120 / 0.4, 100 / 0.38, 80 / 0.36, 80 / 0.36])
    assert "beyond the map" in result.warnings[0]


def test_a_heat_pump_follows_its_temperatures(hub):
    pump = {"input": "electricity", "outputs": "heat", "cop": {"sink": "320 K", "carnot_efficiency": 0.5}}
    result = hub([10, 10], units={"pump": pump}, demands={"heat": "80 kW"}, ambient_temperature=["280 K", "300 K"])
    assert row_of(result, "periods", "pump_electricity") == approx([80 / 4, 80 / 8])


def test_nothing_is_bought_to_be_sold_or_dumped(hub):
    # Selling at 90 beats buying at 20 only for what the engine has to spare, and that is 40 kW.
    market = {"sell": series([90, 200, -30], "EUR/MWh"), "dump": "0 EUR/MWh"}
    result = hub([20, 20, -10], 60, {}, market)
    assert row_of(result, "periods", "electricity_bought") == approx([60, 0, 60])
    assert row_of(result, "periods", "operating_cost") == approx([1.2, 5 - 8, -0.6])


def test_a_battery_does_not_burn_energy_at_a_negative_price(hub):
    battery = {"carrier": "electricity", "capacity": "40 kWh", "power": "100 kW", "charge_efficiency": 0.8}
    result = hub([-100, 10], storages={"battery": battery})
    assert row_of(result, "periods", "battery_charge") == approx([50, 0])
    assert row_of(result, "periods", "battery_discharge") == approx([0, 40])


def test_cost_travels_through_storage(hub):
    # The last two hours' 100 kWh each need 125 kWh and 156.25 kWh from the first.
    store = {"carrier": "electricity", "capacity": "1 MWh", "loss": "0.2 / h"}
    result = hub([10, 100, 100], storages={"store": store}, market={"co2": series([100, 900, 900], "kg/MWh")})
    assert row_of(result, "periods", "store_charge") == approx([281.25, 0, 0])
    assert row_of(result, "products", "unit_cost") == approx([10, 12.5, 15.625])
    assert row_of(result, "products", "unit_cost_co2") == approx([100, 125, 156.25])
    assert row_of(result, "products", "unit_exergy_cost") == approx([1, 1.25, 1.5625])


def test_cost_comes_round_from_the_last_period_to_the_first(hub):
    result = hub([100, 10], storages={"store": {"carrier": "electricity", "capacity": "1 MWh"}})
    assert row_of(result, "products", "unit_cost") == approx([10, 10])


@pytest.mark.parametrize(("charge", "peak", "cost"), [("0.015 EUR/kW", 200, 14 + 3), ("0.005 EUR/kW", 300, 13 + 1.5)])
def test_a_peak_charge(hub, charge, peak, cost):
    # Shaving 100 kW off the one high hour costs 1 EUR more in gas.
    result = hub([40, 10], [300, 100], {}, {"peak_charge": charge})
    assert column(result, "markets", "peak")["electricity"] == approx(peak)
    assert result.metrics["operating_cost"] == approx(cost)


def test_a_monthly_peak_charge(hub, tmp_path):
    (tmp_path / "t.csv").write_text("time\n2025-01-31 22:00\n2025-01-31 23:00\n2025-02-01 00:00\n")
    market = {"peak_charge": "2 EUR/kW", "peak_interval": "month"}
    assert hub([0] * 3, [10, 30, 20], market=market, periods={"file": "t.csv"}).metrics["operating_cost"] == approx(100)


def test_co2_has_a_price_or_a_cap(hub):
    # The engine emits 0.4 t/MWh and saves 10 or 30 EUR/MWh.
    assert hub([60, 80], generator={}, co2={"price": "50 EUR/t"}).metrics["operating_cost"] == approx(6 + 7)
    capped = hub([60, 80], generator={}, co2={"cap": "60 kg"})
    assert row_of(capped, "periods", "engine_electricity") == approx([50, 100])
    assert capped.metrics["co2"] == approx(0.06)
    with pytest.raises(exergon.NoSolution, match=r"co2.cap.*cleanest found emits 0.04 t"):
        hub([60, 80], generator={}, market={"limit": "50 kW"}, co2={"cap": "10 kg"})


@pytest.mark.parametrize(
    ("generator", "size", "cost"),
    [
        # A kW that runs one, two or three hours saves 0.05, 0.10 or 0.15 EUR.
        ({"capacity": {"max": "1 MW"}, "cost": "0.07 EUR/kW"}, 200, 14 + 25 + 10),
        ({"capacity": {"max": "1 MW"}, "cost": "12 EUR + 0.07 EUR/kW * capacity"}, 0, 60),
        ({"capacity": {"max": "1 MW"}, "cost": "10 EUR + 0.07 EUR/kW * capacity"}, 200, 59),
        ({"capacity": {"max": "1 MW"}, "cost": "0.07 EUR/kW", "min_load": 0.8}, 125, 8.75 + 17.5 + 25),
        ({"capacity": "120 kW", "count": {"max": 5}, "cost": "0.07 EUR/kW"}, 240, 16.8 + 27 + 6),
    ],
)
def test_capacities_as_decisions(hub, generator, size, cost):
    result = hub([100] * 3, [100, 200, 300], generator)
    assert (column(result, "equipment", "capacity")["engine"], result.metrics["total_cost"]) == approx((size, cost))


def test_a_storage_is_sized_with_its_power(hub):
    store = {"carrier": "electricity", "capacity": {"max": "1 MWh"}, "duration": "2 h", "cost": "0.02 EUR/kWh"}
    result = hub([10, 100], storages={"store": store})
    assert (result.metrics["equipment.store.storage_capacity"], result.metrics["total_cost"]) == approx((0.2, 6))


def test_a_plant_that_only_sells(hub):
    result = hub([999, 999], generator={}, market={"sell": series([80, 20], "EUR/MWh")}, demands={})
    assert (result.metrics["operating_cost"], result.metrics["unit_cost.electricity"]) == approx((-3, 50))


def test_solar_panels_and_a_unit_that_never_runs(hub):
    panels = {"outputs": "electricity", "capacity": "300 kW", "availability": [0, 1], "cost": "2 EUR"}
    idle = {"input": "gas", "outputs": {"electricity": 0.1}, "capacity": "1 kW", "cost": "4 EUR"}
    result = hub([30, 30], units={"panels": panels, "idle": idle}, market={"sell": "5 EUR/MWh"})
    assert row_of(result, "products", "cost_rate") == approx([3 + 2, 2 - 1 + 2])


def test_an_impossible_plan_names_periods_carrier_and_shortfall(hub):
    with pytest.raises(
        exergon.NoSolution, match=r"electricity is short by 0.13 MWh in 2 periods: 3 \(100 kW\) and 1 \(30"
    ):
        hub([1] * 3, [180, 100, 250], {}, {"limit": "50 kW"})
    with pytest.raises(exergon.NoSolution, match=r"electricity is left over.* 1 \(60 kW\)"):
        hub([1], 20, {"min_load": 0.8}, {"limit": "0 kW"})


def test_an_endless_profit_is_explained(hub):
    with pytest.raises(exergon.NoSolution, match="give engine a capacity"):
        hub([100], generator={"capacity": None}, market={"sell": "90 EUR/MWh"})


@pytest.mark.parametrize(
    ("generator", "message"),
    [
        ({"input": "gass"}, "units.engine.input: nothing makes or buys gass; did you mean 'gas'"),
        ({"outputs": {"electricity": 0.3, "heat": 0.5}}, "nothing uses heat"),
        ({"capacity": None, "min_load": 0.5}, "needs a capacity"),
        ({"capacity": "5 kWh"}, "expected a power"),
        ({"capacity": {"max": "1 MW"}, "cost": "9 * capacity ** 0.6"}, "linear in the capacity"),
        ({"min_laod": 0.5}, "did you mean 'min_load'"),
        ({"count": 1.5}, "whole number"),
    ],
)
def test_a_fault_in_the_file(hub, generator, message):
    with pytest.raises(exergon.InputError, match=message):
        hub([1], generator=generator)


def test_a_carriers_exergy_is_not_guessed_from_a_part_of_a_word(write):
    text = """
    kind: hub
    demands: {boiler_heat: 1 kW}
    markets: {photovoltaic_power: {buy: 50 EUR/MWh}}
    units: {rod: {input: photovoltaic_power, outputs: {boiler_heat: 1}}}
    """
    factors = column(exergon.run(write(text)), "carriers", "exergy_factor")
    assert factors == approx({"photovoltaic_power": 1, "boiler_heat": 1 - 298.15 / 353.15})
