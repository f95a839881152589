"""A plant of ``plants/`` in TESPy, costed by ExerPy. Both tools read one file, so they solve one problem."""

import itertools
from collections import Counter, defaultdict

import pint
import yaml
from exerpy import ExergoeconomicAnalysis, ExergyAnalysis
from tespy import components as parts
from tespy.connections import Ref
from tespy_peers import network, solve

_UNITS = pint.UnitRegistry(autoconvert_offset_to_baseunit=True)
_GJ_PER_MWH = 3.6
_TYPES = {
    "compressor": parts.Compressor,
    "pump": parts.Pump,
    "turbine": parts.Turbine,
    "steam_turbine": parts.Turbine,
    "valve": parts.Valve,
    "heater": parts.SimpleHeatExchanger,
    "mixer": parts.Merge,
    "deaerator": parts.Merge,
    "splitter": parts.Splitter,
    "generator": parts.Generator,
    "motor": parts.Motor,
    "shaft": parts.PowerBus,
    "bus": parts.PowerBus,
}
_EXCHANGERS = ("heat_exchanger", "condenser", "evaporator")
_DRIVES = ("generator", "motor", "shaft", "bus")
_SATURATES = {("condenser", "hot"): 0, ("evaporator", "cold"): 1, ("deaerator", ""): 0}
"""The vapour quality at a type's outlet."""
_OF_COMPONENTS = {
    "isentropic_efficiency": "eta_s",
    "efficiency": "eta",
    "pinch": "td_pinch",
    "pressure_ratio": "pr",
    "hot_pressure_ratio": "pr1",
    "cold_pressure_ratio": "pr2",
}
_OF_STREAMS = {"pressure": "p", "temperature": "T", "mass_flow": "m", "power": "E"}


def _quantity(written):
    number, _, unit = str(written).partition(" ")
    return _UNITS.Quantity(float(number), unit)


def _si(quantity):
    return quantity.to_base_units().magnitude


class Twin:
    """``start`` is our result for the file's own design: only TESPy's first solve, which is not timed, starts there.

    The exchangers that are ``sliced`` may have their pinch where no phase changes, and get TESPy's default of 50
    sections. All others are of the cheapest type that will do. The closed loop is cut in the stream ``cut``.
    """

    def __init__(self, path, start, cut, balance, sliced):
        file = yaml.safe_load(path.read_text(encoding="utf-8"))
        self._components, self._streams, self._balance = file["components"], file["streams"], balance
        self._parameters = {name: _quantity(value) for name, value in file["parameters"].items()}
        self._ambient = [_si(_quantity(file["dead_state"][key])) for key in ("temperature", "pressure")]
        self._parts = {name: self._part(name, name in sliced) for name in self._components}
        self.net, self.links = network(*self._wiring(cut))
        self._varied = []
        self._specify()
        for row in start.rows("streams"):
            state = {"m0": row["mass_flow"], "p0": 1e5 * row["pressure"], "h0": 1e3 * row["enthalpy"]}
            for label in (row["name"], "closed") if row["name"] == cut else (row["name"],):
                self.links[label].set_attr(**state)
        self._solve({})

    def _type(self, end):
        return self._components[end.partition(".")[0]]["type"] if end else None

    def _part(self, name, is_sliced):
        if self._type(name) not in _EXCHANGERS:
            return _TYPES[self._type(name)](name)
        if is_sliced:
            return parts.SectionedHeatExchanger(name, pr1=1, pr2=1)
        has_pinch = "pinch" in self._components[name]
        return (parts.MovingBoundaryHeatExchanger if has_pinch else parts.HeatExchanger)(name, pr1=1, pr2=1)

    def _carries(self, stream):
        if stream.get("to", "").endswith(".heat"):
            return "heat"
        return "power" if any(self._type(stream.get(end)) in _DRIVES for end in ("from", "to")) else "material"

    def _wiring(self, cut):
        """The tables of material, power and heat that :func:`network` takes."""
        numbers = defaultdict(lambda: itertools.count(1))

        def port(end, way, carries):
            if end is None:
                return None, {"material": f"{way}1"}.get(carries, carries)
            name, _, side = end.partition(".")
            part = self._parts[name]
            if carries == "material":
                return part, f"{way}{ {'hot': 1, 'cold': 2}.get(side) or next(numbers[name, way]) }"
            if isinstance(part, parts.PowerBus):
                return part, f"power_{way}{next(numbers[name, way])}"
            return part, f"power_{way}" if self._type(name) in _DRIVES else carries

        tables = {"material": [], "power": [], "heat": []}
        for label, stream in self._streams.items():
            carries = self._carries(stream)
            source, target = port(stream.get("from"), "out", carries), port(stream.get("to"), "in", carries)
            if label == cut:
                closer = parts.CycleCloser("closer")
                tables[carries].append(("closed", closer, "out1", *target))
                target = closer, "in1"
            tables[carries].append((label, *source, *target))
        for end, key in (("to", "num_in"), ("from", "num_out")):
            for name, count in Counter(stream.get(end) for stream in self._streams.values()).items():
                if name in self._parts and hasattr(self._parts[name], key):
                    self._parts[name].set_attr(**{key: count})
        return tables.values()

    def _specify(self):
        for name, component in self._components.items():
            self._give(self._parts[name], component, _OF_COMPONENTS)
        for label, stream in self._streams.items():
            link, source = self.links[label], stream.get("from", "")
            if self._carries(stream) != "heat":
                self._give(link, stream, _OF_STREAMS)
            if "fluid" in stream:
                link.set_attr(fluid={stream["fluid"]: 1})
            if (outlet := (self._type(source), source.partition(".")[2])) in _SATURATES:
                link.set_attr(x=_SATURATES[outlet])
            if "share" in stream:
                (feed,) = (self.links[each] for each, other in self._streams.items() if other.get("to") == source)
                self._varied.append((link, "m", stream["share"], lambda share, feed=feed: Ref(feed, share, 0)))

    def _give(self, target, entry, keys):
        for key, attribute in keys.items():
            if entry.get(key) in self._parameters:
                self._varied.append((target, attribute, entry[key], float))
            elif key in entry:
                target.set_attr(**{attribute: _si(_quantity(entry[key]))})

    def _solve(self, design):
        """A design's numbers are in the units that the file gives its parameters."""
        values = self._parameters | {n: _UNITS.Quantity(x, self._parameters[n].units) for n, x in design.items()}
        values = {name: _si(value) for name, value in values.items()}
        for target, attribute, name, as_given in self._varied:
            target.set_attr(**{attribute: as_given(values[name])})
        solve(self.net)

    def evaluate(self, design, costs):
        self._solve(design)
        exergy = ExergyAnalysis.from_tespy(self.net, *self._ambient, split_physical_exergy=False)
        exergy.analyse(**self._balance)
        ExergoeconomicAnalysis(exergy).run(costs | dict(self._prices(exergy)))
        return exergy

    def _prices(self, exergy):
        """Per GJ of exergy. The files' prices are in EUR/MWh, and that of heat is for its energy."""
        for label, stream in self._streams.items():
            if "from" not in stream:
                price = float(stream.get("price", "0").split()[0]) / _GJ_PER_MWH
                if self._carries(stream) == "heat":
                    price *= self.links[label].E.val_SI / exergy.connections[label]["E"]
                yield f"{label}_c", price
