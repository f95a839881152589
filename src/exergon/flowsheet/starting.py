"""Plans the starting values of a block of equations, so that the user never gives any.

A few unknowns are guessed from their components' rules of thumb. All that follow explicitly from those are
worked out from the block's own equations. Flows are left out: given the states, they follow from linear equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exergon.flowsheet.algebra import Kind, Term, Unknown, as_term, isolate
from exergon.flowsheet.component import Equation, Guess

_BACKWARDS = 1.5
"""How much rougher a guess is when it is solved for an unknown of its right side."""


@dataclass(frozen=True)
class Start:
    """The first of the ``candidates`` that can be worked out, or else the unknown's typical value."""

    unknown: Unknown
    candidates: list[Term]
    guessed: bool


class _Relation(NamedTuple):
    left: Term
    right: Term
    error: int
    forwards_only: bool


def _is_share(term: Term) -> bool:
    return isinstance(term, Unknown) and term.kind is Kind.SHARE


def plan_start(
    equations: Sequence[Equation], unknowns: Sequence[Unknown], known: set[Unknown], guesses: Sequence[Guess]
) -> list[Start]:
    """The steps in order."""
    waiting = dict.fromkeys(unknown for unknown in unknowns if not unknown.kind.extensive)
    usable = known | waiting.keys()
    # Worked backwards, a species balance would turn a guessed composition into one that nothing can have.
    exact = [_Relation(e.left, as_term(e.right), 0, forwards_only=_is_share(e.left)) for e in equations]
    rough = [_Relation(g.left, as_term(g.right), g.error, forwards_only=_is_share(g.left)) for g in guesses]
    exact, rough = ([r for r in each if r.left.unknowns | r.right.unknowns <= usable] for each in (exact, rough))
    plan = []

    def solutions(relations: Sequence[_Relation]) -> dict[Unknown, list[Term]]:
        ranked = []
        for left, right, error, forwards_only in relations:
            open_ = [unknown for unknown in left.unknowns | right.unknowns if unknown in waiting]
            if len(open_) != 1 or (forwards_only and open_[0] is not left):
                continue
            if (term := isolate(left, right, open_[0])) is not None:
                ranked.append((error + _BACKWARDS * (open_[0] not in left.unknowns), open_[0], term))
        found: dict[Unknown, list[Term]] = {}
        for _, unknown, term in sorted(ranked, key=lambda entry: entry[0]):
            found.setdefault(unknown, []).append(term)
        return found

    while waiting:
        derived, guessed = solutions(exact), solutions(rough)
        if derived:
            steps = [Start(unknown, terms + guessed.get(unknown, []), False) for unknown, terms in derived.items()]
        else:
            unknown = next(iter(guessed)) if guessed else min(waiting, key=lambda unknown: unknown.kind)
            steps = [Start(unknown, guessed.get(unknown, []), True)]
        for step in steps:
            del waiting[step.unknown]
        plan += steps
    return plan
