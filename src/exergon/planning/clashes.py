"""Finds the rules that no plan can keep together, and the first period in which it cannot.

A rule only labels its rows, with ``rule=`` in ``Writer.require``, or its bounds, with ``Writer.blame``. What has no
label is physics or bookkeeping, and always holds. The rules are first made to hold only up to a period, which is found
by bisection. Each is then left out in turn, and stays out if there is still no plan (Chinneck's deletion filter).
"""

from __future__ import annotations

import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exergon.arrays import Indices
from exergon.errors import listing
from exergon.measures import ENERGY, POWER, TIME
from exergon.planning import highs
from exergon.planning.description import Site, Storage, Unit
from exergon.planning.highs import Effort, Unsolved
from exergon.planning.program import BALANCE, ONE_WAY, OWN, WHOLE, Layout, Program
from exergon.planning.solving import LONG

_SECONDS = 60.0
"""For the whole search."""
_SECONDS_A_TRIAL = 10.0
_WORDS = {BALANCE: "the balance of {}", ONE_WAY: "{} flowing one way at a time", OWN: "the constraint '{}'"}
"""For the rules that are no keys of a file."""


@dataclass(frozen=True)
class Rule:
    name: str
    owner: str

    @property
    def is_given(self) -> bool:
        """Whether the user wrote it."""
        return self.name not in (BALANCE, ONE_WAY)

    def __str__(self) -> str:
        if self.name in _WORDS:
            return _WORDS[self.name].format(self.owner)
        return f"{self.name} of {self.owner}" if self.owner else self.name


@dataclass(frozen=True)
class Clash:
    """No plan keeps these ``rules`` up to this ``period``."""

    rules: tuple[Rule, ...]
    period: int
    is_first: bool
    """Whether it is proven that no earlier period has a clash."""

    @property
    def has_given_rules(self) -> bool:
        """Otherwise the demands are simply too large."""
        return any(rule.is_given for rule in self.rules)

    def in_words(self, labels: Sequence[str]) -> str:
        """``labels`` are the periods'."""
        given_first = sorted(self.rules, key=lambda rule: not rule.is_given)
        verb = "cannot hold" if len(self.rules) == 1 else "cannot hold together"
        when = "first in" if self.is_first else "at the latest in"
        return f"{listing(map(str, given_first))} {verb} at these capacities, {when} period {labels[self.period]}"


def find(program: Program, layout: Layout, columns: Indices | None = None, rows: Indices | None = None) -> Clash | None:
    """None if there is a plan, or the user has no rules. A part of a program gives its ``columns`` and ``rows``."""
    trials = _Trials(program, layout, columns, rows)
    rules = trials.rules
    if not any(rule.is_given for rule in rules):
        return None
    kept, broken = -1, layout.period_count - 1
    if not trials.fails(rules, broken):
        return None
    while broken - kept > 1:
        middle = (kept + broken) // 2
        kept, broken = (kept, middle) if trials.fails(rules, middle) else (middle, broken)
    is_first = trials.are_exact or kept < 0 or trials.has_plan(rules, kept)
    # The balances are tried last, so that a demand which is simply too large is not blamed on a rule.
    for rule in sorted(rules, key=lambda rule: (rule.name != ONE_WAY, rule.name == BALANCE)):
        others = [other for other in rules if other != rule]
        if trials.fails(others, broken):
            rules = others
    return Clash(tuple(rules), broken, is_first) if rules else None


def outset(site: Site, clash: Clash) -> list[str]:
    """In words, how the equipment in the clash begins. That is no rule, but it may be what makes the rules clash."""
    owners = {rule.owner for rule in clash.rules if rule.is_given}
    lines = []
    for item in site.equipment:
        facts = _past_of(item) if isinstance(item, Unit) else _levels_of(item)
        if facts and item.name in owners:
            lines.append(f"before the first period, {item.name} {listing(facts)}")
    return lines


def _past_of(unit: Unit) -> list[str]:
    facts = [f"has been on for {TIME.show(start.ago)}" for start in unit.past.starts]
    facts += [f"has been off for {TIME.show(stop.ago)}" for stop in unit.past.stops]
    return facts if unit.past.output is None else [*facts, f"makes {POWER.show(unit.past.output)}"]


def _levels_of(storage: Storage) -> list[str]:
    level = storage.initial_level
    if level is None:
        return []
    content = ENERGY.show(level.energy) if level.energy else f"{100 * level.share:g} % of its capacity"
    is_the_last_too = storage.final_level == level
    return [f"holds {content}" + (", which is its final_level too" if is_the_last_too else "")]


class _Trials:
    """Tries the program with some of its rules, which hold only up to some period."""

    def __init__(self, program: Program, layout: Layout, columns: Indices | None, rows: Indices | None) -> None:
        self._program = replace(program, cost=np.zeros(len(program.cost)), offset=0.0)
        self._deadline = time.monotonic() + _SECONDS
        self._columns = np.arange(len(program.cost)) if columns is None else columns
        self._rows = np.arange(len(program.row_lower)) if rows is None else rows
        self._column_periods = layout.column_periods[self._columns]
        self._row_periods = self._first_periods(layout.row_periods[self._rows])
        self._of_rows = [
            (Rule(block.rule, block.owner), np.isin(self._rows, block.indices)) for block in layout.rows if block.rule
        ]
        self._of_columns = [
            (Rule(each.rule, each.owner), np.isin(self._columns, each.columns), each) for each in layout.blamed
        ]
        present = [rule for rule, own_columns, _ in self._of_columns if own_columns.any()]
        present += [rule for rule, own_rows in self._of_rows if own_rows.any()]
        self.rules = list(dict.fromkeys(present))
        self.are_exact = True
        self._is_long = len(np.unique(self._column_periods[program.integer])) > LONG
        self._is_relaxed: bool | None = None

    def _first_periods(self, periods: Indices) -> Indices:
        """A row that sums over many periods begins to hold in the first of them."""
        matrix, never = self._program.matrix, np.iinfo(np.intp).max
        of_entries = self._column_periods[matrix.indices]
        earliest = np.full(len(periods), never)
        row_of_entry = np.repeat(np.arange(len(periods)), np.diff(matrix.indptr))
        np.minimum.at(earliest, row_of_entry, np.where(of_entries == WHOLE, never, of_entries))
        return np.where((periods == WHOLE) & (earliest != never), earliest, periods)

    def fails(self, rules: Collection[Rule], until: int) -> bool:
        """Whether it is proven that there is no plan."""
        program = self._with_only(rules, until)
        if self._is_relaxed is None:
            # Whole numbers make each trial of a long plan slow. They are left out if it fails without them.
            self._is_relaxed = self._is_long and self._is_infeasible(program.relaxed())
            if self._is_relaxed:
                self.are_exact = False
                return True
        return self._is_infeasible(program.relaxed() if self._is_relaxed else program)

    def has_plan(self, rules: Collection[Rule], until: int) -> bool:
        """Whether one is found, with whole numbers."""
        return self._outcome(self._with_only(rules, until)) == "solved"

    def _with_only(self, rules: Collection[Rule], until: int) -> Program:
        program = self._program
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        for rule, rows in self._of_rows:
            lifted = rows & (self._row_periods > until) if rule in rules else rows
            row_lower[lifted], row_upper[lifted] = -np.inf, np.inf
        upper, integer = program.upper.copy(), program.integer.copy()
        for rule, columns, blamed in self._of_columns:
            lifted = columns & (self._column_periods > until) if rule in rules else columns
            if blamed.upper is None:
                integer[lifted] = False
            else:
                upper[lifted] = np.maximum(upper[lifted], blamed.upper)
        return replace(program, row_lower=row_lower, row_upper=row_upper, upper=upper, integer=integer)

    def _is_infeasible(self, program: Program) -> bool:
        outcome = self._outcome(program)
        self.are_exact &= outcome in ("solved", "infeasible")
        return outcome == "infeasible"

    def _outcome(self, program: Program) -> str:
        effort = Effort(deadline=min(self._deadline, time.monotonic() + _SECONDS_A_TRIAL))
        try:
            highs.solve(program, effort)
        except Unsolved as failure:
            return failure.reason
        return "solved"
