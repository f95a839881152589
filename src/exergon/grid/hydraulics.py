"""Pressure drops, and the flows round loops that balance them. Arrays are pipes × periods, or loops × periods."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from exergon.arrays import Array
from exergon.errors import NoSolution
from exergon.grid.description import Pipes
from exergon.grid.graph import Graph

_LAMINAR_BELOW = 2300.0
_TURBULENT_FROM = 4000.0
"""Reynolds numbers."""
_FIRST_ROOT = 6.5
"""The guess of 1/√λ: λ = 0.024 is in the middle of what heat grids have."""
_PER_LOG = 2 / math.log(10)
"""2·log₁₀ is this times the natural logarithm, which is quicker."""
_COLEBROOK_STEPS = 2
"""From that guess they give 1/√λ to 1e-8."""
_SLOWEST = 1e-12
"""kg/s. Still water is reckoned at this flow, where the laminar slope of the drop is finite."""
_SHORTEST = 1e-4
"""m. A loop of joints with no friction at all would carry any flow."""

_ITERATIONS = 200
_FULL_STEPS = 15
"""Newton's method needs about five. Steps that go on jump to and fro across the transition, and are then halved."""
_BALANCED = 1e-7
"""The last step, as a share of the period's largest flow."""
_BOOSTED = 1e-3
"""That flow is at least this share of those round the loops, which a booster can make far larger than the draws."""
_MOST_CELLS = 10_000_000
"""In the matrices that are solved at a time: 80 MB."""


@dataclass(frozen=True)
class Properties:
    """Of the water in each pipe."""

    volume: Array
    """v, in m³/kg."""
    viscosity: Array
    """μ, in Pa·s."""


def friction_factor(reynolds: Array, relative_roughness: Array) -> tuple[Array, Array]:
    """Darcy's λ, and its slope d ln λ / d ln Re.

    Laminar flow has λ = 64/Re, and turbulent flow follows Colebrook's equation. A power law joins the two, so that
    the drop rises with the flow without a jump.
    """
    factor, slope = _colebrook(np.maximum(reynolds, _TURBULENT_FROM), relative_roughness)
    if reynolds.min(initial=np.inf) >= _TURBULENT_FROM:
        return factor, slope
    is_slow = np.broadcast_to(reynolds < _TURBULENT_FROM, factor.shape)
    slow = np.broadcast_to(reynolds, factor.shape)[is_slow]
    in_transition = np.log(factor[is_slow] * _LAMINAR_BELOW / 64) / math.log(_TURBULENT_FROM / _LAMINAR_BELOW)
    slope[is_slow] = power = np.where(slow < _LAMINAR_BELOW, -1.0, in_transition)
    factor[is_slow] = 64 / _LAMINAR_BELOW * (slow / _LAMINAR_BELOW) ** power
    return factor, slope


def _colebrook(reynolds: Array, relative_roughness: Array) -> tuple[Array, Array]:
    """λ and its slope from 1/√λ = −2·log₁₀(k/(3.7·D) + 2.51/(Re·√λ)), by Newton's method on the ``root`` 1/√λ."""
    viscous = 2.51 / reynolds
    rough = relative_roughness / 3.7
    root = -_PER_LOG * np.log(rough + _FIRST_ROOT * viscous)
    for _ in range(_COLEBROOK_STEPS):
        inner = rough + viscous * root
        derivative = _PER_LOG * viscous / inner  # of 2·log₁₀(inner) by the root
        root = root - (root + _PER_LOG * np.log(inner)) / (1 + derivative)
    return 1 / (root * root), -2 * derivative / (1 + derivative)


def pressure_drop(pipes: Pipes, flow: Array, water: Properties) -> tuple[Array, Array]:
    """Δp in Pa for a ``flow`` ṁ in kg/s, and its slope dΔp/dṁ.

    By Darcy and Weisbach, with fittings (Catrini and others 2022, eq. 22):

        Δp = (λ·L/D + ΣK) · v·|ṁ|·ṁ / (2·A²),   with λ at Re = |ṁ|·D / (A·μ)
    """
    size = np.maximum(abs(flow), _SLOWEST)
    reynolds = size * (pipes.diameter / pipes.area) / water.viscosity
    factor, factor_slope = friction_factor(reynolds, pipes.roughness / pipes.diameter)
    of_wall = factor * (np.maximum(pipes.length, _SHORTEST) / pipes.diameter)
    dynamic_per_flow = size * water.volume / (2 * pipes.area**2)
    drop = (of_wall + pipes.fittings) * dynamic_per_flow * flow
    slope = ((2 + factor_slope) * of_wall + 2 * pipes.fittings) * dynamic_per_flow
    return drop, slope


def balance_loops(graph: Graph, pipes: Pipes, base: Array, around: Array, water: Properties, lifted: Array) -> Array:
    """The kg/s round the loops, q, with which the drops round each loop add up to what is ``lifted`` in it.

    The pipes also carry the flows ``base``. With the graph's matrix of loops B, Newton's method solves

        B · Δp(base + Bᵀ·q) = lifted

    from the guess ``around``. A period drops out once it is balanced.
    """
    largest = abs(base).max(axis=0)
    around = around.copy()
    around[:, largest == 0] = 0.0
    active = np.arange(base.shape[1])
    for iteration in range(_ITERATIONS):
        now = active if len(active) < len(largest) else slice(None)  # a slice copies nothing
        flows = base[:, now] + graph.along_loops @ around[:, now]
        in_pipes = Properties(water.volume[:, now], water.viscosity[:, now])
        step = _newton_step(graph, pipes, flows, in_pipes, lifted[:, now])
        around[:, now] += step if iteration < _FULL_STEPS else step / 2
        scale = np.maximum(largest[now], _BOOSTED * abs(around[:, now]).max(axis=0))
        active = active[abs(step).max(axis=0) > _BALANCED * scale]
        if not active.size:
            return around
    raise NoSolution("the flows round the loops do not settle", ("pipes",))


def _newton_step(graph: Graph, pipes: Pipes, flows: Array, water: Properties, lifted: Array) -> Array:
    """δq from (B·diag(dΔp/dṁ)·Bᵀ)·δq = lifted − B·Δp, with one matrix for each period."""
    drops, slopes = pressure_drop(pipes, flows, water)
    misfits = graph.loops @ drops - lifted
    loops = graph.loop_count
    if loops == 1:  # which needs no matrix
        step: Array = -misfits / (graph.loop_products @ slopes)
        return step
    at_a_time = max(_MOST_CELLS // loops**2, 1)
    steps = []
    for start in range(0, drops.shape[1], at_a_time):
        periods = slice(start, start + at_a_time)
        matrices = (graph.loop_products @ slopes[:, periods]).T.reshape(-1, loops, loops)
        right_sides = misfits[:, periods].T[..., None]
        steps.append(np.linalg.solve(matrices, right_sides)[..., 0].T)
    return -np.hstack(steps)
