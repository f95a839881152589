"""The CGAM plant and the steam cycle in TESPy, costed by ExerPy. Each solve starts from the last one."""

import logging

from CoolProp.CoolProp import PropsSI
from exerpy import ExergoeconomicAnalysis, ExergyAnalysis
from tespy import components as parts
from tespy.connections import Connection, HeatConnection, PowerConnection
from tespy.networks import Network

logging.disable(logging.WARNING)


def network(material, power, heat=()):
    """A link is (label, from, outlet, to, inlet); None at an end is the surroundings."""
    net, links = Network(iterinfo=False), {}
    for link, source_type, sink_type, table in (
        (Connection, parts.Source, parts.Sink, material),
        (PowerConnection, parts.PowerSource, parts.PowerSink, power),
        (HeatConnection, parts.HeatSource, parts.HeatSink, heat),
    ):
        for label, source, outlet, target, inlet in table:
            ends = source or source_type(f"source of {label}"), target or sink_type(f"sink of {label}")
            links[label] = link(ends[0], outlet, ends[1], inlet, label=label)
    net.add_conns(*links.values())
    return net, links


def solve(net):
    net.solve("design", print_results=False)
    net.assert_convergence()


class Cgam:
    def __init__(self):
        self.compressor, self.turbine = parts.Compressor("compressor"), parts.Turbine("turbine")
        preheater = parts.HeatExchanger("preheater", pr1=0.97, pr2=0.95)
        combustor = parts.DiabaticCombustionChamber("combustor", pr=0.95, eta=0.98)
        evaporator = parts.HeatExchanger("evaporator", pr1=0.975, pr2=1)
        economiser = parts.HeatExchanger("economiser", pr1=0.95 / 0.975, pr2=1)
        shaft = parts.PowerBus("shaft", num_in=1, num_out=2)
        self.net, self.links = network(
            [
                ("1", None, "out1", self.compressor, "in1"),
                ("2", self.compressor, "out1", preheater, "in2"),
                ("3", preheater, "out2", combustor, "in1"),
                ("4", combustor, "out1", self.turbine, "in1"),
                ("5", self.turbine, "out1", preheater, "in1"),
                ("6", preheater, "out1", evaporator, "in1"),
                ("6p", evaporator, "out1", economiser, "in1"),
                ("7", economiser, "out1", None, "in1"),
                ("8", None, "out1", economiser, "in2"),
                ("8p", economiser, "out2", evaporator, "in2"),
                ("9", evaporator, "out2", None, "in1"),
                ("10", None, "out1", combustor, "in2"),
            ],
            [
                ("turbine_power", self.turbine, "power", shaft, "power_in1"),
                ("compressor_power", shaft, "power_out1", self.compressor, "power"),
                ("grid", shaft, "power_out2", None, "power"),
            ],
        )
        moles, c = {"N2": 0.7748, "O2": 0.2059, "CO2": 0.0003, "H2O": 0.019}, self.links
        masses = {name: share * PropsSI("M", name) for name, share in moles.items()}
        air = {name: mass / sum(masses.values()) for name, mass in masses.items()}
        c["1"].set_attr(fluid=air, T=298.15, p=1.013e5, m=91)
        c["10"].set_attr(fluid={"CH4": 1}, T=298.15, p=12e5, m=1.64)
        c["3"].set_attr(T=850)
        c["7"].set_attr(p=1.013e5)
        c["8"].set_attr(fluid={"water": 1}, m=14, T=298.15, p=20e5)
        c["8p"].set_attr(td_bubble=15)
        c["9"].set_attr(x=1)
        self.compressor.set_attr(pr=10, eta_s=0.86)
        self.turbine.set_attr(eta_s=0.86)
        solve(self.net)
        c["1"].set_attr(m=None)
        c["10"].set_attr(m=None)
        c["grid"].set_attr(E=30e6)

    def evaluate(self, design, costs):
        self.compressor.set_attr(pr=design["pressure_ratio"], eta_s=design["compressor_efficiency"])
        self.turbine.set_attr(eta_s=design["turbine_efficiency"])
        self.links["3"].set_attr(T=design["preheat_temperature"])
        self.links["4"].set_attr(T=design["turbine_inlet_temperature"])
        solve(self.net)
        exergy = ExergyAnalysis.from_tespy(self.net, 298.15, 1.013e5, "Ahrendts", split_physical_exergy=False)
        exergy.components["economiser"].dissipative = False  # or it would count as a mere cooler of the stack gas
        exergy.analyse(
            E_F={"inputs": ["1", "10"]}, E_P={"inputs": ["grid", "9"], "outputs": ["8"]}, E_L={"inputs": ["7"]}
        )
        fuel = exergy.connections["10"]
        price = 4 * 50.03e6 * fuel["m"] / fuel["E"]  # 4 USD/GJ of methane's lower heating value, per GJ of exergy
        ExergoeconomicAnalysis(exergy).run({**costs, "1_c": 0, "8_c": 0, "10_c": price})
        return exergy


class SteamCycle:
    def __init__(self):
        boiler, reheater = parts.SimpleHeatExchanger("boiler", pr=0.95), parts.SimpleHeatExchanger("reheater", pr=0.97)
        self.turbines = t = [parts.Turbine(f"turbine_{i}") for i in (1, 2, 3, 4)]
        bleeds = [parts.Splitter(f"bleed_{i}") for i in (1, 2, 3)]
        heaters = [parts.Merge(f"heater_{i}") for i in (1, 2, 3)]
        pumps = [parts.Pump(name, eta_s=0.8) for name in ("pump_1", "pump_2", "pump_3", "feed_pump")]
        condenser, closer = parts.HeatExchanger("condenser", pr1=1, pr2=1), parts.CycleCloser("closer")
        shaft, bus = parts.PowerBus("shaft", num_in=4, num_out=1), parts.PowerBus("bus", num_in=1, num_out=5)
        generator = parts.Generator("generator", eta=0.985)
        labels = ["live", "closed", *map(str, range(1, 8)), "exhaust", *map(str, range(8, 15)), "feedwater"]
        path = [boiler, closer, t[0], bleeds[0], reheater, t[1], bleeds[1], t[2], bleeds[2], t[3], condenser]
        path += [pumps[0], heaters[0], pumps[1], heaters[1], pumps[2], heaters[2], pumps[3], boiler]
        self.net, self.links = network(
            [(label, a, "out1", b, "in1") for label, a, b in zip(labels, path, path[1:], strict=False)]
            + [(f"bled_{i}", bleeds[i], "out2", heaters[2 - i], "in2") for i in range(3)]
            + [("return", None, "out1", condenser, "in2"), ("supply", condenser, "out2", None, "in1")],
            [(f"work_{i + 1}", t[i], "power", shaft, f"power_in{i + 1}") for i in range(4)]
            + [(f"drive_{i + 1}", bus, f"power_out{i + 1}", pumps[i], "power") for i in range(4)]
            + [
                ("work", shaft, "power_out1", generator, "power_in"),
                ("gross", generator, "power_out", bus, "power_in1"),
            ]
            + [("grid", bus, "power_out5", None, "power")],
            [("firing", None, "heat", boiler, "heat"), ("refiring", None, "heat", reheater, "heat")],
        )
        c = self.links
        c["live"].set_attr(fluid={"water": 1})
        for label, bar in (("1", 30), ("4", 10), ("6", 3)):
            c[label].set_attr(p=bar * 1e5)
        c["8"].set_attr(x=0, T=273.15 + 79)
        for label in ("10", "12", "14"):
            c[label].set_attr(x=0)
        c["return"].set_attr(fluid={"water": 1}, T=273.15 + 45, p=6e5)
        c["supply"].set_attr(T=273.15 + 75)
        c["grid"].set_attr(E=50e6)

    def exergies(self, design):
        for turbine in self.turbines:
            turbine.set_attr(eta_s=design["turbine_efficiency"])
        self.links["live"].set_attr(p=design["live_pressure"] * 1e5, T=design["live_temperature"] + 273.15)
        self.links["3"].set_attr(T=design["live_temperature"] + 273.15)
        solve(self.net)
        exergy = ExergyAnalysis.from_tespy(self.net, 288.15, 1.013e5, split_physical_exergy=False)
        exergy.analyse(
            E_F={"inputs": ["firing", "refiring"]}, E_P={"inputs": ["grid", "supply"], "outputs": ["return"]}
        )
        return exergy

    def prices(self, exergy):
        """25 EUR/MWh of heat, per GJ of its exergy."""
        heat = {name: self.links[name].E.val_SI / exergy.connections[name]["E"] for name in ("firing", "refiring")}
        return {"return_c": 0} | {f"{name}_c": 25 / 3.6 * ratio for name, ratio in heat.items()}

    def evaluate(self, design, costs):
        exergy = self.exergies(design)
        ExergoeconomicAnalysis(exergy).run(costs | self.prices(exergy))
        return exergy
