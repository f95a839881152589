"""The one cost engine: every kind of cost of every flow and component, in all states, from one solve.

Torres and Valero (2021), §4 and §5. Arrays here have the state as their last axis, and are SI rates.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.balance import Balance
from exergon.costing.causes import Causes
from exergon.costing.ledger import EXERGY, LEVELISED, MONEY, Ledger
from exergon.costing.network import Network
from exergon.costing.stocks import with_stocks
from exergon.costing.traps import WasteWithoutTraps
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
    recycled: Array
    """What leaves with each waste's recycled part."""
    resources: Array
    """What the plant's resources cost, less what returned flows take back and sales bring in."""
    imbalance: Array
    """What came in less what went out, as a share of what came in: round-off."""

    @property
    def total(self) -> Array:
        total: Array = self.resources + self.added.sum(axis=0)
        return total


class Costing:
    """A ledger's costs. ``costs`` is by account; the direct exergy cost is always there."""

    def __init__(self, ledger: Ledger, tolerance: float = 1e-6) -> None:
        """A product may exceed its fuel by the share ``tolerance``, for rounding in the data."""
        self.ledger = self.whole = ledger
        """The ledger that the arrays here are of, and the one with every period."""
        self.tolerance = tolerance
        self.balance = Balance(ledger)
        self.balance.check(tolerance)
        by_cause = ledger.bearers is not None
        self.waste = WasteWithoutTraps(self.balance) if by_cause else WasteAllocation(self.balance)
        self.waste_shares = self.waste.shares()
        """ψ, components × wastes × states."""
        self.network = self.waste.network(self.waste_shares)
        self._causes = Causes(self.balance, self.network) if by_cause else None
        self.injected = with_stocks(_injected(self.balance), self.network, ledger)
        """The cost that enters at each node from outside, nodes × accounts × states."""
        nodes = self.network.spread(self.injected)
        self.costs: Mapping[str, Cost] = {
            name: self.settle(self.injected[:, kind], nodes[:, kind], name)
            for kind, name in enumerate((EXERGY, *ledger.accounts))
        }
        for each in self.costs.values():
            _check_conserved(each, self.network, ledger)

    def charges(self, account: str) -> Array:
        """What each final product is charged in each period."""
        return self.costs[account].final_products

    @cached_property
    def _stranded(self) -> Array:
        """The share of each node's cost that neither goes on nor leaves the plant."""
        stranded: Array = 1 - self.network.passed_on()
        stranded[self.balance.layout.exits] = 0.0
        stranded[self.waste.nodes] -= self.waste.recycled
        return stranded

    @cached_property
    def _owned(self) -> tuple[list[int], list[int]]:
        """The nodes of the components that belong to one final product, and the rows of those products."""
        structure, owners = self.ledger.structure, self.ledger.owners
        rows = {product.name: row for row, product in enumerate(structure.products)} if owners else {}
        nodes = [len(structure.flows) + structure.component_index[name] for name in owners]
        return nodes, [rows[name] for name in owners.values()]

    @cached_property
    def product_shares(self) -> Array:
        """Each final product's share of their exergy, by which they carry what no component does."""
        delivered = np.maximum(self.balance.final_products, 0.0)
        shares = ratio(delivered, delivered.sum(axis=0), 1 / len(delivered))
        if not self.ledger.private:
            return shares
        shared = self.balance.flows.copy()
        shared[[self.ledger.structure.flow_index[name] for name in self.ledger.private]] = 0.0
        delivered = np.maximum(self.balance.layout.final_plus @ shared, 0.0)
        return ratio(delivered, delivered.sum(axis=0), shares)

    def settle(self, injected: Array, nodes: Array, account: str) -> Cost:
        """The account of what was ``injected``, given how it spread over the ``nodes``."""
        layout = self.balance.layout
        flows, product, added = nodes[: layout.flows], nodes[layout.flows :], injected[layout.flows :]
        wasted = nodes[self.waste.nodes]
        waste, recycled = np.einsum("cws,ws->cs", self.waste_shares, wasted), wasted * self.waste.recycled
        resources = injected[: layout.flows].sum(axis=0) - flows[layout.returned].sum(axis=0)
        final = layout.final_plus @ flows
        if account == EXERGY:
            # Exergy that a product came in with was not spent on it. Money paid for that inflow was.
            passing = layout.final_minus @ flows
            final, resources = final - passing, resources - passing.sum(axis=0)
        owned, owners = self._owned
        idle = self._stranded[owned] * nodes[owned]
        np.add.at(final, owners, idle)
        overhead = np.einsum("ns,ns->s", self._stranded, nodes) - idle.sum(axis=0)
        if account in (MONEY, LEVELISED) and layout.sold.size:
            margin = flows[layout.sold].sum(axis=0)
            resources, overhead = resources + margin, overhead + margin
            flows = flows.copy()
            flows[layout.sold] -= injected[layout.sold]
        if self._causes:
            left = self._stranded * nodes
            left[layout.sold] = nodes[layout.sold] if account in (MONEY, LEVELISED) else 0.0
            final = final + self._causes.charge(left)
        else:
            final = final + overhead * self.product_shares
        imbalance = resources + added.sum(axis=0) - final.sum(axis=0) - recycled.sum(axis=0)
        relative = ratio(imbalance, abs(injected).sum(axis=0), 0.0)
        return Cost(flows, product - waste - added, waste, added, product, final, recycled, resources, relative)


def _injected(balance: Balance) -> Array:
    layout, accounts = balance.layout, balance.ledger.accounts
    injected = np.zeros((layout.nodes, 1 + len(accounts), balance.flows.shape[1]))
    injected[layout.resources, 0] = balance.flows[layout.resources]
    for kind, (name, account) in enumerate(accounts.items(), 1):
        injected[layout.inflows, kind] = account.resources.T[layout.inflows]
        injected[layout.flows :, kind] = account.components.T
        if name in (MONEY, LEVELISED):
            injected[layout.sold, kind] = -account.resources.T[layout.sold]
    return injected


def _check_conserved(cost: Cost, network: Network, ledger: Ledger) -> None:
    faulty = np.flatnonzero(~(abs(cost.imbalance) <= _CONSERVED_WITHIN))
    if not faulty.size:
        return
    state = int(faulty[0])
    structure = ledger.structure
    trapped = network.trapped(state) or np.argsort(-abs(np.nan_to_num(cost.flows[:, state])))[:4].tolist()
    ends = (structure.sources.get(structure.flows[node].name) for node in trapped if node < len(structure.flows))
    names = list(dict.fromkeys(name for name in ends if name))
    raise NoSolution(
        f"cost circulates through {listing(names)}{ledger.at(state)} and never reaches a product; check their fuel "
        "and product, and who is charged for their waste",
        ("components", names[0]) if names else (),
    )
