"""One step of a solve: an explicit assignment, a linear system, or a nonlinear one."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from exergon.flowsheet.algebra import Kind, Term, Unknown, as_term, is_linear, isolate
from exergon.flowsheet.component import Equation, Guess
from exergon.flowsheet.newton import Dependent, Diverged, Linearisation, Scaling, Vector, descend, homotopy, newton
from exergon.flowsheet.starting import plan_start
from exergon.flowsheet.tape import NUMERIC_FAULTS, Tape, Values

_SCATTER = {Kind.PRESSURE: 0.9, Kind.TEMPERATURE: 0.15, Kind.ENTHALPY: 0.15, Kind.SHARE: 0.8}


class Block:
    may_have_other_roots = False

    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        self.tape = tape
        self.equations = equations
        self.unknowns = unknowns
        self.slots = [tape.slot(unknown) for unknown in unknowns]

    def solve(self, values: Values, attempt: int, near: Values | None) -> None:
        """Fill in the unknowns. Each ``attempt`` goes another way; ``near`` is a solution to start from."""
        raise NotImplementedError


class Assignment(Block):
    def __init__(self, tape: Tape, equation: Equation, unknown: Unknown, solution: Term) -> None:
        super().__init__(tape, [equation], [unknown])
        self._solution = tape.slot(solution)

    def solve(self, values: Values, attempt: int, near: Values | None) -> None:
        values[self.slots[0]] = self.tape.value(values, self._solution)


class Simultaneous(Block):
    """Residuals and their derivatives, by sweeping backwards through the calls that hold the unknowns."""

    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        super().__init__(tape, equations, unknowns)
        self.residual_slots = [tape.slot(equation.left - equation.right) for equation in equations]
        varying = set(self.slots)
        self.calls = []
        for slot in tape.below(self.residual_slots):
            entry = tape.calls[slot]
            if entry and not varying.isdisjoint(entry[1]):
                varying.add(slot)
                self.calls.append((slot, *entry, [(i, a) for i, a in enumerate(entry[1]) if a in varying]))
        self.fixed = sorted({a for _, _, arguments, _ in self.calls for a in arguments} - varying)
        live = {slot: links for slot, _, _, links in self.calls}
        self.sweeps = [[(s, live[s]) for s in reversed(tape.below([r])) if s in live] for r in self.residual_slots]
        self.column = {slot: i for i, slot in enumerate(self.slots)}
        self.scaling = Scaling([unknown.kind for unknown in unknowns])

    def store(self, values: Values, x: Vector) -> None:
        for slot, value in zip(self.slots, x.tolist(), strict=True):
            values[slot] = value


class _Trial:
    """A block's equations on a private copy of the values."""

    def __init__(self, block: Simultaneous, values: Values) -> None:
        for slot in block.fixed:
            block.tape.value(values, slot)
        self.block = block
        self.values = values.copy()

    def residuals(self, x: Vector) -> Vector:
        values = self.values
        self.block.store(values, x)
        at = values.__getitem__
        for slot, function, arguments, _ in self.block.calls:
            values[slot] = function.value(*map(at, arguments))
        residuals = [values[slot] for slot in self.block.residual_slots]
        if not math.isfinite(sum(residuals)):
            raise ArithmeticError("an equation has no finite value")
        return np.array(residuals)

    def jacobian(self) -> Vector:
        block, values = self.block, self.values
        slopes: dict[int, Sequence[float]] = {}
        for slot, function, arguments, links in block.calls:
            at = tuple(map(values.__getitem__, arguments))
            if function.slopes:
                slopes[slot] = function.slopes(values[slot], *at)
            else:
                slopes[slot] = function.differences(values[slot], at, (i for i, _ in links))
        matrix = np.zeros((len(block.slots), len(block.slots)))
        for row, sweep in enumerate(block.sweeps):
            weights = {block.residual_slots[row]: 1.0}
            for slot, links in sweep:
                weight, local = weights.pop(slot), slopes[slot]
                for i, argument in links:
                    weights[argument] = weights.get(argument, 0.0) + weight * local[i]
            for slot, weight in weights.items():
                matrix[row, block.column[slot]] = weight
        return matrix


class Linear(Simultaneous):
    def __init__(self, tape: Tape, equations: Sequence[Equation], unknowns: Sequence[Unknown]) -> None:
        super().__init__(tape, equations, unknowns)
        self._scale = np.array([unknown.typical for unknown in unknowns])
        self._of_pressures = all(unknown.kind is Kind.PRESSURE for unknown in unknowns)

    def solve(self, values: Values, attempt: int, near: Values | None) -> None:
        trial = _Trial(self, values)
        residuals = trial.residuals(np.zeros(len(self.slots)))
        linear = Linearisation.of(trial.jacobian(), self._scale)
        if linear.singular:
            raise linear.dependency()
        if self._of_pressures and not residuals.any():  # only ratios round a loop, and no level
            raise Dependent(list(range(len(self.slots))), list(range(len(self.slots))))
        self.store(values, linear.step(residuals) * self._scale)


class Nonlinear(Simultaneous):
    def __init__(
        self,
        tape: Tape,
        equations: Sequence[Equation],
        unknowns: Sequence[Unknown],
        known: set[Unknown],
        guesses: Sequence[Guess],
    ) -> None:
        super().__init__(tape, equations, unknowns)
        plan = plan_start(equations, unknowns, known, guesses)
        self._plan = [(s.unknown, tape.slot(s.unknown), list(map(tape.slot, s.candidates)), s.guessed) for s in plan]
        self._extensive = np.array([unknown.kind.extensive for unknown in unknowns])
        flows = frozenset(unknown for unknown in unknowns if unknown.kind.extensive)
        held = [equation.left.unknowns | as_term(equation.right).unknowns for equation in equations]
        self._flow_rows = np.array([not flows.isdisjoint(each) for each in held])
        self._flows_only = np.array([each.intersection(unknowns) <= flows for each in held])[self._flow_rows]
        self.may_have_other_roots = any(u.kind is Kind.PRESSURE or u.kind.extensive for u in unknowns)

    def solve(self, values: Values, attempt: int, near: Values | None) -> None:
        trial = _Trial(self, values)
        if near is not None:
            self.store(
                values,
                newton(trial, np.array([near[slot] for slot in self.slots]), self.scaling, iterations=12),
            )
            return
        start = self._start(values, attempt // 2)
        if self._extensive.any():
            with suppress(*NUMERIC_FAULTS):
                start[self._extensive] = self._flows(trial, start)
        try:
            self.store(values, (descend if attempt % 2 else newton)(trial, start, self.scaling))
        except Diverged as first:
            if attempt:
                raise
            try:
                self.store(values, homotopy(trial, start, self.scaling))
            except Diverged:
                raise first from None

    def _start(self, values: Values, attempt: int) -> Vector:
        scratch = values.copy()
        scatter = random.Random(attempt) if attempt else None
        for unknown, slot, candidates, guessed in self._plan:
            value = unknown.typical
            for candidate in candidates:
                try:
                    found = self.tape.value(scratch, candidate)
                except NUMERIC_FAULTS:
                    continue
                if found > 0 or unknown.kind in (Kind.ENTHALPY, Kind.SHARE):
                    value = found
                    break
            if guessed and scatter:
                value *= math.exp(scatter.gauss(0.0, _SCATTER[unknown.kind] * min(0.5 * attempt, 1.5)))
            scratch[slot] = value
        return np.array(
            [u.typical if u.kind.extensive else scratch[s] for u, s in zip(self.unknowns, self.slots, strict=True)]
        )

    def _flows(self, trial: _Trial, start: Vector) -> Vector:
        """The flows that fit the guessed states best.

        Equations that set the plant's size, or hold no guess, are met; the energy balances share the misfit.
        """
        typical = start[self._extensive]
        residuals = trial.residuals(start)[self._flow_rows]
        matrix = trial.jacobian()[np.ix_(self._flow_rows, self._extensive)] * typical
        targets = matrix.sum(axis=1) - residuals
        size = np.maximum(abs(matrix).max(axis=1), 1e-9)
        weights = np.where(self._flows_only | (abs(targets) > 1e-6 * size), 1e3, 1.0) / size
        flows = abs(np.linalg.lstsq(matrix * weights[:, None], targets * weights)[0])
        found: Vector = np.maximum(flows, 1e-4 * flows.max() or 1.0) * typical
        return found


def make_block(
    tape: Tape,
    equations: Sequence[Equation],
    unknowns: Sequence[Unknown],
    known: set[Unknown],
    guesses: Sequence[Guess],
) -> Block:
    first = equations[0]
    if len(unknowns) == 1 and (solution := isolate(first.left, as_term(first.right), unknowns[0])) is not None:
        return Assignment(tape, first, unknowns[0], solution)
    if all(is_linear(equation.left - equation.right, frozenset(unknowns)) for equation in equations):
        return Linear(tape, equations, unknowns)
    return Nonlinear(tape, equations, unknowns, known, guesses)
