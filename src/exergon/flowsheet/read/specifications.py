"""Turns a flowsheet file's numbers and equations into terms."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from exergon.equations.algebra import Given, Term, as_term, call
from exergon.errors import InputError, KeyPath
from exergon.flowsheet.streams import NORMAL_VOLUME, Quantity
from exergon.measures import Measure, Range
from exergon.reading.expressions import Type, compile_expression, parse_comparison
from exergon.reading.expressions.syntax import Comparison, Literal, Tree, leaves
from exergon.reading.inputs import Inputs

FREE = "free"


def holds_an_amount(tree: Tree, inputs: Inputs) -> bool:
    """Whether it has a number or a parameter in normal or standard volumes, or in moles."""
    for leaf in leaves(tree):
        if isinstance(leaf, Literal):
            if leaf.unit and leaf.unit.dimension.amount > 0:
                return True
        elif leaf.text in inputs.parameters and inputs.type_of(leaf.text).dimension.amount > 0:
            return True
    return False


def _as_normal_volume(quantity: Callable[[str], Quantity]) -> Callable[[str], Quantity]:
    """Beside Nm3/h, a stream's volume_flow is its normal one."""

    def renamed(name: str) -> Quantity:
        found, (owner, _, key) = quantity(name), name.rpartition(".")
        if key != "volume_flow" or not owner.removeprefix("design.").startswith("streams."):
            return found
        try:
            return quantity(f"{owner}.{NORMAL_VOLUME}")
        except InputError:
            raise InputError(f"a normal or standard volume is for a gas, and {owner} is none") from None

    return renamed


@dataclass(frozen=True)
class Specifications:
    """``paths`` lead to the equations. What is ``released`` counts as free."""

    inputs: Inputs
    paths: Sequence[KeyPath]
    released: Collection[KeyPath] = ()

    def term(self, path: KeyPath, measure: Measure, allowed: Range) -> Term | None:
        if path in self.released or self.inputs.document.at(path) == FREE:
            return None
        return Given(self.inputs.add(path, measure, allowed))

    def equations(self, quantity: Callable[[str], Quantity]) -> list[tuple[KeyPath, str, Term]]:
        inputs = self.inputs

        found: list[tuple[KeyPath, str, Term]] = []
        for path in (path for path in self.paths if path not in self.released):
            with inputs.document.locating(path):
                comparison = parse_comparison(inputs.document.at(path), inputs.units)
                if comparison.relation != "=":
                    raise InputError("an equation needs '='; limits are a study's constraints")
                by_amount = any(holds_an_amount(side, inputs) for side in (comparison.left, comparison.right))
                residual = self._residual(comparison, _as_normal_volume(quantity) if by_amount else quantity)
            found.append((path, inputs.document.at(path), residual))
        return found

    def _residual(self, comparison: Comparison, quantity: Callable[[str], Quantity]) -> Term:
        inputs = self.inputs

        def type_of(name: str) -> Type:
            return inputs.type_of(name) if self._is_parameter(name) else Type.of(quantity(name).measure)

        def term_of(name: str) -> Term:
            if not self._is_parameter(name):
                return quantity(name).term
            inputs.in_equations.add(inputs.parameters[name])
            return Given(inputs.parameters[name])

        return as_term(compile_expression(comparison, type_of, inputs.units).trace(term_of, call))

    def _is_parameter(self, name: str) -> bool:
        declared = name in self.inputs.parameters or name in self.inputs.words
        if name == "net_power" and declared:
            raise InputError("net_power is the plant's own quantity; give the parameter another name")
        return declared
