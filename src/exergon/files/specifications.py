"""Turns a flowsheet file's numbers and equations into terms."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from exergon.errors import InputError, KeyPath
from exergon.expressions import Type, compile_expression, parse_comparison
from exergon.files.inputs import Inputs
from exergon.flowsheet.algebra import Given, Term, as_term, call
from exergon.flowsheet.streams import Quantity
from exergon.measures import Measure, Range

FREE = "free"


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

        def type_of(name: str) -> Type:
            return inputs.type_of(name) if self._is_parameter(name) else Type.of(quantity(name).measure)

        def term_of(name: str) -> Term:
            if not self._is_parameter(name):
                return quantity(name).term
            inputs.in_equations.add(inputs.parameters[name])
            return Given(inputs.parameters[name])

        found: list[tuple[KeyPath, str, Term]] = []
        for path in (path for path in self.paths if path not in self.released):
            with inputs.document.locating(path):
                comparison = parse_comparison(inputs.document.at(path), inputs.units)
                if comparison.relation != "=":
                    raise InputError("an equation needs '='; limits are a study's constraints")
                residual = compile_expression(comparison, type_of, inputs.units).trace(term_of, call)
            found.append((path, inputs.document.at(path), as_term(residual)))
        return found

    def _is_parameter(self, name: str) -> bool:
        declared = name in self.inputs.parameters or name in self.inputs.words
        if name == "net_power" and declared:
            raise InputError("net_power is the plant's own quantity; give the parameter another name")
        return declared
