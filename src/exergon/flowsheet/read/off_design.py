"""Reads a flowsheet's ``off_design`` section: one operating point, or a map over load and ambient temperature."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from exergon.costing.outcome import Outcome
from exergon.equations.tape import Solution
from exergon.errors import ExergonError, InputError, KeyPath, NoSolution, listing, unknown
from exergon.flowsheet import schema
from exergon.flowsheet.off_design import OffDesign, Output
from exergon.flowsheet.plant import Plant
from exergon.flowsheet.purpose import Intent
from exergon.flowsheet.read.specifications import Specifications
from exergon.measures import NUMBER, POSITIVE, POWER, TEMPERATURE, Range
from exergon.reading.inputs import Inputs, Values
from exergon.result import Table, columns_of
from exergon.thermo.dead_state import DeadState

_PATH = ("off_design",)
_LOADS = Range(0.0, 2.0, strict=True)


class OffDesignReader:
    def __init__(self, entry: schema.OffDesign, inputs: Inputs, plant: Plant, intent: Intent) -> None:
        self._entry, self._inputs, self._plant = entry, inputs, plant
        for number, name in enumerate(entry.keep):
            if name not in plant.assembly.components:
                raise InputError(unknown("component", name, plant.assembly.components), (*_PATH, "keep", str(number)))
        if entry.output is None and (entry.load or entry.full_load or entry.map):
            raise InputError("say what a load is a share of, as in 'output: net_power'", _PATH)
        output = Output(entry.output, self._named("output")) if entry.output else None
        paths: list[KeyPath] = [("equations", str(i)) for i in range(len(inputs.document.at(("equations",)) or ()))]
        released = set(self._released(paths))
        paths += [(*_PATH, "equations", str(number)) for number in range(len(entry.equations))]

        def built(paths: list[KeyPath], output: Output | None) -> OffDesign:
            with _saying("off design, "):
                return OffDesign(plant, intent, Specifications(inputs, paths, released), entry.keep, output)

        self._part = built(paths, output)
        self._full = built([*paths, (*_PATH, "full_load")], None) if entry.full_load else None
        self._load = inputs.optional((*_PATH, "load"), NUMBER, _LOADS)
        self._at = {self._parameter(name, (*_PATH, "at", name)): name for name in entry.at}
        self._changes = {
            index: inputs.add((*_PATH, "at", name), inputs.type_of(name).measure) for index, name in self._at.items()
        }
        self._map = self._read_map() if entry.map else None
        if self._load is not None or self._changes or self._map:
            self._assume_laws()

    def _assume_laws(self) -> None:
        followers: dict[str, list[str]] = {}
        for component, law in self._part.laws:
            followers.setdefault(law.states or law.label, []).append(component)
        for statement, names in followers.items():
            reason = f"The law of {listing(dict.fromkeys(names))}. A component named here keeps its specifications."
            self._inputs.notes.assume("off_design.keep", statement, reason)

    def _named(self, *keys: str) -> KeyPath:
        """The path of an entry, once it is known to name a quantity."""
        with self._inputs.document.locating(path := (*_PATH, *keys)):
            quantity = self._plant.assembly.quantity(self._inputs.document.at(path))
            if keys[0] == "map" and quantity.measure is not POWER:
                raise InputError("this must be a power or a heat flow")
        return path

    def _parameter(self, name: str, path: KeyPath) -> int:
        if name not in self._inputs.parameters:
            raise InputError(unknown("parameter", name, self._inputs.parameters), path)
        return self._inputs.parameters[name]

    def _released(self, equations: list[KeyPath]) -> Iterator[KeyPath]:
        assembly = self._plant.assembly
        specified = {".".join(path): path for path in equations}
        for key, (path, _) in assembly.specified.items():
            specified |= {".".join(key): path, ".".join(path): path}
            owner = assembly.components.get(key[1]) if key[0] == "components" else None
            if owner and key[2] in owner.design_only and key[1] not in self._entry.keep:
                yield path
        for number, name in enumerate(self._entry.release):
            if name not in specified:
                raise InputError(unknown("specification", name, specified), (*_PATH, "release", str(number)))
            yield specified[name]

    def _read_map(self) -> Callable[[Solution, Values], Table]:
        entry, inputs, path = self._entry.map, self._inputs, (*_PATH, "map")
        assert entry
        if (entry.ambient is None) != (not entry.temperatures) or not entry.loads or not entry.outputs:
            raise InputError("a map needs loads and outputs, and either both ambient and temperatures or neither", path)
        for keys in (("input",), *(("outputs", carrier) for carrier in entry.outputs)):
            self._named("map", *keys)
        ambient = self._parameter(entry.ambient, (*path, "ambient")) if entry.ambient else None
        loads = [inputs.add((*path, "loads", str(i)), NUMBER, _LOADS) for i in range(len(entry.loads))]
        temperatures = [
            inputs.add((*path, "temperatures", str(i)), TEMPERATURE, POSITIVE) for i in range(len(entry.temperatures))
        ]

        def table(design: Solution, designed: Values) -> Table:
            rows, doubts, first = [], [], next(iter(entry.outputs.values()))
            rated = design(self._plant.assembly.quantity(first).term)
            for temperature in [designed[index] for index in temperatures] or [288.15]:
                values = designed if ambient is None else inputs.moved(designed, {ambient: temperature})
                with inputs.document.locating(), _saying(f"at {TEMPERATURE.show(temperature)} and "):
                    full = self._full_load(design, designed, values)
                    points = [self._at_load(design, designed, values, full, designed[index]) for index in loads]
                    most = self._part.value(self._at_load(design, designed, values, full, 1.0), first)
                for point in points:
                    fuel, made = self._part.value(point, entry.input), self._part.value(point, first)
                    shares = (self._part.value(point, name) / fuel for name in entry.outputs.values())
                    rows.append((temperature, made / most, most, rated, fuel, *shares))
                    doubts.append(" ".join(self._part.warnings(point)))
            columns = {"ambient_temperature": TEMPERATURE, "load": NUMBER, "capacity": POWER, "rated": POWER}
            efficiencies = {f"{name}_efficiency": NUMBER for name in entry.outputs}
            found = columns_of(rows, **columns, input=POWER, **efficiencies)
            return {**found, **columns_of([(doubt,) for doubt in doubts], warning=None)} if any(doubts) else found

        return table

    def _full_load(self, design: Solution, designed: Values, values: Values) -> float:
        assert self._entry.output
        if self._full is None:
            return design(self._plant.assembly.quantity(self._entry.output).term)
        with _saying("full load, "):
            return self._full.value(self._full.solve(design, designed, values), self._entry.output)

    def _at_load(self, design: Solution, designed: Values, values: Values, full: float, load: float) -> Solution:
        with _saying(f"{load:.0%} load, "):
            return self._part.solve(design, designed, values, load * full)

    def outcome(
        self, design: Outcome, solution: Solution, designed: Values, dead_state: Callable[[Values], DeadState]
    ) -> Outcome:
        """The operating point if the file names one, and otherwise the design. Equipment is bought for the design."""
        found = design
        if self._load is not None or self._changes:
            values = self._inputs.moved(designed, {index: designed[new] for index, new in self._changes.items()})
            with _saying("off design, " + "at " * bool(self._entry.output)):
                if self._entry.output:
                    load = 1.0 if self._load is None else designed[self._load]
                    point = self._at_load(solution, designed, values, self._full_load(solution, designed, values), load)
                else:
                    point = self._part.solve(solution, designed, values)
            found = self._part.plant.outcome(point, dead_state(values))
            of_design = [f"In the design case: {text}" for text in design.warnings if text not in found.warnings]
            found = replace(found, quantity=design.quantity, warnings=(*found.warnings, *of_design))
        tables = {"map": partial(self._map, solution, designed)} if self._map else {}
        return replace(found, builders={**found.builders, **tables})


@contextmanager
def _saying(where: str) -> Iterator[None]:
    try:
        yield
    except ExergonError as error:
        if isinstance(error, NoSolution) or not error.path:
            error.message, error.near = where + error.message, error.near or _PATH
        raise
