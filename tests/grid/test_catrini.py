"""Catrini and others (2022). The model file says which inputs were fitted, and to what."""

from helpers import column, model, row_of
from pytest import approx

BUILDINGS = [f"building_{i}" for i in range(1, 6)]
WEEKEND = {"demand_1": 1396 * 3743 / 3867, "demand_2": 0, "demand_3": 0, "demand_4": 0, "demand_5": 2471 * 3743 / 3867}
HEAT_PUMP = {"supply_temperature": 65, "heat_pump_share": 0.3, "heat_pump_capacity": 1850}


def costs(result, key):
    found = column(result, "components", key)
    return [found[name] for name in ("chp", *BUILDINGS)]


def test_table_3():
    result = model("ring-grid").evaluate()
    assert row_of(result, "pipes", "mass_flow") == approx([86.02, 69.32, 61.79, 49.71, 44.66, 14.73], rel=0.02)
    assert row_of(result, "pipes", "heat_loss") == approx([10.81, 13.49, 9.89, 14.37, 17.95, 10.74], rel=0.02)
    assert result.metrics["pressure_drop"] == approx(4.3, rel=0.02)


def test_table_4():
    result = model("ring-grid").evaluate()
    assert costs(result, "unit_consumption") == approx([2.623, 1.696, 1.696, 1.695, 1.694, 1.693], rel=0.03)
    assert costs(result, "product_unit_exergy_cost") == approx([2.667, 4.523, 4.523, 4.521, 4.519, 4.516], rel=0.05)


def test_the_residue_goes_back_by_eqs_26_to_28():
    result = model("ring-grid").evaluate(HEAT_PUMP)
    flows, shares = (
        column(result, "flows", "exergy"),
        dict(zip(*(row_of(result, "waste_allocation", key) for key in ("charged_to", "share")), strict=True)),
    )
    fed = flows["chp to grid"] + flows["heat_pump to grid"]
    taken = sum(flows[f"to {name}"] for name in BUILDINGS)
    residue = fed + sum(exergy for name, exergy in flows.items() if name.endswith(" work")) - taken
    assert shares["supply circulator"] == approx(flows["supply circulator work"] / residue)
    assert shares["heat_pump"] == approx(flows["heat_pump to grid"] * (1 - taken / fed) / residue)


def test_table_5_is_predicted_within_a_tenth():
    result = model("ring-grid").evaluate(HEAT_PUMP)
    assert costs(result, "unit_consumption")[1:] == approx([1.244, 1.244, 1.243, 1.243, 1.242], rel=0.1)
    heat = column(result, "producers", "heat")
    assert heat["heat_pump"] / sum(heat.values()) == approx(0.3)


def test_prosumers_feed_on_a_weekend_and_are_owed_their_electricity():
    result = model("ring-grid").evaluate(
        {
            **WEEKEND,
            "supply_temperature": 65,
            "prosumers": 1,
            "pumps.supplied_by": None,
            "producers.chp.part_load": None,
            "producers.chp.efficiency": 0.48,
            "producers.chp.electrical_efficiency": 0.32,
        }
    )
    hours, owed = result.rows("periods")[0]["hours"], column(result, "bills", "owed")
    pump = column(result, "components", "fuel")["building_2 prosumer pump"]
    assert owed["building_2"] == approx((820 / 4.34 + pump) * hours * 0.04)
    assert column(result, "bills", "fed")["building_4"] == approx(0.551 * hours)
