"""What set each pipe's size, and which limits the run breaks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from exergon.arrays import Indices, Mask, ratio
from exergon.errors import ImpossibleDesign
from exergon.grid.description import Grid, Sizes
from exergon.grid.running import Running
from exergon.grid.sizing.description import Sizing, picked
from exergon.grid.sizing.peaks import WITHIN, Peaks
from exergon.grid.wording import named
from exergon.measures import LENGTH, PRESSURE_DIFFERENCE, PRESSURE_GRADIENT, VELOCITY


def refuse_misfits(grid: Grid, sizing: Sizing, peaks: Peaks, choice: Indices) -> None:
    """Those that even the widest size does not help."""
    hopeless = peaks.misfits(choice) & ~peaks.fits.any(axis=1)
    if not hopeless.any():
        return
    loads = {
        "max_velocity": peaks.velocities[:, -1] / sizing.max_velocity,
        "max_pressure_gradient": peaks.gradients[:, -1] / sizing.max_pressure_gradient,
        "min_diameter": sizing.min_diameter[:, 0] / sizing.options.diameter[:, -1],
    }
    key = max(loads, key=lambda key: loads[key][hopeless].max())
    pipe = int(np.where(hopeless, loads[key], 0.0).argmax())
    found = {
        "max_velocity": VELOCITY.show(peaks.velocities[pipe, -1]),
        "max_pressure_gradient": PRESSURE_GRADIENT.show(peaks.gradients[pipe, -1]),
        "min_diameter": LENGTH.show(sizing.options.diameter[pipe, -1]),
    }
    message = (
        f"no size is wide enough for {named(grid.graph.pipes, hopeless)}: in the widest, {sizing.names[-1]}, "
        f"{grid.graph.pipes[pipe]} has {found[key]}, which breaks its {key}; add wider sizes, or give it a diameter"
    )
    raise ImpossibleDesign(message, ("sizing", "catalogue"), float(loads[key][pipe] - 1))


def sizes(running: Running, sizing: Sizing, peaks: Peaks, choice: Indices, for_head: Mask) -> Sizes:
    """``peaks`` are those of the whole run. ``for_head`` marks the pipes that the pumps' head has widened."""
    rows = sizing.rows[np.arange(len(choice)), choice]
    steepest = peaks.steepest
    return Sizes(
        names=[sizing.names[row] if row >= 0 else "" for row in rows.tolist()],
        reasons=_reasons(sizing, peaks, choice, for_head),
        periods=steepest.period[:, 0],
        flow=(steepest.flow * steepest.factor)[:, 0],
        consumers=steepest.consumers[:, 0],
        factor=steepest.factor[:, 0],
        velocity=picked(peaks.velocities, choice)[:, 0],
        gradient=picked(peaks.gradients, choice)[:, 0],
        warnings=(*_warnings(running.grid, sizing, peaks, choice), *_surges(running, sizing, peaks)),
    )


def _reasons(sizing: Sizing, peaks: Peaks, choice: Indices, for_head: Mask) -> list[str]:
    """Why the next narrower size was not taken. The first that holds is given."""
    diameters = np.broadcast_to(sizing.options.diameter, sizing.rows.shape)
    narrower = (diameters < picked(diameters, choice)).sum(axis=1) - 1

    def there(by_size: Mask) -> Mask:
        return picked(by_size, narrower)[:, 0]

    reasons = {
        "given": ~sizing.is_free,
        "smallest size": narrower < 0,
        "velocity and gradient": there(peaks.too_fast & peaks.too_steep),
        "velocity": there(peaks.too_fast),
        "gradient": there(peaks.too_steep),
        "min_diameter": there(peaks.too_narrow),
        "pump head": for_head,
    }
    otherwise = "least cost" if sizing.capital else "flows at other sizes"
    return list(np.select(list(reasons.values()), list(reasons), otherwise).tolist())


def _warnings(grid: Grid, sizing: Sizing, peaks: Peaks, choice: Indices) -> Iterator[str]:
    """Mostly of pipes whose size is given."""
    checks = (
        ("max_velocity", peaks.too_fast, peaks.velocities, VELOCITY),
        ("max_pressure_gradient", peaks.too_steep & (grid.pipes.length > 0), peaks.gradients, PRESSURE_GRADIENT),
    )
    for key, is_beyond, by_size, measure in checks:
        if (beyond := picked(is_beyond, choice)[:, 0]).any():
            highest = measure.show(picked(by_size, choice)[beyond].max())
            yield f"sizing.{key} is not kept in {named(grid.graph.pipes, beyond)}, with up to {highest}."
    if peaks.over_head().size:
        yield f"sizing.max_pump_head is not kept: the pumps need {PRESSURE_DIFFERENCE.show(peaks.heads.max())}."


def _surges(running: Running, sizing: Sizing, peaks: Peaks) -> Iterator[str]:
    """With plug flow, valves open wide for water that has cooled. Pipes are not sized for that."""
    grid, extremes = running.grid, running.record.extremes
    if not grid.plug_flow:
        return
    velocities = extremes.velocities * peaks.fastest.factor[:, 0]
    gradients = ratio(extremes.drops, grid.pipes.length[:, 0], 0.0) * peaks.steepest.factor[:, 0] ** 2
    load = np.maximum(velocities / sizing.max_velocity, gradients / sizing.max_pressure_gradient)
    lead = "Pipes are sized for steady states. With plug flow,"
    if (beyond := (load > 1 + WITHIN) & sizing.is_free).any():
        fastest = VELOCITY.show(velocities[beyond].max())
        yield f"{lead} the limits are passed at times in {named(grid.graph.pipes, beyond)}, with up to {fastest}."
    head = float(running.record.pump_head.max())
    if head > sizing.max_pump_head * (1 + WITHIN):
        yield f"{lead} the pumps need up to {PRESSURE_DIFFERENCE.show(head)}, above sizing.max_pump_head."
