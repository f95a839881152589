"""The order in which a block's states get their starting values, and the rule for each.

Whatever follows explicitly from an equation is worked out from it. Only when nothing does is one unknown guessed.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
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


def starting_rules(
    equations: Sequence[Equation], states: Sequence[Unknown], known: set[Unknown], guesses: Sequence[Guess]
) -> list[Rule]:
    """One for each of the ``states``, in order. Each needs only the ``known`` unknowns and those before it."""
    waiting = dict.fromkeys(states)
    usable = known | waiting.keys()
    exact = [Guess(equation.left, equation.right, error=0) for equation in equations if equation.unknowns <= usable]
    rough = [guess for guess in guesses if guess.unknowns <= usable]
    rules = []
    while waiting:
        for rule in _next_rules(exact, rough, waiting):
            del waiting[rule.unknown]
            rules.append(rule)
    return rules


def _next_rules(exact: Sequence[Guess], rough: Sequence[Guess], waiting: Collection[Unknown]) -> list[Rule]:
    derived = _estimates(exact, waiting)
    guessed = _estimates(rough, waiting)
    if derived:
        rules = []
        for unknown, estimates in derived.items():
            fallbacks = guessed.get(unknown, [])
            rules.append(Rule(unknown, [each.term for each in estimates + fallbacks], error=None))
        return rules
    if guessed:
        best_guessed, estimates = next(iter(guessed.items()))
        return [Rule(best_guessed, [each.term for each in estimates], estimates[0].error)]
    return [Rule(min(waiting, key=lambda unknown: unknown.kind), [], _NO_RULE)]


def _estimates(relations: Sequence[Guess], waiting: Collection[Unknown]) -> dict[Unknown, list[_Estimate]]:
    """What the relations say of each unknown. The best come first, both among the unknowns and for each."""
    found = [estimate for relation in relations if (estimate := _estimate(relation, waiting))]
    by_unknown: dict[Unknown, list[_Estimate]] = {}
    for estimate in sorted(found, key=lambda each: each.error):
        by_unknown.setdefault(estimate.unknown, []).append(estimate)
    return by_unknown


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
