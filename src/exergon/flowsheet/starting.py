"""Plans the starting values of a block of equations, so that the user never gives any.

A few unknowns are guessed from their components' rules of thumb. All that follow explicitly from those are
worked out from the block's own equations, which makes the start satisfy most of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from exergon.flowsheet.algebra import Term, Unknown, as_term, isolate
from exergon.flowsheet.component import Equation, Guess


@dataclass(frozen=True)
class Start:
    """The first of the ``candidates`` that can be worked out, or else the unknown's typical value."""

    unknown: Unknown
    candidates: list[Term]
    guessed: bool


def plan_start(
    equations: Sequence[Equation], unknowns: Sequence[Unknown], known: set[Unknown], guesses: Sequence[Guess]
) -> list[Start]:
    waiting = dict.fromkeys(unknowns)
    exact = [(e.left, as_term(e.right)) for e in equations]
    rough = [(g.left, as_term(g.right)) for g in guesses]
    usable = known | waiting.keys()
    rough = [(left, right) for left, right in rough if left.unknowns | right.unknowns <= usable]
    plan = []

    def solutions(relations: Sequence[tuple[Term, Term]]) -> dict[Unknown, list[Term]]:
        found: dict[Unknown, list[Term]] = {}
        for left, right in relations:
            open_ = [unknown for unknown in left.unknowns | right.unknowns if unknown in waiting]
            if len(open_) == 1 and (term := isolate(left, right, open_[0])) is not None:
                found.setdefault(open_[0], []).append(term)
        return found

    while waiting:
        derived, guessed = solutions(exact), solutions(rough)
        if derived:
            steps = [Start(unknown, terms + guessed.get(unknown, []), False) for unknown, terms in derived.items()]
        else:
            # The first guess of a component is its best, and `guesses` comes in that order.
            unknown = next(iter(guessed), None) if guessed else min(waiting, key=lambda unknown: unknown.kind)
            assert unknown is not None
            steps = [Start(unknown, guessed.get(unknown, []), True)]
        for step in steps:
            del waiting[step.unknown]
        plan += steps
    return plan
