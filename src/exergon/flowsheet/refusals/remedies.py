"""Which of a file's numbers would do most to mend a design that was refused, and in which direction."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from exergon import measures
from exergon.equations.algebra import Given, Unknown, parts
from exergon.equations.batches import Row, side_by_side
from exergon.equations.program import Values
from exergon.equations.relations import Equation
from exergon.equations.sensitivity import slopes_by_given
from exergon.equations.sequence import BlockSequence, Stuck
from exergon.errors import listing
from exergon.flowsheet.assembly import Assembly
from exergon.measures import Measure
from exergon.rows import NUMERIC_FAULTS, Number

_MOST_REMEDIES = 3
_WEAKEST_REMEDY = 0.1
"""Of the strongest."""
_MOST_SOURCES = 6
"""The specifications that are named where none can be ranked."""

# Specifications are compared by what a change does that a designer would think of as moderate.
_MODERATE_SHARE = 0.2
_MODERATE_KELVIN = 5.0
"""At least."""
_MODERATE_SHARE_OF_LIFT = 0.1
"""Of a temperature's distance from the ambient."""
_AMBIENT = 290.0
"""K"""
_MODERATE_WEATHER = 1e3
"""Pa. A pressure near the atmosphere's is seldom chosen."""
_NEAR_ATMOSPHERE = 0.05
_MODERATE_FRACTION = 0.03
"""Of an efficiency or the like, which is near its bound of 1."""
_LEAST_EFFICIENCY = 0.5
"""A plain number from here to 1 is taken for one."""


@dataclass(frozen=True)
class Request:
    """The ``givens`` that were refused, and those of the design. They differ only for a point off design."""

    givens: Row
    of_design: Row


@dataclass(frozen=True)
class _Lever:
    """A number that the user can change. One with no ``measure`` stands in an equation."""

    name: str
    measure: Measure | None

    def moderate_change(self, value: float) -> float:
        if self.measure is measures.TEMPERATURE:
            return max(_MODERATE_KELVIN, _MODERATE_SHARE_OF_LIFT * abs(value - _AMBIENT))
        if self.measure is measures.TEMPERATURE_DIFFERENCE:
            return max(_MODERATE_KELVIN, _MODERATE_SHARE * value)
        if self.measure is measures.PRESSURE and math.isclose(value, measures.ATMOSPHERE, rel_tol=_NEAR_ATMOSPHERE):
            return _MODERATE_WEATHER
        if self.measure is measures.NUMBER and _LEAST_EFFICIENCY < value <= 1:
            return _MODERATE_FRACTION
        return _MODERATE_SHARE * abs(value)

    def advice(self, slope: float) -> str:
        if self.measure is None:
            return f"a change in {self.name}"
        return f"a {'higher' if slope > 0 else 'lower'} {self.name}"


class Remedies:
    """Each method gives, for a design, a sentence to append to a refusal, or nothing."""

    def __init__(self, assembly: Assembly, sequence: BlockSequence) -> None:
        self._assembly = assembly
        self._sequence = sequence

    def best(self, values: Values, weights: Mapping[int, Number], solved: int, asked: Sequence[Request]) -> list[str]:
        """The specifications that do most to raise a weighted sum of slots, with the first ``solved`` blocks met.

        The ``values`` have a row for each design that was ``asked`` for.
        """
        try:
            slopes = slopes_by_given(self._sequence, values, weights, solved, len(asked))
        except NUMERIC_FAULTS:
            return [""] * len(asked)
        indices = [index for index in slopes if index in self._levers]
        by_row = side_by_side([slopes[index] for index in indices], len(asked)).tolist()
        return [self._ranked(dict(zip(indices, row, strict=True)), own) for row, own in zip(by_row, asked, strict=True)]

    def _ranked(self, slopes: Mapping[int, float], asked: Request) -> str:
        if not math.isfinite(sum(slopes.values())):
            return ""
        of_moderate_change: dict[str, float] = {}
        of_going_back: dict[str, float] = {}
        for index, slope in slopes.items():
            if slope:
                lever = self._levers[index]
                advice = lever.advice(slope)
                value = asked.givens.at(index)
                of_moderate_change[advice] = abs(slope) * lever.moderate_change(value)
                way_back = asked.of_design.at(index) - value
                if slope * way_back > 0:
                    of_going_back[advice] = slope * way_back
        gains = of_going_back or of_moderate_change  # off design, what was moved is at fault
        ranked = sorted(gains, key=lambda advice: (-_rounded(gains[advice]), advice))[:_MOST_REMEDIES]
        useful = [advice for advice in ranked if gains[advice] > _WEAKEST_REMEDY * gains[ranked[0]]]
        return f". What helps most: {listing(useful, 'or')}" if useful else ""

    def sources(self, stuck: Stuck) -> str:
        """Where there are no values to take slopes from: the specifications that lead most directly to the fault."""
        blocks = self._sequence.blocks[: stuck.number + 1]
        held = stuck.check.limit.margin.unknowns if stuck.check else _unknowns_in(blocks[-1].equations)
        followed: set[Unknown] = set()
        labels: dict[str, None] = {}
        while held and len(labels) < _MOST_REMEDIES:  # each round goes one block further back
            fresh = held - followed
            followed |= fresh
            equations: list[Equation] = []
            for block in blocks:
                if not fresh.isdisjoint(block.unknowns):
                    equations += block.equations
            labels |= dict.fromkeys(equation.label for equation in equations if equation.path)
            held = _unknowns_in(equations)
        return f". That follows from {listing(labels, most=_MOST_SOURCES)}" if labels else ""

    @cached_property
    def _levers(self) -> dict[int, _Lever]:
        """By the index of their givens."""
        assembly = self._assembly
        levers: dict[int, _Lever] = {}
        for equation in assembly.equations:
            if equation.path and not equation.owner:
                levers |= _levers_of_written(equation)
        for quantity, specification in assembly.description.specified.items():
            if isinstance(specification.value, Given):
                name = ".".join(specification.path)
                levers[specification.value.index] = _Lever(name, assembly.quantities[quantity].measure)
        for name, component in assembly.components.items():
            for key, value in component.setting.items():
                if isinstance(value, Given):
                    levers[value.index] = _Lever(f"components.{name}.{key}", component.settings[key].measure)
        return levers


def _levers_of_written(equation: Equation) -> dict[int, _Lever]:
    """Givens with a negative index are a design's results, of which only the load can be chosen."""
    indices = [part.index for part in parts([equation.left]) if isinstance(part, Given)]
    if equation.path[-1] == "output":
        return dict.fromkeys(indices, _Lever("load", measures.POWER))
    return {index: _Lever(equation.label, None) for index in indices if index >= 0}


def _unknowns_in(equations: Sequence[Equation]) -> frozenset[Unknown]:
    return frozenset().union(*(equation.unknowns for equation in equations))


def _rounded(gain: float) -> float:
    """So that rounding errors do not choose between two that help alike, such as two efficiencies in a row."""
    return float(f"{gain:.5g}")
