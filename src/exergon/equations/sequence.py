"""Solves ordered blocks of equations for values that keep their limits, or says where that ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from exergon.equations.algebra import NUMERIC_FAULTS, Unknown
from exergon.equations.blocks import Approach, Block, Nonlinear, make_block
from exergon.equations.continuation import follow
from exergon.equations.newton import Dependent, Diverged
from exergon.equations.ordering import Incidence
from exergon.equations.relations import Guess, Limit
from exergon.equations.starting import VARIATIONS
from exergon.equations.tape import Tape, Values
from exergon.errors import KeyPath

_TOLERANCE = 1e-8
"""Of a limit's scale: rounding, by which a margin may be negative."""


@dataclass(frozen=True)
class Check:
    """A limit, whose ``owner`` is blamed for it, and the ``slot`` of its margin."""

    owner: KeyPath
    limit: Limit
    slot: int


@dataclass(frozen=True)
class Solved:
    givens: Sequence[float]
    values: Values


@dataclass(eq=False)
class Stuck(Exception):
    """A solve ended at the block with this ``number``, with these ``values``.

    Either the block was solved and a ``check`` failed, or there was a ``fault``, or the check itself had one.
    """

    number: int
    values: Values
    check: Check | None = None
    fault: Exception | None = None
    done: float | None = None
    """If the solve followed a path that ended early: the share of the way that it came."""


class BlockSequence:
    def __init__(self, incidence: Incidence, guesses: Sequence[Guess], limits: Iterable[tuple[KeyPath, Limit]]) -> None:
        self.tape = Tape()
        self.blocks: list[Block] = []
        position: dict[Unknown, int] = {}
        known: set[Unknown] = set()
        for number, (equations, unknowns) in enumerate(incidence.blocks()):
            self.blocks.append(make_block(self.tape, equations, unknowns, known, guesses))
            known.update(unknowns)
            position |= dict.fromkeys(unknowns, number)
        # Each limit is checked as soon as it can be, so that the first fault found is a cause and not an effect.
        self.checks: list[list[Check]] = [[] for _ in self.blocks]
        for owner, limit in limits:
            ready = max((position[unknown] for unknown in limit.margin.unknowns), default=0)
            self.checks[ready].append(Check(owner, limit, self.tape.slot(limit.margin)))
        for checks in self.checks:
            checks.sort(key=lambda check: (not check.limit.explains, not isinstance(check.limit.margin, Unknown)))

    def solve(self, givens: Sequence[float], neighbour: Callable[[], Solved | None] = lambda: None) -> Values:
        """From the blocks' own starting values, or else from a solved ``neighbour``. Raises :class:`Stuck`."""
        failures: list[Stuck] = []
        for attempt in self._attempts(givens, neighbour, failures):
            try:
                return attempt()
            except Stuck as stuck:
                # A fault that two ways lead to is the problem's own; any other may belong to a stray root.
                confirmed = stuck.check and any(stuck.check is earlier.check for earlier in failures)
                if confirmed or (not failures and self._is_certain(stuck)):
                    raise next(each for each in (*failures, stuck) if each.check is stuck.check) from None
                failures.append(stuck)
        direct = [stuck for stuck in failures if stuck.done is None]
        raise max(direct, key=lambda stuck: (stuck.check is not None, stuck.number))

    def _attempts(
        self, givens: Sequence[float], neighbour: Callable[[], Solved | None], failures: Sequence[Stuck]
    ) -> Iterator[Callable[[], Values]]:
        """The likeliest first. Each is asked for only when all before it are among the ``failures``."""
        yield partial(self.run, givens, Approach())
        if solved := neighbour():
            yield partial(self.follow, solved, givens)
        if failures[0].check is None:
            yield partial(self.run, givens, Approach(gradually=True))
        for variation in range(1, VARIATIONS):
            yield partial(self.run, givens, Approach(variation=variation))

    def _is_certain(self, stuck: Stuck) -> bool:
        """Nothing up to there depended on starting values, so other ones cannot help."""
        if stuck.check is None and isinstance(self.blocks[stuck.number], Nonlinear):
            return False
        return not any(block.may_have_other_roots for block in self.blocks[: stuck.number + 1])

    def follow(self, start: Solved, end: Sequence[float]) -> Values:
        """Move the givens from the ``start`` to their ``end``. Limits may be crossed on the way. Raises Stuck."""

        def solve(share: float, last: Values) -> Values:
            givens = end if share == 1 else [a + share * (b - a) for a, b in zip(start.givens, end, strict=True)]
            return self.run(givens, Approach(near=last), checked=False)

        progress = follow(solve, start.values, 1.0, (Stuck,))
        try:
            for number in range(len(self.blocks) if progress.done else 0):
                self._check(progress.state, number)
            if isinstance(progress.fault, Stuck):
                raise progress.fault
            if progress.done < 1:
                return solve(1.0, progress.state)
        except Stuck as stuck:
            stuck.done = progress.done if progress.done < 1 else None
            raise
        return progress.state

    def run(self, givens: Sequence[float], approach: Approach, checked: bool = True) -> Values:
        values = self.tape.start(givens)
        for number, block in enumerate(self.blocks):
            try:
                block.solve(values, approach)
            except (*NUMERIC_FAULTS, Diverged, Dependent) as fault:
                raise Stuck(number, values, fault=fault) from None
            if checked and self.checks[number]:
                self._check(values, number)
        return values

    def _check(self, values: Values, number: int) -> None:
        for check in self.checks[number]:
            try:
                margin = self.tape.value(values, check.slot)
            except NUMERIC_FAULTS as fault:
                raise Stuck(number, values, check, fault) from None
            if not margin >= -_TOLERANCE * check.limit.scale:
                raise Stuck(number, values, check)
