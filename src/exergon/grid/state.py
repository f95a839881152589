"""What flows where in a grid, and at what temperature and pressure. Arrays are items × periods, in SI units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array, ratio
from exergon.grid import hydraulics
from exergon.grid.circuit import Circuit, Duty, Flows
from exergon.grid.description import Grid
from exergon.thermo.water import water

_GRAVITY = 9.80665


@dataclass(frozen=True)
class State:
    """Flows and pressure drops count from a pipe's start to its end on the supply side, and back on the return side."""

    # Pipes
    flow: Array
    return_flow: Array
    velocity: Array
    pressure_drop: Array
    return_pressure_drop: Array
    heat_loss: Array
    return_heat_loss: Array
    exergy_at_start: Array
    """What the supply flow has over the return water beside it, in heat and pressure."""
    exergy_at_end: Array
    # Nodes
    temperature: Array
    return_temperature: Array
    pressure: Array
    return_pressure: Array
    # Consumers
    heat: Array
    drawn: Array
    outlet_temperature: Array
    exergy: Array
    valve_exergy: Array
    # Feeders
    fed: Array
    fed_heat: Array
    fed_exergy: Array
    pumping: Array
    """The hydraulic power of each feeder's pump, then of the supply and the return side's circulating pumps."""


def state_of(grid: Grid, circuit: Circuit, duty: Duty, flows: Flows) -> State:
    """From flows that have settled."""
    graph, consumers, fluid = grid.graph, grid.consumers, water()
    fed, supply = circuit.supply(duty, flows)
    back = circuit.back(duty, flows, fed, supply)
    if not circuit.has_loops():
        circuit.note_enthalpies(flows, supply, back)
    sides, properties = (supply, back), [circuit.properties(side, duty, flows) for side in (0, 1)]
    drops = [hydraulics.pressure_drop(grid.pipes, s.flows, *p)[0] for s, p in zip(sides, properties, strict=True)]
    hot, cold = (side.nodes + duty.soil for side in sides)
    levels, volume = [graph.levels(drop) for drop in drops], fluid.volume(cold)
    # The pumps give the worst placed substation just the difference that it needs.
    needed = consumers.pressure_difference - (levels[0] - levels[1])[consumers.nodes]
    head = np.where(flows.drawn.any(axis=0), np.where(flows.drawn > 0, needed, -np.inf).max(axis=0), 0.0)
    difference = head + levels[0] - levels[1]
    height = _GRAVITY * (grid.elevation - grid.elevation[graph.root]) / volume[graph.root]
    return_pressure = grid.pressure - head * grid.holds_supply + levels[1] - height

    def exergy(enthalpy: Array) -> Array:
        return fluid.exergy(enthalpy, grid.dead_state)

    work = np.maximum(difference, 0.0) * volume
    serving = abs(supply.flows) * flows.drawn.any(axis=0)  # what only circulates carries nothing to anyone
    carried = (
        serving * (np.maximum(exergy(ours + duty.soil) - exergy(beside + duty.soil), 1e-3) + work[nodes])
        for ours, beside, nodes in zip(supply.ends, back.ends, (graph.starts, graph.ends), strict=True)
    )
    arriving, feeders = hot[consumers.nodes], [source.node for source in grid.feeders]
    leaving = arriving - ratio(duty.heat, flows.drawn, 0.0)
    circulating = [
        np.maximum((graph.forced_loops @ drop) * (side.flows * each[0])[graph.forced], 0.0).sum(axis=0)
        for side, drop, each in zip(sides, drops, properties, strict=True)
    ]
    return State(
        flow=supply.flows,
        return_flow=0.0 - back.flows,
        velocity=abs(supply.flows) * properties[0][0] / (np.pi / 4 * grid.pipes.diameter**2),
        pressure_drop=drops[0],
        return_pressure_drop=0.0 - drops[1],
        heat_loss=abs(supply.flows) * (supply.entering - supply.leaving),
        return_heat_loss=abs(back.flows) * (back.entering - back.leaving),
        exergy_at_start=next(carried),
        exergy_at_end=next(carried),
        temperature=fluid.temperature(hot),
        return_temperature=fluid.temperature(cold),
        pressure=return_pressure + difference,
        return_pressure=return_pressure,
        heat=duty.heat,
        drawn=flows.drawn,
        outlet_temperature=fluid.temperature(leaving),
        exergy=flows.drawn * (exergy(arriving) - exergy(leaving)),
        valve_exergy=flows.drawn * work[consumers.nodes],
        fed=fed,
        fed_heat=fed * circuit.rise(duty, back),
        fed_exergy=fed * (exergy(duty.feed + duty.soil) - exergy(cold[feeders])),
        pumping=np.vstack([fed * work[feeders], *circulating]),
    )
