"""The one cost engine: every kind of cost of every flow and component, in all states, from one solve.

Torres and Valero (2021), §4 and §5. Arrays here have the state as their last axis, and are SI rates.

1. :mod:`~exergon.costing.balance` turns the exergies into a network of shares.
2. :mod:`~exergon.costing.waste` adds the edges along which the cost of waste flows back.
3. Each account's cost is injected at the resources and components, and spreads over that network.
4. :meth:`Costing.settle` reads the account off the nodes, and charges the final products with what no flow carries.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio, some, summed
from exergon.costing.balance import Balance
from exergon.costing.causes import Causes
from exergon.costing.ledger import EXERGY, IN_MONEY, Ledger
from exergon.costing.network import Network
from exergon.costing.stocks import with_stocks
from exergon.costing.traps import WasteWithoutTraps
from exergon.costing.waste import WasteAllocation
from exergon.errors import NoSolution, listing
from exergon.rows import Number, fails

_CONSERVED_WITHIN = 1e-7
"""A larger share of the cost that is missing is no round-off, but is caught in a loop."""
_SUSPECTS = 4
"""Where no loop is quite closed, a message blames the sources of this many of the dearest flows."""


@dataclass(frozen=True)
class Cost:
    """One kind of cost. For each component, ``product = fuel + waste + added``: C_P = C_F + C_R + Z (eq. 50)."""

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
        total: Array = self.resources + summed(self.added)
        return total

    def map(self, change: Callable[[Array], Array]) -> Cost:
        """With ``change`` applied to each array."""
        return Cost(**{name: change(values) for name, values in vars(self).items()})

    def plus(self, other: Cost) -> Cost:
        return Cost(**{name: values + getattr(other, name) for name, values in vars(self).items()})


class Costing:
    """A ledger's costs. ``costs`` is by account; the direct exergy cost is always there."""

    def __init__(self, ledger: Ledger, tolerance: Number = 1e-6, at_start: Array | None = None) -> None:
        """A product may exceed its fuel by the share ``tolerance``, for rounding in the data.

        A part of a horizon is told what its stores' contents cost ``at_start`` of each period.
        """
        self.ledger = ledger
        """The ledger that the arrays here are of."""
        self.whole = ledger
        """The one with every period, which is another only where a horizon is costed in batches."""
        self.tolerance = tolerance
        self.balance = Balance(ledger)
        self.balance.check(tolerance)

        self.waste = _waste_allocation(self.balance)
        self.waste_shares = self.waste.shares()
        """ψ, components × wastes × states."""
        self.network = self.waste.network(self.waste_shares)
        self._causes = None if ledger.bearers is None else Causes(self.balance, self.network)

        self.injected = with_stocks(_injected(self.balance), self.network, ledger, at_start)
        """The cost that enters at each node from outside, nodes × accounts × states."""
        nodes = self.network.spread(self.injected)
        self.costs: Mapping[str, Cost] = {
            name: self.settle(self.injected[:, position], nodes[:, position], name)
            for position, name in enumerate(ledger.account_names)
        }
        for cost in self.costs.values():
            self._check_conserved(cost)

    def charges(self, account: str) -> Array:
        """What each final product is charged in each period."""
        return self.costs[account].final_products

    def stored(self, account: str) -> Array:
        """What the stores' contents gain in cost in each period."""
        flows, structure, stocks = self.costs[account].flows, self.ledger.structure, self.ledger.stocks
        gains: Array = flows[structure.indices_of(stocks.values())] - flows[structure.indices_of(stocks.keys())]
        return np.asarray(summed(gains))

    def injected_in(self, account: str) -> Array:
        """One account of :attr:`injected`, nodes × states."""
        return self.injected[:, self.ledger.account_names.index(account)]

    def trace(self, injected: Array, account: str = "") -> Array:
        """What the final products pay of each kind of cost in ``injected``, by the rules of the ``account``.

        From nodes × kinds × states to kinds × products × states. Without an account, cost is only conserved.
        """
        nodes = self.network.spread(injected)
        kinds = injected.shape[1]
        paid = np.empty((kinds, *self.balance.final_products.shape))
        for kind in range(kinds):
            paid[kind] = self._paid(nodes[:, kind], account)
        return paid

    def settle(self, injected: Array, nodes: Array, account: str) -> Cost:
        """The account of what was ``injected``, given how it spread over the ``nodes``. Both are nodes × states."""
        layout = self.balance.layout
        flows = nodes[layout.flow_nodes]
        product = nodes[layout.component_nodes]
        added = injected[layout.component_nodes]

        wasted = nodes.take(self.waste.nodes, 0)
        waste = np.einsum("cws,ws->cs", self.waste_shares, wasted)  # C_R = Σ ψ · C over the wastes (eq. 14)
        recycled = wasted * self.waste.recycled

        resources = summed(injected[layout.flow_nodes])
        if layout.returned.size:
            resources = resources - summed(flows[layout.returned])
        if self._has_passing_exergy(account):
            resources = resources - summed(layout.final_minus @ flows)
        if account in IN_MONEY and layout.sold.size:
            # A sale's revenue was injected at its flow, whose node so holds the cost less the revenue.
            resources = resources + summed(flows[layout.sold])
            flows = flows.copy()
            flows[layout.sold] -= injected[layout.sold]

        final = self._paid(nodes, account)
        missing = resources + summed(added) - summed(final) - summed(recycled)
        return Cost(
            flows=flows,
            fuel=product - waste - added,
            waste=waste,
            added=added,
            product=product,
            final_products=final,
            recycled=recycled,
            resources=resources,
            imbalance=ratio(missing, summed(abs(injected)), 0.0),
        )

    def _has_passing_exergy(self, account: str) -> bool:
        """Exergy that a product came in with was not spent on it. Money paid for that inflow was."""
        return account == EXERGY and self.balance.layout.products_have_inflows

    def _paid(self, nodes: Array, account: str) -> Array:
        """By each final product, products × states."""
        layout = self.balance.layout
        flows = nodes[layout.flow_nodes]
        final = layout.final_plus @ flows
        if self._has_passing_exergy(account):
            final = final - layout.final_minus @ flows
        sales_losses = flows[layout.sold] if account in IN_MONEY and layout.sold.size else None
        return self._with_what_no_flow_carries(final, nodes, sales_losses)

    def _with_what_no_flow_carries(self, final: Array, nodes: Array, sales_losses: Array | None) -> Array:
        """The ``final`` products' costs, plus those of idle equipment, of waste not charged back, and of sales.

        A component's owner pays for it. The rest goes by cause if the ledger names bearers, and otherwise by exergy.
        """
        owned_by = self._owners
        idle = {node: self._stranded[node] * nodes[node] for node in owned_by}
        for node, product in owned_by.items():
            final[product] += idle[node]

        if self._causes:
            left = self._stranded * nodes
            left[self.balance.layout.sold] = 0.0 if sales_losses is None else sales_losses
            return final + self._causes.charge(left)

        overhead: Array = np.einsum("ns,ns->s", self._stranded, nodes)
        if idle:
            overhead = overhead - sum(idle.values())
        if sales_losses is not None:
            overhead = overhead + summed(sales_losses)
        return final + overhead * self.product_shares

    @cached_property
    def _stranded(self) -> Array:
        """The share of each node's cost that neither goes on nor leaves the plant."""
        stranded: Array = 1 - self.network.passed_on()
        stranded[self.balance.layout.exits] = 0.0
        stranded[self.waste.nodes] -= self.waste.recycled
        return stranded

    @cached_property
    def _owners(self) -> dict[int, int]:
        """For the node of each component that belongs to one final product, the row of that product."""
        structure, owners = self.ledger.structure, self.ledger.owners
        return {structure.node_of(component): structure.product_index[owner] for component, owner in owners.items()}

    @cached_property
    def product_shares(self) -> Array:
        """Each final product's share of their exergy, by which they carry what no component does."""
        delivered = np.maximum(self.balance.final_products, 0.0)
        idle = self.ledger.idle_shares
        shares = ratio(delivered, summed(delivered), 1 / len(delivered) if idle is None else idle[:, None])
        if not self.ledger.private:
            return shares
        shared_flows = self.balance.flows.copy()
        shared_flows[self.ledger.structure.indices_of(self.ledger.private)] = 0.0
        from_the_plant = np.maximum(self.balance.layout.final_plus @ shared_flows, 0.0)
        return ratio(from_the_plant, summed(from_the_plant), shares if idle is None else idle[:, None])

    def _check_conserved(self, cost: Cost) -> None:
        is_conserved = abs(cost.imbalance) <= _CONSERVED_WITHIN  # which NaN is not
        if some(is_conserved) == is_conserved.size or not fails(self.ledger.in_any(~is_conserved)):
            return
        state = int(np.flatnonzero(~is_conserved)[0])
        names = self._components_in_loop(cost, state)
        raise NoSolution(
            f"cost circulates through {listing(names)}{self.ledger.at(state)} and never reaches a product; check "
            "their fuel and product, and who is charged for their waste",
            ("components", names[0]) if names else (),
        )

    def _components_in_loop(self, cost: Cost, state: int) -> list[str]:
        structure = self.ledger.structure
        nodes = self.network.trapped(state)
        if not nodes:
            dearest_first = np.argsort(-abs(np.nan_to_num(cost.flows[:, state])))
            nodes = dearest_first[:_SUSPECTS].tolist()
        flows = [structure.flows[node].name for node in nodes if node < len(structure.flows)]
        return list(dict.fromkeys(structure.sources[flow] for flow in flows if flow in structure.sources))


def injected_and_network(ledger: Ledger) -> tuple[Array, Network]:
    """Of a part of a horizon: all that it takes to cost its stocks."""
    balance = Balance(ledger)
    waste = _waste_allocation(balance)
    return _injected(balance), waste.network(waste.shares())


def _waste_allocation(balance: Balance) -> WasteAllocation:
    return WasteAllocation(balance) if balance.ledger.bearers is None else WasteWithoutTraps(balance)


def _injected(balance: Balance) -> Array:
    """The cost that enters at each node from outside, nodes × accounts × states. Exergy is the first account."""
    layout, accounts = balance.layout, balance.ledger.accounts
    injected = np.zeros((layout.node_count, 1 + len(accounts), balance.states))
    injected[layout.resources, 0] = balance.flows.take(layout.resources, 0)  # the resources rule (eq. 9)
    for position, (name, account) in enumerate(accounts.items(), start=1):
        of_flows = account.resources.T
        injected[layout.inflows, position] = of_flows[layout.inflows]
        injected[layout.component_nodes, position] = account.components.T
        if name in IN_MONEY and layout.sold.size:
            injected[layout.sold, position] = -of_flows[layout.sold]
    return injected
