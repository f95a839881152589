"""Builds a ledger from flows between components, gathered one by one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from exergon.arrays import Array
from exergon.costing.ledger import Account, Ledger, rates_of_components
from exergon.costing.structure import Component, Flow, FlowType, Group, Product, Structure
from exergon.horizon import Horizon


class Draft:
    """All that enters a component is its fuel, and all that leaves it is its product."""

    def __init__(self, horizon: Horizon, products: Iterable[str] = ()) -> None:
        """``products`` come first, in this order."""
        self._horizon = horizon
        self._flows: dict[str, tuple[FlowType, Array]] = {}
        self._ends: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        self._products: dict[str, list[str]] = defaultdict(list, {name: [] for name in products})
        self._stocks: dict[str, str] = {}

    def add(self, name: str, source: str | None, target: str | None, size: Array, kind: FlowType = "internal") -> str:
        """Returns the flow's name, which is marked if another has it."""
        while name in self._flows:
            name += "'"
        self._flows[name] = kind, size
        for end, side in ((target, 0), (source, 1)):
            if end is not None:
                self._ends[end][side].append(name)
        return name

    def deliver(self, product: str, name: str, source: str, size: Array) -> None:
        self._products[product].append(self.add(name, source, None, size, "product"))

    def hold(self, store: str, at_start: Array, at_end: Array) -> None:
        """A store's content, as the power that would move it in one period."""
        start = self.add(f"{store} at start", None, store, at_start, "resource")
        self._stocks[start] = self.add(f"{store} at end", store, None, at_end, "returned")

    def ledger(self, first: Iterable[str] = ()) -> Ledger:
        """With the components that are named ``first`` in front."""
        components, horizon = [], self._horizon
        for name in dict.fromkeys([*first, *self._ends]):
            if not self._ends[name][0]:
                self.add(f"nothing for {name}", None, name, np.zeros(len(horizon)), "resource")
            fuel, product = ((Group(tuple(side)),) if side else () for side in self._ends[name])
            components.append(Component(name, fuel, product, dissipative=True))
        structure = Structure(
            tuple(Flow(name, kind) for name, (kind, _) in self._flows.items()),
            tuple(components),
            tuple(Product(name, Group(tuple(flows))) for name, flows in self._products.items()),
        )
        sizes = np.array([size for _, size in self._flows.values()]).T
        return Ledger(structure, sizes, horizon.labels, durations=horizon.durations, stocks=self._stocks)


def account(ledger: Ledger, flows: Mapping[str, Array], components: Iterable[tuple[str, Array]]) -> Account:
    """From the rates that flows bring in and components add."""
    entering = np.zeros((len(ledger.structure.flows), len(ledger.states)))
    for name, rate in flows.items():
        entering[ledger.structure.flow_index[name]] = rate
    return Account(entering.T, rates_of_components(ledger, components))
