"""The Ledger: all that the cost engine needs to know of a plant."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from exergon.arrays import Array, Mask, some
from exergon.costing.structure import Structure
from exergon.measures import COST_RATE, UNIT_COST, Measure
from exergon.rows import Condition, Number, Rows, plain

Method = Literal["exergy", "cost", "hybrid", "resources", "irreversibility", "products"]
RowPicker = Callable[[Array], Array]
"""Makes, of an array with a row for each state, one with a row for each of some other states."""

MONEY = "money"
EXERGY = "exergy"
LEVELISED = "levelised"
"""Money too, with prices that rise over the years made level."""
IN_MONEY = (MONEY, LEVELISED)
"""The accounts in which what is sold leaves at its price."""
CO2 = "co2"
MEAN = "mean"
"""The name of the one state that stands for a whole horizon."""


@dataclass(frozen=True)
class WasteRule:
    """Who pays for a waste: a method, or shares by component, which can differ from state to state.

    The share ``recycled`` (σ, one number or one a state) is put to use outside, and takes its cost with it.
    """

    allocation: Method | Mapping[str, float | Array] = "resources"
    recycled: float | Array = 0.0

    def with_rows(self, pick: RowPicker) -> WasteRule:
        def picked(share: float | Array) -> float | Array:
            return pick(share) if isinstance(share, np.ndarray) else share

        if isinstance(self.allocation, str):
            return WasteRule(self.allocation, picked(self.recycled))
        return WasteRule({name: picked(share) for name, share in self.allocation.items()}, picked(self.recycled))


@dataclass(frozen=True)
class Account:
    """One kind of cost, as it enters the plant. Both arrays have a row a state, or one row for all states.

    ``resources`` is the cost per second of each flow, and counts for resources only; in money, also for what is
    sold. ``components`` is what each component adds per second: for money, its capital and maintenance, Z.
    """

    resources: Array
    components: Array
    rate: Measure = COST_RATE
    per_exergy: Measure = UNIT_COST

    def plus(self, other: Account) -> Account:
        resources = _sum(self.resources, other.resources)
        components = _sum(self.components, other.components)
        return replace(self, resources=resources, components=components)

    def with_rows(self, pick: RowPicker) -> Account:
        def picked(values: Array) -> Array:
            is_for_all_states = len(values) == 1
            return values if is_for_all_states else pick(values)

        return replace(self, resources=picked(self.resources), components=picked(self.components))


def _sum(first: Array, second: Array) -> Array:
    """These can be large, and one of the two is mostly empty, so a third is made only if it has to be."""
    if not first.any():
        return second
    return first + second if second.any() else first


@dataclass(frozen=True)
class Variants:
    """Where a structure is several in one, of which each state has one: see :mod:`exergon.costing.variants`."""

    shares: Array
    """States × variants. Only a mean of states has a share in more than one."""
    of_flows: Rows
    """The variant that each flow belongs to."""
    productive: Mask
    """Variants × components: whether its product reaches a final product."""

    def flows_in_force(self) -> Mask:
        """Flows × states."""
        in_force: Mask = (self.shares.T > 0)[self.of_flows]
        return in_force

    def productive_by_state(self) -> Mask:
        """Components × states."""
        return np.asarray(self.productive.T @ self.shares.T > 0)


@dataclass(frozen=True)
class Ledger:
    """A structure, and its exergies in W as a states × flows array.

    ``wastes`` is keyed by the name of a waste flow or of a component without a product. States that are the
    periods of one horizon have ``durations``, in seconds; states without are alternatives.

    ``stocks`` pairs each resource that is a store's content at the start of a period with the returned flow that
    is its content at the end. Cost passes from one to the other, and from the last period to the first;
    with a ``cycle``, that is so within each run of so many periods, such as a representative day. Where cost
    takes longer to come out, ``transits`` has by that resource the shares in which it does: sparse, periods × periods.

    ``owners`` names, for a component that serves one final product alone, that product. It pays what the
    component costs while it stands idle, which otherwise falls on all the products. ``private`` are product flows that
    their users make for themselves, and that so carry none of what falls on all.

    ``bearers``, components × products, is for a plant whose equipment serves now one product and now another. All
    cost that no flow carries then goes to the products that caused it: see :mod:`exergon.costing.causes`.
    """

    structure: Structure
    exergy: Array
    states: tuple[str, ...] = ("design",)
    accounts: Mapping[str, Account] = field(default_factory=dict)
    wastes: Mapping[str, WasteRule] = field(default_factory=dict)
    default_waste: WasteRule = WasteRule()
    durations: Array | None = None
    stocks: Mapping[str, str] = field(default_factory=dict)
    owners: Mapping[str, str] = field(default_factory=dict)
    private: tuple[str, ...] = ()
    bearers: Array | None = None
    idle_shares: Array | None = None
    """Each product's share of what falls on all in a state in which none takes anything. Equal unless given."""
    cycle: int = 0
    transits: Mapping[str, Any] = field(default_factory=dict)
    of_designs: bool = False
    """Each state is a design of its own, which has nothing to do with the others: see :mod:`exergon.rows`."""
    variants: Variants | None = None

    @property
    def account_names(self) -> tuple[str, ...]:
        """In the engine's order: the direct exergy cost, which every ledger has, and then its own accounts."""
        return (EXERGY, *self.accounts)

    @property
    def designs(self) -> int:
        return len(self.states) if self.of_designs else 1

    def waste_rule(self, name: str) -> WasteRule:
        return self.wastes.get(name, self.default_waste)

    def first(self, by_state: Array) -> Number:
        """The figure of the first state; or that of each design."""
        return by_state if self.of_designs else by_state.item(0)

    def overall(self, by_state: Array) -> Number:
        """Along the last axis: a horizon counts by its mean, alternatives by the first, and each design by itself."""
        if self.of_designs:
            return by_state
        return plain(by_state.take(0, axis=-1) if self.durations is None else by_state @ self.weights)

    def in_any(self, by_state: Condition) -> Condition:
        """Whether it holds in any state; or for each design whether it holds."""
        return by_state if self.of_designs else some(by_state) > 0

    def select(self, rows: Sequence[int]) -> Ledger:
        """These states, as alternatives."""
        states = tuple(self.states[row] for row in rows)
        return self._with_rows(lambda values: values[list(rows)], states)

    def mean(self) -> Ledger:
        """One state that takes in and gives out what the whole horizon does on average."""
        weights = self.weights
        mean = self._with_rows(lambda values: weights[None] @ values, (MEAN,))
        # A store ends as full as it began, so on average it hands nothing on.
        contents = self.structure.indices_of([*self.stocks.keys(), *self.stocks.values()])
        mean.exergy[:, contents] = 0.0
        return mean

    @property
    def weights(self) -> Array:
        """Each state's share of the horizon."""
        durations = np.ones(len(self.states)) if self.durations is None else self.durations
        shares: Array = durations / durations.sum()
        return shares

    def _with_rows(self, pick: RowPicker, states: tuple[str, ...]) -> Ledger:
        """The new states are no horizon, so they have no durations, and no store joins them."""
        return replace(
            self,
            exergy=pick(self.exergy),
            states=states,
            accounts={name: account.with_rows(pick) for name, account in self.accounts.items()},
            wastes={name: rule.with_rows(pick) for name, rule in self.wastes.items()},
            durations=None,
            stocks={},
            transits={},
            of_designs=False,
            variants=self.variants and replace(self.variants, shares=pick(self.variants.shares)),
        )

    def at(self, state: int) -> str:
        """Where a message is about, if there are several states."""
        return f" in state {self.states[state]}" if len(self.states) > 1 else ""


def rates_of_components(ledger: Ledger, added: Iterable[tuple[str, float | Array]]) -> Array:
    """An account's ``components``, from the rates that are ``added`` by name. A name may come more than once."""
    index = ledger.structure.component_index
    rates = np.zeros((len(index), len(ledger.states)))
    for name, rate in added:
        rates[index[name]] += rate
    return rates.T
