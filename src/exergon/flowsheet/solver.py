"""Solves a flowsheet block by block, and refuses a solution that no plant can have.

A solve keeps nothing: its result depends only on the numbers that it is given.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from exergon.errors import ImpossibleDesign, InputError, KeyPath, NoSolution, listing
from exergon.flowsheet.algebra import Term, Unknown
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.blocks import Assignment, Block, Nonlinear, make_block
from exergon.flowsheet.component import Limit
from exergon.flowsheet.freedom import describe, describe_conflict, describe_free
from exergon.flowsheet.newton import Dependent, Diverged
from exergon.flowsheet.ordering import Incidence
from exergon.flowsheet.tape import NUMERIC_FAULTS, Solution, Tape, Values
from exergon.thermo.limits import PropertyError

_ATTEMPTS = 8
_TOLERANCE = 1e-8


class _Stuck(Exception):
    def __init__(self, error: NoSolution | InputError, final: bool) -> None:
        self.error = error
        self.final = final
        """Nothing so far was iterated, so another start cannot help."""


class Solver:
    def __init__(self, assembly: Assembly, incidence: Incidence) -> None:
        self._assembly = assembly
        self._tape = tape = Tape()
        guesses = [guess for component in assembly.components.values() for guess in component.guesses()]
        known: set[Unknown] = set()
        position: dict[Unknown, int] = {}
        self.blocks: list[Block] = []
        for number, (equations, unknowns) in enumerate(incidence.blocks()):
            self.blocks.append(make_block(tape, equations, unknowns, known, guesses))
            known.update(unknowns)
            position |= dict.fromkeys(unknowns, number)
        # Each limit is checked as soon as it can be, so that the first fault found is a cause and not an effect.
        self._limits: list[list[tuple[KeyPath, Limit, int]]] = [[] for _ in self.blocks]
        for path, limit in assembly.limits():
            ready = max((position[unknown] for unknown in limit.margin.unknowns), default=0)
            self._limits[ready].append((path, limit, tape.slot(limit.margin)))
        for limits in self._limits:
            limits.sort(key=lambda entry: (not entry[1].explains, not isinstance(entry[1].margin, Unknown)))
        self.keep(quantity.term for quantity in assembly.quantities.values())
        self._steering = [(slot, limit.scale) for limits in self._limits for _, limit, slot in limits if limit.steers]

    def keep(self, terms: Iterable[Term]) -> None:
        """Have every solution work these out at most once."""
        for term in terms:
            self._tape.slot(term)

    def solve(self, givens: Sequence[float], reference: Sequence[float] | None = None) -> Solution:
        """If no start leads to a solution, the givens are moved in steps from the ``reference`` design."""
        failures: list[NoSolution | InputError] = []
        for attempt in range(_ATTEMPTS):
            try:
                return Solution(self._tape, self._run(givens, attempt), givens)
            except _Stuck as stuck:
                repeated = isinstance(stuck.error, ImpossibleDesign) and str(stuck.error) in map(str, failures)
                failures.append(stuck.error)
                if stuck.final:
                    raise stuck.error from None
                if repeated and attempt > 3:
                    break
        impossible = [error for error in failures if isinstance(error, ImpossibleDesign)]
        if reference is not None and reference != givens:
            with suppress(NoSolution, InputError):
                if values := self._continue(self.solve(reference).values, reference, givens, 0.25):
                    return Solution(self._tape, values, givens)
        # The fault that most starts led to is the design's own; the others belong to stray roots.
        texts = [str(error) for error in impossible]
        raise max(impossible, key=lambda error: texts.count(str(error))) if impossible else failures[0]

    def unknowns(self, solution: Solution) -> dict[str, float]:
        """By label, which the same plant has under other specifications too."""
        return {unknown.label: solution(unknown) for block in self.blocks for unknown in block.unknowns}

    def follow(self, known: Mapping[str, float], start: Sequence[float], givens: Sequence[float]) -> Solution:
        """From the values that the unknowns are ``known`` to have for the givens ``start``."""
        near = self._tape.start(start)
        for block in self.blocks:
            for unknown, slot in zip(block.unknowns, block.slots, strict=True):
                near[slot] = known[unknown.label]
        values = self._continue(near, start, givens, 1.0)
        return Solution(self._tape, values, givens) if values else self.solve(givens)

    def margins(self, solution: Solution) -> tuple[float, ...]:
        return tuple(solution.values[slot] / scale for slot, scale in self._steering)

    def _run(self, givens: Sequence[float], attempt: int, near: Values | None = None) -> Values:
        values = self._tape.start(givens)
        guessed = False
        for block, limits in zip(self.blocks, self._limits, strict=True):
            try:
                block.solve(values, attempt, near)
            except (*NUMERIC_FAULTS, Diverged, Dependent) as fault:
                raise _Stuck(self._explain(block, fault), not guessed and not isinstance(block, Nonlinear)) from None
            guessed = guessed or block.may_have_other_roots
            for path, limit, slot in limits:
                try:
                    margin = self._tape.value(values, slot)
                except NUMERIC_FAULTS as fault:
                    raise _Stuck(ImpossibleDesign(_reason(fault), path, 10.0), not guessed) from None
                if not margin >= -_TOLERANCE * limit.scale:
                    violation = math.log1p(-margin / limit.scale)
                    raise _Stuck(ImpossibleDesign(limit.fault(-margin), path, violation), not guessed)
        return values

    def _continue(self, values: Values, start: Sequence[float], end: Sequence[float], longest: float) -> Values | None:
        done, stride = 0.0, longest
        while stride > 0.01:
            reach = min(done + stride, 1.0)
            between = end if reach == 1 else [a + reach * (b - a) for a, b in zip(start, end, strict=True)]
            try:
                values = self._run(between, 0, near=values)
            except _Stuck:
                stride /= 4
                continue
            if reach == 1:
                return values
            done, stride = reach, min(2 * stride, longest)
        return None

    def _explain(self, block: Block, fault: Exception) -> NoSolution | InputError:
        if isinstance(fault, Dependent):
            equations = [block.equations[row] for row in fault.rows]
            free = describe_free(self._assembly, [block.unknowns[column] for column in fault.columns])
            return InputError(
                f"the specifications are enough in number, but some follow from the others.\n"
                f"{describe_conflict(equations)}\n{free}",
                near=next((equation.path for equation in equations if equation.path), ()),
            )
        equation = block.equations[fault.worst if isinstance(fault, Diverged) else 0]
        if isinstance(block, Assignment):
            message = f"no {block.unknowns[0].label} satisfies {describe(equation)}: {_reason(fault)}"
            return ImpossibleDesign(message, equation.path or equation.owner, 10.0)
        cause = fault.cause if isinstance(fault, Diverged) else fault
        specified = [each.label for each in block.equations if each.path] or [describe(equation)]
        owners = dict.fromkeys(each.owner[1] for each in block.equations if each.owner[:1] == ("components",))
        return NoSolution(
            f"no state{f' of {listing(owners)}' if owners else ''} was found that meets {listing(specified)}"
            + (f"; on the way, {cause}" if isinstance(cause, PropertyError) else "")
            + ". The values asked for may be out of the plant's reach",
            equation.path or equation.owner,
        )


def _reason(fault: Exception) -> str:
    if isinstance(fault, PropertyError):
        return str(fault)
    if isinstance(fault, ZeroDivisionError):
        return "a flow or a difference that it depends on is zero"
    return "a quantity that it depends on is out of range"
