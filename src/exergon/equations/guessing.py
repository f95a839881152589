"""The order in which a block's states get their starting values, and the rule for each.

Whatever follows explicitly from an equation is worked out from it. Only when nothing does is one unknown guessed.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from exergon.equations.algebra import Kind, Term, Unknown, as_term, isolate
from exergon.equations.relations import Equation, Guess

# These errors are on the scale of Guess.error.
_BACKWARDS = 1.5
"""How much rougher a guess is when it is solved for an unknown of its right side."""
_NO_RULE = 4.0
"""The error of an unknown's typical value."""


@dataclass(frozen=True)
class Rule:
    """An unknown starts at the first of the ``candidates`` that can be worked out, or else at its typical value."""

    unknown: Unknown
    candidates: list[Term]
    error: float | None
    """As a guess has it; None if the value follows from an equation."""


@dataclass(frozen=True)
class _Estimate:
    unknown: Unknown
    term: Term
    error: float


class Guesses:
    """All those of a system, to be looked up by their unknowns."""

    def __init__(self, guesses: Sequence[Guess]) -> None:
        self._guesses = guesses
        self._naming: dict[Unknown, list[int]] = defaultdict(list)
        for number, guess in enumerate(guesses):
            for unknown in guess.unknowns:
                self._naming[unknown].append(number)

    def of(self, unknowns: Iterable[Unknown]) -> list[Guess]:
        """In their own order."""
        numbers = {number for unknown in unknowns for number in self._naming[unknown]}
        return [self._guesses[number] for number in sorted(numbers)]


class _Estimates:
    """What some relations say of the unknowns that are ``waiting``: each, once all its others have a value."""

    def __init__(self, relations: Sequence[Guess], waiting: Collection[Unknown]) -> None:
        self._relations = relations
        self._waiting = waiting
        self._naming: dict[Unknown, list[int]] = defaultdict(list)
        self._by_unknown: dict[Unknown, list[tuple[float, int, Term]]] = defaultdict(list)
        """The error of each estimate, its relation's number, and its term."""
        self._best_first: list[tuple[float, int, Unknown]] = []
        """A heap."""
        for number, relation in enumerate(relations):
            for unknown in relation.unknowns:
                self._naming[unknown].append(number)
        self._consider(range(len(relations)))

    def update(self, settled: Iterable[Unknown]) -> None:
        """These no longer wait."""
        self._consider({number for unknown in settled for number in self._naming[unknown]})

    def _consider(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            if estimate := _estimate(self._relations[number], self._waiting):
                self._by_unknown[estimate.unknown].append((estimate.error, number, estimate.term))
                heapq.heappush(self._best_first, (estimate.error, number, estimate.unknown))

    def take_best(self) -> tuple[Unknown, float] | None:
        """The waiting unknown that has the best estimate not yet taken, and its error."""
        while self._best_first:
            error, _, unknown = heapq.heappop(self._best_first)
            if unknown in self._waiting:
                return unknown, error
        return None

    def terms(self, unknown: Unknown) -> list[Term]:
        """The best come first."""
        return [term for _, _, term in sorted(self._by_unknown[unknown], key=lambda each: each[:2])]


def starting_rules(
    equations: Sequence[Equation], states: Sequence[Unknown], known: set[Unknown], guesses: Guesses
) -> list[Rule]:
    """One for each of the ``states``, in order. Each needs only the ``known`` unknowns and those before it."""
    waiting = dict.fromkeys(sorted(states, key=lambda unknown: unknown.kind))

    def is_usable(relation: Guess) -> bool:
        return all(unknown in waiting or unknown in known for unknown in relation.unknowns)

    as_guesses = [Guess(equation.left, equation.right, error=0) for equation in equations]
    exact = _Estimates(list(filter(is_usable, as_guesses)), waiting)
    rough = _Estimates(list(filter(is_usable, guesses.of(states))), waiting)
    rules = []
    while waiting:
        next_rules = _next_rules(exact, rough, waiting)
        settled = [rule.unknown for rule in next_rules]
        for unknown in settled:
            del waiting[unknown]
        exact.update(settled)
        rough.update(settled)
        rules += next_rules
    return rules


def _next_rules(exact: _Estimates, rough: _Estimates, waiting: Collection[Unknown]) -> list[Rule]:
    """``waiting`` is in the order of the kinds."""
    derived = dict(iter(exact.take_best, None))
    if derived:
        return [Rule(unknown, exact.terms(unknown) + rough.terms(unknown), error=None) for unknown in derived]
    if best := rough.take_best():
        unknown, error = best
        return [Rule(unknown, rough.terms(unknown), error)]
    return [Rule(next(iter(waiting)), [], _NO_RULE)]


def _estimate(relation: Guess, waiting: Collection[Unknown]) -> _Estimate | None:
    """The relation solved for its one unknown that is still waiting, where that can be done."""
    unsolved = [unknown for unknown in relation.unknowns if unknown in waiting]
    if len(unsolved) != 1:
        return None
    unknown, left = unsolved[0], relation.left
    # Worked backwards, a balance of shares would turn guessed ones into some that nothing can have.
    if isinstance(left, Unknown) and left.kind is Kind.SHARE and unknown is not left:
        return None
    term = isolate(left, as_term(relation.right), unknown)
    if term is None:
        return None
    error = relation.error if unknown in left.unknowns else relation.error + _BACKWARDS
    return _Estimate(unknown, term, error)
