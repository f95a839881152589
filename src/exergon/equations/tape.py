"""Terms laid out as numbered slots, so that a solve only fills a list of numbers."""

from __future__ import annotations

import math
from collections.abc import Container, Hashable, Iterable, Sequence

import numpy as np

from exergon.equations.algebra import Call, Constant, Given, Term
from exergon.equations.program import Program, SlotCall, Values
from exergon.rows import NUMERIC_FAULTS, Number, Rows, count_of, of_rows


class Tape:
    """Gives each distinct term a slot, higher than its arguments'. Equal calls on equal arguments share one."""

    def __init__(self) -> None:
        self.slots: dict[Term | float, int] = {}
        self.calls: dict[int, SlotCall] = {}
        """By slot."""
        self.given_slots: dict[int, int] = {}
        """The slot of each given that is used, by its index."""
        self._by_content: dict[Hashable, int] = {}
        self._blank: Values = []
        """The values before a solve: only the constants."""

    def slot(self, term: Term) -> int:
        if term not in self.slots:
            content = self._content(term)
            if content not in self._by_content:
                self._by_content[content] = self._new_slot(term, content)
            self.slots[term] = self._by_content[content]
        return self.slots[term]

    def _content(self, term: Term) -> Hashable:
        """What terms that share a slot have in common."""
        if isinstance(term, Call):
            return SlotCall(term.function, tuple(map(self.slot, term.arguments)))
        if isinstance(term, Constant):
            return term.value
        if isinstance(term, Given):
            return "given", term.index
        return term

    def _new_slot(self, term: Term, content: Hashable) -> int:
        slot = len(self._blank)
        self._blank.append(term.value if isinstance(term, Constant) else None)
        if isinstance(content, SlotCall):
            self.calls[slot] = content
        elif isinstance(term, Given):
            self.given_slots[term.index] = slot
        return slot

    def start(self, givens: Sequence[Number]) -> Values:
        values = self._blank.copy()
        for index, slot in self.given_slots.items():
            values[slot] = givens[index]
        return values

    def value(self, values: Values, slot: int) -> Number:
        """Work out a slot, and whatever it needs, once."""
        result = values[slot]
        if result is not None:
            return result
        function, arguments = self.calls[slot]
        numbers = []
        for argument in arguments:
            number = values[argument]
            numbers.append(self.value(values, argument) if number is None else number)
        values[slot] = result = function.of(*numbers) if np.ndarray in map(type, numbers) else function.value(*numbers)
        return result

    def program(self, slots: Iterable[int], done: set[int] | None = None) -> Program:
        """What works out these slots. It leaves out those that are ``done`` before it, and adds its own to them."""
        calls = {slot: self.calls[slot] for slot in self.below(slots, done or ()) if slot in self.calls}
        if done is not None:
            done.update(calls)
        return Program(calls)

    def slopes(self, values: Values, slot: int) -> list[tuple[int, Number]]:
        """The slot of each argument of a call that is no constant, and the call's derivative by it."""
        function, arguments = self.calls[slot]
        result = self.value(values, slot)
        at = [self.value(values, argument) for argument in arguments]
        varying = [position for position, argument in enumerate(arguments) if self._blank[argument] is None]
        slopes = function.derivatives(result, at, varying)
        return [(arguments[position], slopes[position]) for position in varying]

    def below(self, slots: Iterable[int], without: Container[int] = ()) -> list[int]:
        """These slots and all that they are made from, arguments first."""
        found = {slot for slot in slots if slot not in without}
        waiting = list(found)
        while waiting:
            if call := self.calls.get(waiting.pop()):
                fresh = {slot for slot in call.arguments if slot not in found and slot not in without}
                found |= fresh
                waiting.extend(fresh)
        return sorted(found)


class Solution:
    """The values of one solve, of one design or of many. Call it with a term to get the term's value."""

    def __init__(self, tape: Tape, values: Values, givens: Sequence[Number]) -> None:
        self._tape = tape
        self.givens = givens
        self.values = values

    def __call__(self, term: Term | float) -> Number:
        if (slot := self._tape.slots.get(term)) is not None:
            known = self.values[slot]
            return self.at(slot) if known is None else known
        # A term that no equation holds has no slot, and is worked out each time.
        if isinstance(term, Call):
            return term.function.of(*map(self, term.arguments))
        if isinstance(term, Given):
            return self.givens[term.index]
        return term.value if isinstance(term, Constant) else float(term)  # type: ignore[arg-type]

    def at(self, slot: int) -> Number:
        return self._tape.value(self.values, slot)

    @property
    def count(self) -> int:
        """Of its designs."""
        return count_of(self.givens)

    def of_rows(self, rows: Rows) -> Solution:
        """Some of its designs."""
        return Solution(self._tape, of_rows(self.values, rows), of_rows(self.givens, rows))

    def or_nan(self, term: Term) -> Number:
        """For a quantity that need not be defined, such as an efficiency at no flow."""
        try:
            return self(term)
        except NUMERIC_FAULTS:
            return math.nan
