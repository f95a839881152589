"""Says why a design has no solution: the component at fault, and the specifications that would mend it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from exergon import measures
from exergon.equations.algebra import NUMERIC_FAULTS, Given, Kind, Unknown, parts
from exergon.equations.blocks import Assignment, Simultaneous
from exergon.equations.linearisation import Dependent
from exergon.equations.newton import Diverged
from exergon.equations.relations import Equation
from exergon.equations.sensitivity import Impasse, impasse, slopes_by_given
from exergon.equations.sequence import BlockSequence, Check, Stuck
from exergon.equations.tape import Solution, Values
from exergon.errors import ImpossibleDesign, InputError, KeyPath, NoSolution, listing
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.refusals.freedom import describe, describe_conflict, describe_free
from exergon.measures import Measure
from exergon.thermo.limits import PropertyError

_FAR_FROM_POSSIBLE = 10.0
"""The violation of a design for which no margin can be worked out."""
_MOST_REMEDIES = 3
_WEAKEST_REMEDY = 0.1
"""Of the strongest."""

# Specifications are compared by what a change does that a designer would think of as moderate.
_MODERATE_SHARE = 0.2
_MODERATE_KELVIN = 5.0
"""At least. A temperature may also change by a tenth of its distance from the ambient."""
_AMBIENT = 290.0
_MODERATE_WEATHER = 1e3
"""Pa. A pressure near the atmosphere's is seldom chosen."""
_MODERATE_FRACTION = 0.03
"""Of an efficiency or the like, which is near its bound of 1."""

_MEASURES = {
    Kind.PRESSURE: measures.PRESSURE,
    Kind.TEMPERATURE: measures.TEMPERATURE,
    Kind.ENTHALPY: measures.SPECIFIC_ENERGY,
    Kind.SHARE: measures.NUMBER,
    Kind.MASS_FLOW: measures.MASS_FLOW,
    Kind.POWER: measures.POWER,
}


@dataclass(frozen=True)
class _Lever:
    """A number that the user can change. One with no ``measure`` stands in an equation."""

    name: str
    measure: Measure | None

    def moderate_change(self, value: float) -> float:
        if self.measure is measures.TEMPERATURE:
            return max(_MODERATE_KELVIN, abs(value - _AMBIENT) / 10)
        if self.measure is measures.TEMPERATURE_DIFFERENCE:
            return max(_MODERATE_KELVIN, _MODERATE_SHARE * value)
        if self.measure is measures.PRESSURE and math.isclose(value, measures.ATMOSPHERE, rel_tol=0.05):
            return _MODERATE_WEATHER
        if self.measure is measures.NUMBER and 0.5 < value <= 1:
            return _MODERATE_FRACTION
        return _MODERATE_SHARE * abs(value)

    def advice(self, slope: float) -> str:
        if self.measure is None:
            return f"a change in {self.name}"
        return f"a {'higher' if slope > 0 else 'lower'} {self.name}"


@dataclass(frozen=True)
class _Request:
    givens: Sequence[float]
    start: Sequence[float]


class Refusals:
    def __init__(self, assembly: Assembly, sequence: BlockSequence) -> None:
        self._assembly = assembly
        self._sequence = sequence

    def explain(self, stuck: Stuck, givens: Sequence[float], start: Sequence[float] = ()) -> NoSolution | InputError:
        """``start`` has the givens of the design, for a point off design."""
        asked = _Request(givens, start or givens)
        block = self._sequence.blocks[stuck.number]
        error: NoSolution | InputError
        if stuck.check:
            error = self._beyond_limit(stuck, stuck.check, asked)
        elif isinstance(stuck.fault, Dependent):
            equations = [block.equations[row] for row in stuck.fault.rows]
            free = describe_free(self._assembly, [block.unknowns[column] for column in stuck.fault.columns])
            return InputError(
                f"the specifications are enough in number, but some follow from the others.\n"
                f"{describe_conflict(equations)}\n{free}",
                near=next((equation.path for equation in equations if equation.path), ()),
            )
        elif isinstance(block, Assignment):
            equation = block.equations[0]
            message = f"no {block.unknowns[0].label} satisfies {describe(equation)}: {_reason(stuck.fault)}"
            error = ImpossibleDesign(message + self._sources(stuck), _place(equation), _FAR_FROM_POSSIBLE)
        else:
            assert isinstance(block, Simultaneous)
            error = self._out_of_reach(stuck, block, asked)
        if stuck.done is not None:
            error.message += f". The plant could be followed {stuck.done:.0%} of the way from its design point"
        return error

    def _beyond_limit(self, stuck: Stuck, check: Check, asked: _Request) -> ImpossibleDesign:
        if stuck.fault:
            return ImpossibleDesign(_reason(stuck.fault) + self._sources(stuck), check.owner, _FAR_FROM_POSSIBLE)
        shortfall = -stuck.values[check.slot]
        way_back = -1.0 if self._passed_infinity(stuck, check) else 1.0
        remedies = self._remedies(stuck.values, {check.slot: way_back}, stuck.number + 1, asked)
        violation = math.log1p(shortfall / check.limit.scale)
        return ImpossibleDesign(check.limit.fault(shortfall) + remedies, check.owner, violation)

    def _passed_infinity(self, stuck: Stuck, check: Check) -> bool:
        """Whether a flow is negative because each kg does the opposite of its job, as in a cycle with no net work.

        The flow is then a demand over a negative yield, and grows without bound on the way back to a possible design.
        """
        block, margin = self._sequence.blocks[stuck.number], check.limit.margin
        if not (isinstance(margin, Unknown) and margin.kind.extensive):
            return False
        solved = zip(block.unknowns, block.slots, strict=True)
        flows = [stuck.values[slot] for unknown, slot in solved if unknown.kind is Kind.MASS_FLOW]
        return bool(flows) and max(flows) < 0 and any(each.label != "mass balance" for each in block.equations)

    def _out_of_reach(self, stuck: Stuck, block: Simultaneous, asked: _Request) -> NoSolution:
        cause = stuck.fault.cause if isinstance(stuck.fault, Diverged) else stuck.fault
        because = f"; {cause}" if isinstance(cause, PropertyError) else ""
        found = None
        if isinstance(stuck.fault, Diverged):
            with suppress(*NUMERIC_FAULTS):
                found = impasse(block, stuck.values, stuck.fault.point)
        if found is None:  # not even the start could be worked out
            owners = dict.fromkeys(each.owner[1] for each in block.equations if each.owner[:1] == ("components",))
            specified = [each for each in block.equations if each.path] or block.equations[:1]
            return NoSolution(
                f"no state{f' of {listing(owners)}' if owners else ''} was found that meets "
                f"{listing(map(describe, specified))}{because}{self._sources(stuck)}",
                _place(specified[0]),
            )
        return NoSolution(
            f"no state was found that meets {describe(found.equation)}. "
            f"The search ended {self._whereabouts(found, asked.givens)}{because}"
            + self._remedies(found.values, found.relief, stuck.number, asked),
            _place(found.equation),
        )

    def _whereabouts(self, found: Impasse, givens: Sequence[float]) -> str:
        at = Solution(self._sequence.tape, found.values, givens)
        runaway = f"with the {found.unknown.label} at {_MEASURES[found.unknown.kind].show(at(found.unknown))}"
        for key, (path, _) in self._assembly.specified.items():
            quantity = self._assembly.quantities.get(key)
            if path == found.equation.path and quantity and math.isfinite(value := at.or_nan(quantity.term)):
                return f"at {quantity.measure.show(value)}, {runaway}"
        return runaway

    @cached_property
    def _levers(self) -> dict[int, _Lever]:
        """By the index of their givens. Negative ones are a design's results, of which only the load can be chosen."""
        assembly, levers = self._assembly, {}
        for equation in assembly.equations:
            if equation.path and not equation.owner:
                for part in parts([equation.left]):
                    if isinstance(part, Given) and equation.path[-1] == "output":
                        levers[part.index] = _Lever("load", measures.POWER)
                    elif isinstance(part, Given) and part.index >= 0:
                        levers[part.index] = _Lever(equation.label, None)
        for key, (path, value) in assembly.specified.items():
            if isinstance(value, Given):
                levers[value.index] = _Lever(".".join(path), assembly.quantities[key].measure)
        for name, component in assembly.components.items():
            for setting, value in component.setting.items():
                if isinstance(value, Given):
                    levers[value.index] = _Lever(f"components.{name}.{setting}", component.settings[setting].measure)
        return levers

    def _remedies(self, values: Values, weights: Mapping[int, float], solved: int, asked: _Request) -> str:
        """The specifications that do most to raise a weighted sum of slots, as a sentence to append."""
        try:
            slopes = slopes_by_given(self._sequence, values, weights, solved)
        except NUMERIC_FAULTS:
            return ""
        effects: dict[str, float] = {}
        of_going_back: dict[str, float] = {}
        for index, slope in slopes.items():
            if lever := self._levers.get(index):
                effects[lever.advice(slope)] = abs(slope) * lever.moderate_change(asked.givens[index])
                if (gain := slope * (asked.start[index] - asked.givens[index])) > 0:
                    of_going_back[lever.advice(slope)] = gain
        effects = of_going_back or effects  # off design, what was moved is at fault
        ranked = sorted(effects, key=effects.__getitem__, reverse=True)[:_MOST_REMEDIES]
        useful = [advice for advice in ranked if effects[advice] > _WEAKEST_REMEDY * effects[ranked[0]]]
        return f". What helps most: {listing(useful, 'or')}" if useful else ""

    def _sources(self, stuck: Stuck) -> str:
        """Where there are no values to take slopes from: the specifications that lead most directly to the fault."""
        blocks = self._sequence.blocks
        solved_by = {unknown: block for block in blocks[: stuck.number + 1] for unknown in block.unknowns}
        first = blocks[stuck.number].equations
        held = stuck.check.limit.margin.unknowns if stuck.check else frozenset().union(*(e.unknowns for e in first))
        labels: dict[str, None] = {}
        while held and len(labels) < _MOST_REMEDIES:
            sources = {solved_by.pop(unknown) for unknown in held if unknown in solved_by}
            equations = [equation for block in blocks if block in sources for equation in block.equations]
            labels |= dict.fromkeys(equation.label for equation in equations if equation.path)
            held = frozenset().union(*(equation.unknowns for equation in equations))
        return f". That follows from {listing(labels, most=2 * _MOST_REMEDIES)}" if labels else ""


def _place(equation: Equation) -> KeyPath:
    return equation.path or equation.owner


def _reason(fault: Exception | None) -> str:
    if isinstance(fault, PropertyError):
        return str(fault)
    if isinstance(fault, ZeroDivisionError):
        return "a flow or a difference that it depends on is zero"
    return "a quantity that it depends on is out of range"
