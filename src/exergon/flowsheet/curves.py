"""The points behind a flowsheet's charts: temperature against heat, and against entropy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from exergon.equations.algebra import NUMERIC_FAULTS, Constant
from exergon.equations.tape import Solution
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.components.exchangers import HeatExchanger
from exergon.flowsheet.media import RealMedium, SolidMedium
from exergon.flowsheet.streams import Stream
from exergon.measures import POWER, SPECIFIC_ENTROPY, TEMPERATURE
from exergon.result import Table, columns_of
from exergon.thermo.real_fluid import RealFluid

_SHARES = np.linspace(0, 1, 17).tolist()
_Point = tuple[float, float]


def heat_profiles(assembly: Assembly, solution: Solution) -> Table:
    """Each exchanger's temperatures, by the heat passed since its cold end."""
    rows = []
    for name, component in assembly.components.items():
        if isinstance(component, HeatExchanger) and (heat := solution(component.heat())) > 0:
            hot, cold = component.profiles(solution)
            for share in sorted({*_SHARES, *hot.kinks, *cold.kinks}):
                rows.append((name, share * heat, hot.temperature(share), cold.temperature(share)))
    return columns_of(rows, name=None, heat=POWER, hot_temperature=TEMPERATURE, cold_temperature=TEMPERATURE)


def _path(inlet: Stream, outlet: Stream, solution: Solution, bends: bool) -> Iterator[_Point]:
    """Only heating and cooling have a known path; the others are drawn straight."""
    medium = inlet.medium
    (p1, x1), (p2, x2) = ((solution(each.pressure), solution(each.state)) for each in (inlet, outlet))
    shares = set(_SHARES) if bends and outlet.medium is medium else {0.0}
    if len(shares) > 1 and isinstance(medium, RealMedium):
        shares.update(medium.profile(p1, x1, p2, x2).kinks)
    places = [(medium, Constant(p1 + s * (p2 - p1)), Constant(x1 + s * (x2 - x1))) for s in sorted(shares - {1.0})]
    for each, pressure, state in [*places, (outlet.medium, Constant(p2), Constant(x2))]:
        yield solution.or_nan(each.entropy(pressure, state)), solution.or_nan(each.temperature(pressure, state))


def _dome(fluid: RealFluid) -> Iterator[_Point]:
    low, high = max(fluid.lowest_boiling_pressure * 1.01, 1e3), fluid.critical_pressure
    pressures = np.concatenate([np.geomspace(low, 0.7 * high, 20), high * (1 - np.geomspace(0.2, 1e-3, 8))]).tolist()
    for quality, ordered in ((0.0, pressures), (1.0, pressures[::-1])):
        for pressure in ordered:
            with suppress(*NUMERIC_FAULTS):
                state = fluid.saturated(pressure, quality)
                yield state.entropy, state.temperature


def entropy_paths(assembly: Assembly, solution: Solution) -> Table:
    """Each passage from stream to stream, and the saturation line of each circuit whose fluid boils."""
    circuits, rows = assembly.topology.circuits(), list[tuple[str, str | None, str | None, str | None, float, float]]()
    first: dict[str, Stream] = {}
    for name, component in assembly.components.items():
        bends = isinstance(component, HeatExchanger) or not any(
            stream.carries == "power" for stream in component.energy_in() + component.energy_out()
        )
        for inlets, outlets in component.passages():
            inlets, outlets = ([s for s in side if not isinstance(s.medium, SolidMedium)] for side in (inlets, outlets))
            for inlet, outlet in ((i, o) for i in inlets[: 1 if component.burns else None] for o in outlets):
                circuit = first.setdefault(circuits[inlet.name], inlet).name
                rows += [(circuit, name, inlet.name, outlet.name, *at) for at in _path(inlet, outlet, solution, bends)]
    for stream in first.values():
        if isinstance(stream.medium, RealMedium) and stream.medium.fluid.critical_pressure:
            rows += [(stream.name, None, None, None, *point) for point in _dome(stream.medium.fluid)]
    names = dict.fromkeys(("circuit", "name", "from", "to"))
    return columns_of(rows, **names, entropy=SPECIFIC_ENTROPY, temperature=TEMPERATURE)
