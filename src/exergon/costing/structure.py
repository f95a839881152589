"""The productive structure: which flows are each component's fuel and product (Torres and Valero 2021, §3)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from exergon.errors import InputError, listing, unknown

FlowType = Literal["resource", "internal", "product", "waste", "returned", "carrier", "sold"]


@dataclass(frozen=True)
class Group:
    """A sum of flows less a sum of flows, such as ``B3 - B2``.

    In a fuel, the ``plus`` flows enter the component and the ``minus`` flows leave it unspent. In a product, the
    ``minus`` flows enter and the ``plus`` flows leave enriched.
    """

    plus: tuple[str, ...]
    minus: tuple[str, ...] = ()

    @property
    def flows(self) -> tuple[str, ...]:
        return (*self.plus, *self.minus)

    def reversed(self) -> Group:
        return Group(self.minus, self.plus)


@dataclass(frozen=True)
class Flow:
    """A ``returned`` flow is the unspent part of a resource, which takes its cost back out of the plant. A
    ``carrier``, such as cooling water, comes in only to take a loss away: its exergy is taken off the loss.
    A ``sold`` flow is a by-product. It takes its exergy cost with it; in money it leaves at its price, and the
    gain or loss falls on the final products.

    Flows with the same ``part_of`` are parts of one stream, and tables show their sum.
    """

    name: str
    type: FlowType = "internal"
    part_of: str = ""


@dataclass(frozen=True)
class Component:
    """``dissipative`` allows a product that ends only in waste by way of other components."""

    name: str
    fuel: tuple[Group, ...]
    product: tuple[Group, ...] = ()
    dissipative: bool = False

    @property
    def inputs(self) -> list[str]:
        return [f for group in self.fuel for f in group.plus] + [f for group in self.product for f in group.minus]

    @property
    def outputs(self) -> list[str]:
        return [f for group in self.fuel for f in group.minus] + [f for group in self.product for f in group.plus]


@dataclass(frozen=True)
class Product:
    """A final product: flows that leave the plant, less the resources that they came in as."""

    name: str
    group: Group


@dataclass(frozen=True, eq=False)
class Structure:
    """Flows and components that fit together. Making one that does not raises :class:`InputError`.

    Costs live on *nodes*: the flows in their order, then the components in theirs.
    """

    flows: tuple[Flow, ...]
    components: tuple[Component, ...]
    named_products: tuple[Product, ...] = ()

    def __post_init__(self) -> None:
        self._check_connections()
        self._check_products()
        self._check_dead_ends()

    @cached_property
    def flow_index(self) -> dict[str, int]:
        return {flow.name: i for i, flow in enumerate(self.flows)}

    @cached_property
    def component_index(self) -> dict[str, int]:
        return {component.name: i for i, component in enumerate(self.components)}

    @cached_property
    def node_names(self) -> list[str]:
        return [item.name for items in (self.flows, self.components) for item in items]

    @cached_property
    def parts(self) -> dict[str, list[int]]:
        """The indices of the flows that make up each stream."""
        parts: dict[str, list[int]] = {}
        for index, flow in enumerate(self.flows):
            parts.setdefault(flow.part_of or flow.name, []).append(index)
        return parts

    def of_type(self, *types: FlowType) -> list[int]:
        return [i for i, flow in enumerate(self.flows) if flow.type in types]

    @cached_property
    def products(self) -> tuple[Product, ...]:
        """The named products, then one for each product flow that none of them includes."""
        named = {name for product in self.named_products for name in product.group.plus}
        rest: dict[str, list[str]] = defaultdict(list)
        for flow in self.flows:
            if flow.type == "product" and flow.name not in named:
                rest[flow.part_of or flow.name].append(flow.name)
        return (*self.named_products, *(Product(name, Group(tuple(parts))) for name, parts in rest.items()))

    @cached_property
    def sources(self) -> dict[str, str]:
        """The component that each flow leaves."""
        return self._ends("leaves", ((c.name, flow) for c in self.components for flow in c.outputs))

    @cached_property
    def targets(self) -> dict[str, str]:
        """The component that each flow enters."""
        return self._ends("enters", ((c.name, flow) for c in self.components for flow in c.inputs))

    def _ends(self, verb: str, pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
        ends: dict[str, str] = {}
        for component, flow in pairs:
            if flow not in self.flow_index:
                raise InputError(unknown("flow", flow, self.flow_index), ("components", component))
            if flow in ends:
                others = f"both {ends[flow]} and {component}" if ends[flow] != component else f"{component} twice"
                raise InputError(
                    f"flow {flow} {verb} {others}; give each branch its own flow", ("components", component)
                )
            ends[flow] = component
        return ends

    def _check_connections(self) -> None:
        for component in self.components:
            if not all(group.plus for group in (*component.fuel, *component.product)):
                message = "each bracket of a fuel or product needs a flow with a plus sign"
                raise InputError(message, ("components", component.name))
        for flow in self.flows:
            source, target = self.sources.get(flow.name), self.targets.get(flow.name)
            if source is None and target is None:
                fault = "no component's fuel or product names this flow"
            elif flow.type in ("resource", "carrier"):
                fault = f"a {flow.type} comes from outside, but this one leaves {source}" if source else ""
            elif source is None:
                fault = f"it enters {target} but leaves no component; if it comes from outside, give it type: resource"
            elif flow.type != "internal":
                fault = f"a {flow.type} flow leaves the plant, but this one enters {target}" if target else ""
            else:
                fault = "" if target else f"it leaves {source} but enters no component; give it type: product or waste"
            if fault:
                raise InputError(fault, ("flows", flow.name))

    def _check_products(self) -> None:
        seen: dict[str, str] = {}
        for product in self.named_products:
            for name in product.group.flows:
                wanted = "product" if name in product.group.plus else "resource"
                if name not in self.flow_index:
                    raise InputError(unknown("flow", name, self.flow_index), ("products", product.name))
                if self.flows[self.flow_index[name]].type != wanted:
                    raise InputError(f"{name} must be a flow of type {wanted}", ("products", product.name))
                if seen.setdefault(name, product.name) != product.name:
                    raise InputError(f"{name} is already a part of {seen[name]}", ("products", product.name))
        names = [product.name for product in self.products]
        if not names:
            raise InputError("the plant has no product; give at least one flow type: product", ("flows",))
        for name in {name for name in names if names.count(name) > 1}:
            raise InputError("another product flow has this name", ("products", name))

    def links(self) -> Iterator[tuple[int, int]]:
        """Every pair of nodes between which cost can pass, waste allocation aside."""
        index = self.flow_index
        for node, component in enumerate(self.components, len(self.flows)):
            for group in component.fuel:
                yield from ((index[a], index[b]) for a in group.plus for b in group.minus)
                yield from ((index[a], node) for a in group.plus)
            for group in component.product:
                yield from ((index[a], index[b]) for a in group.minus for b in group.plus)
                yield from ((node, index[b]) for b in group.plus)

    def upstream_of(self, nodes: Iterable[int]) -> set[int]:
        upstream: dict[int, list[int]] = defaultdict(list)
        for source, target in self.links():
            upstream[target].append(source)
        return reachable(nodes, upstream)

    @cached_property
    def productive(self) -> tuple[bool, ...]:
        """For each component, whether its product reaches a final product."""
        reached = self.upstream_of(self.of_type("product", "sold"))
        return tuple(node in reached for node in range(len(self.flows), len(self.node_names)))

    def _check_dead_ends(self) -> None:
        def only_disposes(component: Component) -> bool:
            made = (self.flows[self.flow_index[name]] for group in component.product for name in group.plus)
            return component.dissipative or all(flow.type == "waste" for flow in made)

        unproductive = [c for c, productive in zip(self.components, self.productive, strict=True) if not productive]
        dead = [c.name for c in unproductive if not only_disposes(c)]
        if dead:
            fed = {self.targets.get(flow) for c in unproductive if c.name in dead for flow in c.outputs}
            names = [c.name for c in unproductive if c.name in dead or c.name in fed]
            raise InputError(
                f"no final product is reached from {listing(names)}, so their cost has nowhere to go; mend their "
                f"fuel and product, or mark {listing(dead)} with dissipative: true",
                ("components", dead[0]),
            )

    @cached_property
    def wastes(self) -> dict[int, str]:
        """The nodes whose cost is charged back: waste flows, and components that have no product."""
        flows = {i: self.flows[i].part_of or self.flows[i].name for i in self.of_type("waste")}
        return flows | {i: c.name for i, c in enumerate(self.components, len(self.flows)) if not c.product}


def reachable(starts: Iterable[int], neighbours: Mapping[int, Iterable[int]]) -> set[int]:
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        for node in neighbours.get(frontier.pop(), ()):
            if node not in reached:
                reached.add(node)
                frontier.append(node)
    return reached
