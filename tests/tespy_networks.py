"""Small TESPy networks that together hold every type of component and connection. All values are SI."""

from tespy import components as parts
from tespy.components.displacementmachinery.base import DisplacementMachine
from tespy.components.turbomachinery.base import Turbomachine
from tespy.connections import Connection, HAConnection, HeatConnection, PowerConnection
from tespy.networks import Network

AIR = {"N2": 0.768, "O2": 0.232}
STEAM = {"fluid": {"water": 1}, "m": 10, "p": 60e5, "T": 723.15}
NETWORKS = {}


def case(build):
    NETWORKS[build.__name__] = build
    return build


def flow(label, source, target, out=1, into=1, kind=Connection, **given):
    """None at an end is a source or a sink."""
    source, target = source or parts.Source(f"from {label}"), target or parts.Sink(f"to {label}")
    connection = kind(source, f"out{out}", target, f"in{into}", label=label)
    connection.set_attr(**given)
    return connection


def wire(label, source, out, target, into, **given):
    source, target = source or parts.PowerSource(f"from {label}"), target or parts.PowerSink(f"to {label}")
    return PowerConnection(source, out or "power", target, into or "power", label=label, **given)


def heat(label, source, out, target, into, **given):
    source, target = source or parts.HeatSource(f"from {label}"), target or parts.HeatSink(f"to {label}")
    return HeatConnection(source, out or "heat", target, into or "heat", label=label, **given)


def water(temperature, **given):
    return {"fluid": {"water": 1}, "T": temperature, "p": 5e5, **given}


def through(unit, inlet, outlet=None, name=None, port=1, kind=Connection):
    name = name or unit.label
    return [
        flow(f"{name} in", None, unit, into=port, kind=kind, **inlet),
        flow(f"{name} out", unit, None, out=port, kind=kind, **(outlet or {})),
    ]


def solved(*connections):
    network = Network(iterinfo=False)
    network.add_conns(*connections)
    network.solve("design")
    network.assert_convergence()
    return network


@case
def rankine():
    boiler, condenser = parts.SimpleHeatExchanger("boiler", pr=0.9), parts.SimpleHeatExchanger("condenser", pr=1)
    turbine, pump = parts.SteamTurbine("turbine", eta_s=0.85), parts.Pump("pump", eta_s=0.7)
    closer, generator = parts.CycleCloser("closer"), parts.Generator("generator", eta=0.97)
    motor, bus = parts.Motor("motor", eta=0.9), parts.PowerBus("bus", num_in=1, num_out=2)
    return solved(
        flow("live", boiler, closer, **STEAM),
        flow("closed", closer, turbine),
        flow("wet", turbine, condenser, p=1e4),
        flow("condensate", condenser, pump, x=0),
        flow("feed", pump, boiler),
        wire("shaft", turbine, "power", generator, "power_in"),
        wire("gross", generator, "power_out", bus, "power_in1"),
        wire("net", bus, "power_out1", None, None),
        wire("own", bus, "power_out2", motor, "power_in"),
        wire("drive", motor, "power_out", pump, "power"),
        heat("fire", None, None, boiler, "heat"),
        heat("rejected", condenser, "heat", None, None),
    )


@case
def gas_turbine():
    compressor, turbine = parts.TurboCompressor("compressor", eta_s=0.85, pr=12), parts.Turbine("turbine", eta_s=0.9)
    burner, shaft = (
        parts.DiabaticCombustionChamber("burner", pr=0.97, eta=0.98),
        parts.PowerBus("shaft", num_in=1, num_out=2),
    )
    return solved(
        flow("air", None, compressor, fluid=AIR, T=298.15, p=101325, m=10),
        flow("compressed", compressor, burner),
        flow("gas", None, burner, into=2, fluid={"CH4": 1}, T=298.15, p=20e5, m=0.18),
        flow("hot", burner, turbine),
        flow("exhaust", turbine, None, p=101325),
        wire("work", turbine, "power", shaft, "power_in1"),
        wire("drive", shaft, "power_out1", compressor, "power"),
        wire("net", shaft, "power_out2", None, None),
    )


@case
def burner():
    unit = parts.CombustionChamber("burner", lamb=2)
    return solved(
        flow("air", None, unit, fluid=AIR, T=298.15, p=101325),
        flow("gas", None, unit, into=2, fluid={"CH4": 1}, T=298.15, m=0.1),
        flow("hot", unit, None),
    )


def _engine(connected):
    unit = parts.CombustionEngine("engine", P=-5e5, lamb=1.5, pr1=0.99, pr2=0.99)
    return solved(
        flow("air", None, unit, into=3, fluid=AIR, T=298.15, p=101325),
        flow("gas", None, unit, into=4, fluid={"CH4": 1}, T=298.15),
        flow("exhaust", unit, None, out=3),
        *through(unit, water(335, m=3), name="jacket"),
        *through(unit, water(335, m=2), name="oil", port=2),
        *([wire("power", unit, "power", None, None)] if connected else []),
    )


def _electrolyser(connected):
    unit = parts.WaterElectrolyzer("stack", P=1e6, eta=0.75, pr=0.99)
    return solved(
        flow("feed", None, unit, into=2, T=298.15, p=30e5),
        flow("oxygen", unit, None, out=2),
        flow("hydrogen", unit, None, out=3, T=340),
        *through(unit, water(315), {"T": 335}, name="cooling"),
        *([wire("power", None, None, unit, "power")] if connected else []),
    )


def _fuel_cell(connected):
    unit = parts.FuelCell("cell", P=-1e5, eta=0.5, pr=0.99)
    return solved(
        flow("oxygen", None, unit, into=2, T=298.15, p=2e5),
        flow("hydrogen", None, unit, into=3, T=298.15),
        flow("drain", unit, None, out=2, T=340),
        *through(unit, water(315), {"T": 335}, name="cooling"),
        *([wire("power", unit, "power", None, None)] if connected else []),
    )


def _scroll(connected, cooled=False):
    kind = parts.PolynomialCompressorWithCooling if cooled else parts.PolynomialCompressor
    unit = kind(
        "scroll", eta_s=0.7, dissipation_ratio=0.1, **({"eta_recovery": 0.8, "dp_cooling": 0} if cooled else {})
    )
    return solved(
        *through(unit, {"fluid": {"R134a": 1}, "m": 1, "p": 3e5, "T": 283.15}, {"p": 15e5}),
        *(through(unit, water(300, m=0.2), name="cooling", port=2) if cooled else []),
        *([wire("power", None, None, unit, "power")] if connected else []),
    )


def _collector(connected, trough=False):
    common = {"A": 100, "E": 800, "eta_opt": 0.75, "Tamb": 298.15, "pr": 0.99}
    if trough:
        unit = parts.ParabolicTrough("field", c_1=0.1, c_2=0.001, aoi=10, doc=0.95, iam_1=0.001, iam_2=0, **common)
    else:
        unit = parts.SolarCollector("field", lkf_lin=2, lkf_quad=0.005, **common)
    brine = {"fluid": {"INCOMP::MPG[0.4]|mass": 1}, "T": 320, "p": 4e5}
    return solved(*through(unit, brine, {"T": 350}), *([heat("sun", None, None, unit, "heat")] if connected else []))


for _name, _build in {
    "engine": _engine,
    "electrolyser": _electrolyser,
    "fuel_cell": _fuel_cell,
    "scroll": _scroll,
    "cooled_scroll": lambda connected: _scroll(connected, cooled=True),
    "collector": _collector,
    "trough": lambda connected: _collector(connected, trough=True),
}.items():
    NETWORKS[_name] = lambda build=_build: build(False)
    NETWORKS[f"connected_{_name}"] = lambda build=_build: build(True)


@case
def exchangers():
    connections = []
    for kind in ("HeatExchanger", "SectionedHeatExchanger", "MovingBoundaryHeatExchanger", "ParallelFlowHeatExchanger"):
        unit = getattr(parts, kind)(kind, pr1=0.98, pr2=0.98)
        connections += through(unit, water(400, m=1), {"T": 370}, f"{kind} hot")
        connections += through(unit, water(320, m=1), None, f"{kind} cold", 2)
    unit = parts.NTUHeatExchanger("NTU", pr1=1, pr2=1, Q=-1e5, flow_arrangement="counterflow")
    return solved(
        *connections, *through(unit, water(400, m=1), None, "hot"), *through(unit, water(320, m=1), None, "cold", 2)
    )


@case
def desuperheater_and_condenser():
    first, second = parts.Desuperheater("first", pr1=1, pr2=1), parts.Condenser("second", pr1=1, pr2=1)
    return solved(
        flow("steam", None, first, fluid={"water": 1}, m=1, p=3e5, T=500),
        flow("saturated", first, second),
        flow("condensate", second, None),
        flow("return", None, second, into=2, **water(330, m=12)),
        flow("warm", second, first, 2, 2),
        flow("supply", first, None, out=2),
    )


@case
def flash_plant():
    valve, turbine = parts.Valve("valve"), parts.Turbine("turbine", eta_s=0.8)
    flash, dryer = parts.DropletSeparator("flash"), parts.EquilibriumSeparator("dryer")
    return solved(
        flow("well", None, valve, fluid={"water": 1}, m=50, p=40e5, T=500),
        flow("flashed", valve, flash, p=6e5),
        flow("brine", flash, None),
        flow("steam", flash, turbine, out=2),
        flow("wet", turbine, dryer, p=1.2e5),
        flow("drain", dryer, None),
        flow("vent", dryer, None, out=2),
    )


@case
def drum_boiler():
    drum, riser = parts.Drum("drum"), parts.SimpleHeatExchanger("riser")
    return solved(
        flow("feed", None, drum, **water(400, m=1)),
        flow("down", drum, riser),
        flow("up", riser, drum, into=2, x=0.2),
        flow("steam", drum, None, out=2),
    )


@case
def junctions():
    split, merge, node = parts.Splitter("split"), parts.Merge("merge"), parts.Node("node", num_in=2, num_out=2)
    heater, interface = parts.SimpleHeatExchanger("heater", Q=4e5), parts.SubsystemInterface("interface", num_inter=2)
    return solved(
        flow("cold", None, split, **water(320, m=3)),
        flow("heated in", split, heater, m=2),
        flow("heated out", heater, merge),
        flow("bypass", split, merge, 2, 2),
        flow("mixed", merge, node),
        flow("top-up", None, node, into=2, fluid={"water": 1}, T=330, m=1),
        flow("a", node, interface, m=1),
        flow("b", node, interface, 2, 2),
        flow("a (out)", interface, None),
        flow("b.out", interface, None, out=2),
    )


@case
def district_pipe():
    heater, pipe = parts.SimpleHeatExchanger("heater", pr=1), parts.Pipe("pipe", Q=-2e3, dp=3e5)
    return solved(
        flow("return", None, heater, **water(330, m=10)), flow("sent", heater, pipe, T=370), flow("supply", pipe, None)
    )


@case
def generic_machines():
    expander, blower = Turbomachine("expander", P=-4e6, pr=0.1), DisplacementMachine("blower", P=1e5, pr=2)
    return solved(*through(expander, STEAM), *through(blower, {"fluid": {"air": 1}, "m": 1, "p": 1e5, "T": 300}))


@case
def heat_link():
    giver, taker = parts.SimpleHeatExchanger("giver", pr=1), parts.SimpleHeatExchanger("taker", pr=1)
    return solved(
        *through(giver, water(420, m=1), {"T": 380}),
        *through(taker, water(320, m=1)),
        heat("link", giver, "heat", taker, "heat"),
    )


@case
def heat_bus():
    giver, taker = parts.SimpleHeatExchanger("giver", pr=1), parts.SimpleHeatExchanger("taker", pr=1)
    bus = parts.HeatBus("bus", num_in=1, num_out=2)
    return solved(
        *through(giver, water(420, m=2), {"T": 380}),
        *through(taker, water(320, m=1), {"T": 350}),
        heat("given", giver, "heat", bus, "heat_in1"),
        heat("taken", bus, "heat_out1", taker, "heat"),
        heat("sold", bus, "heat_out2", None, None),
    )


@case
def electric_heater():
    turbine, generator = parts.Turbine("turbine", eta_s=0.8, pr=0.5), parts.Generator("generator", eta=0.95)
    heater = parts.SimpleHeatExchanger("heater", pr=1)
    return solved(
        *through(turbine, STEAM),
        *through(heater, water(320, m=10)),
        wire("shaft", turbine, "power", generator, "power_in"),
        wire("current", generator, "power_out", heater, "heat"),
    )


@case
def export_drawn_as_import():
    turbine, bus = parts.Turbine("turbine", eta_s=0.8, pr=0.5), parts.PowerBus("bus", num_in=2, num_out=1)
    return solved(
        *through(turbine, STEAM),
        wire("made", turbine, "power", bus, "power_in1"),
        wire("grid", None, None, bus, "power_in2"),
        wire("site", bus, "power_out1", None, None, E=2e5),
    )


@case
def chiller():
    compressor, valve = parts.Compressor("compressor", eta_s=0.75), parts.Valve("valve")
    evaporator, condenser = parts.SimpleHeatExchanger("evaporator", pr=1), parts.SimpleHeatExchanger("condenser", pr=1)
    condenser.set_attr(dissipative=True)
    closer = parts.CycleCloser("closer")
    return solved(
        flow("suction", evaporator, compressor, fluid={"NH3": 1}, x=1, T=258.15, m=0.1),
        flow("discharge", compressor, condenser),
        flow("liquid", condenser, valve, x=0, T=308.15),
        flow("expanded", valve, closer),
        flow("closed", closer, evaporator),
        heat("cooling", None, None, evaporator, "heat"),
    )


@case
def condensing_economiser():
    unit = parts.HeatExchanger("economiser", pr1=1, pr2=1)
    flue = {"fluid": {"N2": 0.72, "CO2": 0.14, "H2O": 0.12, "O2": 0.02}, "m": 1, "p": 101325, "T": 400}
    return solved(
        *through(unit, flue, {"T": 313}, "flue"),
        *through(unit, {"fluid": {"H2O": 1}, "T": 303, "p": 3e5}, {"T": 328}, "water", 2),
    )


@case
def gas_blender():
    merge = parts.Merge("merge")
    return solved(
        flow("nitrogen", None, merge, fluid={"N2": 1}, m=1, p=2e5, T=400),
        flow("argon", None, merge, into=2, fluid={"Ar": 1}, m=1, T=320),
        flow("blend", merge, None),
    )


@case
def gas_expander():
    unit, gas = parts.Turbine("expander", eta_s=0.85), {"CH4": 0.85, "ethane": 0.1, "N2": 0.05}
    return solved(*through(unit, {"fluid": gas, "m": 5, "p": 70e5, "T": 350}, {"p": 20e5}))


@case
def air_separation():
    unit = parts.Separator("separator")
    return solved(
        flow("air", None, unit, fluid=AIR, m=1, p=101325, T=298.15),
        flow("oxygen", unit, None, fluid={"O2": 1, "N2": 0}),
        flow("nitrogen", unit, None, out=2, fluid={"O2": 0, "N2": 1}),
    )


@case
def dehumidifier():
    coil = parts.SimpleHeatExchanger("coil", pr=1)
    return solved(*through(coil, {"m": 1, "p": 101325, "T": 298.15, "w": 0.016}, {"T": 280}, kind=HAConnection))


@case
def blend_compressor():
    unit = parts.Compressor("compressor", eta_s=0.8, pr=2)
    return solved(*through(unit, {"fluid": {"Propane[0.5]&IsoButane[0.5]|mass": 1}, "m": 1, "p": 1.5e5, "T": 320}))


@case
def oil_blend_heater():
    unit = parts.SimpleHeatExchanger("heater", pr=1)
    oils = {"fluid": {"INCOMP::T66": 0.5, "INCOMP::TVP1": 0.5}, "m": 1, "p": 5e5, "T": 400}
    return solved(*through(unit, oils | {"mixing_rule": "incompressible"}, {"T": 450}))


@case
def liquid_water_pump():
    unit = parts.Pump("pump", eta_s=0.7, pr=3)
    return solved(*through(unit, {"fluid": {"INCOMP::Water": 1}, "m": 5, "p": 2e5, "T": 350}))
