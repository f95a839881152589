"""Pipes from a catalogue. Expected sizes come from Colebrook's equation by hand, or from trying every choice."""

import itertools
import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from grids import BOILER, kilowatts, write

import exergon
from exergon.errors import ImpossibleDesign, InputError

SIZES = {"DN25": (28.5, 0.155, 350), "DN40": (43.1, 0.19, 410), "DN65": (70.3, 0.245, 535), "DN100": (107.1, 0.27, 740)}
HEADER = "name,diameter [mm],heat_loss [W/(m*K)],cost [EUR/m]\n"
SEASONS = {"hours": {"winter": "3000 h", "summer": "5760 h"}}
TREE = [("plant", "a", 500), ("a", "b", 300), ("c", "a", 350)]
RING = [("plant", "a", 300), ("a", "b", 200), ("plant", "b", 450)]


def load(folder, routes, consumers, sizing, producers=None, table=None, **sections):
    """A route is its ends, its length in m, and perhaps further keys."""
    rows = [f"{name},{diameter},{loss},{cost}" for name, (diameter, loss, cost) in SIZES.items()]
    (folder / "sizes.csv").write_text(table or HEADER + "\n".join(reversed(rows)))
    pipes = [{"from": start, "to": end, "length": f"{length} m", **dict(*more)} for start, end, length, *more in routes]
    file = {"defaults": {"consumers": {"temperature_drop": "30 K"}}, "economics": {"recovery_factor": 0.05}}
    if sizing is not None:
        file["sizing"] = {"catalogue": {"file": "sizes.csv"}, **sizing}
    path = write(folder, [], consumers, producers, **file | sections)
    path.write_text(path.read_text().replace('"pipes": []', f'"pipes": {pipes}'))
    return exergon.load(path)


def found(result, column):
    return result.lists("sizing")[column]


def by_hand(heat, diameter, celsius, drop=30.0):
    """The velocity and the gradient of the water that carries this heat."""
    density, viscosity, capacity = (PropsSI(key, "T", celsius + 273.15, "P", 1e6, "Water") for key in "DVC")
    velocity = heat / (capacity * drop) / density / (math.pi / 4 * diameter**2)
    reynolds, root = density * velocity * diameter / viscosity, 7.0
    for _ in range(30):
        root = -2 * math.log10(5e-5 / diameter / 3.7 + 2.51 * root / reynolds)
    return velocity, density * velocity**2 / 2 / diameter / root**2


class TestByRule:
    @pytest.mark.parametrize(("share", "size", "reason"), [(1.01, "DN40", "gradient"), (0.99, "DN65", "gradient")])
    def test_the_colder_side_sets_the_gradient(self, tmp_path, share, size, reason):
        gradient = by_hand(100e3, 0.0431, 50)[1]
        assert by_hand(100e3, 0.0431, 80)[1] < 0.99 * gradient
        sizing = {"max_pressure_gradient": f"{share * gradient} Pa/m"}
        result = load(tmp_path, [("plant", "a", 10)], {"a": kilowatts(100)}, sizing).evaluate()
        assert (found(result, "size"), found(result, "set_by")) == ([size], [reason])

    def test_sizes_follow_the_rule_and_the_temperatures(self, tmp_path):
        limit = 1.01 * by_hand(150e3, 0.0431, 80)[0]
        sections = {"parameters": {"limit": f"{limit} m/s", "drop": "30 K"}}
        sections["defaults"] = {"consumers": {"temperature_drop": "drop"}}
        model = load(tmp_path, [("plant", "a", 10)], {"a": kilowatts(150)}, {"max_velocity": "limit"}, **sections)
        designs = {"limit": [limit, 0.98 * limit, limit], "drop": [30, 30, 28]}
        diameters = model.evaluate_many(designs, ["pipes.plant-a.diameter"])["pipes.plant-a.diameter"]
        assert list(diameters) == pytest.approx([0.0431, 0.0703, 0.0703])

    def test_given_pipes_stand_beside_sized_ones(self, tmp_path):
        routes = [
            ("plant", "a", 100, {"size": "dn 100"}),
            ("a", "b", 200, {"diameter": "20 mm", "heat_loss": "0.5 W/(m*K)"}),
            ("a", "c", 300, {"min_diameter": "40 mm", "cost": "1 EUR/m"}),
            ("a", "d", 400),
        ]
        consumers = {"b": kilowatts(100), "c": kilowatts(20), "d": kilowatts(20)}
        result = load(tmp_path, routes, consumers, {"max_velocity": "2 m/s"}).evaluate()
        assert found(result, "size") == ["DN100", None, "DN40", "DN25"]
        assert found(result, "set_by") == ["given", "given", "min_diameter", "smallest size"]
        assert found(result, "conductance") == pytest.approx([0.27, 0.5, 0.19, 0.155])
        assert result.metrics["purchase_cost"] == pytest.approx(100 * 740 + 300 * 1 + 400 * 350)
        assert result.lists("sizes")["length"] == [400, 300, 100]
        assert any("max_velocity is not kept in a-b" in text for text in result.warnings)

    def test_simultaneity_counts_a_consumer_on_each_way_by_its_share(self, tmp_path):
        consumers = {f"house {number}": {"node": "a", "demand": "20 kW"} for number in range(10)}
        sizing = {"max_velocity": "1 m/s", "simultaneity": {"consumers": [1, 9], "factor": [1, 0.6]}}
        routes = [("plant", "m", 50), ("m", "a", 50), ("a", "m", 50)]
        result = load(tmp_path, routes, consumers, sizing).evaluate()
        assert found(result, "consumers") == pytest.approx([10, 5, 5])
        assert found(result, "simultaneity") == pytest.approx([0.6, 0.8, 0.8])
        assert found(result, "velocity")[0] == pytest.approx(by_hand(120e3, 0.0431, 80)[0], rel=0.005)
        assert result.metrics["heat_demand"] == pytest.approx(200)

    def test_a_peak_that_no_estimate_points_to_is_found_by_the_run(self, tmp_path):
        """The far producer feeds only in one hour of middling load."""
        hours = np.arange(100)
        far = {"type": "waste_heat", "capacity": "900 kW", "availability": (hours == 50).astype(int).tolist()}
        consumers = {"a": kilowatts(*(200 + hours))}
        routes = [("plant", "a", 100), ("far", "a", 100)]
        sections = {"producers": {"far": far, "plant": BOILER}, "periods": {"count": 100, "step": "1 h"}}
        result = load(tmp_path, routes, consumers, {"max_velocity": "1 m/s"}, **sections).evaluate()
        assert found(result, "size") == ["DN65", "DN65"]
        assert found(result, "velocity")[1] == pytest.approx(by_hand(250e3, 0.0703, 80)[0], rel=0.005)

    def test_sizes_follow_a_plan_and_not_the_listed_order(self, tmp_path):
        producers = {"plant": BOILER, "far": BOILER | {"price": "10 EUR/MWh"}}
        routes = [("plant", "a", 100), ("far", "a", 100)]
        sections = {"producers": producers, "periods": SEASONS, "dispatch": "least_cost"}
        result = load(tmp_path, routes, {"a": kilowatts(300, 50)}, {"max_velocity": "1 m/s"}, **sections).evaluate()
        assert found(result, "size") == ["DN25", "DN65"]

    def test_a_surge_of_plug_flow_beyond_the_limit_is_named(self, tmp_path):
        demand = [0] * 12 + [100] * 12
        sections = {"periods": {"count": 24, "step": "1 h"}}
        sections["defaults"] = {"consumers": {"return_temperature": "45 degC"}}
        arguments = tmp_path, [("plant", "a", 1500)], {"a": kilowatts(*demand)}, {"max_velocity": "0.7 m/s"}
        steady = load(*arguments, **sections).evaluate()
        delayed = load(*arguments, transport="plug_flow", **sections).evaluate()
        assert found(steady, "size") == found(delayed, "size") == ["DN40"]
        assert steady.metrics["max_velocity"] < 0.7 < delayed.metrics["max_velocity"]
        assert not steady.warnings
        assert any("limits are passed at times in plant-a" in text for text in delayed.warnings)

    def test_chilled_water(self, tmp_path):
        sections = {"service": "cooling", "supply_temperature": "6 degC", "dead_state": {"temperature": "30 degC"}}
        sections["defaults"] = {"consumers": {"temperature_rise": "8 K"}}
        sections["producers"] = {"plant": {"type": "chiller", "cop": 5}}
        sizing = {"max_pressure_gradient": "200 Pa/m"}
        result = load(tmp_path, [("plant", "a", 50)], {"a": kilowatts(100)}, sizing, **sections).evaluate()
        assert found(result, "size") == ["DN65"]
        assert found(result, "pressure_gradient") == pytest.approx([by_hand(100e3, 0.0703, 6, 8)[1]], rel=0.01)

    @pytest.mark.parametrize("seed", range(3))
    def test_a_mesh_keeps_its_limits_on_both_sides(self, tmp_path, seed):
        random = np.random.default_rng(seed)
        names = ["plant", *"abcdefg"]
        pairs = [(random.integers(node), node) for node in range(1, 8)] + [(0, 7), (2, 6)]
        routes = [(names[start], names[end], random.integers(50, 400)) for start, end in pairs]
        consumers = {name: kilowatts(*random.integers(10, 300, 2)) for name in names[1:]}
        sizing = {"catalogue": "steel", "max_pressure_gradient": "150 Pa/m"}
        pipes = load(tmp_path, routes, consumers, sizing, periods=SEASONS).evaluate().tables["pipes"]
        steepest = (pipes[["pressure_drop", "return_pressure_drop"]].max(axis=1) * 1e5 / pipes["length"]).max()
        assert 75 < steepest <= 150.001


def least_by_trying_all(folder, routes, consumers, head, **sections):
    """Each choice is run as a grid of given pipes, which knows nothing of sizing."""
    keys = {"diameter": "50 mm", "heat_loss": "1 W/(m*K)", "cost": "1 EUR/m"}
    given = [(*route[:3], dict(*route[3:]) | keys) for route in routes]
    model = load(folder, given, consumers, None, **sections)
    paths = [f"pipes.{pipe}.{key}" for pipe in range(len(routes)) for key in keys]
    costs = {}
    for choice in itertools.product(SIZES, repeat=len(routes)):
        result = model.evaluate(dict(zip(paths, [x for name in choice for x in SIZES[name]], strict=True)))
        if result.metrics["max_velocity"] <= 2 and result.metrics["pump_head"] <= head:
            costs[choice] = result.metrics["total_cost"]
    return list(min(costs, key=costs.get))


class TestLeastCost:
    CONSUMERS = (("a", (120, 60)), ("b", (210, 30)), ("c", (40, 110)))
    WASTE_HEAT = (("c", {"type": "waste_heat", "capacity": "200 kW", "price": "10 EUR/MWh"}),)

    @pytest.mark.parametrize(
        ("routes", "head", "others"),
        [
            (TREE, 20, ()),
            (TREE, 2, ()),
            (TREE, 20, WASTE_HEAT),
            ([TREE[0], (*TREE[1], {"booster": "1.5 bar"}), TREE[2]], 2, ()),
            (RING, 2, ()),
        ],
        ids=["tree", "low head", "two sources", "booster", "ring"],
    )
    def test_agrees_with_trying_every_choice(self, tmp_path, routes, head, others):
        nodes = {node for route in routes for node in route[:2]}
        consumers = {name: kilowatts(*demand) for name, demand in self.CONSUMERS if name in nodes}
        sections = {"periods": SEASONS, "producers": {**dict(others), "plant": BOILER}, "pumps": {"cost": "900 EUR/kW"}}
        sizing = {"minimize": "total_cost", "max_velocity": "2 m/s", "max_pump_head": f"{head} bar"}
        result = load(tmp_path, routes, consumers, sizing, **sections).evaluate()
        assert found(result, "size") == least_by_trying_all(tmp_path, routes, consumers, head, **sections)

    def test_sizes_follow_prices_alone(self, tmp_path):
        model = load(tmp_path, [("plant", "a", 500)], {"a": kilowatts(150)}, {"minimize": "total_cost"})
        cheap, dear = (model.evaluate({"electricity.price": price}) for price in (1, 2000))
        assert (found(cheap, "size"), found(cheap, "set_by")) == (["DN25"], ["smallest size"])
        assert (found(dear, "size"), found(dear, "set_by")) == (["DN65"], ["least cost"])

    def test_a_rule_is_widened_for_the_pumps_head(self, tmp_path):
        lost = 500 * sum(by_hand(150e3, 0.0431, celsius)[1] for celsius in (80, 50))
        for share, size, reason in ((1.02, "DN40", "velocity"), (0.98, "DN65", "pump head")):
            sizing = {"max_velocity": "1 m/s", "max_pump_head": f"{0.5e5 + share * lost} Pa"}
            result = load(tmp_path, [("plant", "a", 500)], {"a": kilowatts(150)}, sizing).evaluate()
            assert (found(result, "size"), found(result, "set_by")) == ([size], [reason])

    def test_many_periods_keep_the_head_in_each(self, tmp_path):
        random = np.random.default_rng(1)
        routes = [("plant", "n0", 200)] + [(f"n{node // 2}", f"n{node}", 120) for node in range(1, 30)]
        consumers = {f"n{node}": kilowatts(*random.integers(5, 90, 40)) for node in range(15, 30)}
        sizing = {"catalogue": "steel", "minimize": "total_cost", "max_pump_head": "2 bar"}
        result = load(tmp_path, routes, consumers, sizing, periods={"count": 40, "step": "1 h"}).evaluate()
        assert 1.9 < result.metrics["pump_head"] <= 2.00001
        assert "pump head" in found(result, "set_by")


class TestCatalogues:
    def test_the_shipped_one_is_that_of_its_sources(self, tmp_path):
        pandapipes = pytest.importorskip("pandapipes")
        from exergon.grid.sizing import steel

        types = pandapipes.create_empty_network(fluid="water").std_types["pipe"]
        for size, numbers in steel.SIZES.items():
            listed = types[f"ISOPLUS_DRE{size}_STD"]
            assert numbers == (listed["inner_diameter_mm"], listed["u_w_per_mk"])

    def test_the_users_defaults_come_before_the_shipped_one(self, tmp_path):
        arguments = tmp_path, [("plant", "a", 100, {"size": "DN100"})], {"a": kilowatts(50)}, {"catalogue": "steel"}
        assert load(*arguments).evaluate().metrics["purchase_cost"] == pytest.approx(100 * (212 + 4464 * 0.1))
        defaults = {"pipes": {"cost": "300 EUR/m"}, "consumers": {"temperature_drop": "30 K"}}
        assert load(*arguments, defaults=defaults).evaluate().metrics["purchase_cost"] == pytest.approx(30_000)

    def test_costs_without_economics_are_not_dropped_in_silence(self, tmp_path):
        model = load(tmp_path, [("plant", "a", 10)], {"a": kilowatts(50)}, {"max_velocity": "2 m/s"}, economics={})
        assert any("costs of plant-a are left out" in text for text in model.warnings)

    def test_loss_follows_from_each_sizes_insulation_and_the_depth(self, tmp_path):
        table = "DN;Inner diameter (mm);Wall thickness (mm);Insulation thickness (mm)\n25;28,5;2,6;25\n50;54,5;2,9;30\n"
        routes = [("plant", "a", 10, {"depth": "0.8 m"}), ("a", "b", 10), ("a", "c", 10, {"heat_loss": "1 W/(m*K)"})]
        consumers = {"a": kilowatts(100), "b": kilowatts(20), "c": kilowatts(20)}
        sections = {"table": table, "soil_conductivity": "2 W/(m*K)"}
        result = load(tmp_path, routes, consumers, {"max_velocity": "1 m/s"}, **sections).evaluate()
        buried = 2 * math.pi / (math.log(120.3 / 60.3) / 0.027 + math.log(3200 / 120.3) / 2)
        in_air = 2 * math.pi * 0.027 / math.log(83.7 / 33.7)
        assert found(result, "conductance") == pytest.approx([buried, in_air, 1])

    @pytest.mark.parametrize(
        ("pipe", "sizing", "table", "error", "message"),
        [
            ({}, {"max_velocity": "0.01 m/s"}, None, ImpossibleDesign, "no size is wide enough for plant-a.*DN100"),
            ({}, {"max_pump_head": "0.4 bar"}, None, ImpossibleDesign, "max_pump_head: no sizes keep this"),
            ({}, {}, None, InputError, "give max_pressure_gradient"),
            ({"size": "DN45"}, {}, None, InputError, "unknown size 'DN45'"),
            ({"size": "DN40"}, None, None, InputError, "a size needs a catalogue"),
            ({"size": "DN40", "diameter": "1 m"}, {}, None, InputError, "either a size or a diameter"),
            ({}, {}, HEADER + "DN20,20,0.1,1\ndn 20,25,0.1,1", InputError, "row 3.*listed twice"),
            ({}, {}, HEADER + "DN20,20,0.1,1\nDN25,25,,1", InputError, "row 3.*missing"),
            ({}, {"minimize": "total_cost"}, "name,diameter [mm]\nA,20\nB,50", InputError, "needs a cost for plant-a"),
            (
                {},
                {"max_velocity": "1 m/s", "simultaneity": {"consumers": [5, 1], "factor": [0.5, 1]}},
                None,
                InputError,
                "larger than the one before",
            ),
            (
                {"diameter": "0.1 m", "insulation_thickness": "5 cm", "depth": "8 cm"},
                None,
                None,
                InputError,
                "more than the outer radius",
            ),
        ],
    )
    def test_refusals(self, tmp_path, pipe, sizing, table, error, message):
        with pytest.raises(error, match=message):
            load(tmp_path, [("plant", "a", 10, pipe)], {"a": kilowatts(50)}, sizing, table=table).evaluate()
