"""Terms laid out as numbered slots, so that a solve only fills a list of floats."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from exergon.equations.algebra import NUMERIC_FAULTS, Call, Constant, Function, Given, Term

Values = list[Any]
"""A float for each slot, or None where it has not been worked out."""


class Tape:
    """Gives each distinct term a slot. Equal calls on equal arguments share one."""

    def __init__(self) -> None:
        self.calls: list[tuple[Function, tuple[int, ...]] | None] = []
        self._blank: Values = []
        self._givens: list[tuple[int, int]] = []
        self.slots: dict[object, int] = {}

    def slot(self, term: Term) -> int:
        if term in self.slots:
            return self.slots[term]
        key: Any = term
        if isinstance(term, Call):
            key = (term.function, tuple(map(self.slot, term.arguments)))
        elif isinstance(term, Constant | Given):
            key = term.value if isinstance(term, Constant) else ("given", term.index)
        if key not in self.slots:
            self.slots[key] = len(self.calls)
            if isinstance(term, Given):
                self._givens.append((len(self.calls), term.index))
            self.calls.append(key if isinstance(term, Call) else None)
            self._blank.append(term.value if isinstance(term, Constant) else None)
        self.slots[term] = self.slots[key]
        return self.slots[term]

    def start(self, givens: Sequence[float]) -> Values:
        values = self._blank.copy()
        for slot, index in self._givens:
            values[slot] = givens[index]
        return values

    def value(self, values: Values, slot: int) -> float:
        """Work out a slot, and whatever it needs, once."""
        known: float | None = values[slot]
        if known is None:
            function, arguments = self.calls[slot]  # type: ignore[misc]
            if len(arguments) == 2:  # as most are; building a list would take longer than the call
                first, second = values[arguments[0]], values[arguments[1]]
                known = function.value(
                    self.value(values, arguments[0]) if first is None else first,
                    self.value(values, arguments[1]) if second is None else second,
                )
            else:
                known = function.value(*[self.value(values, a) if values[a] is None else values[a] for a in arguments])
            values[slot] = known
        return known

    def is_constant(self, slot: int) -> bool:
        return self._blank[slot] is not None

    def given_slots(self) -> dict[int, int]:
        """The slot of each given that is used, by its index."""
        return {index: slot for slot, index in self._givens}

    def below(self, slots: Iterable[int]) -> list[int]:
        """These slots and all that they are made from, arguments first."""
        found = set(slots)
        frontier = list(found)
        while frontier:
            entry = self.calls[frontier.pop()]
            fresh = set(entry[1]) - found if entry else set()
            found |= fresh
            frontier.extend(fresh)
        return sorted(found)


class Solution:
    """The values of one solve. Call it with a term to get the term's value."""

    def __init__(self, tape: Tape, values: Values, givens: Sequence[float]) -> None:
        self._tape = tape
        self._givens = givens
        self.values = values

    def __call__(self, term: Term | float) -> float:
        if (slot := self._tape.slots.get(term)) is not None:
            known: float | None = self.values[slot]
            return self._tape.value(self.values, slot) if known is None else known
        if isinstance(term, Call):
            return term.function.value(*map(self, term.arguments))
        if isinstance(term, Given):
            return self._givens[term.index]
        return term.value if isinstance(term, Constant) else float(term)  # type: ignore[arg-type]

    def or_nan(self, term: Term) -> float:
        """For a quantity that need not be defined, such as an efficiency at no flow."""
        try:
            return self(term)
        except NUMERIC_FAULTS:
            return math.nan
