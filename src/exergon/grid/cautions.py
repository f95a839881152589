"""What a running grid shows to be probably wrong, and what its numbers rest on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from exergon.arrays import Array
from exergon.errors import listing
from exergon.grid.commitment import Mask
from exergon.grid.description import Grid
from exergon.grid.running import WITHIN, Running
from exergon.grid.standing import NIGHT
from exergon.measures import ATMOSPHERE, ENERGY, LENGTH, PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE, TIME, VELOCITY
from exergon.notes import Assumption
from exergon.thermo.dead_state import water_vapour_pressure

_FASTEST = 6.0
"""m/s. Mains are laid out for about half of this, and small pipes for less."""
_NOTABLE_LOSS = 0.02
"""A loss that is left out is warned of from this share of the loss that is counted."""
_SHARE_KEPT = 0.01
_MOST_NAMES = 6


def warnings(running: Running) -> Iterator[str]:
    for check in (_too_high, _too_low, _too_fast, _opened_valves, _dumped_heat, _lost_standing):
        yield from check(running)


def assumptions(running: Running) -> Iterator[Assumption]:
    for check in (_held_back, _given_way, _shares_missed, _standing_water):
        yield from check(running)


def _named(names: Sequence[str], chosen: Mask) -> str:
    return listing((names[row] for row in np.flatnonzero(chosen).tolist()), most=_MOST_NAMES)


def _when(grid: Grid, periods: Mask) -> str:
    return f" in {periods.sum():,} of {len(periods):,} periods" * (len(grid.horizon) > 1)


def _too_high(running: Running) -> Iterator[str]:
    grid, state, graph = running.grid, running.state, running.grid.graph
    highest = np.maximum(state.pressure.max(axis=1), state.return_pressure.max(axis=1))
    worst_end = np.where(highest[graph.starts] > highest[graph.ends], graph.starts, graph.ends)
    rating = grid.pipes.pressure_rating[:, 0]
    excess = highest[worst_end] - rating * (1 + WITHIN)
    if excess.max() <= 0:
        return
    pipe = int(excess.argmax())
    node, drops = worst_end[pipe], abs(state.pressure_drop).max(axis=1)
    steepest = int(drops.argmax())
    cause = "check the pressure that is held, and the nodes' elevations"
    if 2 * drops[steepest] > excess[pipe] / 2:  # both sides together make up half of what is too much
        drop, diameter = PRESSURE_DIFFERENCE.show(drops[steepest]), LENGTH.show(grid.pipes.diameter[steepest, 0])
        cause = f"most is lost in {graph.pipes[steepest]}, {drop} one way at a diameter of {diameter}"
    yield (
        f"The pressure reaches {PRESSURE.show(highest[node])} at {graph.nodes[node]}, above the pressure_rating of "
        f"{_named(graph.pipes, excess > 0)} ({PRESSURE.show(rating[pipe])}); {cause}."
    )


def _too_low(running: Running) -> Iterator[str]:
    grid, state, nodes = running.grid, running.state, running.grid.graph.nodes
    lowest = np.minimum(state.pressure.min(axis=1), state.return_pressure.min(axis=1))
    key = "supply_pressure" if grid.holds_supply else "return_pressure"
    if (airy := lowest < ATMOSPHERE * (1 - WITHIN)).any():
        fate = "the pipes would draw in air" if lowest.min() > 0 else "the water would not stay in the pipes"
        yield (
            f"The pressure falls below the atmosphere's at {_named(nodes, airy)}, to {PRESSURE.show(lowest.min())} "
            f"at {nodes[lowest.argmin()]}, so {fate}; raise the {key} by "
            f"{PRESSURE_DIFFERENCE.show(ATMOSPHERE - lowest.min())} or more."
        )
    hottest = float(state.temperature.max())
    doubtful = np.flatnonzero(~airy & (lowest < water_vapour_pressure(hottest)))
    if not doubtful.size:
        return
    levels = np.linspace(state.return_temperature.min(), hottest, 200)
    boiling = [water_vapour_pressure(level) for level in levels.tolist()]
    boils = np.zeros(len(nodes), dtype=bool)
    for pressure, temperature in (
        (state.pressure, state.temperature),
        (state.return_pressure, state.return_temperature),
    ):
        boils[doubtful] |= (pressure[doubtful] < np.interp(temperature[doubtful], levels, boiling)).any(axis=1)
    if boils.any():
        yield (
            f"The water would boil at {_named(nodes, boils)}: at {TEMPERATURE.show(hottest)} it needs a pressure of "
            f"{PRESSURE.show(boiling[-1])}; raise the {key}."
        )


def _too_fast(running: Running) -> Iterator[str]:
    fastest = running.state.velocity.max(axis=1)
    if (fast := fastest > _FASTEST).any():
        names = _named(running.grid.graph.pipes, fast)
        yield f"The water's velocity reaches {VELOCITY.show(fastest.max())} in {names}; check the diameter."


def _opened_valves(running: Running) -> Iterator[str]:
    grid, state, consumers = running.grid, running.state, running.grid.consumers
    drop = state.temperature[consumers.nodes] - state.outlet_temperature
    opened: Mask = (
        (state.drawn > 0) & (drop < 0.99 * consumers.temperature_drop) & np.isfinite(consumers.temperature_drop)
    )
    if opened.any():
        names, when = _named(consumers.names, np.any(opened, axis=1)), _when(grid, np.any(opened, axis=0))
        yield f"The water reaches {names} too cool for the full temperature drop{when}, so more of it is drawn."


def _dumped_heat(running: Running) -> Iterator[str]:
    grid = running.grid
    fed = dict(zip((source.name for source in grid.feeders), running.state.fed_heat, strict=True))
    dumping, periods = [], np.zeros(len(grid.horizon), dtype=bool)
    for source in (source for source in grid.sources if source.least.any()):
        heat = fed.get(source.name, 0.0) + running.local.get(source.name, 0.0)
        if np.any(low := (heat > 0) & (heat < source.least * (1 - WITHIN))):
            dumping.append(source.name)
            periods |= low
    if dumping:
        does = "stays at its cut-off and dumps" if len(dumping) == 1 else "stay at their cut-offs and dump"
        yield f"With nothing to take over, {listing(dumping, most=_MOST_NAMES)} {does} heat{_when(grid, periods)}."


def _counted_loss(running: Running) -> float:
    """In J."""
    state, durations = running.state, running.grid.horizon.durations
    assert durations is not None
    return float((state.heat_loss.sum(axis=0) + state.return_heat_loss.sum(axis=0)) @ durations)


def _lost_standing(running: Running) -> Iterator[str]:
    standing = running.standing
    if standing.unmet and standing.unmet > WITHIN * _counted_loss(running):
        yield (
            f"No running producer has the capacity to make up {ENERGY.show(standing.unmet)} that standing water "
            "loses, so that is left out."
        )
    if standing.uncounted and (more := standing.uncounted / _counted_loss(running)) > _NOTABLE_LOSS:
        yield (
            "What standing water loses in periods with no flow is left out, since the periods do not say how long it "
            f"stands at a time. At {TIME.show(NIGHT)} it would add {100 * more:.0f} % to the loss; give 'standstill'."
        )


def _held_back(running: Running) -> Iterator[Assumption]:
    grid = running.grid
    for source, held, fed in zip(grid.feeders, running.too_cool, running.state.fed, strict=True):
        for periods, value, reason in (
            (held & (fed == 0), "stands still", "Its water is too cool for the return or for the substations."),
            (held & (fed > 0), "gives way", "It feeds as much as leaves the blend warm enough for every substation."),
        ):
            if periods.any():
                key = (
                    f"producers.{source.name}.supply_temperature" if source.role == "producer" else "supply_temperature"
                )
                yield Assumption(key, f"{source.name} {value}{_when(grid, periods)}", reason)


def _given_way(running: Running) -> Iterator[Assumption]:
    if running.gave_way.any():
        yield Assumption(
            "producers.min_load",
            f"a cut-off decides who runs{_when(running.grid, running.gave_way)}",
            "A producer below it stops, or the others give way to it; none cycles within a period.",
        )


def _shares_missed(running: Running) -> Iterator[Assumption]:
    grid = running.grid
    producers = [source for source in grid.feeders if source.role == "producer"]
    heats: Array = running.state.fed_heat[: len(producers)]
    total = heats.sum(axis=0)
    for source, heat in zip(producers, heats, strict=True):
        if source.share is not None and (missed := abs(heat - source.share * total) > _SHARE_KEPT * total).any():
            reason = "Capacities, cut-offs and temperatures come first."
            yield Assumption(f"producers.{source.name}.share", f"not kept{_when(grid, missed)}", reason)


def _standing_water(running: Running) -> Iterator[Assumption]:
    standing = running.standing
    if standing.pipes.size:
        value = f"cools in {len(standing.pipes):,} pipe{'s' * (len(standing.pipes) > 1)}, and is reheated when it moves"
        yield Assumption("standing water", value, "Only the water holds heat, and the horizon repeats.")
    elif standing.uncounted:
        reason = "The periods do not say for how long water stands at a time."
        yield Assumption("standstill", "standing water loses nothing", reason)
