"""Solves ordered blocks of equations for values that keep their limits, or says where that ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from exergon.equations.algebra import Unknown
from exergon.equations.blocks import Approach, Block, Nonlinear, make_block
from exergon.equations.continuation import follow
from exergon.equations.linearisation import Dependent
from exergon.equations.newton import Diverged
from exergon.equations.ordering import Incidence
from exergon.equations.relations import Guess, Limit
from exergon.equations.starting import VARIATIONS
from exergon.equations.tape import Tape, Values
from exergon.errors import KeyPath
from exergon.rows import NUMERIC_FAULTS

_TOLERANCE = 1e-8
"""Of a limit's scale: rounding, by which a margin may be negative."""
_BLOCK_FAULTS = (*NUMERIC_FAULTS, Diverged, Dependent)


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
    """``limits`` come with their owners. ``checks`` has, for each block, those that are looked at after it."""

    def __init__(self, incidence: Incidence, guesses: Sequence[Guess], limits: Iterable[tuple[KeyPath, Limit]]) -> None:
        self.tape = Tape()
        self.blocks: list[Block] = []
        solved_in: dict[Unknown, int] = {}
        known: set[Unknown] = set()
        for number, subsystem in enumerate(incidence.blocks()):
            self.blocks.append(make_block(self.tape, subsystem, known, guesses))
            known.update(subsystem.unknowns)
            solved_in |= dict.fromkeys(subsystem.unknowns, number)
        # Each limit is checked as soon as it can be, so that the first fault found is a cause and not an effect.
        self.checks: list[list[Check]] = [[] for _ in self.blocks]
        for owner, limit in limits:
            ready = max((solved_in[unknown] for unknown in limit.margin.unknowns), default=0)
            self.checks[ready].append(Check(owner, limit, self.tape.slot(limit.margin)))
        for checks in self.checks:
            checks.sort(key=_causes_first)

    def solve(self, givens: Sequence[float], neighbour: Callable[[], Solved | None] = lambda: None) -> Values:
        """From the blocks' own starting values, or else from a solved ``neighbour``. Raises :class:`Stuck`."""
        failures: list[Stuck] = []
        for attempt in self._attempts(givens, neighbour, failures):
            try:
                return attempt()
            except Stuck as stuck:
                if not failures and self._is_certain(stuck):
                    raise
                # A limit that two ways lead to is the problem's own; any other may belong to a stray root.
                for earlier in failures:
                    if stuck.check is not None and stuck.check is earlier.check:
                        raise earlier from None
                failures.append(stuck)
        raise _most_telling(failures)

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
            return self.run(_between(start.givens, end, share), Approach(near=last), checked=False)

        progress = follow(solve, start.values, stride=1.0, faults=(Stuck,))
        try:
            if progress.done:  # a limit that was crossed on the way says more than the fault that ended it
                for number in range(len(self.blocks)):
                    self._check(progress.state, number)
            if isinstance(progress.fault, Stuck):
                raise progress.fault
            if progress.done < 1:  # every stride held, but they were too few
                return solve(1.0, progress.state)
        except Stuck as stuck:
            stuck.done = progress.done if progress.done < 1 else None
            raise
        return progress.state

    def run(self, givens: Sequence[float], approach: Approach, checked: bool = True) -> Values:
        """One pass through the blocks. Raises :class:`Stuck`."""
        values = self.tape.start(givens)
        for number, block in enumerate(self.blocks):
            try:
                block.solve(values, approach)
            except _BLOCK_FAULTS as fault:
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
            if not margin >= -_TOLERANCE * check.limit.scale:  # NaN fails too
                raise Stuck(number, values, check)


def _causes_first(check: Check) -> tuple[bool, bool]:
    """A limit that explains a negative flow, then the sign of an unknown itself, then what is made from them."""
    return not check.limit.explains, not isinstance(check.limit.margin, Unknown)


def _most_telling(failures: Sequence[Stuck]) -> Stuck:
    """Of those at the givens that were asked for: a broken limit before a failed search, and then the furthest."""
    at_the_givens = [stuck for stuck in failures if stuck.done is None]
    return max(at_the_givens, key=lambda stuck: (stuck.check is not None, stuck.number))


def _between(start: Sequence[float], end: Sequence[float], share: float) -> Sequence[float]:
    if share == 1:
        return end  # exactly, with no rounding
    return [first + share * (last - first) for first, last in zip(start, end, strict=True)]
