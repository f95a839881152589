"""The one cost engine: every kind of cost of every flow and component, in all states, from one solve.

Torres and Valero (2021), §4 and §5. Arrays here have the state as their last axis, and are SI rates.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from exergon.costing.balance import Balance
from exergon.costing.ledger import EXERGY, Array, Ledger
from exergon.costing.network import Network, ratio
from exergon.costing.waste import WasteAllocation
from exergon.errors import NoSolution, listing

_CONSERVED_WITHIN = 1e-7


@dataclass(frozen=True)
class Cost:
    """One kind of cost. For each component, ``product = fuel + waste + added`` (eq. 50)."""

    flows: Array
    fuel: Array
    waste: Array
    added: Array
    product: Array
    final_products: Array
    """With the losses that no component carries charged to them."""
    resources: Array
    """What the plant's resources cost, less what returned flows take back."""
    imbalance: Array
    """What came in less what went out, as a share of what came in: round-off."""

    @property
    def total(self) -> Array:
        total: Array = self.resources + self.added.sum(axis=0)
        return total


@dataclass(frozen=True)
class Costing:
    balance: Balance
    waste: WasteAllocation
    waste_shares: Array
    """ψ, components × wastes × states."""
    network: Network
    costs: Mapping[str, Cost]
    """By account. The direct exergy cost is always there."""

    @property
    def ledger(self) -> Ledger:
        return self.balance.ledger


def cost(ledger: Ledger, tolerance: float = 1e-6) -> Costing:
    """Cost all states. A product may exceed its fuel by the share ``tolerance``, for rounding in the data."""
    balance = Balance(ledger)
    balance.check(tolerance)
    waste = WasteAllocation(balance)
    shares = waste.shares()
    network = waste.network(shares)
    injected = _injected(balance)
    nodes = network.spread(injected)
    stranded = 1 - network.passed_on()
    stranded[balance.layout.exits] = 0.0
    costs = {}
    for kind, name in enumerate((EXERGY, *ledger.accounts)):
        charged = np.einsum("cws,ws->cs", shares, nodes[waste.nodes, kind])
        costs[name] = _settle(balance, injected[:, kind], nodes[:, kind], charged, stranded, name == EXERGY)
        _check_conserved(costs[name], network, ledger)
    return Costing(balance, waste, shares, network, costs)


def _injected(balance: Balance) -> Array:
    """The cost that enters at each node from outside, nodes × accounts × states."""
    layout, accounts = balance.layout, balance.ledger.accounts
    injected = np.zeros((layout.nodes, 1 + len(accounts), balance.flows.shape[1]))
    injected[layout.resources, 0] = balance.flows[layout.resources]
    for kind, account in enumerate(accounts.values(), 1):
        injected[layout.resources, kind] = account.resources.T[layout.resources]
        injected[layout.flows :, kind] = account.components.T
    return injected


def _settle(balance: Balance, injected: Array, nodes: Array, waste: Array, stranded: Array, is_exergy: bool) -> Cost:
    layout = balance.layout
    flows, product, added = nodes[: layout.flows], nodes[layout.flows :], injected[layout.flows :]
    resources = injected[layout.resources].sum(axis=0) - flows[layout.returned].sum(axis=0)
    final = layout.final_plus @ flows
    if is_exergy:
        # Exergy that a product came in with was not spent on it. Money paid for that inflow was.
        passing = layout.final_minus @ flows
        final, resources = final - passing, resources - passing.sum(axis=0)
    overhead = (stranded * nodes).sum(axis=0)
    imbalance = resources + added.sum(axis=0) - final.sum(axis=0) - overhead
    delivered = np.maximum(balance.final_products, 0.0)
    final = final + overhead * ratio(delivered, delivered.sum(axis=0), 1 / len(delivered))
    relative = ratio(imbalance, abs(injected).sum(axis=0), 0.0)
    return Cost(flows, product - waste - added, waste, added, product, final, resources, relative)


def _check_conserved(cost: Cost, network: Network, ledger: Ledger) -> None:
    faulty = np.flatnonzero(~(abs(cost.imbalance) <= _CONSERVED_WITHIN))
    if not faulty.size:
        return
    state = int(faulty[0])
    structure = ledger.structure
    trapped = network.trapped(state) or np.argsort(-abs(np.nan_to_num(cost.flows[:, state])))[:4].tolist()
    ends = (structure.sources.get(structure.flows[node].name) for node in trapped if node < len(structure.flows))
    names = list(dict.fromkeys(name for name in ends if name))
    where = f" in state {ledger.states[state]}" if len(ledger.states) > 1 else ""
    raise NoSolution(
        f"cost circulates through {listing(names)}{where} and never reaches a product; check their fuel and "
        "product, and who is charged for their waste",
        ("components", names[0]) if names else (),
    )
