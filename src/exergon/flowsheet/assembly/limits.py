"""What every possible design keeps: its components' own limits, no gain of pressure, and no negative flow."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from exergon.equations.relations import Limit
from exergon.errors import KeyPath
from exergon.flowsheet.assembly.system import Assembly
from exergon.flowsheet.component import Component
from exergon.flowsheet.components.passage import no_pressure_gain
from exergon.flowsheet.scales import LARGE_MASS_FLOW, LARGE_POWER, LARGE_PRESSURE_DIFFERENCE
from exergon.flowsheet.streams import EnergyStream, Stream
from exergon.measures import MASS_FLOW, POWER

_LEAST_PRESSURE = 1e-2
"""Pa. It is more than a limit's tolerance, so that a pressure of zero is refused."""


def limits_of(assembly: Assembly) -> Iterator[tuple[KeyPath, Limit]]:
    """Each with the component that is blamed for it."""
    for name, component in assembly.components.items():
        for limit in _of_component(component):
            yield ("components", name), limit
    for name, link in assembly.topology.links.items():
        owner = link.source or link.target or ""
        subject = f"stream {name}, which {'leaves' if link.source else 'enters'} it,"
        if name in assembly.energy:
            limits = _of_energy(assembly.energy[name], subject)
        else:
            limits = _of_matter(assembly.material[name], subject)
        for limit in limits:
            yield ("components", owner), limit


def _of_component(component: Component) -> Iterator[Limit]:
    for link in component.pressure_links():
        if link.checked:
            for inlet in link.inlets:
                yield no_pressure_gain(inlet, link.outlet)
    yield from component.limits()


def _of_energy(stream: EnergyStream, subject: str) -> Iterator[Limit]:
    yield Limit(stream.rate, LARGE_POWER, lambda by: f"negative flow: {subject} would carry {POWER.show(-by)}")


def _of_matter(stream: Stream, subject: str) -> Iterator[Limit]:
    yield Limit(
        stream.mass_flow, LARGE_MASS_FLOW, lambda by: f"negative flow: {subject} would carry {MASS_FLOW.show(-by)}"
    )
    pressure_left = stream.pressure - _LEAST_PRESSURE
    yield Limit(pressure_left, LARGE_PRESSURE_DIFFERENCE, lambda _: f"{subject} would have no pressure left")
    for bound in stream.medium.bounds(stream.pressure, stream.state):
        yield Limit(bound.margin, bound.scale, partial(_said_of, subject, bound.fault))


def _said_of(subject: str, fault: Callable[[float], str], by: float) -> str:
    return f"{subject} {fault(by)}"
