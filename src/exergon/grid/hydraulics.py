"""Pressure drops, and the flows round loops that balance them."""

from __future__ import annotations

import math

import numpy as np

from exergon.arrays import Array
from exergon.errors import NoSolution
from exergon.grid.description import Pipes
from exergon.grid.graph import Graph

_LAMINAR, _TURBULENT = 2300.0, 4000.0
_ITERATIONS = 200
_MOST_CELLS = 10_000_000
_SHORTEST = 1e-4
"""m. A loop of joints with no friction at all would carry any flow."""


def friction_factor(reynolds: Array, relative_roughness: Array) -> tuple[Array, Array]:
    """Darcy's λ, and d ln λ / d ln Re: 64/Re, then Colebrook's equation, with a power law between the two."""
    viscous, rough = 2.51 / np.maximum(reynolds, _TURBULENT), relative_roughness / 3.7
    root = -2 * np.log10(rough + 6.5 * viscous)
    for _ in range(2):  # Newton's method on 1/√λ, to 1e-8
        inner = rough + viscous * root
        feedback = 2 / math.log(10) * viscous / inner
        root = root - (root + 2 * np.log10(inner)) / (1 + feedback)
    turbulent, slope = root**-2, -2 * feedback / (1 + feedback)
    if reynolds.min(initial=np.inf) >= _TURBULENT:
        return turbulent, slope
    rise = np.log(turbulent * _LAMINAR / 64) / math.log(_TURBULENT / _LAMINAR)
    slope = np.where(reynolds < _LAMINAR, -1.0, np.where(reynolds < _TURBULENT, rise, slope))
    return np.where(reynolds < _TURBULENT, 64 / _LAMINAR * (reynolds / _LAMINAR) ** slope, turbulent), slope


def pressure_drop(pipes: Pipes, flow: Array, volume: Array, viscosity: Array) -> tuple[Array, Array]:
    """Darcy–Weisbach with fittings (Catrini and others 2022, eq. 22) in Pa, and its slope by the flow in kg/s."""
    area, size = math.pi / 4 * pipes.diameter**2, np.maximum(abs(flow), 1e-12)
    factor, slope = friction_factor(size * (pipes.diameter / area) / viscosity, pipes.roughness / pipes.diameter)
    along, head = factor * (np.maximum(pipes.length, _SHORTEST) / pipes.diameter), size * volume / (2 * area**2)
    return (along + pipes.fittings) * head * flow, ((2 + slope) * along + 2 * pipes.fittings) * head


def _loop_step(graph: Graph, drops: Array, slopes: Array) -> Array:
    count = graph.loops.shape[0]
    misfit, length, steps = graph.loops @ drops, max(_MOST_CELLS // count**2, 1), []
    for periods in (slice(start, start + length) for start in range(0, drops.shape[1], length)):
        matrices = (graph.loop_products @ slopes[:, periods]).T.reshape(-1, count, count)
        steps.append(np.linalg.solve(matrices, misfit[:, periods].T[..., None])[..., 0].T)
    return -np.hstack(steps)


def balance_loops(graph: Graph, pipes: Pipes, base: Array, around: Array, volume: Array, viscosity: Array) -> Array:
    """The flows round the loops, by Newton's method from ``around``. The pipes also carry the flows ``base``."""
    around, active, scale = around.copy(), np.arange(base.shape[1]), abs(base).max(axis=0)
    around[:, scale == 0] = 0.0
    for iteration in range(_ITERATIONS):
        flows = base[:, active] + graph.loops.T @ around[:, active]
        step = _loop_step(graph, *pressure_drop(pipes, flows, volume[:, active], viscosity[:, active]))
        # Full steps can jump to and fro across the transition to turbulence.
        around[:, active] += step if iteration < 15 else step / 2
        active = active[abs(step).max(axis=0) > 1e-7 * scale[active]]
        if not active.size:
            return around
    raise NoSolution("the flows round the loops do not settle", ("pipes",))
