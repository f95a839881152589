"""The shipped flowsheets, built again in TESPy from the same specifications. All values are SI."""

from CoolProp.CoolProp import PropsSI
from tespy import components as parts
from tespy.connections import Connection, Ref
from tespy.networks import Network

AIR = {"N2": 0.75520, "O2": 0.23141, "Ar": 0.01278, "CO2": 0.00061}


def network(*links):
    """Each link is (label, from, outlet number, to, inlet number); None at an end is a source or a sink."""
    net = Network(iterinfo=False)
    connections = {
        label: Connection(
            source or parts.Source(f"source of {label}"),
            f"out{outlet}",
            target or parts.Sink(f"sink of {label}"),
            f"in{inlet}",
            label=label,
        )
        for label, source, outlet, target, inlet in links
    }
    net.add_conns(*connections.values())
    return net, connections


def solve(net):
    net.solve("design")
    net.assert_convergence()
    return net


def heat_pump(supply=328.15, outdoor=280.15):
    compressor, fan = parts.Compressor("compressor", eta_s=0.75), parts.Compressor("fan", eta_s=0.65)
    condenser = parts.MovingBoundaryHeatExchanger("condenser", Q=-500e3, pr1=1, dp2=0.3e5)
    evaporator = parts.MovingBoundaryHeatExchanger("evaporator", dp1=120, pr2=1)
    valve, closer, pump = parts.Valve("valve"), parts.CycleCloser("closer"), parts.Pump("pump", eta_s=0.7)
    net, c = network(
        ("suction", evaporator, 2, compressor, 1),
        ("discharge", compressor, 1, condenser, 1),
        ("liquid", condenser, 1, valve, 1),
        ("expanded", valve, 1, closer, 1),
        ("closed", closer, 1, evaporator, 2),
        ("air_in", None, 1, fan, 1),
        ("air_blown", fan, 1, evaporator, 1),
        ("air_out", evaporator, 1, None, 1),
        ("return", None, 1, pump, 1),
        ("pumped", pump, 1, condenser, 2),
        ("supply", condenser, 2, None, 1),
    )
    c["suction"].set_attr(fluid={"propane": 1}, td_dew=3, T=outdoor - 7)
    c["liquid"].set_attr(x=0, T=supply + 1)
    c["air_in"].set_attr(fluid={"air": 1}, T=outdoor, p=1.013e5)
    c["air_out"].set_attr(T=outdoor - 5, p=1.013e5)
    c["return"].set_attr(fluid={"water": 1}, T=308.15, p=3e5)
    c["supply"].set_attr(T=supply, p=3e5)
    solve(net)
    c["suction"].set_attr(T=None)
    c["liquid"].set_attr(T=None)
    condenser.set_attr(td_pinch=3)
    evaporator.set_attr(td_pinch=5)
    return solve(net)


def orc():
    pump, turbine = parts.Pump("pump", eta_s=0.75), parts.Turbine("turbine", eta_s=0.85)
    recuperator = parts.HeatExchanger("recuperator", ttd_l=10, pr1=0.98, pr2=0.99)
    evaporator = parts.MovingBoundaryHeatExchanger("evaporator", dp1=0.5e5, pr2=1)
    condenser = parts.MovingBoundaryHeatExchanger("condenser", pr1=1, pr2=1)
    closer = parts.CycleCloser("closer")
    net, c = network(
        ("vapour", evaporator, 2, closer, 1),
        ("closed", closer, 1, turbine, 1),
        ("exhaust", turbine, 1, recuperator, 1),
        ("cooled", recuperator, 1, condenser, 1),
        ("condensate", condenser, 1, pump, 1),
        ("pumped", pump, 1, recuperator, 2),
        ("preheated", recuperator, 2, evaporator, 2),
        ("brine_in", None, 1, evaporator, 1),
        ("brine_out", evaporator, 1, None, 1),
        ("cooling_in", None, 1, condenser, 2),
        ("cooling_out", condenser, 2, None, 1),
    )
    c["vapour"].set_attr(fluid={"Isopentane": 1}, x=1, T=373.15)
    c["condensate"].set_attr(x=0, T=305)
    c["brine_in"].set_attr(fluid={"water": 1}, m=50, T=423.15, p=12e5)
    c["brine_out"].set_attr(T=365)
    c["cooling_in"].set_attr(fluid={"water": 1}, T=288.15, p=1.013e5)
    c["cooling_out"].set_attr(T=298.15)
    solve(net)
    c["condensate"].set_attr(T=None)
    c["brine_out"].set_attr(T=None)
    evaporator.set_attr(td_pinch=8)
    condenser.set_attr(td_pinch=5)
    return solve(net)


def combined_cycle():
    compressor, gas_turbine = (
        parts.Compressor("compressor", eta_s=0.87, pr=15),
        parts.Turbine("gas_turbine", eta_s=0.89),
    )
    combustor = parts.DiabaticCombustionChamber("combustor", pr=0.96, eta=1)
    superheater = parts.HeatExchanger("superheater", pr1=0.99, pr2=0.97)
    evaporator = parts.HeatExchanger("evaporator", pr1=0.99)
    economiser = parts.HeatExchanger("economiser", pr1=0.99, pr2=0.97)
    high, low = parts.Turbine("hp_turbine", eta_s=0.88), parts.Turbine("lp_turbine", eta_s=0.85)
    condenser = parts.Condenser("condenser", ttd_u=6, pr1=1, pr2=1)
    first, feed = parts.Pump("condensate_pump", eta_s=0.75), parts.Pump("feed_pump", eta_s=0.78)
    drum, bleed, deaerator = parts.Drum("drum"), parts.Splitter("bleed"), parts.Merge("deaerator")
    closer = parts.CycleCloser("closer")
    net, c = network(
        ("air", None, 1, compressor, 1),
        ("compressed", compressor, 1, combustor, 1),
        ("fuel", None, 1, combustor, 2),
        ("hot_gas", combustor, 1, gas_turbine, 1),
        ("exhaust", gas_turbine, 1, superheater, 1),
        ("gas_2", superheater, 1, evaporator, 1),
        ("gas_3", evaporator, 1, economiser, 1),
        ("stack", economiser, 1, None, 1),
        ("feedwater", feed, 1, economiser, 2),
        ("heated", economiser, 2, drum, 1),
        ("downcomer", drum, 1, evaporator, 2),
        ("riser", evaporator, 2, drum, 2),
        ("saturated", drum, 2, superheater, 2),
        ("live_steam", superheater, 2, closer, 1),
        ("closed", closer, 1, high, 1),
        ("crossover", high, 1, bleed, 1),
        ("bleed_steam", bleed, 1, deaerator, 1),
        ("lp_steam", bleed, 2, low, 1),
        ("wet_steam", low, 1, condenser, 1),
        ("condensate", condenser, 1, first, 1),
        ("pumped", first, 1, deaerator, 2),
        ("deaerated", deaerator, 1, feed, 1),
        ("cooling_in", None, 1, condenser, 2),
        ("cooling_out", condenser, 2, None, 1),
    )
    moles = {"CH4": 0.92, "ethane": 0.04, "N2": 0.03, "CO2": 0.01}
    masses = {name: share * PropsSI("M", name) for name, share in moles.items()}
    c["air"].set_attr(fluid=AIR, T=288.15, p=1.013e5, m=200)
    c["fuel"].set_attr(
        fluid={name: mass / sum(masses.values()) for name, mass in masses.items()}, T=288.15, p=40e5, m=4
    )
    c["stack"].set_attr(p=1.013e5)
    c["live_steam"].set_attr(fluid={"water": 1}, p=60e5, T=780, m=25)
    c["heated"].set_attr(td_bubble=5)
    c["riser"].set_attr(x=0.2)
    c["deaerated"].set_attr(p=1.5e5, x=0)
    c["cooling_in"].set_attr(fluid={"water": 1}, T=288.15, p=1.013e5)
    c["cooling_out"].set_attr(T=300.15)
    solve(net)
    c["fuel"].set_attr(m=None)
    c["hot_gas"].set_attr(T=1473.15)
    c["live_steam"].set_attr(m=None, T=Ref(c["exhaust"], 1, -30))
    evaporator.set_attr(ttd_l=10)
    solve(net)
    # Every state is independent of the size, so one scaling meets the net power.
    generated = 0.985 * (-0.995 * gas_turbine.P.val_SI - compressor.P.val_SI - high.P.val_SI - low.P.val_SI)
    c["air"].set_attr(m=200 * 100e6 / (generated - (first.P.val_SI + feed.P.val_SI) / 0.95))
    return solve(net)
