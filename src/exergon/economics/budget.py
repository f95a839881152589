"""What a plant costs to build and to keep, and how much of that each piece of equipment carries."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from exergon.errors import OutOfRange

Lookup = Callable[[str], float]

_MOST_ROUNDS = 500
"""Enough for terms that together take up to about 93 % of their own sum."""
_SETTLED_WITHIN = 1e-14
"""Of the largest term: round-off."""


def settle(terms: Mapping[str, Callable[[Lookup], float]], known: Lookup) -> dict[str, float]:
    """The values of terms that refer to each other, by going over them until none moves."""
    values = dict.fromkeys(terms, 0.0)

    def lookup(name: str) -> float:
        return values[name] if name in values else known(name)

    for _ in range(_MOST_ROUNDS):
        moved = 0.0
        for name, term in terms.items():
            before = values[name]
            values[name] = term(lookup)
            moved = max(moved, abs(values[name] - before))
        largest = max(map(abs, values.values()), default=0.0)
        if moved <= _SETTLED_WITHIN * largest:
            return values
    raise OutOfRange(
        "these terms have no finite sum: together they take 100 % or more of it", ("economics", "investment")
    )


@dataclass(frozen=True)
class Charge:
    """A cost a year, which those it goes ``to`` share by their purchase cost (Di Lucchio 2015, eqs. 2.84 and 2.85).

    ``levelling`` turns it into the constant cost that is worth as much, where it rises by ``escalation`` a year.
    """

    name: str
    amount: float
    to: Sequence[str]
    escalation: float = 0.0
    levelling: float = 1.0
    to_all: bool = True
    """False if the file chose those that it goes to."""


@dataclass(frozen=True)
class Budget:
    """``terms`` make up the ``investment``, equipment first. The first of the ``charges`` is its recovery."""

    purchases: Mapping[str, float] = field(default_factory=dict)
    terms: Mapping[str, float] = field(default_factory=dict)
    charges: Sequence[Charge] = ()
    operating_time: float = 1.0
    """In seconds a year."""
    warnings: tuple[str, ...] = ()
    lifetimes: Mapping[str, float] = field(default_factory=dict)
    """In seconds, of the purchases that have their own."""

    @property
    def investment(self) -> float:
        return sum(self.terms.values())

    @property
    def total_rate(self) -> float:
        """Of all the charges, per second of operation."""
        return sum(self.rates().values())

    def shares(self, charge: Charge) -> dict[str, float]:
        """By purchase cost, or evenly if none of those that it goes to has one."""
        whole = sum(self.purchases.get(name, 0.0) for name in charge.to)
        if not whole:
            return dict.fromkeys(charge.to, 1 / max(len(charge.to), 1))
        return {name: self.purchases[name] / whole for name in charge.to if name in self.purchases}

    def rates(self, levelised: bool = False) -> dict[str, float]:
        """Z of each piece of equipment, per second of operation."""
        rates: dict[str, float] = {}
        for charge in self.charges:
            rate = charge.amount * (charge.levelling if levelised else 1.0) / self.operating_time
            for name, share in self.shares(charge).items():
                rates[name] = rates.get(name, 0.0) + rate * share
        return rates
