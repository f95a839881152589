"""Says why a design has no solution: the component at fault, and the specifications that would mend it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from exergon import measures
from exergon.equations.algebra import Kind, Unknown
from exergon.equations.blocks import Assignment, Block, Simultaneous
from exergon.equations.linearisation import Dependent
from exergon.equations.newton import Diverged
from exergon.equations.relations import Equation
from exergon.equations.sensitivity import Impasse, impasse
from exergon.equations.sequence import BlockSequence, Check, Stuck
from exergon.equations.tape import Solution
from exergon.errors import ImpossibleDesign, InputError, KeyPath, NoSolution, listing
from exergon.flowsheet.assembly import Assembly
from exergon.flowsheet.assembly.system import MASS_BALANCE
from exergon.flowsheet.refusals.freedom import describe, describe_conflict, describe_free
from exergon.flowsheet.refusals.remedies import Remedies, Request
from exergon.rows import NUMERIC_FAULTS
from exergon.thermo.limits import PropertyError

FAR_FROM_POSSIBLE = 10.0
"""The violation of a design for which no margin can be worked out."""

_MEASURES = {
    Kind.PRESSURE: measures.PRESSURE,
    Kind.TEMPERATURE: measures.TEMPERATURE,
    Kind.ENTHALPY: measures.SPECIFIC_ENERGY,
    Kind.SHARE: measures.NUMBER,
    Kind.MASS_FLOW: measures.MASS_FLOW,
    Kind.POWER: measures.POWER,
}


class Refusals:
    def __init__(self, assembly: Assembly, sequence: BlockSequence) -> None:
        self._assembly = assembly
        self._sequence = sequence
        self._remedies = Remedies(assembly, sequence)

    def explain(self, stuck: Stuck, givens: Sequence[float], start: Sequence[float] = ()) -> NoSolution | InputError:
        """``start`` has the givens of the design, for a point off design."""
        asked = Request(givens, of_design=start or givens)
        block = self._sequence.blocks[stuck.number]
        error: NoSolution
        if stuck.check:
            error = self._beyond_limit(stuck, stuck.check, asked)
        elif isinstance(stuck.fault, Dependent):
            return self._dependent(block, stuck.fault)
        elif isinstance(block, Assignment):
            error = self._undefined(stuck, block)
        else:
            assert isinstance(block, Simultaneous)
            error = self._out_of_reach(stuck, block, asked)
        if stuck.done is not None:
            error.message += f". The plant could be followed {stuck.done:.0%} of the way from its design point"
        return error

    def _beyond_limit(self, stuck: Stuck, check: Check, asked: Request) -> ImpossibleDesign:
        if stuck.fault:
            message = _reason(stuck.fault) + self._remedies.sources(stuck)
            return ImpossibleDesign(message, check.owner, FAR_FROM_POSSIBLE)
        shortfall = -stuck.values[check.slot]
        way_back = -1.0 if self._passed_infinity(stuck, check) else 1.0
        remedies = self._remedies.best(stuck.values, {check.slot: way_back}, stuck.number + 1, asked)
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
        mass_flows = [stuck.values[slot] for unknown, slot in solved if unknown.kind is Kind.MASS_FLOW]
        all_negative = bool(mass_flows) and max(mass_flows) < 0
        meets_a_demand = any(equation.label != MASS_BALANCE for equation in block.equations)
        return all_negative and meets_a_demand

    def _dependent(self, block: Block, fault: Dependent) -> InputError:
        equations = [block.equations[row] for row in fault.rows]
        free = [block.unknowns[column] for column in fault.columns]
        return InputError(
            "the specifications are enough in number, but some follow from the others.\n"
            f"{describe_conflict(equations)}\n{describe_free(self._assembly, free)}",
            near=next((equation.path for equation in equations if equation.path), ()),
        )

    def _undefined(self, stuck: Stuck, block: Assignment) -> ImpossibleDesign:
        equation, unknown = block.equations[0], block.unknowns[0]
        message = f"no {unknown.label} satisfies {describe(equation)}: {_reason(stuck.fault)}"
        return ImpossibleDesign(message + self._remedies.sources(stuck), _place(equation), FAR_FROM_POSSIBLE)

    def _out_of_reach(self, stuck: Stuck, block: Simultaneous, asked: Request) -> NoSolution:
        cause = stuck.fault.cause if isinstance(stuck.fault, Diverged) else stuck.fault
        because = f"; {cause}" if isinstance(cause, PropertyError) else ""
        found = _impasse(stuck, block)
        if found is None:
            return self._never_started(stuck, block, because)
        remedies = self._remedies.best(found.values, found.relief, stuck.number, asked)
        return NoSolution(
            f"no state was found that meets {describe(found.equation)}. "
            f"The search ended {self._whereabouts(found, asked.givens)}{because}{remedies}",
            _place(found.equation),
        )

    def _never_started(self, stuck: Stuck, block: Block, because: str) -> NoSolution:
        owners = dict.fromkeys(each.owner[1] for each in block.equations if each.owner[:1] == ("components",))
        of_owners = f" of {listing(owners)}" if owners else ""
        specified = [each for each in block.equations if each.path] or block.equations[:1]
        message = f"no state{of_owners} was found that meets {listing(map(describe, specified))}{because}"
        return NoSolution(message + self._remedies.sources(stuck), _place(specified[0]))

    def _whereabouts(self, found: Impasse, givens: Sequence[float]) -> str:
        """The unknown that ran away and, if a specification is to blame, how near its quantity came."""
        at = Solution(self._sequence.tape, found.values, givens)
        runaway = f"with the {found.unknown.label} at {_MEASURES[found.unknown.kind].show(at(found.unknown))}"
        for key, specification in self._assembly.description.specified.items():
            if specification.path == found.equation.path:
                quantity = self._assembly.quantities[key]
                if math.isfinite(reached := at.or_nan(quantity.term)):
                    return f"at {quantity.measure.show(reached)}, {runaway}"
        return runaway


def _impasse(stuck: Stuck, block: Simultaneous) -> Impasse | None:
    """None if not even the start of the search could be worked out."""
    if not isinstance(stuck.fault, Diverged):
        return None
    try:
        return impasse(block, stuck.values, stuck.fault.point)
    except NUMERIC_FAULTS:
        return None


def _place(equation: Equation) -> KeyPath:
    return equation.path or equation.owner


def _reason(fault: Exception | None) -> str:
    if isinstance(fault, PropertyError):
        return str(fault)
    if isinstance(fault, ZeroDivisionError):
        return "a flow or a difference that it depends on is zero"
    return "a quantity that it depends on is out of range"
