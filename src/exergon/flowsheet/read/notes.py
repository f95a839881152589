"""What a flowsheet's file leaves to defaults, and which of its keys have no effect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from exergon.equations.algebra import Constant, parts
from exergon.errors import KeyPath
from exergon.flowsheet import schema
from exergon.flowsheet.assembly.defaults import shared_key
from exergon.flowsheet.media import PerfectMedium
from exergon.flowsheet.plant import Plant
from exergon.flowsheet.purpose import Intent
from exergon.measures import PRESSURE, TEMPERATURE, UNIT_COST
from exergon.reading.inputs import Inputs
from exergon.thermo.dead_state import DeadState

StreamKeys = Mapping[str, Mapping[str, KeyPath]]
"""Where the file gives each key of each stream."""


class FlowsheetNotes:
    def __init__(self, file: schema.FlowsheetFile, inputs: Inputs, plant: Plant, intent: Intent) -> None:
        self._file, self._inputs, self._plant, self._intent = file, inputs, plant, intent
        self._assembly = plant.assembly
        self._assume = inputs.notes.assume

    def add(self, keys: StreamKeys) -> None:
        self._dead_state()
        self._settings()
        self._energy_streams(keys)
        self._leaving(keys)
        self._prices(keys)
        self._volumes()
        built = self._file.off_design
        if built and built.load is None and not built.at and built.map is None:
            self._no_effect(("off_design",), "it has no load, at or map, so this is the design case")

    def _no_effect(self, path: KeyPath, reason: str) -> None:
        self._inputs.notes.warn(f"{'.'.join(path)} has no effect: {reason}.")

    def _dead_state(self) -> None:
        given, default = self._file.dead_state, DeadState()
        reason = "The file gives none. All exergy is measured from it."
        if given.temperature is None:
            self._assume("dead_state.temperature", TEMPERATURE.show(default.temperature), reason)
        if given.pressure is None and self._assembly.material:
            self._assume("dead_state.pressure", PRESSURE.show(default.pressure), reason)
        media = [self._assembly.material[name].medium for name in self._plant.chemical]
        matters = any(medium.composition for medium in media)
        if "environment" not in given.model_fields_set:
            if matters:
                reason = "Chemical exergy is measured against it (Szargut, Morris and Steward 1988)."
                self._assume("dead_state.environment", default.environment, reason)
        elif not matters and given.environment != default.environment:
            self._no_effect(("dead_state", "environment"), "no chemical exergy is worked out in this plant")

    def _settings(self) -> None:
        """A setting that no equation or quantity holds can only be for a law of the built plant."""
        reported = [quantity.term for path, quantity in self._assembly.quantities.items() if path[0] == "components"]
        held = self._plant.used | parts([*reported, *(limit.margin for _, limit in self._assembly.limits())])
        off_design, defaults = self._file.off_design, defaultdict(list)
        for name, component in self._assembly.components.items():
            follows_laws = off_design is not None and name not in off_design.keep
            for key, term in component.setting.items():
                setting = component.settings[key]
                only_built = setting.doc.startswith("Off design")
                if isinstance(term, Constant):
                    # A default that only a reported quantity holds is no part of the design, unless a cost reads it.
                    costed = term in held and self._file.components[name].cost is not None
                    if term in self._plant.used or costed or (follows_laws and only_built):
                        defaults[key, setting.measure.show(term.value), setting.doc].append(name)
                elif term not in held and not follows_laws:
                    reason = "it acts only off design" if only_built else "no equation or quantity depends on it"
                    self._no_effect(("components", name, key), reason)
        for (key, value, meaning), names in defaults.items():
            self._assume(shared_key("components", names, key), value, f"The default. {meaning}".strip())

    def _energy_streams(self, keys: StreamKeys) -> None:
        for name, stream in self._assembly.energy.items():
            link = self._assembly.topology.links[name]
            if name not in keys:
                fate = "is a product" if link.carries == "power" else "leaves the plant unused"
                value = f"its {link.carries} {'comes from outside, at no price' if link.target else fate}"
                self._assume(f"components.{name}", value, "No stream is drawn to this port.")
            elif link.source is None and self._intent.priced and "price" not in keys[name]:
                self._assume(f"streams.{name}.price", "0", f"This {link.carries} enters the plant, and has no price.")
            if link.carries == "heat" and stream.temperature is None:
                ends = [self._assembly.components[end] for end in (link.source, link.target) if end]
                end = next(each.name for each in ends if each.heat_temperature() is not None)
                reason = "The file gives none, so passing this heat destroys no exergy there."
                self._assume(f"streams.{name}.temperature", f"the mean temperature of the fluid in {end}", reason)

    def _leaving(self, keys: StreamKeys) -> None:
        intent, wasted = self._intent, []
        of_product = {name: title for title, group in intent.products.items() for name in group.plus}
        for name, found in keys.items():
            link, kind = self._assembly.topology.links[name], intent.types.get(name)
            if name in of_product and kind not in (None, "product"):
                self._no_effect(found["type"], f"{name} is a part of the product {of_product[name]}")
            if name in of_product or (kind or ("product" if link.carries == "power" else "waste")) != "waste":
                for key in found.keys() & {"allocation", "recycled"}:
                    self._no_effect(found[key], f"{name} is no waste")
            elif kind is None and link.target is None:
                wasted.append(name)
        if wasted:
            reason = "It leaves the plant and is in no product, so its cost is charged back."
            self._assume(shared_key("streams", wasted, "type"), "waste", reason)

    def _prices(self, keys: StreamKeys) -> None:
        for name, found in keys.items():
            basis = found.get("price_basis")
            if "price" not in found:
                if basis:
                    self._no_effect(basis, f"{name} has no price")
                continue
            price = self._inputs.index.get(found["price"])
            if price is None or self._inputs.entries[price].expression.type.dimension != UNIT_COST.dimension:
                if basis and price is not None:
                    self._no_effect(basis, "the price is not per unit of energy")
            elif name in self._assembly.material:
                self._basis_of_matter(name, basis)
            elif basis and self._inputs.document.at(basis).lower() != "exergy":
                self._no_effect(basis, f"{self._assembly.energy[name].carries} has no heating value")

    def _basis_of_matter(self, name: str, basis: KeyPath | None) -> None:
        medium, key = self._assembly.material[name].medium, f"streams.{name}.price_basis"
        value = medium.heating_value()
        burns = not (isinstance(value, Constant) and value.value == 0)
        written = self._inputs.document.at(basis).lower() if basis else None
        if basis is None:
            if burns:
                reason = "The price is per unit of lower heating value. Gas is often billed on the higher: hhv."
                self._assume(key, "lhv", reason)
            else:
                self._assume(key, "exergy", f"{medium.name} has no heating value, so the price is per unit of exergy.")
        elif written != "exergy" and not burns:
            self._no_effect(basis, f"{medium.name} has no heating value, so the price is per unit of exergy")
        elif written == "hhv" and isinstance(medium, PerfectMedium):
            self._no_effect(basis, f"{medium.name} has only the one heating_value")

    def _volumes(self) -> None:
        if names := [stream.name for stream in self._plant.ranges.by_normal_volume]:
            reason = "A normal or standard volume is an amount of gas: 1 kmol is 22.414 Nm³, whatever the gas."
            self._assume(shared_key("streams", names, "volume_flow"), "that of an ideal gas, moisture included", reason)
