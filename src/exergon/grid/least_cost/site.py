"""A grid's producers and stores as a site for the planner, in which the pipes are one demand for heat."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Array, ratio
from exergon.grid.description import Grid, Source
from exergon.measures import HOUR
from exergon.planning.description import Market, Site, Size, Trade, Unit
from exergon.thermo.performance import Curve

HEAT = "heat"
_ELECTRICITY = "electricity"
_MWH = 1e6 * HOUR
_TIE_BREAK = 1e-3 / _MWH
"""Money per J, for each place in the list. Of producers that cost the same, the first then runs first."""
_LEAST_DEAREST = 1 / _MWH
"""It stands for the dearest heat where all is free."""

# What a plan should avoid at any price, as multiples of the dearest heat. The order is that of the cut-offs' rules.
_BY_BACKUPS = 10.0
_DUMPED = 20.0
_LACKING = 100.0


@dataclass(frozen=True)
class Station:
    """Stores, and the producers at their node that charge them. All feed in the same water, so it is one to the pipes
    which of them does."""

    carrier: str
    producers: Sequence[Source]
    stores: Sequence[Source]

    @property
    def feeders(self) -> list[Source]:
        return [*self.producers, *self.stores]


@dataclass(frozen=True)
class Asked:
    """In W, by period."""

    load: Array
    """Of the producers and stores together."""
    usable: Mapping[str, Array]
    """The most that each producer can give, at the temperature of its water."""


def stations_of(grid: Grid) -> list[Station]:
    stations = []
    for carrier in dict.fromkeys(store.storage.carrier for store in grid.stores):
        stores = [store for store in grid.stores if store.storage.carrier == carrier]
        producers = [source for source in grid.with_role("producer") if source.name in stores[0].charged_by]
        stations.append(Station(carrier, producers, [store.source for store in stores]))
    return stations


def heat_cost(grid: Grid, source: Source) -> Array:
    """Per J at full load, less what its electricity earns."""
    periods = len(grid.horizon)
    heat = source.rated * source.curve.outputs[HEAT][:, -1] if source.curve else np.maximum(source.least, 1.0)
    fuel, electricity = source.fuel_and_electricity(heat)
    return ratio(fuel * _or_free(source.price, periods) - electricity * _earnings(grid), heat, 0.0)


def lacking_market(carrier: str) -> str:
    return f"lack of {carrier}"


def whole_site(grid: Grid, asked: Asked) -> Site:
    """A station's heat reaches the pipes through a unit of its own, so that no other producer charges its stores."""
    stations = stations_of(grid)
    carrier_of = {source.name: station.carrier for station in stations for source in station.producers}
    carriers = {source.name: carrier_of.get(source.name, HEAT) for source in grid.with_role("producer")}
    site = _site(grid, {HEAT: asked.load}, carriers, asked.usable)

    always, free = np.ones(len(site)), np.zeros(len(site))
    outlets = [
        Unit(f"outlet of {each.carrier}", each.carrier, {HEAT: always}, Size(), always, free) for each in stations
    ]
    by_backups = _market("back-ups", HEAT, "buy", _BY_BACKUPS * _dearest(grid) * always, _room_of_backups(grid))
    return replace(site, units=(*site.units, *outlets), markets=(*site.markets, by_backups))


def site_of_stations(grid: Grid, fed: Mapping[str, Array]) -> Site:
    """Each station has to feed in just these W, by its carrier."""
    stations = stations_of(grid)
    carriers = {source.name: station.carrier for station in stations for source in station.producers}
    return _site(grid, fed, carriers, {source.name: source.capacity for source in grid.with_role("producer")})


def _site(grid: Grid, demands: Mapping[str, Array], carriers: Mapping[str, str], usable: Mapping[str, Array]) -> Site:
    """Of the producers whose heat has one of the ``carriers``. Heat can always be lacking, so there is a plan."""
    horizon, periods = grid.horizon, len(grid.horizon)
    steps = grid.seconds if horizon.steps is None else horizon.steps
    dearest = np.full(periods, _dearest(grid))
    units = []
    markets = [_market(lacking_market(carrier), carrier, "buy", _LACKING * dearest) for carrier in demands]
    dumping = set()
    for place, source in enumerate(grid.with_role("producer")):
        if source.name not in carriers or not usable[source.name].any():
            continue
        unit = _unit(source, carriers[source.name], usable[source.name], np.full(periods, place * _TIE_BREAK))
        assert unit.input
        units.append(unit)
        markets.append(_market(unit.input, unit.input, "buy", _or_free(source.price, periods)))
        if source.least.any():
            dumping.add(carriers[source.name])
    markets += [_market(f"surplus of {carrier}", carrier, "dump", _DUMPED * dearest) for carrier in sorted(dumping)]
    if any(_ELECTRICITY in unit.outputs for unit in units):
        markets.append(_market(_ELECTRICITY, _ELECTRICITY, "sell", -_earnings(grid)))

    storages = tuple(store.storage for store in grid.stores)
    all_carriers = [market.carrier for market in markets] + [storage.carrier for storage in storages]
    return Site(
        horizon=horizon,
        steps=steps,
        weights=grid.seconds,
        carriers=tuple(dict.fromkeys(all_carriers)),
        demands=demands,
        markets=tuple(markets),
        units=tuple(units),
        storages=storages,
        co2_price=np.zeros(periods),
        cycle=horizon.day_length,
    )


def _unit(source: Source, carrier: str, usable: Array, running_cost: Array) -> Unit:
    """Its heat is its first output, whichever that is in its map."""
    size = Size(source.size, source.size)
    unit = Unit(source.name, f"fuel of {source.name}", {}, size, (usable > 0).astype(float), running_cost)
    if source.curve:
        per_size = source.rated / source.size
        outputs = {carrier: source.curve.outputs[HEAT] * per_size}
        if source.generates:
            outputs[_ELECTRICITY] = source.curve.outputs[_ELECTRICITY] * per_size
        availability = np.minimum(usable / (source.size * outputs[carrier][:, -1]), 1.0)
        return replace(unit, curve=Curve(source.curve.input * per_size, outputs), availability=availability)

    efficiencies = {carrier: source.efficiency}
    if source.generates:
        efficiencies[_ELECTRICITY] = np.full(len(usable), source.electrical_efficiency)
    unit = replace(unit, efficiencies=efficiencies)
    if np.isinf(usable[usable > 0]).all():
        return unit
    largest = source.size if math.isfinite(source.size) else float(usable.max())
    min_load = float(source.least.max()) / largest
    return replace(unit, size=Size(largest, largest), availability=usable / largest, min_load=min_load)


def _market(name: str, carrier: str, way: str, cost: Array, limit: Array | None = None) -> Market:
    limit = np.full(len(cost), np.inf) if limit is None else limit
    return Market(name, carrier, {way: Trade(cost, limit)}, co2=np.zeros(len(cost)))


def _or_free(price: Array | None, periods: int) -> Array:
    return np.zeros(periods) if price is None else price


def _earnings(grid: Grid) -> Array:
    """Per J of a CHP's electricity."""
    return _or_free(grid.electricity.sell, len(grid.horizon))


def _dearest(grid: Grid) -> float:
    costs = [float(abs(heat_cost(grid, source)).max()) for source in grid.with_role("producer")]
    return max(_LEAST_DEAREST, *costs)


def _room_of_backups(grid: Grid) -> Array:
    room = np.zeros(len(grid.horizon))
    for source in grid.with_role("backup"):
        room += np.minimum(source.capacity, grid.consumers.demand[source.consumer])
    return room
