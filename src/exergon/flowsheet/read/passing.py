"""Finds the ways by which matter passes through the components that are not enabled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

from exergon.errors import InputError, listing
from exergon.flowsheet.component import passages_of
from exergon.flowsheet.topology import Topology

Way = list[str]
"""The streams from one that enters such a component to one that leaves such a component."""


def ways_through(topology: Topology, off: Collection[str]) -> list[Way]:
    """One for each stream that comes from a running component, or goes to one. The other streams are not needed.

    Raises :class:`InputError` where streams would have to mix or part, which is no passing unchanged.
    """
    links, next_streams = topology.links, _next_streams(topology, off)
    entering = [name for name in next_streams if links[name].source not in off]
    ways = {}
    for first in entering:
        for last, way in _ways_from(first, next_streams).items():
            touches_the_plant = links[first].source or links[last].target
            if links[last].target not in off and touches_the_plant:
                ways[first, last] = way

    waiting = [(name, 0) for name in entering if links[name].source]
    waiting += [(last, 1) for last in dict.fromkeys(last for _, last in ways) if links[last].target]
    chosen = []
    while waiting := [(name, side) for name, side in waiting if not _is_settled(name, side, chosen)]:
        options = {end: _options(end, ways, chosen, topology) for end in waiting}
        if not any(options.values()):
            break
        chosen.append(ways[_only_option(options)])
    return chosen


def _next_streams(topology: Topology, off: Collection[str]) -> dict[str, list[str]]:
    """For each stream that can pass. A fire's fuel cannot, and nothing comes out as its ash."""
    following: dict[str, list[str]] = defaultdict(list)
    for name in off:
        kind, ports = topology.types[name], topology.attached[name]
        if kind.burns:
            ports = {port: streams for port, streams in ports.items() if port.name != "fuel" and not port.optional}
        for inlets, outlets in passages_of(ports, kind.joins):
            for inlet in inlets:
                following[inlet] += outlets
    return dict(following)


def _ways_from(first: str, next_streams: Mapping[str, list[str]]) -> dict[str, Way]:
    """The shortest to each stream that it can reach."""
    ways: dict[str, Way] = {}
    waiting = [[first]]
    for way in waiting:
        for stream in next_streams.get(way[-1], ()):
            if stream not in ways:
                ways[stream] = [*way, stream]
                waiting.append(ways[stream])
    return ways


_End = tuple[str, int]
"""A stream, and 0 if a way is to begin with it, or 1 if one is to end with it."""
_Pair = tuple[str, str]


def _is_settled(stream: str, side: int, chosen: list[Way]) -> bool:
    return any((way[0], way[-1])[side] == stream for way in chosen)


def _options(end: _End, ways: Collection[_Pair], chosen: list[Way], topology: Topology) -> list[_Pair]:
    """A way that stays inside the plant comes before one that crosses its boundary."""
    stream, side = end
    other_side = 1 - side
    open_ = [pair for pair in ways if pair[side] == stream and not _is_settled(pair[other_side], other_side, chosen)]
    inside = [(first, last) for first, last in open_ if topology.links[first].source and topology.links[last].target]
    return inside or open_


def _only_option(options: Mapping[_End, list[_Pair]]) -> _Pair:
    """That of a stream which has one, and no rival for it."""
    forced = {pairs[0] for pairs in options.values() if len(pairs) == 1}
    for first, last in sorted(forced):
        if sum(other_first == first or other_last == last for other_first, other_last in forced) == 1:
            return first, last
    pairs = [pair for each in options.values() for pair in each]
    firsts, lasts = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
    raise InputError(
        f"{listing(firsts)} cannot pass unchanged to {listing(lasts)}, because streams meet or part between them. "
        "Give the components of the side branch the same 'enabled', or leave the junction enabled",
        near=("streams", firsts[0]),
    )
