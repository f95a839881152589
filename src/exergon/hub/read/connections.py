"""Checks that each carrier that is used has a source, and each that is made a use. That catches a misspelling."""

from __future__ import annotations

from exergon.errors import InputError, KeyPath, unknown
from exergon.hub import schema
from exergon.hub.read.units import UnitEntry

Places = dict[str, KeyPath]
"""For each carrier, an entry of the file that names it."""


def connected_carriers(file: schema.HubFile, units: list[UnitEntry], is_reference: bool = False) -> list[str]:
    """The carriers of the file's demands and markets, and of these units."""
    made = _made(units)
    sources = _sources(file, made)
    uses = _uses(file, units)
    if is_reference:  # it has no storages, and need not sell what the hub can
        needed: Places = {carrier: ("reference",) for carrier, path in uses.items() if path[0] != "markets"}
        _check(needed, sources, made, uses, where="in the reference plant, ")
    else:
        sources |= {each.carrier: ("storages", name) for name, each in file.storages.items() if each.initial_level}
        stored: Places = {each.carrier: ("storages", name, "carrier") for name, each in file.storages.items()}
        _check(stored | uses, sources, made, uses, where="")
    if not file.demanded and all(market.sell is None for market in file.markets.values()):
        raise InputError("a hub needs 'demands', or a market to sell on", near=("kind",))
    return list(uses | sources)


def _made(units: list[UnitEntry]) -> Places:
    made: Places = {}
    for unit in units:
        for carrier in unit.outputs:
            made[carrier] = (*unit.path, "outputs")
    return made


def _sources(file: schema.HubFile, made: Places) -> Places:
    sources = dict(made)
    for name, market in file.markets.items():
        if market.buy is not None:
            sources.setdefault(market.carrier or name, ("markets", name))
    return sources


def _uses(file: schema.HubFile, units: list[UnitEntry]) -> Places:
    uses: Places = {name: ("demands", name) for name in file.demands}
    for name, shiftable in file.shiftable.items():
        uses.setdefault(shiftable.carrier, ("shiftable", name, "carrier"))
    for unit in units:
        for carrier in unit.inputs:
            uses.setdefault(carrier, (*unit.path, "input"))
    for name, market in file.markets.items():
        if market.sell or market.dump is not None:
            uses.setdefault(market.carrier or name, ("markets", name))
    return uses


def _check(needed: Places, sources: Places, made: Places, uses: Places, where: str) -> None:
    for carrier, path in needed.items():
        if carrier not in sources:
            hint = unknown("carrier", carrier, sources).partition("; ")[2]
            raise InputError(f"{where}nothing makes or buys {carrier}; {hint}", path)
    for carrier, path in made.items():
        if carrier not in uses:
            raise InputError(f"{where}nothing uses {carrier}; give it a demand, or a market to sell or dump it", path)
