"""The order in which a block's states get their starting values, and the rule for each.

Whatever follows explicitly from an equation is worked out from it. Only when nothing does is one unknown guessed.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from exergon.equations.algebra import Kind, Term, Unknown, as_term, isolate
from exergon.equations.relations import Equation, Guess

# These errors are on the scale of Guess.error.
_BACKWARDS = 1.5
"""How much rougher a guess is when it is solved for an unknown of its right side."""
_NO_RULE = 4.0
"""The error of an unknown's typical value."""
_RIGHT_SIGN, _LAST_RESORT = 2.0, 3.0
_OF_HEAT = (Kind.TEMPERATURE, Kind.ENTHALPY)


@dataclass(frozen=True)
class Rule:
    """An unknown starts at the first of the ``candidates`` that can be worked out, or else at its typical value."""

    unknown: Unknown
    candidates: list[Term]
    error: float | None
    """As a guess has it; None if the value follows from an equation."""
    drift: int
    """How many guesses of temperatures that have only the right sign lie behind it, one after another."""


@dataclass(frozen=True)
class _Estimate:
    unknown: Unknown
    term: Term
    error: float
    drift: int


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

    def __init__(self, relations: Sequence[Guess], waiting: Collection[Unknown], drifts: Mapping[Unknown, int]) -> None:
        self._relations = relations
        self._drifts = drifts
        self._waiting = waiting
        self._naming: dict[Unknown, list[int]] = defaultdict(list)
        self._by_unknown: dict[Unknown, list[tuple[float, int, _Estimate]]] = defaultdict(list)
        """Each estimate, after its error and its relation's number."""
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
            if estimate := _estimate(self._relations[number], self._waiting, self._drifts):
                self._by_unknown[estimate.unknown].append((estimate.error, number, estimate))
                heapq.heappush(self._best_first, (estimate.error, number, estimate.unknown))

    def take_best(self) -> tuple[Unknown, float] | None:
        """The waiting unknown that has the best estimate not yet taken, and its error."""
        while self._best_first:
            error, _, unknown = heapq.heappop(self._best_first)
            if unknown in self._waiting:
                return unknown, error
        return None

    def of(self, unknown: Unknown) -> list[_Estimate]:
        """The best come first."""
        return [estimate for _, _, estimate in sorted(self._by_unknown[unknown], key=lambda each: each[:2])]


def starting_rules(
    equations: Sequence[Equation], states: Sequence[Unknown], known: set[Unknown], guesses: Guesses, flat: bool
) -> list[Rule]:
    """One for each of the ``states``, in order. Each needs only the ``known`` unknowns and those before it.

    In a ``flat`` start, temperatures are guessed by last resort alone: each stream leaves as it came.
    """
    waiting = dict.fromkeys(sorted(states, key=lambda unknown: unknown.kind))

    def is_usable(relation: Guess) -> bool:
        return all(unknown in waiting or unknown in known for unknown in relation.unknowns)

    as_guesses = [Guess(equation.left, equation.right, error=0) for equation in equations]
    drifts: dict[Unknown, int] = {}
    exact = _Estimates(list(filter(is_usable, as_guesses)), waiting, drifts)
    usable = list(filter(is_usable, guesses.of(states)))
    if flat:
        usable = [each for each in usable if each.error >= _LAST_RESORT or not _is_of_heat(each, waiting)]
    rough = _Estimates(usable, waiting, drifts)
    rules = []
    while waiting:
        settled = _next_to_settle(exact, rough, waiting)
        for unknown, error in settled.items():
            estimates = exact.of(unknown) + rough.of(unknown)
            drifts[unknown] = estimates[0].drift if estimates else 0
            rules.append(Rule(unknown, [estimate.term for estimate in estimates], error, drifts[unknown]))
            del waiting[unknown]
        exact.update(settled)
        rough.update(settled)
    return rules


def _is_of_heat(guess: Guess, states: Collection[Unknown]) -> bool:
    return any(unknown.kind in _OF_HEAT and unknown in states for unknown in guess.left.unknowns)


def _next_to_settle(
    exact: _Estimates, rough: _Estimates, waiting: Collection[Unknown]
) -> Mapping[Unknown, float | None]:
    """Each with the error of its rule. ``waiting`` is in the order of the kinds."""
    if derived := dict(iter(exact.take_best, None)):
        return dict.fromkeys(derived)
    unknown, error = rough.take_best() or (next(iter(waiting)), _NO_RULE)
    return {unknown: error}


def _estimate(relation: Guess, waiting: Collection[Unknown], drifts: Mapping[Unknown, int]) -> _Estimate | None:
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
    drift = max(drifts.get(other, 0) for other in relation.unknowns)
    if _RIGHT_SIGN <= relation.error < _LAST_RESORT and unknown.kind in _OF_HEAT:
        drift += 1
    return _Estimate(unknown, term, error, drift)
