"""The starting values of a block of equations, so that the user never gives any.

A few unknowns are guessed from rules of thumb. All that follow explicitly from those are worked out from the block's
own equations. The flows then follow from linear equations, and correct the rougher guesses for another sweep.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from exergon.equations.algebra import NUMERIC_FAULTS, Kind, Term, Unknown, as_term, is_linear, isolate
from exergon.equations.newton import Vector
from exergon.equations.relations import Equation, Guess
from exergon.equations.residuals import Residuals
from exergon.equations.tape import Tape, Values

_BACKWARDS = 1.5
"""How much rougher a guess is when it is solved for an unknown of its right side."""
_NO_RULE = 4.0
"""The error of an unknown's typical value."""
_SCATTER = {Kind.PRESSURE: 0.9, Kind.TEMPERATURE: 0.15, Kind.ENTHALPY: 0.15, Kind.SHARE: 0.8}
"""The standard deviation of the logarithm of a guess, when the starts are scattered in full."""
_WIDTHS = (0.0, 0.15, 0.5, 1.0)
"""The share of that scatter in each variation of the start."""
VARIATIONS = len(_WIDTHS)
_SWEEPS = 3
"""Each costs a few states and no derivatives. More seldom save an iteration."""
_SHARES = (0.01, 0.99)
"""A corrected share stays between these."""
_LARGEST_CORRECTION = 0.5
"""Of any other guess in one sweep, as a share of it."""
_LEAST_FLOW = 1e-3
"""Of the largest. A flow of zero would hide its stream's state from the balances."""

# How firmly the flows are held to an equation. Where the equations disagree, the lightest takes the misfit.
_EXACT, _SETS_SIZE, _BALANCE, _ROUGH, _NOT_LINEAR = 1e4, 1e2, 1.0, 1e-2, 1e-4


@dataclass(frozen=True)
class _Step:
    """The first of the ``candidates`` that can be worked out, or else the unknown's typical value."""

    unknown: Unknown
    candidates: list[Term]
    error: float | None
    """As a guess has it; None if the value follows from an equation."""


@dataclass(frozen=True)
class _Relation:
    left: Term
    right: Term
    error: float

    @property
    def unknowns(self) -> frozenset[Unknown]:
        return self.left.unknowns | self.right.unknowns

    @property
    def forwards_only(self) -> bool:
        """Worked backwards, a balance of shares would turn guessed ones into some that nothing can have."""
        return isinstance(self.left, Unknown) and self.left.kind is Kind.SHARE


def _solutions(relations: Sequence[_Relation], waiting: dict[Unknown, None]) -> dict[Unknown, list[tuple[float, Term]]]:
    """The errors and terms for each unknown that is the last one waiting in a relation; the best first."""
    ranked = []
    for relation in relations:
        open_ = [unknown for unknown in relation.unknowns if unknown in waiting]
        if len(open_) != 1 or (relation.forwards_only and open_[0] is not relation.left):
            continue
        if (term := isolate(relation.left, relation.right, open_[0])) is not None:
            backwards = open_[0] not in relation.left.unknowns
            ranked.append((relation.error + _BACKWARDS * backwards, open_[0], term))
    found: dict[Unknown, list[tuple[float, Term]]] = {}
    for error, unknown, term in sorted(ranked, key=lambda entry: entry[0]):
        found.setdefault(unknown, []).append((error, term))
    return found


def _plan(
    equations: Sequence[Equation], unknowns: Sequence[Unknown], known: set[Unknown], guesses: Sequence[Guess]
) -> list[_Step]:
    """The steps in order, for all but the flows."""
    waiting = dict.fromkeys(unknown for unknown in unknowns if not unknown.kind.extensive)
    usable = known | waiting.keys()
    exact = [_Relation(each.left, as_term(each.right), 0) for each in equations if each.unknowns <= usable]
    rough = [_Relation(each.left, as_term(each.right), each.error) for each in guesses]
    rough = [relation for relation in rough if relation.unknowns <= usable]
    plan = []
    while waiting:
        derived, guessed = _solutions(exact, waiting), _solutions(rough, waiting)
        if derived:
            steps = [_Step(u, [term for _, term in found + guessed.get(u, [])], None) for u, found in derived.items()]
        elif guessed:
            unknown, found = next(iter(guessed.items()))
            steps = [_Step(unknown, [term for _, term in found], found[0][0])]
        else:
            steps = [_Step(min(waiting, key=lambda unknown: unknown.kind), [], _NO_RULE)]
        for step in steps:
            del waiting[step.unknown]
        plan += steps
    return plan


class Starter:
    """``known`` are the unknowns of earlier blocks."""

    def __init__(
        self,
        tape: Tape,
        equations: Sequence[Equation],
        unknowns: Sequence[Unknown],
        known: set[Unknown],
        guesses: Sequence[Guess],
    ) -> None:
        self._tape = tape
        self._slots = [tape.slot(unknown) for unknown in unknowns]
        plan = _plan(equations, unknowns, known, guesses)
        self._steps = [(step, tape.slot(step.unknown), list(map(tape.slot, step.candidates))) for step in plan]
        flows = [unknown for unknown in unknowns if unknown.kind.extensive]
        states = frozenset(unknowns).difference(flows)
        balances = [equation for equation in equations if not equation.unknowns.isdisjoint(flows)]
        self._balances = Residuals(tape, balances, flows)
        self._typical_flows = np.array([flow.typical for flow in flows])
        rough = [step.unknown for step in plan if step.error]
        self._corrections: dict[Unknown, int] = {}
        """The slots of what a balance would make a rough guess. One that several balances hold is left to Newton."""
        weights = []
        for equation in balances:
            weight = _EXACT if equation.unknowns.isdisjoint(states) else _BALANCE
            for unknown in equation.unknowns.intersection(rough):
                if (term := isolate(equation.left, as_term(equation.right), unknown)) is not None:
                    weight = _ROUGH
                    if sum(unknown in each.unknowns for each in balances) == 1:
                        self._corrections[unknown] = tape.slot(term)
            weights.append(weight if is_linear(equation.left - equation.right, frozenset(flows)) else _NOT_LINEAR)
        self._weights = np.array(weights)

    def start(self, values: Values, variation: int = 0) -> Vector:
        """Variation 0 is the best estimate. The others keep to the guesses, and scatter them ever more widely."""
        scratch = self._sweep(values, {}, variation)
        with suppress(*NUMERIC_FAULTS):
            self._fit_flows(scratch)
            for _ in range(_SWEEPS - 1 if self._corrections and not variation else 0):
                following = self._sweep(values, self._corrected(scratch), variation)
                self._fit_flows(following)
                scratch = following
        return np.array([scratch[slot] for slot in self._slots])

    def _sweep(self, values: Values, corrected: dict[Unknown, float], variation: int) -> Values:
        scratch = values.copy()
        for slot, typical in zip(self._balances.slots, self._typical_flows.tolist(), strict=True):
            scratch[slot] = typical
        width = 0.0 if variation == 1 and self._corrections else _WIDTHS[variation]  # uncorrected, it differs already
        scatter = random.Random(variation) if width else None
        for step, slot, candidates in self._steps:
            unknown = step.unknown
            value = corrected[unknown] if unknown in corrected else self._first_usable(scratch, unknown, candidates)
            if scatter and step.error is not None:
                value *= math.exp(scatter.gauss(0.0, _SCATTER[unknown.kind] * width))
            scratch[slot] = value
        return scratch

    def _first_usable(self, scratch: Values, unknown: Unknown, candidates: Sequence[int]) -> float:
        for candidate in candidates:
            with suppress(*NUMERIC_FAULTS):
                found = self._tape.value(scratch, candidate)
                if found > 0 or unknown.kind.signed:
                    return found
        return unknown.typical

    def _fit_flows(self, scratch: Values) -> None:
        """Store the flows that fit the states best."""
        typical = self._typical_flows
        if not len(typical):
            return
        trial = self._balances.trial(scratch)
        residuals = trial.residuals(typical)
        matrix = trial.jacobian() * typical
        targets = matrix.sum(axis=1) - residuals
        size = np.maximum(abs(matrix).max(axis=1), 1e-9)
        sets_size = (abs(targets) > 1e-6 * size) & (self._weights == _BALANCE)
        weights = np.where(sets_size, _SETS_SIZE, self._weights) / size
        flows = np.linalg.lstsq(matrix * weights[:, None], targets * weights)[0]
        if flows.sum() < 0:  # the states are on the wrong side of making a plant of this size
            flows = -flows
        self._balances.store(scratch, np.maximum(flows, _LEAST_FLOW * flows.max() or 1.0) * typical)

    def _corrected(self, scratch: Values) -> dict[Unknown, float]:
        corrected = {}
        for unknown, slot in self._corrections.items():
            guessed = scratch[self._tape.slot(unknown)]
            implied = self._tape.value(scratch, slot)
            reach = _LARGEST_CORRECTION * max(abs(guessed), abs(unknown.typical) * unknown.kind.signed)
            low, high = _SHARES if unknown.kind is Kind.SHARE else (guessed - reach, guessed + reach)
            bounded = min(max(implied, low), high)
            # A share moves the states that set it, and would swing about its value if it went all the way.
            corrected[unknown] = (guessed + bounded) / 2 if unknown.kind is Kind.SHARE else bounded
        return corrected
