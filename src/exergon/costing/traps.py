"""Opens the loops of a cost network that no cost would ever leave.

A heat pump whose heat is all dumped is charged for that waste, and passes the charge on to the waste again. Two
lossy stores that only feed each other do the same from period to period. Where such a loop is opened, the cost
stays, and :mod:`exergon.costing.causes` says who pays it.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from exergon.arrays import Array, Mask
from exergon.costing.ledger import Ledger
from exergon.costing.network import Network
from exergon.costing.waste import WasteAllocation

_NO_WAY_OUT = 1e-7
"""A smaller share of a node's cost does not count as leaving it: round-off would grow by its inverse."""


class WasteWithoutTraps(WasteAllocation):
    """A waste is not charged back where that would close such a loop. Any loop that is left is opened."""

    def _shares(self, product_costs: Array) -> Array:
        shares = super()._shares(product_costs)
        trapped = _trapped(super().network(shares), self.balance.ledger)
        return shares * ~trapped[self.nodes]

    def network(self, shares: Array) -> Network:
        return opened(super().network(shares), self.balance.ledger)


def opened(network: Network, ledger: Ledger) -> Network:
    """With nothing passed on by the components from which it would never get out."""
    trapped = _trapped(network, ledger)
    trapped[: len(ledger.structure.flows)] = False
    if not trapped.any():
        return network
    return replace(network, weights=network.weights * ~trapped[network.sources])


def _trapped(network: Network, ledger: Ledger) -> Mask:
    """Nodes × states. A way out is followed upstream from the nodes that leak, and what it never meets is trapped.

    A set of states is held as the bits of one integer, so that a step treats them all.
    """
    index = ledger.structure.flow_index
    end_of_store = {index[start]: index[end] for start, end in ledger.stocks.items()}
    leaks = abs(1 - network.passed_on()) > _NO_WAY_OUT
    leaks[list(end_of_store.values())] = False  # what a store holds at the end stays for the next period
    escapes = _as_bits(leaks)

    feeders: dict[int, list[tuple[int, int]]] = defaultdict(list)
    carrying = _as_bits(network.weights > _NO_WAY_OUT)
    for source, target, when in zip(network.sources.tolist(), network.targets.tolist(), carrying, strict=True):
        feeders[target].append((source, when))

    waiting = list(range(network.size))
    while waiting:
        node = waiting.pop()
        ways_out = [(source, when & escapes[node]) for source, when in feeders[node]]
        if node in end_of_store:  # a store's content at the start of a period is that at the end of the one before
            ways_out.append((end_of_store[node], _one_period_earlier(escapes[node], network.states)))
        for source, when in ways_out:
            is_news = when & ~escapes[source]
            if is_news:
                escapes[source] |= when
                waiting.append(source)
    return ~_as_mask(escapes, network.states)


def _one_period_earlier(periods: int, count: int) -> int:
    """The period before the first is the last."""
    first = periods & 1
    return (periods >> 1) | (first << (count - 1))


def _as_bits(mask: Mask) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(mask, axis=1, bitorder="little")]


def _as_mask(rows: list[int], states: int) -> Mask:
    packed = b"".join(row.to_bytes((states + 7) // 8, "little") for row in rows)
    table = np.frombuffer(packed, dtype=np.uint8).reshape(len(rows), -1)
    return np.unpackbits(table, axis=1, count=states, bitorder="little").astype(bool)
