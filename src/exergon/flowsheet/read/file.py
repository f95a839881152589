"""Reads ``kind: flowsheet``."""

from __future__ import annotations

from exergon.flowsheet.description import Description, Surroundings
from exergon.flowsheet.physics import Physics
from exergon.flowsheet.plant import Plant
from exergon.flowsheet.read.equations import read_equations
from exergon.flowsheet.read.fluids import Fluids
from exergon.flowsheet.read.intent import check_intent, read_intent
from exergon.flowsheet.read.layout import StreamKeys, equipment_of, read_topology, stream_keys
from exergon.flowsheet.read.notes import FlowsheetNotes
from exergon.flowsheet.read.off_design import read_off_design
from exergon.flowsheet.read.prices import read_pricing
from exergon.flowsheet.read.specifications import read_specifications
from exergon.flowsheet.schema import FlowsheetFile
from exergon.kinds.influence import LastSolve
from exergon.kinds.kind import Compiled
from exergon.kinds.repeats import WithoutRepeats
from exergon.measures import PRESSURE, TEMPERATURE, Range
from exergon.reading.inputs import Inputs

_AMBIENT_TEMPERATURES = Range(200.0, 400.0)
"""K. Wider than any weather; one outside it is a slip of the unit."""
_AMBIENT_PRESSURES = Range(1e3)
"""Pa, likewise."""


def compile_model(file: FlowsheetFile, inputs: Inputs) -> Compiled:
    fluids = Fluids(file, inputs)
    keys = stream_keys(file, inputs.document)
    description = _describe(file, inputs, fluids, keys)
    plant = Plant(description)
    check_intent(description)
    pricing = read_pricing(file, inputs, plant.assembly, keys)
    surroundings = Surroundings(
        temperature=inputs.optional(("dead_state", "temperature"), TEMPERATURE, _AMBIENT_TEMPERATURES),
        pressure=inputs.optional(("dead_state", "pressure"), PRESSURE, _AMBIENT_PRESSURES),
        environment=file.dead_state.environment,
    )
    off_design = read_off_design(file.off_design, inputs, plant, surroundings) if file.off_design else None

    burnt = {plant.assembly.material[name].medium for name in plant.books.chemical}
    fluids.note_unused(burnt)
    FlowsheetNotes(file, inputs, plant, keys).add()
    physics = Physics(plant, surroundings, fluids.checks(burnt), off_design, LastSolve(inputs))
    return Compiled(physics, pricing, _summary(plant), physics_of_many=WithoutRepeats(inputs, physics, physics.of_many))


def _describe(file: FlowsheetFile, inputs: Inputs, fluids: Fluids, keys: StreamKeys) -> Description:
    media = {name: fluids.at(places["fluid"]) for name, places in keys.items() if "fluid" in places}
    topology = read_topology(file, keys)
    intent = read_intent(file, inputs.document, topology, keys)
    streams, components = read_specifications(inputs, equipment_of(file), topology, keys, media)
    equations = read_equations(inputs, [("equations", str(number)) for number in range(len(file.equations))])
    return Description(topology, components, streams, equations, intent)


def _summary(plant: Plant) -> str:
    assembly = plant.assembly
    sizes = [len(block.unknowns) for block in plant.solver.blocks]
    return (
        f"{len(assembly.components)} components and {len(assembly.topology.links)} streams; "
        f"{sum(sizes)} equations in {len(sizes)} blocks, the largest of {max(sizes)}"
    )
