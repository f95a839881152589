"""How a model's figures change with its numbers.

A kind with equations gives designs a tiny step away from their exact slopes, with no solve. Those go through the costs
as one small batch, beside the design itself. Where that shows a kink, and for a number that the kind cannot treat so,
designs a step away are solved in full: one on each side, and further ones only where those two do not lie on a line.
A kind that plans solves them from its plan, with the decisions held.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from exergon.arrays import Array, Mask
from exergon.errors import ExergonError
from exergon.kinds.kind import SolvedRows
from exergon.measures import TEMPERATURE
from exergon.model.batches import Batches, Group, Reader
from exergon.model.differences import MULTIPLES, Sides, needs_confirming, sides_of
from exergon.model.replanning import Replanning
from exergon.reading.inputs import Input, Values
from exergon.result import Result
from exergon.rows import Number, count_of, stack

_TINY_STEP = 1e-5
"""Of a number's size. Rounding and the curvature of the costs each leave a slope some ten digits then."""
_ROUNDING = 1e-13
_SOLVED_STEP = 1e-4
"""For designs that are solved in full, whose figures are exact only to the solver's tolerance."""
_SOLVERS_NOISE = 4e-9
_PLANNED_STEP = 2e-5
"""Few periods of a year change their mode within it."""
_PLANNED_STEP_FROM_ZERO = 1e-3
"""In the declared unit. It keeps a first kW well above what a plan takes for nothing."""
_PLANNERS_NOISE = 1e-12
_SWITCH = "a unit switches here"
_DEGENERATE = "another limit or another plan takes over here"
_FARTHEST = 3
"""Steps from the design."""
_AMBIENT, _LEAST_LIFT = 290.0, 30.0
"""K. Exergies and saturation pressures change over some tens of kelvin, and not over the hundreds from zero."""

Figures = Callable[[Result], Sequence[Number]]
"""Reads the figures whose slopes are wanted, from the result of one design or of many."""
InGroups = Callable[[Mapping[str, Array], int, Reader[Any]], Iterator[Group[Any]]]
"""Solves designs in full."""


@dataclass(frozen=True)
class Slopes:
    """The arrays are figures × parameters, in a figure's unit for each declared unit of a parameter."""

    figures: Array
    """At the design."""
    sides: Sides
    reasons: Mapping[int, str]
    """By a parameter's place, where it is known: why its slopes differ, or why one side has no design."""
    solves: int
    """The designs that were solved in full, this one included."""

    @property
    def slopes(self) -> Array:
        """Where the sides differ, those for a rise; but for a fall, if the parameter cannot rise."""
        return np.where(np.isnan(self.sides.above), self.sides.below, self.sides.above)


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    """In its declared unit."""
    index: int
    """Among the file's values."""
    entry: Input
    shapes_the_model: bool
    """A change needs the file compiled again."""

    @property
    def size(self) -> float:
        """What a step is a share of: its value, or 1 at zero. For a temperature, its distance from the ambient."""
        unit = self.entry.unit
        if unit is None or unit.dimension != TEMPERATURE.dimension:
            return abs(self.value) or 1.0
        kelvin = unit.to_si(self.value)
        return (min(abs(kelvin), max(abs(kelvin - _AMBIENT), _LEAST_LIFT)) or 1.0) / unit.factor

    @property
    def unit(self) -> str:
        return self.entry.unit.label if self.entry.unit else ""


@dataclass(frozen=True)
class Differentiator:
    """At the design that has the ``numbers`` in place of the file's."""

    batches: Batches
    in_groups: InGroups
    numbers: Mapping[str, float]
    replanning: Replanning | None = None
    result: Result | None = None
    """Of the design, if it has been solved."""

    def parameter(self, name: str) -> Parameter:
        """A parameter, or the number at a dotted path."""
        entries = self.batches.entries
        entry = entries.input(name)
        index = self.batches.inputs.index[entry.path]
        value = self.numbers[name] if name in self.numbers else _as_declared(entry, self.values[index])
        return Parameter(name, value, index, entry, shapes_the_model=not entries.takes_as_number(name, 0.0))

    @cached_property
    def values(self) -> Values:
        return self.batches.inputs.resolve(self.batches.entries.in_si(self.numbers))

    def needs_no_solve(self, name: str) -> bool:
        """Whether the slopes by this number follow from the solved design alone."""
        return self.batches.compiled.physics_nearby is not None and self.batches.entries.takes_as_number(name, 0.0)

    def slopes(self, figures: Figures, names: Sequence[str], either_side_will_do: bool = False) -> Slopes:
        """Raises the design's refusal. A search can go on with either side of a kink, and need not have them found."""
        parameters = [self.parameter(name) for name in names]

        def read(result: Result, warned: Mask) -> Array:
            return stack(figures(result), len(warned))

        if self.replanning:
            return self._from_plans(self.replanning, read, parameters)
        places = [place for place, parameter in enumerate(parameters) if not parameter.shapes_the_model]
        if self.batches.compiled.physics_nearby is None or not places:
            return self._from_solves(read, parameters)
        found, is_sure, find_kink = self._from_equations(read, [parameters[place] for place in places])
        if either_side_will_do:
            is_sure = np.ones(len(places), dtype=bool)
        elif kink := find_kink():
            is_sure = np.zeros(len(places), dtype=bool)
            found = replace(found, reasons=dict.fromkeys(range(len(places)), kink))
        others = sorted(set(range(len(parameters))) - set(np.array(places)[is_sure].tolist()))
        if not others:
            return found
        return _joined((found, places), (self._from_solves(read, [parameters[place] for place in others]), others))

    def _from_equations(
        self, read: Reader[Array], parameters: Sequence[Parameter]
    ) -> tuple[Slopes, Mask, Callable[[], str | None]]:
        """With the parameters whose slopes are sure, and what looks for a kink in the equations."""
        compiled = self.batches.compiled
        solved: list[SolvedRows] = []

        def physics(values: Values, count: int, reference: Sequence[float] | None) -> SolvedRows:
            assert compiled.physics_nearby
            solved.append(compiled.physics_nearby(values, count, reference))
            return solved[-1]

        nearby = replace(self.batches, compiled=replace(compiled, physics_of_many=physics))
        found, is_sure = self._at_once(nearby.groups, read, parameters)
        return found, is_sure, lambda: next(filter(None, (each.kink() for each in solved)), None)

    def _at_once(
        self, in_groups: InGroups, read: Reader[Array], parameters: Sequence[Parameter]
    ) -> tuple[Slopes, Mask]:
        steps = _TINY_STEP * np.array([parameter.size for parameter in parameters])
        designs = self._designs(parameters, steps, MULTIPLES)
        figures, beside, reasons = _solved(in_groups, read, designs, len(parameters), None)
        table = np.insert(beside, len(MULTIPLES) // 2, figures[:, None], axis=2)
        sides = _sides(table, steps, _ROUNDING)
        has_one_steady_side = np.isnan(sides.below + sides.above) & ~needs_confirming(table, steps, _ROUNDING)
        is_sure = np.asarray((sides.smooth | has_one_steady_side).all(axis=0))
        return Slopes(figures, sides, reasons, solves=1), is_sure

    def _from_solves(self, read: Reader[Array], parameters: Sequence[Parameter]) -> Slopes:
        steps = _SOLVED_STEP * np.array([parameter.size for parameter in parameters])
        known = None if self.result is None else read(self.result, np.zeros(1, dtype=bool))[:, 0]
        return self._outwards(self.in_groups, read, parameters, steps, _SOLVERS_NOISE, known)

    def _from_plans(self, replanning: Replanning, read: Reader[Array], parameters: Sequence[Parameter]) -> Slopes:
        steps = np.array([_PLANNED_STEP * each.size if each.value else _PLANNED_STEP_FROM_ZERO for each in parameters])
        anew = bool(parameters) and replanning.switches_among(self._designs(parameters, steps, (1,)))
        found = self._outwards(partial(replanning.in_groups, anew=anew), read, parameters, steps, _PLANNERS_NOISE, None)
        usual = dict.fromkeys(range(len(parameters)), _SWITCH if anew else _DEGENERATE)
        return replace(found, reasons={**usual, **found.reasons})

    def _outwards(
        self,
        in_groups: InGroups,
        read: Reader[Array],
        parameters: Sequence[Parameter],
        steps: Array,
        noise: float,
        figures: Array | None,
    ) -> Slopes:
        """A step further to both sides, while a parameter's slopes are not sure. ``figures`` are the design's."""
        unsure = np.arange(len(parameters))
        reasons: dict[int, str] = {}
        table, solves = None, int(figures is None)
        for distance in range(1, _FARTHEST + 1):
            open_ones = [parameters[place] for place in unsure.tolist()]
            designs = self._designs(open_ones, steps[unsure], (-distance, distance))
            figures, beside, refused = _solved(in_groups, read, designs, len(unsure), figures)
            if table is None:
                table = np.full((len(figures), len(parameters), 2 * _FARTHEST + 1), np.nan)
                table[..., _FARTHEST] = figures[:, None]
            table[:, unsure, _FARTHEST - distance] = beside[..., 0]
            table[:, unsure, _FARTHEST + distance] = beside[..., 1]
            reasons = {unsure.item(place): reason for place, reason in refused.items()} | reasons
            solves += 2 * len(unsure)

            inner = table[..., 1:-1]
            sides = _sides(inner, steps, noise)
            is_unsure = ~sides.smooth if distance == 1 else ~sides.smooth & needs_confirming(inner, steps, noise)
            unsure = np.flatnonzero(is_unsure.any(axis=0))
            if not len(unsure):
                break
        assert figures is not None and table is not None
        return Slopes(figures, sides.confirmed(table, steps, noise), reasons, solves)

    def _designs(self, parameters: Sequence[Parameter], steps: Array, multiples: Sequence[int]) -> dict[str, Array]:
        """The design itself, and then for each parameter one at each multiple of its step."""
        count = 1 + len(multiples) * len(parameters)
        designs = {name: np.full(count, number) for name, number in self.numbers.items()}
        in_si = self.batches.entries.in_si(self.numbers)
        # One that is worked out from others goes with them in their designs, so it comes after them.
        for place in sorted(range(len(parameters)), key=lambda place: parameters[place].index):
            parameter = parameters[place]
            column: Number = np.full(count, parameter.value)
            if parameter.entry.expression.names and parameter.name not in self.numbers:
                followed = self.batches.inputs.resolve(in_si, checked=False)[parameter.index]
                column[:] = _as_declared(parameter.entry, followed)
            first = 1 + place * len(multiples)
            column[first : first + len(multiples)] += steps[place] * np.array(multiples)
            designs[parameter.name] = column
            in_si[parameter.index] = parameter.entry.unit.to_si(column) if parameter.entry.unit else column
        return designs


def _joined(*parts: tuple[Slopes, Sequence[int]]) -> Slopes:
    """Each part has the parameters at some places. A later one replaces an earlier one."""
    figures = parts[0][0].figures
    shape = len(figures), 1 + max(max(places) for _, places in parts)
    sides = Sides(np.empty(shape), np.empty(shape), np.empty(shape, dtype=bool))
    reasons: dict[int, str] = {}
    for found, places in parts:
        sides.below[:, places] = found.sides.below
        sides.above[:, places] = found.sides.above
        sides.smooth[:, places] = found.sides.smooth
        reasons |= {places[own]: reason for own, reason in found.reasons.items()}
    return Slopes(figures, sides, reasons, solves=sum(found.solves for found, _ in parts))


def _as_declared(entry: Input, value: Number) -> Number:
    return entry.unit.from_si(value) if entry.unit else value


def _sides(figures: Array, steps: Array, noise: float) -> Sides:
    sides = sides_of(figures, steps, noise)
    return replace(sides, smooth=sides.smooth | np.isnan(figures[..., 2]))  # what is undefined has no kink


def _solved(
    in_groups: InGroups, read: Reader[Array], designs: Mapping[str, Array], parameters: int, figures: Array | None
) -> tuple[Array, Array, dict[int, str]]:
    """The design's figures, those beside it as figures × parameters × multiples, and why a parameter's were refused.

    The design itself is solved only if its ``figures`` are not given. Its refusal is raised.
    """
    count = count_of(list(designs.values()))
    first = 0 if figures is None else 1
    each = (count - 1) // max(parameters, 1)
    table = None if figures is None else np.column_stack([figures, np.full((len(figures), count - 1), np.nan)])
    reasons: dict[int, str] = {}
    wanted = {name: column[first:] for name, column in designs.items()}
    for group in in_groups(wanted, count - first, read):
        rows = group.rows + first
        if not isinstance(group.found, ExergonError):
            table = np.full((len(group.found), count), np.nan) if table is None else table
            table[:, rows] = group.found
        elif 0 in rows:
            raise group.found
        else:
            reasons |= dict.fromkeys(((rows - 1) // each).tolist(), group.found.message)
    assert table is not None
    return table[:, 0], table[:, 1:].reshape(len(table), parameters, each), reasons
