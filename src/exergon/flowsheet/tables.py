"""A solved flowsheet's own tables: streams, equipment and gas compositions."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from exergon.equations.tape import Solution
from exergon.flowsheet import curves
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.media import GasMedium
from exergon.flowsheet.purpose import StreamState
from exergon.flowsheet.solids import SolidMedium
from exergon.flowsheet.streams import MATERIAL_QUANTITIES, NORMAL_VOLUME
from exergon.measures import NUMBER, POWER, PRESSURE, SPECIFIC_ENERGY, TEMPERATURE, Measure
from exergon.result import Builders, Column, Table, columns_of, rows_by_state
from exergon.thermo.dead_state import DeadState
from exergon.thermo.solid_fuels import CONSTITUENTS

_STATES = ("design",)


def builders(
    assembly: Assembly, solution: Solution, states: Mapping[str, StreamState], dead_state: DeadState
) -> Builders:
    found: Builders = {
        "streams": partial(streams, assembly, solution, states),
        "equipment": partial(equipment, assembly, solution),
        "connections": partial(connections, assembly, solution),
        "heat_profiles": partial(curves.heat_profiles, assembly, solution),
        "entropy_paths": partial(curves.entropy_paths, assembly, solution),
        "dead_state": lambda: columns_of(
            [(dead_state.environment, dead_state.temperature, dead_state.pressure)],
            name=None,
            temperature=TEMPERATURE,
            pressure=PRESSURE,
        ),
    }
    gases = {name: s.medium for name, s in assembly.material.items() if isinstance(s.medium, GasMedium)}
    if gases:
        found["mole_fractions"] = partial(mole_fractions, gases, solution)
    if solids := {s.medium.name: s.medium for s in assembly.material.values() if isinstance(s.medium, SolidMedium)}:
        found["solids"] = partial(solid_properties, solids, solution)
    return found


def connections(assembly: Assembly, solution: Solution) -> Table:
    """Every stream between the components themselves, whatever groups they are costed in."""
    rates = {name: solution(stream.rate) for name, stream in assembly.energy.items()}
    rows = [(n, k.source, k.target, k.carries, rates.get(n, math.nan)) for n, k in assembly.topology.links.items()]
    return columns_of(rows, **dict.fromkeys(("name", "from", "to", "carries")), rate=POWER)


def solid_properties(solids: Mapping[str, SolidMedium], solution: Solution) -> Table:
    rows = [
        (
            name,
            *map(
                solution,
                (*each.analysis.values(), each.heating_value(), each.heating_value(True), each.chemical_exergy),
            ),
        )
        for name, each in solids.items()
    ]
    energies = dict.fromkeys(("lower_heating_value", "higher_heating_value", "chemical_exergy"), SPECIFIC_ENERGY)
    return columns_of(rows, name=None, **dict.fromkeys(CONSTITUENTS, NUMBER), **energies)


def _quantities(
    assembly: Assembly,
    solution: Solution,
    section: str,
    names: Sequence[str],
    measures: Mapping[str, Measure],
) -> dict[str, Column]:
    def value(name: str, key: str) -> float:
        quantity = assembly.quantities.get((section, name, key))
        return solution.or_nan(quantity.term) if quantity and quantity.measure is measures[key] else math.nan

    return {key: Column(np.array([value(name, key) for name in names]), measure) for key, measure in measures.items()}


def streams(assembly: Assembly, solution: Solution, states: Mapping[str, StreamState]) -> Table:
    names, links = list(assembly.material), assembly.topology.links
    measures = {key: measure for key, (measure, _) in MATERIAL_QUANTITIES.items()}
    columns = _quantities(assembly, solution, "streams", names, measures)
    for key, high in (("quality", 1.0), ("superheat", None), ("subcooling", None)):
        columns[key] = Column(np.clip(columns[key].values, 0.0, high), measures[key])
    gases = [each.is_gas(solution(each.pressure), solution(each.state)) for each in assembly.material.values()]
    columns[NORMAL_VOLUME] = Column(np.where(gases, columns[NORMAL_VOLUME].values, math.nan), measures[NORMAL_VOLUME])
    exergies = np.array([np.multiply(states[name].mass_flow, states[name].exergy) for name in names]).reshape(-1, 3)
    return {
        **rows_by_state(_STATES, names),
        "from": Column([links[name].source for name in names]),
        "to": Column([links[name].target for name in names]),
        "fluid": Column([assembly.material[name].medium.name for name in names]),
        **columns,
        "exergy": Column(exergies.sum(axis=1), POWER),
        **{
            f"{part}_exergy": Column(exergies[:, i], POWER)
            for i, part in enumerate(("thermal", "mechanical", "chemical"))
        },
    }


def equipment(assembly: Assembly, solution: Solution) -> Table:
    names = list(assembly.components)
    measures = {path[2]: quantity.measure for path, quantity in assembly.quantities.items() if path[0] == "components"}
    return {
        **rows_by_state(_STATES, names),
        "type": Column([assembly.description.components[name].type for name in names]),
        **_quantities(assembly, solution, "components", names, measures),
    }


def mole_fractions(gases: Mapping[str, GasMedium], solution: Solution) -> Table:
    rows = [
        dict(
            zip(
                medium.gas.names,
                medium.gas.mole_fractions(list(map(solution, medium.constants))),
                strict=True,
            )
        )
        for medium in gases.values()
    ]
    species = dict.fromkeys(name for row in rows for name in row)
    return {
        **rows_by_state(_STATES, list(gases)),
        **{name: Column(np.array([row.get(name, 0.0) for row in rows]), NUMBER) for name in species},
    }
