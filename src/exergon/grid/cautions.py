"""What a running grid shows to be probably wrong, and what its numbers rest on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from exergon.arrays import Mask
from exergon.grid.batch import WITHIN
from exergon.grid.description import Grid
from exergon.grid.running import Running
from exergon.grid.service import COOLING
from exergon.grid.standing import NIGHT, cooled_temperatures, nodes_that_cool
from exergon.grid.wording import counted, named, some_of
from exergon.measures import ATMOSPHERE, ENERGY, LENGTH, PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE, TIME, VELOCITY
from exergon.notes import Assumption
from exergon.thermo.dead_state import water_vapour_pressure

_FASTEST = 6.0
"""m/s. Mains are laid out for about half of this, and small pipes for less."""
_NOTABLE_LOSS = 0.02
"""A loss that is left out is warned of from this share of the loss that is counted."""
_SHARE_KEPT = 0.01
"""A producer keeps its share if it is within this share of the producers' heat."""


def warnings(running: Running) -> Iterator[str]:
    for check in (
        _too_high,
        _too_low,
        _too_fast,
        _boosters,
        _cooled_by_soil,
        _opened_valves,
        _dumped_heat,
        _lost_standing,
    ):
        yield from check(running)
    if running.schedule:
        yield from running.schedule.plan.warnings


def assumptions(running: Running) -> Iterator[Assumption]:
    for check in (_held_back, _given_way, _shares_missed, _shut_bypasses, _standing_water):
        yield from check(running)
    if running.schedule:
        yield from running.schedule.assumptions


def _when(grid: Grid, periods: Mask) -> str:
    return f" in {periods.sum():,} of {len(periods):,} periods" if len(grid.horizon) > 1 else ""


def _too_high(running: Running) -> Iterator[str]:
    grid, graph, extremes = running.grid, running.grid.graph, running.record.extremes
    highest = extremes.highest_in_pipes()
    rating = grid.pipes.pressure_rating[:, 0]
    excess = highest - rating * (1 + WITHIN)
    if excess.max() <= 0:
        return
    pipe = int(excess.argmax())
    node = max(graph.starts[pipe], graph.ends[pipe], key=lambda end: extremes.highest_pressures[end])
    place = f"at {graph.nodes[node]}" if extremes.highest_pressures[node] == highest[pipe] else "after a booster"
    drops = extremes.drops
    steepest = int(drops.argmax())
    cause = "check the pressure that is held, and the nodes' elevations"
    if 2 * drops[steepest] > excess[pipe] / 2:  # both sides together make up half of what is too much
        drop = PRESSURE_DIFFERENCE.show(drops[steepest])
        diameter = LENGTH.show(grid.pipes.diameter[steepest, 0])
        cause = f"most is lost in {graph.pipes[steepest]}, {drop} one way at a diameter of {diameter}"
    yield (
        f"The pressure reaches {PRESSURE.show(highest[pipe])} {place}, above the pressure_rating of "
        f"{named(graph.pipes, excess > 0)} ({PRESSURE.show(rating[pipe])}); {cause}. "
        + _advice_on_lowering(running, float((highest - rating).max()))
    )


def _held_pressure(grid: Grid) -> str:
    return "supply_pressure" if grid.holds_supply else "return_pressure"


def _advice_on_lowering(running: Running, excess: float) -> str:
    """All pressures move with the one that is held, which can fall until the water draws in air or may boil."""
    extremes, key = running.record.extremes, _held_pressure(running.grid)
    lowest = float(extremes.lowest_pressures.min())
    if lowest - excess < ATMOSPHERE:
        node = running.grid.graph.nodes[int(extremes.lowest_pressures.argmin())]
        return f"A {key} that is low enough would leave {node} below the atmosphere's pressure."
    advice = f"A {key} that is {PRESSURE_DIFFERENCE.show(excess)} lower would keep to it"
    may_boil = lowest - excess < water_vapour_pressure(extremes.hottest)
    return f"{advice}, but the water may then boil." if may_boil else f"{advice}."


def _too_low(running: Running) -> Iterator[str]:
    grid, nodes, extremes = running.grid, running.grid.graph.nodes, running.record.extremes
    lowest = extremes.lowest_pressures
    key = _held_pressure(grid)
    if (airy := lowest < ATMOSPHERE * (1 - WITHIN)).any():
        fate = "the pipes would draw in air" if lowest.min() > 0 else "the water would not stay in the pipes"
        yield (
            f"The pressure falls below the atmosphere's at {named(nodes, airy)}, to {PRESSURE.show(lowest.min())} "
            f"at {nodes[int(lowest.argmin())]}, so {fate}; raise the {key} by "
            f"{PRESSURE_DIFFERENCE.show(ATMOSPHERE - lowest.min())} or more."
        )
    if (boils := ~airy & (extremes.boils | _boils_while_standing(running))).any():
        yield (
            f"The water would boil at {named(nodes, boils)}: at {TEMPERATURE.show(extremes.hottest)} it needs a "
            f"pressure of {PRESSURE.show(water_vapour_pressure(extremes.hottest))}; raise the {key}."
        )


def _boils_while_standing(running: Running) -> Mask:
    """For each node."""
    grid, record = running.grid, running.record
    cools = nodes_that_cool(grid, record)
    boils = np.zeros(len(cools), dtype=bool)
    for still in record.extremes.still_water if cools.any() else ():
        is_warm = cools[still.nodes]
        nodes = still.nodes[is_warm]
        temperatures = cooled_temperatures(grid, record, nodes, still.periods[is_warm])[still.side]
        boils[nodes[still.pressures[is_warm] < record.extremes.vapour_pressure(temperatures)]] = True
    return boils


def _too_fast(running: Running) -> Iterator[str]:
    fastest = running.record.extremes.velocities
    if (fast := fastest > _FASTEST).any():
        names = named(running.grid.graph.pipes, fast)
        yield f"The water's velocity reaches {VELOCITY.show(fastest.max())} in {names}; check the diameter."


def _boosters(running: Running) -> Iterator[str]:
    grid, extremes = running.grid, running.record.extremes
    pipes = [grid.graph.pipes[pipe] for pipe in grid.boosters.pipes.tolist()]
    if (idle := grid.boosters.lift.any(axis=1) & ~extremes.has_boosted).any():
        yield f"The booster of {named(pipes, idle)} never runs, as no water flows from the pipe's 'from' to its 'to'."
    if extremes.is_overpowered.any():
        yield (
            f"The water runs backwards through the booster of {named(pipes, extremes.is_overpowered)}, which then "
            "only holds it up; check which end of the pipe is its 'from'."
        )


def _cooled_by_soil(running: Running) -> Iterator[str]:
    grid, record = running.grid, running.record
    if grid.service is not COOLING:
        return
    is_warming = (record.fed_heat < -WITHIN * record.fed_heat.max(initial=0.0)).any(axis=0)
    if is_warming.any():
        yield (
            f"The soil cools the return below the supply temperature{_when(grid, is_warming)}. The water is taken to "
            "be warmed to that at no cost, which shows as cooling below zero."
        )


def _opened_valves(running: Running) -> Iterator[str]:
    grid, extremes = running.grid, running.record.extremes
    if extremes.opened_valves.any():
        names = named(grid.consumers.names, extremes.opened_valves)
        when = _when(grid, extremes.with_opened_valves)
        too_cool = f"too {grid.service.cool} for the full temperature {grid.service.drop}"
        yield f"The water reaches {names} {too_cool}{when}, so more of it is drawn."


def _dumped_heat(running: Running) -> Iterator[str]:
    grid = running.grid
    dumping = []
    periods = np.zeros(len(grid.horizon), dtype=bool)
    for source in grid.sources:
        if not source.least.any():
            continue
        heat = running.heat_made(source.name)
        is_below = (heat > 0) & (heat < source.least * (1 - WITHIN))
        if is_below.any():
            dumping.append(source.name)
            periods |= is_below
    if dumping:
        does = "stays at its cut-off and dumps" if len(dumping) == 1 else "stay at their cut-offs and dump"
        yield f"With nothing to take over, {some_of(dumping)} {does} {grid.service.heat}{_when(grid, periods)}."


def _counted_loss(running: Running) -> float:
    """In J."""
    durations = running.grid.horizon.durations
    assert durations is not None
    return float(running.record.total_heat_loss @ durations)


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
    for source, held, fed in zip(grid.feeders, running.too_cool, running.record.fed, strict=True):
        key = f"producers.{source.name}.supply_temperature" if source.role == "producer" else "supply_temperature"
        stands_still = held & (fed == 0)
        if stands_still.any():
            reason = f"Its water is too {grid.service.cool} for the return or for the substations."
            yield Assumption(key, f"{source.name} stands still{_when(grid, stands_still)}", reason)
        gives_way = held & (fed > 0)
        if gives_way.any():
            reason = f"It feeds as much as leaves the blend {grid.service.warm} enough for every substation."
            yield Assumption(key, f"{source.name} gives way{_when(grid, gives_way)}", reason)


def _given_way(running: Running) -> Iterator[Assumption]:
    if running.gave_way.any():
        yield Assumption(
            "producers.min_load",
            f"a cut-off decides who runs{_when(running.grid, running.gave_way)}",
            "A producer below it stops, or the others give way to it; none cycles within a period.",
        )


def _shares_missed(running: Running) -> Iterator[Assumption]:
    grid = running.grid
    producers = grid.with_role("producer")
    heats = running.record.fed_heat[: len(producers)]
    total = heats.sum(axis=0)
    for source, heat in zip(producers, heats, strict=True):
        if source.share is None:
            continue
        missed = abs(heat - source.share * total) > _SHARE_KEPT * total
        if missed.any():
            reason = "Capacities, cut-offs and temperatures come first."
            yield Assumption(f"producers.{source.name}.share", f"not kept{_when(grid, missed)}", reason)


def _shut_bypasses(running: Running) -> Iterator[Assumption]:
    is_off = running.record.fed.sum(axis=0) == 0
    if running.grid.consumers.has_bypass.any() and is_off.any():
        yield Assumption("bypasses", f"shut{_when(running.grid, is_off)}", "No producer can run then.")


def _standing_water(running: Running) -> Iterator[Assumption]:
    standing = running.standing
    if standing.pipes.size:
        pipes = counted(len(standing.pipes), "pipe")
        value = f"cools in {pipes}, and is reheated when it moves"
        if running.grid.service is COOLING:
            value = f"warms in {pipes}, and is chilled again when it moves"
        yield Assumption("standing water", value, "Only the water holds heat, and the horizon repeats.")
    elif standing.uncounted:
        reason = "The periods do not say for how long water stands at a time."
        yield Assumption("standstill", "standing water loses nothing", reason)
