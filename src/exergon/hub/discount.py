"""Equal-discount allocation (Lozano, Serra and Carvalho 2011, §3.2): every cogenerated product is cheaper than
the reference plant's by the same share.

A unit with several outputs cogenerates. Its first output is valued where it enters its pool. The others are
followed through the units that they drive, in the proportions β and γ, to the consumers. The cost engine does
the sharing, on a ledger whose flows are weighed by their reference value in place of their exergy.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from exergon.arrays import Array, ratio
from exergon.costing.batches import in_batches
from exergon.costing.causes import with_bearers
from exergon.costing.draft import Draft, account
from exergon.costing.ledger import MONEY, WasteRule
from exergon.hub.ledger import add_store, pool
from exergon.planning.description import Storage, Unit
from exergon.planning.plan import Plan

_JOINT = "joint production "
"""The component that stands for all cogeneration. The space keeps it apart from any unit's name."""
_ROUND_OFF = 1e-9
"""A share this near to 0 or 1 is that, or a trace of a flow would be given a whole cost."""
_LEAST_WEIGHT = 1e-3
"""Of the dearest carrier's mean reference cost. A weight must be positive, though a price need not be."""
_WEIGHT_IF_ALL_IS_FREE = 1e-12


class Cogeneration:
    """Which part of each flow is cogenerated."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        site = plan.site
        self.pooled = {unit.outputs[0] for unit in site.units if len(unit.outputs) > 1}
        """The carriers that are valued where they enter their pools."""
        self.shares = {carrier: np.zeros(len(site)) for carrier in site.carriers}
        """γ (eq. 16): the cogenerated share of what is used of each carrier."""
        self.shed = dict(self.shares)
        """The cogenerated share of what is sold or dumped, which is taken from cogeneration first."""
        self.used = {carrier: self._used(carrier) for carrier in site.carriers}
        # Each pass follows the shares through one more unit, and no chain is longer than there are carriers.
        for _ in site.carriers:
            for carrier in site.carriers:
                self._share_out(carrier)

    def _share_out(self, carrier: str) -> None:
        plan = self.plan
        cogenerated = np.zeros(len(plan.site))
        for unit in plan.site.units:
            if carrier in unit.outputs:
                cogenerated += self.of(unit) * plan.units[unit.name].outputs[carrier]
        shed = plan.traded_in_all(carrier, "sell", "dump")
        self.shed[carrier] = np.minimum(ratio(cogenerated, shed, 0.0), 1.0)
        share = ratio(cogenerated - shed, self.used[carrier], 0.0)
        self.shares[carrier] = np.select([share > 1 - _ROUND_OFF, share < _ROUND_OFF], [1.0, 0.0], share)

    def _used(self, carrier: str) -> Array:
        plan, site = self.plan, self.plan.site
        uses = [running.inputs[carrier] for running in plan.units.values() if carrier in running.inputs]
        uses += [plan.storages[each.name].charge for each in site.storages_of(carrier)]
        return sum(uses, plan.demands.get(carrier, np.zeros(len(site))))

    def followed(self, carrier: str | None) -> Array:
        """The share of a carrier's use that is valued further on."""
        return self.shares[carrier] if carrier and carrier not in self.pooled else np.zeros(len(self.plan.site))

    def of(self, unit: Unit) -> Array:
        """The share of a unit's work that belongs to the joint production."""
        return np.ones(len(self.plan.site)) if len(unit.outputs) > 1 else self.followed(unit.input)


class Allocation:
    """``references`` is the reference cost per J of each carrier, and ``added`` what each piece of equipment adds."""

    def __init__(self, cogeneration: Cogeneration, references: Mapping[str, Array], added: Mapping[str, Array]) -> None:
        self._cogeneration = cogeneration
        self._plan = plan = cogeneration.plan
        self.references = references
        dearest = max(float(abs(each).mean()) for each in references.values())
        floor = _LEAST_WEIGHT * dearest or _WEIGHT_IF_ALL_IS_FREE
        self._weights = {carrier: np.maximum(each, floor) for carrier, each in references.items()}
        self._draft = Draft(plan.site.horizon)
        self._paid: dict[str, Array] = {}
        self._added: list[tuple[str, Array]] = []
        self._add_markets()
        for unit in plan.site.units:
            self._add_unit(unit, added[unit.name])
        for storage in plan.site.storages:
            self._add_storage(storage, added[storage.name])
        self._add_uses()
        ledger = self._draft.ledger(
            [_JOINT, *(item.name for item in plan.site.equipment), *map(pool, plan.site.carriers)]
        )
        ledger = replace(ledger, accounts={MONEY: account(ledger, self._paid, self._added)})
        del self._draft, self._paid, self._added  # a long horizon's are large
        per_worth = np.empty((len(ledger.structure.components), len(plan.site)))
        charges = np.empty((len(plan.demands), len(plan.site)))
        for batch, costing in in_batches(with_bearers(replace(ledger, default_waste=WasteRule("products"))), np.inf):
            per_worth[:, batch] = ratio(costing.costs[MONEY].product, costing.balance.product)
            charges[:, batch] = costing.charges(MONEY)
        self._per_worth: dict[str, Array] = dict(zip(ledger.structure.component_index, per_worth, strict=True))
        self.charges = dict(zip(plan.demands, charges, strict=True))
        """What each demand is charged per second."""

    def _add_markets(self) -> None:
        plan = self._plan
        for market in plan.site.markets:
            carrier, shed = market.carrier, self._cogeneration.shed[market.carrier]
            for way in market.trades:
                payment = plan.payments[market.name, way]
                if way == "buy":
                    worth = plan.traded(market, way) * self._weights[carrier]
                    bought = self._draft.add(market.name, None, pool(carrier), worth, "resource")
                    self._paid[bought] = payment
                else:
                    self._added += [(_JOINT, payment * shed), (pool(carrier), payment * (1 - shed))]

    def _add_unit(self, unit: Unit, added: Array) -> None:
        """Its ``joint`` share goes to the joint production, and the rest stays with the unit."""
        name, draft, cogeneration = unit.name, self._draft, self._cogeneration
        running = self._plan.units[name]
        joint = cogeneration.of(unit)
        if not running.made.any():  # a standby is for its own outputs, not for what others cogenerate
            joint = np.zeros(len(joint))
        self._added += [(_JOINT, added * joint), (name, added * (1 - joint))]
        for carrier, flow in running.inputs.items():
            # What is followed through this unit has not left the joint production, and so is not paid for.
            worth = flow * self._weights[carrier] * (1 - cogeneration.followed(carrier))
            is_only_driven_by_it = carrier == unit.input and len(unit.outputs) == 1
            to_joint = 0.0 if is_only_driven_by_it else joint
            draft.add(f"{carrier} to joint {name}", pool(carrier), _JOINT, worth * to_joint)
            draft.add(f"{carrier} to {name}", pool(carrier), name, worth * (1 - to_joint))
        for carrier, flow in running.outputs.items():
            draft.add(f"{carrier} from {name}", name, pool(carrier), flow * self._weights[carrier] * (1 - joint))

    def _add_storage(self, storage: Storage, added: Array) -> None:
        """What is cogenerated is valued as it goes in."""
        storing = self._plan.storages[storage.name]
        weight = self._weights[storage.carrier]
        followed = self._cogeneration.followed(storage.carrier)
        add_store(self._draft, self._plan, storage, weight, storing.charge * (1 - followed))
        self._draft.add(f"joint {storage.name} charge", _JOINT, storage.name, storing.charge * weight * followed)
        self._added.append((storage.name, added))

    def _add_uses(self) -> None:
        cogeneration = self._cogeneration
        for carrier in self._plan.site.carriers:
            if carrier in cogeneration.pooled:
                worth = cogeneration.used[carrier] * cogeneration.shares[carrier] * self._weights[carrier]
                self._draft.add(f"joint {carrier}", _JOINT, pool(carrier), worth)
        for carrier, demand in self._plan.demands.items():
            worth = demand * self._weights[carrier]
            followed = cogeneration.followed(carrier)
            self._draft.deliver(carrier, f"joint {carrier} demand", _JOINT, worth * followed)
            self._draft.deliver(carrier, f"{carrier} demand", pool(carrier), worth * (1 - followed))

    @cached_property
    def discount(self) -> Array:
        """d (eq. 23); NaN where nothing cogenerated is used."""
        return 1 - self._per_worth[_JOINT]

    def cogenerated_cost(self, carrier: str) -> Array:
        return np.where(self._cogeneration.shares[carrier] > 0, (1 - self.discount) * self._weights[carrier], np.nan)

    def separate_cost(self, component: str, carrier: str) -> Array:
        """Per J of what a unit or pool gives apart from the joint production."""
        return self._per_worth[component] * self._weights[carrier]
